"""Local Bests, the noise filter, context, merging, coverage, gender and idioms on real data."""

from __future__ import annotations

import random
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import islice

import numpy as np

import mwegpu
from mwegpu import lexicon
from mwegpu.evaluation.idioms import score_idioms
from mwegpu.formats.read.conllu import read_sentences
from mwegpu.formats.read.glossaries.lexicons import Entry, read_glossary, read_lexicon
from mwegpu.formats.read.text import lines_of
from mwegpu.lexicon import noise
from mwegpu.model import core_of

from .. import harness
from ..harness import Bench, write_lines
from ..results import Filled, Table

UNITS = Table("units", "level entries recall")
CONFIRMED = Table("confirmed_units", "direction entries")  # what is listed by default
UNITS_TIME = Table("units_time", "seconds train_seconds")  # on mixed
FILTER = Table("filter", "corpus entries recall wrong_by_score wrong_by_forest fewer_percent")
CONTEXT = Table("context", "cases words without_context with_context")
COVERAGE = Table("coverage", "lexicon entries tokens types")  # of fr_pud
GENDER = Table("gender", "input nouns predicted right")
IDIOMS = Table("idioms", "sentences count bleu glossary_in_output glossary_in_reference")

_HELD_OUT = 15_000

_TATOEBA, _JUDGED = (40_000, 62_000), 200  # its lines in `mixed`; entries of a level


def _confirmed_units(model: mwegpu.Model) -> Filled:
    rows = []
    for direction, reverse in (("into Chinese", False), ("from Chinese", True)):
        entries = [f"{row['source']}:{row['target']}" for row in lexicon.units(model, reverse=reverse)]
        print(f"{direction}:", "; ".join(random.Random(0).sample(entries, min(_JUDGED, len(entries)))))
        rows.append([direction, len(entries)])
    return CONFIRMED.of(rows)


def units(bench: Bench) -> Iterator[Filled]:
    """As section 3.2 of Chen and Du: English to Chinese, on short everyday sentences. Recall is the share of the words
    that have an entry. Precision is for a reader to judge, so each level's sample is printed.
    """
    folder, training = bench.model("mixed")
    harness.mwegpu("lexicon", "units", bench.scratch / "warm", "-o", bench.scratch / "units.tsv")
    cost = harness.mwegpu("lexicon", "units", folder, "-o", bench.scratch / "units.tsv")
    chinese, english = (list(islice(lines_of(path), *_TATOEBA)) for path in bench.published("mixed"))
    model = mwegpu.train(english, chinese, pretokenized=True, model="ibm1")
    found, rows = lexicon.units(model, level=0), []
    for level in range(1, 5):
        entries = [f"{row['source']}:{row['target'].replace(' ', '')}" for row in found if row["level"] == level]
        words = {row["source"] for row in found if row["level"] == level}
        print(f"level {level}:", *random.Random(0).sample(entries, _JUDGED))
        rows.append([level, len(entries), 100 * len(words) / (core_of(model).source.side.size - 1)])
    yield UNITS.of(rows)
    yield _confirmed_units(mwegpu.train(english, chinese, pretokenized=True))
    yield UNITS_TIME.of([[cost.seconds, training.seconds]])


