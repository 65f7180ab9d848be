"""python -m bench.plots: draws the manual's two plots from the tables of docs/benchmarks.md."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

DOCS = Path(__file__).parent.parent / "docs"
_OURS, _PEER = "#1f5fa8", "#c96a1b"

Rows = list[tuple[str, float, float]]  # a label, our figure and the peer's


def _table_under(heading: str) -> list[list[str]]:
    """The cells of the first table of that section, without its header."""
    section = (DOCS / "benchmarks.md").read_text("utf-8").partition(f"\n## {heading}\n")[2]
    lines = section[section.index("\n|") :].strip().partition("\n\n")[0].splitlines()
    return [[cell.strip().replace("`", "") for cell in line.strip("|").split("|")] for line in lines[2:]]


def _times() -> Rows:
    rows = _table_under("Speed")
    return [(f"{job}\nagainst {peer}", float(ours), float(theirs)) for job, ours, peer, theirs, *_ in rows]


def _first_answers() -> Rows:
    """The table has two sets side by side."""
    sets = [cells[at : at + 3] for cells in _table_under("Terms") for at in (0, 3)]
    return sorted(((name, float(ours), float(theirs)) for name, ours, theirs in sets), key=lambda row: -row[1])


def _draw_times(axes: Any, rows: Rows) -> None:
    for column, name, colour, shift in ((1, "mwegpu", _OURS, -0.19), (2, "peer", _PEER, 0.19)):
        places = [at + shift for at in range(len(rows))]
        bars = axes.barh(places, [row[column] for row in rows], 0.36, color=colour, label=name)
        axes.bar_label(bars, fmt="%.0f", padding=3)
    axes.set_xlabel("seconds on Europarl, two cores; less is better")


def _draw_first_answers(axes: Any, rows: Rows) -> None:
    _, ours, theirs = zip(*rows, strict=True)
    axes.hlines(range(len(rows)), theirs, ours, color="0.8", zorder=1)
    axes.scatter(ours, range(len(rows)), color=_OURS, label="mwegpu")
    axes.scatter(theirs, range(len(rows)), color=_PEER, marker="s", s=22, label="eflomal's links")
    axes.set(xlim=(0, 102), xlabel="first answers that match the glossary, %; more is better")


class Plot(NamedTuple):
    rows: Callable[[], Rows]
    draw: Callable[[Any, Rows], None]
    row_height: float  # in inches
    legend_at: str


PLOTS = {
    "speed.svg": Plot(_times, _draw_times, 0.55, "upper right"),
    "accuracy.svg": Plot(_first_answers, _draw_first_answers, 0.2, "upper left"),
}


def summary(rows: Rows) -> str:
    """The figures as text. A plot holds it, so that a test can tell when the plot is out of date."""
    return re.sub(r"[^\w .;-]", " ", "; ".join(f"{label} {ours} {theirs}" for label, ours, theirs in rows))


def main() -> None:
    from matplotlib import pyplot

    pyplot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "mwegpu", "font.size": 9})
    for name, plot in PLOTS.items():
        rows = plot.rows()
        figure, axes = pyplot.subplots(figsize=(7.5, 0.8 + plot.row_height * len(rows)), layout="constrained")
        plot.draw(axes, rows)
        axes.set_yticks(range(len(rows)), [row[0] for row in rows])
        axes.set_ylim(len(rows) - 0.4, -0.6)
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(loc=plot.legend_at, frameon=False)
        figure.savefig(DOCS / name, metadata={"Description": summary(rows), "Date": None, "Creator": None})


if __name__ == "__main__":
    main()
