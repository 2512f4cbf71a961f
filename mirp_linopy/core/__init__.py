"""Instances, plans and errors: the data that every other package shares."""
