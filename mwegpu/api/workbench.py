"""What is done with a glossary once it is made."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Unpack

from ..formats.read.corpora.object_lists import Strings, is_table, read_records
from ..formats.read.corpora.pairs import Corpus, corpus_name
from ..formats.read.glossaries.decisions import read_decisions
from ..formats.read.glossaries.records import Record, Termbase, forbidden_in, meant, status, translations_of
from ..formats.read.glossaries.statuses import FORBIDDEN
from ..formats.read.languages import from_flag
from ..formats.read.settings import Input
from ..formats.write.results import Layout, Lines, Listed
from ..mt.settings import Marking
from ..runtime import keyword_types
from ..runtime.devices import Runtime
from ..runtime.errors import InputError, SettingError
from ..runtime.keywords import public
from ..runtime.memory import within_memory
from ..runtime.messages import counted, log
from ..runtime.paths import StrPath

if TYPE_CHECKING:
    from ..expressions.results import Translation
    from ..terminology.checking import Finding
    from ..terminology.entries import Glossary

    AnyGlossary = StrPath | Mapping[str, str | Iterable[str]] | Iterable[Translation]


def _records(glossary: AnyGlossary, languages: Sequence[str | None], encoding: str | None) -> list[Record]:
    from ..terminology.reviewing import read_glossary

    def of_mapping(terms: Mapping[str, str | Iterable[str]]) -> list[Record]:
        listed = ((term, [targets] if isinstance(targets, str) else targets) for term, targets in terms.items())
        return [{"source": term, "target": target} for term, targets in listed for target in targets]

    forbidden: dict[str, list[str]] = {}
    if isinstance(glossary, str | os.PathLike):
        glossary, forbidden = read_glossary(glossary, languages, encoding)
    if isinstance(glossary, Mapping) and not is_table(glossary):
        entries = of_mapping(glossary)
    else:
        entries = list(read_records(glossary, "the glossary", languages))
    return entries + [record | {"decision": FORBIDDEN} for record in of_mapping(forbidden)]


@public()
def convert(
    glossary: StrPath,
    decisions: StrPath | None = None,
    *,
    accepted: bool = False,
    src_lang: str | None = None,
    tgt_lang: str | None = None,
    encoding: str | None = None,
) -> Glossary:
    """A glossary file, or a file of decisions, as a `Glossary` that can be saved in any format.

    accepted: only what a reviewer has accepted, edited or added.
    """
    from ..terminology.reviewing import only_accepted, read_glossary, reviewed

    review = None if decisions is None else read_decisions(decisions)
    codes = [from_flag("--src-lang", src_lang), from_flag("--tgt-lang", tgt_lang)]
    codes = [code or other for code, other in zip(codes, review.languages if review else codes, strict=True)]
    found, _ = read_glossary(glossary, codes, encoding)
    if several := [record for record in map(vars, found) if record["target"] and list(meant([record])) != [record]]:
        example = f"{several[0]['source']} = {several[0]['target']}"
        log.warning(
            "%s may hold alternatives or notes, as in %.80r, and are written as they stand",
            counted(len(several), "row"),
            example,
        )
    found = reviewed(found, review, str(decisions)) if review else found
    if accepted and "decision" not in found.layout.header:
        raise SettingError("--accepted needs decisions; add --decisions FILE")
    return only_accepted(found) if accepted else found


@public(Input, Runtime)
def check(
    source: Corpus,
    target: Corpus | None = None,
    *,
    glossary: AnyGlossary,
    **options: Unpack[keyword_types.Reading],
) -> Listed[Finding]:
    """The pairs whose source holds a term and whose target has none of its translations, or a forbidden one.

    glossary: a file, what `extract` returned, or each term's translations.
    """
    from ..documents.corpus import Aligning, read_passages
    from ..terminology.checking import Finding, find_faults
    from ..training.languages import say_languages
    from ..words.assembly import read_texts
    from ..words.index import index_arrays
    from ..words.vocabulary import POOLED

    reading, runtime, name = Input.of(options).reading(), Runtime.of(options), "the glossary"
    if isinstance(glossary, str | os.PathLike) and (name := os.fspath(glossary)) != "-" and not os.path.exists(name):
        raise InputError(name, "no such file; check the path")
    backend, host = runtime.open(), runtime.on_host.open()
    with within_memory():
        passages = read_passages(source, target, reading, Aligning(runtime))
        texts, _ = read_texts(corpus_name(source), passages, None, POOLED, host.resources, reading)
        say_languages(texts, reading.languages.wanted)
        rows = _records(glossary, [text.language for text in texts], reading.decoding(0).encoding)
        texts[0].add(index_arrays(texts[0], host))
        termbase = Termbase(name, rows)
        forbidden = forbidden_in(termbase)
        only_forbidden = forbidden and all(status(row) or not row["target"] for row in rows)
        findings = find_faults(texts, {} if only_forbidden else translations_of(termbase), forbidden, host, backend)
        return Listed(findings, Layout(Finding._fields))


@public()
def markup(
    lines: Iterable[str],
    glossary: AnyGlossary,
    *,
    top: int = Marking.top,
    min_score: float = Marking.min_score,
    exact: bool = Marking.exact,
    src_lang: str | None = None,
    tgt_lang: str | None = None,
    encoding: str | None = None,
) -> Lines:
    """Each line as JSON, with the terms of a glossary that it holds. `Model.markup` does the same from a model."""
    from ..mt.prompts import annotated

    Marking(top=top, min_score=min_score)
    languages = [from_flag("--src-lang", src_lang), from_flag("--tgt-lang", tgt_lang)]
    given, records = Strings(lines, "the lines", languages[0]), _records(glossary, languages, encoding)
    scores = {(record["source"], record["target"]): record.get("score", 1.0) for record in meant(reversed(records))}
    name = os.fspath(glossary) if isinstance(glossary, str | os.PathLike) else "the glossary"
    offers = {
        source: [
            {"target": target, "score": scores[source, target]}
            for target in targets
            if scores[source, target] >= min_score
        ][:top]
        for source, targets in translations_of(Termbase(name, records)).items()
    }
    return Lines.of(annotated(given, offers, lambda _: offers, languages[0], Runtime("cpu").open(), exact))
