"""Least-squares lines and exponential curves through a series. Times are in years, and are taken as exact."""

from __future__ import annotations

import datetime
import math
from collections.abc import Iterable
from operator import mul

from tieout.model import time_in_years
from tieout.recompute.arithmetic import Quantity, lifted, like, symbolic, total
from tieout.recompute.expression import Named, expr, function
from tieout.recompute.statistics import standard_deviation


def fitted_trend(times: Iterable[Quantity], values: Iterable[Quantity]) -> Quantity:
    """The annual trend of an exponential fit.

    >>> round(fitted_trend([1, 2, 3], [100, 110, 121]), 6)
    0.1
    """
    values = list(values)
    return _named("exponential fit", values, _apply("exp", _slope(_years(times), _logarithms(values)))) - 1


def fitted_slope(times: Iterable[Quantity], values: Iterable[Quantity]) -> Quantity:
    """The change in a year along a straight-line fit.

    >>> fitted_slope([1, 2, 3], [100, 130, 120])
    10.0
    """
    values = list(values)
    return _named("slope of the linear fit", values, _slope(_years(times), values))


def fitted_values(
    times: Iterable[Quantity], values: Iterable[Quantity], at: Iterable[Quantity] | None = None, linear: bool = False
) -> Quantity:
    """The points of an exponential or a linear fit, at the same times or `at` others. A Series gives a Series.

    >>> [round(value) for value in fitted_values([1, 2, 3], [100, 110, 121], at=[4])]
    [133]
    >>> [round(value) for value in fitted_values([1, 2, 3], [100, 140, 120], linear=True)]
    [110, 120, 130]
    """
    years, points = _years(times), list(values)
    heights = points if linear else _logarithms(points)
    weights, middle = _weights(years, points), sum(years) / len(years)
    fitted = []
    for when in years if at is None else _years(at):
        # Each point enters once, so that its rounding counts once.
        shares = (1 / len(years) + weight * (when - middle) for weight in weights)
        height = total(share * lifted(point) for share, point in zip(shares, heights))
        kind = "linear" if linear else "exponential"
        fitted.append(_named(f"point on the {kind} fit", points, height if linear else _apply("exp", height)))
    return like(values if at is None else at, fitted)


def r_squared(times: Iterable[Quantity], values: Iterable[Quantity], linear: bool = False) -> Quantity:
    """The share of the variance that a fit explains. That of an exponential fit is taken on the logarithms.

    >>> round(r_squared([1, 2, 3], [100, 140, 120], linear=True), 6)
    0.25
    """
    years, values = _years(times), list(values)
    heights = values if linear else _logarithms(values)
    correlation = _slope(years, heights) * standard_deviation(years) / standard_deviation(heights)
    return _named(f"R-squared of the {'linear' if linear else 'exponential'} fit", values, correlation**2)


def _years(times: Iterable[Quantity]) -> list[float]:
    return [time if isinstance(time, float) else _in_years(time) for time in times]


def _in_years(time: Quantity) -> float:
    return time_in_years(time) if isinstance(time, datetime.date) else expr(time).evaluate().value


def _weights(years: list[float], values: list[Quantity]) -> list[float]:
    """What each point adds to the slope."""
    if len(years) != len(values) or len(set(years)) < 2:
        raise ValueError("a fit needs a value for each time, and two different times")
    middle = sum(years) / len(years)
    spread = sum([(year - middle) ** 2 for year in years])
    return [(year - middle) / spread for year in years]


def _slope(years: list[float], values: list[Quantity]) -> Quantity:
    terms = map(lifted, values) if symbolic(values) else values
    return total(map(mul, _weights(years, values), terms))


def _logarithms(values: list[Quantity]) -> list[Quantity]:
    if symbolic(values):
        return [_apply("ln", value) for value in values]
    if min(values, default=1) <= 0:
        raise ValueError("an exponential fit needs values above zero")
    return list(map(math.log, values))


def _apply(name: str, value: Quantity) -> Quantity:
    return function(name, [value]) if symbolic([value]) else {"ln": math.log, "exp": math.exp}[name](value)


def _named(words: str, values: list[Quantity], result: Quantity) -> Quantity:
    if not symbolic(values):
        return result
    first, last = expr(values[0]).sentence(), expr(values[-1]).sentence()
    return Named(f"{words} of {len(values)} points, {first} to {last}", result)
