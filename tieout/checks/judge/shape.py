"""How unlikely a fit is by chance, and whether a miss looks like a slip of the pen. Odds are in powers of ten."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from tieout.checks.judge.judged import Judged
from tieout.model import Figure, Kind
from tieout.recompute.expression import Function, Operation, WeightedAverage

PLAIN_SLIP = 2.0  # odds at which one wrong digit outweighs a rival that almost any figure would fit
HIDDEN_ROUNDING = 2  # a last digit out by so little is more often rounding that the reading does not know of
_TRANSPOSED = 1.0  # two digits can be swapped in one way, and a digit changed in nine
_SAMPLED = 8  # inputs that show whether a table is in round numbers
_FAR = 3  # a filer who prints a third or three times a value has probably meant something else
_CLOSE, _POINTS = 0.15, 0.1  # as a share of the value; for small percentages, as a difference
_SAME_DIGITS = 0.005  # in powers of ten: two values this near one power apart differ only in their point
_FLOAT_ROOM = 1e-9  # so that 999.9999... is taken for the 1,000 that it is


def odds_of_fit(one: Judged) -> float:
    """Against a wrong reading landing as close to the figure as this one's rounding allows."""
    figure, inputs = one.claim.figure, one.claim.inputs
    value = figure.number
    if not math.isfinite(value):
        return 0.0
    # Factors gather near 1 as other figures do near 0, and an average lies among its terms.
    room = abs(value - 1) if figure.decimals > 1 and figure.kind is Kind.NUMBER and 0.5 < value < 2 else abs(value)
    if len(inputs) > 1:
        expression = one.claim.expression
        averaged = inputs[: len(expression.values)] if isinstance(expression, WeightedAverage) else inputs
        numbers = [other.number for other in averaged] + [value]
        room = min(room, max(numbers) - min(numbers))
        if one.holds and value in [other.number for other in inputs] and _merely_repeats(one):
            return 0.0
    window = one.stated.width + (0.0 if one.is_exact and not is_sum(one) else one.plain.width)
    window = max(window, _grain(one))
    return math.log10(max(room / window, 1.0)) if math.isfinite(window) else 0.0


def _merely_repeats(one: Judged) -> bool:
    """As the sum of one figure and some zeros does, or its product with ones."""
    moving = [other for other in one.claim.inputs if other.number not in (0, 1)]
    repeated = any(other.number == one.claim.figure.number for other in moving)
    return repeated and (len(moving) == 1 or is_sum(one))


def _grain(one: Judged) -> float:
    """Among round numbers, a round result is no surprise, so zeros that they all end in are no evidence."""
    figure = one.claim.figure
    if figure.value and not _zeros(figure):
        return figure.unit
    figures = [other for other in (figure, *one.claim.inputs[:_SAMPLED]) if other.value]
    return figure.unit * 10.0 ** min(map(_zeros, figures), default=0)


def _zeros(figure: Figure) -> int:
    digits = figure.digits
    return len(digits) - len(digits.rstrip("0"))


def is_sum(one: Judged) -> bool:
    expression = one.claim.expression
    return (isinstance(expression, Function) and expression.name == "sum") or (
        isinstance(expression, Operation) and expression.operator in "+-"
    )


def odds_of_slip(one: Judged) -> float | None:
    """Against a wrong reading missing by just one digit, or by two transposed. None if it misses otherwise."""
    if one.slip is None:
        one.slip = [_odds_of_slip(one)]
    return one.slip[0]


def _odds_of_slip(one: Judged) -> float | None:
    figure = one.claim.figure
    if not figure.is_quantity or not math.isfinite(one.plain.width + one.plain.value):
        return None
    low, high = one.plain.low - one.stated.width / 2, one.plain.high + one.stated.width / 2
    if units_out(one) < HIDDEN_ROUNDING:
        return None
    mending = next((slip for slip in _slips(one) if low <= figure.number + slip[0] <= high), None)
    if mending is None:
        return None
    # A miss of that size leaves the digits after the wrong one as they were only by chance.
    change, odds = mending
    place = leading_place(change)
    # Zeros at its end may be those of a round figure, though one after the point is as likely as any digit.
    window = max(high - low, figure.unit * 10 ** max(_zeros(figure) - (figure.decimals > 0), 0))
    return max(math.log10(place / window) + odds, 0.0)


