"""Text as integers: vocabularies, the corpus and its occurrence index."""
