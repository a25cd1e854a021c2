"""What every family shares: compiling, counting, selection, sorting and input checks."""
