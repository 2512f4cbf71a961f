"""The search for MIRPLib's problems: one product, whole periods, and full or empty vessels."""
