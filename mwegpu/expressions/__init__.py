"""Translating expressions: search, focused corpora, candidates and rankers."""
