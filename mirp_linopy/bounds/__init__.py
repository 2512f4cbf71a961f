"""Relaxations that are not a formulation. Each admits every plan that its checker does."""
