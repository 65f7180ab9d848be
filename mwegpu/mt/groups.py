"""What `group` gives: the dictionary, the new links, and how much better those are."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from mwegpu_kernels.arrays import Ragged

from ..alignment.settings import METHODS
from ..alignment.symmetrization import symmetrize
from ..evaluation.alignment import score_links
from ..formats.read.links import check_positions, read_links, with_lines
from ..formats.write.links import packed_text
from ..formats.write.results import Layout, Lines, Listed
from ..formats.write.rows import lines, records
from ..language.settings import Tagging
from ..language.tags import Tagger
from ..model import ModelCore
from ..runtime.errors import check_choice
from ..runtime.messages import log
from ..runtime.paths import StrPath
from .grouping import group, tuple_lines
from .settings import Grouping


@dataclass(frozen=True)
class Groups:
    dictionary: Listed[dict[str, Any]]  # source target score count class grouped
    error_rates: tuple[float, float] | None  # before and after grouping, given a reference
    _model: ModelCore
    _cells: Ragged
    _method: str

    def links(self) -> Lines:
        return Lines([lines([packed_text(symmetrize(self._cells, self._method))], "")])

    def tuples(self) -> Lines:
        """Each pair's tuples, from the union of the new links."""
        return Lines.of(tuple_lines(self._model, symmetrize(self._cells, "union")))


def _reference(path: StrPath, model: ModelCore) -> Ragged:
    name, links = str(path), read_links(path)
    links = with_lines(name, links, min(links.rows, model.meta["corpus"]["pairs"]), "the model's corpus")
    check_positions(name, links, model.source.side.lengths(), model.target.side.lengths())
    return links


def _error_rates(before: Ragged, after: Ragged, method: str, reference: Ragged) -> tuple[float, float]:
    first, second = (score_links(symmetrize(cells, method), reference)["aer"] for cells in (before, after))
    log.info("alignment error rate: %.2f before grouping, %.2f after", first, second)
    return first, second


def find_groups(model: ModelCore, settings: Grouping, tagging: Tagging) -> Groups:
    method, rates = settings.symmetrize or model.decoder.best_method, None
    check_choice("--symmetrize", method, METHODS)
    reference = None if settings.reference is None else _reference(settings.reference, model)
    dictionary, cells = group(model, settings, [Tagger(tagging.src_conllu), Tagger(tagging.tgt_conllu)])
    if reference is not None:
        rates = _error_rates(
            model.decoder.cells(0, reference.rows)[0], cells.slice(0, reference.rows), method, reference
        )
    return Groups(Listed(records(dictionary), Layout(list(dictionary))), rates, model, cells, method)
