"""Telling good entries from noise, as a user's labels show the difference (Antonova and Misyurev 2014).

The sentence-level features describe the pairs that an entry was seen in; each is a sum over them, divided by
their number plus one. The phrase-level ones are counts and probabilities, of forms and of lemmas. The forest
is grown anew in each run, from the labels, so nothing is pickled.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from mwegpu_kernels.arrays import GAP, NULL, WIDTH, Array, Candidates, Ragged, offsets_of, owners
from mwegpu_kernels.groups import per_group, places
from mwegpu_kernels.host.links import unpack
from mwegpu_kernels.search import indexing, suffixes

from ..expressions.examples import find_hits
from ..expressions.focus import FocusedCorpora
from ..expressions.results import lexical_weights
from ..expressions.settings import Scoring
from ..formats.read.conllu import read_sentences
from ..formats.read.corpora.object_lists import read_pairs
from ..formats.read.glossaries.lexicons import Entry, ranked_rows, read_labels, read_lexicon
from ..formats.read.text import Decoding
from ..formats.write.results import Layout, Listed
from ..language.function_words import NUMBER, PUNCTUATION
from ..language.tags import Tagger
from ..model import BaseModel, ModelCore, core_of
from ..runtime.errors import InputError, SettingError
from ..runtime.keywords import public
from ..runtime.messages import log
from ..runtime.paths import StrPath
from ..words.text import Text

_RARE = 2  # a word with no more tokens is out of vocabulary
_SAMPLE = 100  # occurrences of a source
_LOOSE = ("dep", "orphan", "list", "goeswith")


def _share(marked: Array, corpus: Text) -> Array:
    return per_group(
        np.add,
        (marked[corpus.side.tokens[:-1]] & (corpus.side.tokens[:-1] != NULL)).astype(np.int64),
        corpus.side.offsets,
    ) / corpus.side.lengths().clip(1)


def _unsafe_structure(model: ModelCore, parse: StrPath) -> Array:
    """The share of words that hang on nothing, in a parse with a sentence for each pair, or for each kept pair."""
    shares = [
        (sum(not word.head or word.relation in _LOOSE for word in words) - 1) / len(words)
        for words in read_sentences(parse)
    ]
    out, kept = np.zeros(model.meta["corpus"]["pairs"]), np.flatnonzero(model.target.side.lengths())
    if len(shares) not in (len(out), len(kept)):
        raise InputError(
            str(parse),
            f"it has {len(shares)} sentences, but the corpus has {len(out)} pairs; "
            "give a parse of the target side, one sentence per pair",
        )
    out[kept if len(shares) == len(kept) else slice(None)] = shares
    return out


def sentence_features(model: ModelCore, parse: StrPath | None = None) -> dict[str, Array]:
    """Per pair (Algorithm 2), over the intersection of the two directions' links."""
    source, target = model.texts()
    links = model.decoder.links("intersection")
    cells, rows, sizes = unpack(links.values), owners(links.offsets), links.lengths()
    words = [
        corpus.side.tokens[corpus.side.offsets[rows] + 1 + at]
        for corpus, at in zip((source, target), cells[:2], strict=True)
    ]
    same = np.array([target.ids.get(word, -1) for word in source.vocabulary])
    unequal = (source.classes[words[0]] == NUMBER) & (target.classes[words[1]] == NUMBER) & (same[words[0]] != words[1])
    jumps = np.abs(np.diff(cells.target, prepend=0)) * (places(links.offsets) > 0)
    features = {
        "unsafe_align": 1 - 2 * sizes / (source.side.lengths() + target.side.lengths()).clip(1),
        "unsafe_jump": per_group(np.add, jumps, links.offsets) / sizes.clip(1),
        "unsafe_digits": per_group(np.add, unequal.astype(np.int64), links.offsets) / sizes.clip(1),
        "oov": _share(target.counts <= _RARE, target),
        "punctuation": _share(target.classes == PUNCTUATION, target),
    }
    return features | ({} if parse is None else {"unsafe_structure": _unsafe_structure(model, parse)})


