"""What is done with a glossary once it is made."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Unpack

from ..formats.read.decisions import read_decisions
from ..formats.read.languages import from_flag
from ..formats.read.pairs import Corpus, corpus_name, read_passages
from ..formats.read.settings import Input, InputKeywords
from ..formats.read.termbases import Termbase, translations_of
from ..formats.write.results import Layout, Listed
from ..runtime.devices import Runtime, RuntimeKeywords
from ..runtime.errors import InputError, SettingError
from ..runtime.keywords import public
from ..runtime.memory import within_memory
from ..runtime.paths import StrPath

if TYPE_CHECKING:
    from ..expressions.results import Translation
    from ..terminology.checking import Finding
    from ..terminology.entries import Glossary


class CheckKeywords(InputKeywords, RuntimeKeywords, total=False):
    pass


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
    codes = [own or other for own, other in zip(codes, review.languages if review else codes, strict=True)]
    found = read_glossary(glossary, codes, encoding)
    found = reviewed(found, review, str(decisions)) if review else found
    if accepted and "decision" not in found.layout.header:
        raise SettingError("--accepted needs decisions; add --decisions FILE")
    return only_accepted(found) if accepted else found


@public(Input, Runtime)
def check(
    source: Corpus,
    target: Corpus | None = None,
    *,
    glossary: StrPath | Mapping[str, str | Iterable[str]] | Iterable[Translation],
    **options: Unpack[CheckKeywords],
) -> Listed[Finding]:
    """The pairs whose source holds a term and whose target has none of its translations.

    glossary: a file, what `extract` returned, or each term's translations.
    """
    from ..corpus.assembly import read_texts
    from ..corpus.index import index_arrays
    from ..corpus.vocabulary import POOLED
    from ..terminology.checking import Finding, find_faults
    from ..terminology.reviewing import read_glossary
    from ..training.languages import say_languages

    reading, runtime, name = Input.of(options).reading(), Runtime.of(options), "the glossary"
    if isinstance(glossary, str | os.PathLike) and (name := os.fspath(glossary)) != "-" and not os.path.exists(name):
        raise InputError(name, "no such file; check the path")
    backend, host = runtime.open(), replace(runtime, backend="cpu", device=None).open()
    with within_memory():
        passages = read_passages(source, target, reading)
        texts, _ = read_texts(corpus_name(source), passages, None, POOLED, host.resources, reading)
        say_languages(texts, reading.languages.wanted)
        if isinstance(glossary, str | os.PathLike):
            glossary = read_glossary(glossary, [own.language for own in texts], reading.decoding(0).encoding)
        if isinstance(glossary, Mapping):
            rows = [
                {"source": term, "target": one}
                for term, own in glossary.items()
                for one in ([own] if isinstance(own, str) else own)
            ]
        else:
            rows = [vars(own) for own in glossary]
        texts[0].add(index_arrays(texts[0], host))
        return Listed(find_faults(texts, translations_of(Termbase(name, rows)), host, backend), Layout(Finding._fields))
