"""Scores against references, fitting weights to them, and checking the machine."""
