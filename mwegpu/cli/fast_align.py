from __future__ import annotations

from typing import Annotated

from typer import Option

from . import options as o


def fast_align(
    corpus: Annotated[str, Option("-i", "--input", metavar="FILE", help="`source ||| target` lines.")],
    diagonal: Annotated[bool, Option("-d", "--favor_diagonal", help="Favour links near the diagonal.")] = False,
    optimize: Annotated[bool, Option("-o", "--optimize_tension", help="Fit the tension.")] = False,
    bayes: Annotated[bool, Option("-v", "--variational_bayes", help="Use a Dirichlet prior.")] = False,
    reverse: Annotated[bool, Option("-r", "--reverse", help="Generate the source from the target.")] = False,
    iterations: Annotated[int, Option("-I", "--iterations", help="Passes; the last only aligns.")] = 5,
    table: Annotated[
        str | None, Option("-p", "--conditional_probabilities", metavar="FILE", help="Write the table.")
    ] = None,
    force: Annotated[
        str | None,
        Option("-f", "--force_align", metavar="FILE", help="Align with this table, without training."),
    ] = None,
    scores: Annotated[bool, Option("-s", help="Add ||| and the pair's log-probability.")] = False,
    no_null: Annotated[bool, Option("-N", "--no_null_word", help="Without NULL.")] = False,
    tension: Annotated[
        float | None, Option("-T", "--diagonal_tension", help="The first tension; implies -d. Default: 4.")
    ] = None,
    multiplier: Annotated[
        float, Option("-m", "--mean_srclen_multiplier", help="Target words per source word, for -f.")
    ] = 1.0,
    alpha: Annotated[float, Option("-a", "--alpha", help="Of the Dirichlet prior.")] = 0.01,
    p0: Annotated[float, Option("-q", "--p0", help="The probability of NULL.")] = 0.08,
    beam: Annotated[
        float, Option("-t", "--beam_threshold", help="-p keeps log p >= -t * log of the row's best.")
    ] = -4.0,
    buffer: Annotated[int, Option("-b", "--thread_buffer_size", help="Accepted, and of no effect.")] = 0,
    backend: o.Backend = "auto",
    device: o.Device = None,
    threads: o.Threads = None,
    memory: o.Memory = None,
    config: o.Config = None,
    quiet: o.LongQuiet = False,
) -> None:
    """fast_align, with its flags and formats."""
    from ..alignment.fast_align import Flags, Forced, train
    from ..formats.output import open_output
    from ..formats.plain import split_joined
    from ..formats.text import line_blocks, lines_of
    from ..messages import log
    from ..runtime import Runtime

    flags = Flags(
        reverse,
        iterations,
        diagonal or tension is not None,
        optimize,
        bayes,
        alpha,
        no_null,
        p0,
        Flags.tension if tension is None else tension,
        multiplier,
        beam,
        scores,
    )
    opened = Runtime(backend, device, threads, memory).open()
    with open_output(None) as file:
        if force is None:
            file.write(train(corpus, split_joined(corpus, lines_of(corpus)), flags, opened, table))
            return
        forced, done = Forced(force, flags, opened), 0
        for block in line_blocks(corpus):
            file.write(forced.align(list(split_joined(corpus, block, done + 1))))
            file.flush()
            done += len(block)
    if forced.report.skipped:
        log.warning("%s", forced.report)
    log.info("TOTAL LOG PROB %g", forced.total)
