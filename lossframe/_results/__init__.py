"""A result's distributions, and its files: saving, loading and spreadsheets."""
