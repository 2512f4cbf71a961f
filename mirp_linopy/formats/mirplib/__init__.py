"""MIRPLib's data-only folders."""
