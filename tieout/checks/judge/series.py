"""A column is judged as a whole, since each cell alone would get more room than it deserves."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable

from tieout.checks.judge.judged import Judged
from tieout.checks.rules.claim import Stance
from tieout.model import Basis, Figure
from tieout.recompute.expression import unpadded
from tieout.recompute.ranges import Range

# A series was evidently worked from its printed inputs if it is this long, all but this share of it is
# exact, and hidden precision would have made so many exact with no more than this chance.
_LONG_SERIES, _STRAYS, _CHANCE = 10, 0.03, 1e-7
_DRIFT = "rounding carried from row to row explains it"
_HALVINGS = 24  # of an input's rounding, to find where a claim starts to hold
_POINT = 1e-15  # the reach of one value of an input
_GATHERING = 3  # rounding errors gather near the middle of their range, so hits are this much likelier
_ANOTHER_STEP = 1.5  # units: one is what rounding at another step of the working would give


def by_series(judged: Iterable[Judged]) -> dict[Hashable, list[Judged]]:
    series: dict[Hashable, list[Judged]] = defaultdict(list)
    for one in judged:
        series[one.rule, one.series].append(one)
    return series


def pin_shared_inputs(series: list[Judged]) -> None:
    """A rate shared by rows has one true value. Narrow its range to what most of the rows allow."""
    sharing: dict[object, list[tuple[Judged, Figure]]] = defaultdict(list)
    for one in series:
        if one.claim.shared:
            sharing[one.claim.shared.value].append((one, one.claim.shared))
    for members in sharing.values():
        allowed = [span for one, figure in members if (span := _allowed(one, figure))]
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


def _allowed(one: Judged, figure: Figure) -> tuple[float, float] | None:
    """The values of one input, within its own rounding, at which the claim holds."""
    stated, (_, low, high) = one.stated, unpadded(figure).evaluate()

    def side(value: float) -> int:
        computed = one.loosely({figure: Range.around(value, _POINT)})
        return (computed.low > stated.high) - (computed.high < stated.low)

    def edge(outside: float, inward: float) -> float:
        wrong = side(outside)
        for _ in range(_HALVINGS if wrong else 0):
            middle = (outside + inward) / 2
            outside, inward = (middle, inward) if side(middle) == wrong else (outside, middle)
        return outside

    return None if side(low) == side(high) != 0 else (edge(low, high), edge(high, low))


def _may_be_backwards(one: Judged) -> bool:
    """An unprinted relation may run the other way, and then a short input is the one that was rounded."""
    claim = one.claim
    return claim.basis is Basis.INFERRED and any(len(f.digits) < len(claim.figure.digits) for f in claim.inputs[:1])


def hold_to_exactness(series: list[Judged], derivations: dict[Figure, list[Judged]]) -> None:
    """Where many cells follow exactly from printed inputs, one that is merely in range is suspect."""
    if len(series) < _LONG_SERIES or all(one.is_exact for one in series):
        return
    derived = (one for one in series if one.claim.stance is Stance.DERIVES and not one.claim.is_copy)
    series = [one for one in derived if not one.aside and not _may_be_backwards(one)]
    strays = [one for one in series if not one.is_exact]
    if len(series) < _LONG_SERIES or not strays or len(strays) > max(1, _STRAYS * len(series)):
        return
    constants = set(series[0].claim.inputs) & set(series[-1].claim.inputs)
    log_chance = 0.0
    for one in series:
        trivial = any(figure.value in (0, 1) and figure not in constants for figure in one.claim.inputs)
        if one.is_exact and not trivial:
            width = one.computed().width
            chance = min(1.0, _GATHERING * one.stated.width / width) if width > 0 else 1.0
            log_chance += math.log(chance or 1)
    if log_chance > math.log(_CHANCE):
        return
    for one in strays:
        figure = one.claim.figure
        if not abs(one.plain.value - figure.number) > _ANOTHER_STEP * figure.unit:
            continue
        width = one.computed().width
        others = [other for other in derivations[figure] if other is not one and not other.claim.is_copy]
        one.from_print = not any(other.holds_with({}) and other.computed().width < width for other in others)


def excuse_drift(series: list[Judged]) -> None:
    """Off by no more than half a unit a row could add up to, and right by its neighbour."""
    for one in (one for one in series if one.failed):
        figure = one.claim.figure
        near = abs(one.computed().value - figure.number) <= figure.unit * len(series) / 2
        if near and any(map(one.is_given_by, one.claim.steps)):
            one.excuse = _DRIFT
