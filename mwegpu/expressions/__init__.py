"""Translating expressions: focused corpora, candidates, rankers and discovery."""
