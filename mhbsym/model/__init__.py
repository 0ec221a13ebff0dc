"""A system of equations: its frequencies, its polynomial terms and its numeric form."""
