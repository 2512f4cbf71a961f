"""What compiled code shares: compiling and caching, arrays of records, and random numbers."""
