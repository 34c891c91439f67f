"""The one judge. A printed figure stands for every value that rounds to it, and a column is judged as a whole."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from tieout.checks.rules.claim import Claim, Stance, overlaps, pinpoint
from tieout.model import Entry, Figure, Severity, Verdict
from tieout.model.audit import ledger_frame
from tieout.recompute.expression import AS_PRINTED, Replacements, unpadded
from tieout.recompute.ranges import Range

if TYPE_CHECKING:
    import pandas as pd

Engine = Callable[["pd.DataFrame"], set[int]]

# A series was evidently worked from its printed inputs if it is this long, all but this share of it is
# exact, and hidden precision would have made so many exact with no more than this chance.
_LONG_SERIES, _STRAYS, _CHANCE = 10, 0.03, 1e-7


@dataclass(slots=True, eq=False)
class Judged:
    claim: Claim
    pinned: Replacements = field(default_factory=dict)  # what the series shows its shared input to be
    from_print: bool = False  # its series is exact, so it must be too
    failed: bool = False

    def computed(self, replaced: Replacements = AS_PRINTED) -> Range:
        computed = self.claim.computed({**self.pinned, **replaced} if self.pinned else replaced)
        return pinpoint(computed) if self.from_print else computed

    def holds(self, replaced: Replacements) -> bool:
        return overlaps(replaced.get(self.claim.figure) or self.claim.stated(), self.computed(replaced))

    @property
    def is_merely_inexact(self) -> bool:
        return self.from_print and overlaps(self.claim.stated(), self.claim.computed(self.pinned))

    @property
    def severity(self) -> Severity:
        severity = self.claim.severity
        return Severity.WARNING if severity is Severity.ERROR and self.is_merely_inexact else severity

    def entry(self) -> Entry:
        claim = self.claim
        stated, computed = claim.stated(), self.computed()
        verdict = Verdict.MISMATCH
        if not self.failed:
            verdict = Verdict.EXACT if claim.is_exact or claim.relation != "=" else Verdict.WITHIN_ROUNDING
            verdict = verdict if claim.is_telling or claim.relation != "=" else Verdict.TOO_WIDE
        # The ledger's value is always that of the printed inputs, so that its formula gives it.
        computed = computed._replace(value=claim.computed().value)
        return Entry(
            claim.rule,
            claim.basis,
            claim.figure,
            claim.expression,
            claim.relation,
            *stated[1:],
            *computed,
            verdict,
        )


def by_series(judged: Iterable[Judged]) -> dict[Hashable, list[Judged]]:
    series: dict[Hashable, list[Judged]] = defaultdict(list)
    for one in judged:
        series[one.claim.rule, one.claim.series if one.claim.series is not None else one].append(one)
    return series


def judge(claims: list[Claim], engine: Engine) -> tuple[list[Judged], list[Entry]]:
    judged = [Judged(claim) for claim in claims]
    derivations: dict[Figure, list[Judged]] = defaultdict(list)
    for one in judged:
        if one.claim.verifies:
            derivations[one.claim.figure].append(one)
    columns = [series for series in by_series(judged).values() if len(series) > 2]
    for series in columns:
        _pin_shared_inputs(series)
    for series in columns:
        _hold_to_exactness(series, derivations)
    entries = [one.entry() for one in judged]
    for row in engine(ledger_frame(entries, described=False)) if entries else ():
        judged[row].failed = True
        entries[row] = judged[row].entry()
    return judged, entries


def _pin_shared_inputs(series: list[Judged]) -> None:
    """A rate shared by rows has one true value. Narrow its range to what most of the rows allow."""
    sharing: dict[object, list[tuple[Judged, Figure]]] = defaultdict(list)
    for one in series:
        if one.claim.shared:
            sharing[one.claim.shared.value].append((one, one.claim.shared))
    for members in sharing.values():
        allowed = [span for one, figure in members if (span := _allowed(one.claim, figure))]
        printed = members[0][1].number
        # The spans overlap most at one of their own ends.
        votes = {at: sum(low <= at <= high for low, high in allowed) for span in allowed for at in span}
        most = max(votes.values(), default=0)
        if most < 2 or 2 * most < len(members) + (most == 2):
            continue
        best = [at for at, count in votes.items() if count == most]
        low, high = min(best), max(best)
        for one, figure in members:
            one.pinned = {figure: Range(printed if low <= printed <= high else (low + high) / 2, low, high)}


def _allowed(claim: Claim, figure: Figure) -> tuple[float, float] | None:
    """The values of one input, within its own rounding, at which the claim holds."""
    stated, (_, low, high) = claim.stated(), unpadded(figure).evaluate()

    def side(value: float) -> int:
        computed = claim.computed({figure: Range.around(value, 1e-15)})
        return (computed.low > stated.high) - (computed.high < stated.low)

    def edge(outside: float, inward: float) -> float:
        wrong = side(outside)
        for _ in range(24 if wrong else 0):
            middle = (outside + inward) / 2
            outside, inward = (middle, inward) if side(middle) == wrong else (outside, middle)
        return outside

    return None if side(low) == side(high) != 0 else (edge(low, high), edge(high, low))


def _hold_to_exactness(series: list[Judged], derivations: dict[Figure, list[Judged]]) -> None:
    """Where many cells follow exactly from printed inputs, one that is merely in range is suspect."""
    series = [one for one in series if one.claim.stance is Stance.DERIVES and not one.claim.is_copy]
    strays = [one for one in series if not one.claim.is_exact]
    if len(series) < _LONG_SERIES or not strays or len(strays) > max(1, _STRAYS * len(series)):
        return
    constants = set(series[0].claim.inputs) & set(series[-1].claim.inputs)
    log_chance = 0.0
    for one in series:
        trivial = any(figure.value in (0, 1) and figure not in constants for figure in one.claim.inputs)
        if one.claim.is_exact and not trivial:
            # Rounding errors gather near the middle of their range, hence the three.
            log_chance += math.log(min(1.0, 3 * one.claim.stated().width / max(one.computed().width, 1e-300)) or 1)
    if log_chance > math.log(_CHANCE):
        return
    for one in strays:
        width = one.computed().width
        others = [other for other in derivations[one.claim.figure] if other is not one and not other.claim.is_copy]
        one.from_print = not any(other.holds({}) and other.computed().width < width for other in others)
