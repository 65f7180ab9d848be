from __future__ import annotations

from typing import Annotated

from typer import Option

from ..messages import log
from . import options as o
from .align import METHODS


def group(
    model: o.ModelPath,
    output: Annotated[
        str | None, Option("--output", "-o", metavar="FILE", help="The dictionary. Default: standard output.")
    ] = None,
    links: Annotated[
        str | None, Option(metavar="FILE", help="The new links. Default: the name of -o with .links added.")
    ] = None,
    tuples: Annotated[
        str | None, Option(metavar="FILE", help="Each pair's tuples, from the union of the new links.")
    ] = None,
    reference: Annotated[
        str | None, Option(metavar="FILE", help="Links for the first pairs, to report the error rate.")
    ] = None,
    src_conllu: o.Conllu = None,
    tgt_conllu: o.Conllu = None,
    classes: Annotated[str, Option(help="Which of verb, noun and misc to group.")] = "verb,noun,misc",
    match: Annotated[str, Option(help="forms, lemmas, or backoff: forms, then lemmas.")] = "forms",
    max_length: Annotated[int, Option(help="The most words on either side.")] = 4,
    entries: Annotated[int, Option(help="The size of the dictionary.")] = 30_000,
    min_count: Annotated[int, Option(help="Least occurrences of an entry.")] = 3,
    min_prob: Annotated[float, Option(help="Least phrase probability, in both directions.")] = 0.1,
    weight: Annotated[float, Option(help="The exponent of the count in an entry's score.")] = 0.5,
    symmetrize: Annotated[str | None, Option(help=f"{METHODS} Default: the model's best.")] = None,
    backend: o.Backend = "auto",
    device: o.Device = None,
    threads: o.Threads = None,
    memory: o.Memory = None,
    config: o.Config = None,
    quiet: o.Quiet = False,
) -> None:
    """Find bilingual multiword expressions, group them, and align again (Lambert and Banchs 2006)."""
    from ..alignment import grouping, symmetrization
    from ..alignment.multiwords import Grouping
    from ..corpus.tags import Tagger
    from ..errors import check_choice
    from ..evaluation.alignment import score_links
    from ..formats.links import check_positions, packed_text, read_links, with_lines
    from ..formats.output import open_output
    from ..formats.rows import lines
    from ..formats.writers import TABLE_FORMATS, choose_format, write_rows
    from ..model import load

    settings = Grouping(
        max_length, entries, min_count, min_prob, weight, [name.strip() for name in classes.split(",")], match
    )
    loaded = load(model, backend=backend, device=device, threads=threads, memory=memory)
    method, gold = symmetrize or loaded.decoder.best_method, None
    check_choice("--symmetrize", method, symmetrization.METHODS)
    choose_format(output, None, TABLE_FORMATS)
    if reference is not None:
        gold = read_links(reference)
        gold = with_lines(reference, gold, min(gold.rows, loaded.meta["corpus"]["pairs"]), "the model's corpus")
        check_positions(reference, gold, loaded.source.side.lengths(), loaded.target.side.lengths())
    grouped = grouping.group(loaded, settings, [Tagger(src_conllu or ()), Tagger(tgt_conllu or ())])
    chosen = symmetrization.symmetrize(grouped.links, method)
    write_rows(list(grouped.dictionary), [grouped.dictionary], output)
    if links := links or (f"{output}.links" if output not in (None, "-") else None):
        with open_output(links) as file:
            file.write(lines([packed_text(chosen)], ""))
    else:
        log.warning("the new links are not written; name a file with --links")
    if tuples is not None:
        with open_output(tuples) as file:
            file.writelines(
                f"{line}\n".encode()
                for line in grouping.tuple_lines(loaded, symmetrization.symmetrize(grouped.links, "union"))
            )
    if gold is not None:
        before = symmetrization.symmetrize(loaded.decoder.cells(0, gold.rows)[0], method)
        rates = [score_links(found, gold)["aer"] for found in (before, chosen.slice(0, gold.rows))]
        log.info("alignment error rate: %.2f before grouping, %.2f after", *rates)
