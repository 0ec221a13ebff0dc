"""Find steady states: one, many, or a branch of them."""
