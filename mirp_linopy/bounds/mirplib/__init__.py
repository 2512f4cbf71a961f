"""MIRPLib's problems as ports and vessels that plan alone, and trade at prices."""
