"""The columns of a plan."""

COLUMNS = ("vessel", "port", "product", "compartment", "start", "departure", "quantity", "mode")
