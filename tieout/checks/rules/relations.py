"""Relations that a table obeys without printing them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

from tieout.checks.anatomy.exhibits.factor_study import factor_studies
from tieout.checks.anatomy.exhibits.timeline import timelines
from tieout.checks.anatomy.exhibits.triangle import triangles
from tieout.checks.anatomy.line import Line, Role, View, carries_to_totals
from tieout.checks.anatomy.scope import Scope
from tieout.checks.anatomy.stacks import Stack, stacks
from tieout.checks.anatomy.tables import anatomy
from tieout.checks.anatomy.vocabulary import first_of, has
from tieout.checks.rules.allowances import own_multiple, own_way
from tieout.checks.rules.claim import Certainty, Claim, Reading
from tieout.checks.rules.rule import rule
from tieout.model import Basis, Figure, Table
from tieout.recompute import total
from tieout.recompute.expression import Expr, expr
from tieout.recompute.relation_search import FEWEST_ROWS, MOST_COLUMNS, Relation, as_arrays, search

_OWN_WAY = own_way("this table may be worked in another way than the others of its layout")


def _unexplained(scope: Scope) -> list[Table]:
    """The exhibits that are recognised have had their columns' relations found already."""
    known = {timeline.table for timeline in timelines(scope)}
    known |= {column.table for study in factor_studies(scope) for column in study.columns}
    known |= {block.table for t in triangles(scope) for block in (t.factors, t.losses) if block}
    return [table for table in scope.tables if table not in known]


def _subjects(scope: Scope) -> list[Table | Stack]:
    """Each table, and then the short tables of one layout, laid end to end."""
    tables = _unexplained(scope)
    return [*(table for table in tables if len(table.columns) > 1), *stacks(tables, scope)]


@rule("relation", on=_subjects)
def relations(table: Table | Stack, scope: Scope) -> Iterator[Reading]:
    """A column that is a sum, difference, product, ratio, change, share or running total of others is so on every row.

    The relation is not printed, so a row that breaks it is a warning, and only if it is a lone row. It is accepted
    only if a chance fit is most unlikely, or if the heading names it, as "Loss Ratio" or "% Change" do. Short
    tables with the same layout are searched together.

    Example: 1,320 as the product of 1,000 and 1.230, where the other eleven rows multiply out.
    """
    if isinstance(table, Stack):
        yield from _in_view(table, scope)
        return
    found = anatomy(table, scope.filing)
    before = len(scope.filing.derived)
    yield from _in_view(found.down, scope)
    if len(scope.filing.derived) == before and not any(row.period for row in found.rows):  # years across the top
        yield from _in_view(found.across, scope)


def _in_view(view: View, scope: Scope) -> Iterator[Reading]:
    items = view.having(Role.ITEM)
    if len(items) < FEWEST_ROWS:
        return
    cells = {field: [line.at(field) for line in items] for field in view.fields}
    fields = [field for field in view.fields if len(items) - cells[field].count(None) >= FEWEST_ROWS][:MOST_COLUMNS]
    grid = [cells[field] for field in fields]
    depends = _dependencies(grid, scope)
    targets = [at for at, field in enumerate(fields) if at not in depends and _may_be_derived(field)]
    if len(fields) < 2 or not targets:
        return
    unaligned = " ".join(line.text for line in view.table.header)
    names = [field.label or unaligned for field in fields]
    found = search(*as_arrays(grid), targets, named={at for at in targets if first_of(names[at], "relation")})

    def is_named(relation: Relation) -> bool:
        return relation.form.kind in ("change", "ratio", "share") and has(
            names[relation.target], f"relation.{relation.form.kind}"
        )

    if isinstance(view, Stack):
        found = [relation for relation in found if not relation.form.lag and not relation.form.of_total]
    natural = _natural(found, is_named)
    for relation in sorted(natural, key=lambda relation: (-relation.rank[0], not is_named(relation))):
        others = tuple(at for at in relation.operands if at != relation.target)
        if relation.target not in depends and not _leads_to(others, relation.target, depends):
            claims = list(_claims(relation, items, fields, view, scope))
            certainty = Certainty.LIKELY if is_named(relation) else Certainty.GUESS
            siblings = "column" if view.is_across else "row"
            yield Reading(
                claims, certainty, odds=relation.evidence, is_optional=isinstance(view, Stack), siblings=siblings
            )
            depends = _dependencies(grid, scope)


