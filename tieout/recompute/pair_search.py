"""Picks out, by a few cells, the sources that a grid of figures may be worked from. The judge weighs what is found."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from tieout.model import Figure
from tieout.recompute.expression import Expr

PROBES = 4  # cells that pick out the sources
MOST_WAYS = 6  # a grid that more ways would give has too few digits to choose among them
_ENOUGH = PROBES - 1  # one of them may be a slip
_FLOAT_ROOM = 1.001  # keeps a result that is just half a unit out


class Combination(NamedTuple):
    """It takes arrays and expressions alike."""

    operation: Callable[[Any, Any], Any]
    scale: float = 1

    def of(self, left: Any, right: Any) -> Any:
        result = self.operation(left, right)
        return result if self.scale == 1 else result * self.scale


COMBINATIONS = (
    Combination(operator.sub),
    Combination(operator.add),
    Combination(operator.truediv),
    Combination(operator.truediv, 1000),  # losses in thousands, over counts
    Combination(operator.mul),
    Combination(operator.mul, 0.001),
)


class _Cells(NamedTuple):
    values: Any
    units: Any

    def at(self, *where: Any) -> _Cells:
        return _Cells(self.values[where], self.units[where])


def _cells(grids: Sequence[Sequence[Figure]]) -> _Cells:
    """Probes by grids."""
    by_probe = list(zip(*grids))
    values = np.array([[figure.number for figure in figures] for figures in by_probe])
    return _Cells(values, np.array([[figure.unit for figure in figures] for figures in by_probe]))


def gives_probes(probes: Iterable[tuple[Figure, Expr | None]]) -> bool:
    spans = ((figure, expression.evaluate()) for figure, expression in probes if expression)
    return sum(span.low - f.unit <= f.number <= span.high + f.unit for f, span in spans) >= _ENOUGH


def pairs_giving(
    probes: Sequence[Figure], sources: Sequence[Sequence[Figure]]
) -> Iterator[tuple[Combination, int, int]]:
    """Each way to combine two of the sources that gives the probes. A source is its own figures at those cells."""
    wanted, cells = _cells([probes]), _cells(sources)
    # With one slip allowed, a pair must give the first probe or the second, and few do.
    two, every = slice(2), slice(None)
    screen = cells.at(two, every, None), cells.at(two, None, every), wanted.at(two, None)
    for combination in COMBINATIONS:
        lefts, rights = _comes_near(combination, *screen).any(axis=0).nonzero()
        if len(lefts):
            fitting = _fits(combination, cells.at(every, lefts), cells.at(every, rights), wanted).sum(axis=0) >= _ENOUGH
            yield from ((combination, a, b) for a, b in zip(lefts[fitting].tolist(), rights[fitting].tolist()))


def _miss_and_reach(combination: Combination, left: _Cells, right: _Cells, wanted: _Cells) -> tuple[Any, Any]:
    result = combination.of(left.values, right.values)
    reach = abs(combination.of(left.values + left.units, right.values) - result)
    reach += abs(combination.of(left.values, right.values + right.units) - result)
    return abs(result - wanted.values), reach


@np.errstate(all="ignore")
def _comes_near(combination: Combination, left: _Cells, right: _Cells, wanted: _Cells) -> Any:
    miss, reach = _miss_and_reach(combination, left, right, wanted)
    return miss <= reach + wanted.units


@np.errstate(all="ignore")
def _fits(combination: Combination, left: _Cells, right: _Cells, wanted: _Cells) -> Any:
    miss, reach = _miss_and_reach(combination, left, right, wanted)
    # A source that the other leaves as it is, such as by adding zero, is a copy and no relation.
    is_changed = (left.values != wanted.values) & (right.values != wanted.values)
    return (miss <= (reach + wanted.units) / 2 * _FLOAT_ROOM) & is_changed & (reach < abs(wanted.values))
