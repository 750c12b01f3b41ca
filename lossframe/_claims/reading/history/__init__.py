"""Reads what was known of each claim at each date, for development."""
