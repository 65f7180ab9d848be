"""Choosing links from the two directions."""

from __future__ import annotations

from mwegpu_kernels.arrays import Ragged
from mwegpu_kernels.host import symmetrize as kernels
from mwegpu_kernels.host.links import flags_of, unpack

from ..runtime.errors import SettingError, check_choice
from .settings import METHODS, Linking

_GROWING = {
    "grow-diag": kernels.NO_FINAL,
    "grow-diag-final": kernels.FINAL,
    "grow-diag-final-and": kernels.FINAL_AND,
}


def symmetrize(
    links: Ragged, method: str, directions: tuple[bool, bool] = (True, True), threshold: float = Linking.threshold
) -> Ragged:
    """`posterior` keeps a link if its mean posterior over the trained directions exceeds the threshold."""
    method = "intersection" if method == "intersect" else method
    check_choice("--symmetrize", method, METHODS)
    needed = {"forward": (0,), "reverse": (1,), "posterior": ()}.get(method, (0, 1))
    if not all(directions[side] for side in needed):
        trained = METHODS[directions[1]]
        raise SettingError(
            f"--symmetrize {method} needs a direction that this model lacks; "
            f"use {trained}, or train with --direction both"
        )
    if method in _GROWING:
        return links.keep(kernels.grow_diagonally(links, _GROWING[method]))
    if method == "posterior":
        cells = unpack(links.values)
        return links.keep(cells.forward + cells.reverse > threshold * sum(directions))
    forward, reverse = flags_of(links.values)
    return links.keep(
        {
            "forward": forward,
            "reverse": reverse,
            "intersection": forward & reverse,
            "union": forward | reverse,
        }[method]
    )
