"""Carries a corrected figure through everything derived from it."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from tieout.checks.anatomy.results import results
from tieout.checks.anatomy.scope import Filing
from tieout.checks.diagnosis.blame import Web
from tieout.checks.judge.judged import Judged
from tieout.checks.rules.claim import Stance
from tieout.model import Effect, Figure
from tieout.recompute.ranges import Range

_MOST_SHOWN = 4


class Move(NamedTuple):
    value: float
    through: Judged


def effects_of(figure: Figure, value: float, web: Web, filing: Filing) -> tuple[Effect, ...]:
    """The conclusions that move and then the other end figures, the greatest change first."""
    if not math.isfinite(value):
        return ()
    moves = carried({figure: round(value, figure.decimals)}, web)
    moves.pop(figure, None)
    through = {result: move.through for result, move in moves.items()}
    stated, others = [], []
    for result, (new, one) in moves.items():
        if conclusion := results(filing.by_file[result.place.file]).get(result):
            stated.append(Effect(conclusion.subject, result, new))
        elif not one.claim.is_copy and _is_end(result, through, web, filing):
            others.append(Effect(one.claim.subject or filing.describe(result), result, new))
    stated.sort(key=lambda effect: -abs(effect.value - effect.figure.number))  # all are changes, so in points
    others.sort(key=lambda effect: -size_of(effect.figure, effect.value))
    return (*stated, *others)[:_MOST_SHOWN]


def carried(corrections: dict[Figure, float], web: Web) -> dict[Figure, Move]:
    """Every figure that moves when these are all corrected together, each worked out after its inputs."""
    corrected = {figure: Range.around(value) for figure, value in corrections.items()}
    moved = dict(corrected)
    moves: dict[Figure, Move] = {}
    for figure in _downstream(corrections, web):
        for one in web.results.get(figure, []):
            reached = _carries(one) and any(source in moved for source in one.claim.inputs)
            if reached and (value := _reworked(one, corrected, moved)) is not None:
                moved[figure], moves[figure] = Range.around(value), Move(value, one)
                break
    return moves


def _carries(one: Judged) -> bool:
    return one.claim.stance is Stance.DERIVES and not (one.failed and (one.aside or one.excuse))


def _downstream(figures: Iterable[Figure], web: Web) -> list[Figure]:
    """In an order that puts a result after its inputs. A circle is cut where it closes."""
    finished: list[Figure] = []
    seen: set[Figure] = set()
    stack = [(figure, False) for figure in figures]
    while stack:
        figure, is_done = stack.pop()
        if is_done:
            finished.append(figure)
        elif figure not in seen:
            seen.add(figure)
            stack.append((figure, True))
            stack += [(one.claim.figure, False) for one in web.uses.get(figure, []) if _carries(one)]
    return finished[::-1]


def _reworked(one: Judged, corrected: dict[Figure, Range], moved: dict[Figure, Range]) -> float | None:
    """The claim's result from its moved inputs, or None if this claim does not move it."""
    result = one.claim.figure
    after = one.computed(moved).value
    if result in corrected:  # wrong in its own right, and from wrong inputs too
        return round(after, result.decimals) if one.failed and math.isfinite(after) else None
    if one.failed:
        # It was worked from the right figure all along, so only what else has moved can move it.
        blamed = {source: corrected[source] for source in one.claim.inputs if source in corrected}
        base = _mending(one, blamed)
        if base is None:
            return None
        before = one.computed(base).value
    else:
        before = one.computed().value
        if abs(after - result.number) <= abs(before - result.number):
            return None
    # By the difference, so that a result worked from hidden decimals keeps them.
    is_exact = abs(before - result.number) <= result.unit / 2
    value = round(after + (0 if is_exact else result.number - before), result.decimals)
    return value if math.isfinite(value) and abs(value - result.number) > result.unit / 2 else None


def _mending(one: Judged, blamed: dict[Figure, Range]) -> dict[Figure, Range] | None:
    """The corrections at which a failed claim holds: all of them, or one alone."""
    for some in (blamed, *({figure: value} for figure, value in blamed.items())):
        if one.holds_with({figure: Range.around(at.value, figure.unit / 2) for figure, at in some.items()}):
            return some
    return None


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
