"""A training run: its settings and its stages."""
