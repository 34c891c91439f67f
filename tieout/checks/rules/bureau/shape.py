"""The shape that excess ratios must have, whatever the losses behind them."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from tieout.checks.anatomy.exhibits.factor_study import FactorColumn, FactorStudy, factor_studies, is_by_hazard_group
from tieout.checks.anatomy.exhibits.hazard_table import HazardTable, group_order, hazard_tables
from tieout.checks.anatomy.scope import Scope
from tieout.checks.rules.allowances import kink
from tieout.checks.rules.claim import Claim, Reading, Stance
from tieout.checks.rules.rule import Offer, rule
from tieout.model import Figure, Severity
from tieout.recompute import interpolate
from tieout.recompute.expression import Constant, Expr, exactly, expr


def _exhibits(scope: Scope) -> list[FactorStudy | HazardTable]:
    return [*factor_studies(scope), *hazard_tables(scope)]


def _own(study: FactorStudy) -> Iterator[FactorColumn]:
    """The columns that are not derived. Last year's are not this filing's to answer for."""
    return (column for family in study.families for column in family if column.role != "prior")


def _guard(figure: Figure, relation: str, bound: Expr, series: object, says: str) -> Claim:
    return Claim(
        figure,
        bound,
        stance=Stance.GUARDS,
        relation=relation,
        series=series,
        says=says,
        ceiling=Severity.WARNING,
    )


@rule("ratio-range", on=_exhibits)
def ratio_range(exhibit: FactorStudy | HazardTable, scope: Scope) -> Iterator[Offer]:
    """An excess ratio lies between 0 and 1.

    Example: 1.250 for the share of losses above a limit.
    """
    if isinstance(exhibit, HazardTable):
        ratios = exhibit.column(exhibit.ratio)
    else:
        ratios = [ratio for column in _own(exhibit) for ratio in column.cells.values()]
    for ratio in ratios:
        relation, bound = min((("<=", 1.0), (">=", 0.0)), key=lambda side: abs(ratio.number - side[1]))  # the nearer
        claim = _guard(ratio, relation, Constant(bound), None, "an excess ratio of {stated} is not between 0 and 1")
        claim.ceiling = Severity.ERROR
        yield Reading([claim])


@rule("falls-with-limit", on=factor_studies)
def falls_with_limit(study: FactorStudy, scope: Scope) -> Iterator[Offer]:
    """An excess ratio falls as the limit rises.

    Example: 0.352 at $200,000 after 0.341 at $150,000.
    """
    for column in _own(study):
        for (low, before), (high, ratio) in pairwise(column.cells.items()):
            says = f"{study.name(column)} rises from {before.text} at {low.text} to {{stated}} at {high.text}"
            yield Reading([_guard(ratio, "<=", expr(before), column, says)])


@rule("convex", on=factor_studies)
def convex(study: FactorStudy, scope: Scope) -> Iterator[Offer]:
    """Each further dollar of limit removes no more loss than the one before.

    So a ratio lies on or below the line between its neighbours, within rounding. Smoothing and splicing leave
    small kinks: up to two in the last digit beyond rounding is a notice. Loaded factors are not tested.

    Example: 0.380 at $200,000 between 0.400 at $100,000 and 0.300 at $300,000.
    """
    for column in _own(study):
        points = list(column.cells.items()) if not column.role else []
        for (low, below), (limit, ratio), (high, above) in zip(points, points[1:], points[2:]):
            if low.value < limit.value < high.value:
                line = interpolate(exactly(limit), (exactly(low), exactly(high)), (below, above))
                says = f"{study.name(column)} is not convex at {limit.text}: "
                says += "{stated} is above the line between its neighbours, {computed}"
                claim = _guard(ratio, "<=", line, column, says)
                claim.rivals = [kink(line, max(below.unit, ratio.unit))]
                yield Reading([claim])


@rule("hazard-order", on=_exhibits)
def hazard_order(exhibit: FactorStudy | HazardTable, scope: Scope) -> Iterator[Offer]:
    """At any limit, the excess ratio rises with the hazard group.

    Groups are defined by their share of large losses, so a reversal is worth a question.

    Example: 0.120 for group B and 0.112 for group C.
    """
    if isinstance(exhibit, HazardTable):
        ratios, names = exhibit.column(exhibit.ratio), exhibit.names
        for a, b in pairwise(group_order(names, [ratio.number for ratio in ratios])):
            says = f"group {names[b]}'s excess ratio, {{stated}}, is below group {names[a]}'s, {ratios[a].text}"
            yield Reading([_guard(ratios[b], ">=", expr(ratios[a]), None, says)])
        return
    for family in filter(is_by_hazard_group, exhibit.families):
        for lower, higher in pairwise(family if family[0].role != "prior" else []):
            for limit, ratio in higher.cells.items():
                if before := lower.at(limit):
                    says = f"at {limit.text}, {exhibit.name(higher)} ({{stated}}) "
                    says += f"is below {exhibit.name(lower)} ({before.text})"
                    yield Reading([_guard(ratio, ">=", expr(before), (exhibit, exhibit.name(higher)), says)])
