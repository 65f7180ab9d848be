"""Error rates and times of the aligners, of the fast_align drop-in, and of grouping."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from mwegpu import load
from mwegpu.alignment.settings import METHODS
from mwegpu.alignment.symmetrization import symmetrize
from mwegpu.evaluation.alignment import score_links
from mwegpu.formats.read.links import parse_links
from mwegpu.formats.read.text import lines_of
from mwegpu.model import core_of
from mwegpu.mt.atools import both_directions
from mwegpu_kernels.arrays import Ragged

from ..harness import LINKED, PYTHON, Bench, measure, mwegpu, write_lines
from ..links import Linked
from ..peers import fast_align_links
from ..results import Filled, Table

TIMES = Table("times", "corpus model seconds mib peer peer_seconds peer_mib")  # ours train and align
ERRORS = Table("errors", "corpus aligner symmetrization aer")
DROP_IN = Table("drop_in", "links times_as_fast aer agreement_f1")  # on mixed
GROUPING = Table("grouping", "aer grouped_aer")  # on mixed


_PEERS = {"hmm": "eflomal", "diagonal": "fast_align-dov"}


def _times(bench: Bench, name: str) -> Iterator[list[object]]:
    for kind, tool in _PEERS.items():
        peer, (model, training) = bench.peer(tool, name)[1], bench.model(name, kind, linked=True)
        aligning = mwegpu("align", model, "-o", bench.scratch / "links")
        ours = [training.seconds + aligning.seconds, max(training.mib, aligning.mib)]
        yield [name, kind, *ours, tool, peer.seconds, peer.mib]


def _links_of_fast_align(bench: Bench, name: str, size: int) -> Ragged:
    pairs = list(islice(zip(*map(lines_of, bench.with_linked(name)), strict=True), size))
    return parse_links("fast_align", fast_align_links(bench.peer("fast_align-dov", name)[0], pairs))


def _errors(bench: Bench, name: str) -> Iterator[list[object]]:
    gold, stem = Linked(bench, name).reference, bench.peer("eflomal", name)[0]
    links = {
        kind: core_of(load(bench.model(name, kind, linked=True)[0])).decoder.cells(0, gold.rows)[0]
        for kind in ("hmm", "diagonal", "ibm1")
    }
    ways = (parse_links("eflomal", islice(lines_of(f"{stem}.{way}"), gold.rows)) for way in ("forward", "reverse"))
    for aligner, found in (*links.items(), ("eflomal", both_directions(*ways))):
        for method in METHODS:
            if (aligner, method) != ("eflomal", "posterior"):  # it gives no posteriors
                yield [name, aligner, method, score_links(symmetrize(found, method), gold)["aer"]]
    original = _links_of_fast_align(bench, name, gold.rows)
    yield [name, "fast_align-dov", "grow-diag-final-and", score_links(original, gold)["aer"]]


def _drop_in(bench: Bench, name: str) -> Iterator[list[object]]:
    """systran-align's aligner does not use the tension that it fitted, so the second row is the like for like."""
    (stem, peer), gold = bench.peer("fast_align-dov", name), Linked(bench, name).reference
    corpus, original = f"{stem}.input", _links_of_fast_align(bench, name, gold.rows)
    head, out = write_lines(bench.scratch / "head", islice(lines_of(corpus), gold.rows)), bench.scratch / "way"
    command = ("sh", "-c", 'exec "$@" > "$0"', out, *PYTHON, "mwegpu", "fast-align")
    trained, forced, seconds = [], [], 0.0
    for way in ((), ("-r",)):
        seconds += measure(*command, "-i", corpus, "-dov", "-p", bench.scratch / "params", *way).seconds
        trained.append(parse_links("fast-align", islice(lines_of(out), gold.rows)))
        measure(*command, "-i", head, "-T", 4, "-f", bench.scratch / "params", *way)
        forced.append(parse_links("fast-align", (line.split("|||")[2] for line in lines_of(out))))
    for links, ways in (("trained", trained), ("forced", forced)):
        ours = symmetrize(both_directions(*ways), "grow-diag-final-and")
        yield [links, peer.seconds / seconds, score_links(ours, gold)["aer"], score_links(ours, original)["f1"]]


def run(bench: Bench) -> Iterator[Filled]:
    yield TIMES.of(row for name in LINKED for row in _times(bench, name))
    yield ERRORS.of(row for name in LINKED for row in _errors(bench, name))
    yield DROP_IN.of(_drop_in(bench, "mixed"))
    groups = load(bench.model("mixed", linked=True)[0]).group(reference=bench.scratch / "mixed.gold")
    yield GROUPING.of([groups.error_rates or ()])
