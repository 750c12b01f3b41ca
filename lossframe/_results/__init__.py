"""Fits and results, as views of the result document, and that document on disk."""
