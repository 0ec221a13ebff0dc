"""Recompute the paper's tables and figures. ``paper_figures.systems`` has its equations.

The paper: Q. Wang, Z. Yan and H. Dai, *An Efficient Multiple Harmonic Balance Method for Computing
Quasi-Periodic Responses of Nonlinear Systems*.
"""
