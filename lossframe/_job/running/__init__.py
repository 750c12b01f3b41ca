"""Runs independent tasks on threads, an executor or a cluster."""
