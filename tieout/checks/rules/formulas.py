"""The formulas that a filing prints for its columns and lines."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, product

from tieout.checks.anatomy.line import Line, Role, View, carries_to_totals
from tieout.checks.anatomy.scope import Scope
from tieout.checks.anatomy.tables import anatomy, lines_through
from tieout.checks.anatomy.vocabulary import first_of, has
from tieout.checks.anatomy.words import is_in_brackets
from tieout.checks.formulas.bindings import LineBinding, RowBinding, is_in_points
from tieout.checks.formulas.building import Binding, BlankError, build
from tieout.checks.formulas.conversions import in_other_units
from tieout.checks.formulas.formula import QUOTED, Formula
from tieout.checks.formulas.grammar import FormulaError, Node
from tieout.checks.formulas.printed import printed_formulas
from tieout.checks.formulas.shorthand import with_numbers_as_marks
from tieout.checks.rules.claim import Certainty, Choice, Claim, Reading
from tieout.checks.rules.rule import Offer, rule
from tieout.model import Basis, Figure, Gap, Kind, Row, Table
from tieout.recompute.expression import Expr

_OWN_WORKING = (Role.STATISTIC, Role.SELECTION, Role.MEMO)
# Which of another line's figures is meant: the last, the one before, the first, or the one in the same position.
_CHOICES = (-1, -2, -sys.maxsize, None)


def _claim(figure: Figure, tree: Node, binding: Binding, formula: Formula) -> Claim | None:
    try:
        expression = build(tree, binding)
    except BlankError:
        return None
    if formula.line and figure in expression.figures():
        raise FormulaError("one of its names was found only on its own line")
    # A spreadsheet prints 0 or a dash where it would divide by zero.
    if figure.kind is Kind.RESIDUE or math.isnan(expression.evaluate().value):
        return None
    return Claim(figure, expression, Basis.PRINTED, formula=formula.text)


def _reading(claims: list[Claim], formula: Formula, at_best: Certainty, siblings: str) -> Reading:
    guessed = formula.guessed or bool(formula.around.doubts)
    certainty = Certainty.GUESS if not formula.certain else Certainty.LIKELY if guessed else at_best
    return Reading(claims, certainty, kin=formula.text, siblings=siblings)


def _converted(reading: Reading, words: str) -> Iterator[Reading]:
    """The same reading in the other units that the whole column may show."""
    claims = list(reading.claims)
    scaled = len(claims) > 1 or bool(first_of(words, "unit"))
    for expressions in in_other_units(claims[0].figure, [claim.expression for claim in claims], scaled):
        yield replace(reading, claims=[replace(c, expression=e) for c, e in zip(claims, expressions)])


def _bindable(readings: Iterable[Reading]) -> Iterator[Reading]:
    with suppress(FormulaError):
        yield from readings


def _not_checked(formula: Formula, reason: object, figures: list[Figure]) -> Gap:
    return Gap(f"the formula {formula.text[:QUOTED]} was not checked: {reason}", formula.place, tuple(figures))


@rule("column-formula", on=lambda scope: [formula for formula in printed_formulas(scope) if not formula.line])
def column_formula(formula: Formula, scope: Scope) -> Iterator[Offer]:
    """A column is what the formula in its heading or footnote says, on every row that it applies to.

    If many rows fail, that is one warning about the formula, with the nearby formula that does hold. A cap that
    the formula leaves out, such as credibility at 100%, is a notice. Statistics and selections are not held to it.

    Example: 5,500 under "(3) = (1) x (2)" where (1) is 5,000 and (2) is 1.010.
    """
    try:
        yield column_choice(formula, scope)
    except FormulaError as error:
        if formula.is_tentative:
            return
        table = formula.table
        yield _not_checked(
            formula, error, table.figures(formula.column) if table and formula.column is not None else []
        )


def column_choice(formula: Formula, scope: Scope) -> Choice:
    """The ways to read a column's formula. Raises FormulaError if there is none."""
    table = formula.table
    if formula.error or table is None:
        raise FormulaError(formula.error)
    # Text that has lost its alignment does not show whose heading a formula is in; the arithmetic may.
    columns = range(len(table.columns)) if formula.column is None else [formula.column]
    readings = (reading for at in columns for reading in _column_readings(formula, table, at, scope) if reading.claims)
    if (first := next(readings, None)) is None:
        raise FormulaError("no row prints all of its inputs")
    heading = "" if formula.column is None else table.columns[formula.column].heading.text
    return Choice(chain([first], _bindable(readings)), rivals=_converted(first, heading))


def _column_readings(formula: Formula, table: Table, column: int, scope: Scope) -> Iterator[Reading]:
    view = anatomy(table, scope.filing).down
    steps_rows = any(node.kind == "reference" and node.parts[0].row for node in formula.trees[0].walk())
    trees = _as_marks(formula.trees[0]) if formula.is_bare else formula.trees
    orders, points = (False, True)[: 1 + steps_rows], (False, True)[: 1 + ("%" in table.wording)]
    for tree, reverse, percents in product(trees, orders, points):
        formula.around.doubts.clear()
        claims = []
        for row, line in zip(table.rows, view.lines):
            if not _is_for(row, formula, table):
                continue
            binding = RowBinding(formula.around, table, row, line.index, column, reverse, percents)
            if (figure := line.cells[column]) and (claim := _claim(figure, tree, binding, formula)):
                if percents and is_in_points(figure, table, column):
                    claim = replace(claim, expression=claim.expression * 100)
                if formula.is_piecewise:
                    claim.alternatives = _pieces(formula, binding)
                if not formula.is_for_total:
                    claim.doubt = _doubt_of_row(claim, line, view.fields[column], view, scope)
                if formula.is_piecewise and not figure.value:
                    claim.doubt = "it is nil, as a branch of its formula may be"
                claims += [claim] * (not claim.doubt or figure not in scope.filing.derived)
        if formula.column is None and claims and claims[0].figure in claims[0].inputs:
            continue
        plainest = tree is formula.trees[0] and formula.column is not None and not formula.is_for_total
        yield _reading(claims, formula, Certainty.CERTAIN if plainest else Certainty.LIKELY, "row")


