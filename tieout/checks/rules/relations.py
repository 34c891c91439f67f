"""Relations that a table obeys without printing them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from tieout.checks.anatomy.exhibits.factor_study import factor_studies
from tieout.checks.anatomy.exhibits.timeline import timelines
from tieout.checks.anatomy.exhibits.triangle import triangles
from tieout.checks.anatomy.rows import is_summary, is_total
from tieout.checks.anatomy.scope import Scope
from tieout.checks.rules.claim import Claim, Stance, looks_like_slip
from tieout.checks.rules.rule import rule
from tieout.model import Basis, Figure, Table
from tieout.recompute import total
from tieout.recompute.expression import expr
from tieout.recompute.relation_search import MOST_COLUMNS, Relation, search

Grid = list[list[Figure | None]]  # columns of cells

# Powers of ten against chance: for a relation found by search alone, and for one that a heading names.
UNNAMED_ODDS, NAMED_ODDS = 6.0, 0.0
_NAMES = {
    "change": re.compile(r"change|\bchg|growth|increase|impact|trend|\bdiff", re.I),
    "ratio": re.compile(r"ratio|\bL/?R\b|% of|percent of|\bper\b|frequency|severity|average|\bavg", re.I),
    "share": re.compile(r"share|of total|distribution|weight|\bmix\b", re.I),
}


def _unexplained(scope: Scope) -> list[Table]:
    """The exhibits that are recognised have had their columns' relations found already."""
    known = {timeline.table for timeline in timelines(scope)}
    known |= {column.table for study in factor_studies(scope) for column in study.columns}
    known |= {block.table for t in triangles(scope) for block in (t.factors, t.losses) if block}
    return [table for table in scope.document.tables if table not in known and len(table.columns) > 1]


@rule("relation", on=_unexplained)
def relations(table: Table, scope: Scope) -> Iterator[Claim]:
    """A column that is a sum, difference, product, ratio, change, share or multiple of others is so on every row.

    The relation is not printed, so a row that breaks it is a warning. It is accepted only if it holds on three
    rows in four and the odds against a chance fit, over all that was tried, are a million to one (or better than
    even, when the heading names it, as "Loss Ratio" or "% Change" do). Neighbouring rows that break it together
    have a relation of their own, and are reported as not checked.

    Example: 1,320 as the product of 1,000 and 1.230, where the other eleven rows multiply out.
    """
    body = [row for row in table.rows if row.placed and not is_summary(row)]
    totals = [row for row in table.rows if row.placed and is_total(row)]
    columns = [[row.cells[at] for row in body] for at in range(len(table.columns))]
    below = [[row.cells[at] for row in totals] for at in range(len(table.columns))]
    unaligned = " ".join(line.text for line in table.header)
    found = list(_in_grid(columns, below, [column.heading.text or unaligned for column in table.columns], scope))
    yield from found
    if not found and len(table.columns) >= 3 and not any(row.period for row in body):  # years across the top
        yield from _in_grid(
            [list(row.cells) for row in body], [[] for _ in body], [row.label.text for row in body], scope
        )


def _in_grid(grid: Grid, totals: Grid, names: list[str], scope: Scope) -> Iterator[Claim]:
    grid = [[cell if cell and cell.is_quantity else None for cell in column] for column in grid]
    kept = [at for at, column in enumerate(grid) if sum(map(bool, column)) >= 3][:MOST_COLUMNS]
    grid, totals, names = [grid[at] for at in kept], [totals[at] for at in kept], [names[at] for at in kept]
    depends = _dependencies(grid, scope)
    targets = [at for at in range(len(grid)) if at not in depends and "select" not in names[at].lower()]
    if len(grid) < 2 or not targets:
        return
    values = np.array([[cell.number if cell else np.nan for cell in column] for column in grid])
    halves = np.array([[0.5 * 10.0**-cell.precision if cell else np.nan for cell in column] for column in grid])
    hinted = {at for at in targets if any(pattern.search(names[at]) for pattern in _NAMES.values())}
    found = search(values, halves, {at: NAMED_ODDS if at in hinted else UNNAMED_ODDS for at in targets})
    named = {
        relation: bool((p := _NAMES.get(relation.form.kind)) and p.search(names[relation.target])) for relation in found
    }
    for relation in sorted(found, key=lambda relation: (-relation.rank[0], not named[relation])):
        sure = relation.evidence >= (NAMED_ODDS if named[relation] else UNNAMED_ODDS)
        if sure and relation.target not in depends and not _leads_to(relation.operands, relation.target, depends):
            depends[relation.target] = set(relation.operands)
            yield from _claims(relation, grid, totals, named[relation], scope)


