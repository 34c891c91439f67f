"""From selected factors to ultimates: cumulative factors, the share developed, and the latest diagonal."""

from __future__ import annotations

import math
from collections.abc import Iterator

from tieout.checks.anatomy.exhibits.near_triangles import (
    by_year,
    holds_cumulative_factors,
    holds_factors,
    repeats_diagonal,
    triangles_near,
)
from tieout.checks.anatomy.exhibits.triangle import Ages, Block, Triangle, is_cumulative, triangles
from tieout.checks.anatomy.line import Line, Role, View
from tieout.checks.anatomy.scope import Scope
from tieout.checks.anatomy.tables import read_both_ways, read_down
from tieout.checks.anatomy.vocabulary import has
from tieout.checks.rules.allowances import unprinted_tail
from tieout.checks.rules.claim import Certainty, Choice, Claim, Reading, searched
from tieout.checks.rules.rule import rule
from tieout.model import Basis, Figure
from tieout.recompute.expression import Expr, expr


def _triangles_and_views(scope: Scope) -> list[Triangle | View]:
    return [*triangles(scope), *read_both_ways(scope)]


@rule("cumulative-factor", on=_triangles_and_views)
def cumulative_factors(subject: Triangle | View, scope: Scope) -> Iterator[Choice]:
    """A cumulative factor is the selected factor at its age times the cumulative factor at the next.

    The ages may run across or down, in either order. Age-to-age factors that follow the cumulative ones, and are
    called implied or incremental, are worked back from them.

    Example: 1.320 for a selected factor of 1.200 before a cumulative factor of 1.150, which give 1.380.
    """
    return _under_triangle(subject) if isinstance(subject, Triangle) else _in_table(subject, scope)


def _under_triangle(triangle: Triangle) -> Iterator[Choice]:
    summaries = triangle.factors.summaries
    for at, (line, ages) in enumerate(summaries):
        if is_cumulative(line):
            above = sorted(summaries[:at], key=lambda pair: has(pair[0].label, "role.selection"))[::-1]
            chains = (_chain(ages, selected, triangle.tail) for _, selected in above)
            yield Choice(Reading(claims, Certainty.LIKELY, kin=line.label, siblings="age") for claims in chains)


def _chain(cumulative: Ages, selected: Ages, tail: Figure | None) -> list[Claim]:
    claims = []
    for age in (age for age in cumulative if age in selected):
        onward = cumulative.get(age + 1) or selected.get(age + 1) or tail
        claim = Claim(cumulative[age], expr(selected[age]) * (onward or 1))
        if age + 1 not in cumulative:
            claim.rivals = [unprinted_tail(claim.expression)]
        claims.append(claim)
    return claims


def _is_open(field: Line, scope: Scope) -> bool:
    """No earlier rule has derived most of it."""
    return scope.filing.is_open(field.figures)


def _in_table(view: View, scope: Scope) -> Iterator[Choice]:
    for field in view.values:
        if not holds_cumulative_factors(field):
            continue
        lines = [line for line in view.lines if line.role is not Role.TOTAL]
        others = [other for other in view.values if not is_cumulative(other) and holds_factors(other)]
        forward = []
        for other in others:
            orders = [(_by_age(order, field), _by_age(order, other)) for order in (lines, lines[::-1])]
            if other.index > field.index and has(other.label, "development.incremental") and _is_open(other, scope):
                yield searched([_back(*order) for order in orders], Certainty.LIKELY, other.label, "age")
            elif any(
                has(other.label, term) for term in ("role.selection", "development.incremental", "development.factor")
            ):
                forward += [_chain(*order, None) for order in orders]
        if _is_open(field, scope):
            # "Cumulative" alone may be of anything, and a column of factors by year need not hold every age.
            named = has(f"{field.label} {view.table.wording}", "development.factor")
            yield searched(forward, Certainty.LIKELY if named else Certainty.GUESS, field.label, "age")


def _by_age(lines: list[Line], field: Line) -> Ages:
    return {age: figure for age, line in enumerate(lines) if (figure := line.at(field))}


def _back(cumulative: Ages, implied: Ages) -> list[Claim]:
    ages = (age for age in implied if age in cumulative and age + 1 in cumulative)
    return [Claim(implied[age], expr(cumulative[age]) / cumulative[age + 1]) for age in ages]


