"""The replay that several checkers share. No formulation or search uses it."""
