"""Text as integers: tokenisers, vocabularies, the corpus and its occurrence index."""
