"""Solvers, and the strategy that combines them with the search."""
