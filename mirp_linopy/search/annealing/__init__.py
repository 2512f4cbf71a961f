"""Population annealing, for any problem that supplies a `Chain`."""
