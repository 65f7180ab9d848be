"""Gathering the sentences of focused corpora, with what Model 1 and the links say of their words."""
