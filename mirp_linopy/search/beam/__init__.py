"""A beam search over cargoes, for full-cargo instances with one loading port."""
