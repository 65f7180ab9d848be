"""Vocabulary shortlists in t5-small's pieces: their coverage beside fast_align's, and the decoder with and without."""

from __future__ import annotations

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from mwegpu import Model, evaluate, load
from mwegpu.formats.read.text import lines_of
from mwegpu.language.subwords import Subwords

from .. import peers, t5
from ..harness import LANGUAGES, PYTHON, Bench, measure, mwegpu, write_lines
from ..results import Filled, Table

HELD_OUT, DECODED = 2000, 500  # pairs
SIZES = (200, 300, 400)  # mean tokens for a sentence
_TOPS = (2, 5, 10, 20, 50, 200)

COVERAGE = Table("coverage", f"corpus list seconds {' '.join(f'at_{size}' for size in SIZES)}")
DECODING = Table("decoding", "corpus coverage mean_size batch bleu per_second mapped_bleu mapped_per_second")


def _coverage_at_sizes(curve: list[dict[str, float]]) -> list[float]:
    sizes, shares = ([point[name] for point in curve] for name in ("mean_size", "coverage"))
    return np.interp(np.log(SIZES), np.log(sizes), shares, np.nan, np.nan).tolist()


def _of_table(path: Path, model: Model, test: t5.Pairs) -> list[float]:
    return _coverage_at_sizes([dict(evaluate.shortlist(path, test, model=model, top=top)[0]) for top in _TOPS])


def _of_map(path: Path, model: Model, test: t5.Pairs, ngrams: bool) -> list[float]:
    def point(top: int) -> dict[str, float]:
        model.table().save(path, "ctranslate2", top=top, frequent=100, ngrams=ngrams)
        return dict(evaluate.shortlist(path, test, model=model)[0])

    return _coverage_at_sizes([point(top) for top in (1, 4, 10, 25, 60)])


def coverage(bench: Bench, name: str, test: t5.Pairs, training: t5.Pairs) -> Iterator[list[object]]:
    """Both tools get the same pieces, and train both directions."""
    pieces, stem = Subwords.read(t5.pieces_file()), bench.scratch / f"pieces-{name}"
    sides = [write_lines(Path(f"{stem}.{at}"), pieces.split_lines([pair[at] for pair in training])) for at in (0, 1)]
    test = list(zip(*(pieces.split_lines([pair[at] for pair in test]) for at in (0, 1)), strict=True))
    peer = measure(*PYTHON, "bench.peers", "fast_align-dov", *sides, stem)
    seconds = mwegpu("train", *sides, "--pretokenized", "--model", "ibm1", "-o", stem).seconds
    seconds += mwegpu("table", stem, "--format", "marian", "-o", ours := Path(f"{stem}.s2t")).seconds
    model, theirs = load(stem), write_lines(Path(f"{stem}.tsv"), peers.table_lines(Path(f"{stem}.forward")))
    yield [name, "fast_align -dov", peer.seconds, *_of_table(theirs, model, test)]
    yield [name, "marian", seconds, *_of_table(ours, model, test)]
    for ngrams in (False, True):
        yield [name, "ctranslate2" if ngrams else "ctranslate2 --no-ngrams", None, *_of_map(ours, model, test, ngrams)]


def decode(bench: Bench, name: str, test: t5.Pairs, training: t5.Pairs) -> Iterator[list[object]]:
    import ctranslate2
    import transformers

    folder, model = bench.scratch / "t5", bench.scratch / f"subwords-{name}"
    if not folder.exists():
        ctranslate2.converters.TransformersConverter(t5.NAME).convert(str(folder))
    corpus = [write_lines(bench.scratch / f"raw.{at}", (pair[at] for pair in training)) for at in (0, 1)]
    mwegpu("train", *corpus, "--spm", t5.pieces_file(), "--model", "ibm1", "--direction", "forward", "-o", model)
    mwegpu("table", model, "--format", "ctranslate2", "-o", folder / "vmap.txt")
    allowed = evaluate.shortlist(folder / "vmap.txt", test, spm=t5.pieces_file())[0]
    tokenizer, prompt = transformers.AutoTokenizer.from_pretrained(t5.NAME), t5.PROMPTS[LANGUAGES[name]]
    sources = [tokenizer.convert_ids_to_tokens(tokenizer.encode(prompt + source)) for source, _ in test]
    decoder = ctranslate2.Translator(str(folder), intra_threads=1, compute_type="int8")
    for batch in (1, 16):
        row: list[object] = [name, allowed["coverage"], allowed["mean_size"], batch]
        for use_vmap in (False, True):
            began = time.process_time()
            found = decoder.translate_batch(
                sources, max_batch_size=batch, beam_size=1, max_decoding_length=128, use_vmap=use_vmap
            )
            seconds = time.process_time() - began
            outputs = [tokenizer.decode(tokenizer.convert_tokens_to_ids(result.hypotheses[0])) for result in found]
            row += [t5.bleu(outputs, test), len(test) / seconds]
        yield row


def split(bench: Bench, name: str) -> tuple[t5.Pairs, t5.Pairs]:
    foreign, english = map(lines_of, bench.published(name, tokenized=False))
    return t5.held_out(list(zip(english, foreign, strict=True)), HELD_OUT)


def run(bench: Bench) -> Iterator[Filled]:
    bench.warm()
    corpora = {name: split(bench, name) for name in ("news", "europarl")}
    yield COVERAGE.of(coverage(bench, "news", *corpora["news"]))
    yield DECODING.of(
        row for name, (test, rest) in corpora.items() for row in decode(bench, name, test[:DECODED], rest)
    )
