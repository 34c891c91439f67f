"""Totals, averages and changes. Like all of `recompute`, they take numbers, Series and expressions alike."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import repeat
from typing import Any

import numpy as np

from tieout.model import Figure
from tieout.recompute.expression import Expr, WeightedAverage, expr, function

Quantity = Any
"""A number, a pandas Series, a printed Figure or an expression. Figures give an expression back."""


def lifted(value: Quantity) -> Quantity:
    return expr(value) if isinstance(value, Figure) else value


def symbolic(values: Iterable[Quantity]) -> bool:
    return any(map(isinstance, values, repeat((Expr, Figure))))


def like(original: object, values: list[Quantity]) -> Quantity:
    """The values as a Series with the original's index, if that is a Series."""
    if not hasattr(original, "iloc"):
        return values
    import pandas as pd

    return pd.Series(values, index=getattr(original, "index", None))


def total(values: Iterable[Quantity]) -> Quantity:
    """
    >>> total([120, 80])
    200
    """
    values = list(values)
    return function("sum", values) if symbolic(values) else sum(values)


def average(values: Iterable[Quantity], latest: int | None = None) -> Quantity:
    """The simple average of all the values, or of the `latest` so many.

    >>> average([100, 200, 400], latest=2)
    300.0
    """
    values = list(values)
    if not values or (latest is not None and not 0 < latest <= len(values)):
        raise ValueError(f"cannot average {'all' if latest is None else latest} of {len(values)} values")
    values = values[-latest:] if latest else values
    return function("average", values) if symbolic(values) else sum(values) / len(values)


def weighted_average(values: Iterable[Quantity], weights: Iterable[Quantity]) -> Quantity:
    """
    >>> weighted_average([0.25, 0.5], weights=[300, 100])
    0.3125
    """
    values, weights = list(values), list(weights)
    if len(values) != len(weights):
        raise ValueError(f"{len(values)} values but {len(weights)} weights")
    if symbolic(values + weights):
        return WeightedAverage(tuple(map(expr, values)), tuple(map(expr, weights)))
    return sum(value * weight for value, weight in zip(values, weights)) / sum(weights)


def percentage_change(new: Quantity, prior: Quantity) -> Quantity:
    """As a fraction.

    >>> percentage_change(new=0.5, prior=0.4)
    0.25
    """
    return lifted(new) / lifted(prior) - 1


def lesser(a: Quantity, b: Quantity) -> Quantity:
    return function("min", (a, b)) if symbolic((a, b)) else np.minimum(a, b)
