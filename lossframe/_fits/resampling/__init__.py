"""Refits to other claims: the bootstrap, the holdout and simulation studies."""
