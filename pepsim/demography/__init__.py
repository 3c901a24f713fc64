"""Demographic arithmetic in plain NumPy. Age is the last axis, and sex the one before it."""

SEXES = ("female", "male")
