"""Finds plugins, and looks up what they define by name or expression."""
