"""A triangle that is worked out, cell by cell, from others."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from tieout.checks.anatomy.exhibits.trend import stated_rates
from tieout.checks.anatomy.exhibits.triangle import Block, blocks
from tieout.checks.anatomy.line import Role
from tieout.checks.anatomy.scope import Scope
from tieout.checks.anatomy.tables import anatomy
from tieout.checks.anatomy.vocabulary import has
from tieout.checks.rules.claim import Certainty, Choice, Claim, Reading
from tieout.checks.rules.rule import rule
from tieout.model import Basis, Figure
from tieout.recompute import trend_factor
from tieout.recompute.expression import Expr, exactly, expr

Key = tuple[float, int]  # a period and an age
Cells = dict[Key, Figure]

# A filing may print every coverage's losses, then every coverage's counts, and only then their ratios.
_LOOK_BACK = 80
_NEAR = 4  # triangles back, for what is worked from one alone
_PROBES = 4  # cells that pick out the sources. One of them may be a slip.
_MOST_READINGS = 6
_FEWEST_CELLS = 6
_OPERATIONS: tuple[tuple[Callable[[Any, Any], Any], float], ...] = (
    (operator.sub, 1),
    (operator.add, 1),
    (operator.truediv, 1),
    (operator.truediv, 1000),  # losses in thousands, over counts
    (operator.mul, 1),
    (operator.mul, 0.001),
)


class Sourced(NamedTuple):
    block: Block
    earlier: list[Block]  # the nearest first. A source is printed before what is worked from it.

    @property
    def place(self) -> object:
        return self.block.table.place


def _sourced(scope: Scope) -> Iterator[Sourced]:
    every = blocks(scope)
    for at, block in enumerate(every):
        yield Sourced(block, every[max(at - _LOOK_BACK, 0) : at][::-1])


@rule("derived-triangle", on=_sourced)
def derived_triangles(subject: Sourced, scope: Scope) -> Iterator[Choice]:
    """A triangle may be the ratio, difference, sum or product of two earlier ones, or one of them reworked.

    Average severities, pending counts and case reserves are found so, and so are incremental amounts, running
    totals, amounts trended at a printed rate, and ratios to each year's premium or ultimate. Only the figures show
    the relation, so a cell that breaks it is a warning.

    Example: an average of 5,400 where the triangles before it have losses of 450,000 on 100 claims.
    """
    block, earlier = subject
    cells = {key: figure for key, figure in block.cells.items() if figure not in scope.filing.derived}
    if len(cells) < _FEWEST_CELLS or 2 * len(cells) < len(block.cells):
        return
    probes = _probes(cells)
    sources = [other.cells for other in earlier if all(key in other.cells for key in probes)]
    if len(probes) < _PROBES or not sources:
        return
    near = [other for other in earlier[:_NEAR] if all(key in other.cells for key in probes)]
    singles = [way for other in near for way in _reworked(other, block, probes[0], scope)]
    tried = len(singles) + len(sources) ** 2 * len(_OPERATIONS)
    ways = [way for way in singles if _is_near(way, cells, probes)] + list(_combined(sources, cells, probes))
    readings = (
        [Claim(figure, way[key], Basis.INFERRED) for key, figure in cells.items() if key in way]
        for way in ways[:_MOST_READINGS]
    )
    yield Choice(Reading(claims, Certainty.GUESS, tried=tried, siblings="cell") for claims in readings)


def _probes(cells: Cells) -> list[Key]:
    """Those with most digits, past the first age, where running totals and their steps are the same."""
    first = min(age for _, age in cells)
    distinct = {figure.value: key for key, figure in cells.items() if key[1] != first and figure.value not in (0, 1)}
    return sorted(distinct.values(), key=lambda key: (-len(cells[key].digits), key[1]))[:_PROBES]


def _is_near(way: dict[Key, Expr], cells: Cells, probes: list[Key]) -> bool:
    spans = ((way[key].evaluate(), cells[key]) for key in probes if key in way)
    return sum(span.low - f.unit <= f.number <= span.high + f.unit for span, f in spans) >= _PROBES - 1


def _combined(sources: list[Cells], cells: Cells, probes: list[Key]) -> Iterator[dict[Key, Expr]]:
    """Every pair of sources is tried at once, on the probes alone."""
    values = np.array([[source[key].number for key in probes] for source in sources])
    units = np.array([[source[key].unit for key in probes] for source in sources])
    wanted = np.array([cells[key].number for key in probes])
    slack = np.array([cells[key].unit for key in probes])
    left, right = values[:, None], values[None]
    for operation, scale in _OPERATIONS:
        with np.errstate(all="ignore"):
            result = operation(left, right) * scale
            reach = abs(operation(left + units[:, None], right) * scale - result)
            reach += abs(operation(left, right + units[None]) * scale - result)
            # A source that the other leaves as it is, such as by adding zero, is a copy and no relation.
            fits = (abs(result - wanted) <= (reach + slack) / 2 * 1.001) & (left != wanted) & (right != wanted)
            fits &= reach < abs(wanted)
        for a, b in np.argwhere(fits.sum(axis=2) >= _PROBES - 1)[:_MOST_READINGS]:
            both = (key for key in cells if key in sources[a] and key in sources[b])
            way = {key: operation(expr(sources[a][key]), sources[b][key]) for key in both}
            yield way if scale == 1 else {key: term * scale for key, term in way.items()}


def _reworked(source: Block, block: Block, probe: Key, scope: Scope) -> Iterator[dict[Key, Expr]]:
    cells, own = source.cells, block.cells
    steps = [(before, key) for before, key in pairwise(sorted(cells)) if before[0] == key[0]]
    first = min(age for _, age in cells)
    opening = {key: expr(figure) for key, figure in cells.items() if key[1] == first}
    yield opening | {key: expr(cells[key]) - cells[before] for before, key in steps}
    yield opening | {key: expr(own[before]) + cells[key] for before, key in steps if before in own}
    for by_year in _columns_beside(source, block, scope):
        yield {key: expr(figure) / by_year[key[0]] for key, figure in cells.items() if key[0] in by_year}
    if has(block.table.wording, "trend.topic") and cells[probe].value and own[probe].number / cells[probe].number > 0:
        growth = math.log(own[probe].number / cells[probe].number)
        for rate in stated_rates(block.table, scope, pages_back=1):
            base = probe[0] + round(growth / math.log1p(rate.number))
            yield {key: figure * trend_factor(exactly(rate), base - key[0]) for key, figure in cells.items()}


def _columns_beside(source: Block, block: Block, scope: Scope) -> Iterator[dict[float, Figure]]:
    """Each year's premium, exposures or ultimate, where it is printed beside either triangle."""
    for one in dict.fromkeys((source, block)):
        view, within = anatomy(one.table, scope.filing).down, set(one.cells.values())
        dated = [line for line in view.lines if line.period and line.role is Role.ITEM]
        for field in view.values:
            if within.isdisjoint(field.figures):
                yield {line.period: figure for line in dated if line.period and (figure := line.at(field))}
