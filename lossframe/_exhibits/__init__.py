"""A result's records as tables, as plots and as the report."""
