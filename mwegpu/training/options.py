"""The step of training that lists each word's options, and weighs each once; see `words.citing`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import Array, Ragged, offsets_of
from mwegpu_kernels.host import text
from mwegpu_kernels.ops import Ops
from mwegpu_kernels.resources import Resources

from ..corpus.numbering import Ids, numbered
from ..language.lemmas import LEARNT, LISTS, STEMS
from ..words.citing.kin import Family, Kin, spelled_like
from ..words.citing.network import FormNetwork
from ..words.citing.options import StoredOptions
from ..words.text import Text
from .usage import Features, Neighbours, Usage, as_bytes
from .uses import FirmLinks, Tokens, pairs_looked_at


class Evidence(NamedTuple):
    """Of one side's options, before any weights."""

    corpus: Text
    families: list[Family]
    features: Features
    neighbours: Neighbours

    def arrays(self, network: FormNetwork) -> dict[str, Array]:
        """The options, and the text's records with the spellings that those add."""
        corpus, families = self.corpus, self.families
        known = corpus.spellings.strings
        forms = Ids(numbered(known))
        plain = forms.of([spelled_like(family.plain, option) for family in families for option in family.options])
        capital = forms.of([spelled_like(family.capital, option) for family in families for option in family.options])
        spellings = list(forms)

        exact = np.append(corpus.forms.exact, np.zeros(len(spellings) - len(known), np.int32))
        added_before = map(corpus.key, known[len(corpus.forms) :])
        keys = corpus.exact.ids | dict(zip(added_before, exact[len(corpus.forms) : len(known)].tolist(), strict=True))
        unused = int(exact.max()) + 1 - len(keys)
        options = np.array(
            [keys.setdefault(option.key, len(keys) + unused) for family in families for option in family.options],
            np.int32,
        )
        for cased in (plain, capital):
            exact[cased[cased >= len(known)]] = options[cased >= len(known)]

        sizes = np.zeros(corpus.side.size, np.int64)
        sizes[[family.word for family in families]] = [len(family.options) for family in families]
        stored = StoredOptions(
            plain,
            capital,
            np.array([spelling[:1].isupper() for spelling in spellings]),
            offsets_of(sizes),
            options,
            as_bytes(network.sums(self.features)),
            *self.neighbours,
            *network.weights,
        )
        letters, offsets = text.encode(spellings)
        records = (
            stored,
            replace(corpus.spellings, letters=letters, offsets=offsets),
            replace(corpus.forms, exact=exact),
        )
        return {name: array for record in records for name, array in record.arrays().items()}


def find_evidence(xp: Ops, texts: Sequence[Text], links: Ragged, side: int, resources: Resources) -> Evidence | None:
    """None for a side whose words do not inflect, or whose segmenter gives their dictionary forms."""
    if texts[side].lemmatiser.name not in (LISTS, STEMS, LEARNT):
        return None
    pairs, turned = pairs_looked_at(texts), side == 1
    own, other = Tokens(xp, texts[side], pairs), Tokens(xp, texts[not turned], pairs)
    firm = FirmLinks.of(xp, texts, links.slice(0, pairs))
    firm = firm.turned() if turned else firm
    if not (families := Kin(own.corpus, own.partners(other, firm)).families(resources)):
        return None
    usage = Usage(own, families)
    return Evidence(own.corpus, families, usage.features(other, firm), usage.neighbours())
