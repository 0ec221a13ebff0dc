"""Check Fourier coefficients that somebody wrote down."""
