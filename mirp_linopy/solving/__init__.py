"""One pipeline that solves every problem, by its recipe."""
