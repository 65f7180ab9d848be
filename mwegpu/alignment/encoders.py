"""A pretrained multilingual encoder's opinion on the links of a pair (Jalili Sabet et al. 2020; Dou and Neubig 2021).

A word is the mean of its pieces' states in layer 8. Each direction's posterior is a softmax over the cosines.
"""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from mwegpu_kernels.arrays import Ragged, offsets_of, ranges, slices
from mwegpu_kernels.backend import Backend
from mwegpu_kernels.hmm import POSTERIOR, SMALLEST_POSTERIOR

from ..runtime.errors import SettingError

# By a configuration's model type, width and vocabulary: the name of its weights in `data/`, and of the encoder.
KNOWN = {
    ("bert", 384, 250037): ("minilm", "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"),
    ("bert", 768, 119547): ("mbert", "google-bert/bert-base-multilingual-cased"),
    ("xlm-roberta", 768, 250002): ("xlmr", "FacebookAI/xlm-roberta-base"),
}
LAYER = 8
_SHARPNESS = 16.0  # by which the cosines are multiplied
_WINDOW = 510  # pieces
_WORD_PIECES = 24  # that count of one word
_TOKENS = {False: 2**11, True: 2**15}  # pieces of a batch, on the host and on a device
_PAIRS = 512  # whose states are held at once

Sentence = Sequence[str]
Window = list[list[int]]  # the pieces of each word


@contextmanager
def loading(name: str) -> Iterator[None]:
    try:
        yield
    except SettingError:
        raise
    except ImportError:
        raise SettingError(
            "--encoder needs transformers; install the `encoder` extra, or run `pip install transformers`"
        ) from None
    except Exception as error:  # the hub's client and the loaders raise many kinds
        cause = (str(error).strip().splitlines() or [type(error).__name__])[0][:200]
        raise SettingError(
            f"--encoder {name} cannot be loaded ({cause}); check the name and the network, "
            "or name a folder that holds it"
        ) from None


def _kind(name: str) -> str:
    """By its configuration alone, so that no other encoder's weights are fetched."""
    if os.path.isdir(name):
        path = Path(name, "config.json")
    else:
        from huggingface_hub import hf_hub_download

        path = Path(hf_hub_download(name, "config.json"))
    config = json.loads(path.read_bytes())
    key = tuple(config.get(key) for key in ("model_type", "hidden_size", "vocab_size"))
    if key not in KNOWN or config.get("num_hidden_layers", 0) < LAYER:
        names = ", ".join(name for _, name in KNOWN.values())
        raise SettingError(f"there are no link weights for the encoder {name}; choose one of {names}")
    return KNOWN[key][0]


def load_pretrained(name: str, backend: Backend, **options: Any) -> tuple[Any, Any]:
    """The tokeniser and the model, of Hugging Face or a folder. Its own code is never run, and only safetensors are
    read.
    """
    import torch
    import transformers

    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    torch.set_num_threads(backend.resources.threads)
    tokenizer = transformers.AutoTokenizer.from_pretrained(name, trust_remote_code=False)
    model = transformers.AutoModel.from_pretrained(name, trust_remote_code=False, use_safetensors=True, **options)
    return tokenizer, model.to(backend.device, torch.float32).eval()


