"""Finding word patterns, with gaps, in a suffix array. `suffixes` says what matches, and `indexing` builds it."""
