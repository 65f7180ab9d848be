"""The figures of the README and the manual, made from `bench/results` alone.

A page marks where figures go:

    <!-- figures: speed.cores -->
    <!-- end of figures -->

What stands between the marks is the macro `cores` of `templates/speed.md.jinja`, and then a line that says which runs
it read. A plot is a whole file, `docs/NAME.svg`, from `templates/NAME.svg.jinja`.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from statistics import mean, median

import jinja2

from ..results import FOLDER, ROOT
from .tables import Results, number, spread

TEMPLATES = Path(__file__).parent / "templates"
BLOCK = re.compile(r"(<!-- figures: (\w+)\.(\w+) -->\n).*?(<!-- end of figures -->)", re.DOTALL)


def _environment(results: Results) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        undefined=jinja2.StrictUndefined,
        autoescape=jinja2.select_autoescape(["svg.jinja"]),
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(n=number, spread=spread, mean=mean, median=median)
    environment.globals.update(table=results.table, origins=results.origins, peer_origins=results.peer_origins)
    return environment


def pages() -> list[Path]:
    return [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def made(folder: Path = FOLDER) -> Iterator[tuple[Path, str]]:
    """Each page and plot, as it should be by the results in that folder."""
    results = Results(folder)
    environment = _environment(results)

    def filled(block: re.Match[str]) -> str:
        opening, template, macro, closing = block.groups()
        text = getattr(environment.get_template(f"{template}.md.jinja").module, macro)().strip()
        return "\n\n".join(filter(None, (opening.strip(), text, results.take_credit(), closing)))

    for page in pages():
        yield page, BLOCK.sub(filled, page.read_text("utf-8"))
    for plot in sorted(TEMPLATES.glob("*.svg.jinja")):
        yield ROOT / "docs" / plot.stem, environment.get_template(plot.name).render()