def leading_place(change: float) -> float:
    """
    >>> leading_place(-4_500), leading_place(0.09)
    (1000, 0.01)
    """
    place: float = 10 ** math.floor(math.log10(abs(change)) + _FLOAT_ROOM)
    return place


def _slips(one: Judged) -> Iterator[tuple[float, float]]:
    """The changes that one slip could have made in the figure, each with its odds against a changed digit."""
    figure, summed = one.claim.figure, is_sum(one)
    sign = math.copysign(figure.unit, figure.number)
    units = (one.plain.value - figure.number) / sign
    for place, digit in enumerate(_digits(figure)):
        if not (change := round(units / 10**place)):
            break
        # A slip in one term of a sum may carry into other places.
        if abs(change) < 10 if summed else 0 <= digit + change < 10:
            yield sign * change * 10**place, 0.0
    for swap in _transpositions(figure):
        yield swap, _TRANSPOSED
    for term in one.claim.inputs if summed else ():
        yield from ((-change, 0.0) for change in _transpositions(term))


def one_slip_from(figure: Figure) -> list[float]:
    """Every value that the figure would be with one digit changed, or two transposed."""
    sign = math.copysign(figure.unit, figure.number)
    digits = enumerate(_digits(figure))
    changes = [sign * (other - digit) * 10**place for place, digit in digits for other in range(10) if other != digit]
    return [figure.number + change for change in (*changes, *_transpositions(figure))]


def _digits(figure: Figure) -> list[int]:
    """The last first, with the 0 before a factor's point."""
    whole = str(round(abs(figure.number) / figure.unit))
    return list(map(int, whole.zfill(figure.decimals + (figure.kind is not Kind.PERCENT))[::-1]))


def _transpositions(figure: Figure) -> list[float]:
    pairs = enumerate(pairwise(_digits(figure))) if figure.is_quantity else ()
    sign = math.copysign(figure.unit, figure.number)
    # Swapping the digits of 10b + a adds 9(a - b).
    return [(a - b) * 9 * 10**place * sign for place, (a, b) in pairs if a != b]


def is_usual_mistake(one: Judged) -> bool:
    """Whether one of the ways to go wrong that its rule knows of gives the figure exactly."""
    claim = one.claim
    variants = (
        claim.mistakes() if claim.mistakes and len(claim.figure.digits) > 1 and units_out(one) > HIDDEN_ROUNDING else ()
    )
    return any(Judged(replace(claim, expression=variant)).is_exact for _, variant in variants)


def is_near(one: Judged) -> bool:
    """Whether a filer who meant the computed value could have printed the figure."""
    return 1 / _FAR < _ratio(one) < _FAR or is_close(one) or is_mistyped(one)


def is_close(one: Judged) -> bool:
    """As a stale figure is to the right one."""
    figure, value = one.claim.figure, one.plain.value
    allowed = max(_CLOSE * abs(value), _POINTS * (figure.kind is Kind.PERCENT))
    return abs(figure.number - value) < allowed


def is_mistyped(one: Judged) -> bool:
    """Whether it has a wrong digit, sign or decimal point."""
    ratio = _ratio(one)
    shifted = ratio > 0 and abs(math.log10(ratio) - round(math.log10(ratio))) < _SAME_DIGITS
    return shifted or (len(one.claim.figure.digits) > 2 and bool(odds_of_slip(one)))


def _ratio(one: Judged) -> float:
    value = one.plain.value
    ratio = abs(one.claim.figure.number / value) if value else 0.0
    return ratio if math.isfinite(ratio) else 0.0


def units_out(one: Judged) -> float:
    """How far outside all rounding the figure is, in units of its last place."""
    return max(one.stated.low - one.plain.high, one.plain.low - one.stated.high) / one.claim.figure.unit
