"""Corpora of several parts: folders, zips, and lists of files."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain
from pathlib import Path, PurePosixPath

from ....runtime import limits
from ....runtime.errors import InputError
from ....runtime.messages import listed, log, progress
from ....runtime.paths import StrPath, plain_name
from ..documents.blocks import Document
from ..documents.formats import DOCUMENTS
from ..opener import Stream, open_member, open_stream, open_zip
from ..passages import Break
from ..tables import xlsx
from ..tables.workbooks import read_workbook
from ..units import WHOLE, NoPairs, Passage, Reading, Unit, read_each
from .formats import TABLE, TEXT, ZIP, is_structured, sniff
from .members import BOTH, KEY, LINES, SENTENCES, Member, Opener, is_document, read_alone, read_document, read_together
from .naming import name_all
from .selection import plan
from .shares import shards
from .unread import Unread, UnreadDocument

_NO_CORPUS = re.compile(
    r"(readme|licen[cs]e|copying|info|citation|makefile|changelog|requirements|cmakelists)(\..*)?|.*\.(ids|scores|rst|"
    r"py[ci]?|[ch](pp|xx)?|cc|java|go|rs|rb|sh|jsx?|css|scss|lock|gradle|swift|kt|vue|png|jpe?g|gif|ico|svg|ttf|woff2?|jar)"
)
_NO_FOLDER = re.compile(r"\..*|__MACOSX|~\$.*|node_modules|__pycache__|site-packages")

Item = Unit | Passage | Document
Job = tuple[Member, ...]  # a file alone, or a source and its target


def read_stream(stream: Stream, reading: Reading, depth: int = 0) -> Iterator[Item]:
    """One file of any format. depth: in archives."""
    kind = sniff(stream)
    if is_document(stream, kind, reading):
        return iter([read_document(stream, kind, reading, stream.name, os.path.basename(stream.name))])
    return _read_zip(stream, reading, depth) if kind == ZIP else read_alone(stream, kind, reading)


def read_folder(path: StrPath, reading: Reading, only: Sequence[str] = ()) -> Iterator[Item]:
    """only: some of the folders below it, if its path is absolute."""
    files = []
    for folder, inner, names in (
        step for top in [*map(os.path.abspath, only)] or [os.fspath(path)] for step in os.walk(top)
    ):
        inner[:] = [name for name in inner if not _NO_FOLDER.fullmatch(name)]
        files += [file for name in names if (file := Path(folder, name)).is_file()]
    openers: dict[str, Opener] = {
        file.relative_to(path).as_posix(): partial(open_stream, file) for file in sorted(files)
    }
    return _read_found(os.fspath(path), openers, reading, 0)


def _read_zip(stream: Stream, reading: Reading, depth: int) -> Iterator[Item]:
    if depth >= limits.ARCHIVE_DEPTH:
        raise InputError(stream.name, f"zips are nested deeper than the limit of {limits.ARCHIVE_DEPTH}; unpack them")
    with open_zip(stream) as (archive, file):
        if xlsx.is_workbook(archive):
            reading.note(stream, "Excel workbook")
            yield from read_workbook(stream.name, xlsx.read_sheets(stream.name, archive, file), reading)
            return
        if "content.xml" in archive.namelist():
            raise NoPairs(stream.name, "it is an OpenDocument file, but no text; save its table as .xlsx or CSV")
        names = sorted(item.filename for item in archive.infolist() if not item.is_dir())
        openers: dict[str, Opener] = {name: partial(open_member, stream.name, archive, name) for name in names}
        yield from _read_found(stream.name, openers, reading, depth + 1)


def _say_passed_over(name: str, paths: Sequence[str], why: str = "") -> None:
    if paths:
        log.info("%s: passed over %s%s", name, listed(paths), why)


def _surveyed(
    openers: Mapping[str, Opener], reading: Reading, others: list[str], unread: list[Unread]
) -> Iterator[Member]:
    """A template, and a compiled catalogue beside its source, add nothing."""
    for path, opener in openers.items():
        if any(map(_NO_FOLDER.fullmatch, PurePosixPath(path).parts)):
            continue
        compiled = path.endswith(".mo") and path.removesuffix(".mo") + ".po" in openers
        is_other = _NO_CORPUS.fullmatch(plain_name(path)) and not path.lower().endswith(DOCUMENTS["markdown"].suffixes)
        if is_other or compiled or path.endswith(".pot"):
            others.append(path)
            continue
        member = Member(path, opener)
        try:
            member.survey(reading)
        except Unread as error:
            others.append(path)
            unread.append(error)
        else:
            yield member


def _is_stray(member: Member, in_project: bool) -> bool:
    """Whether a file that stands alone is, if it shows no pairs, no more than another file of the folder."""
    if member.pairing == BOTH:
        return in_project and member.kind in (TABLE, ZIP)
    return in_project or (member.kind != TABLE and not member.path.endswith(".txt"))


def _in_shards(
    read: Callable[[Job], Iterator[Item]], jobs: Sequence[Job], folder: str, reading: Reading
) -> Iterator[Iterator[Item]]:
    """The reading of each of this rank's jobs. No passage goes on from one shard into the next."""
    files = ([Path(folder, member.path) for member in job] for job in jobs)
    sizes = [sum(file.stat().st_size for file in of_job if file.is_file()) for of_job in files]
    for number, shard in enumerate(shards(jobs, sizes, reading.share)):
        if number:
            yield iter([Break()])
        yield from map(read, shard)


