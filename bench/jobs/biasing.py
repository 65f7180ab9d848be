"""Bai et al.'s last experiment, with t5-small: the decoder is biased toward the translations that `markup` offers."""

from __future__ import annotations

import json
from collections.abc import Sequence
from statistics import mean
from typing import Any, NamedTuple

import torch

import mwegpu
from mwegpu.evaluation.references import read_references
from mwegpu.formats.read.text import lines_of
from mwegpu.language.folding import fold

from .. import t5
from ..harness import Bench, table

SETS = ("tico19-en-fr", "pydocs-en-fr", "firefox-en-de")
WEIGHTS = (1.0, 2.0, 4.0, 6.0)
TUNED_ON, TESTED_ON = 100, 300  # pairs
_BATCH = 25


class Option(NamedTuple):
    term: int  # in its sentence
    tokens: list[int]
    score: float


class Bias:
    """Adds weight * score to the next token of each translation whose term has none in the output yet: to its first
    token, and twice that to a later one, so that what is begun is finished.
    """

    def __init__(self, options: list[list[Option]], weight: float) -> None:
        self._options, self._weight, self._done = options, weight, [set[int]() for _ in options]

    def __call__(self, outputs: torch.Tensor, scores: torch.Tensor) -> torch.Tensor:
        for row, (output, options, done) in enumerate(zip(outputs.tolist(), self._options, self._done, strict=True)):
            done |= {term for term, tokens, _ in options if output[-len(tokens) :] == tokens}
            bonus: dict[int, float] = {}
            for _, tokens, score in (option for option in options if option.term not in done):
                begun = max(size for size in range(len(tokens)) if not size or output[-size:] == tokens[:size])
                bonus[tokens[begun]] = max(bonus.get(tokens[begun], 0), score * (2 if begun else 1))
            scores[row, list(bonus)] += self._weight * torch.tensor(list(bonus.values()))
        return scores


class Decoder:
    def __init__(self) -> None:
        import transformers

        self._tokenizer = transformers.AutoTokenizer.from_pretrained(t5.NAME)
        self._model = transformers.AutoModelForSeq2SeqLM.from_pretrained(t5.NAME).eval()

    def options(self, marked: dict[str, Any]) -> list[Option]:
        """Each form of each translation. One that the decoder cannot spell is left out."""
        offered = (
            Option(number, self._tokenizer.encode(form, add_special_tokens=False), translation["score"])
            for number, term in enumerate(marked["terms"])
            for translation in term["translations"]
            for form in translation["forms"]
            if "..." not in form
        )
        return [option for option in offered if option.tokens and self._tokenizer.unk_token_id not in option.tokens]

    def translate(self, prompt: str, marked: Sequence[dict[str, Any]], weight: float) -> list[str]:
        order, outputs = sorted(range(len(marked)), key=lambda at: len(marked[at]["text"])), dict[int, str]()
        for batch in (order[start : start + _BATCH] for start in range(0, len(order), _BATCH)):
            inputs = self._tokenizer([prompt + marked[at]["text"] for at in batch], return_tensors="pt", padding=True)
            bias, longest = Bias([self.options(marked[at]) for at in batch], weight), 2 * inputs["input_ids"].shape[1]
            with torch.inference_mode():
                found = self._model.generate(**inputs, num_beams=1, max_new_tokens=longest, logits_processor=[bias])
            outputs |= dict(zip(batch, self._tokenizer.batch_decode(found, skip_special_tokens=True), strict=True))
        return [outputs[at] for at in range(len(marked))]


def term_recall(outputs: Sequence[str], pairs: t5.Pairs, glossary: Sequence[Any]) -> float:
    """Of the set's own glossary terms that the source and the reference both hold, those that the output holds."""
    found = []
    for output, pair in zip(outputs, pairs, strict=True):
        source, reference, output = map(fold, (*pair, output))
        for term, targets in ((fold(term), [*map(fold, targets)]) for term, targets in glossary):
            if term in source and any(target in reference for target in targets):
                found.append(any(target in output for target in targets))
    return 100 * mean(found)


def experiment(bench: Bench, decoder: Decoder, name: str) -> list[Any]:
    folder, language = bench.data / "terms" / name, name[-2:]
    pairs = list(zip(*(lines_of(folder / f"corpus.{code}.gz") for code in ("en", language)), strict=True))
    held, training = t5.held_out([*mwegpu.pairs(pairs)], TUNED_ON + TESTED_ON, (5, 30))
    model, prompt = mwegpu.train(training, src_lang="en", tgt_lang=language), t5.PROMPTS[language]
    marked = [json.loads(line) for line in model.markup([source for source, _ in held], format="jsonl")]
    tuning, test = held[:TUNED_ON], held[TUNED_ON:]
    weight = max(WEIGHTS, key=lambda tried: t5.bleu(decoder.translate(prompt, marked[:TUNED_ON], tried), tuning))
    plain, biased = (decoder.translate(prompt, marked[TUNED_ON:], strength) for strength in (0, weight))
    scores, glossary = [t5.bleu(outputs, test) for outputs in (plain, biased)], read_references(folder / "terms.tsv")
    recalls = (term_recall(outputs, test, glossary) for outputs in (plain, biased))
    return [name, weight, *scores, scores[1] - scores[0], f"{t5.paired_bootstrap(plain, biased, test):.3f}", *recalls]


def run(bench: Bench) -> None:
    decoder = Decoder()
    rows = [experiment(bench, decoder, name) for name in SETS]
    header = ["set", "weight", "BLEU", "biased", "gain", "p", "term recall", "biased"]
    table(
        f"t5-small, greedy, on {TESTED_ON} held-out pairs",
        header,
        [*rows, ["mean", "", "", "", mean(row[4] for row in rows), "", "", ""]],
    )
