"""How much of a text a lexicon covers (Göhring 2014, 3.5). Punctuation and numbers are not counted."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

from ..formats.read.corpora.object_lists import read_pairs
from ..formats.read.corpora.pairs import corpus_name
from ..formats.read.glossaries.lexicons import read_lexicon
from ..formats.read.text import Decoding
from ..formats.write.results import Layout, Tabular, batches_of
from ..formats.write.rows import Rows
from ..language.folding import clean, fold
from ..language.running_text import read_words
from ..runtime.errors import InputError
from ..runtime.keywords import public
from ..runtime.paths import StrPath
from ..words.matching.lines import find_spelled
from .settings import Covering

_SENTENCES = 50_000  # that are searched at once


class _Counts(NamedTuple):
    tokens: int
    covered_tokens: int
    types: int
    covered_types: int  # those whose every token is covered
    gaps: list[tuple[str, int]]  # the other types with their uncovered tokens, most frequent first


class Coverage(_Counts, Tabular):
    layout = Layout(("what", "word", "count", "of", "percent"))

    def batches(self, format: str) -> Iterator[Rows]:
        rows = [("tokens", "", self.covered_tokens, self.tokens), ("types", "", self.covered_types, self.types)]
        rows += [("gap", word, count, self.tokens) for word, count in self.gaps]
        return batches_of(self.layout.header, [(*row, round(100 * row[2] / row[3], 2)) for row in rows])


@public()
def coverage(
    lexicon: StrPath | Iterable[Sequence[Any]],
    text: StrPath | Iterable[str],
    reverse: bool = Covering.reverse,
    encoding: str | None = None,
    language: str | None = None,
    *,
    top: int | None = None,
) -> Coverage:
    """A token is covered if it is an entry, or stands in a multiword entry; in CoNLL-U, by its form or its lemma.

    top: how many gaps to list; by default all.
    """
    entries = read_lexicon(lexicon, Decoding(encoding)) if isinstance(lexicon, str | os.PathLike) else lexicon
    languages = (None, language) if reverse else (language, None)
    phrases = list(dict.fromkeys(pair[reverse] for pair in read_pairs(entries, "the lexicon", languages)))
    sentences, seen, missed = read_words(text, Decoding(encoding, (language,))), Counter[str](), Counter[str]()
    while block := list(islice(sentences, _SENTENCES)):
        forms = [[clean(word.form) for word in words] for words in block]
        lemmas = [[clean(word.lemma) for word in words] for words in block]
        finds = (find for view in [forms, lemmas][: 1 + (lemmas != forms)] for find in find_spelled(view, phrases))
        covered = {(find.line, at) for find in finds for at in find.places}
        for line, tokens in enumerate(forms):
            keys = {at: fold(lemmas[line][at]) for at, token in enumerate(tokens) if any(map(str.isalpha, token))}
            seen.update(keys.values())
            missed.update(key for at, key in keys.items() if (line, at) not in covered)
    if not seen:
        raise InputError(corpus_name(text), "it holds no words; name a text in the lexicon's language")
    return Coverage(
        seen.total(), seen.total() - missed.total(), len(seen), len(seen) - len(missed), missed.most_common(top)
    )
