"""A beam search over cargoes, for visits of a single call and one loading port."""
