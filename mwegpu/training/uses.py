"""The tokens of a corpus's first pairs on a back end, with their *uses*: that one opens a label, or is a plural."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, Ragged
from mwegpu_kernels.groups import unpaired
from mwegpu_kernels.hmm import POSTERIOR
from mwegpu_kernels.host.links import positions_of, posteriors_of
from mwegpu_kernels.ops import BackendArray, Ops

from ..corpus.codes import form_of
from ..language import morphology as m
from ..language.function_words import CONTENT, PUNCTUATION
from ..words.senses import SAMPLED_TOKENS
from ..words.text import Text

_FIRM = POSTERIOR // 2  # that both posteriors of a link must exceed
_LABEL = 3  # words, at most
_TRANSITIVE = 0.03  # of a verb's tokens

Uses = dict[str, BackendArray]  # each a mask of the tokens


def pairs_looked_at(texts: Sequence[Text]) -> int:
    return min(int(np.searchsorted(text.side.offsets[:-1], SAMPLED_TOKENS)) for text in texts)


class FirmLinks(NamedTuple):
    """As one side sees them."""

    here: BackendArray  # positions of tokens
    other: BackendArray

    @classmethod
    def of(cls, xp: Ops, texts: Sequence[Text], links: Ragged) -> FirmLinks:
        """links: of the first pairs."""
        values = xp.put(links.values)
        firm = xp.nonzero(xp.minimum(*posteriors_of(values)) > _FIRM)
        pairs = xp.owners(xp.put(links.offsets), len(values))[firm]
        firsts = (xp.put(text.side.offsets[: links.rows + 1])[pairs] + 1 for text in texts)
        return cls(*(first + at for first, at in zip(firsts, positions_of(values[firm]), strict=True)))

    def turned(self) -> FirmLinks:
        return FirmLinks(self.other, self.here)


class Tokens:
    """Each array has an item for each token. What is counted comes back to the host."""

    def __init__(self, xp: Ops, corpus: Text, pairs: int) -> None:
        self.xp, self.corpus, size = xp, corpus, int(corpus.side.offsets[pairs])
        self._offsets = xp.put(corpus.side.offsets[: pairs + 1])
        self._sentence = xp.owners(self._offsets, size)
        self.words = xp.cast(xp.put(corpus.side.tokens[:size]), "int64")
        self.forms = form_of(xp.cast(xp.put(corpus.spellings.codes[:size]), "int64"))
        self.exact = xp.cast(xp.put(corpus.forms.exact), "int64")[self.forms]
        self.roles = xp.put(corpus.forms.roles)[self.forms]
        classes = xp.put(corpus.classes)[self.words]
        self.is_word = (self.words > NULL) & (classes != PUNCTUATION)
        self.is_content = (self.words > NULL) & (classes == CONTENT)
        self.is_first = self._so_far(self.is_word) == 1

    def count(self, groups: BackendArray, marked: BackendArray, size: int) -> Array:
        """How many are marked in each of so many groups."""
        return self.xp.get(self.xp.totals(groups, self.xp.cast(marked, "int64"), size))[0]

    def count_pairs(self, firsts: BackendArray, seconds: BackendArray) -> tuple[Array, Array, Array]:
        """The different pairs of numbers, and how often each stands."""
        xp, keys = self.xp, firsts << 32 | seconds
        distinct = xp.get(xp.distinct(keys))[0]
        return *unpaired(distinct), self.count(xp.numbered(keys), keys >= 0, len(distinct))

    def _precedes(self, marked: BackendArray) -> BackendArray:
        return self.xp.concatenate([marked[1:], marked[:1]])

    def _follows(self, marked: BackendArray) -> BackendArray:
        return self.xp.concatenate([marked[-1:], marked[:-1]])

    def _so_far(self, marked: BackendArray) -> BackendArray:
        """How many of its sentence are marked, down to each token."""
        running = self.xp.offsets_of(marked)
        return running[1:] - running[self._offsets[:-1]][self._sentence]

    def _in_sentence(self, marked: BackendArray) -> BackendArray:
        running = self.xp.offsets_of(marked)[self._offsets]
        return (running[1:] - running[:-1])[self._sentence]

    def _run_follows(self, marked: BackendArray, head: str) -> BackendArray:
        """Whether its run of content words follows a marked token; or precedes one, where the head comes last."""
        xp, neither = self.xp, self.xp.zeros(1, "bool")
        ends_run = (~self.is_content & (self.roles & m.ARTICLE == 0)) | (self.words == NULL) | marked
        of_ends, ends_before = xp.concatenate([neither, marked[xp.nonzero(ends_run)], neither]), xp.offsets_of(ends_run)
        return of_ends[ends_before[1:] + 1 if head == "end" else ends_before[:-1]]

    def governed(self, head: str) -> BackendArray:
        return self._run_follows(self.roles & m.LINK > 0, head)

    def _takes_object(self, verbs: BackendArray) -> BackendArray:
        """A verb in the infinitive or the imperative, which often has an article after it."""
        size, is_article = self.corpus.side.size, self.roles & m.ARTICLE > 0
        before_article = self.count(self.words, self._precedes(is_article), size)
        is_transitive = self.xp.put(before_article > _TRANSITIVE * self.count(self.words, self.words >= 0, size))
        stands_first = self.is_first | self._follows(self.is_word & ~self.is_content & ~is_article)
        return (verbs > m.NO_VERB) & (self.roles & m.INFINITIVE > 0) & is_transitive[self.words] & stands_first

    def own_uses(self) -> Uses:
        is_first, words = self.is_first, self._in_sentence(self.is_word)
        return {
            "first": is_first,
            "alone": words == 1,
            "in a label": words <= _LABEL,
            "opens a label": is_first & (words <= _LABEL),
            "ends a label": (self._so_far(self.is_word) == words) & (words <= _LABEL),
            "before a mark": ~self._precedes(self.is_word),
            "after a function word": self._follows(self.is_word & ~self.is_content),
            "after a content word": self._follows(self.is_content),
            "before a content word": self._precedes(self.is_content),
        }

    def telling_uses(self) -> Uses:
        """Those that say something of a token's translation."""
        head, verbs = self.corpus.grammar.head, self.xp.put(self.corpus.words.verb)[self.words]
        governed, is_plural = self.governed(head), self.roles & m.PLURAL > 0
        is_link, is_verb, modifies = self.roles & m.LINK > 0, self._takes_object(verbs), self._precedes(self.is_content)
        is_bare = (self._in_sentence(self.is_word) <= _LABEL) & (self._in_sentence(is_link | is_verb) == 0)
        opens = self._so_far(self.is_word & ~self.is_content & (self.roles & m.ARTICLE == 0)) == 0
        in_subject = opens & (self._so_far(self.is_content) <= 2) & (self._so_far(is_verb) == 0)
        return {
            "plural": is_plural,
            "inflected": self.roles & m.PLAIN == 0,
            "governed": governed,
            "object": self._run_follows(is_verb, head) & ~modifies,
            "before an auxiliary": self._precedes(verbs == m.LIGHT_VERB) & ~governed,
            "modifier": modifies,
            "head of a label": is_bare & ~modifies,
            "head of a subject": in_subject & ~modifies,
            "plural and free": is_plural & ~governed & opens,
            "verb": self.roles & m.INFLECTED_VERB > 0,
        }

    def partners(self, other: Tokens, links: FirmLinks) -> Array:
        """For each word, the one that it is most often linked to; NULL if there is none."""
        words, linked, counts = self.count_pairs(self.words[links.here], other.words[links.other])
        partners, rising = np.zeros(self.corpus.side.size, np.int64), np.argsort(counts, kind="stable")
        partners[words[rising]] = linked[rising]
        return partners
