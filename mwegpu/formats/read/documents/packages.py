"""The zips of XML that office programs and e-books are."""

from __future__ import annotations

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ....runtime.errors import InputError, MwegpuError
from ..opener import Stream, open_member
from ..xml_stream import too_deep, within_depth


@contextmanager
def with_library(name: str, title: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (MwegpuError, MemoryError):
        raise
    except ImportError:
        raise InputError(name, f"reading {title} needs an extra; run `pip install 'mwegpu[documents]'`") from None
    except Exception as error:  # the libraries pass on whatever their parsers raise
        if isinstance(error, RecursionError) or "Excessive depth" in str(error):
            raise too_deep(name) from None
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(name, f"it is damaged, or is no plain {title} ({cause}); open it and save it again") from None


def encrypted(name: str) -> InputError:
    return InputError(name, "it is encrypted; open it with its password, and save a copy without one")


def part(stream: Stream, archive: zipfile.ZipFile, member: str) -> Any:
    """Its root element. No entity is expanded, and nothing is fetched."""
    from lxml import etree

    with open_member(stream.name, archive, member) as opened:
        parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True)
        return within_depth(stream.name, etree.fromstring(opened.whole_bytes(), parser))


def local_name(element: Any) -> str:
    """Without its namespace; empty for a comment or the like."""
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""
