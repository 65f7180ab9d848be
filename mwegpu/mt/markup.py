"""Marking expressions in new text with their translations, for the Moses decoder (Bai et al. 2009, section 4)."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

from ..expressions.examples import context_words
from ..expressions.translator import Translator
from ..formats.write import moses
from ..formats.write.rows import python_rows
from ..words.matching.lines import find_spelled

Options = list[tuple[str, float]]
_LINES = 50_000  # whose new expressions are translated together


def _options(translator: Translator, expressions: list[str]) -> Iterator[Options]:
    """Moses sets `prob` against the product of a table entry's four scores, so a translation weighs the product of its
    own four (section 4.3), and that times p(word | translation) with a function word beside it.
    """
    split, pretokenized = translator.direction.target.split, translator.direction.target.is_verbatim
    for results in translator.results(expressions):
        found: list[dict[str, float]] = []
        for rank, target, before, after, *scores in python_rows(
            {name: results.rows[name] for name in ("rank", "target", "before", "after", *moses.SCORES)}
        ):
            weight = math.prod(
                scores[-1] if math.isnan(score) else score for score in scores
            )  # NaN: only one direction
            if rank <= 1:
                found.append({})
            if not rank or " ... " in target:  # the decoder takes no gaps
                continue
            phrase = " ".join(split(target))
            variants = {phrase: 1.0}
            for pattern, words in (("{0} {1}", before.split(" ")), ("{1} {0}", after.split(" "))):
                variants |= {
                    pattern.format(word, phrase): float(p) for word, p in zip(words[::2], words[1::2], strict=False)
                }
            for variant, share in variants.items():
                found[-1][variant] = max(found[-1].get(variant, 0), weight * share)
        for weights in found:
            yield [weighted for weighted in weights.items() if moses.fits_element(weighted[0], pretokenized)]


def mark_up(translator: Translator, expressions: Iterable[str], lines: Iterable[str]) -> Iterator[str]:
    """A line for each line, tokenised and escaped. From the left, the longest expression with a translation wins."""
    source, pretokenized = translator.direction.source, translator.direction.source.is_verbatim
    translator = translator.with_settings(replace(translator.settings, exact=True))  # a decoder needs the text's forms
    translator = translator.with_extras(before=partial(context_words, side=0), after=partial(context_words, side=1))
    listed, stream, options = list(dict.fromkeys(expressions)), iter(lines), dict[str, Options]()
    while block := [source.split(line) for line in islice(stream, _LINES)]:
        starting = defaultdict[tuple[int, int], list[tuple[int, str]]](list)  # by line and token: each with its end
        for phrase, line, places in find_spelled(block, listed, source):
            if places[-1] - places[0] < len(places):  # the decoder takes no gaps
                starting[line, places[0]].append((places[-1] + 1, phrase))
        new = sorted({phrase for found in starting.values() for _, phrase in found} - options.keys())
        options |= zip(new, _options(translator, new), strict=True)
        for line, tokens in enumerate(block):
            out, at = [], 0
            while at < len(tokens):
                translated = (match for match in starting.get((line, at), ()) if options[match[1]])
                stop, expression = max(translated, default=(at + 1, ""))
                words = " ".join(tokens[at:stop])
                marked = expression and moses.element(words, options[expression], pretokenized)
                out.append(marked or moses.input_text(words, pretokenized))
                at = stop
            yield " ".join(out)
