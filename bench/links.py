"""The sets of links that people have labelled, each with a model that was trained on it and its training text."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cached_property
from itertools import islice
from pathlib import Path

from mwegpu import load, train
from mwegpu.alignment.encoders import Encoder
from mwegpu.alignment.link_model import LinkedPairs, LinkModel
from mwegpu.alignment.network import Network
from mwegpu.alignment.symmetrization import symmetrize
from mwegpu.evaluation.alignment import score_links
from mwegpu.evaluation.link_fitting import LinkSet, fit_links
from mwegpu.formats.read.links import read_links
from mwegpu.formats.read.text import lines_of
from mwegpu.model import ModelCore, core_of
from mwegpu_kernels.arrays import Ragged

from .harness import LINKED, Bench, write_lines

FOLDS = 4  # of the languages
_FITTED_PAIRS = 200  # of a set


class Linked:
    def __init__(self, bench: Bench, name: str) -> None:
        """name: of a set in `align/`, or of a corpus in `LINKED`."""
        self._bench, self.name, self._opinions = bench, name, dict[str, Ragged]()
        self._stem = bench.data / "align" / (LINKED[name][0] if name in LINKED else name)

    @cached_property
    def files(self) -> list[Path]:
        if self.name in LINKED:
            return self._bench.with_linked(self.name)
        paths = [self._bench.scratch / f"{self.name}.{side}" for side in ("src", "tgt")]
        for path in (path for path in paths if not path.exists()):
            parts = (f"{self._stem}{path.suffix}", f"{self._stem}.train{path.suffix}.gz")
            write_lines(path, (line.lower() for part in parts for line in lines_of(part)))
        return paths

    @cached_property
    def reference(self) -> Ragged:
        lines = lines_of(f"{self._stem}.gold")
        if self.name in LINKED and LINKED[self.name][1][0] == "tgt":
            lines = (re.sub(r"(\d+)(\D)(\d+)", r"\3\2\1", line) for line in lines)
        return read_links(write_lines(self._bench.scratch / f"{self.name}.gold", lines))

    @cached_property
    def model(self) -> ModelCore:
        folder = self._bench.scratch / f"{self.name}-linked"
        if not folder.exists():
            train(*self.files, pretokenized=True, output=folder)
        return core_of(load(folder, backend="cpu"))

    @property
    def sentences(self) -> list[list[list[str]]]:
        """Of each side, the words of the pairs with a reference."""
        return [[line.split() for line in islice(lines_of(file), self.reference.rows)] for file in self.files]

    def pairs(self, encoder: Encoder | None = None) -> LinkedPairs:
        size, opinions = self.reference.rows, self._opinions
        if encoder is not None and encoder.kind not in opinions:
            opinions[encoder.kind] = encoder.opinion(*self.sentences)
        links = [self.model.decoder.cells(0, size)[0], *([opinions[encoder.kind]] if encoder else [])]
        return LinkedPairs([text.side.slice(0, size) for text in self.model.texts()], links)

    def link_model(self, networks: Sequence[Network] = ()) -> LinkModel:
        return LinkModel(self.model.backend, self.model.decoder.habits, networks)

    def labelled(self, encoder: Encoder | None) -> LinkSet:
        size = min(self.reference.rows, _FITTED_PAIRS)
        return LinkSet(self.link_model().describe(self.pairs(encoder).slice(0, size)), self.reference.slice(0, size))

    def error(self, links: Ragged, method: str = "posterior") -> float:
        return score_links(symmetrize(links, method), self.reference)["aer"]


def linked_sets(bench: Bench) -> list[Linked]:
    """Each has a language of its own beside English."""
    names = sorted(path.name.removesuffix(".train.src.gz") for path in bench.data.glob("align/*.train.src.gz"))
    return [Linked(bench, name) for name in (*names, *LINKED)]


def held_out_errors(sets: Sequence[Linked], encoder: Encoder | None) -> list[float]:
    """Each set's error rate, with weights that were fitted on the other folds."""
    labelled = [link_set.labelled(encoder) for link_set in sets]
    fitted = [
        fit_links([examples for at, examples in enumerate(labelled) if at % FOLDS != fold]) for fold in range(FOLDS)
    ]
    return [
        link_set.error(link_set.link_model(fitted[at % FOLDS]).links(link_set.pairs(encoder)))
        for at, link_set in enumerate(sets)
    ]