@rule("percent-developed", on=read_both_ways)
def percent_developed(view: View, scope: Scope) -> Iterator[Choice]:
    """The share reported or paid is one over the factor to ultimate, and the share unreported is the rest.

    Example: 82.0% reported beside a cumulative factor of 1.250, which gives 80.0%.
    """
    for field in view.values:
        to_come = has(field.label, "development.to_come")
        named = has(field.label, "development.share") and (to_come or has(field.label, "development.emerged"))
        if not named or not _is_open(field, scope):
            continue
        whole = 100 if field.unit == "%" else 1
        ways = []
        for factors in view.values:
            if factors is not field and (is_cumulative(factors) or has(factors.label, "development.factor")):
                pairs = ((line.at(field), line.at(factors)) for line in view.lines if not line.is_summary)
                shares = ((share, whole / expr(factor)) for share, factor in pairs if share and factor)
                claims = [Claim(share, whole - emerged if to_come else emerged) for share, emerged in shares]
                ways += [claims] * holds_factors(factors)
        yield searched(ways, Certainty.LIKELY, field.label, "age")


def _to_ultimate(triangle: Triangle) -> Iterator[dict[float, Expr]]:
    """Each year's factor: from the printed cumulative row, or else from the selections."""
    ages = triangle.latest_ages
    printed = [row for line, row in triangle.factors.summaries[::-1] if is_cumulative(line)]
    for row in printed:
        yield {year: expr(row[age]) for year, age in ages.items() if age in row}
    for row in [] if printed else triangle.selections:
        tail = [expr(triangle.tail)] if triangle.tail else []
        onward = {
            year: [expr(row[at]) for at in sorted(row) if at >= age] + tail for year, age in ages.items() if age in row
        }
        yield {year: math.prod(factors[1:], start=factors[0]) for year, factors in onward.items()}


@rule("factor-to-ultimate", on=read_down)
def factors_to_ultimate(view: View, scope: Scope) -> Iterator[Choice]:
    """A year's development factor is the product of the selected factors from its age onward, with the tail.

    The triangle is on the same page or one of the two before it.

    Example: 1.300 for the latest year, under selections of 1.200, 1.100 and 1.000, which give 1.320.
    """
    for field in view.values:
        if not has(field.label, "development.factor") or not holds_factors(field) or not _is_open(field, scope):
            continue
        own = by_year(view, field)
        sources = (one for one in triangles_near(view, scope).triangles if own and one.factors.table is not view.table)
        ways = [
            [Claim(figure, factors[year]) for year, figure in own.items() if year in factors]
            for triangle in sources
            for factors in _to_ultimate(triangle)
        ]
        named = is_cumulative(field) or has(field.label, "development.topic")
        yield searched(ways, Certainty.LIKELY if named else Certainty.GUESS, field.label, "year")


@rule("latest-diagonal", on=read_down)
def latest_diagonal(view: View, scope: Scope) -> Iterator[Choice]:
    """Losses to date are a nearby triangle's latest diagonal, and ultimates are that times the factors to ultimate.

    Example: an ultimate of 1,420 beside a row that ends in 1,000 and a factor to ultimate of 1.240.
    """
    nearby = triangles_near(view, scope)
    if not nearby.blocks:
        return
    within = {figure for block in nearby.blocks if block.table is view.table for figure in block.cells.values()}
    beside = (field for field in view.values if not within.issuperset(field.figures))
    columns = {field: own for field in beside if (own := by_year(view, field))}
    columns = {field: own for field, own in columns.items() if within.isdisjoint(own.values())}
    printed = [{year: expr(f) for year, f in own.items()} for field, own in columns.items() if holds_factors(field)]
    copied = False
    for field, own in columns.items():
        if holds_factors(field):
            continue
        sources = [block for block in nearby.blocks if repeats_diagonal(own, block.diagonal)]
        copied |= bool(sources)
        if not _is_open(field, scope):
            continue
        if sources:
            pairs = ([(f, block.diagonal.get(year)) for year, f in own.items()] for block in sources)
            copies = [[Claim(f, expr(latest), Basis.INFERRED) for f, latest in way if latest] for way in pairs]
            yield searched(copies, Certainty.GUESS, field.label, "year")
        elif has(field.label, "development.ultimate") and not copied:  # or else its own table has what it takes
            patterns = printed or [factors for triangle in nearby.triangles for factors in _to_ultimate(triangle)]
            ways = [_ultimates(own, block, factors) for block in nearby.blocks for factors in patterns]
            yield searched(ways, Certainty.LIKELY if within else Certainty.GUESS, field.label, "year")


def _ultimates(own: dict[float, Figure], block: Block, factors: dict[float, Expr]) -> list[Claim]:
    years = (year for year in own if year in block.diagonal and year in factors)
    return [Claim(own[year], block.diagonal[year] * factors[year]) for year in years]
