"""How far a rule may let a figure stray for an innocent reason. They are kept together so that no rule has its own."""

from __future__ import annotations

from collections.abc import Iterator

from tieout.checks.rules.claim import Rival
from tieout.model import Figure, Severity
from tieout.recompute.day_counts import DayCount, in_days, in_twelfths
from tieout.recompute.expression import Constant, Expr

_STALE = 0.1  # as a share of a value: a stale or misrounded figure is within it
_ANY_MULTIPLE = 1000.0
_ANY = 1e300  # finite, so that its range has a middle
_TRIFLING_DIGITS = 3  # in a shorter figure, one in the last place is no trifle
_KINK = 2  # in the last digit: what smoothing and splicing leave in a sound table
_OWN_RATE = 0.025  # about what a year of escalation comes to
_LARGEST_TAIL = 2  # even the slowest lines have half of their losses by a triangle's last age
_TIE_BREAK = 0.5  # of a claim


def between(low: float, high: float) -> Expr:
    """Any value from one to the other."""
    return Constant((low + high) / 2, (high - low) / 2)


def one_out(expression: Expr, figure: Figure) -> Expr:
    """Any value within one in the figure's last place of the expression's."""
    value = expression.evaluate().value
    return between(value - figure.unit, value + figure.unit)


def own_way(why: str) -> Rival:
    """For a figure that could rightly be anything, so that only a plain slip of the pen is questioned."""
    return Rival(between(-_ANY, _ANY), why)


def far_from(expression: Expr, why: str) -> Iterator[Rival]:
    """For a reading that, if it is wrong, is wrong by more than a stale or misrounded figure would be."""
    value = expression.evaluate().value
    for multiples in ((1 + _STALE, _ANY_MULTIPLE), (-_ANY_MULTIPLE, 1 - _STALE)):
        yield Rival(between(*sorted(value * multiple for multiple in multiples)), why)


def rounded_otherwise(expression: Expr, figure: Figure) -> Iterator[Rival]:
    if len(figure.digits) >= _TRIFLING_DIGITS:
        why = "it is one out in the last place, as two workings may round"
        yield Rival(one_out(expression, figure), why, Severity.NOTICE)


def kink(line: Expr, unit: float) -> Rival:
    return Rival(line + _KINK * unit, "it is within two in the last digit of convex", Severity.NOTICE)


def own_multiple(value: float) -> Rival:
    """A multiple that is fitted, and printed nowhere, may be an escalation that one row has its own rate of."""
    low, high = sorted(((1 - _OWN_RATE) * value, (1 + _OWN_RATE) * value))
    return Rival(between(low, high), "its row may have a multiple of its own")


def unprinted_tail(factor: Expr) -> Rival:
    value = factor.evaluate().value
    return Rival(between(value, _LARGEST_TAIL * value), "it may include a tail factor that is not printed")


def more_than_shown(shown: float) -> Rival:
    return Rival(between(shown, _ANY_MULTIPLE * abs(shown)), "it may be the total of more than the lines shown")


def handicap_of(count: DayCount, spoilt: int = 1) -> float:
    """Counting in days is loose enough to swallow one slip, so it must explain more claims than a slip spoils."""
    if count is in_twelfths:
        return 0.0
    return spoilt + _TIE_BREAK if count is in_days else _TIE_BREAK
