"""What "Total" means under a column of ratios or changes, where it is never their sum."""

from __future__ import annotations

import re
from functools import reduce
from operator import mul

from tieout.checks.anatomy.rows import is_total, items_in
from tieout.checks.rules.claim import Claim, Stance, closest
from tieout.model import Figure, Kind, Row, Table
from tieout.recompute import average, weighted_average
from tieout.recompute.expression import expr

RATIO = re.compile(
    r"ratio|factor|average|\bavg|\brate|%|percent|chan?ge?\b|\bper\b|frequency|severity|credib|impact|trend|index"
    r"|relativit",
    re.I,
)


def compounded(figure: Figure, changes: list[Figure]) -> Claim | None:
    """The figure as changes applied one after another, if it is that."""
    if len(changes) < 2 or any(one.kind is not Kind.PERCENT for one in (figure, *changes)):
        return None
    claim = Claim(figure, reduce(mul, (1 + expr(change) for change in changes)) - 1)
    return claim if claim.holds else None


def _could_weigh(weights: list[Figure], heading: str) -> bool:
    if min(weight.number for weight in weights) < 0:
        return False
    counts = not weights[0].decimals and not RATIO.search(heading)
    amounts = weights[0].kind is Kind.NUMBER and max(weight.number for weight in weights) > 1000
    shares = abs(sum(weight.number for weight in weights) - 1) <= sum(weight.unit for weight in weights) / 2
    return counts or amounts or shares or re.search(r"weight|distribution|share", heading, re.I) is not None


def total_of_ratio(figure: Figure, rows: list[Row], column: int, table: Table, row: Row) -> Claim | None:
    """A weighted average by a printed column, or the changes compounded. None if nothing printed shows which."""
    rows = [other for other in rows if items_in([other], column)]
    values = items_in(rows, column)
    weighings = [
        weights
        for other, one in enumerate(table.columns)
        if other != column and len(weights := items_in(rows, other)) == len(rows) > 1
        if _could_weigh(weights, one.heading.text)
    ]
    if not weighings:
        return compounded(figure, values)
    claim = closest([Claim(figure, weighted_average(values, weights)) for weights in weighings])
    if len(weighings) == 1 and re.search(r"weighted|wtd", row.label.text, re.I):
        return claim
    # With many columns to try as weights, one could fit by chance.
    spread = max(value.number for value in values) - min(value.number for value in values)
    window = (claim.computed().width + figure.unit) * len(weighings)
    if claim.holds:
        return claim if len(weighings) == 1 or window < spread / 4 else None
    by_amounts = len(weighings) == 1 and len(rows) > 2 and spread > 50 * figure.unit
    if by_amounts and is_total(row) and Claim(figure, average(values)).is_exact:
        claim.stance, claim.cause = Stance.DESCRIBES, f"{figure.text} is the simple average"
        claim.says = "the weighted average of the rows is {computed}, not {stated}"
        return claim
    return compounded(figure, values)
