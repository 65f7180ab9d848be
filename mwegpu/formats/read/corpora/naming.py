"""What a file's path says of its language, and which files differ in nothing else."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import PurePosixPath

from ....runtime.paths import PACKED_SUFFIXES
from ..languages import as_code, identify

Naming = tuple[str, str | None]  # the path without the language, and the language

_ANDROID = re.compile(r"values-(?:b\+([\w+]+)|([a-z]{2,3})(?:-r([A-Z]{2}))?)(-.*)?")
_OLD_CODES = {"iw": "he", "in": "id", "ji": "yi"}  # of Java and Android
_DEFAULTS = ("base", "default", "templates")


@cache
def _language(part: str, names: bool = True) -> str | None:
    part = _OLD_CODES.get(part, part)
    if code := as_code(part.replace("@latin", "-latn")):
        return code
    return identify(part) if names and part.isalpha() and len(part) > 3 else None


def _of_folder(folder: str) -> Naming | None:
    if android := _ANDROID.fullmatch(folder):
        tag = (
            android[1].replace("+", "-")
            if android[1]
            else "-".join(filter(None, [_OLD_CODES.get(android[2], android[2]), android[3]]))
        )
        return ("values" + (android[4] or ""), code) if (code := as_code(tag)) else None
    bare = folder.removesuffix(".lproj")
    if bare.lower() in _DEFAULTS:
        return "*", None
    return ("*", code) if (code := _language(bare)) else None


def _of_file(name: str, is_text: bool) -> Iterator[Naming]:
    """`de.json`, `messages_pt_BR.properties` and `film.English.srt`; and of text, `news.fr` and `news_fr.txt`."""
    path = PurePosixPath(name)
    path = PurePosixPath(path.stem) if path.suffix.lower() in PACKED_SUFFIXES else path
    if is_text and path.suffix.lower() != ".txt":
        yield from [(path.stem, code)] if (code := as_code(path.suffix[1:])) else []
        return
    suffix = "" if is_text else path.suffix.lower()
    for cut in [-1, *(separator.start() for separator in re.finditer("[._-]", path.stem))]:
        if code := _language(path.stem[cut + 1 :], cut < 0 or path.stem[cut] == "."):
            yield path.stem[: max(cut, 0)] + suffix, code
    if not is_text:
        yield path.stem + suffix, None


def _readings(path: str, is_text: bool) -> list[Naming]:
    *folders, name = path.split("/")
    found: list[Naming] = [("/".join([*folders, stem]), code) for stem, code in _of_file(name, is_text)]
    for at, folder in reversed(list(enumerate(folders))):
        if naming := _of_folder(folder):
            stems = [name, *(stem for stem, code in _of_file(name, is_text=False) if code and code == naming[1])]
            found.append(("/".join([*folders[:at], naming[0], *folders[at + 1 :], stems[-1]]), naming[1]))
    return found or [(path, None)]


def name_all(paths: Sequence[tuple[str, bool]]) -> list[Naming]:
    """paths: each with whether it is plain text. Where a path can be read in several ways, as `de/user_id.json` can,
    the way is taken that puts it beside the most other languages.
    """
    readings = [_readings(*path) for path in paths]
    sizes = Counter(stem for stem, _ in {reading for found in readings for reading in found})
    return [max(found, key=lambda reading: (sizes[reading[0]], reading[1] is not None)) for found in readings]
