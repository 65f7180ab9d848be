"""Fitting the choice of form to references: the paths that spell one are made likely."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from mwegpu_kernels.arrays import NULL, Array, Candidates, offsets_of, owners
from mwegpu_kernels.forms import OF_JOINT, Options, Phrases, Weights
from mwegpu_kernels.forms.tensor import Lattice, fits, merits
from mwegpu_kernels.ops import HOST

from ..corpus.codes import form_of
from ..corpus.numbering import Ids
from ..expressions.attested import attested_forms
from ..expressions.citing import asked_forms
from ..expressions.focus import FocusedCorpora
from ..expressions.translator import Translator
from ..training.options import Evidence
from ..training.usage import LEVELS, MOST_TRUST, TRUST
from ..words.citing.choice import describe
from ..words.citing.network import LOCAL, SITUATIONS, FormNetwork
from ..words.citing.options import StoredOptions
from ..words.citing.rules import propose
from .networks import LEAST_SPREAD
from .references import Reference

_COLUMNS, _REFERENCES, _ANSWERS = 4, 2, 3  # the most that count: words of a phrase, and the other two of a term
_UNITS, _JOINT_UNITS = 31, 16
_BATCH, _EPOCHS, _RATE, _DECAY = 256, 30, 0.01, 0.3
_USES_LEFT_OUT = 0.3  # of each batch, since a corpus may have no labels, or a source without plurals
# Too few of the references' languages have rules to teach how good those are, so this is set and not fitted.
_TRUST_IN_RULES = 1.5


class Examples(NamedTuple):
    """Phrases of one length, whose options spell a reference."""

    lattice: Lattice  # its options number the rows of `features`
    joints: Tensor  # [phrases, columns - 1, OPTIONS, OPTIONS, evidence], at half precision
    right: Tensor  # [phrases, references, columns]: the slots of a right path; -1 past the last

    def take(self, rows: Tensor) -> Examples:
        return Examples(Lattice._make(column[rows] for column in self.lattice), self.joints[rows], self.right[rows])


class LabelledForms(NamedTuple):
    names: list[str]
    features: Array  # [options, names]
    by_length: dict[int, Examples]


def _right_paths(lattice: Lattice, keys: list[str], spelled: list[list[str]], wanted: list[list[list[str]]]) -> Tensor:
    """keys: of each option. spelled: the key of each proposed word. wanted: each phrase's references, as keys."""
    options, possible, is_open = (column.tolist() for column in lattice[:3])
    right = torch.full((len(options), _REFERENCES, _COLUMNS), -1)
    for row, references in enumerate(wanted):
        choices = [
            [keys[option] for option, may in zip(options[row][at], possible[row][at], strict=True) if may]
            if is_open[row][at]
            else [word]
            for at, word in enumerate(spelled[row])
        ]
        paths = [
            [of_word.index(key) for of_word, key in zip(choices, reference, strict=True)]
            for reference in references
            if len(reference) == len(choices) <= _COLUMNS and all(map(list.__contains__, choices, reference))
        ]
        for number, path in enumerate(list(dict.fromkeys(map(tuple, paths)))[:_REFERENCES]):
            right[row, number, : len(path)] = torch.tensor(path)
    return right


def _examples(lattice: Lattice, table: Options, right: Tensor, rows: Tensor, length: int) -> Examples:
    """Of those phrases, without the columns past their length."""
    options, possible, is_open, is_proposed = (column[rows, :length] for column in lattice[:4])
    seen, situations = lattice.seen[rows, :, :length], lattice.situations[rows, :length]
    cut = Lattice(options, possible, is_open, is_proposed, seen, lattice.shares[rows], situations)
    joints = [cut.joint(table, at).half() for at in range(1, length)]
    return Examples(cut, torch.stack(joints, 1) if joints else torch.zeros(len(rows), 0), right[rows, :, :length])


