"""Results as tables of text, for the terminal, the prompt and the report."""
