"""Time, trend and the loss limits that follow from them."""

from __future__ import annotations

import datetime
import math
from collections.abc import Iterable

from tieout.model import time_in_years
from tieout.recompute.arithmetic import Quantity, lifted, symbolic
from tieout.recompute.expression import function


def _time(when: Quantity) -> Quantity:
    if hasattr(when, "map"):
        return when.map(_time).astype(float)
    return time_in_years(when) if isinstance(when, datetime.date) else lifted(when)


def years_between(start: Quantity, end: Quantity) -> Quantity:
    """Years from one date to another, each month an exact twelfth.

    >>> years_between(datetime.date(2020, 1, 1), datetime.date(2022, 10, 1))
    2.75
    """
    return _time(end) - _time(start)


def policy_year_midpoint(start: Quantity, term_months: int = 12) -> Quantity:
    """The average accident date of policies written evenly over the year from `start`.

    >>> policy_year_midpoint(datetime.date(2030, 7, 1))
    datetime.date(2031, 7, 1)
    """
    months = (12 + term_months) // 2
    if symbolic([start]):
        return lifted(start) + months / 12
    import pandas as pd

    midpoint = start + pd.DateOffset(months=months)
    return midpoint.date() if type(start) is datetime.date else midpoint


def trend_factor(rate: Quantity, years: Quantity) -> Quantity:
    """
    >>> trend_factor(0.5, 2)
    2.25
    """
    return (1 + lifted(rate)) ** lifted(years)


def split_trend_factor(rate_before: Quantity, rate_after: Quantity, years: Quantity) -> Quantity:
    """One rate on each side of a base date; `years` is negative before it.

    >>> split_trend_factor(0.25, 0.5, -1), split_trend_factor(0.25, 0.5, 1)
    (0.8, 1.5)
    """
    if symbolic([years]):
        before, after = function("min", (years, 0)), function("max", (years, 0))
    else:
        before, after = (years - abs(years)) / 2, (years + abs(years)) / 2
    return trend_factor(rate_before, before) * trend_factor(rate_after, after)


def compound_trend_factor(pieces: Iterable[tuple[Quantity, Quantity]]) -> Quantity:
    """Rates compounded piece by piece, each given as (rate, years).

    >>> compound_trend_factor([(0.5, 2), (0.25, 1)])
    2.8125
    """
    return math.prod(trend_factor(rate, years) for rate, years in pieces)


def two_step_trend_factor(
    historical_rate: Quantity, historical_years: Quantity, prospective_rate: Quantity, prospective_years: Quantity
) -> Quantity:
    """One rate from the experience period to the latest data, and another from there to the future period.

    >>> two_step_trend_factor(0.5, 2, -0.5, 1)
    1.125
    """
    return trend_factor(historical_rate, historical_years) * trend_factor(prospective_rate, prospective_years)


def annualised_change(first: Quantity, last: Quantity, years: Quantity) -> Quantity:
    """The annual trend from first point to last.

    >>> annualised_change(400, 900, years=2)
    0.5
    """
    return ratio_to_base(last, first) ** (1 / lifted(years)) - 1


def loss_limit(base: Quantity, factor: Quantity) -> Quantity:
    """
    >>> loss_limit(1_000_000, 1.25)
    1250000.0
    """
    return lifted(factor) * lifted(base)


def ratio_to_base(value: Quantity, base: Quantity) -> Quantity:
    """
    >>> ratio_to_base(1_250_000, 1_000_000)
    1.25
    """
    return lifted(value) / lifted(base)
