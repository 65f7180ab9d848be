"""Bai et al.'s last experiment, with t5-small: the decoder is biased toward the translations that `markup` offers."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from statistics import mean
from typing import Any, NamedTuple

import torch

import mwegpu
from mwegpu.evaluation.references import read_references
from mwegpu.formats.read.text import lines_of
from mwegpu.language.folding import fold

from .. import t5
from ..harness import Bench
from ..results import Filled, Table

SCORES = Table("scores", "set pairs tuning_pairs weight bleu biased_bleu p term_recall biased_term_recall")

SETS = ("tico19-en-fr", "pydocs-en-fr", "firefox-en-de")
WEIGHTS = (2.0, 4.0, 8.0)
TUNED_ON, TESTED_ON = 100, 300  # pairs
_BATCH = 25
_BEGUN = 0.3  # counts as attention for a translation that is begun, so that it is finished


class Option(NamedTuple):
    """One form of one translation."""

    term: int  # its number in the sentence
    inputs: list[int]  # the places of the term's tokens in the encoder's input
    tokens: list[int]
    score: float


class Bias:
    """Of one sentence. It favours a term's translations while the decoder attends to the term, until one is written."""

    def __init__(self, options: list[Option]) -> None:
        self._open = options

    def bonuses(self, output: list[int], attention: list[float]) -> dict[int, float]:
        """For the tokens that may follow `output`. attention: that of this step, on each input token."""
        written = {option.term for option in self._open if output[-len(option.tokens) :] == option.tokens}
        self._open = [option for option in self._open if option.term not in written]
        bonuses: dict[int, float] = {}
        for _, inputs, tokens, score in self._open:
            begun = max(size for size in range(len(tokens)) if not size or output[-size:] == tokens[:size])
            attended = sum(attention[place] for place in inputs) + (_BEGUN if begun else 0)
            bonuses[tokens[begun]] = max(bonuses.get(tokens[begun], 0), score * attended)
        return bonuses


class Decoder:
    def __init__(self) -> None:
        import transformers

        self._tokenizer = transformers.AutoTokenizer.from_pretrained(t5.NAME)
        self._model = transformers.AutoModelForSeq2SeqLM.from_pretrained(t5.NAME, attn_implementation="eager").eval()

    def _options(self, prompt: str, marked: dict[str, Any]) -> Iterator[Option]:
        """A form with a gap, or one that the decoder cannot spell, is left out."""
        offsets = self._tokenizer(prompt + marked["text"], return_offsets_mapping=True)["offset_mapping"]
        for number, term in enumerate(marked["terms"]):
            inputs = [
                place
                for place, (left, right) in enumerate(offsets)
                if any(left - len(prompt) < end and right - len(prompt) > start for start, end in term["spans"])
            ]
            for translation in term["translations"]:
                for form in translation["forms"]:
                    tokens = self._tokenizer.encode(form, add_special_tokens=False)
                    if tokens and "..." not in form and self._tokenizer.unk_token_id not in tokens:
                        yield Option(number, inputs, tokens, translation["score"])

    @torch.inference_mode()
    def _greedy(self, prompt: str, batch: Sequence[dict[str, Any]], weight: float) -> list[list[int]]:
        inputs = self._tokenizer([prompt + marked["text"] for marked in batch], return_tensors="pt", padding=True)
        states, mask = self._model.encoder(**inputs)[0], inputs["attention_mask"]
        biases = [Bias([*self._options(prompt, marked)]) for marked in batch]
        outputs = [[self._model.config.decoder_start_token_id] for _ in batch]
        unfinished, cache = list(range(len(batch))), None
        while unfinished and len(outputs[unfinished[0]]) <= 2 * mask.shape[1]:
            step = self._model(
                encoder_outputs=(states[unfinished],),
                attention_mask=mask[unfinished],
                decoder_input_ids=torch.tensor([outputs[at][-1:] for at in unfinished]),
                past_key_values=cache,
                output_attentions=True,
            )
            upper_layers = step.cross_attentions[len(step.cross_attentions) // 2 :]
            attention = torch.cat(upper_layers, dim=1).mean(dim=1)[:, 0].tolist()  # the mean of their heads
            for at, logits, attended in zip(unfinished, step.logits[:, 0], attention, strict=True):
                bonuses = biases[at].bonuses(outputs[at], attended)
                logits[list(bonuses)] += weight * torch.tensor(list(bonuses.values()))
                outputs[at].append(int(logits.argmax()))
            rows = [row for row, at in enumerate(unfinished) if outputs[at][-1] != self._tokenizer.eos_token_id]
            cache = step.past_key_values
            if 0 < len(rows) < len(unfinished):
                cache.batch_select_indices(torch.tensor(rows))
            unfinished = [unfinished[row] for row in rows]
        return outputs

    def translate(self, prompt: str, marked: Sequence[dict[str, Any]], weight: float) -> list[str]:
        order, outputs = sorted(range(len(marked)), key=lambda at: len(marked[at]["text"])), dict[int, str]()
        for batch in (order[start : start + _BATCH] for start in range(0, len(order), _BATCH)):
            found = self._greedy(prompt, [marked[at] for at in batch], weight)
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
    return [name, len(test), len(tuning), weight, *scores, t5.paired_bootstrap(plain, biased, test), *recalls]


def run(bench: Bench) -> Iterator[Filled]:
    decoder = Decoder()
    yield SCORES.of(experiment(bench, decoder, name) for name in SETS)
