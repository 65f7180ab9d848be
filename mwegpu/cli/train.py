from __future__ import annotations

from typing import Annotated

from typer import Option

from ..messages import log
from ..runtime import Runtime
from . import options as o


def train(
    corpus: o.Corpus,
    output: Annotated[str, Option("--output", "-o", metavar="MODEL", help="The model folder.")],
    src_lang: o.SrcLang = None,
    tgt_lang: o.TgtLang = None,
    pretokenized: o.Pretokenized = False,
    tokenizer: o.Tokenizer = None,
    encoding: o.Encoding = None,
    columns: o.Columns = None,
    model: o.Aligner = "hmm",
    direction: Annotated[
        str, Option(help="forward, reverse or both. Forward is p(target word | source word).")
    ] = "both",
    iterations: o.Iterations = 5,
    align_iterations: o.AlignIterations = None,
    resume: o.Resume = False,
    backend: o.Backend = "auto",
    device: o.Device = None,
    threads: o.Threads = None,
    memory: o.Memory = None,
    config: o.Config = None,
    quiet: o.Quiet = False,
) -> None:
    """Build a model folder from a parallel corpus."""
    from ..formats.units import Reading
    from ..model import train_on
    from ..training.distributed import joined
    from ..training.settings import Training

    settings = Training(pretokenized, tokenizer, model, direction, iterations, align_iterations)
    reading, runtime = (
        Reading.of(src_lang, tgt_lang, encoding, columns),
        Runtime(backend, device, threads, memory),
    )
    with joined(runtime) as cluster:
        if train_on(*o.split_corpus(corpus), reading, settings, runtime, output, resume, cluster):
            log.info("saved %s", output)
