"""The formulas that a filing prints for its columns and lines."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product

from tieout.checks.anatomy.rows import body_rows, is_summary, is_total
from tieout.checks.anatomy.scope import Scope
from tieout.checks.formulas.allowances import confirm, excuse_caps, excuse_footnoted, in_its_units
from tieout.checks.formulas.bindings import LineBinding, RowBinding, RowIndex, is_in_points
from tieout.checks.formulas.building import Binding, BlankError, build
from tieout.checks.formulas.grammar import FormulaError, Node
from tieout.checks.formulas.printed import Formula, printed_formulas
from tieout.checks.formulas.shorthand import with_numbers_as_marks
from tieout.checks.rules.claim import Claim, Stance, best_reading, is_near, share_holding
from tieout.checks.rules.ratio_totals import total_of_ratio
from tieout.checks.rules.rule import rule
from tieout.model import Basis, Figure, Gap, Kind, Severity, Table
from tieout.recompute.expression import Operation


def _claim(figure: Figure, tree: Node, binding: Binding, formula: Formula) -> Claim | None:
    formula.around.doubts.clear()
    try:
        expression = build(tree, binding)
    except BlankError:
        return None
    certain = formula.certain and "guess" not in formula.around.doubts
    stance = Stance.DERIVES if certain else Stance.TENTATIVE
    claim = Claim(figure, expression, Basis.PRINTED, stance, series=formula, formula=formula.text)
    # A spreadsheet prints 0 or a dash where it would divide by zero.
    return None if math.isnan(claim.computed().value) or figure.kind is Kind.RESIDUE else claim


def _not_checked(formula: Formula, reason: object, figures: list[Figure]) -> Gap:
    return Gap(f"the formula {formula.text[:120]} was not checked: {reason}", formula.place, tuple(figures))


def _column_claims(formula: Formula, table: Table, column: int, indexes: dict[Table, RowIndex]) -> list[Claim]:
    def reading(tree: Node, reverse: bool, percents: bool) -> list[Claim]:
        claims = []
        for at, row in enumerate(table.rows):
            if row.placed and (figure := row.cells[column]):
                binding = RowBinding(formula.around, indexes, table, row, at, column, reverse, percents)
                if claim := _claim(figure, tree, binding, formula):
                    points = percents and is_in_points(figure, table, column)
                    claims.append(replace(claim, expression=claim.expression * 100) if points else claim)
                    elsewhere.append(bool(formula.around.doubts))
        return claims

    elsewhere: list[bool] = []
    ways = product(formula.trees, (False, True), (False, True)[: 1 + ("%" in table.wording)])
    claims = best_reading(reading(*way) for way in ways)
    claims = claims and in_its_units(claims, table.columns[column].heading.text)
    # The plainest reading may name a row that was not found, such as the total.
    unbound = len(formula.trees) > 1 and share_holding(claims) < 0.5 and not reading(formula.trees[0], False, False)
    if (any(elsewhere) or formula.repaired or unbound) and share_holding(claims) < 0.5:
        return [replace(claim, stance=Stance.TENTATIVE) for claim in claims]
    return claims


@rule("column-formula", on=lambda scope: [formula for formula in printed_formulas(scope) if not formula.line])
def column_formula(formula: Formula, scope: Scope) -> Iterator[Claim | Gap]:
    """A column is what the formula in its heading or footnote says, on every row.

    If many rows fail, that is one warning about the formula, with the nearby formula that does hold. A cap that
    the formula leaves out, such as credibility at 100%, is a notice.

    Example: 5,500 under "(3) = (1) x (2)" where (1) is 5,000 and (2) is 1.010.
    """
    table = formula.table
    own = table.figures(formula.column) if table and formula.column is not None else []
    if formula.error or table is None:
        yield _not_checked(formula, formula.error, own)
        return
    indexes = scope.cache.setdefault(RowIndex, {})
    try:
        if formula.column is None:
            claims = _whichever_column(formula, table, indexes)
        else:
            claims = _column_claims(formula, table, formula.column, indexes)
    except FormulaError as error:
        yield _not_checked(formula, error, own)
        return
    if not claims:
        yield _not_checked(formula, "no row prints all of its inputs", own)
        return
    excuse_caps(claims, scope)
    excuse_footnoted(claims, scope)
    confirm([claim for claim in claims if not is_summary(table.rows[scope.filing.cells[claim.figure].row])], formula)
    bodies = {} if all(claim.holds for claim in claims) else body_rows(table)
    for claim in claims:
        cell = scope.filing.cells[claim.figure]
        row = table.rows[cell.row]
        if is_summary(row) and not claim.holds:
            known = scope.filing.derived.get(claim.figure)
            if known and known.holds:
                continue
            weighted = total_of_ratio(claim.figure, bodies[row], cell.column, table, row)
            if weighted and weighted.holds:
                yield weighted
                continue
            # The ratio of totals is the total of a ratio. Other formulas need not apply to a summary row.
            quotient = isinstance(claim.expression, Operation) and claim.expression.operator == "/"
            claim.stance = claim.stance if quotient and is_total(row) and not known else Stance.TENTATIVE
        yield claim


def _whichever_column(formula: Formula, table: Table, indexes: dict[Table, RowIndex]) -> list[Claim]:
    """Text that has lost its alignment does not show whose heading a formula is in; the arithmetic may."""
    readings = [_column_claims(formula, table, column, indexes) for column in range(len(table.columns))]
    best = best_reading(claims for claims in readings if claims and claims[0].figure not in claims[0].inputs)
    if share_holding(best) <= 0.5:
        raise FormulaError("the text does not show which column it heads, and it fits none")
    return best


@rule("line-formula", on=lambda scope: [formula for formula in printed_formulas(scope) if formula.line])
def line_formula(formula: Formula, scope: Scope) -> Iterator[Claim | Gap]:
    """A numbered or lettered line is what the formula in its label or footnote says, in every column.

    Example: 64.0% on "(6) Permissible loss ratio = 100% - (5)" where line (5) is 35.0%.
    """
    line = formula.line
    assert line and line.row
    cells = [(column, figure) for column, figure in enumerate(line.row.cells) if figure and figure.is_quantity]

    def reading(tree: Node, choice: int | None) -> list[Claim]:
        found = (_claim(figure, tree, LineBinding(formula.around, line, at, choice), formula) for at, figure in cells)
        return [claim for claim in found if claim]

    try:
        if formula.error:
            raise FormulaError(formula.error)
        claims = best_reading(reading(tree, choice) for tree in formula.trees for choice in (-1, -2, -99, None))
    except FormulaError as error:
        if any(figure not in scope.filing.derived for _, figure in cells):
            yield _not_checked(formula, error, [figure for _, figure in cells])
        return
    if not claims:
        yield _not_checked(formula, "its inputs are blank", [figure for _, figure in cells])
        return
    in_thousands = any(re.search(r"[($]000s?\)|thousands", figure.place.context) for figure in claims[0].inputs)
    claims = in_its_units(claims, "thousands" if in_thousands else line.text.text.partition("=")[0])
    if not share_holding(claims):
        with suppress(FormulaError):
            marked = reading(with_numbers_as_marks(formula.trees[0]), -1)
            claims = marked if any(is_near(c.figure, c.computed().value) for c in marked) else claims
    if not any(claim.holds or is_near(claim.figure, claim.computed().value) for claim in claims):
        # So far out, the label is more likely wrong than the figure.
        claims = [replace(claim, ceiling=Severity.WARNING) for claim in claims]
    excuse_caps(claims, scope)
    excuse_footnoted(claims, scope)
    confirm(claims, formula)
    for claim in claims:
        selected = "select" in line.text.text.lower() or (line.table and _is_selected_column(claim, line.table, scope))
        if (formula.repaired or selected) and not claim.holds:
            claim.stance = Stance.TENTATIVE
        yield claim


def _is_selected_column(claim: Claim, table: Table, scope: Scope) -> bool:
    """A line's formula need not apply under an average or a selection, unless it is the line's only figure."""
    cell = scope.filing.cells[claim.figure]
    heading = table.columns[cell.column].heading.text
    return len(table.rows[cell.row].figures) > 1 and re.search(r"select|average|avg|change", heading, re.I) is not None
