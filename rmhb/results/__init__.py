"""A solution: its values, its file and its plots."""
