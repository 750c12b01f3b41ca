"""The typed records of a result, which are also its JSON. See docs/result-format.md."""
