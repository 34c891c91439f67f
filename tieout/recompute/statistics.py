"""Averages of other kinds than the plain one, and standard deviations."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from tieout.recompute.arithmetic import Quantity, symbolic
from tieout.recompute.expression import AS_PRINTED, Cell, Expr, Replacements, expr, function
from tieout.recompute.ranges import UNDEFINED, Range


def trimmed_average(values: Iterable[Quantity], highs: int = 1, lows: int = 1) -> Quantity:
    """The average without so many of the highest and the lowest.

    >>> trimmed_average([9, 2, 4, 1]), trimmed_average([9, 2, 4], highs=1, lows=0)
    (3.0, 3.0)
    """
    values = list(values)
    if len(values) <= highs + lows:
        raise ValueError(f"cannot drop {highs + lows} of {len(values)} values")
    if symbolic(values):
        return _Trimmed(tuple(map(expr, values)), highs, lows)
    return statistics.fmean(sorted(values)[lows : len(values) - highs])


def median(values: Iterable[Quantity]) -> Quantity:
    """
    >>> median([9, 2, 4, 1])
    3.0
    """
    values = list(values)
    return trimmed_average(values, *[(len(values) - 1) // 2] * 2)


def geometric_average(values: Iterable[Quantity]) -> Quantity:
    """
    >>> round(geometric_average([2, 8]), 9)
    4.0
    """
    values = list(values)
    return function("geometric average", values) if symbolic(values) else statistics.geometric_mean(values)


def standard_deviation(values: Iterable[Quantity], sample: bool = True) -> Quantity:
    """Of a sample, dividing by n - 1, or of a whole population.

    >>> standard_deviation([1, 3, 5]), standard_deviation([1, 5], sample=False)
    (2.0, 2.0)
    """
    values = list(values)
    if len(values) < 2:
        raise ValueError("a standard deviation needs two values")
    if symbolic(values):
        return _Deviation(tuple(map(expr, values)), sample)
    return (statistics.stdev if sample else statistics.pstdev)(list(map(float, values)))


@dataclass(eq=False)
class _OfMany(Expr):
    arguments: tuple[Expr, ...]

    @property
    def terms(self) -> tuple[Expr, ...]:
        return self.arguments

    def with_terms(self, terms: Sequence[Expr]) -> Expr:
        return replace(self, arguments=tuple(terms))

    def listed(self) -> str:
        return "; ".join(argument.sentence() for argument in self.arguments)


@dataclass(eq=False)
class _Trimmed(_OfMany):
    highs: int
    lows: int

    def evaluate(self, replaced: Replacements = AS_PRINTED) -> Range:
        values, lows, highs = zip(*(argument.evaluate(replaced) for argument in self.arguments))
        if math.isnan(sum(values)):
            return UNDEFINED
        return Range(*(trimmed_average(some, self.highs, self.lows) for some in (values, lows, highs)))

    def write(self, cell: Cell | None) -> str:
        if cell:
            ranked = sorted(self.arguments, key=lambda argument: argument.evaluate().value)
            return function("average", ranked[self.lows : len(ranked) - self.highs]).write(cell)
        counts = {"high": self.highs, "low": self.lows}
        dropped = [word if count == 1 else f"{count} {word}s" for word, count in counts.items() if count]
        return f"average{' excluding ' * bool(dropped)}{' and '.join(dropped)}({self.listed()})"


@dataclass(eq=False)
class _Deviation(_OfMany):
    sample: bool

    def evaluate(self, replaced: Replacements = AS_PRINTED) -> Range:
        ranges = [argument.evaluate(replaced) for argument in self.arguments]
        if not all(math.isfinite(one.value + one.width) for one in ranges):
            return UNDEFINED
        value = standard_deviation([one.value for one in ranges], self.sample)
        # It is a length, so it moves by no more than the length of the terms' own movements.
        reach = math.sqrt(sum((one.width / 2) ** 2 for one in ranges) / (len(ranges) - self.sample))
        return Range(value, max(value - reach, 0.0), value + reach)

    def write(self, cell: Cell | None) -> str:
        if cell:
            return f"{'STDEV' if self.sample else 'STDEVP'}({','.join(a.write(cell) for a in self.arguments)})"
        return f"standard deviation({self.listed()})"
