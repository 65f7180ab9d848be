"""Of the files of a folder, a zip or a command line: which are read, and which with which."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ....runtime.errors import InputError
from ....runtime.tags import bcp47
from ..languages import best_variant, primary
from ..units import Reading
from .members import BOTH, KEY, LINES, Member
from .naming import name_all

_CATALOGUES = ("po", "mo")
_PER_LANGUAGE = (*_CATALOGUES, "qt", "xliff")  # they hold both sides, and a project has one for each target language


class Plan(NamedTuple):
    jobs: list[tuple[Member, ...]]  # a file alone, or a source and its target
    left: list[Member]  # of other languages


def _is_english(member: Member | None) -> bool:
    return bool(member and member.language and primary(member.language) == "en")


class _Planner:
    def __init__(self, name: str, groups: Sequence[list[Member]], reading: Reading) -> None:
        self._name, self._wanted = name, list(reading.languages.wanted)
        self._codes = {member.language for group in groups if len(group) > 1 for member in group if member.language}

    def ask(self, group: Sequence[Member]) -> InputError:
        codes = sorted(bcp47(member.language) for member in group if member.language)
        default = ["a default without a name"] * any(member.language is None for member in group)
        held = ", ".join([*default, *codes])
        return InputError(self._name, f"it holds these languages: {held}; choose two with --src-lang and --tgt-lang")

    def _picks(self, group: Sequence[Member]) -> list[Member | None]:
        """For each flag that was given, the file that fits it best."""
        by_code = {member.language: member for member in group if member.language}
        exact = [code for code in self._wanted if code in by_code]
        others = [[code for code in by_code if code == wanted or code not in exact] for wanted in self._wanted]
        codes = [code and best_variant(self._name, side, code, others[side]) for side, code in enumerate(self._wanted)]
        return [by_code.get(code or "") for code in codes]

    def _may_be_default(self, wanted: str | None) -> bool:
        """A file without a language in its name is in English, or in one that no file anywhere is named for."""
        return not wanted or primary(wanted) == "en" or all(primary(code) != primary(wanted) for code in self._codes)

    def _sides(self, group: list[Member]) -> list[Member | None]:
        picks, default = self._picks(group), next((member for member in group if member.language is None), None)
        open_sides = [side for side in (0, 1) if picks[side] is None and self._may_be_default(self._wanted[side])]
        if default is not None and open_sides:
            picks[open_sides[0]] = default
        rest = [member for member in group if member not in picks and member is not default]
        free = [side for side in (0, 1) if picks[side] is None and not self._wanted[side]]
        if free and len(rest) > len(free):
            english = [member for member in rest if _is_english(member)]
            if free != [0] or len(english) != 1:
                raise self.ask(group)
            rest = english
        direction = re.search(r"([a-z]{2,3})(?:_[a-z]+)?-[a-z]{2,3}(?:_[a-z]+)?$", group[0].stem.lower())
        first = direction[1] if direction else None if group[0].pairing == LINES else "en"
        rest.sort(key=lambda member: primary(member.language or "") != first)
        for side, member in zip(free, rest, strict=False):
            picks[side] = member
        return picks

    def one_sided(self, group: list[Member]) -> list[tuple[Member, ...]]:
        source, target = self._sides(group)
        if source and target:
            return [(source, target)]
        return [(target,)] if target and target.pairing == KEY else []  # its keys may be the source

    def two_sided(self, group: list[Member]) -> list[tuple[Member, ...]]:
        """Two catalogues of which neither is English are joined by their msgids."""
        source, target = self._picks(group)
        catalogues = group[0].kind in _CATALOGUES
        if source and target and catalogues and not (_is_english(source) or _is_english(target)):
            return [(source, target)]
        if self._wanted[1] and not (primary(self._wanted[1]) == "en" and source is None and self._wanted[0] is None):
            picked = [member for member in (source, target) if member]
            if catalogues or target is None:
                picked = [member for member in picked if not _is_english(member)] or [
                    member for member in picked if member is target
                ]
                picked = picked if target or primary(self._wanted[1]) == "en" else []
            return [(member,) for member in picked if member is target or not _is_english(member)]
        others = [member for member in group if member.language and not _is_english(member)] or group
        if catalogues and len({member.language for member in others}) > 1:
            raise self.ask(others)
        return [(member,) for member in (others if catalogues else group)]


def plan(name: str, members: Sequence[Member], reading: Reading) -> Plan:
    """members: surveyed ones. Those that differ only in their language are a group, from which the flags pick."""
    grouped = defaultdict[tuple[str, str], list[Member]](list)
    namings = name_all([(member.path, member.pairing == LINES) for member in members])
    for at, (file, naming) in enumerate(zip(members, namings, strict=True)):
        file.stem, file.language = naming
        may_group = file.pairing != BOTH or (file.kind in _PER_LANGUAGE and file.language)
        grouped[(file.stem, LINES if file.pairing == LINES else file.kind) if may_group else (str(at), "")].append(file)
    groups = list(grouped.values())
    planner, jobs = _Planner(name, groups, reading), list[tuple[Member, ...]]()
    for group in groups:
        if len({member.language for member in group}) < max(len(group), 2):
            jobs += [(member,) for member in group]
        elif all(member.pairing == BOTH for member in group):
            jobs += planner.two_sided(group)
        else:
            jobs += planner.one_sided(group)
    used = {id(member) for job in jobs for member in job}
    if not jobs and members:
        raise planner.ask(max(groups, key=len))
    return Plan(jobs, [member for member in members if id(member) not in used])
