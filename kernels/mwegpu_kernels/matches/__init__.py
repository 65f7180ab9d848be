"""Counting each candidate in its focused corpus, and describing where it stands. `scoring` lists the rows."""
