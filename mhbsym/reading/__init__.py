"""Turn what users type or store into SymPy expressions, without executing any of it."""