class Encoder:
    def __init__(self, name: str, backend: Backend) -> None:
        with loading(name):
            self.kind = _kind(name)
            self._tokenizer, self._model = load_pretrained(
                name, backend, num_hidden_layers=LAYER, add_pooling_layer=False
            )
        self._device = self._model.device
        self._pieces: dict[str, list[int]] = {}
        self._shrunk = 1  # by which the batches are divided

    def _windows(self, sentence: Sentence) -> Iterator[Window]:
        """The pieces of each word, in runs of words that fit the window."""
        pieces = [self._pieces[word] for word in sentence]
        lengths = np.array([len(piece) for piece in pieces], np.int64)
        yield from (pieces[start:stop] for start, stop in slices(lengths, _WINDOW - _WORD_PIECES) if sentence)

    def _learn_pieces(self, sentences: Sequence[Sentence]) -> None:
        if new := list({word for sentence in sentences for word in sentence} - self._pieces.keys()):
            found, unknown = self._tokenizer(new, add_special_tokens=False)["input_ids"], [self._tokenizer.unk_token_id]
            self._pieces |= {word: pieces[:_WORD_PIECES] or unknown for word, pieces in zip(new, found, strict=True)}

    def _word_states(self, windows: Sequence[Window]) -> Any:
        """[their words, width]: the mean of each word's pieces."""
        import torch

        tokenizer, put = self._tokenizer, partial(torch.as_tensor, device=self._device)
        rows = [[tokenizer.cls_token_id, *chain.from_iterable(window), tokenizer.sep_token_id] for window in windows]
        width = max(map(len, rows))
        ids = np.array([row + [tokenizer.pad_token_id] * (width - len(row)) for row in rows])
        mask = np.arange(width) < np.array([*map(len, rows)])[:, None]
        hidden = self._model(put(ids), attention_mask=put(mask)).last_hidden_state.flatten(0, 1)

        sizes = [np.array([*map(len, window)]) for window in windows]
        firsts = np.concatenate([row * width + 1 + offsets_of(word_sizes)[:-1] for row, word_sizes in enumerate(sizes)])
        pieces, sums = np.concatenate(sizes), hidden[put(firsts)]
        for nth in range(1, pieces.max()):  # one piece of each word at a time, since atomic adds have no fixed order
            longer = np.flatnonzero(pieces > nth)
            sums[put(longer)] += hidden[put(firsts[longer] + nth)]
        return sums / put(pieces)[:, None]

    def _states(self, sentences: Sequence[Sentence]) -> Any:
        """[words, width]. Windows of like length go together."""
        import torch

        self._learn_pieces(sentences)
        windows = [window for sentence in sentences for window in self._windows(sentence)]
        words = np.array([*map(len, windows)])
        lengths = np.array([sum(map(len, window)) + 2 for window in windows])
        firsts, order = offsets_of(words), np.argsort(lengths)
        states = torch.zeros(firsts[-1], self._model.config.hidden_size, device=self._device)
        for start, stop in slices(lengths[order], _TOKENS[self._device.type != "cpu"] // self._shrunk):
            chosen = order[start:stop]
            places = torch.as_tensor(ranges(firsts[chosen], words[chosen]), device=self._device)
            states[places] = self._word_states([windows[at] for at in chosen])
        return states

    def _opinion(self, sources: Sequence[Sentence], targets: Sequence[Sentence]) -> Ragged:
        rows = [np.zeros(0, np.int64)] * len(sources)
        filled = [at for at, pair in enumerate(zip(sources, targets, strict=True)) if all(pair)]
        filled.sort(key=lambda at: len(sources[at]) + len(targets[at]))
        sizes = np.array([(len(sources[at]) + len(targets[at])) ** 2 + 2**12 for at in filled], np.int64)
        for start, stop in slices(sizes, _PAIRS * 2**12 // self._shrunk):
            sides = [[sentences[at] for at in filled[start:stop]] for sentences in (sources, targets)]
            links = compared(*(_padded(self._states(side), [*map(len, side)]) for side in sides))
            for number, at in enumerate(filled[start:stop]):
                rows[at] = links.row(number)
        return Ragged(np.concatenate([np.zeros(0, np.int64), *rows]), offsets_of(np.array([*map(len, rows)], np.int64)))

    def opinion(self, sources: Sequence[Sentence], targets: Sequence[Sentence]) -> Ragged:
        """As the aligners give their links. If memory runs out, the batches are halved from then on."""
        import torch

        from mwegpu_kernels.device.ops import full_precision, shrinking

        def shrink() -> bool:
            self._shrunk *= 2
            return self._shrunk <= max(_TOKENS.values())

        with torch.inference_mode(), full_precision(self._device):
            return shrinking("the encoder", lambda: self._opinion(sources, targets), shrink)


def _padded(states: Any, lengths: list[int]) -> tuple[Any, Any]:
    """[sentences, longest, width], and which of its words are there."""
    import torch

    padded = torch.nn.utils.rnn.pad_sequence(states.split(lengths), batch_first=True)
    return padded, torch.as_tensor(np.arange(max(lengths)) < np.array(lengths)[:, None], device=states.device)


def compared(source: tuple[Any, Any], target: tuple[Any, Any]) -> Ragged:
    """Most of a sentence's mean is taken off its words, since that is mostly its language and its topic."""
    import torch

    units = []
    for states, there in (source, target):
        mean = states.sum(1, keepdim=True) / (there.sum(1)[:, None, None] + 1)
        units.append(torch.nn.functional.normalize(states - mean, dim=2))
    there = source[1][:, :, None] & target[1][:, None]
    scores = (_SHARPNESS * units[0] @ units[1].transpose(1, 2)).masked_fill(~there, -1e4)
    parts, listed = [], torch.zeros_like(there)
    for axis in (1, 2):
        posterior, best = scores.softmax(axis), scores == scores.amax(axis, keepdim=True)
        parts.append(2 * (posterior * POSTERIOR).round().long() + best)
        listed |= there & (best | (posterior >= SMALLEST_POSTERIOR))
    pair, i, j = listed.nonzero().T
    packed = i << 48 | j << 32 | parts[0][listed] << 16 | parts[1][listed]
    return Ragged(packed.cpu().numpy(), np.searchsorted(pair.cpu().numpy(), np.arange(len(there) + 1)))
