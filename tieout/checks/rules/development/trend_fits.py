"""Fitted trends, their R-squared and their fitted values, under or beside the series that they are fitted to."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from statistics import median
from typing import NamedTuple

from tieout.checks.anatomy.exhibits.fits import (
    Fits,
    Series,
    Window,
    fits_in,
    has_gap,
    pairs_of_amounts,
    series_in,
    series_near,
    window_of,
)
from tieout.checks.anatomy.scope import Scope
from tieout.checks.anatomy.sections import Section, sections
from tieout.checks.anatomy.vocabulary import has
from tieout.checks.anatomy.words import key_words
from tieout.checks.rules.claim import Certainty, Choice, Claim, Reading, Variant, searched
from tieout.checks.rules.rule import rule
from tieout.model import Basis, Figure, Table
from tieout.recompute import average, fitted_slope, fitted_trend, fitted_values, r_squared
from tieout.recompute.arithmetic import Quantity
from tieout.recompute.expression import Expr, expr

Method = Callable[[Sequence[float], Sequence[Quantity]], Quantity]


class _Source(NamedTuple):
    label: str
    points: list[tuple[float, Expr]]
    numbers: list[tuple[float, float]]


class _Way(NamedTuple):
    source: _Source
    method: Method
    fencepost: int  # 1 where "3 years" of quarters is 13 points, and not 12


def _over_last_fitted(times: Sequence[float], values: Sequence[Quantity]) -> Quantity:
    return fitted_slope(times, values) / fitted_values(times, values, at=times[-1:], linear=True)[0]


def _over_average(times: Sequence[float], values: Sequence[Quantity]) -> Quantity:
    return fitted_slope(times, values) / average(values)


def _linear_r_squared(times: Sequence[float], values: Sequence[Quantity]) -> Quantity:
    return r_squared(times, values, linear=True)


def _methods(fits: Fits) -> list[Method]:
    if has(fits.words, "trend.linear"):
        linear: list[Method] = [_linear_r_squared] if fits.is_goodness else [_over_last_fitted, _over_average]
        if not has(fits.words, "trend.exponential") or has(fits.line.label, "trend.linear"):
            return linear
        return [r_squared if fits.is_goodness else fitted_trend, *linear]
    return [r_squared if fits.is_goodness else fitted_trend]


@rule("trend-fit", on=sections)
def trend_fits(section: Section, scope: Scope) -> Iterator[Choice]:
    """A trend over "12 pt", "5 years" or "2025-2034" is that of a least-squares fit to those points.

    The fit is exponential unless it is called linear, and then its slope is taken over the last fitted value or over
    the average. R-squared and columns of fitted values are checked too. The series is the one on the page that the
    heading names, or else the one that gives the other trends; it may be a ratio of two columns.

    Example: 3.4% as the "4 pt" trend of 100, 102, 104 and 106 a year apart, which give 2.0%.
    """
    tables = section.tables
    for at, table in enumerate(tables):
        words = f"{table.wording} {' '.join(row.label.text for row in table.rows if not row.period)}"
        if not any(has(words, term) for term in ("trend.fit", "trend.topic", "trend.goodness")):
            continue
        yield from _fitted_columns(table, scope)
        stated = [fits for fits in fits_in(table, scope) if any(f not in scope.filing.derived for f, _ in fits.stated)]
        series = series_near(tables, at, scope) if stated else []
        for fits in stated if series else ():
            readings = _readings(fits, _singles(_named(fits, series) or series), table, scope)
            yield Choice(readings, rivals=_unnamed(fits, series, table, scope))


def _unnamed(fits: Fits, series: list[Series], table: Table, scope: Scope) -> Iterator[Reading]:
    if _named(fits, series):
        yield from _readings(fits, _singles(series), table, scope)
    yield from _readings(fits, _ratios(series), table, scope)


def _named(fits: Fits, series: list[Series]) -> list[Series]:
    """Those whose whole heading is among the words about the fits."""
    words = key_words(fits.words)
    return [one for one in series if (own := key_words(one.field.label)) and own <= words]


def _singles(series: list[Series]) -> list[_Source]:
    return [_source(one.field.label, [(time, expr(figure)) for time, figure in one.points]) for one in series]


def _source(label: str, points: list[tuple[float, Expr]]) -> _Source:
    return _Source(label, points, [(time, point.evaluate().value) for time, point in points])


def _ratios(series: list[Series]) -> list[_Source]:
    """A frequency or a severity that is not printed."""
    pairs = pairs_of_amounts(series)
    return [_source("", [(time, expr(x) / y) for (time, x), (_, y) in zip(a.points, b.points)]) for a, b in pairs]


def _unrounded(source: _Source, scope: Scope) -> _Source | None:
    """A frequency printed as 0.6% is too coarse to fit, and the two figures that it was derived from are not."""
    points = []
    for time, point in source.points:
        figure, *others = point.figures()
        account = scope.filing.derived.get(figure)
        if others or not account or len(account.inputs) != 2 or not all(one.value > 0 for one in account.inputs):
            return None
        points.append((time, expr(account.inputs[0]) / account.inputs[1]))
    finer = _source(source.label, points)
    scales = [own / ratio for (_, own), (_, ratio) in zip(source.numbers, finer.numbers)]
    is_quotient = len({round(math.log10(scale)) for scale in scales}) == 1 and all(
        abs(ratio * 10 ** round(math.log10(scale)) - own) <= point.evaluate().width
        for scale, (_, ratio), (_, own), (_, point) in zip(scales, finer.numbers, source.numbers, source.points)
    )
    coarse, fine = source.points[-1][1].evaluate(), points[-1][1].evaluate()
    return finer if is_quotient and fine.width / fine.value < coarse.width / coarse.value else None


def _readings(fits: Fits, sources: list[_Source], table: Table, scope: Scope) -> Iterator[Reading]:
    fenceposts = (0, 1) if any(window.years for _, window in fits.stated) else (0,)
    candidates = []  # each a way on the unrounded points, if there are any, and on the printed ones
    for source in sources:
        versions = [one for one in (_unrounded(source, scope), source) if one]
        for method, fencepost in product(_methods(fits), fenceposts):
            candidates.append([_Way(version, method, fencepost) for version in versions])
    if len(candidates) > 1:
        best = min(candidates, key=lambda ways: min(_distance(fits, way) for way in ways))
    else:
        best = candidates[0] if candidates else []
    for handicap, way in enumerate(best):
        claims = _claims(fits, way)
        yield Reading(claims, Certainty.LIKELY, kin=table, tried=len(candidates), handicap=handicap, siblings="fit")


def _distance(fits: Fits, way: _Way) -> float:
    misses = []
    for figure, window in fits.stated:
        points = window.within(way.source.numbers, way.fencepost)
        varies = len({value for _, value in points}) > 1
        misses.append(abs(way.method(*zip(*points)) - figure.number) if varies else math.inf)
    return float(median([miss for miss in misses if miss < math.inf] or [math.inf]))


def _claims(fits: Fits, way: _Way) -> list[Claim]:
    claims = []
    for figure, window in fits.stated:
        if points := window.within(way.source.points, way.fencepost):
            claim = Claim(figure, way.method(*zip(*points)), Basis.PRINTED)
            claim.mistakes = lambda window=window: _stale(window, way)
            if len(way.source.points) < (window.over.latest or window.years or 0):
                claim.doubt = "fewer points are printed than its label calls for"
            if has_gap([time for time, _ in points]) and not window.over.years_left_out:
                claim.doubt = "a point seems to be missing from the series as it was read"
            claims.append(claim)
    return claims


def _stale(window: Window, way: _Way) -> Iterator[Variant]:
    *earlier, (_, newest) = way.source.points
    if points := window.within(earlier, way.fencepost):
        yield f"stops a row early, leaving out {newest.sentence()}", way.method(*zip(*points))


def _fitted_columns(table: Table, scope: Scope) -> Iterator[Choice]:
    if not has(f"{table.wording} {' '.join(row.label.text for row in table.rows)}", "trend.fitted"):
        return
    series = list(series_in(table, scope))
    actual = [one for one in series if not has(one.field.label, "trend.fitted")]
    for fitted in (one for one in series if one not in actual):
        label = fitted.field.label
        kinds = [True] if has(label, "trend.linear") else [False] if has(label, "trend.exponential") else [False, True]
        beside = [one for one in actual if one.lines is fitted.lines]
        beside.sort(key=lambda one: abs(math.log(one.points[-1][1].number / fitted.points[-1][1].number)))
        ways = [_fitted(fitted, one, linear) for one in beside[:2] for linear in kinds]
        yield searched(ways, Certainty.LIKELY, table)


def _fitted(fitted: Series, actual: Series, linear: bool) -> list[Claim]:
    """Unless its heading says, a fit is over the points beside which it is printed."""
    shown: dict[float, Figure] = dict(fitted.points)
    window = window_of(fitted.field.label)
    points = window.within(actual.points, 0) if window else [point for point in actual.points if point[0] in shown]
    if len(points) < 2:
        return []
    times, values = zip(*points)
    line = fitted_values(times, values, at=list(shown), linear=linear)
    return [Claim(figure, point, Basis.PRINTED) for figure, point in zip(shown.values(), line)]
