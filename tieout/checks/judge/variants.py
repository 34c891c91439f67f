"""A claim's expression with one of the usual mistakes in it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice

from tieout.checks.anatomy.scope import Filing
from tieout.checks.anatomy.words import row_name
from tieout.checks.judge.judged import Judged
from tieout.checks.rules.claim import Claim, Variant
from tieout.model import Figure, Kind
from tieout.recompute.expression import (
    OPERATORS,
    Constant,
    Expr,
    Function,
    Named,
    Operation,
    Printed,
    WeightedAverage,
    expr,
    function,
)

_MOST_VARIANTS = 600
_MOST_ROWS = 15  # in a longer table, some row's figure would fit by chance
_NEIGHBOURS = {
    "row above": (-1, 0),
    "row below": (1, 0),
    "column to the left": (0, -1),
    "column to the right": (0, 1),
}
_ODDS = 20  # to one, against a variant giving the figure by chance
_ROWS_TRIED = 12  # of those where a formula fails
_DRIFT = 3  # a row at the table's edge has fewer neighbours, which shifts the count of its variants so far
_PERIOD_PLACES = 4


def neighbours(figure: Figure, filing: Filing) -> Iterator[tuple[str, Figure]]:
    if cell := filing.cells.get(figure):
        for where, (down, across) in _NEIGHBOURS.items():
            row, column = cell.row + down, cell.column + across
            inside = 0 <= row < len(cell.table.rows) and 0 <= column < len(cell.table.columns)
            if inside and (neighbour := cell.table.rows[row].cells[column]):
                yield where, neighbour


def variants(claim: Claim, filing: Filing) -> Iterator[Variant]:
    """The claim's expression with one slip of the usual kinds in it, the likeliest first."""
    known = claim.mistakes() if claim.mistakes else ()
    slips = _anywhere(claim.expression, _slips)
    misreadings = chain(_wrong_cells(claim, filing), _wrong_rows(claim, filing), _wrong_points(claim))
    for words, variant in chain(known, slips, misreadings):
        if claim.figure not in variant.figures():
            yield words, variant


def _wrong_cells(claim: Claim, filing: Filing) -> Iterator[Variant]:
    """A reference that points one cell off."""
    for figure in (figure for figure in claim.inputs if figure.kind is not Kind.DATE):
        for where, neighbour in neighbours(figure, filing):
            words = f"uses {neighbour.text}, from the {where}, for {figure.text}"
            if neighbour.value == claim.figure.value:
                words = f"is taken from the {where}, in place of {figure.text}"
            yield words, _substituted(claim.expression, figure, neighbour)


def _wrong_rows(claim: Claim, filing: Filing) -> Iterator[Variant]:
    """A formula copied from a row further off, with a reference that stayed behind."""
    for figure in (figure for figure in claim.inputs if figure.is_quantity and figure in filing.cells):
        table, own, column = filing.cells[figure]
        for at, row in enumerate(table.rows if len(table.rows) <= _MOST_ROWS else ()):
            if abs(at - own) > 1 and (other := row.cells[column]) and other.is_quantity:
                words = f"uses {other.text}, from the row for {row_name(row)}, for {figure.text}"
                yield words, _substituted(claim.expression, figure, other)


def _wrong_points(claim: Claim) -> Iterator[Variant]:
    """An input that was used rightly, and printed with a zero too many or too few."""
    for figure in (figure for figure in claim.inputs if figure.is_quantity and figure.decimals > 0):
        for meant in (figure.number / 10, figure.number * 10):
            yield (
                f"is worked with {meant:.10g} where {figure.text} is printed",
                _substituted(claim.expression, figure, meant),
            )


def _substituted(node: Expr, figure: Figure, other: Figure | float) -> Expr:
    if isinstance(node, Printed):
        return expr(other) if node.figure is figure else node
    return node.with_terms([_substituted(term, figure, other) for term in node.terms])


def _anywhere(node: Expr, slips: Callable[[Expr], Iterator[Variant]]) -> Iterator[Variant]:
    if not isinstance(node, Named):
        yield from slips(node)
        for index, term in enumerate(node.terms):
            for words, variant in _anywhere(term, slips):
                yield words, node.with_terms([*node.terms[:index], variant, *node.terms[index + 1 :]])


