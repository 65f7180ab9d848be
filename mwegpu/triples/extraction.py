"""Dependency triples from CoNLL-U, from a table of them, or from raw text and a spaCy pipeline."""

from __future__ import annotations

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from ..formats.read import conllu
from ..formats.read.conllu import Word
from ..formats.read.opener import Stream, open_stream
from ..formats.read.tables.lists import in_order, stream_cells
from ..formats.read.text import Decoding, read_lines
from ..formats.write.results import Layout, Tabular, batches_of
from ..formats.write.rows import Rows
from ..language.folding import clean
from ..runtime.errors import InputError, SettingError
from ..runtime.flags import several
from ..runtime.keywords import public
from ..runtime.paths import StrPath
from .settings import Parsing

Triple = tuple[str, str, str]  # head, relation, dependent

_COUNT = r"[0-9]+(\.0*|(\.[0-9]+)?[eE]\+?[0-9]{1,2})?"  # as a spreadsheet may save it; 1.234 is ambiguous
_VERBS, _NOUNS = "VERB,VV,VE,VB", "NOUN,NN"  # universal tags, and those of the Penn treebanks
DEFAULT_RELATIONS = (
    f"VO=obj,dobj/{_VERBS}/{_NOUNS}",
    f"AN=amod/{_NOUNS}/ADJ,JJ,VA",
    f"AV=advmod/{_VERBS}/ADV,AD,RB",
)


class Relation(NamedTuple):
    """A label also matches its subtypes. An empty set of tags, or a word without a tag, matches any."""

    name: str
    labels: frozenset[str]
    head_tags: frozenset[str] = frozenset()
    dependent_tags: frozenset[str] = frozenset()

    @classmethod
    def parse(cls, text: str) -> Relation:
        """`NAME=LABELS/HEAD TAGS/DEPENDENT TAGS`, each a list with commas; the tags may be left out."""
        match = re.fullmatch(r"\s*(\w+)\s*=([^/]*(?:/[^/]*){0,2})", text)
        if not match:
            raise SettingError(
                f"--relation {text} is not NAME=LABELS/HEAD TAGS/DEPENDENT TAGS; write it like SV=nsubj/VERB/NOUN"
            )
        return cls(
            relation_name(match[1]), *(frozenset(part.replace(",", " ").split()) for part in match[2].split("/"))
        )

    def holds(self, head: Word, dependent: Word) -> bool:
        if dependent.relation not in self.labels and dependent.relation.partition(":")[0] not in self.labels:
            return False
        return all(
            not tags or word.upos in tags or word.upos == "_"
            for word, tags in ((head, self.head_tags), (dependent, self.dependent_tags))
        )


def relations_of(extra: Iterable[str | Relation] = ()) -> list[Relation]:
    """The paper's three, and the user's. One with the name of another replaces it."""
    parsed = [
        item if isinstance(item, Relation) else Relation.parse(item) for item in (*DEFAULT_RELATIONS, *several(extra))
    ]
    return list({relation.name: relation for relation in parsed}.values())


@lru_cache(2**18)
def normal(word: str) -> str:
    return " ".join(clean(word).lower().split())


@lru_cache(2**10)
def relation_name(typed: str) -> str:
    return unicodedata.normalize("NFKC", typed).strip(" .").upper()


def sentence_triples(words: Sequence[Word], relations: Sequence[Relation], particles: bool = False) -> Iterator[Triple]:
    """particles: a phrasal verb keeps its particle, as in `give up`."""
    lemmas = [normal(word.lemma) for word in words]
    for word in words if particles else ():
        if word.head and word.relation in ("compound:prt", "prt"):
            lemmas[word.head - 1] += f" {normal(word.lemma)}"
    for word, lemma in zip(words, lemmas, strict=True):
        for relation in relations if word.head and lemma and lemmas[word.head - 1] else ():
            if relation.holds(words[word.head - 1], word):
                yield lemmas[word.head - 1], relation.name, lemma


def _parsed(lines: Iterable[str], pipeline: str) -> Iterator[list[Word]]:
    try:
        import spacy
    except ImportError:
        raise SettingError(
            "--spacy needs spaCy; run `pip install spacy`, and install a pipeline for the language"
        ) from None
    try:
        parser = spacy.load(pipeline)
    except (OSError, ValueError) as error:
        raise SettingError(
            f"the spaCy pipeline {pipeline} cannot be loaded ({str(error)[:120]}); install it, or name its folder"
        ) from None
    for document in parser.pipe(line[: parser.max_length] for line in lines if line.strip()):
        if not document.has_annotation("DEP"):
            raise SettingError(f"the spaCy pipeline {pipeline} has no dependency parser; name one that has")
        yield [
            Word(
                token.text,
                token.lemma_ or token.text,
                token.pos_ or "_",
                str(token.morph),
                0 if token.head == token else token.head.i + 1,
                token.dep_,
            )
            for token in document
        ]


def table_triples(stream: Stream, decoding: Decoding) -> Iterator[tuple[Triple, int]]:
    """`head relation dependent`, with or without a header and a count, each as it is written."""
    header, rows = stream_cells(stream, decoding, ("head",))
    wanted = ["head", "relation", "dependent", *["count"] * ("count" in header)]
    for line, cells in in_order(stream.name, header, rows, wanted):
        count = unicodedata.normalize("NFKC", cells[3]) if len(cells) > 3 and cells[3] else "1"
        if len(cells) < 3 or not all(cells[:3]):
            problem = (
                "it is neither CoNLL-U nor `head relation dependent count` with tabs; "
                "mend it, or parse raw text with --spacy"
            )
            raise InputError(stream.name, problem, line)
        if not (re.fullmatch(_COUNT, count) and float(count).is_integer() and float(count) < 1e12):
            raise InputError(stream.name, f"the count {count!r} is not a whole number; write digits only", line)
        yield (cells[0], cells[1], cells[2]), int(float(count))


class TripleCounts(Counter[Triple], Tabular):
    """Saved with the most frequent first."""

    layout = Layout(("head", "relation", "dependent", "count"))

    def batches(self, format: str) -> Iterator[Rows]:
        ordered = sorted(sorted(self), key=self.__getitem__, reverse=True)
        return batches_of(self.layout.header, ((*triple, self[triple]) for triple in ordered))


@public()
def extract(
    *paths: StrPath,
    relations: Iterable[str | Relation] = (),
    particles: bool = Parsing.particles,
    spacy: str | None = None,
    encoding: str | None = None,
) -> TripleCounts:
    """The triples of files or folders, with their counts. relations: more, beside VO, AN and AV."""
    counts, wanted, decoding = Counter[Triple](), relations_of(relations), Decoding(encoding)
    for path in paths:
        inside = (
            sorted(file for file in Path(path).rglob("*") if re.search(r"^[^.].*\.(conllu?|tsv)(\.\w+)?$", file.name))
            if os.path.isdir(path)
            else [path]
        )
        for file in inside:
            with open_stream(file) as stream:
                if conllu.looks_like(stream) or spacy:
                    sentences = (
                        _parsed(read_lines(stream, decoding), spacy)
                        if spacy and not conllu.looks_like(stream)
                        else conllu.read_stream(stream, decoding)
                    )
                    counts.update(
                        triple for words in sentences for triple in sentence_triples(words, wanted, particles)
                    )
                    continue
                for (head, relation, dependent), count in table_triples(stream, decoding):
                    counts[normal(head), relation_name(relation), normal(dependent)] += count
    return TripleCounts(+counts)
