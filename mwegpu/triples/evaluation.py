"""The measures of Lü and Zhou 2004, Table 4. A triple without a translation counts as wrong."""

from __future__ import annotations

import os
from collections.abc import Mapping

from ..evaluation.translations import accuracy
from ..formats.read.tables.lists import in_order, read_cells
from ..formats.read.text import UTF8_OR_MARKED, Decoding
from ..runtime.errors import InputError
from ..runtime.paths import StrPath
from .extraction import Triple, normal, relation_name
from .model import TripleModel

References = Mapping[Triple, set[tuple[str, str]]]


def read_triple_references(path: StrPath, decoding: Decoding = UTF8_OR_MARKED) -> References:
    """`head relation dependent target_head target_dependent`; more translations follow on the line, or on others."""
    references: dict[Triple, set[tuple[str, str]]] = {}
    header, rows = read_cells(path, decoding, ("head",))
    wanted = ["head", "relation", "dependent", *["target head", "target dependent"] * ("target head" in header)]
    for line, cells in in_order(os.fspath(path), header, rows, wanted):
        words = [normal(cell) for cell in cells if cell]
        if len(words) < 5 or len(words) % 2 == 0:
            raise InputError(
                os.fspath(path),
                "it is not `head relation dependent target_head target_dependent`; mend it",
                line,
            )
        references.setdefault((words[0], relation_name(words[1]), words[2]), set()).update(
            zip(words[3::2], words[4::2], strict=True)
        )
    if not references:
        raise InputError(
            os.fspath(path),
            "it holds no references; write `head relation dependent target_head target_dependent` lines",
        )
    return references


def score_triples(
    model: TripleModel, references: References, method: str = "em", reverse: bool = False
) -> list[dict[str, object]]:
    """A row per relation, and one for all. The oracle is right wherever the dictionary allows."""
    found = model.translate_many(references, 3, method, reverse)
    answers = {
        triple: [(row.target_head, row.target_dependent) for row in rows if row.rank]
        for triple, rows in zip(references, found, strict=True)
    }
    table: list[dict[str, object]] = []
    for relation in (*sorted({triple[1] for triple in references}), "all"):
        triples = [triple for triple in references if relation in (triple[1], "all")]
        given, wanted = [answers[triple] for triple in triples], [references[triple] for triple in triples]
        possible = sum(
            any(
                head in model.word_translations(triple[0], reverse)
                and dependent in model.word_translations(triple[2], reverse)
                for head, dependent in references[triple]
            )
            for triple in triples
        )
        scores = {
            "coverage": 100 * sum(map(bool, given)) / len(triples),
            "top1": accuracy(given, wanted, 1),
            "top3": accuracy(given, wanted, 3),
        }
        table.append({"relation": relation, "triples": len(triples), **scores, "oracle": 100 * possible / len(triples)})
    return table
