"""Trend factors whose formula is not printed: a rate compounded over a period, in one step or two."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import combinations, islice, pairwise, product

from tieout.checks.anatomy.exhibits.trend import (
    holds_rates,
    in_months,
    is_factor,
    is_growth,
    is_period,
    is_rate,
    items_in,
    stated_periods,
    stated_rates,
    trend_factors_in,
    trended_amounts_in,
    words_about,
)
from tieout.checks.anatomy.line import Line, Nature, View
from tieout.checks.anatomy.scope import Scope
from tieout.checks.anatomy.tables import read_both_ways
from tieout.checks.formulas.trend_spans import spans_of
from tieout.checks.rules.claim import MOST_OFFERED, Certainty, Choice, Claim, Reading, searched
from tieout.checks.rules.rule import rule
from tieout.model import Basis, Figure, Kind
from tieout.recompute.expression import Expr, exactly, expr

ByLine = dict[Line, Expr]


@rule("trend-compounding", on=read_both_ways)
def trend_compounding(view: View, scope: Scope) -> Iterator[Choice]:
    """A trend factor is one plus the annual trend, raised to the trend period, or the product of two such steps.

    The rates and periods may be other columns or lines. The rate may also be in the heading or a note, and the period
    may be the years to the row whose factor is one, or to a date on the page. Each year may have its own rate.

    Example: 1.152 for two years at 5.0%, which give 1.103.
    """
    for field in view.values:
        own = trend_factors_in(field, view)
        for offer in _offers(own, field, view, scope) if own else ():
            if not scope.filing.is_open(own.values()):
                break
            yield offer


def _offers(own: dict[Line, Figure], field: Line, view: View, scope: Scope) -> Iterator[Choice]:
    """The table's own columns first, then its heading and notes, then the rest of the page."""

    def choice(ways: Iterator[ByLine]) -> Choice:
        claims = [[Claim(f, way[line]) for line, f in own.items() if line in way] for way in islice(ways, MOST_OFFERED)]
        return searched(claims, Certainty.LIKELY, field.label)

    growths = [_cells(other, view, lambda rate: 1 + expr(rate)) for other in view.values if holds_rates(other)]
    periods = [_years(other, view) for other in view.values if is_period(other)]
    yield choice(_from_columns(growths, periods))

    said = [figure for passage in words_about(field, view, scope) for figure in passage.figures]
    rates = [figure for figure in said if is_rate(figure) or is_growth(figure)]
    to_base = _to_base(own, said)
    for rate in rates if len(rates) == 1 else ():
        yield Choice(_at_one_rate(own, rate, periods + to_base, field))

    rates += [rate for rate in stated_rates(view.table, scope) if rate not in rates]
    growths += [dict.fromkeys(own, _growth(rate, expr)) for rate in rates]
    dated = [span for spans, _ in spans_of(field, view, scope) for span in spans] if growths and not periods else []
    yield choice(_compounded(growth, years) for years, growth in product(periods + to_base + dated, growths))
    # The second step is the same for every year, and is often printed once, under the table.
    once = [dict.fromkeys(own, expr(years)) for years in stated_periods(view.table, scope)] if len(own) > 1 else []
    yield choice(_two_steps(growths, periods + once))


def _growth(rate: Figure, read: Callable[[Figure], Expr]) -> Expr:
    return 1 + read(rate) if rate.kind is Kind.PERCENT else read(rate)


def _cells(field: Line, view: View, read: Callable[[Figure], Expr]) -> ByLine:
    return {line: read(figure) for line, figure in items_in(field, view).items()}


def _years(field: Line, view: View) -> ByLine:
    return _cells(field, view, (lambda months: expr(months) / 12) if in_months(field) else expr)


def _compounded(growth: ByLine, years: ByLine) -> ByLine:
    return {line: growth[line] ** years[line] for line in growth if line in years}


def _times(first: ByLine, second: ByLine) -> ByLine:
    return {line: first[line] * second[line] for line in first if line in second}


