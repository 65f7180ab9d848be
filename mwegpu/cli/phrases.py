from __future__ import annotations

from typing import Annotated

from typer import Option

from . import options as o
from .align import METHODS


def phrases(
    model: o.ModelPath,
    output: o.Output = None,
    max_length: Annotated[int, Option(help="The most words on either side.")] = 7,
    min_count: Annotated[int, Option(help="Leave out rarer pairs; the scores of the others stay.")] = 1,
    symmetrize: Annotated[str | None, Option(help=f"{METHODS} Default: grow-diag-final-and.")] = None,
    links: Annotated[
        str | None, Option(metavar="FILE", help="Links for the model's corpus, instead of its own.")
    ] = None,
    backend: o.Backend = "auto",
    device: o.Device = None,
    threads: o.Threads = None,
    memory: o.Memory = None,
    config: o.Config = None,
    quiet: o.Quiet = False,
) -> None:
    """Write the phrase pairs that are consistent with the links, as a Moses phrase table."""
    from ..alignment.phrases import Extractor, held_bytes
    from ..formats.links import read_links_of
    from ..formats.output import open_output
    from ..model import load

    loaded = load(model, backend=backend, device=device, threads=threads, memory=memory)
    spare, method = (
        loaded.spare(also=held_bytes(loaded.texts())),
        symmetrize or ("grow-diag-final-and" if all(loaded.settings.flags) else None),
    )
    with open_output(output) as file:
        chosen = (
            loaded.decoder.links(method)
            if links is None
            else read_links_of(links, loaded.source.side, loaded.target.side)
        )
        extractor = Extractor(loaded.texts(), chosen, max_length, loaded.backend.resources, spare)
        del chosen
        file.writelines(extractor.table(min_count))
