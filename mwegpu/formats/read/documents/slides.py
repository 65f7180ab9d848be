"""PowerPoint's PPTX: each slide's title, its shapes in their order, and its notes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from ..opener import Stream, open_zip
from ..text import Decoding
from ..xml_stream import refuse_entities
from .blocks import CELL, HEADING, PARAGRAPH, Block

_RUNNING = ("FOOTER", "HEADER", "DATE", "SLIDE_NUMBER")
_TITLES = ("TITLE", "CENTER_TITLE")


def _role(shape: Any) -> str:
    return str(shape.placeholder_format.type.name) if shape.is_placeholder else ""


def _paragraphs(frame: Any, kind: int) -> Iterator[Block]:
    return (Block(paragraph.text, kind) for paragraph in frame.paragraphs)


def _blocks(shapes: Iterable[Any]) -> Iterator[Block]:
    """Not from top to bottom: a translator moves boxes to make room, but leaves their order."""
    for shape in sorted(shapes, key=lambda shape: _role(shape) not in _TITLES):
        if hasattr(shape, "shapes"):
            yield from _blocks(shape.shapes)
        elif getattr(shape, "has_table", False):
            yield from (block for cell in shape.table.iter_cells() for block in _paragraphs(cell.text_frame, CELL))
        elif shape.has_text_frame and _role(shape) not in _RUNNING:
            yield from _paragraphs(shape.text_frame, HEADING if _role(shape) in _TITLES else PARAGRAPH)


def read(stream: Stream, _decoding: Decoding) -> Iterator[Block]:
    import pptx

    with open_zip(stream) as (archive, file):
        refuse_entities(stream.name, archive)
        for slide in pptx.Presentation(file).slides:
            yield from _blocks(slide.shapes)
            if slide.has_notes_slide and (notes := slide.notes_slide.notes_text_frame) is not None:
                yield from _paragraphs(notes, PARAGRAPH)