def _from_columns(growths: list[ByLine], periods: list[ByLine]) -> Iterator[ByLine]:
    steps = [_compounded(growth, years) for growth, years in product(growths, periods)]
    if len(growths) == len(periods) == 2:  # the columns are in the order of the steps
        first, second = steps[0], steps[-1]
        yield from (_times(first, second), _times(_year_by_year(growths[0]), second), first, second)
    else:
        yield from steps


def _two_steps(growths: list[ByLine], periods: list[ByLine]) -> Iterator[ByLine]:
    for (earlier, later), first, second in product(combinations(periods, 2), growths, growths):
        if first is not second:
            yield _times(_compounded(first, earlier), _compounded(second, later))


def _year_by_year(growth: ByLine) -> ByLine:
    """Each row's rate carries it to the next row, and so on to the last."""
    lines, steps = list(growth), list(growth.values())
    return {line: math.prod(steps[at + 1 :], start=steps[at]) for at, line in enumerate(lines)}


def _to_base(own: dict[Line, Figure], said: list[Figure]) -> list[ByLine]:
    """The years from each row to the row whose factor is one, or to a year that the heading names."""
    periods = {line: line.period for line in own if line.period is not None}
    bases = [period for line, period in periods.items() if own[line].number == 1][-1:]
    bases += [figure.number for figure in said if figure.kind is Kind.YEAR]
    return [{line: expr(base - period) for line, period in periods.items()} for base in dict.fromkeys(bases)]


def _at_one_rate(own: dict[Line, Figure], rate: Figure, periods: list[ByLine], field: Line) -> Iterator[Reading]:
    """A selected rate is exact; a fitted one has hidden decimals, which the rows pin down."""
    for years, read in product(periods, (exactly, expr)):
        factors = _compounded(dict.fromkeys(own, _growth(rate, read)), years)
        shared = rate if read is expr else None
        claims = [Claim(own[line], factor, shared=shared) for line, factor in factors.items()]
        yield Reading(claims, Certainty.LIKELY, kin=field.label, handicap=read is expr)
    # Where nothing says what it is trended to, each row is still a year's growth from the next.
    dated = sorted((line.period, line.index, figure) for line, figure in own.items() if line.period is not None)
    steps = pairwise(dated)
    claims = [
        Claim(figure, later * _growth(rate, expr) ** (end - start)) for (start, _, figure), (end, _, later) in steps
    ]
    yield Reading(claims, Certainty.LIKELY, kin=field.label, handicap=1)


@rule("trended-amount", on=read_both_ways)
def trended_amounts(view: View, scope: Scope) -> Iterator[Choice]:
    """Trended losses or premiums are another column, grown at one rate from year to year.

    Where the rate and the factors are not printed, two years fix them and the other years are held to that. Those
    two are inputs, and a year that departs from the rest is a warning.

    Example: trended losses that are 1.331, 1.210, 1.150 and 1.000 times the losses, where the third is 1.100.
    """
    for field in view.values:
        own = trended_amounts_in(field, view)
        if not scope.filing.is_open(own.values()):
            continue
        earlier = [
            other for other in view.values[::-1] if other.index < field.index and all(line.at(other) for line in own)
        ]
        amounts = [_cells(other, view, expr) for other in earlier if other.nature is Nature.AMOUNT]
        factors = [_cells(other, view, expr) for other in earlier if all(map(is_factor, other.figures))]
        bases = amounts + [_times(amount, factor) for amount, factor in product(amounts, factors)]
        lines = list(own)
        ways = islice(product(bases, (lines[-2:], lines[:2])), MOST_OFFERED)
        yield searched([_grown(own, base, *anchors) for base, anchors in ways], Certainty.GUESS, field.label, "year")


def _grown(own: dict[Line, Figure], base: ByLine, first: Line, second: Line) -> list[Claim]:
    start, apart = first.period or 0, (second.period or 0) - (first.period or 0)
    factors = [own[line] / base[line] for line in (first, second)]
    claims = []
    for line in (line for line in own if line not in (first, second)):
        steps = ((line.period or 0) - start) / apart
        claims.append(Claim(own[line], base[line] * factors[0] ** (1 - steps) * factors[1] ** steps, Basis.INFERRED))
    return claims