def _of_batch(
    focused: FocusedCorpora, candidates: Candidates, keys: list[str], references: Sequence[Reference]
) -> Iterator[Examples]:
    """keys: of each option."""
    target, forms = focused.direction.target, attested_forms(focused, candidates)
    stored, asked = StoredOptions.of(target.arrays), asked_forms(focused, candidates, forms)
    proposal = propose(HOST, target, target.classes, forms, asked)
    phrases = describe(HOST, target, stored.has_capital, forms, asked, proposal)
    table = Options(*map(torch.tensor, stored.table))
    lattice = Lattice.of(table, Phrases(*map(torch.tensor, phrases)))

    lengths = np.count_nonzero(candidates.words, axis=1) * ~HOST.gapped(candidates.words)
    proposed = (form_of(row[row > NULL])[:length] for row, length in zip(proposal.codes, lengths, strict=True))
    spelled = [[target.key(target.spellings.strings[form]) for form in row] for row in proposed]
    wanted = [[[*map(target.key, target.split(phrase))] for phrase in reference.targets] for reference in references]
    right = _right_paths(lattice, keys, spelled, [wanted[row] for row in owners(candidates.offsets)])
    has_choice = (lattice.possible.sum(2) > 1).any(1) & (right[:, 0, 0] >= 0)
    for length in range(1, min(_COLUMNS, lattice.options.shape[1]) + 1):
        yield _examples(lattice, table, right, (has_choice & torch.tensor(lengths == length)).nonzero()[:, 0], length)


def _batches(translator: Translator, evidence: Evidence, references: Sequence[Reference]) -> Iterator[Examples]:
    keys, rest = [option.key for family in evidence.families for option in family.options], iter(references)
    for part in translator.parts(reference.expression for reference in references):
        of_part = list(islice(rest, len(part.expressions)))
        if part.counts.any():
            focused = translator.focus(part)
            yield from _of_batch(focused, translator.best(focused, _ANSWERS).candidates, keys, of_part)


def _joined(parts: Sequence[Examples]) -> Examples:
    lattice = Lattice._make(map(torch.cat, zip(*(part.lattice for part in parts), strict=True)))
    return Examples(lattice, torch.cat([part.joints for part in parts]), torch.cat([part.right for part in parts]))


def _by_length(parts: Sequence[Examples]) -> dict[int, Examples]:
    lengths = sorted({part.right.shape[2] for part in parts})
    return {length: _joined([part for part in parts if part.right.shape[2] == length]) for length in lengths}


def _renumbered(examples: Examples, options: Tensor) -> Examples:
    return examples._replace(lattice=examples.lattice._replace(options=options))


def label_forms(translator: Translator, evidence: Evidence, references: Sequence[Reference]) -> LabelledForms:
    """evidence: that of the translator's target. Only the options that the examples have are kept."""
    groups = _by_length(list(_batches(translator.on_host, evidence, references)))
    options = {length: examples.lattice.options * examples.lattice.possible for length, examples in groups.items()}
    needed = torch.cat(
        [torch.zeros(1, dtype=torch.int64), *(of_length.flatten() for of_length in options.values())]
    ).unique()
    features = np.stack([values[needed.numpy()] for values in evidence.features.values()], 1)
    groups = {
        length: _renumbered(examples, torch.searchsorted(needed, options[length]))
        for length, examples in groups.items()
    }
    return LabelledForms(list(evidence.features), features, groups)


def log_chances(examples: Examples, sums: Tensor, weights: Weights) -> Tensor:
    """Of each phrase, that one of its right paths is drawn. sums: [phrases, columns, OPTIONS, units]."""
    lattice, right = examples.lattice, examples.right.clamp(min=0)
    rows = torch.arange(len(right))[:, None]
    total = of_right = torch.zeros(0)
    for at, evidence in enumerate(lattice.local(len(SITUATIONS))):
        merit = merits(lattice, weights, sums[:, at], at, evidence)
        if not at:
            total, of_right = merit, merit[rows, right[..., 0]]
            continue
        fit = fits(lattice, weights, at, examples.joints[:, at - 1].float())
        total = (total[..., None] + fit).logsumexp(1) + merit
        of_right = of_right + merit[rows, right[..., at]] + fit[rows, right[..., at - 1], right[..., at]]
    return of_right.masked_fill(examples.right[..., 0] < 0, -1e9).logsumexp(1) - total.logsumexp(1)


