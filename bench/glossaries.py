"""The reference sets that go with raw text, their models, and eflomal's answers to them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mwegpu import Model, load, train
from mwegpu.evaluation.references import Reference, letters, read_references
from mwegpu.formats.read.links import read_links_of
from mwegpu.language.stems import shared_letters
from mwegpu.model import ModelCore, core_of
from mwegpu.words.matching.search import Searcher
from mwegpu.words.text import Text
from mwegpu_kernels.arrays import Focus, Ragged
from mwegpu_kernels.host import text
from mwegpu_kernels.host.links import positions_of

from .harness import LANGUAGES, PYTHON, Bench, measure, mwegpu, write_lines


class Glossary(NamedTuple):
    name: str
    languages: tuple[str, str]  # of the corpus
    files: tuple[Path, ...]
    path: Path
    reverse: bool = False

    @property
    def foreign(self) -> frozenset[str]:
        """Its languages but English."""
        return frozenset(self.languages) - {"en"}

    @property
    def group(self) -> str:
        if self.path.name != "terms.tsv":
            return self.name.rpartition(".")[2]
        return (
            SOFTWARE
            if self.name.startswith(SOFTWARE)
            else WIDER
            if self.name.removeprefix("tico19-") in _WIDER
            else CORE
        )

    def references(self) -> list[Reference]:
        return read_references(self.path)

    def model(self, bench: Bench, kind: str = "hmm") -> Model:
        source, target = self.languages
        folder = bench.scratch / f"{self.files[0].parent.name}-{self.files[0].name}-{kind}"
        if not folder.exists():
            train(*self.files, src_lang=source, tgt_lang=target, model=kind, output=folder)
        return load(folder)

    def core(self, bench: Bench, kind: str = "hmm") -> ModelCore:
        return core_of(self.model(bench, kind))


GROUPS = CORE, WIDER, SOFTWARE = "core", "wider", "software"
# The TICO-19 sets of languages that have few rules in `grammar.toml` or none, and those without English.
_WIDER = ("en-bn", "en-ha", "en-my", "en-ne", "en-ur", "en-zu", "ar-fr", "fr-ru", "hi-bn", "zh-ru", "ne-en", "zu-en")


def term_sets(bench: Bench) -> list[Glossary]:
    """The 18 core sets."""
    return [term_set for term_set in all_term_sets(bench) if term_set.group == CORE]


def all_term_sets(bench: Bench) -> list[Glossary]:
    folders = sorted(path.parent for path in bench.data.glob("terms/*/terms.tsv"))
    pairs = [(folder.name[-5:-3], folder.name[-2:]) for folder in folders]
    return [
        Glossary(folder.name, pair, tuple(folder / f"corpus.{code}.gz" for code in pair), folder / "terms.tsv")
        for folder, pair in zip(folders, pairs, strict=True)
    ]


def dictionary_set(bench: Bench, name: str) -> Glossary:
    """name: of a file in `gold/`, such as `news.en-de.verbs`."""
    corpus, pair = name.split(".")[:2]
    files = tuple(bench.published(corpus, tokenized=False))
    return Glossary(name, (LANGUAGES[corpus], "en"), files, bench.data / "gold" / f"{name}.tsv", pair.startswith("en"))


def is_right(answer: str, reference: Reference) -> bool:
    return letters(answer) in set(map(letters, reference.targets)) - {""}


def is_right_but_for_form(answer: str, reference: Reference) -> bool:
    """It is wrong, but word for word it shares its first 60%, and three letters, with a reference."""

    def are_alike(word: str, other: str) -> bool:
        return word == other or shared_letters(word, other) >= max(3, 0.6 * len(word), 0.6 * len(other))

    words, wanted = answer.lower().split(), (target.lower().split() for target in reference.targets)
    alike = (len(words) == len(others) and all(map(are_alike, words, others)) for others in wanted)
    return not is_right(answer, reference) and any(alike)


def percent_right(answers: list[str], references: list[Reference]) -> float:
    return 100 * sum(map(is_right, answers, references)) / len(references)


def _linked_spans(source: Text, target: Text, links: Ragged, found: Focus) -> Iterator[str]:
    """Each expression's most often linked span."""
    for start, stop in pairwise(found.offsets):
        spans = Counter[str]()
        for row in range(start, stop):
            pair, (first, second) = found.pairs[row], positions_of(links.row(found.pairs[row]))
            places = Ragged(found.positions, found.position_offsets).row(row) - source.side.offsets[pair] - 1
            if len(linked := second[np.isin(first, places)]):
                spans[" ".join(target.tokens(pair)[linked.min() : linked.max() + 1]).lower()] += 1
        yield max(spans, key=spans.__getitem__, default="")


def eflomal_right(bench: Bench, glossary: Glossary) -> int:
    """The terms that it gets right on mwegpu's tokens, under the best of four symmetrisations."""
    files = (*glossary.files, glossary.path)
    return bench.peers.figure("eflomal's terms", glossary.name, files, lambda: _ask_eflomal(bench, glossary))


def _ask_eflomal(bench: Bench, glossary: Glossary) -> int:
    model, references, stem = glossary.core(bench), glossary.references(), bench.scratch / f"{glossary.name}.eflomal"
    source, target = (text.exact for text in model.texts())
    files = [
        write_lines(
            Path(f"{stem}.{side}"), map(str.lower, text.decode(corpus.tokenized(0, len(corpus.side.offsets) - 1)))
        )
        for side, corpus in enumerate((source, target))
    ]
    measure(*PYTHON, "bench.peers", "eflomal", *files, stem)
    searcher = Searcher(source, 8, model.backend)
    patterns = searcher.patterns([reference.expression for reference in references])
    found, scores = searcher.find(patterns, searcher.count(patterns))[0], []
    for method in ("intersect", "union", "grow-diag", "grow-diag-final-and"):
        mwegpu("atools", "-i", f"{stem}.forward", "-j", f"{stem}.reverse", "-c", method, "-o", f"{stem}.links")
        links = read_links_of(f"{stem}.links", source.side, target.side)
        scores.append(sum(map(is_right, _linked_spans(source, target, links, found), references)))
    return max(scores)


def unblended(model: ModelCore) -> ModelCore:
    """As a large corpus's model is: with the HMM's own links."""
    return ModelCore(
        model.meta, {name: array for name, array in model.arrays.items() if not name.startswith("blended.")}
    )