def _uniqueness(corpus: Text, pairs: Array, offsets: Array) -> Array:
    sentences = Ragged(corpus.side.tokens, corpus.side.offsets).take(pairs)
    entries = owners(offsets)[owners(sentences.offsets)]
    distinct = np.unique(entries << 32 | sentences.values) >> 32
    return np.bincount(distinct, minlength=len(offsets) - 1) / np.bincount(entries, minlength=len(offsets) - 1).clip(1)


class _Lemmas:
    """The corpus with every word replaced by its lemma, or by its stem where there are no lemmas."""

    def __init__(self, corpus: Text, tagger: Tagger) -> None:
        self.ids = tagger.lemma_ids(corpus.vocabulary) if tagger else corpus.stems
        self.side = corpus.side._replace(tokens=self.ids[corpus.side.tokens])
        self.index = indexing.build(self.side.tokens, corpus.side.size)

    def of(self, patterns: Ragged) -> Ragged:
        return Ragged(
            np.where(patterns.values > NULL, self.ids[patterns.values.clip(0)], patterns.values),
            patterns.offsets,
        )


def _candidates(target: Text, phrases: Sequence[str]) -> tuple[Candidates, Array]:
    """One for each phrase that the corpus can hold, and which those are."""
    ids = [
        [
            GAP if key == "..." else target.ids.get(key, NULL)
            for part in phrase.split(" ")
            for key in ([part] if part == "..." else target.keys(part))
        ]
        for phrase in phrases
    ]
    usable = np.array(
        [
            0 < len(row) < WIDTH and NULL not in row and row.count(GAP) <= 1 and GAP not in (row[0], row[-1])
            for row in ids
        ],
        np.bool_,
    )
    words = np.array(
        [row + [NULL] * (WIDTH - len(row)) for row, fits in zip(ids, usable, strict=True) if fits], np.int32
    ).reshape(-1, WIDTH)
    return Candidates(offsets_of(usable), words), usable


def _features(
    focused: FocusedCorpora, entries: Sequence[Entry], sentences: dict[str, Array], lemmas: Sequence[_Lemmas]
) -> Array:
    source, target = focused.direction.source, focused.direction.target
    candidates, usable = _candidates(target, [entry.target for entry in entries])
    hits, patterns, rows = find_hits(focused, candidates), candidates.patterns(), np.flatnonzero(usable)
    pairs, seen, target_counts = (
        focused.seen.pairs[hits.occurrences],
        np.diff(hits.offsets),
        focused.target_counts(candidates),
    )
    joint, lemma_patterns = focused.estimate(rows, seen, target_counts), lemmas[1].of(patterns)
    tries = Ragged(focused.seen.pairs, focused.seen.offsets).take(rows)
    matched = (
        suffixes.first_matches(lemmas[1].side, lemma_patterns, owners(tries.offsets), tries.values, focused.max_gap)
        >= 0
    )
    lemma_joint = np.diff(offsets_of(matched)[tries.offsets]) * focused.counts[rows] / focused.sizes[rows].clip(1)
    lemma_counts = [
        suffixes.count(lemma.index, words, focused.max_gap)
        for lemma, words in zip(lemmas, (lemmas[0].of(focused.words.take(rows)), lemma_patterns), strict=True)
    ]
    counts = [focused.counts[rows], target_counts, *lemma_counts]
    features = [per_group(np.add, values[pairs], hits.offsets) / (seen + 1) for values in sentences.values()]
    features += [_uniqueness(corpus, pairs, hits.offsets) for corpus in (source, target)]
    features += [
        *counts,
        joint,
        lemma_joint,
        *(both / count.clip(1) for both, count in zip((joint, joint, lemma_joint, lemma_joint), counts, strict=True)),
    ]
    features += [
        *lexical_weights(focused.loaded, focused.words, candidates),
        patterns.lengths(),
        focused.words.lengths()[rows],
    ]
    out = np.zeros((len(entries), len(features)))
    out[usable] = np.column_stack(features)
    return out


