"""A Lagrangian bound for any problem that falls into blocks, and branching over it."""
