"""Rates for one class, limit or deductible against another."""

from __future__ import annotations

from collections.abc import Iterable

from tieout.recompute.arithmetic import Quantity, lesser, lifted, weighted_average


def relativity(value: Quantity, base: Quantity) -> Quantity:
    """A class's pure premium, loss ratio or factor over that of the base class, or of the total.

    >>> relativity(150, base=120)
    1.25
    """
    return lifted(value) / lifted(base)


def off_balance(current: Iterable[Quantity], proposed: Iterable[Quantity], weights: Iterable[Quantity]) -> Quantity:
    """What the base rate is multiplied by so that new relativities bring in the same premium.

    The weights are exposures, or premium at the base level.

    >>> off_balance(current=[1, 2], proposed=[1, 4], weights=[300, 100]) == 500 / 700
    True
    """
    weights = list(weights)
    return weighted_average(current, weights) / weighted_average(proposed, weights)


def limited_average_severity(
    losses: Iterable[Quantity], limit: Quantity, counts: Iterable[Quantity] | None = None
) -> Quantity:
    """The average claim, with each capped at the limit. `counts` says how many claims there are of each size.

    >>> float(limited_average_severity([50, 150, 400], limit=200, counts=[2, 1, 1]))
    112.5
    """
    capped = [lesser(loss, limit) for loss in losses]
    if not capped:
        raise ValueError("there are no losses to average")
    return weighted_average(capped, [1] * len(capped) if counts is None else counts)


def increased_limit_factor(
    losses: Iterable[Quantity], limit: Quantity, basic_limit: Quantity, counts: Iterable[Quantity] | None = None
) -> Quantity:
    """From losses that no limit has censored.

    >>> float(increased_limit_factor([50, 150, 400], limit=300, basic_limit=100))
    2.0
    """
    losses, counts = list(losses), None if counts is None else list(counts)
    return limited_average_severity(losses, limit, counts) / limited_average_severity(losses, basic_limit, counts)


def loss_elimination_ratio(
    losses: Iterable[Quantity], deductible: Quantity, counts: Iterable[Quantity] | None = None
) -> Quantity:
    """The part of ground-up losses that a deductible takes away. One less this is the deductible's relativity.

    >>> float(loss_elimination_ratio([50, 150, 300], deductible=100))
    0.5
    """
    losses = list(losses)
    counts = [1] * len(losses) if counts is None else list(counts)
    return limited_average_severity(losses, deductible, counts) / weighted_average(losses, counts)
