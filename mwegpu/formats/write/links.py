"""Links as text: `i-j`, source first, from 0."""

from __future__ import annotations

import numpy as np

from mwegpu_kernels.arrays import Array, Ragged
from mwegpu_kernels.host import text
from mwegpu_kernels.host.links import positions_of


def link_text(source: Array, target: Array, offsets: Array, posteriors: Array | None = None) -> Ragged:
    columns = [text.numbers(source), text.numbers(target)]
    links = (
        text.paste(columns, ["-", ""])
        if posteriors is None
        else text.paste([*columns, text.numbers(posteriors.astype(np.float64).round(3))], ["-", ":", ""])
    )
    return text.join(links, offsets, " ")


def packed_text(links: Ragged, posteriors: Array | None = None) -> Ragged:
    return link_text(*positions_of(links.values), links.offsets, posteriors)
