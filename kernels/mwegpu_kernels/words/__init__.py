"""Values over the words of each candidate, which most of the ranker's features start from. See `ops.Ops`."""
