from __future__ import annotations

from typing import Annotated

from typer import Argument, Option

from . import options as o

METHODS = "forward, reverse, intersection, union, grow-diag, grow-diag-final, grow-diag-final-and or posterior."


def align(
    model: o.ModelPath,
    corpus: Annotated[
        list[str] | None, Argument(metavar="[CORPUS]...", help="As for train. Default: the training corpus.")
    ] = None,
    output: o.Output = None,
    symmetrize: Annotated[str | None, Option(help=f"{METHODS} Default: the model's best.")] = None,
    threshold: Annotated[float, Option(help="posterior: the mean posterior that a link must exceed.")] = 0.5,
    posteriors: Annotated[bool, Option("--posteriors", help="Write links as i-j:posterior.")] = False,
    scores: Annotated[bool, Option("--scores", help="Add ||| and the pair's log-likelihood per word.")] = False,
    tokens: Annotated[
        bool, Option("--tokens", help="Start with the tokens that links count: source ||| target |||.")
    ] = False,
    src_lang: o.SrcLang = None,
    tgt_lang: o.TgtLang = None,
    encoding: o.Encoding = None,
    columns: o.Columns = None,
    backend: o.Backend = "auto",
    device: o.Device = None,
    threads: o.Threads = None,
    memory: o.Memory = None,
    config: o.Config = None,
    quiet: o.Quiet = False,
) -> None:
    """Write i-j word links, source first, a line per pair."""
    import numpy as np

    from mwegpu_kernels.host import text

    from ..alignment.decoding import Aligned
    from ..corpus.reader import sides
    from ..formats.links import packed_text
    from ..formats.output import open_output
    from ..formats.pairs import read_units
    from ..formats.rows import as_text, lines
    from ..formats.units import Reading
    from ..messages import progress
    from ..model import load

    loaded = load(model, backend=backend, device=device, threads=threads, memory=memory)
    loaded.name_languages(src_lang, tgt_lang)
    loaded.spare()
    texts, done = loaded.texts(), 0
    if corpus:
        units = read_units(*o.split_corpus(corpus), Reading.of(texts[0].language, texts[1].language, encoding, columns))
        blocks = ((sides(block), aligned) for block, aligned in loaded.decoder.new_text(units, symmetrize, threshold))
    else:
        blocks = ((([], []), aligned) for aligned in loaded.decoder.training_corpus(symmetrize, threshold))

    def render(sentences: tuple[list[str], list[str]], aligned: Aligned) -> bytes:
        fields = [
            packed_text(aligned.links, aligned.posteriors if posteriors else None),
            *[as_text(aligned.scores)] * scores,
        ]
        if tokens and corpus:
            fields[:0] = [
                text.encode([" ".join(own.split(line)) for line in given])
                for own, given in zip(texts, sentences, strict=True)
            ]
        elif tokens:
            fields[:0] = [own.tokenized(done, done + aligned.links.rows) for own in texts]
        rows = text.paste(fields, [*[" ||| "] * (len(fields) - 1), ""])
        return lines([rows.keep(np.repeat(~np.isnan(aligned.scores), rows.lengths()))], "")

    with (
        open_output(output) as file,
        progress("aligning", None if corpus else loaded.meta["corpus"]["pairs"], "pairs") as advance,
    ):
        for sentences, aligned in blocks:
            file.write(render(sentences, aligned))
            done += aligned.links.rows
            advance(aligned.links.rows)
