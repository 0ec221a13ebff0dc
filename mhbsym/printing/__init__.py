"""Exact equations as text and LaTeX."""
