"""Exact equations as stand-alone Python, C or MATLAB."""
