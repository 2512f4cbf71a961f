"""A solve from an earlier plan: what it must keep, what a change costs, and why no plan is left."""
