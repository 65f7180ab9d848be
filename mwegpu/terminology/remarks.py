"""What a translator is told of a term: that it is a name, stays as it is, or is translated in several ways."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from dataclasses import replace

from mwegpu_kernels.resources import Resources

from ..evaluation.references import letters
from ..formats.write.entries import DO_NOT_TRANSLATE, DOUBTFUL_FORM, INCONSISTENT
from ..language.stems import shared_letters
from ..words.citing.choice import DOUBTFUL
from ..words.text import Text
from .casing import Casing
from .concepts import NAME, TERM, Concept
from .features import is_code
from .usage import Used

# What a second translation needs to be a rival: its share of the term's occurrences and their number, its score, and
# the term's share of its own occurrences.
_SHARE, _COUNT, _SCORE, _BACK = 0.15, 2, 0.1, 0.25
_SURE, _COMMONER = 0.8, 1.25
_SAME_STEM = 0.6  # of the shorter word's letters
_ALWAYS = 0.8  # of the occurrences


def _is_latin(corpus: Text) -> bool:
    words = [word for word in corpus.vocabulary[:200] if word[:1].isalpha()]
    return 2 * sum(word[0] < "\u0250" for word in words) > len(words)


def _bare_words(phrase: str) -> list[str]:
    decomposed = unicodedata.normalize("NFD", phrase.casefold().replace("-", " "))
    return "".join(letter for letter in decomposed if not "\u0300" <= letter <= "\u036f").split()


def _is_within(first: str, second: str) -> bool:
    """Whether the first has no word that the second lacks, but for endings and compounding."""
    others = _bare_words(second)
    return all(
        word in "".join(others)
        or any(shared_letters(word, other) > _SAME_STEM * min(len(word), len(other)) + 1 for other in others)
        for word in _bare_words(first)
    )


def rivals(used: Sequence[Used]) -> list[Used]:
    """The well attested translations that are other words than the best one."""
    best = used[0].translation.target
    return [
        use
        for use in used[1:]
        if use.share >= _SHARE
        and round(use.share * use.translation.source_count) >= _COUNT
        and use.translation.score >= _SCORE
        and use.translation.p_source_given_target >= _BACK
        and not (_is_within(best, use.translation.target) or _is_within(use.translation.target, best))
    ]


def with_rivals_weighed(used: Sequence[Used]) -> list[Used]:
    """The ranker has one answer in mind, so a rival is scored anew, by Dice on the occurrences that the best leaves.
    One that is sure and clearly commoner comes first.
    """
    best, others, weighed = used[0], rivals(used), []
    for use in used:
        found = use.translation
        if use in others:
            fit = 2 * use.share * found.source_count / ((1 - best.share) * found.source_count + found.target_count)
            fit = 1 if fit >= _SURE and use.share > _COMMONER * best.share else min(fit, _SURE)
            use = use._replace(translation=replace(found, score=max(found.score, fit * best.translation.score)))
        weighed.append(use)
    return sorted(weighed, key=lambda use: (-use.translation.score, -use.share)) if others else weighed


class Remarks:
    def __init__(self, source: Text, source_tells: bool, target: Text, resources: Resources) -> None:
        """source_tells: whether its capitals mark names."""
        self._casing, self._source_tells = Casing(target, resources) if target.has_lemmas else None, source_tells
        self._other_script = _is_latin(source) != _is_latin(target)

    def kind(self, concept: Concept, best: str) -> str:
        """Where the source has no capitals for names, those of the translation tell."""
        casing = self._casing
        if concept.kind != TERM or self._source_tells or not (casing and casing.marks_names):
            return concept.kind
        return NAME if best[:1].isupper() and casing.plain(best) == best and not best.isupper() else TERM

    def flags(self, concept: Concept, kind: str, used: Sequence[Used]) -> str:
        """A common word that reads the same in both languages is no more than a cognate."""
        same = letters(used[0].translation.target) == letters(concept.source) and used[0].share >= _ALWAYS
        kept = same and (kind != TERM or self._other_script or is_code(concept.source))
        is_doubtful = min(concept.form_chance, used[0].form_chance) < DOUBTFUL and not kept
        raised = {DO_NOT_TRANSLATE: kept, INCONSISTENT: rivals(used), DOUBTFUL_FORM: is_doubtful}
        return " ".join(flag for flag, holds in raised.items() if holds)

    def cased(self, concept: Concept, kind: str, target: str) -> str:
        """A term in lower case gets no translation with the capital of a label."""
        return self._casing.plain(target) if self._casing and kind == TERM and concept.source[:1].islower() else target
