"""What a term's translations lose before they enter a glossary: loose ends, and those of other terms."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from ..evaluation.references import letters
from ..words.text import Text
from .concepts import Concept
from .usage import Used

_INSIDE = 0.6  # of a term's uses of a translation that a longer term explains, from which it is the longer one's


def trimmed(target: Text, used: Sequence[Used]) -> list[Used]:
    """Without an article, or a preposition at the end. One with a gap gives way to a sure one without."""
    if not target.has_lemmas:
        return list(used)
    words, found = target.grammar.words, dict[str, Used]()
    loose = (words["links"] | words["articles"]) - words["phrasal"]
    for use in used:
        parts = use.translation.target.split(" ")
        while len(parts) > 1 and (parts[-1] == "..." or target.key(parts[-1]) in loose):
            parts.pop()
        is_name = len(parts) > 1 and all(part[0].isupper() for part in parts) and not target.grammar.capital_nouns
        if parts[0].lower() in words["articles"] and not (is_name or parts[0].isupper()):
            parts.pop(0)
        if not parts:
            continue
        first = found.setdefault(letters("".join(parts)), use._replace(share=0))
        translation = replace(first.translation, target=" ".join(parts))
        found[letters(translation.target)] = first._replace(translation=translation, share=first.share + use.share)
    return sorted(found.values(), key=lambda use: -use.translation.score / (1 + ("..." in use.translation.target)))


def _holds(longer: Concept, shorter: Concept) -> bool:
    """Whether its words stand in the other's, and are not only letters of one of them."""
    more = len(longer.source.split()) > len(shorter.source.split()) or not longer.source.isascii()
    return more and shorter.key in longer.key and shorter.key != longer.key


def own_translations(concepts: Sequence[Concept], used: Sequence[list[Used]]) -> list[list[Used]]:
    """Where a term and a part of it have one translation, it is the whole's if the part has it nowhere else (`quick` is
    not `Schnellmaske`), and otherwise the part's (`server error` is not `Server`).
    """
    firsts = defaultdict[str, list[tuple[Concept, Used]]](list)
    for concept, uses in zip(concepts, used, strict=True):
        if uses:
            firsts[letters(uses[0].translation.target)].append((concept, uses[0]))

    def is_others(concept: Concept, use: Used) -> bool:
        for other, theirs in firsts.get(letters(use.translation.target), ()):
            mine, others = use.translation.joint_count, theirs.translation.joint_count
            if _holds(other, concept) and others >= _INSIDE * mine and other.logit > concept.logit - 1:
                return concept.count <= other.count or theirs.translation.score >= use.translation.score / 2
            if _holds(concept, other) and mine < _INSIDE * others:
                return True
        return False

    return [[row for row in uses if not is_others(concept, row)] for concept, uses in zip(concepts, used, strict=True)]
