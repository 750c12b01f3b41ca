"""Plots of a result document. Each draws on the Axes that it is given, and on nothing else."""