def _dependencies(grid: Grid, scope: Scope) -> dict[int, set[int]]:
    """The columns that other rules have derived, and the columns they were derived from."""
    column_of = {cell: at for at, column in enumerate(grid) for cell in column if cell}
    depends = {}
    for at, column in enumerate(grid):
        claims = [scope.filing.derived[cell] for cell in column if cell in scope.filing.derived and cell]
        if 2 * len(claims) > sum(map(bool, column)):
            depends[at] = {column_of[figure] for figure in claims[0].inputs if figure in column_of}
    return depends


def _leads_to(start: tuple[int, ...], target: int, depends: dict[int, set[int]]) -> bool:
    """A column is not verified by working backwards from what it was used for."""
    seen, waiting = set(), list(start)
    while waiting:
        if (column := waiting.pop()) not in seen:
            seen.add(column)
            waiting += depends.get(column, ())
    return target in seen


def _claims(relation: Relation, grid: Grid, totals: Grid, named: bool, scope: Scope) -> Iterator[Claim]:
    form, source = relation.form, grid[relation.operands[0]]
    printed_total = next(filter(None, totals[relation.operands[0]][::-1]), None)
    items = total(filter(None, source))
    whole = printed_total if printed_total and Claim(printed_total, items).holds else items
    claims: dict[int, Claim] = {}
    for at, figure in enumerate(grid[relation.target]):
        terms: list[object] = [grid[operand][at] for operand in relation.operands]
        if form.of_total or form.lag:
            terms[1] = whole if form.of_total else source[at - form.lag] if 0 <= at - form.lag < len(source) else None
        if figure and (claim := _claim(figure, terms, relation)):
            claims[at] = claim
    broken = [at for at, claim in claims.items() if not claim.holds]
    block = {at for pair in pairwise(broken) if pair[1] - pair[0] == 1 for at in pair}
    for at in broken:
        claim = claims[at]
        slip = looks_like_slip(claim.figure, claim.computed().value)
        # The first or last row of a short table, such as a projected year, is often worked in its own way.
        inner = len(claims) >= 8 and min(claims) < at < max(claims)
        if at in block or len(broken) > max(1, len(claims) // 8) or len(claims) < 4 or not (slip or inner or named):
            claim.stance = Stance.TENTATIVE
            claim.cause = (
                "these rows do not follow the relation that the rest of their column does, and may have their own"
            )
    yield from claims.values()
    for at, figure in enumerate(totals[relation.target] if not form.lag and not form.of_total else ()):
        summed = _claim(figure, [totals[operand][at] for operand in relation.operands], relation) if figure else None
        if summed and summed.figure not in scope.filing.derived and (summed.holds or (named and not broken)):
            slip = looks_like_slip(summed.figure, summed.computed().value)
            summed.series, summed.stance = None, Stance.DERIVES if slip else Stance.TENTATIVE
            yield summed


def _claim(figure: Figure, terms: list[object], relation: Relation) -> Claim | None:
    if not all(terms):
        return None
    operands = [expr(term) if isinstance(term, Figure) else term for term in terms]
    claim = Claim(figure, relation.form.apply(*operands), Basis.INFERRED, series=relation)
    return claim if np.isfinite(claim.computed().value) else None
