"""A sentence encoder's opinion of beads. A span's vector is the sum of its sentences', by their lengths."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from mwegpu_kernels.arrays import Array, ranges, slices
from mwegpu_kernels.backend import Backend
from mwegpu_kernels.beads import MOST, Windows

from ..alignment.encoders import load_pretrained, loading
from ..runtime.messages import progress

_PIECES = 256  # of a sentence, that are read
_CHARACTERS = {False: 2**13, True: 2**17}  # of a batch, on the host and on a device
_ROWS = 64  # of the band, that are compared at once
_GROWTH = 0.5  # the power of its sentences by which a bead counts
_WEIGHT, _USUAL = 12.0, 0.55  # of a cosine; the share of a sentence's best one that says nothing


def _file(name: str, file: str) -> str | None:
    if os.path.isdir(name):
        return os.path.join(name, file) if os.path.exists(os.path.join(name, file)) else None
    from huggingface_hub import errors, hf_hub_download

    try:
        return str(hf_hub_download(name, file))
    except errors.EntryNotFoundError:
        return None


class SentenceEncoder:
    """A model in the layout of sentence-transformers: a transformer, a pooling, and perhaps a dense layer."""

    def __init__(self, name: str, backend: Backend) -> None:
        with loading(name):
            from safetensors.torch import load_file

            self._tokenizer, self._model = load_pretrained(name, backend)
            pooling, dense = _file(name, "1_Pooling/config.json"), _file(name, "2_Dense/model.safetensors")
            self._takes_first = bool(pooling and json.loads(Path(pooling).read_bytes()).get("pooling_mode_cls_token"))
            self._dense = load_file(dense, backend.device) if dense else None
        self._device, self._shrunk = self._model.device, 1

    def _vectors(self, sentences: list[str]) -> Any:
        batch = self._tokenizer(sentences, padding=True, truncation=True, max_length=_PIECES, return_tensors="pt")
        states, used = self._model(**batch.to(self._device)).last_hidden_state, batch["attention_mask"][:, :, None]
        vectors = states[:, 0] if self._takes_first else (states * used).sum(1) / used.sum(1)
        if self._dense:
            vectors = (vectors @ self._dense["linear.weight"].T + self._dense["linear.bias"]).tanh()
        return vectors

    def encode(self, sentences: Sequence[str]) -> Any:
        """[sentences, width], on the device. The mean goes, since it mostly tells the language."""
        import torch

        from mwegpu_kernels.device.ops import full_precision, shrinking

        lengths = np.array([*map(len, sentences)])
        order, budget = np.argsort(lengths, kind="stable"), _CHARACTERS[self._device.type != "cpu"]

        def all_batches() -> Any:
            found = []
            with progress("encoding", len(order), "sentences") as advance:
                for start, stop in slices(lengths[order], budget // self._shrunk):
                    found.append(self._vectors([sentences[at] for at in order[start:stop]]))
                    advance(stop - start)
            return torch.cat(found)[np.argsort(order)]

        def shrink() -> bool:
            self._shrunk *= 2
            return self._shrunk <= budget

        with torch.inference_mode(), full_precision(self._device):
            vectors = torch.nn.functional.normalize(shrinking("the encoder", all_batches, shrink))
            centred = vectors - vectors.sum(0) / (len(vectors) + 10)
            return torch.nn.functional.normalize(centred) * torch.as_tensor(lengths**0.5).to(vectors)[:, None]


def _spans(vectors: Any, nodes: Array) -> Any:
    """[nodes, MOST, width]: the unit vectors of the spans that end at those nodes."""
    sums = vectors[(nodes[:, None] - 1 - np.arange(MOST)).clip(0)].cumsum(1)
    return sums / sums.norm(dim=2, keepdim=True).clip(1e-6)


def likeness(source: Any, target: Any, band: Windows) -> Array:
    """See `beads.Lattice`."""
    import torch

    from mwegpu_kernels.device.ops import full_precision

    out, widths = np.empty((band.offsets[-1], MOST, MOST), np.float32), np.diff(band.offsets)
    for start in range(0, len(widths), _ROWS):
        rows = np.arange(start, min(start + _ROWS, len(widths)))
        columns = ranges(band.firsts[rows], widths[rows])
        with full_precision(source.device):
            spans = _spans(source, rows), _spans(target, np.arange(columns[0], columns[-1] + 1))
            cosines = torch.einsum("iaw,jbw->ijab", *spans)[np.repeat(rows - start, widths[rows]), columns - columns[0]]
        out[band.offsets[start] : band.offsets[rows[-1] + 1]] = cosines.cpu().numpy()
    sentences = np.arange(MOST)[:, None] + np.arange(MOST) + 2
    usual = _USUAL * np.median(np.maximum.reduceat(out[:, 0, 0], band.offsets[:-1]))
    return (_WEIGHT * (out - usual) * (sentences / 2) ** _GROWTH).astype(np.float32)
