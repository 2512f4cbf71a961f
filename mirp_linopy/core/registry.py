"""The names of the problems, for code that must start without loading them."""

# Each is the `PROBLEM` of the package of that name in `problems/`.
PROBLEMS = ("split-cargo", "full-cargo", "multiproduct", "time-windows", "fixed-routes", "general")
# The models of these have one vessel for each class, and so stay small for a large fleet.
MODELLED_BY_CLASS = ("full-cargo",)
# The command's help takes its examples from this one.
EXAMPLE = "general"