def _natural(found: list[Relation], is_named: Callable[[Relation], bool]) -> list[Relation]:
    """Of a relation and its inverses, the one that a heading names, or else the one that gives the last column.

    How well they fit cannot tell them apart: a rounded factor follows exactly from the amounts it was used on.
    """
    best: dict[frozenset[int], tuple[bool, int]] = {}
    keys = {relation: frozenset((relation.target, *relation.operands)) for relation in found}
    for relation, key in keys.items():
        best[key] = max(best.get(key, (False, -1)), (is_named(relation), relation.target))
    return [relation for relation, key in keys.items() if relation.target == best[key][1]]


def _may_be_derived(field: Line) -> bool:
    return field.has_values and not has(field.label, "role.selection")


def _dependencies(grid: list[list[Figure | None]], scope: Scope) -> dict[int, set[int]]:
    """The fields that have been derived, and the fields they were derived from."""
    field_of = {cell: at for at, column in enumerate(grid) for cell in column if cell}
    depends = {}
    for at, column in enumerate(grid):
        cells = list(filter(None, column))
        accounts = list(filter(None, map(scope.filing.derived.get, cells)))
        if 2 * len(accounts) > len(cells):
            depends[at] = {field_of[figure] for figure in accounts[-1].inputs if figure in field_of}
    return depends


def _leads_to(start: tuple[int, ...], target: int, depends: dict[int, set[int]]) -> bool:
    """A column is not verified by working backwards from what it was used for."""
    seen, waiting = set(), list(start)
    while waiting:
        if (column := waiting.pop()) not in seen:
            seen.add(column)
            waiting += depends.get(column, ())
    return target in seen


def _claims(relation: Relation, items: list[Line], fields: list[Line], view: View, scope: Scope) -> Iterator[Claim]:
    form, target = relation.form, fields[relation.target]
    operands = [fields[at] for at in relation.operands]
    totals = view.having(Role.TOTAL)
    whole = _whole(items, totals, operands[0], scope) if form.of_total else None
    for at, line in enumerate(items if form.lag or form.of_total else [*items, *totals]):
        terms = [expr(cell) if (cell := line.at(operand)) else None for operand in operands]
        if form.lag:
            earlier = items[at - form.lag].at(operands[1]) if 0 <= at - form.lag < len(items) else None
            terms[1] = expr(earlier) if earlier else None
        terms[1:2] = [whole] if whole else terms[1:2]
        figure = line.at(target)
        if not figure or not all(terms) or (line.role is Role.TOTAL and figure in scope.filing.derived):
            continue
        claim = Claim(figure, form.apply(*terms), Basis.INFERRED)
        value = claim.expression.evaluate().value
        if isinstance(view, Stack):
            claim.rivals = [_OWN_WAY]
        elif form.kind == "multiple":
            claim.rivals = [own_multiple(value)]
        if line.role is Role.TOTAL and not carries_to_totals(claim.expression, line, view):
            claim.doubt = "the relation that its column follows need not apply to a total"
        if math.isfinite(value):
            yield claim


def _whole(items: list[Line], totals: list[Line], field: Line, scope: Scope) -> Expr:
    """A field's total: as printed, if that has been found to be the sum."""
    printed = [cell for line in totals if (cell := line.at(field)) and scope.filing.is_sound(cell)]
    return expr(printed[-1]) if printed else expr(total(cell for line in items if (cell := line.at(field))))
