from __future__ import annotations

from typing import Annotated

from typer import Argument, Option

from . import options as o


def markup(
    model: o.ModelPath,
    file: Annotated[str, Argument(metavar="FILE", help="Source text, a sentence per line. - is standard input.")],
    source: Annotated[
        str | None,
        Option("--from", metavar="FILE", help="The expressions to mark. Default: those that `discover` finds."),
    ] = None,
    output: o.Output = None,
    reverse: o.Reverse = False,
    top: o.Top = 5,
    method: o.Method = "fitted",
    min_score: o.MinScore = 0.2,
    weights: o.Weights = None,
    encoding: o.Encoding = None,
    src_lang: o.SrcLang = None,
    tgt_lang: o.TgtLang = None,
    backend: o.Backend = "auto",
    device: o.Device = None,
    threads: o.Threads = None,
    memory: o.Memory = None,
    config: o.Config = None,
    quiet: o.Quiet = False,
) -> None:
    """Mark expressions in new text with their translations, as XML input for Moses."""
    from ..formats.lists import read_expressions
    from ..formats.output import open_output
    from ..formats.text import Decoding, lines_of
    from ..model import load

    loaded = load(model, backend=backend, device=device, threads=threads, memory=memory)
    loaded.name_languages(src_lang, tgt_lang)
    decoding = Decoding(encoding, (loaded.texts(reverse)[0].language,))
    expressions = None if source is None else read_expressions(source, decoding)
    lines = loaded.markup(
        lines_of(file, decoding),
        expressions,
        top=top,
        method=method,
        reverse=reverse,
        min_score=min_score,
        weights=weights,
    )
    with open_output(output) as out:
        out.writelines(f"{line}\n".encode() for line in lines)
