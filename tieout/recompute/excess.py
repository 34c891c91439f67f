"""Excess ratios and the factors made from them."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise

from tieout.recompute.arithmetic import Quantity, lesser, lifted
from tieout.recompute.expression import expr


def excess_loss_factor(excess_ratio: Quantity, cost_ratio: Quantity) -> Quantity:
    """
    >>> excess_loss_factor(0.5, cost_ratio=0.75)
    0.375
    """
    return lifted(excess_ratio) * lifted(cost_ratio)


def with_risk_load(factor: Quantity, load: Quantity, cap: Quantity = None) -> Quantity:
    """The factor plus a flat load, which is at most `cap` times the factor.

    >>> float(with_risk_load(0.004, load=0.01, cap=0.5))
    0.006
    """
    factor = lifted(factor)
    return factor + (lifted(load) if cap is None else lesser(load, lifted(cap) * factor))


def interpolate(limit: Quantity, limits: Iterable[Quantity], ratios: Iterable[Quantity]) -> Quantity:
    """The ratio at a limit, on the straight line between the two limits around it.

    >>> interpolate(150, limits=[100, 200], ratios=[0.5, 0.25])
    0.375
    """
    points = [(lifted(at), lifted(ratio)) for at, ratio in zip(limits, ratios, strict=True)]
    if hasattr(limit, "map"):
        return limit.map(lambda one: interpolate(one, *zip(*points)))
    points.sort(key=lambda point: expr(point[0]).evaluate().value)
    wanted = expr(limit).evaluate().value
    for (low, below), (high, above) in pairwise(points):
        if expr(low).evaluate().value <= wanted <= expr(high).evaluate().value:
            width = high - low
            return below * ((high - lifted(limit)) / width) + above * ((lifted(limit) - low) / width)
    raise ValueError(f"the limit {wanted:,.0f} lies outside the table")