def noise_filter(bench: Bench) -> Filled:
    """The top 3 of dictionary words, labelled by the dictionary; five folds that share no source word."""
    from sklearn.model_selection import GroupKFold, cross_val_predict

    rows = []
    for name, dictionary in (("europarl", "freedict-fr-en"), ("mixed", "cedict-zh-en")):
        model = mwegpu.load(bench.model(name)[0])
        known = {
            word: {target.lower() for target in targets}
            for word, targets in read_glossary(bench.data / "dict" / f"{dictionary}.tsv.gz").items()
        }
        source = core_of(model).source
        words = [word for word in known if word in source.ids and source.counts[source.ids[word]] > 1]
        entries = [
            Entry(row.source, row.target, row.score)
            for found in model.translate_many(words[:: len(words) // 2500])
            for row in found
        ]
        right = np.array([entry.target in known[entry.source] for entry in entries])
        groups = [entry.source for entry in entries]
        forest = cross_val_predict(
            noise.forest(2),
            noise.entry_features(core_of(model), entries),
            right,
            groups=groups,
            cv=GroupKFold(5),
            method="predict_proba",
        )[:, 1]
        for recall in (0.7, 0.9):
            orders = [
                right[np.argsort(-scores, kind="stable")]
                for scores in (np.array([entry.score for entry in entries]), forest)
            ]
            wrong = [
                int((~order[: np.searchsorted(order.cumsum(), recall * right.sum()) + 1]).sum()) for order in orders
            ]
            rows.append([name, len(entries), round(100 * recall), *wrong, 100 * (1 - wrong[1] / wrong[0])])
    return FILTER.of(rows)


def context_cases(bench: Bench) -> tuple[mwegpu.Model, list[tuple[str, str, str]]]:
    """Words whose second, different translation has a fifth of their occurrences, in pairs kept out of training."""
    pairs = list(zip(*map(lines_of, bench.published("europarl")), strict=True))
    model = mwegpu.train(pairs[-120_000:-_HELD_OUT], pretokenized=True, src_lang="fr", tgt_lang="en")
    french = core_of(model).source
    words = [
        word
        for word, count, kind in zip(french.vocabulary, french.counts, french.classes, strict=True)
        if 50 <= count <= 2000 and not kind
    ]
    options = {}
    for found in model.translate_many(words, 3, method="links-forward"):
        frequent = [row.target for row in found if row.score >= 0.2 and " " not in row.target]
        if len({target[:4] for target in frequent}) == len(frequent) > 1:
            options[found[0].source] = frequent
    cases = []
    for source, target in pairs[-_HELD_OUT:]:
        for word in sorted(options.keys() & set(source.split())):
            if len(used := set(options[word]) & set(target.split())) == 1:
                cases.append((word, source, used.pop()))
    return model, cases[:: max(1, len(cases) // 1500)]


def context(bench: Bench) -> Filled:
    model, cases = context_cases(bench)
    hits = [
        sum(
            model.translate(word, 1, context=sentence if use else None)[0].target == used
            for word, sentence, used in cases
        )
        for use in (False, True)
    ]
    return CONTEXT.of([[len(cases), len({case[0] for case in cases}), *(100 * right / len(cases) for right in hits)]])


def merge_and_cover(bench: Bench) -> Filled:
    model, text = mwegpu.load(bench.model("europarl")[0]), bench.data / "treebanks" / "fr_pud.conllu.gz"
    lexicons = {"FreeDict": read_lexicon(bench.data / "dict" / "freedict-fr-en.tsv.gz")}
    lexicons["europarl"] = [
        Entry(row.source, row.target, row.score)
        for found in model.translate_many(core_of(model).source.vocabulary[1:], 1, min_score=0.7)
        for row in found
    ]
    merged, _ = lexicon.merge(lexicons)
    lexicons["union"] = [Entry(row.source, row.target) for row in merged]
    covered = {name: lexicon.coverage(entries, text) for name, entries in lexicons.items()}
    rows = [
        [
            name,
            len(lexicons[name]),
            100 * coverage.covered_tokens / coverage.tokens,
            100 * coverage.covered_types / coverage.types,
        ]
        for name, coverage in covered.items()
    ]
    return COVERAGE.of(rows)


def gender(bench: Bench) -> Filled:
    """Against the Gender feature, which the method does not read."""
    files = sorted((bench.data / "treebanks").glob("fr_*.conllu.gz"))
    seen: dict[str, Counter[str]] = defaultdict(Counter)
    for word in (
        word
        for file in files
        for words in read_sentences(file)
        for word in words
        if word.upos == "NOUN" and "Gender=" in word.features
    ):
        seen[word.lemma.lower()]["m" if "Gender=Masc" in word.features else "f"] += 1
    plain, rows = (
        write_lines(
            bench.scratch / "plain.fr", list(lines_of(bench.published("europarl", tokenized=False)[0]))[:60_000]
        ),
        [],
    )
    for name, texts in (("treebanks", files), ("plain text", [plain])):
        found = [row for row in lexicon.gender(texts, "fr") if row.noun in seen and row.gender]
        rows.append(
            [
                name,
                len(seen),
                100 * len(found) / len(seen),
                100 * sum(row.gender == seen[row.noun].most_common(1)[0][0] for row in found) / len(found),
            ]
        )
    return GENDER.of(rows)


def idioms(bench: Bench) -> Filled:
    """The system translates word for word with the Model 1 table: weak, but at hand."""
    model, (sources, targets) = (
        mwegpu.load(bench.model("europarl")[0]),
        (list(lines_of(path))[:10_000] for path in bench.published("europarl")),
    )
    words, best = model.table(), {}
    given, generated = words.spell()
    for number, word in enumerate(given):
        row = slice(words.offsets[number], words.offsets[number + 1])
        best[word] = generated[words.words[row][words.probs[row].argmax()]]
    outputs = [" ".join(best[word] for word in line.split(" ") if word) for line in sources]
    rows = score_idioms(sources, outputs, targets, read_glossary(bench.gold("europarl")))[:2]
    return IDIOMS.of([None if row[column] == "" else row[column] for column in IDIOMS.columns] for row in rows)


def run(bench: Bench) -> Iterator[Filled]:
    yield from units(bench)
    for part in (noise_filter, context, merge_and_cover, gender, idioms):
        yield part(bench)
