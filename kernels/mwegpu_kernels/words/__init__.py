"""Values over the words of each candidate, which most of the ranker's features start from. See `ops.Ops`."""

# What `inclusions` finds of a row and the other that it is compared with, as bits.
IN_OTHER, HOLDS_OTHER = 1, 2
