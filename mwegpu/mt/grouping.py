"""Grouping multiword expressions into single tokens, aligning again, and ungrouping (Lambert and Banchs 2006)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import Array, Ragged, Side, offsets_of, owners, ranges
from mwegpu_kernels.host import grouping as kernels
from mwegpu_kernels.host import text
from mwegpu_kernels.host.links import merged, pack, positions_of, unpack
from mwegpu_kernels.host.ngrams import span_hashes

from ..formats.read.units import Reading
from ..formats.write.rows import Rows
from ..language.tags import Tagger
from ..model import ModelCore
from ..runtime.errors import SettingError
from ..runtime.messages import log
from ..words.text import Text
from .multiwords import Entries, find_entries
from .phrases import Extractor, held_bytes
from .settings import CLASSES, Grouping

_GLUE = "\x1f"  # joins the words of a group


class Grouped(NamedTuple):
    dictionary: Rows  # source target score count class grouped
    links: Ragged  # both directions' after ungrouping; see `mwegpu_kernels.host.links`


def identify(
    texts: Sequence[Text], union: Ragged, entries: Entries, taggers: Sequence[Tagger], settings: Grouping
) -> Array:
    """The matches to group. With `backoff`, a match by lemmas gives way to every match by forms."""
    ways = [] if settings.match == "lemmas" else [[np.arange(text.side.size, dtype=np.int32) for text in texts]]
    if settings.match != "forms":
        ways.append([tagger.lemma_ids(text.vocabulary) for text, tagger in zip(texts, taggers, strict=True)])
    found = []
    for level, ids in enumerate(ways):
        keys = [
            span_hashes(word_ids[words.values], words.offsets[:-1], words.lengths())
            for word_ids, words in zip(ids, entries.phrases, strict=True)
        ]
        order = np.argsort(keys[0], kind="stable")
        dictionary = kernels.Dictionary(
            keys[0][order], keys[1][order], entries.phrases[1].lengths()[order], order + level * len(order)
        )
        source, target = (
            text.side._replace(tokens=mapped[text.side.tokens]) for text, mapped in zip(texts, ids, strict=True)
        )
        found.append(kernels.detect(source, target, union, dictionary, settings.max_length))
    return kernels.select(np.concatenate(found), union)


def _groups(side: Side, pairs: Array, starts: Array, lengths: Array) -> Ragged:
    """For each pair, where its tokens start after grouping, NULL included."""
    begins = np.ones(side.offsets[-1], np.bool_)
    begins[ranges(side.offsets[pairs] + starts + 2, lengths - 1)] = False
    return Ragged(np.arange(side.offsets[-1]), side.offsets).keep(begins)


def _sentences(corpus: Text, groups: Ragged) -> Iterator[str]:
    for start in range(0, groups.rows, 20_000):
        part = groups.slice(start, min(start + 20_000, groups.rows))
        first, end = part.values[0], corpus.side.offsets[start + part.rows]
        tokens = text.join(
            text.take(corpus.word_bytes, corpus.side.tokens[first:end]), np.append(part.values, end) - first, _GLUE
        )
        yield from text.decode(text.join(tokens, part.offsets, " "))


def ungroup(links: Ragged, sides: Sequence[Side], groups: Sequence[Ragged]) -> Ragged:
    """A link between two groups links every word of one to every word of the other."""
    rows, cells, starts, sizes = owners(links.offsets), unpack(links.values), [], []
    for side, group, places in zip(sides, groups, cells[:2], strict=True):
        bounds, at = np.append(group.values, side.offsets[-1]), group.offsets[rows] + 1 + places
        starts.append(bounds[at] - side.offsets[rows] - 1)
        sizes.append(bounds[at + 1] - bounds[at])
    offsets = offsets_of(sizes[0] * sizes[1])
    link = owners(offsets)
    down, across = np.divmod(np.arange(offsets[-1]) - offsets[link], sizes[1][link])
    return merged(
        rows[link],
        pack(starts[0][link] + down, starts[1][link] + across) | links.values[link] & 0xFFFFFFFF,
        links.rows,
    )


def group(model: ModelCore, settings: Grouping, taggers: Sequence[Tagger]) -> Grouped:
    if not all(taggers) and (settings.match != "forms" or set(settings.wanted_classes) != set(CLASSES)):
        raise SettingError("--classes and --match need tags and lemmas; give --src-conllu and --tgt-conllu")
    if not all(model.settings.flags):
        raise SettingError("grouping compares the two directions; train the model with --direction both")
    texts, resources, spare = (
        model.texts(),
        model.backend.resources,
        model.spare(also=held_bytes(model.texts())),
    )
    union = model.decoder.links("union")
    entries = find_entries(
        Extractor(texts, union, settings.max_length, resources, spare),
        union,
        taggers,
        settings,
        resources.threads,
    )
    matches = identify(texts, union, entries, taggers, settings)
    log.info("%s entries, grouped in %s places", f"{len(entries.scores):,}", f"{len(matches):,}")

    groups = [
        _groups(text.side, matches[:, kernels.PAIR], *matches[:, 1 + 2 * side : 3 + 2 * side].T)
        for side, text in enumerate(texts)
    ]
    again = replace(model.settings, pretokenized=True, tokenizer=None, spm=None, tgt_spm=None)
    regrouped = ModelCore.trained(
        _sentences(texts[0], groups[0]),
        _sentences(texts[1], groups[1]),
        Reading.of(texts[0].language, texts[1].language),
        again,
        model.runtime,
    )
    assert regrouped is not None
    dictionary: Rows = {
        "source": texts[0].spell(entries.phrases[0]),
        "target": texts[1].spell(entries.phrases[1]),
        "score": entries.scores,
    }
    dictionary |= {
        "count": entries.counts,
        "class": text.encode(entries.classes if all(taggers) else [""] * len(entries.scores)),
    }
    dictionary["grouped"] = np.bincount(
        matches[:, kernels.ENTRY] % max(len(entries.scores), 1), minlength=len(entries.scores)
    )
    return Grouped(
        dictionary, ungroup(regrouped.decoder.cells(0, union.rows)[0], [text.side for text in texts], groups)
    )


def tuples(
    source: Sequence[str], target: Sequence[str], links: Sequence[tuple[int, int]]
) -> Iterator[tuple[Sequence[str], Sequence[str]]]:
    """The finest monotone segmentation that no link crosses (section 2).

    An unlinked source word is a tuple without a target. A decoder cannot start from nothing, so an unlinked
    target word joins the next tuple that has a link, or the last.
    """
    low, high = [len(target)] * len(source), [0] * len(source)
    for i, j in links:
        low[i], high[i] = min(low[i], j), max(high[i], j + 1)
    later = [*reversed(list(accumulate(reversed(low), min))), len(target)]
    start = begin = 0
    for i, reach in enumerate(accumulate(high, max)):
        if reach <= later[i + 1]:
            end = len(target) if later[i + 1] == len(target) else max(reach, begin)
            yield source[start : i + 1], target[begin:end]
            start, begin = i + 1, end


def tuple_lines(model: ModelCore, links: Ragged) -> Iterator[str]:
    """A line per pair: its tuples as `source ||| target`, separated by tabs. A missing target is NULL."""
    for start in range(0, links.rows, 20_000):
        stop = min(start + 20_000, links.rows)
        for pair, sides in enumerate(
            zip(*(text.decode(corpus.tokenized(start, stop)) for corpus in model.texts()), strict=True), start
        ):
            points = list(zip(*(places.tolist() for places in positions_of(links.row(pair))), strict=True))
            found = tuples(sides[0].split(" "), sides[1].split(" "), points) if sides[0] else ()
            yield "\t".join(f"{' '.join(first)} ||| {' '.join(second) or 'NULL'}" for first, second in found)
