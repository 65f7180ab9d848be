"""Error rates and times of the aligners, of the fast_align drop-in, and of grouping."""

from __future__ import annotations

from itertools import islice

from mwegpu import load
from mwegpu.alignment.settings import METHODS
from mwegpu.alignment.symmetrization import symmetrize
from mwegpu.evaluation.alignment import score_links
from mwegpu.formats.read.links import parse_links
from mwegpu.formats.read.text import lines_of
from mwegpu.mt.atools import both_directions
from mwegpu_kernels.arrays import Ragged

from ..harness import LINKED, PYTHON, Bench, against, measure, mwegpu, table, write_lines
from ..links import Linked
from ..peers import fast_align_links


def _rates(links: Ragged, gold: Ragged, methods: tuple[str, ...] = METHODS) -> list[object]:
    return [score_links(symmetrize(links, method), gold)["aer"] if method in methods else "" for method in METHODS]


def run(bench: Bench) -> None:
    for name in LINKED:
        gold, rows, times = Linked(bench, name).reference, [], []
        (eflomal, slow), (fast, slower) = bench.peer("eflomal", name), bench.peer("fast_align-dov", name)
        for kind, peer in (("hmm", slow), ("diagonal", slower)):
            model, training = bench.model(name, kind, linked=True)
            aligning = mwegpu("align", model, "-o", bench.scratch / "links")
            times.append(
                [
                    kind,
                    *against(
                        training._replace(
                            seconds=training.seconds + aligning.seconds,
                            peak=max(training.peak, aligning.peak),
                        ),
                        peer,
                    ),
                ]
            )
            rows.append([kind, *_rates(load(model).decoder.cells(0, gold.rows)[0], gold)])
        rows.append(
            ["ibm1", *_rates(load(bench.model(name, "ibm1", linked=True)[0]).decoder.cells(0, gold.rows)[0], gold)]
        )
        theirs = both_directions(
            *(parse_links("eflomal", islice(lines_of(f"{eflomal}.{way}"), gold.rows)) for way in ("forward", "reverse"))
        )
        pairs = list(islice(zip(*map(lines_of, bench.with_linked(name)), strict=True), gold.rows))
        original = parse_links("fast_align", fast_align_links(fast, pairs))
        rows += [
            ["eflomal", *_rates(theirs, gold, METHODS[:-1])],
            ["fast_align -dov", *[""] * 6, score_links(original, gold)["aer"], ""],
        ]
        table(
            f"{name}: train and align. eflomal, the peer of hmm: {slow}. fast_align -dov, of diagonal: {slower}",
            ["model", "cost", "faster by", "memory ratio"],
            times,
        )
        table(f"{name}: alignment error rate", ["aligner", *METHODS], rows)
        if name == "mixed":
            _drop_in(bench, f"{fast}.input", original, gold, slower.seconds)
            grouped = mwegpu(
                "group",
                bench.model(name, linked=True)[0],
                "-o",
                bench.scratch / "groups.tsv",
                "--reference",
                bench.scratch / f"{name}.gold",
            )
            rates = next(line for line in grouped.log.splitlines() if "error rate" in line)
            print(f"\nmixed, group ({grouped}): {rates}")


def _drop_in(bench: Bench, corpus: str, original: Ragged, gold: Ragged, peer_seconds: float) -> None:
    """systran-align's aligner does not use the tension that it fitted, so the second row is the like for like."""
    head, out = write_lines(bench.scratch / "head", islice(lines_of(corpus), gold.rows)), bench.scratch / "way"
    command = ("sh", "-c", 'exec "$@" > "$0"', out, *PYTHON, "mwegpu", "fast-align")
    trained, forced, seconds = [], [], 0.0
    for way in ((), ("-r",)):
        seconds += measure(*command, "-i", corpus, "-dov", "-p", bench.scratch / "params", *way).seconds
        trained.append(parse_links("fast-align", islice(lines_of(out), gold.rows)))
        measure(*command, "-i", head, "-T", 4, "-f", bench.scratch / "params", *way)
        forced.append(parse_links("fast-align", (line.split("|||")[2] for line in lines_of(out))))
    rows = []
    for name, ways in (("the last pass of training", trained), ("-f with -T 4", forced)):
        ours = symmetrize(both_directions(*ways), "grow-diag-final-and")
        rows.append([name, score_links(ours, gold)["aer"], score_links(ours, original)["f1"]])
    table(
        f"mixed: mwegpu fast-align -dov -p, {peer_seconds / seconds:.1f} times as fast",
        ["links of", "error rate", "agreement with systran-align's, F1"],
        rows,
    )
