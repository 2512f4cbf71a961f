"""Simulated annealing for the problem `general`. docs/search.md explains it."""
