from __future__ import annotations

from typing import Annotated

from typer import Argument, Option

from ..errors import SettingError
from . import options as o


def fit(
    inputs: Annotated[
        list[str],
        Argument(
            metavar="MODEL REFERENCES...",
            help="A model, then its reference files; then perhaps more of both.",
        ),
    ],
    output: o.Output = None,
    folds: Annotated[int, Option(help="For the cross-validated accuracy that is reported; 0 for none.")] = 10,
    reverse: o.Reverse = False,
    encoding: o.Encoding = None,
    backend: o.Backend = "auto",
    device: o.Device = None,
    threads: o.Threads = None,
    memory: o.Memory = None,
    config: o.Config = None,
    quiet: o.Quiet = False,
) -> None:
    """Fit the default ranker's weights to reference translations, for `translate --weights`."""
    import os

    from ..evaluation.references import read_references
    from ..expressions import fitting
    from ..formats.output import open_output
    from ..formats.text import Decoding
    from ..model import load

    sets, model = [], None
    for path in inputs:
        if model is None or os.path.isdir(path):
            model = load(path, backend=backend, device=device, threads=threads, memory=memory)
        else:
            sets += fitting.label_both_ways(
                os.path.basename(path), model, read_references(path, Decoding(encoding)), reverse
            )
    if not sets:
        raise SettingError("there is nothing to fit; name a reference file after the model")
    weights = fitting.weights_file(sets, folds)
    with open_output(output) as file:
        file.write(weights.encode())