def _pieces(formula: Formula, binding: Binding) -> list[Expr]:
    found = []
    for tree in formula.trees:
        with suppress(FormulaError):
            found.append(build(tree, binding))
    return found


def _as_marks(tree: Node) -> list[Node]:
    """With its small whole numbers read as marks: all of them, then all but 1."""
    return list(dict.fromkeys(with_numbers_as_marks(tree, least) for least in (1, 2)))


def _is_for(row: Row, formula: Formula, table: Table) -> bool:
    if formula.is_for_total:
        return formula.around.index(table).is_total(row)
    return formula.years is None or formula.around.index(table).year_of(row) in formula.years


def _doubt_of_row(claim: Claim, row: Line, column: Line, view: View, scope: Scope) -> str:
    """Why a column's formula may not apply to this row."""
    if row.role in _OWN_WORKING:
        return f"the formula of its column need not apply to a {row.role}"
    if row.role is Role.TOTAL:
        summed = scope.filing.is_sound(claim.figure)
        if summed or not carries_to_totals(claim.expression, row, view):
            return "the formula of its column need not apply to a total"
    if claim.is_copy and has(column.label, "role.selection"):
        return "it is a selection, which need not follow its formula"
    if row.index - 1 in column.blank and row.index + 1 in column.blank and _spans_neighbours(claim, row, view):
        return "it stands beside several rows, and may be for them all"
    return ""


def _spans_neighbours(claim: Claim, row: Line, view: View) -> bool:
    """Whether the rows above and below print inputs too."""
    sources = [field for field in view.values if row.at(field) in claim.inputs]
    beside = view.lines[row.index - 1], view.lines[row.index + 1]
    return len(sources) == len(claim.inputs) and all(any(line.at(field) for field in sources) for line in beside)


@rule("line-formula", on=lambda scope: [formula for formula in printed_formulas(scope) if formula.line])
def line_formula(formula: Formula, scope: Scope) -> Iterator[Offer]:
    """A numbered or lettered line is what the formula in its label or footnote says, in every column.

    Example: 64.0% on "(6) Permissible loss ratio = 100% - (5)" where line (5) is 35.0%.
    """
    assert formula.line and formula.line.row
    try:
        yield line_choice(formula, scope)
    except FormulaError as error:
        figures = [figure for figure in formula.line.row.figures if figure.is_quantity]
        if not formula.is_tentative and any(figure not in scope.filing.derived for figure in figures):
            yield _not_checked(formula, error, figures)


def line_choice(formula: Formula, scope: Scope) -> Choice:
    """The ways to read a line's formula. Raises FormulaError if there is none."""
    line = formula.line
    assert line and line.row
    if formula.years and (len(formula.years) > 1 or len(line.row.figures) > 1):
        formula.certain = False  # its years may be those of some of its columns
    if formula.error:
        raise FormulaError(formula.error)
    cells = [(column, figure) for column, figure in enumerate(line.row.cells) if figure and figure.is_quantity]
    year = formula.years[0] if formula.years and len(formula.years) == 1 else None

    def reading(tree: Node, choice: int | None, at_best: Certainty = Certainty.STATED) -> Reading:
        formula.around.doubts.clear()
        bindings = ((figure, LineBinding(formula.around, line, at, choice, year)) for at, figure in cells)
        found = (_claim(figure, tree, binding, formula) for figure, binding in bindings)
        claims = [claim for claim in found if claim]
        for claim in claims if len(cells) > 1 else ():
            lines = lines_through(claim.figure, scope.filing)
            if lines and (lines[1].role in (Role.STATISTIC, Role.SELECTION) or has(lines[1].label, "relation.change")):
                claim.doubt = "the formula of its line need not apply in this column"
        return _reading(claims, formula, at_best, "column")

    at_best = Certainty.LIKELY if has(line.text.text, "role.selection") else Certainty.STATED
    # Small whole numbers in a label's brackets are marks, or else no formula at all.
    trees = _as_marks(formula.trees[0])[:1] if formula.is_bare and formula.is_tentative else formula.trees
    readings = [reading(tree, choice, at_best) for tree in trees for choice in _CHOICES]
    if not (first := next((one for one in readings if one.claims), None)):
        raise FormulaError("its inputs are blank")
    for tree in _as_marks(formula.trees[0]) if formula.is_bare else [with_numbers_as_marks(formula.trees[0])]:
        with suppress(FormulaError):
            readings.append(reading(tree, -1, at_best))
    if has(line.text.text, "formula.outgo") and all(is_in_brackets(figure) for _, figure in cells):
        readings.append(replace(first, claims=[replace(c, expression=0 - c.expression) for c in first.claims]))
    contexts = " ".join(figure.place.context for claim in first.claims for figure in (claim.figure, *claim.inputs))
    return Choice(readings, rivals=_converted(first, contexts), nearest=True)
