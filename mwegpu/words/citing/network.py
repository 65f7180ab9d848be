"""The fitted weights of the choice of form; see `mwegpu_kernels.forms`. Their file has a line for each feature."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from functools import cache
from importlib import resources
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import Array
from mwegpu_kernels.forms import OF_JOINT, OF_OPTION, OF_PLACE, Weights

# What is known of a word's place in a phrase, and of what was asked: the bits of `Phrases.situations`.
SITUATIONS = (
    "a plural is asked", "it may be a verb", "found as spelled", "first", "last", "head", "after the head", "alone",
    "after a function word", "capital", "was as wanted", "rules made it", "rules took it for a verb", "seen twice",
    "seen often",
)  # fmt: skip
LOCAL = (*OF_OPTION, *OF_PLACE, *SITUATIONS)


class FormNetwork(NamedTuple):
    names: Sequence[str]  # of an option's evidence, which is summed once, in training
    stored: Array  # [names, units]
    biases: Array
    weights: Weights

    @classmethod
    def parse(cls, text: str) -> FormNetwork:
        parts = json.loads(text)

        def rows(part: str, names: Sequence[str]) -> Array:
            return np.array([parts[part][name] for name in names], np.float32)

        biases, out, joint_out = (np.array(parts["units"][name], np.float32) for name in ("biases", "out", "joint_out"))
        names = list(parts["stored"])
        return cls(
            names, rows("stored", names), biases, Weights(rows("local", LOCAL), out, rows("joint", OF_JOINT), joint_out)
        )

    def text(self) -> str:
        parts = {
            "units": {"biases": self.biases, "out": self.weights.out, "joint_out": self.weights.joint_out}.items(),
            "stored": zip(self.names, self.stored, strict=True),
            "local": zip(LOCAL, self.weights.local, strict=True),
            "joint": zip(OF_JOINT, self.weights.joint, strict=True),
        }

        def line(name: str, values: Array) -> str:
            return f"  {json.dumps(name)}: {json.dumps([round(value, 3) for value in values.tolist()])}"

        bodies = (f' "{part}": {{\n' + ",\n".join(line(*row) for row in rows) + "\n }" for part, rows in parts.items())
        return "{\n" + ",\n".join(bodies) + "\n}\n"

    def sums(self, features: Mapping[str, Array]) -> Array:
        return np.stack([features[name] for name in self.names], 1) @ self.stored + self.biases


@cache
def shipped() -> FormNetwork:
    return FormNetwork.parse((resources.files("mwegpu") / "data" / "forms.json").read_text("utf-8"))
