"""Of the figures in the failed claims, the ones whose correction mends the most."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from tieout.checks.judge.judged import JUST_UNDER_HALF, Judged
from tieout.checks.judge.shape import is_sum, is_usual_mistake, leading_place, odds_of_slip, one_slip_from
from tieout.checks.rules.claim import Stance
from tieout.model import Figure, Kind
from tieout.recompute.expression import Replacements
from tieout.recompute.ranges import Range

_HINT = 0.5  # what weak evidence counts for, against 1 for a mended claim
_SLIP = 0.25  # what it counts for that the correction is a single slip of the pen: enough to break a tie
_SHARPLY = 40  # an input's slip must be pinned down to this part of the wrong digit's place, or any input has one
_MOST_TRIALS = 6  # corrections tried for one figure, from its most precise claims
_MOST_STEPS = 60  # in solving for an input: a claim that has a solution gives it in a handful
_MOST_RIVALS = 24  # inputs of one claim that are weighed against its result
_HINT_REACH = 50  # a hint must give the correction to within this part of its size
_LOOSE = 10  # units: a derivation so wide holds whatever the last digit is
_FIRST_STEP = 1e-6  # of a figure, in solving for it
_SOLVED = 100  # parts of a unit


@dataclass(slots=True, eq=False)
class Suspect:
    figure: Figure
    value: float  # what it should be
    mended: list[Judged]
    score: float = 0.0
    rivals: list[Figure] = field(default_factory=list)


class Web:
    """Every claim that each figure takes part in, as result or as input."""

    def __init__(self, judged: Iterable[Judged]) -> None:
        self.results: dict[Figure, list[Judged]] = defaultdict(list)
        self.uses: dict[Figure, list[Judged]] = defaultdict(list)
        for one in judged:
            self.results[one.claim.figure].append(one)
            for figure in one.claim.inputs:
                self.uses[figure].append(one)
        self._solved: dict[tuple[Judged, Figure], float | None] = {}

    def solved(self, one: Judged, figure: Figure) -> float | None:
        """The value of an input at which the claim is exact."""
        if (one, figure) not in self._solved:
            self._solved[one, figure] = _solve(one, figure)
        return self._solved[one, figure]

    def touching(self, figure: Figure) -> list[Judged]:
        return list(dict.fromkeys(self.results.get(figure, []) + self.uses.get(figure, [])))


def corrected(figure: Figure, value: float) -> dict[Figure, Range]:
    return {figure: Range.around(value, JUST_UNDER_HALF * 10.0**-figure.precision)}


def blame(failed: list[Judged], web: Web) -> list[Suspect]:
    """Greedily, so that each failed claim is folded into exactly one suspect."""
    waiting = set(failed)
    order = {one: index for index, one in enumerate(failed)}
    accused = [one for one in failed if one.claim.stance is not Stance.DESCRIBES]
    figures = [one.claim.figure for one in accused]
    figures += [figure for one in accused for figure in one.claim.inputs]
    heap: list[tuple[float, int, Figure]] = []
    for rank, figure in enumerate(dict.fromkeys(figures)):
        # No correction mends more claims than its figure is in, so that bound orders the search.
        touching = web.touching(figure)
        most = sum(one in waiting for one in touching) + _HINT * bool(_hints(figure, touching)) + _SLIP
        heapq.heappush(heap, (-most, rank, figure))
    suspects = []
    while heap and waiting:
        bound, rank, figure = heapq.heappop(heap)
        suspect = _try(figure, waiting, web)
        if suspect is None:
            continue
        if -suspect.score > bound:
            heapq.heappush(heap, (-suspect.score, rank, figure))
            continue
        suspect.rivals = _rivals(suspect, waiting, web)
        suspect.mended.sort(key=order.__getitem__)
        waiting -= set(suspect.mended)
        suspects.append(suspect)
        heapq.heappush(heap, (bound, rank, figure))  # it may be wrong in a second way too
    return suspects + [Suspect(one.claim.figure, one.computed().value, [one]) for one in failed if one in waiting]


def _try(figure: Figure, waiting: set[Judged], web: Web) -> Suspect | None:
    touching = web.touching(figure)
    open_claims = [one for one in touching if one in waiting]
    trials = [one for one in open_claims if one.claim.stance is not Stance.DESCRIBES]
    trials.sort(key=lambda one: (one.claim.figure is not figure, one.claim.relation != "="))
    best: Suspect | None = None
    for trial in trials[:_MOST_TRIALS]:
        own = trial.claim.figure is figure
        value = trial.computed().value if own else web.solved(trial, figure)
        if value is None or not (own or math.isfinite(value)):
            continue
        replaced = corrected(figure, round(value, figure.decimals) if math.isfinite(value) else value)
        # The figure as first worked may have been a unit or two from its recomputation, and used so.
        near = [corrected(figure, replaced[figure].value + units * figure.unit) for units in (1, -1, 2, -2) if own]
        mended = [one for one in open_claims if (own and one is trial) or _is_mended(one, figure, replaced, near)]
        if not mended:
            continue
        # A wrong result is often carried onward, so claims that use it prove nothing for it.
        miscomputed = any(one.claim.figure is figure and one.claim.stance is not Stance.GUARDS for one in mended)
        witnesses = web.results.get(figure, []) if miscomputed or own else touching
        broken = sum(
            w.claim.verifies and (not w.failed or bool(w.excuse)) and not w.holds_with(replaced) for w in witnesses
        )
        broken += any(figure in one.pinned for one in mended)  # the other rows that share it bear it out
        score = sum(_HINT if _is_weak(one) else 1.0 for one in mended) - broken
        reach = max(figure.unit, abs(value - figure.number) / _HINT_REACH)
        score += _HINT * any(abs(one.computed().value - value) <= reach for one in _hints(figure, touching))
        if own:
            score += _SLIP * (odds_of_slip(trial) is not None or is_usual_mistake(trial) or is_sum(trial))
        elif (meant := _slipped_from(figure, value, mended)) is not None:
            score, value = score + _SLIP, meant
        if best is None or score > best.score:
            best = Suspect(figure, value, mended, score)
    return best


def _is_mended(one: Judged, figure: Figure, correction: Replacements, near: Sequence[Replacements]) -> bool:
    return one.holds_with(correction) or (one.claim.figure is not figure and any(map(one.holds_with, near)))


def _slipped_from(figure: Figure, value: float, mended: list[Judged]) -> float | None:
    """The value near this one that an input is one slip from, if just that value mends its claims."""
    if not figure.is_quantity or len(figure.digits) < 2:
        return None
    meant = min(one_slip_from(figure), key=lambda other: abs(other - value))
    place = leading_place(meant - figure.number)
    step = max(place / _SHARPLY, 2 * figure.unit)
    mends = [all(one.holds_with(corrected(figure, meant + shift)) for one in mended) for shift in (0, step, -step)]
    return meant if mends == [True, False, False] and step < place else None


def _hints(figure: Figure, touching: list[Judged]) -> list[Judged]:
    """Its own derivations that accuse nothing but do not give it: it helps if they give the correction."""
    own = [one for one in touching if one.claim.figure is figure and one.claim.verifies and not one.is_exact]
    loose = [one for one in own if not one.failed and one.computed().width > _LOOSE * figure.unit]
    return loose + [one for one in own if one.failed and one.aside]


def _is_weak(one: Judged) -> bool:
    return one.claim.stance in (Stance.GUARDS, Stance.DESCRIBES)


def _rivals(suspect: Suspect, waiting: set[Judged], web: Web) -> list[Figure]:
    """Other figures whose correction would explain the same failures as well."""
    claim = suspect.mended[0].claim
    others = [figure for figure in (claim.figure, *claim.inputs) if figure is not suspect.figure]
    if len(others) > _MOST_RIVALS:
        return []
    tried = [_try(figure, waiting, web) for figure in others]
    # A sum that is out by a slip does not show which of its figures has it.
    least = suspect.score - _SLIP * (claim.figure is suspect.figure)
    return [one.figure for one in tried if one and one.score >= least and set(one.mended) >= set(suspect.mended)]


def _solve(one: Judged, figure: Figure) -> float | None:
    """By the secant method."""
    if figure.kind is Kind.RESIDUE:
        return None

    def miss(value: float) -> float:
        replaced = {**one.pinned, figure: Range.around(value)}
        return one.claim.expression.evaluate(replaced).value - one.claim.figure.number

    a, b = figure.number, figure.number + max(figure.unit, abs(figure.number) * _FIRST_STEP)
    miss_a, miss_b = miss(a), miss(b)
    for _ in range(_MOST_STEPS):
        if miss_a == miss_b or not math.isfinite(miss_b - miss_a):
            return None
        step = -miss_b * (b - a) / (miss_b - miss_a)
        if b and (b + step) / b <= 0 and abs(miss(b + step)) >= abs(miss_b) / 2:
            step = -b / 2  # a divisor overshoots zero
        a, miss_a, b = b, miss_b, b + step
        miss_b = miss(b)
        if abs(step) < figure.unit / _SOLVED or not miss_b:
            return b
    return None
