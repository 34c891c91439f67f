"""Totals and subtotals, down and across."""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from operator import mul

from tieout.checks.anatomy.line import Line, Nature, Part, View, nature_at
from tieout.checks.anatomy.scope import Scope
from tieout.checks.anatomy.tables import read_across, read_down
from tieout.checks.rules.allowances import between, more_than_shown
from tieout.checks.rules.claim import Certainty, Choice, Claim, Reading, Rival
from tieout.checks.rules.rule import Offer, rule
from tieout.checks.rules.statistics import UNPRINTED_WEIGHTS, statistic_readings, weightings
from tieout.model import Basis, Figure, Kind, Severity
from tieout.recompute import average, total, weighted_average
from tieout.recompute.expression import Expr, expr


@rule("total", on=read_down)
def totals_down(view: View, scope: Scope) -> Iterator[Offer]:
    """A total is the sum of the rows it covers, and a row of statistics is what its label names.

    Under a ratio, a total is the rows' weighted average. Where the weights are not printed, or nothing confirms
    which rows are meant, it is reported as not checked. Standard errors, factors and codes are never added.

    Example: 1,450 under 500, 400 and 600.
    """
    return _summaries(view, scope)


@rule("total-across", on=read_across)
def totals_across(view: View, scope: Scope) -> Iterator[Offer]:
    """A column headed "Total" or "3-Year Average" is that of the columns beside it, on every row.

    Example: a total of 980 beside 400, 350 and 250.
    """
    return _summaries(view, scope)


def _summaries(view: View, scope: Scope) -> Iterator[Offer]:
    for line in view.lines:
        if not line.parts and not line.statistic:
            continue
        fields = [field for field in view.values if line.at(field)]
        unexplained = [field for field in fields if line.at(field) not in scope.filing.derived]
        # A total's corner is claimed both ways, but a line with a printed formula is left to that.
        fields = fields if line.parts and 2 * len(unexplained) > len(fields) else unexplained
        if line.statistic:
            yield from statistic_readings(line, line.statistic, fields, view)
        else:
            yield _sums(line, fields, view)
            ratios = [field for field in fields if line.at(field) not in scope.filing.derived]
            amounts = [field for field in fields if nature_at(line, field) in (Nature.AMOUNT, Nature.COUNT)]
            is_plain_sum = line.is_named_total and all(part.sign > 0 for part in line.parts)
            # Its amounts, if it has any, must have shown that these are its parts.
            if is_plain_sum and (not amounts or 2 * sum(field not in ratios for field in amounts) > len(amounts)):
                yield from (_weighted(line, field, view) for field in ratios)


def _sums(line: Line, fields: list[Line], view: View) -> Reading:
    return Reading(
        [claim for field in fields if (claim := _sum(line, field, view))],
        Certainty.LIKELY if line.is_named_total else Certainty.GUESS,
        kin=(line.label, *(part.line.label for part in line.parts)),
        tried=line.tried,
        siblings="row" if view.is_across else "column",
    )


def _signed_sum(parts: list[Part], field: Line) -> Expr:
    terms = [(cell, part.sign) for part in parts if (cell := part.line.at(field))]
    summed: Expr = total(expr(cell) if sign > 0 else 0 - expr(cell) for cell, sign in terms)
    return summed


def _sum(line: Line, field: Line, view: View) -> Claim | None:
    figure = line.at(field)
    items = [cell for part in line.parts if (cell := part.line.at(field))]
    nature = nature_at(line, field)
    if not figure or not items or nature in (Nature.SPREAD, Nature.IDENTIFIER):
        return None
    claim = Claim(figure, _signed_sum(line.parts, field), Basis.PRINTED if line.is_named_total else Basis.INFERRED)
    if any(field.index in other.unread for other in view.within_reach_of(line)):
        claim.doubt = "one of the figures that it covers is withheld, or could not be read"
    elif len(items) == 1 or any(item.kind is not figure.kind for item in items):
        claim.doubt = "it may cover figures that are not printed beside it"
    elif nature is Nature.FACTOR:
        claim.doubt = UNPRINTED_WEIGHTS
    if figure.kind is Kind.PERCENT:
        claim.alternatives = [reduce(mul, (1 + expr(change) for change in items)) - 1]  # changes, one after another
    claim.rivals = list(_not_a_sum(nature, items, line))
    if nature is Nature.RATIO and figure.kind is not Kind.PERCENT:
        claim.ceiling = Severity.WARNING
    if line.left_out and line.left_out.at(field):
        rest = _signed_sum([part for part in line.parts if part.line is not line.left_out], field)
        claim.mistakes = lambda: [(f'leaves out "{line.left_out and line.left_out.label}"', rest)]
    return claim


def _not_a_sum(nature: Nature, items: list[Figure], line: Line) -> Iterator[Rival]:
    values = [item.number for item in items]
    if nature is Nature.COUNT:
        yield Rival(between(max(values), sum(values)), "one policy may be counted on several of its lines")
    if all(part.sign > 0 for part in line.parts) and (nature is not Nature.AMOUNT or min(values) > 0):
        yield Rival(between(min(values), max(values)), UNPRINTED_WEIGHTS)
    if line.is_excerpt:
        yield more_than_shown(sum(values))


def _weighted(line: Line, field: Line, view: View) -> Choice:
    """A ratio's total is never its sum: it is an average on some printed weights."""
    figure = line.at(field)
    parts = [part.line for part in line.parts if part.line.at(field)]
    values = [cell for part in parts if (cell := part.at(field))]
    if not figure or len(values) < 2 or nature_at(line, field) is Nature.SPREAD:
        return Choice([])
    weighings = weightings(parts, field, view)
    means = [weighted_average(values, weights) for weights in weighings]
    numbers = [value.number for value in values]
    rivals = [Rival(between(min(numbers), max(numbers)), UNPRINTED_WEIGHTS)]
    doubt = "" if nature_at(line, field) in (Nature.RATIO, Nature.FACTOR) else "nothing shows it to be an average"
    claims = [Claim(figure, mean, rivals=rivals, doubt=doubt) for mean in means]
    if len(weighings) == 1 and len(values) > 2:
        claims[0].mistakes = lambda: [("is the simple average, not the weighted one", average(values))]
    return Choice(Reading([claim], Certainty.LIKELY, kin=(view, field), tried=len(claims)) for claim in claims)
