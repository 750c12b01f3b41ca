"""Judges each fit by criteria and risk measures, then ranks, weighs and averages them."""
