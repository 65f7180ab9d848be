"""Punctuation that may stand inside an expression."""

WORD_JOINERS = ("-", "'", "·")
PHRASE_JOINERS = (*WORD_JOINERS, ",", "&", "/", "、", "，")


# A phrase's brackets match if their numbers add up to 0. An opening one is positive.
BRACKETS = {
    mark: sign * 4**kind
    for kind, pair in enumerate(["()", "[]", "{}", "「」", "『』", "《》", "【】", "〈〉", "«»"])
    for sign, mark in zip((1, -1), pair, strict=True)
}

CLAUSE_ENDS = frozenset(".,;:!?…()–—。、،؛؟।")
