"""How unlikely a fit is by chance, and whether a miss looks like a slip of the pen. Odds are in powers of ten."""

from __future__ import annotations

import math
from dataclasses import replace

from tieout.checks.judge.judged import Judged
from tieout.model import Figure, Kind
from tieout.recompute.expression import Function, Operation, WeightedAverage

HIDDEN_ROUNDING = 2  # a last digit out by so little is more often rounding that the reading does not know of
_FAR = 3  # a filer who prints a third or three times a value has probably meant something else
_POINTS = 0.1  # but small percentages are compared by their difference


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
        numbers = [value, *(other.number for other in averaged)]
        room = min(room, max(numbers) - min(numbers))
        if one.holds and _merely_repeats(one):
            return 0.0
    window = one.stated.width + (0.0 if one.is_exact and not is_sum(one) else one.plain.width)
    window = max(window, _grain(one))
    return math.log10(max(room / window, 1.0)) if math.isfinite(window) else 0.0


def _merely_repeats(one: Judged) -> bool:
    """As the sum of one figure and some zeros does, or its product with ones."""
    moving = [other for other in one.claim.inputs if other.number not in (0, 1)]
    return len(moving) == 1 and moving[0].number == one.claim.figure.number


def _grain(one: Judged) -> float:
    """Among round numbers, a round result is no surprise, so zeros that they all end in are no evidence."""
    figures = [figure for figure in (one.claim.figure, *one.claim.inputs[:8]) if figure.value]
    return one.claim.figure.unit * 10.0 ** min(map(_zeros, figures), default=0)


def _zeros(figure: Figure) -> int:
    return len(figure.digits) - len(figure.digits.rstrip("0"))


def is_sum(one: Judged) -> bool:
    expression = one.claim.expression
    return (isinstance(expression, Function) and expression.name == "sum") or (
        isinstance(expression, Operation) and expression.operator in "+-"
    )


def odds_of_slip(one: Judged) -> float | None:
    """Against a wrong reading missing by just one digit, or by two transposed. None if it misses otherwise."""
    figure = one.claim.figure
    if not figure.is_quantity or not math.isfinite(one.plain.width + one.plain.value):
        return None
    low, high = one.plain.low - one.stated.width / 2, one.plain.high + one.stated.width / 2
    mending = [value for value in _mended(figure, carries=is_sum(one)) if low <= value <= high]
    if not mending or units_out(one) < HIDDEN_ROUNDING:
        return None
    # A miss of that size leaves the digits after the wrong one as they were only by chance.
    place = 10 ** math.floor(math.log10(abs(mending[0] - figure.number)) + 1e-9)
    window = max(high - low, figure.unit * 10 ** _zeros(figure))
    return max(math.log10(place / window), 0.0)


def _mended(figure: Figure, carries: bool) -> list[float]:
    """Every value that the figure is one slip from. A slip in one term of a sum may carry into other places."""
    whole = round(abs(figure.number) / figure.unit)
    digits = [int(digit) for digit in str(whole).zfill(figure.decimals + (figure.kind is not Kind.PERCENT))][::-1]
    changes = [
        (other - digit) * 10**place
        for place, digit in enumerate(digits)
        for other in (range(digit - 9, digit + 10) if carries else range(10))
    ]
    changes += [(digits[place] - digits[place + 1]) * 9 * 10**place for place in range(len(digits) - 1)]
    return [math.copysign(1, figure.number) * (whole + change) * figure.unit for change in changes if change]


def is_usual_mistake(one: Judged) -> bool:
    """Whether one of the ways to go wrong that its rule knows of gives the figure exactly."""
    claim = one.claim
    variants = (
        claim.mistakes() if claim.mistakes and len(claim.figure.digits) > 1 and units_out(one) > HIDDEN_ROUNDING else ()
    )
    return any(Judged(replace(claim, expression=variant)).is_exact for _, variant in variants)


def is_near(one: Judged) -> bool:
    """Whether a filer who meant the computed value could have printed the figure."""
    figure, value = one.claim.figure, one.plain.value
    if not math.isfinite(value):
        return False
    ratio = abs(figure.number / value) if value and figure.number else 0.0
    shifted = ratio > 0 and abs(math.log10(ratio) - round(math.log10(ratio))) < 0.005
    points = figure.kind is Kind.PERCENT and abs(figure.number - value) < _POINTS
    return 1 / _FAR < ratio < _FAR or shifted or points or (len(figure.digits) > 2 and odds_of_slip(one) is not None)


def units_out(one: Judged) -> float:
    """How far outside all rounding the figure is, in units of its last place."""
    return max(one.stated.low - one.plain.high, one.plain.low - one.stated.high) / one.claim.figure.unit
