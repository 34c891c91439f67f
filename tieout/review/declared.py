"""Declared checks: reading them from tieout.toml, and seeing that none was passed untested."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from tieout.checks.formulas.check import Check
from tieout.model import Figure, Finding, Gap, Status

if TYPE_CHECKING:
    from tieout.checks.judge.judged import Judged

_KEYS = ("formula", "exhibit", "page")


def parse(entries: object) -> tuple[Check, ...]:
    """The [[check]] tables of a settings file. Raises ValueError, naming the fault."""
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise ValueError("each check must be under a [[check]] of its own, with two brackets")
    checks = []
    for number, entry in enumerate(entries, 1):
        if unknown := [key for key in entry if key not in _KEYS]:
            raise ValueError(f"check {number}: unknown key {unknown[0]!r}; the keys are {', '.join(_KEYS)}")
        try:
            checks.append(Check(entry.get("formula", ""), exhibit=entry.get("exhibit"), page=entry.get("page")))
        except ValueError as error:
            raise ValueError(f"check {number}: {error}") from None
    return tuple(checks)


def unsettled(
    judged: Sequence[Judged], statuses: Mapping[Figure, Status], findings: Sequence[Finding]
) -> Iterator[Gap]:
    """A fault for each table where a check was bound, but neither verified a figure nor led to a finding."""
    reported = {figure for finding in findings for figure in finding.figures}
    tables: dict[tuple[Check, object], list[Judged]] = {}
    for one in judged:
        if isinstance(one.series, tuple) and one.series and isinstance(one.series[0], Check):
            tables.setdefault(one.series, []).append(one)
    for (check, _), members in tables.items():
        held = any(
            not one.failed and one.is_telling and statuses[one.claim.figure] is Status.VERIFIED for one in members
        )
        if not held and not any(one.claim.figure in reported for one in members):
            why = next((one.aside for one in members if one.aside), "its figures are too coarse or unclear to tell")
            yield Gap(f"{check} could not be made: {why}", members[0].claim.figure.place, fault=True)