def _slips(node: Expr) -> Iterator[Variant]:
    if isinstance(node, Function) and len(terms := node.arguments) > 1 and node.name in ("sum", "average"):
        for index, term in enumerate(terms):
            rest, name = terms[:index] + terms[index + 1 :], term.sentence()
            kept = f"{'latest' if index == 0 else 'other'} {len(rest)}"
            yield f"is the {node.name} of the {kept} ({name} is left out)", function(node.name, rest)
            yield f"counts {name} twice", function(node.name, (*terms, term))
            if node.name == "average":
                yield (
                    f"leaves out {name} but still divides by {len(terms)}",
                    function("sum", rest) / len(terms),
                )
    if isinstance(node, WeightedAverage):
        yield "is the simple average, not the weighted one", function("average", node.values)
        for index in range(len(node.values)):
            values, weights = (part[:index] + part[index + 1 :] for part in (node.values, node.weights))
            if values:
                yield f"leaves out {node.values[index].sentence()}", WeightedAverage(values, weights)
    if isinstance(node, Operation):
        yield from _operation_slips(node)


def _operation_slips(node: Operation) -> Iterator[Variant]:
    left, right = node.terms
    if node.operator == "^" and math.isfinite(periods := right.evaluate().value) and periods:
        root = isinstance(right, Operation) and right.operator == "/" and right.left.evaluate().value == 1
        periods = 1 / periods if root else periods
        near = (
            periods - 1,
            periods + 1,
            math.floor(periods),
            math.ceil(periods),
            periods - 2,
            periods + 2,
            -periods,
        )
        verb = "is" if periods == 1 else "are"
        for other in (*near, periods - 0.5, periods + 0.5):
            words = f"takes {_periods(other)} where there {verb} {round(periods, _PERIOD_PLACES):g}"
            yield words, left ** (1 / Constant(other) if root else Constant(other))
    if node.operator != "^":
        yield f"leaves out {right.sentence()}", left
    if node.operator in "+*":
        a_year = node.operator == "+" and left.evaluate().value == 1 and any(f.date for f in right.figures())
        yield "counts one year too few" if a_year else f"leaves out {left.sentence()}", right
    if node.operator in "/-":
        turned = "has the ratio inverted" if node.operator == "/" else "has the difference reversed"
        yield turned, Operation(node.operator, right, left)
    for operator, (_, _, symbol) in OPERATORS.items():
        if operator not in (node.operator, "^"):
            yield (
                f"has {symbol} where the formula has {OPERATORS[node.operator].symbol}",
                Operation(operator, left, right),
            )


def _periods(count: float) -> str:
    return f"{round(count, _PERIOD_PLACES):g} period{'' if count == 1 else 's'}"


def misworking(claim: Claim, filing: Filing) -> str | None:
    """The usual mistake that gives the figure, if one does."""
    # Few digits are reproduced by chance.
    tries = min(_MOST_VARIANTS, 10 ** len(claim.figure.digits) // _ODDS)
    miss = abs(claim.expression.evaluate().value - claim.figure.number)
    for words, variant in islice(variants(claim, filing), tries):
        trial = Judged(replace(claim, expression=variant))
        narrow = trial.plain.width < miss / _ODDS
        if trial.is_exact or (trial.holds and narrow):
            return f"{claim.figure.text} {words}"
    return None


def nearby_formula(failed: Sequence[Judged], filing: Filing) -> str | None:
    """The one slip that makes a formula hold on all the rows where it fails."""
    first = failed[0].claim
    for index, (words, variant) in enumerate(islice(variants(first, filing), _MOST_VARIANTS)):
        trial = Judged(replace(first, expression=variant))
        if trial.holds and trial.is_telling and all(_holds_too(one, index, filing) for one in failed[1:_ROWS_TRIED]):
            return f"each row {words}, as in {first.figure.text} = {variant.sentence()}"
    return None


def _holds_too(one: Judged, index: int, filing: Filing) -> bool:
    nearby = islice(variants(one.claim, filing), max(index - _DRIFT, 0), index + _DRIFT + 1)
    return any(one.is_given_by(variant) for _, variant in nearby)
