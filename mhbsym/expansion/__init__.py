"""Exact Fourier expansion of polynomials, held as integer tables."""
