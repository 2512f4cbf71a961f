"""Solutions of the exported model: the solvers' own files, and our .sol."""
