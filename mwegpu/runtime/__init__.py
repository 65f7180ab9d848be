"""What every layer stands on: errors, limits, messages, flags, devices, ranks, checkpoints and the model folder."""
