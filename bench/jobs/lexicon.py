"""Local Bests, the noise filter, context, merging, coverage, gender and idioms on real data."""

from __future__ import annotations

import random
from collections import Counter, defaultdict
from itertools import islice

import numpy as np

import mwegpu
from mwegpu import lexicon
from mwegpu.evaluation.idioms import score_idioms
from mwegpu.formats.read.conllu import read_sentences
from mwegpu.formats.read.glossaries.lexicons import Entry, read_glossary, read_lexicon
from mwegpu.formats.read.text import lines_of
from mwegpu.lexicon import noise

from .. import harness
from ..harness import Bench, table, write_lines

_HELD_OUT = 15_000

_TATOEBA, _JUDGED = (40_000, 62_000), 200  # its lines in `mixed`; entries of a level


def units(bench: Bench) -> None:
    """As section 3.2 of Chen and Du: English to Chinese, on short everyday sentences. Recall is the share of the words
    that have an entry. Precision is for a reader to judge, so each level's sample is printed.
    """
    folder, training = bench.model("mixed")
    harness.mwegpu("lexicon", "units", bench.scratch / "warm", "-o", bench.scratch / "units.tsv")
    cost = harness.mwegpu("lexicon", "units", folder, "-o", bench.scratch / "units.tsv")
    chinese, english = (list(islice(lines_of(path), *_TATOEBA)) for path in bench.published("mixed"))
    model = mwegpu.train(english, chinese, pretokenized=True, model="ibm1")
    found, rows = lexicon.units(model), []
    for level in range(1, 5):
        entries = [f"{row['source']}:{row['target'].replace(' ', '')}" for row in found if row["level"] == level]
        words = {row["source"] for row in found if row["level"] == level}
        sample = random.Random(0).sample(entries, _JUDGED)
        rows.append([level, len(entries), 100 * len(words) / (model.source.side.size - 1), " ".join(sample)])
    table(f"lexicon units on mixed: {cost}; default train: {training}", ["level", "entries", "recall", "sample"], rows)


def noise_filter(bench: Bench) -> None:
    """The top 3 of dictionary words, labelled by the dictionary; five folds that share no source word."""
    from sklearn.model_selection import GroupKFold, cross_val_predict

    rows = []
    for name, dictionary in (("europarl", "freedict-fr-en"), ("mixed", "cedict-zh-en")):
        model = mwegpu.load(bench.model(name)[0])
        known = {
            word: {target.lower() for target in targets}
            for word, targets in read_glossary(bench.data / "dict" / f"{dictionary}.tsv.gz").items()
        }
        words = [word for word in known if word in model.source.ids and model.source.counts[model.source.ids[word]] > 1]
        entries = [
            Entry(row.source, row.target, row.score)
            for found in model.translate_many(words[:: len(words) // 2500])
            for row in found
        ]
        right = np.array([entry.target in known[entry.source] for entry in entries])
        groups = [entry.source for entry in entries]
        forest = cross_val_predict(
            noise.forest(2),
            noise.entry_features(model, entries),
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
            rows.append([name, len(entries), f"{recall:.0%}", *wrong, f"{1 - wrong[1] / wrong[0]:.0%}"])
    table(
        "lexicon filter: wrong entries kept at equal recall",
        ["corpus", "entries", "recall", "ranker's score", "forest", "fewer by"],
        rows,
    )


def context_cases(bench: Bench) -> tuple[mwegpu.Model, list[tuple[str, str, str]]]:
    """Words whose second, different translation has a fifth of their occurrences, in pairs kept out of training."""
    pairs = list(zip(*map(lines_of, bench.published("europarl")), strict=True))
    model = mwegpu.train(pairs[-120_000:-_HELD_OUT], pretokenized=True, src_lang="fr", tgt_lang="en")
    words = [
        word
        for word, count, kind in zip(model.source.vocabulary, model.source.counts, model.source.classes, strict=True)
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


def context(bench: Bench) -> None:
    model, cases = context_cases(bench)
    hits = [
        sum(
            model.translate(word, 1, context=sentence if use else None)[0].target == used
            for word, sentence, used in cases
        )
        for use in (False, True)
    ]
    table(
        "--context: the first answer is the translation used",
        ["held-out cases", "words", "without", "with"],
        [[len(cases), len({case[0] for case in cases}), *(100 * right / len(cases) for right in hits)]],
    )


def merge_and_cover(bench: Bench) -> None:
    model, text = mwegpu.load(bench.model("europarl")[0]), bench.data / "treebanks" / "fr_pud.conllu.gz"
    lexicons = {"FreeDict": read_lexicon(bench.data / "dict" / "freedict-fr-en.tsv.gz")}
    lexicons["europarl"] = [
        Entry(row.source, row.target, row.score)
        for found in model.translate_many(model.source.vocabulary[1:], 1, min_score=0.7)
        for row in found
    ]
    merged, conflicts = lexicon.merge(lexicons)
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
    table(
        f"lexicon merge ({len({row.source for row in conflicts}):,} terms in conflict) and coverage of fr_pud",
        ["lexicon", "entries", "tokens", "types"],
        rows,
    )


def gender(bench: Bench) -> None:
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
    for name, texts in (("French treebanks", files), ("60,000 plain europarl lines", [plain])):
        found = [row for row in lexicon.gender(texts, "fr") if row.noun in seen and row.gender]
        rows.append(
            [
                name,
                len(seen),
                100 * len(found) / len(seen),
                100 * sum(row.gender == seen[row.noun].most_common(1)[0][0] for row in found) / len(found),
            ]
        )
    table("lexicon gender", ["input", "nouns", "predicted", "right"], rows)


def idioms(bench: Bench) -> None:
    """The system translates word for word with the Model 1 table: weak, but at hand."""
    model, (sources, targets) = (
        mwegpu.load(bench.model("europarl")[0]),
        (list(lines_of(path))[:10_000] for path in bench.published("europarl")),
    )
    words, best = model.table(), {}
    for number, word in enumerate(model.source.vocabulary):
        row = slice(words.offsets[number], words.offsets[number + 1])
        best[word] = model.target.vocabulary[words.words[row][words.probs[row].argmax()]]
    outputs = [" ".join(best[word] for word in line.split(" ") if word) for line in sources]
    rows = score_idioms(sources, outputs, targets, read_glossary(bench.gold("europarl")))[:2]
    table(
        "evaluate idioms: word-for-word output, 10,000 europarl lines",
        list(rows[0])[:-1],
        [list(row.values())[:-1] for row in rows],
    )


def run(bench: Bench) -> None:
    for part in (units, noise_filter, context, merge_and_cover, gender, idioms):
        part(bench)
