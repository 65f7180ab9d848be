"""A noun's class by the votes of the determiners seen with it (Babych et al. 2014).

In CoNLL-U the pattern is the paper's: a determiner, any adjectives and conjunctions, a singular noun. Plain
text has no tags. There the noun is the next word; in a language that capitalises nouns, the next such word
within four. A next word that another content word follows may be an adjective, so it gets half a vote.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ..formats.read.conllu import Word
from ..formats.read.text import Decoding
from ..formats.write.results import Layout, Listed
from ..language.determiners import gender_preset
from ..language.folding import clean
from ..language.function_words import stop_words
from ..language.running_text import read_words
from ..runtime.errors import SettingError
from ..runtime.flags import several
from ..runtime.keywords import public
from ..runtime.paths import StrPath
from .settings import Voting

_BETWEEN = ("ADJ", "ADV", "CCONJ", "CONJ", "NUM")
_REACH = 4


class Gender(NamedTuple):
    noun: str
    gender: str  # empty where the votes tie
    confidence: float  # its share of the votes, with half a vote added for each class
    contexts: int
    votes: str


def parse_classes(items: Iterable[str]) -> dict[str, list[str]]:
    classes = {
        name.strip(): words.replace(",", " ").split() for name, _, words in (item.partition("=") for item in items)
    }
    if len(classes) < 2 or not all(classes.values()):
        raise SettingError(
            "give two classes or more, like --class m=le,un --class f=la,une; or --src-lang nl, fr or de"
        )
    return classes


def _noun(words: Sequence[Word], at: int, capitalised: bool, functional: set[str]) -> tuple[str, float] | None:
    """The noun of the determiner at `at`, and the weight of the vote."""
    following = words[at + 1 : at + 1 + _REACH]
    if words[at].upos:
        noun = next((word for word in following if word.upos not in _BETWEEN), None)
        return (
            (noun.lemma, 1)
            if words[at].upos == "DET" and noun and noun.upos == "NOUN" and "Number=Plur" not in noun.features
            else None
        )
    for place, word in enumerate(following):
        if not word.form[0].isalpha() or (word.form if capitalised else word.form.lower()) in functional:
            return None
        if word.form[0].isupper() or not capitalised:
            after = following[place + 1].form if place + 1 < len(following) else "."
            return word.form, 1 if capitalised or not after[0].isalpha() or after.lower() in functional else 0.5
    return None


def _ranked(votes: Mapping[str, Mapping[str, float]], contexts: Mapping[str, int], classes: int) -> Iterator[Gender]:
    for noun in sorted(sorted(votes), key=contexts.__getitem__, reverse=True):
        tally = sorted(votes[noun].items(), key=lambda item: (-item[1], item[0]))
        tied = len(tally) > 1 and tally[0][1] - tally[1][1] < 1e-9
        confidence = (tally[0][1] + 0.5) / (sum(votes[noun].values()) + classes / 2)
        yield Gender(
            noun,
            "" if tied else tally[0][0],
            confidence,
            contexts[noun],
            " ".join(f"{name}:{count:g}" for name, count in tally),
        )


@public()
def gender(
    texts: Iterable[StrPath | Iterable[str]],
    language: str | None = None,
    *,
    classes: Mapping[str, Iterable[str]] | None = None,
    capitalised: bool | None = None,
    min_count: int = Voting.min_count,
    encoding: str | None = None,
) -> Listed[Gender]:
    """Most frequent noun first. classes: each class's determiners; one of several classes shares its vote.

    Without them, the preset for the language is used.
    """
    preset = gender_preset(language)
    classes = classes or parse_classes(preset.get("class", ()))
    capitalised = preset.get("capitalised", False) if capitalised is None else capitalised
    voters: dict[str, list[str]] = defaultdict(list)
    for name, determiners in classes.items():
        for determiner in determiners:
            voters[clean(determiner).lower()].append(name)
    functional = {word for word in stop_words(language) if len(word) < 5} | set(voters)
    votes: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    contexts: dict[str, int] = defaultdict(int)
    for words in (words for text in several(texts) for words in read_words(text, Decoding(encoding, (language,)))):
        for at, word in enumerate(words):
            if (names := voters.get(word.form.lower())) and (found := _noun(words, at, capitalised, functional)):
                noun = found[0] if capitalised else found[0].lower()
                contexts[noun] += 1
                for name in names:
                    votes[noun][name] += found[1] / len(names)
    rows = _ranked(votes, contexts, len(classes))
    return Listed((row for row in rows if row.contexts >= min_count), Layout(Gender._fields))
