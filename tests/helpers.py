"""Small corpora, and running the program."""

import csv
import io
import random
import subprocess
import sys
from importlib import resources
from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st

from mwegpu.corpus.encoder import as_side
from mwegpu_kernels.arrays import ragged

SAMPLE = [str(resources.files("mwegpu") / "data" / "sample" / f"sample.{code}") for code in ("fr", "en")]
GERMAN = [  # model-written, with separable verbs
    ("Die Sitzung findet morgen statt.", "The meeting takes place tomorrow."),
    ("Wir fangen heute an, und er hört morgen auf.", "We start today, and he stops tomorrow."),
    ("Die Wahl kann nicht stattfinden.", "The election cannot take place."),
]
PROGRAM = [sys.executable, "-m", "mwegpu"]


class Ran(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def rows(self):
        return list(csv.DictReader(io.StringIO(self.out), delimiter="\t", quoting=csv.QUOTE_NONE))

    def refused(self, *phrases):
        """Asserts exit 2 with one message that holds the phrases."""
        assert self.code == 2 and "Traceback" not in self.err, self.err
        assert self.err.count("error:") == 1, self.err
        for phrase in phrases:
            assert str(phrase) in self.err, self.err


def spawn(*arguments, **options):
    done = subprocess.run([*PROGRAM, *map(str, arguments)], capture_output=True, encoding="utf-8", **options)
    return Ran(done.returncode, done.stdout, done.stderr)


def sample_pairs():
    sides = [
        resources.files("mwegpu").joinpath("data", "sample", f"sample.{code}").read_text("utf-8").splitlines()
        for code in ("fr", "en")
    ]
    return list(zip(*sides, strict=True))


def side(sentences, size):
    return as_side(ragged(sentences), np.ones(len(sentences), np.bool_), size)


def sentences(words=6, longest=9):
    return st.lists(st.integers(1, words), min_size=1, max_size=longest)


def id_corpora(words=6, longest=9, pairs=8):
    return st.lists(st.tuples(sentences(words, longest), sentences(words, longest)), min_size=1, max_size=pairs)


def noisy_pairs(count, seed=0, words=60):
    """Word for word translations, with some words swapped, lost or added."""
    rng, pairs = random.Random(seed), []
    for _ in range(count):
        source = [int(words ** rng.random()) for _ in range(rng.randint(2, 18))]
        target = [word if rng.random() < 0.9 else rng.randrange(words) for word in source if rng.random() < 0.95] or [1]
        at = rng.randrange(len(target))
        target[at : at + 2] = reversed(target[at : at + 2])
        pairs.append((" ".join(f"s{word}" for word in source), " ".join(f"t{word}" for word in target)))
    return pairs


def folder_bytes(path):
    return {file.name: file.read_bytes() for file in sorted(path.iterdir())}


def line(links):
    return " ".join(f"{i}-{j}" for i, j in sorted(links))


SAMPLES = resources.files("mwegpu") / "data" / "sample"


def write_inputs():
    return [
        str(SAMPLES / "triples.fr.tsv"),
        str(SAMPLES / "triples.en.tsv"),
        "--dictionary",
        str(SAMPLES / "dictionary.tsv"),
    ]


def joined_file(path, count):
    path.write_text("".join(f"{source} ||| {target}\n" for source, target in noisy_pairs(count)))
    return path


def assert_right(errors, tolerance=1e-5):
    """Of a check from `mwegpu_kernels.checks`."""
    errors = list(errors)
    assert errors and [error for error in errors if not error[1] <= tolerance] == []


def framed(pairs, times=3):
    """Each pair several times, behind a number."""
    return [(f"{k} : {source}", f"{k} : {target}") for k in range(times) for source, target in pairs]
