"""Population annealing over port calls, for split-cargo and full-cargo. See docs/search.md."""
