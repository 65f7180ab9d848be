"""Punctuation and symbols that may stand inside an expression."""

PLACEHOLDER = "◇"  # one token for each; it is a mark, so no term runs across it

WORD_JOINERS = ("-", "'", "·")
PHRASE_JOINERS = (*WORD_JOINERS, ",", "&", "/", "、", "，")


# A phrase's brackets match if their numbers add up to 0. An opening one is positive.
BRACKETS = {
    mark: sign * 4**kind
    for kind, pair in enumerate(["()", "[]", "{}", "「」", "『』", "《》", "【】", "〈〉", "«»"])
    for sign, mark in zip((1, -1), pair, strict=True)
}

CLAUSE_ENDS = frozenset(".,;:!?…()–—。、،؛؟।")

_UNITS = (
    "nm µm μm mm cm m km mg g kg ml cl l ms hz khz mhz ghz kb mb gb tb v w kw kwh mah db px pt dpi мм см м км мг кг мл"
)
UNITS = frozenset(_UNITS.split())  # their symbols, in lower case
