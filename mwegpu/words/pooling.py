"""Turning a text of spellings into one of words, in which a word's inflections and variants have one id.

Beside the records of `forms`, it stores `exact.*`, the same text with an id for each exact key (see
`language.spelling`), and `aliases.*`, the bare keys that are not a word's own, each with its word.
"""

from __future__ import annotations

from itertools import chain, repeat

import numpy as np

from mwegpu_kernels.arrays import NULL, Array
from mwegpu_kernels.groups import unpaired
from mwegpu_kernels.lazy import cached_property

from ..corpus.codes import by_form, code_of, per_code, without_space
from ..corpus.numbering import Ids, by_count, numbered, texts
from ..language import morphology as m
from ..language.lemmas import NONE, Lemmatiser
from ..language.marks import BRACKETS, WORD_JOINERS
from ..language.morphology import LEANING, Morphology
from ..language.spelling import Spelling
from ..language.stems import first_of_stems
from ..runtime.store import prefixed
from .forms import LEANS, NOT_FIRST, NOT_LAST, Forms, Words, word_of_forms
from .senses import STEM, Sample, overrule
from .separable import Clauses, SplitRules


def _commonest_forms(words: Array, counts: Array, size: int) -> Array:
    """Each word's commonest code, without its space. words, counts: per code."""
    order = np.lexsort((-np.arange(len(words)), per_code(by_form(counts).sum(1))))
    best, rising = np.zeros(size, np.int32), order[counts[order] > 0]
    best[words[rising]] = without_space(rising)
    return best


def _edges(word: str) -> int:
    if word.startswith(LEANING) and len(word) > 1:
        return NOT_FIRST | NOT_LAST | LEANS
    if word in WORD_JOINERS:
        return NOT_FIRST | NOT_LAST
    return NOT_FIRST * (BRACKETS.get(word, 0) < 0) | NOT_LAST * (BRACKETS.get(word, 0) > 0)


