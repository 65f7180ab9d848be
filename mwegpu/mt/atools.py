"""What fast_align's companion atools does with link files."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from mwegpu_kernels.arrays import Ragged, concatenate, owners
from mwegpu_kernels.host.links import merged, pack, positions_of, unpack

from ..alignment.symmetrization import symmetrize
from ..evaluation.alignment import score_links
from ..formats.read.links import parse_links
from ..formats.read.text import line_blocks, lines_of
from ..formats.write.links import packed_text
from ..formats.write.rows import lines
from ..runtime.errors import InputError, SettingError, check_choice

_OF_ONE = ("convert", "display", "invert")
COMMANDS = (*_OF_ONE, "fmeasure", "grow-diag", "grow-diag-final", "grow-diag-final-and", "intersect", "union")


def both_directions(forward: Ragged, reverse: Ragged) -> Ragged:
    """The union, with the flags of `mwegpu_kernels.host.links`."""
    links = [pack(*positions_of(forward.values), forward_best=1), pack(*positions_of(reverse.values), reverse_best=1)]
    return merged(
        np.concatenate([owners(forward.offsets), owners(reverse.offsets)]),
        np.concatenate(links),
        forward.rows,
    )


def _pairs(first: str, second: str) -> Iterator[tuple[Ragged, Ragged]]:
    """If both are standard input, their lines alternate there."""
    done, held = 0, list[str]()
    others = iter(()) if first == second == "-" else lines_of(second)
    for block in line_blocks(first):
        if first == second == "-":
            held += block
            whole = len(held) // 2 * 2
            block, partners, held = held[:whole:2], held[1:whole:2], held[whole:]
        else:
            partners = [line for _, line in zip(block, others, strict=False)]
        if len(partners) < len(block):
            raise InputError(
                second,
                f"it ends here, but {first} goes on; both need one line for each pair",
                done + len(partners) + 1,
            )
        yield parse_links(first, block, done + 1), parse_links(second, partners, done + 1)
        done += len(block)
    if held or any(line.strip() for line in others):
        raise InputError(first, f"it ends here, but {second} goes on; both need one line for each pair", done + 1)


def _display(links: Ragged) -> Iterator[str]:
    for row in range(links.rows):
        cells = unpack(links.row(row))
        grid = np.full((cells.source.max(initial=0) + 1, cells.target.max(initial=0) + 1), ".")
        grid[cells.source, cells.target] = "*"
        ruler = " " + "".join(str(j % 10) for j in range(grid.shape[1])) + "\n"
        yield ruler
        yield from (f"{i % 10}{''.join(line)}{i % 10}\n" for i, line in enumerate(grid))
        yield ruler + "\n"
        yield packed_text(links.slice(row, row + 1)).values.tobytes().decode() + "\n"


def run(command: str, first: str, second: str | None) -> Iterator[bytes]:
    check_choice("-c", command, COMMANDS)
    if (second is None) != (command in _OF_ONE):
        raise SettingError(f"-c {command} takes {'one file, so leave out' if second else 'two files, so add'} -j")
    if second is None:
        done = 0
        for block in line_blocks(first):
            links, done = parse_links(first, block, done + 1), done + len(block)
            if command == "invert":
                source, target = positions_of(links.values)
                links = merged(owners(links.offsets), pack(target, source), links.rows)
            yield ("".join(_display(links)).encode() if command == "display" else lines([packed_text(links)], ""))
    elif command == "fmeasure":
        empty = parse_links("", [])
        found, reference = map(concatenate, zip(*_pairs(first, second), (empty, empty), strict=True))
        scores = score_links(found, reference)
        yield "".join(
            f"{name}: {scores[key] / 100:g}\n" for name, key in zip("PRF", ("precision", "recall", "f1"), strict=True)
        ).encode()
    else:
        yield from (
            lines([packed_text(symmetrize(both_directions(*pair), command))], "") for pair in _pairs(first, second)
        )
