"""YAML, of which every value is taken as it is written: `no` is a word."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ....runtime import limits
from ....runtime.errors import InputError
from ..opener import Stream
from ..text import Decoding, whole_text
from ..units import Reading, Unit
from ..xml_stream import too_deep
from .catalogues import Catalogue
from .trees import Located, catalogue_of, read_tree


def _mapping(items: list[Any]) -> dict[str, Any]:
    return {key: value for key, value in zip(items[::2], items[1::2], strict=True) if isinstance(key, str)}


def _load(stream: Stream, decoding: Decoding) -> Any:
    """From the parser's events. An alias only repeats other text, so it is left out, and cannot multiply."""
    import yaml

    open_nodes: list[list[Any]] = [[]]
    try:
        for event in yaml.parse(whole_text(stream, decoding), getattr(yaml, "CBaseLoader", yaml.BaseLoader)):
            line = event.start_mark.line + 1 if event.start_mark else 1
            if isinstance(event, yaml.CollectionStartEvent):
                open_nodes.append([])
                if len(open_nodes) > limits.XML_DEPTH:
                    raise too_deep(stream.name, line)
            elif isinstance(event, yaml.CollectionEndEvent):
                items = open_nodes.pop()
                open_nodes[-1].append(_mapping(items) if isinstance(event, yaml.MappingEndEvent) else items)
            elif isinstance(event, yaml.NodeEvent):
                filled = isinstance(event, yaml.ScalarEvent) and (event.style or event.value not in ("~", "null"))
                open_nodes[-1].append(Located.at(event.value, line) if filled else None)  # type: ignore[attr-defined]
    except (yaml.YAMLError, UnicodeError) as error:
        mark, cause = getattr(error, "problem_mark", None), getattr(error, "problem", None) or str(error).split("\n")[0]
        raise InputError(stream.name, f"it is not valid YAML ({cause}); mend it", mark and mark.line + 1) from None
    documents = open_nodes[0]
    if len(documents) == 1:
        return documents[0]
    return {key: value for document in documents if isinstance(document, dict) for key, value in document.items()}


def messages(stream: Stream, decoding: Decoding) -> Catalogue:
    return catalogue_of(stream.name, _load(stream, decoding))


def read(stream: Stream, reading: Reading) -> Iterator[Unit]:
    return read_tree(stream.name, _load(stream, reading.decoding()), "YAML", reading)