def _read_documents(
    name: str, members: Sequence[Member], refusals: Sequence[Unread], reading: Reading
) -> Iterator[Document]:
    """One that cannot be read is named, and the others are still read."""
    faults: list[InputError] = [refusal for refusal in refusals if isinstance(refusal, UnreadDocument)]
    with progress("reading documents", len(members), "files") as advance:
        for member in members:
            try:
                with member.open() as stream:
                    yield read_document(stream, member.kind, reading, name, member.path)
            except InputError as error:
                faults.append(error)
            advance(1)
    for fault in faults:
        log.warning("passed over %s", fault)


def _read_found(name: str, openers: Mapping[str, Opener], reading: Reading, depth: int) -> Iterator[Item]:
    """Files that nobody named: those of other languages, and those that are no corpus, are passed over. So are
    documents, such as a project's README, where there are aligned pairs.
    """
    others, refusals = list[str](), list[Unread]()
    found = reading.share != WHOLE and not depth  # the ranks have all seen the corpus's first pairs
    members = list(_surveyed(openers, reading, others, refusals))
    documents = [member for member in members if member.pairing == SENTENCES]
    members = [member for member in members if member.pairing != SENTENCES]
    has_documents = len(documents) > 1 or any(
        not _NO_CORPUS.fullmatch(plain_name(document.path)) for document in documents
    )
    jobs, left = plan(name, members, reading)
    in_project = any(is_structured(job[0].kind) and (len(job) > 1 or job[0].kind in ("po", "mo", "qt")) for job in jobs)
    strays: list[InputError] = []

    def read(job: Job) -> Iterator[Item]:
        first = job[0]
        if len(job) > 1 or not _is_stray(first, in_project):
            yield from _read_job(job, reading, depth)
            return
        parts, started = len(reading.parts), False
        try:
            if first.pairing == LINES and (in_project or (first.kind == TEXT and first.language)):
                raise NoPairs(f"{name}/{first.path}", "it has no other language beside it; add that file")
            for unit in _read_job(job, reading, depth, in_project):
                started = True
                yield unit
        except InputError as error:
            if started:
                raise
            del reading.parts[parts:]
            others.append(first.path)
            strays.append(error)

    for item in read_each(map(read, jobs) if depth else _in_shards(read, jobs, name, reading), found):
        found = True
        yield item
    if has_documents and (reading.unaligned or not found):
        yield from _read_documents(name, documents, refusals, reading)
    elif not found and (strays or refusals):
        raise [*strays, *refusals][0]
    else:
        _say_passed_over(
            name,
            [document.path for document in documents],
            "; with --unaligned, documents are read too" * has_documents,
        )
    _say_passed_over(name, [member.path for member in left], ", of other languages")
    _say_passed_over(name, sorted(others))


def _read_job(job: Job, reading: Reading, depth: int, need_header: bool = False) -> Iterator[Item]:
    if len(job) > 1:
        tags = job[0].language, job[1].language
        sides = reading.languages.sides(tags, tags[0]) if all(tags) else (0, 1)  # as the parts before it have them
        yield from read_together(job[sides[0]], job[sides[1]], reading) if sides else ()
        return
    with job[0].open() as stream:
        if job[0].kind == ZIP:
            yield from _read_zip(stream, reading, depth)
        else:
            yield from read_alone(stream, TEXT if need_header and job[0].kind == TABLE else job[0].kind, reading)


def read_named(members: Sequence[Member], reading: Reading) -> Iterator[Item]:
    """Files that the user named. Two that hold one language each are the source and the target, in that order."""
    for file in members:
        file.survey(reading)
    documents = [member for member in members if member.pairing == SENTENCES]
    if len(documents) == 1 and len(members) == 2:  # its translation may be plain text
        documents = [member for member in members if member.pairing in (SENTENCES, LINES)]
    for side, file in enumerate(documents):
        with file.open() as stream:
            root, path = (file.path, PurePosixPath(file.path).name) if len(documents) == 2 else ("", file.path)
            yield read_document(stream, file.kind, reading, root, path, side if len(documents) == 2 else None)
    members = [member for member in members if member not in documents]
    codes = [code for _, code in name_all([(member.path, False) for member in members])] if len(members) == 2 else []
    if codes and all(codes) and {(member.kind, member.pairing) for member in members} == {(TABLE, KEY), (TABLE, BOTH)}:
        members[0].pairing = members[1].pairing = KEY  # the partner of a table of keys is one too, whatever its header
    if codes and all(member.pairing != BOTH for member in members):
        members[0].language, members[1].language = codes
        yield from read_together(members[0], members[1], reading)
        return
    jobs, left = plan("the files", members, reading)
    if lonely := [job[0] for job in jobs if len(job) == 1 and job[0].pairing == LINES and job[0].kind == TEXT]:
        if len(members) == 2:
            raise InputError(
                next(member.path for member in members if member not in lonely),
                "it holds both languages; give it alone",
            )
        raise InputError(
            lonely[0].path, "it has no partner; end the names of its two languages in their codes, as in a.fr and a.en"
        )
    yield from chain.from_iterable(_in_shards(lambda job: _read_job(job, reading, 0), jobs, "", reading))
    if left:
        log.warning("passed over %s, which the language flags do not pick", ", ".join(member.path for member in left))