def entry_features(
    model: ModelCore,
    entries: Sequence[Entry],
    parse: StrPath | None = None,
    conllu: Sequence[Iterable[StrPath]] = ((), ()),
) -> Array:
    """A row per entry.

    The last two columns are the default ranker's score, and that as a share of its source's best.
    """
    translator, sentences = (
        model.translator(Scoring(top=20, max_occurrences=_SAMPLE)).on_host,
        sentence_features(model, parse),
    )
    lemmas = [
        _Lemmas(text, Tagger(paths))
        for text, paths in zip(model.texts(), (conllu[0], [*conllu[1], *filter(None, [parse])]), strict=True)
    ]
    blocks, done = [], 0
    for part in translator.parts(entry.source for entry in entries):
        blocks.append(
            _features(translator.focus(part), entries[done : done + len(part.expressions)], sentences, lemmas)
        )
        done += len(part.expressions)
    sources = list(dict.fromkeys(entry.source for entry in entries))
    ranked = {
        source: {tuple(model.target.keys(row.target)): row.score for row in rows}
        for source, rows in zip(sources, model.translator(Scoring(top=20)).translations(sources), strict=True)
    }
    scores = np.array(
        [
            (ranked[source].get(tuple(model.target.keys(target)), 0), max(ranked[source].values(), default=1))
            for source, target, _ in entries
        ]
    )
    return np.column_stack([np.concatenate(blocks), scores[:, 0], scores[:, 0] / scores[:, 1]])


def forest(threads: int = 1) -> Any:
    try:
        from sklearn.ensemble import RandomForestClassifier
    except ImportError:
        raise SettingError("`lexicon filter` needs scikit-learn; run `pip install scikit-learn`") from None
    return RandomForestClassifier(300, min_samples_leaf=3, random_state=0, n_jobs=threads)


class Scored(Listed[Entry]):
    """Saved as a glossary: each source's entries together, best first."""

    def rows(self, format: str) -> Iterable[Sequence[Any]]:
        return ranked_rows(self)


@public()
def filter_entries(
    model: BaseModel,
    entries: StrPath | Iterable[Sequence[Any]],
    labels: StrPath | Iterable[tuple[Sequence[Any], bool]],
    *,
    parse: StrPath | None = None,
    src_conllu: Iterable[StrPath] = (),
    tgt_conllu: Iterable[StrPath] = (),
    min_score: float = 0.0,
    encoding: str | None = None,
    name: str = "the labels",
) -> Scored:
    """The (source, target) entries, each scored with the probability that the user would accept it.

    labels: entries with True for accepted; a labelled entry scores 1 or 0. Both may be files, as for the command.
    parse: CoNLL-U of the corpus's target side. min_score: leave out the entries that score less.
    """
    core = core_of(model)
    if isinstance(entries, str | os.PathLike):
        entries = read_lexicon(entries, Decoding(encoding))
    if isinstance(labels, str | os.PathLike):
        name, labels = os.fspath(labels), read_labels(labels, Decoding(encoding))
    judged = {Entry(*entry[:2]): bool(label) for entry, label in labels}
    if len(set(judged.values())) < 2:
        held = "no labels" if not judged else f"only {'accepted' if any(judged.values()) else 'rejected'} entries"
        raise InputError(
            name, f"it holds {held}, and learning needs both classes; accept some entries and reject others"
        )
    if not all(core.settings.flags):
        raise SettingError("the features need both directions; train the model with --direction both")
    pairs = read_pairs(entries, "the entries", core.languages().codes)
    learner, wanted = forest(core.backend.resources.threads), [Entry(*pair) for pair in pairs]
    features = entry_features(core, [*judged, *wanted], parse, (src_conllu, tgt_conllu))
    learner.fit(features[: len(judged)], list(judged.values())).set_params(n_jobs=1)  # a threaded sum would vary
    scores = learner.predict_proba(features)[len(judged) :, 1].tolist()
    scores = [float(judged.get(entry, score)) for entry, score in zip(wanted, scores, strict=True)]
    kept = [entry._replace(score=score) for entry, score in zip(wanted, scores, strict=True) if score >= min_score]
    log.info("%s of %s entries kept", f"{len(kept):,}", f"{len(wanted):,}")
    return Scored(kept, Layout(("source", "rank", "target", "score"), core.languages()))
