"""A training run: its settings, its processes, its checkpoints and its stages."""
