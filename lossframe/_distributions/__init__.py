"""Distributions: what a fit, a reference estimate or a calculation gives to be priced."""
