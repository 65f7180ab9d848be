"""Punctuation that may stand inside an expression."""

WORD_JOINERS = ("-", "'", "·")
PHRASE_JOINERS = (*WORD_JOINERS, ",", "&", "/", "、", "，")
