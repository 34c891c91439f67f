"""Development factors: from age to age, and from each age to ultimate."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import accumulate, pairwise

from tieout.recompute.arithmetic import Quantity, lifted, like


def cumulative_factors(selected: Iterable[Quantity], tail: Quantity = None) -> Quantity:
    """The factor to ultimate at each age, from age-to-age factors with the youngest first. A Series gives a Series.

    >>> cumulative_factors([2.0, 1.5], tail=1.25)
    [3.75, 1.875]
    """
    oldest_first = [lifted(factor) for factor in selected][::-1]
    if oldest_first and tail is not None:
        oldest_first[0] = oldest_first[0] * lifted(tail)
    products = accumulate(oldest_first, lambda onward, factor: factor * onward)
    return like(selected, list(products)[::-1])


def incremental_factors(cumulative: Iterable[Quantity]) -> Quantity:
    """The age-to-age factors that factors to ultimate imply. The last is the tail. A Series gives a Series.

    >>> incremental_factors([3.75, 1.875, 1.25])
    [2.0, 1.5, 1.25]
    """
    factors = [lifted(factor) for factor in cumulative]
    return like(cumulative, [own / onward for own, onward in pairwise(factors)] + factors[-1:])
