"""Documents and their translations as a corpus: which go together, and which of their sentences."""
