"""Solvers other than HiGHS. Each runs as a process of its own, on the exported file."""
