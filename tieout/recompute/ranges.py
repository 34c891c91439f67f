"""Interval arithmetic: a value together with every value it could stand for."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

# An audit makes Ranges by the million, and a named tuple's own constructor takes twice as long as this.
_new = tuple.__new__
# Not a tolerance: it only keeps binary floating point from deciding a tie at exactly half a unit.
FLOAT_NOISE = 1e-12


class Range(NamedTuple):
    value: float
    low: float
    high: float

    @staticmethod
    def around(value: float, reach: float = 0.0) -> Range:
        return _new(Range, (value, value - reach, value + reach))

    @property
    def width(self) -> float:
        return self.high - self.low


UNDEFINED = Range(math.nan, -math.inf, math.inf)


def with_noise(span: Range) -> Range:
    value, low, high = span
    if not math.isfinite(value):
        return span
    reach = FLOAT_NOISE * (abs(value) + 1.0)
    return _new(Range, (value, low - reach, high + reach))


def _spanning(value: float, corners: Sequence[float]) -> Range:
    if math.isnan(sum(corners)):
        return Range(value, -math.inf, math.inf)
    return _new(Range, (value, min(corners), max(corners)))


def add(a: Range, b: Range) -> Range:
    return _new(Range, (a.value + b.value, a.low + b.low, a.high + b.high))


def subtract(a: Range, b: Range) -> Range:
    return _new(Range, (a.value - b.value, a.low - b.high, a.high - b.low))


def multiply(a: Range, b: Range) -> Range:
    if a.low > 0.0 and b.low > 0.0:  # as nearly all are, and then the corners need no comparing
        return _new(Range, (a.value * b.value, a.low * b.low, a.high * b.high))
    return _spanning(a.value * b.value, (a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high))


def divide(a: Range, b: Range) -> Range:
    if not b.value:
        return UNDEFINED
    if 0.0 < a.low < math.inf and 0.0 < b.low < math.inf:
        return _new(Range, (a.value / b.value, a.low / b.high, a.high / b.low))
    if not (b.low > 0 or b.high < 0):
        return Range(a.value / b.value, -math.inf, math.inf)
    return _spanning(a.value / b.value, (a.low / b.low, a.low / b.high, a.high / b.low, a.high / b.high))


def power(base: Range, exponent: Range) -> Range:
    bases = [base.low, base.high]
    whole = exponent.low == exponent.high and float(exponent.low).is_integer()
    if base.low < 0 and not whole:
        bases[0] = 0.0 if exponent.low == exponent.high else base.low
    elif base.low < 0 < base.high:
        bases.append(0.0)
    try:
        value = math.pow(base.value, exponent.value)
    except (ValueError, OverflowError):
        return UNDEFINED
    try:
        if bases[0] < 0 and not whole:
            raise ValueError
        return _spanning(value, [math.pow(b, e) for b in bases for e in (exponent.low, exponent.high)])
    except (ValueError, OverflowError):
        return Range(value, -math.inf, math.inf)


def weighted_mean(values: Sequence[Range], weights: Sequence[Range]) -> Range:
    """Measured from the mean itself, so that a weight's rounding does not count above and below the line."""
    total = Range(*map(sum, zip(*weights)))
    if not total.value or math.isnan(total.value + sum(value.value for value in values)):
        return UNDEFINED
    mean = Range.around(sum(v.value * w.value for v, w in zip(values, weights)) / total.value)
    moments = [multiply(subtract(value, mean), weight) for value, weight in zip(values, weights)]
    return add(mean, divide(Range(*map(sum, zip(*moments))), total))._replace(value=mean.value)
