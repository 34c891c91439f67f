"""A triangle that is worked out, cell by cell, from others."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice

from tieout.checks.anatomy.exhibits.near_triangles import Sourced, open_cells, sourced_triangles
from tieout.checks.anatomy.exhibits.trend import stated_rates
from tieout.checks.anatomy.exhibits.triangle import Block
from tieout.checks.anatomy.scope import Scope
from tieout.checks.anatomy.vocabulary import has
from tieout.checks.rules.claim import Certainty, Choice, Claim, Reading
from tieout.checks.rules.rule import rule
from tieout.model import Basis, Figure
from tieout.recompute import trend_factor
from tieout.recompute.expression import Expr, exactly, expr
from tieout.recompute.pair_search import COMBINATIONS, MOST_WAYS, PROBES, Combination, gives_probes, pairs_giving

Key = tuple[float, int]  # a period and an age
Cells = dict[Key, Figure]
Way = Callable[[Key], Expr | None]  # to work out a cell


@rule("derived-triangle", on=sourced_triangles)
def derived_triangles(subject: Sourced, scope: Scope) -> Iterator[Choice]:
    """A triangle may be the ratio, difference, sum or product of two earlier ones, or one of them reworked.

    Average severities, pending counts and case reserves are found so, and so are incremental amounts, running
    totals, amounts trended at a printed rate, and ratios to each year's premium or ultimate. Only the figures show
    the relation, so a cell that breaks it is a warning.

    Example: an average of 5,400 where the triangles before it have losses of 450,000 on 100 claims.
    """
    block, earlier = subject
    if not (cells := open_cells(block, scope)):
        return
    probes = _probes(cells)
    wanted = set(probes)
    sources = [other for other in earlier if other.cells.keys() >= wanted]
    if len(probes) < PROBES or not sources:
        return
    near = [other for other in subject.nearest if other in sources]
    singles = [way for other in near for way in _reworked(other, block, probes[0], scope)]
    tried = len(singles) + len(sources) ** 2 * len(COMBINATIONS)
    ways = chain(
        (way for way in singles if gives_probes((cells[key], way(key)) for key in probes)),
        _combined([source.cells for source in sources], cells, probes),
    )
    readings = (
        [Claim(figure, expression, Basis.INFERRED) for key, figure in cells.items() if (expression := way(key))]
        for way in islice(ways, MOST_WAYS)
    )
    yield Choice(Reading(claims, Certainty.GUESS, tried=tried, siblings="cell") for claims in readings)


def _probes(cells: Cells) -> list[Key]:
    """Those with most digits, past the first age, where running totals and their steps are the same."""
    first = min(age for _, age in cells)
    distinct = {figure.value: key for key, figure in cells.items() if key[1] != first and figure.value not in (0, 1)}
    return sorted(distinct.values(), key=lambda key: (-len(cells[key].digits), key[1]))[:PROBES]


def _combined(sources: list[Cells], cells: Cells, probes: list[Key]) -> Iterator[Way]:
    probed = [[source[key] for key in probes] for source in sources]
    for combination, left, right in pairs_giving([cells[key] for key in probes], probed):
        yield partial(_of_two, combination, sources[left], sources[right])


def _of_two(combination: Combination, left: Cells, right: Cells, key: Key) -> Expr | None:
    return combination.of(expr(left[key]), right[key]) if key in left and key in right else None


def _reworked(source: Block, block: Block, probe: Key, scope: Scope) -> Iterator[Way]:
    cells, own = source.cells, block.cells
    yield partial(_increment, source)
    yield partial(_running_total, source, own)
    for by_year in (*source.beside, *block.beside):
        yield partial(_over_year, cells, by_year)
    if has(block.table.wording, "trend.topic") and cells[probe].value and own[probe].number / cells[probe].number > 0:
        growth = math.log(own[probe].number / cells[probe].number)
        for rate in stated_rates(block.table, scope, pages_back=1):
            yield partial(_trended, cells, rate, probe[0] + round(growth / math.log1p(rate.number)))


def _increment(source: Block, key: Key) -> Expr | None:
    if before := source.cell_before.get(key):
        return expr(source.cells[key]) - source.cells[before]
    return _opening(source, key)


def _running_total(source: Block, own: Cells, key: Key) -> Expr | None:
    if (before := source.cell_before.get(key)) and before in own:
        return expr(own[before]) + source.cells[key]
    return _opening(source, key)


def _opening(source: Block, key: Key) -> Expr | None:
    """At the first age, a running total and its step are the same."""
    return expr(source.cells[key]) if key[1] == source.first_age and key in source.cells else None


def _over_year(cells: Cells, by_year: dict[float, Figure], key: Key) -> Expr | None:
    return expr(cells[key]) / by_year[key[0]] if key in cells and key[0] in by_year else None


def _trended(cells: Cells, rate: Figure, to_year: float, key: Key) -> Expr | None:
    return expr(cells[key]) * trend_factor(exactly(rate), to_year - key[0]) if key in cells else None
