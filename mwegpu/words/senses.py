"""Where the other side of a corpus overrules a lemmatiser, before any training.

    partner(spelling) = the stem that its pairs hold most, for how common that is

Two spellings are different words if each lacks the partner of the other, in so many pairs that this is no chance:
`vacuna` and `vacuno`. A name is a word of its own too: it has a capital, and is copied.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, Ragged, offsets_of, owners
from mwegpu_kernels.groups import as_sets, distinct, numbered, paired, per_group, places, unpaired
from mwegpu_kernels.host import text

from ..language.morphology import Morphology
from ..language.stems import shared_letters

SAMPLED_TOKENS = 1_000_000  # from the start of each side

_MOST_PAIRS = 24  # of a spelling, that are looked at
_USUAL, _ABSENT = 0.6, 0.1  # shares of those: that a partner must have, and that count as none
_FALSE_ALARMS = 0.1  # spellings of a whole corpus that may lack a partner by chance
_COPIED = 0.6  # of a name's tokens
STEM = 4  # letters; a word and those that are made of it count as one translation


class Proposed(NamedTuple):
    """What one side tells the other of its forms."""

    spellings: Ragged
    stems: Array  # of each one's word, as a number


class Sample(NamedTuple):
    """The first pairs, as one side sees them. NULL stands before each sentence."""

    forms: Array
    other_forms: Array
    other: Proposed


def _sentences(forms: Array) -> Array:
    return np.cumsum(forms == NULL) - 1


class _Profiles:
    """Which stems stand opposite each *unit*: the forms of one word that differ only in case."""

    def __init__(self, units: Array, size: int, sample: Sample) -> None:
        """units: of each token; NULL for one that is of no interest."""
        sentences = _sentences(sample.forms)
        stems = sample.other.stems[sample.other_forms]
        opposite = as_sets(paired(_sentences(sample.other_forms), stems)[stems > NULL], sentences[-1] + 1)
        uses = as_sets(paired(units, sentences)[units > NULL], size)
        steps = -(-uses.lengths() // _MOST_PAIRS)
        uses = uses.keep(places(uses.offsets) % steps[owners(uses.offsets)] == 0)
        met = opposite.take(uses.values)
        met_by = owners(uses.offsets)[owners(met.offsets)]
        self._keys, self._counts = np.unique(paired(met_by, met.values), return_counts=True)
        self.pairs = uses.lengths()

        of_unit, stem = unpaired(self._keys)
        shares, usual = self._counts / self.pairs[of_unit], np.bincount(opposite.values)[stem] / opposite.rows
        merit = self._counts * np.log(shares / usual)
        rising = np.flatnonzero((shares >= _USUAL) & (merit > 0))
        rising = rising[np.argsort(merit[rising], kind="stable")]
        self.partners = np.zeros(size, np.int64)
        self.partners[of_unit[rising]] = stem[rising]

    def together(self, units: Array, stems: Array) -> Array:
        """In how many of each unit's pairs that stem stands."""
        keys = paired(units, stems)
        if not len(self._keys):
            return np.zeros(len(keys), np.int64)
        at = np.searchsorted(self._keys, keys).clip(max=len(self._keys) - 1)
        return self._counts[at] * (self._keys[at] == keys)

    def lack_partner_of(self, units: Array, others: Array) -> Array:
        wanted = self.partners[others]
        expected = self.together(others, wanted) / (self.pairs[others] + 1)
        is_absent = self.together(units, wanted) <= _ABSENT * self.pairs[units]
        by_chance = (1 - expected) ** self.pairs[units]
        return is_absent & (by_chance * np.count_nonzero(self.pairs) <= _FALSE_ALARMS)


def _other_senses(morphology: Morphology, words: Array, exact: Array, sample: Sample) -> Iterator[list[int]]:
    """The forms of each word that is to be parted from the one that it was taken for."""
    unit_of = numbered(paired(words, exact))  # a word's units are consecutive
    first_forms = np.unique(unit_of, return_index=True)[1]
    word_of, size = words[first_forms], len(first_forms)
    bounds = offsets_of(np.bincount(word_of))
    counts = np.bincount(unit_of[sample.forms], minlength=size)
    is_open = np.array([not morphology.is_function_word(form) for form in first_forms.tolist()])
    is_contested = (np.bincount(word_of, (counts > 1) & is_open)[word_of] > 1) & is_open
    if not is_contested.any():
        return
    profiles, units = _Profiles((unit_of * is_contested[unit_of])[sample.forms], size, sample), np.arange(size)
    is_commonest = counts == per_group(np.maximum, counts, bounds)[word_of]
    leaders = per_group(np.minimum, np.where(is_commonest, units, size), bounds)[word_of]
    differs = profiles.lack_partner_of(units, leaders) & profiles.lack_partner_of(leaders, units)

    keys = [morphology.exact[form] for form in first_forms.tolist()]
    sense_of = np.zeros(size, np.int64)  # a unit that stands for it; 0 for the leader's
    for word in distinct(word_of[differs]).tolist():
        own = units[bounds[word] : bounds[word + 1]]
        by_partner = {profiles.partners[unit]: unit for unit in own[differs[own]].tolist()}
        senses = np.array([leaders[own[0]], *by_partner.values()])
        for unit in own.tolist():
            shown = profiles.together(np.full(len(senses), unit), profiles.partners[senses]).tolist()
            likeness = [shared_letters(keys[unit], keys[sense]) for sense in senses]
            nearest = max(range(len(senses)), key=lambda at: (senses[at] == unit, shown[at], likeness[at]))
            sense_of[unit] = senses[nearest] if nearest else 0
    forms_of = defaultdict[int, list[int]](list)
    for form in np.flatnonzero(sense_of[unit_of]).tolist():
        forms_of[int(sense_of[unit_of[form]])].append(form)
    yield from forms_of.values()


def _names(morphology: Morphology, words: Array, sample: Sample) -> list[int]:
    """A loanword is copied too, but then in other forms as well, or as a plural."""
    numbers = dict[str, int]()
    theirs = np.array([numbers.setdefault(form.lower(), len(numbers)) for form in text.decode(sample.other.spellings)])
    twins = np.array([numbers.get(form.lower(), NULL) for form in morphology.spellings])
    forms, size = sample.forms, len(twins)
    at = np.flatnonzero(twins[forms])
    opposite = distinct(paired(_sentences(sample.other_forms), theirs[sample.other_forms]))
    at = at[np.isin(paired(_sentences(forms)[at], twins[forms[at]]), opposite)]

    copies, counts = np.bincount(forms[at], minlength=size), np.bincount(forms, minlength=size)
    is_telling = np.bincount(forms[at], forms[at - 1] != NULL, size) > 0  # of a capital: it begins no sentence
    is_copied = copies >= _COPIED * counts.clip(1)
    copied_twins = np.bincount(unpaired(distinct(paired(words, twins)[is_copied]))[0], minlength=words.max() + 1)
    likely = np.flatnonzero(is_copied & is_telling & (copied_twins[words] == 1)).tolist()
    capitals = (form for form in likely if morphology.spellings[form][:1].isupper())
    return [form for form in capitals if morphology.is_inflected(form) and not morphology.is_plural(form)]


def overrule(morphology: Morphology, words: Array, exact: Array, sample: Sample) -> bool:
    """Whether anything changes. words, exact: the numbers of each form, as they are proposed."""
    senses = list(_other_senses(morphology, words, exact, sample))
    names = _names(morphology, words, sample)
    morphology.part(senses, names)
    return bool(senses or names)