def _trusting_rules(network: FormNetwork) -> FormNetwork:
    """With one more unit, which is the feature TRUST for the proposed form, and else 0."""
    weights = network.weights

    def with_column(matrix: Array, names: Sequence[str], name: str, weight: float) -> Array:
        return np.column_stack([matrix, weight * (np.array(names) == name)]).astype(np.float32)

    return network._replace(
        stored=with_column(network.stored, network.names, TRUST, 1),
        biases=np.append(network.biases, np.float32(-MOST_TRUST)),
        weights=weights._replace(
            local=with_column(weights.local, LOCAL, "is proposed", MOST_TRUST),
            out=np.append(weights.out, np.float32(_TRUST_IN_RULES)),
        ),
    )


def _batches_of(groups: Iterable[Examples], random: torch.Generator) -> list[Examples]:
    orders = ((examples, torch.randperm(len(examples.right), generator=random)) for examples in groups)
    batches = [examples.take(rows) for examples, order in orders for rows in order.split(_BATCH) if len(rows)]
    return [batches[number] for number in torch.randperm(len(batches), generator=random).tolist()]


def _descend(features: Tensor, names: Sequence[str], groups: list[Examples]) -> list[Tensor]:
    """The weights of the stored features, the biases, and the four of `Weights`."""
    random = torch.Generator().manual_seed(0)
    shapes = [(len(names), _UNITS), (_UNITS,), (len(LOCAL), _UNITS), (_UNITS,), (len(OF_JOINT), _JOINT_UNITS)]
    learnt = [torch.randn(shape, generator=random) / shape[0] ** 0.5 / 2 for shape in (*shapes, (_JOINT_UNITS,))]
    stored, biases, *weights = (tensor.requires_grad_() for tensor in learnt)
    uses, _, levels = zip(*(name.partition(": ") for name in names), strict=True)
    use_of, is_use = torch.tensor(Ids().of(uses)), torch.tensor([level in LEVELS for level in levels])

    optimizer = torch.optim.AdamW(learnt, _RATE, weight_decay=_DECAY)
    steps = _EPOCHS * sum(-(-len(examples.right) // _BATCH) for examples in groups)
    schedule = torch.optim.lr_scheduler.LinearLR(optimizer, 1, 0.02, steps)
    for batch in (batch for _ in range(_EPOCHS) for batch in _batches_of(groups, random)):
        options, places = batch.lattice.options.unique(return_inverse=True)
        kept = (torch.rand(len(names), generator=random) > _USES_LEFT_OUT)[use_of] / (1 - _USES_LEFT_OUT)
        sums = (features[options] * torch.where(is_use, kept, 1)) @ stored + biases
        optimizer.zero_grad()
        chances = log_chances(batch, torch.nn.functional.embedding(places, sums), Weights(*weights))
        (-chances.sum() / _BATCH).backward()
        optimizer.step()
        schedule.step()
    return [tensor.detach() for tensor in learnt]


def fit_forms(sets: Sequence[LabelledForms]) -> FormNetwork:
    names, features = sets[0].names, torch.tensor(np.concatenate([labelled.features for labelled in sets]))
    mean = features.mean(0)
    scale = torch.tensor([name != TRUST for name in names]) / (features.std(0) + LEAST_SPREAD)
    firsts = offsets_of(np.array([len(labelled.features) for labelled in sets])).tolist()
    renumbered = [
        _renumbered(examples, examples.lattice.options + first)
        for labelled, first in zip(sets, firsts, strict=False)
        for examples in labelled.by_length.values()
    ]
    stored, biases, *weights = _descend((features - mean) * scale, names, list(_by_length(renumbered).values()))
    stored = stored * scale[:, None]
    network = FormNetwork(names, stored.numpy(), (biases - mean @ stored).numpy(), Weights(*map(Tensor.numpy, weights)))
    return _trusting_rules(network)
