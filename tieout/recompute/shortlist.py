"""Narrows many ways to work out some figures to the few that are worth weighing in full."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TypeVar

from tieout.model import Figure
from tieout.recompute.expression import Expr
from tieout.recompute.ranges import Range

T = TypeVar("T")

FINALISTS = 4  # the most that are weighed in full
_SAMPLE = 3  # every candidate is tried on so many rows, and only the finalists on the rest
_BEYOND_DOUBT = 6.0  # digits
_AS_GOOD = 0.6  # of the best candidate's digits: a slip in the sample costs the right one a third of its own
_AS_SHARP = 0.9  # of those digits, for a candidate to be preferred just because it is plainer
_AS_PLAIN = 5  # times its place among the candidates: how many count as tried, for one that fits
_LEAST = 0.01  # for a fit with no digit to spare, which is still better than a miss
_FLOAT_PLACES = 9  # beyond them, two values differ by float noise alone


def sample_of(rows: list[T]) -> list[T]:
    """The first row often has no row before it, and the oldest years have factors of 1."""
    return rows if len(rows) <= _SAMPLE else [rows[-2], rows[len(rows) // 2 - 1], rows[-1]]


def shortlist(candidates: Iterable[tuple[T, Iterable[tuple[Figure, Expr]]]]) -> dict[T, float]:
    """For each candidate tried, how many digits its expressions give of their figures. Stops at one beyond doubt."""
    scores: dict[T, float] = {}
    seen = set()  # candidates that miss with the same values were one chance to fit
    for candidate, pairs in candidates:
        digits: list[float] = []
        values = []
        for figure, expression in pairs:
            computed = expression.evaluate()
            digits.append(_digits(figure, computed))
            values.append(round(computed.value, _FLOAT_PLACES))
            if digits.count(0) > 1:  # one miss may be a slip
                digits = [0]
                break
        if digits and (any(digits) or tuple(values) not in seen):
            seen.add(tuple(values))
            scores[candidate] = sum(digits)
            if all(digits) and sum(digits) > _BEYOND_DOUBT:
                break
    return scores


def finalists(digits: dict[T, float]) -> dict[T, int]:
    """Of a shortlist in which something fits, the few to weigh, each with how many count as tried to find it."""
    best = max(digits.values())
    places = {candidate: place for place, candidate in enumerate(digits, 1) if digits[candidate] >= _AS_GOOD * best}
    ranked = sorted(places, key=lambda candidate: digits[candidate] < _AS_SHARP * best)
    return {candidate: min(len(digits), _AS_PLAIN * places[candidate]) for candidate in ranked}


def _digits(figure: Figure, computed: Range) -> float:
    value, low, high = computed
    half = 0.5 * 10.0**-figure.precision * (1 + 10.0**-_FLOAT_PLACES)
    if not low - half <= figure.number <= high + half or not math.isfinite(value + high - low):
        return 0.0
    return math.log10(max(abs(figure.number) / (2 * half + high - low), 1.0)) + _LEAST
