"""The algebra that several formulations share."""