class Pooler:
    """`of_codes` is ready at once, as the lemmatiser proposes it. `arrays` takes as long again."""

    def __init__(
        self, spellings: list[str], counts: Array, lemmatiser: Lemmatiser, pooled: bool, processes: int
    ) -> None:
        """counts: per code. pooled: False to go by the exact keys."""
        self._spellings, self._code_counts, self._lemmatiser, self._pooled = spellings, counts, lemmatiser, pooled
        totals = by_form(counts).sum(1)
        self._morphology = Morphology(spellings, totals.tolist(), lemmatiser, pooled, processes)
        self._grammar, self._exact = self._morphology.grammar, by_count(self._morphology.exact, totals)
        self._particles = dict[str, str]()  # of each separable verb
        self._exact_of = self._exact.of(self._morphology.exact)
        self._number()

    def _number(self) -> None:
        self._ids, self.of_codes = self._exact, {"tokens": per_code(self._exact_of)}
        if self._pooled:
            keys = self._keys()
            self._ids = by_count(keys, self._code_counts)
            words = np.fromiter(map(self._ids.get, keys, repeat(NULL)), np.int32, len(keys))
            self.of_codes = {"exact.tokens": self.of_codes["tokens"], "tokens": words}
        self.counts = np.bincount(self.of_codes["tokens"], self._code_counts, len(self._ids)).astype(np.int64)

    @property
    def _word_of(self) -> Array:
        """Of each form."""
        return word_of_forms(self.of_codes["tokens"])

    def stems(self) -> Array:
        """Of each form's word, as a number."""
        return np.array(first_of_stems(word[:STEM] for word in self._ids), np.int32)[self._word_of]

    def decide(self, sample: Sample) -> None:
        if self._lemmatiser.name != NONE and overrule(self._morphology, self._word_of, self._exact_of, sample):
            self._number()

    @property
    def sizes(self) -> dict[str, int]:
        return {"tokens": len(self._ids), "exact.tokens": len(self._exact)}

    @property
    def words(self) -> list[str]:
        return list(self._ids)

    def _keys(self) -> list[str]:
        """Per code."""
        morphology = self._morphology
        keys = [word for word in morphology.words for _ in ("unspaced", "spaced")]
        for form in np.flatnonzero(by_form(self._code_counts)[:, 0]).tolist():
            if self._grammar.is_particle(morphology.exact[form]):
                keys[code_of(form, spaced=False)] = LEANING + morphology.exact[form]
        return keys

    @cached_property
    def _forms(self) -> m.Forms:
        return self._morphology.forms()

    @cached_property
    def _verbs(self) -> dict[str, tuple[int, str]]:
        return self._morphology.verbs(self._forms.roles)

    def split_rules(self) -> SplitRules | None:
        """None for a text without separable verbs."""
        if not (self._pooled and self._grammar.separable):
            return None
        verbal = np.array(self._forms.roles) & (m.INFLECTED_VERB | m.INFINITIVE) > 0
        verbs = np.array([word in self._verbs for word in self._ids])
        return SplitRules(Clauses.of(self._ids, self._ids, self._grammar), per_code(verbal), verbs)

    def _named(self, keys: Array) -> list[tuple[str, str]]:
        names = self.words
        return [(names[verb], names[particle]) for verb, particle in zip(*unpaired(keys), strict=True)]

    def _infinitive(self, verb: str) -> str:
        return self._verbs.get(verb, (0, verb))[1]

    def joining(self, keys: Array) -> Array:
        """Whether each `paired` verb and particle make a verb."""
        joined = [particle + self._infinitive(verb) for verb, particle in self._named(keys)]
        return np.array([word in self._verbs or self._lemmatiser.lists(word) for word in joined], np.bool_)

    def separate(self, keys: Array, counts: Array) -> Array:
        """Adds the words for the verbs and particles that stand apart so often. Returns them: [2, keys]."""
        pairs = self._named(keys)
        for verb, particle in pairs:
            self._verbs[particle + verb] = (m.MOSTLY_VERB, particle + self._infinitive(verb))
            self._particles[particle + verb] = particle
        verbs = self._ids.of([particle + verb for verb, particle in pairs])
        words = np.stack([verbs, self._ids.of([particle + LEANING for _, particle in pairs])])
        self.counts = np.pad(self.counts, (0, len(self._ids) - len(self.counts)))
        for before, after in zip(unpaired(keys), words, strict=True):
            np.subtract.at(self.counts, before, counts)
            np.add.at(self.counts, after, counts)
        return words

    def arrays(self) -> dict[str, Array]:
        """All but those with an item per token."""
        words = self.of_codes.get("exact.tokens", self.of_codes["tokens"])
        best = _commonest_forms(words, self._code_counts, len(self._exact))
        exact = {"best_form": best, **texts("words", list(self._exact))}
        return prefixed(exact, "exact") | self._pooled_arrays() if self._pooled else exact

    def _aliases(self) -> dict[str, int]:
        morphology, aliases = self._morphology, dict[str, int]()
        spaced_words = by_form(self.of_codes["tokens"])[:, 1].tolist()
        for spelling, lemma, word in zip(self._spellings, morphology.lemmas, spaced_words, strict=True):
            for key in (morphology.key_of(spelling), morphology.key_of(lemma)) if word else ():
                if key not in self._ids:
                    aliases.setdefault(key, word)
        return aliases

    def _pooled_arrays(self) -> dict[str, Array]:
        forms, verbs, ids, words = self._forms, self._verbs, self._ids, self.of_codes["tokens"]
        spellings, aliases = Ids(numbered(self._spellings)), self._aliases()
        stand_ins = spellings.of(list(chain.from_iterable(forms.stand_ins))).reshape(-1, m.STAND_INS)
        infinitives = spellings.of([verbs.get(word, (0, ""))[1] for word in ids])
        loose = spellings.of([self._particles.get(word, "") for word in ids])
        bare = spellings.of([word[:-1] if len(word) > 1 and word.endswith(LEANING) else "" for word in ids])
        best = _commonest_forms(words, self._code_counts, len(ids))
        added = list(map(Spelling(self._grammar).exact, list(spellings)[len(self._spellings) :]))
        of_forms = Forms(
            exact=Ids(self._exact).of([*self._morphology.exact, *added]),
            word_of_code=words,
            roles=np.array(forms.roles, np.int16),
            gender=np.array(forms.genders, np.uint8),
            stand_ins=stand_ins,
        )
        unlearnt = np.zeros(len(ids), np.float32)
        of_words = Words(
            verb=np.array([verbs.get(word, (m.NO_VERB,))[0] for word in ids], np.uint8),
            infinitive=infinitives,
            particle=loose,
            edges=np.array([*map(_edges, ids)], np.uint8) | (bare > 0) * np.uint8(NOT_FIRST | LEANS),
            glued=unlearnt,
            oblique=unlearnt,
        )
        return {
            "best_form": np.where(best > NULL, best, code_of(infinitives + bare, spaced=False)),
            **texts("words", list(ids)),
            **texts("spellings", list(spellings)),
            **texts("aliases", list(aliases)),
            "aliases.words": np.array(list(aliases.values()), np.int32),
            **of_forms.arrays(),
            **of_words.arrays(),
        }
