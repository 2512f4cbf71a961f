"""MILP solvers: HiGHS, and the external ones."""
