"""Carries a corrected figure through everything derived from it."""

from __future__ import annotations

import math
from collections import deque

from tieout.checks.anatomy.scope import Filing
from tieout.checks.diagnosis.blame import Web
from tieout.checks.judge.judged import Judged
from tieout.checks.rules.claim import Stance
from tieout.model import Effect, Figure
from tieout.recompute.ranges import Range

_MOST_SHOWN = 4
_MOST_VISITS = 4  # a figure is worked again when a second input moves; this also ends any circle


def effects_of(figure: Figure, value: float, web: Web, filing: Filing) -> tuple[Effect, ...]:
    """The end figures that move, the greatest change first."""
    if not math.isfinite(value):
        return ()
    moved = {figure: Range.around(round(value, figure.decimals))}
    through: dict[Figure, Judged] = {}
    visits: dict[Figure, int] = {}
    waiting = deque([figure])
    while waiting:
        for one in web.uses.get(waiting.popleft(), []):
            result = one.claim.figure
            if not _carries(one) or result is figure or through.get(result, one) is not one:
                continue
            before, after = one.computed().value, one.computed(moved).value
            if abs(after - result.number) <= abs(before - result.number):
                continue  # it was worked from the right figure all along
            # By the difference, so that a result worked from hidden decimals keeps them.
            new = round(after + (0 if one.is_exact else result.number - before), result.decimals)
            visits[result] = visits.get(result, 0) + 1
            if math.isfinite(new) and abs(new - result.number) > result.unit / 2 and visits[result] <= _MOST_VISITS:
                moved[result], through[result] = Range.around(new), one
                waiting.append(result)
    effects = [
        Effect(one.claim.subject or filing.describe(result), result, moved[result].value)
        for result, one in through.items()
        if not one.claim.is_copy and _is_end(result, through, web, filing)
    ]
    return tuple(sorted(effects, key=lambda effect: -size_of(effect.figure, effect.value))[:_MOST_SHOWN])


def _carries(one: Judged) -> bool:
    return not one.failed and one.claim.stance is Stance.DERIVES


def _is_end(figure: Figure, through: dict[Figure, Judged], web: Web, filing: Filing) -> bool:
    """The narrative quotes it, or nothing else in its own document moves with it but for copies."""
    onward = [one for one in web.uses.get(figure, []) if through.get(one.claim.figure) is one]
    own = [one for one in onward if one.claim.figure.place.file == figure.place.file]
    quoted = any(one.claim.is_copy and one.claim.figure not in filing.cells for one in own)
    return quoted or all(one.claim.is_copy and _is_end(one.claim.figure, through, web, filing) for one in own)


def size_of(figure: Figure, value: float) -> float:
    """The change as a share of the larger of the two values."""
    change = abs(value - figure.number) / max(abs(value), abs(figure.number), figure.unit)
    return change if math.isfinite(change) else 0.0
