"""All phrases at once, with every word padded to OPTIONS. The weights are fitted through these functions too."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import torch
from torch import Tensor

from . import ATTESTED, OF_OPTION, OF_PLACE, OPTIONS, SCALE, STAYS, Chosen, Options, Phrases, Weights

_NEVER = -1e9
_AT_ONCE = 1024  # phrases; the joints of one take 60 kB


class Lattice(NamedTuple):
    options: Tensor  # [phrases, columns, OPTIONS]
    possible: Tensor  # the same shape. A word that stays has only its first
    is_open: Tensor  # [phrases, columns]
    is_proposed: Tensor  # as `options`
    seen: Tensor  # [phrases, ATTESTED, columns, OPTIONS]: whether that attested phrase has the option
    shares: Tensor  # [phrases, ATTESTED, COUNTS]
    situations: Tensor

    @classmethod
    def of(cls, table: Options, phrases: Phrases) -> Lattice:
        device, words = phrases.words.device, phrases.words.long().clamp(min=0)
        slots = torch.arange(OPTIONS, device=device)
        options = table.offsets[words][..., None] + slots
        listed = options < table.offsets[words + 1][..., None]
        options = options.clamp(max=len(table.exact) - 1)
        exact = table.exact[options]

        rows = phrases.offsets[:-1, None] + torch.arange(ATTESTED, device=device)
        stands, rows = rows < phrases.offsets[1:, None], rows.clamp(max=len(phrases.counts) - 1)
        seen = (phrases.attested[rows][..., None] == exact[:, None]) & listed[:, None] & stands[..., None, None]
        counts = (phrases.counts[rows] * stands[..., None]).float()

        is_proposed = (exact == phrases.proposed[..., None]) & listed
        is_open = is_proposed.any(2) & seen[:, 0].any(2)
        possible = torch.where(is_open[..., None], listed, slots == 0)
        shares = counts / counts.sum(1, keepdim=True).clamp(min=1)
        return cls(options, possible, is_open, is_proposed, seen, shares, phrases.situations)

    def local(self, situations: int) -> Iterator[tuple[Tensor, Tensor]]:
        """For each column, the evidence of each option and that of the place. situations: how many bits there are."""
        attested, commonest = self.seen.any(1), self.seen[:, 0]
        varies = (attested.sum(2) > 1) & self.is_open
        another_varies = varies.sum(1, keepdim=True) > varies.long()
        is_new = ~(self.is_proposed & attested).any(2)
        bits = self.situations[..., None] >> torch.arange(situations, device=attested.device) & 1
        of_place = torch.cat([torch.stack([varies, another_varies, is_new], 2), bits > 0], 2).float()
        for at in range(self.options.shape[1]):
            kinds = torch.stack([self.is_proposed[:, at], attested[:, at], commonest[:, at]], 2).float()
            shares = self.seen[:, :, at].float().transpose(1, 2) @ self.shares
            yield torch.cat([kinds, shares], 2), of_place[:, at]

    def joint(self, table: Options, at: int) -> Tensor:
        """[phrases, OPTIONS, OPTIONS, evidence]: of the column before `at`, with that one."""
        left, right = self.options[:, at - 1, :, None], self.options[:, at, None, :]
        left_classes, right_classes = table.classes[left].long(), table.classes[right].long()
        left_letter, right_letter = left_classes[..., 0], right_classes[..., 0]
        lifts = table.lifts[torch.arange(len(table.lifts), device=left.device), left_classes, right_classes]
        same_letter = (left_letter == right_letter) & (left_letter > 0)
        of_endings = torch.cat([lifts, same_letter[..., None].float()], 3)
        left_commonest, right_commonest = self.seen[:, 0, at - 1, :, None], self.seen[:, 0, at, None, :]
        both_commonest = left_commonest & right_commonest
        of_commonest = (of_endings * both_commonest[..., None]).sum((1, 2), keepdim=True).expand_as(of_endings)
        evidence = (
            torch.ones_like(same_letter),
            table.after[left, right_letter] / SCALE,
            table.before[right, left_letter] / SCALE,
            (self.seen[:, :, at - 1, :, None] & self.seen[:, :, at, None, :]).any(1),
            self.is_proposed[:, at - 1, :, None] & self.is_proposed[:, at, None, :],
            both_commonest,
            left_commonest & ~right_commonest,
            right_commonest & ~left_commonest,
        )
        return torch.cat([torch.stack([values.float() for values in evidence], 3), of_endings, of_commonest], 3)


def merits(lattice: Lattice, weights: Weights, sums: Tensor, at: int, evidence: tuple[Tensor, Tensor]) -> Tensor:
    """[phrases, OPTIONS]. sums: of that column's options."""
    of_option, of_place = evidence
    by_option, by_place = weights.local[: len(OF_OPTION)], weights.local[len(OF_OPTION) :]
    units = torch.relu(sums + of_option @ by_option + (of_place @ by_place)[:, None])
    return torch.where(lattice.possible[:, at], units @ weights.out * lattice.is_open[:, at, None], _NEVER)


def fits(lattice: Lattice, weights: Weights, at: int, evidence: Tensor) -> Tensor:
    """[phrases, OPTIONS, OPTIONS]."""
    joined = lattice.is_open[:, at - 1] & lattice.is_open[:, at]
    return torch.relu(evidence @ weights.joint) @ weights.joint_out * joined[:, None, None]


def choose(table: Options, weights: Weights, phrases: Phrases) -> Chosen:
    def part(start: int) -> Chosen:
        words, proposed, situations = (column[start : start + _AT_ONCE] for column in phrases[:3])
        offsets = phrases.offsets[start : start + _AT_ONCE + 1]
        return _choose(table, weights, Phrases(words, proposed, situations, offsets, phrases.attested, phrases.counts))

    return Chosen._make(map(torch.cat, zip(*map(part, range(0, len(phrases.words), _AT_ONCE)), strict=True)))


def _choose(table: Options, weights: Weights, phrases: Phrases) -> Chosen:
    lattice, pointers = Lattice.of(table, phrases), []
    # Of the paths that end in each option: the highest score, and the log of the sum.
    best = total = weights.out[:0]
    for at, evidence in enumerate(lattice.local(len(weights.local) - len(OF_OPTION) - len(OF_PLACE))):
        merit = merits(lattice, weights, table.sums[lattice.options[:, at]] / SCALE, at, evidence)
        if not at:
            best = total = merit
            continue
        fit = fits(lattice, weights, at, lattice.joint(table, at))
        highest, pointer = (best[..., None] + fit).max(1)
        best, total = highest + merit, (total[..., None] + fit).logsumexp(1) + merit
        pointers.append(pointer)
    score, slot = best.max(1, keepdim=True)
    path = [slot]
    for pointer in reversed(pointers):
        path.append(pointer.gather(1, path[-1]))
    options = lattice.options.gather(2, torch.cat(path[::-1], 1)[..., None])[..., 0]
    return Chosen(torch.where(lattice.is_open, options, STAYS), (score[:, 0] - total.logsumexp(1)).exp())
