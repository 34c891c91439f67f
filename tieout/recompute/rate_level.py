"""Brings past premium to the current rate level."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import accumulate
from operator import mul

from tieout.recompute.arithmetic import Quantity, lifted
from tieout.recompute.expression import expr
from tieout.recompute.trend import years_between


def rate_level_indexes(changes: Iterable[Quantity]) -> Quantity:
    """The rate level after each change, from 1 before the first. A Series gives a Series, and anything else a list.

    >>> rate_level_indexes([0.25, -0.5])
    [1.25, 0.625]
    """
    if hasattr(changes, "cumprod"):
        series: Quantity = changes
        return (1 + series).cumprod(skipna=False)
    return list(accumulate((1 + lifted(change) for change in changes), mul))


def on_level_factor(current_level: Quantity, average_level: Quantity) -> Quantity:
    """
    >>> on_level_factor(current_level=1.5, average_level=1.25)
    1.2
    """
    return lifted(current_level) / lifted(average_level)


def portion_at_new_rates(
    effective: Quantity, start: Quantity, term_months: int = 12, *, policy_year: bool = False
) -> Quantity:
    """Of the premium earned in the year from `start`, the part from policies written on or after `effective`.

    Policies are written evenly. Times are dates, or years as numbers, and are taken as exact. With `policy_year`,
    it is of the premium written in that year.

    >>> portion_at_new_rates(effective=2030.5, start=2030)
    0.125
    """
    if term_months <= 0:
        raise ValueError(f"a policy cannot have a term of {term_months} months")

    def portion(after_start: Quantity) -> float:
        at, term = expr(after_start).evaluate().value, term_months / 12
        if policy_year:
            return min(max(1 - at, 0.0), 1.0)
        return _earned(1 - at, term) - _earned(-at, term)

    years = years_between(start, effective)
    return years.map(portion) if hasattr(years, "map") else portion(years)


def _earned(years: float, term: float) -> float:
    """Years of premium earned so long after writing began: a triangle for one term, and then the whole band."""
    return max(years, 0.0) ** 2 / (2 * term) if years < term else years - term / 2


def parallelogram_factor(
    changes: Iterable[Quantity],
    effective: Iterable[Quantity],
    start: Quantity,
    term_months: int = 12,
    *,
    policy_year: bool = False,
) -> Quantity:
    """The on-level factor for the year from `start`, given every rate change and when it took effect.

    >>> round(parallelogram_factor([0.10], effective=[2030.5], start=2030), 4)
    1.0864
    """
    history = list(zip(effective, changes, strict=True))
    history.sort(key=lambda change: expr(years_between(0, change[0])).evaluate().value)
    level = average = 1
    for when, change in history:
        portion = portion_at_new_rates(when, start, term_months, policy_year=policy_year)
        average = average + level * lifted(change) * portion
        level = level * (1 + lifted(change))
    return on_level_factor(level, average)
