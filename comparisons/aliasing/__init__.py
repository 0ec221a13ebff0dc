"""Predict, in closed form, what sampling does to each harmonic."""
