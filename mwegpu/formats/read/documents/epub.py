"""EPUB: the pages of its spine, without the table of contents."""

from __future__ import annotations

import posixpath
from collections.abc import Iterator
from urllib.parse import unquote

from ....runtime.errors import InputError
from ..opener import Stream, open_member, open_zip
from ..text import Decoding
from . import html
from .blocks import Block
from .packages import part

_ENCRYPTION = "META-INF/encryption.xml"


def read(stream: Stream, decoding: Decoding) -> Iterator[Block]:
    with open_zip(stream) as (archive, _):
        path = part(stream, archive, "META-INF/container.xml").find(".//{*}rootfile").get("full-path")
        package, locked = part(stream, archive, path), set[str]()
        if _ENCRYPTION in archive.namelist():  # mostly only fonts are
            locked = {
                unquote(reference.get("URI", ""))
                for reference in part(stream, archive, _ENCRYPTION).iter("{*}CipherReference")
            }
        items = {item.get("id"): item for item in package.iter("{*}item")}
        for item in (
            items[identifier]
            for identifier in dict.fromkeys(reference.get("idref") for reference in package.iter("{*}itemref"))
        ):
            member = posixpath.normpath(posixpath.join(posixpath.dirname(path), unquote(item.get("href"))))
            if member in locked:
                raise InputError(stream.name, "it is encrypted (DRM); ask its publisher for a copy without that")
            if "html" in item.get("media-type", "") and "nav" not in item.get("properties", "").split():
                with open_member(stream.name, archive, member) as page:
                    yield from html.read(page, decoding)
