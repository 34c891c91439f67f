"""Trend factors in the policy-year exhibits."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from statistics import median

from tieout.checks.anatomy.exhibits.timeline import RATE_OR_FACTOR, Timeline, rate_of, slopes, timelines
from tieout.checks.anatomy.scope import Scope, once
from tieout.checks.formulas.trend_statements import trend_statements
from tieout.checks.rules.bureau.time import TIME_READINGS, Reader, handicap_of, origin_row
from tieout.checks.rules.claim import Certainty, Choice, Claim, Reading
from tieout.checks.rules.rule import Offer, rule
from tieout.model import Basis, Figure, Row
from tieout.recompute import trend_factor
from tieout.recompute.expression import Constant, Expr, expr, unpadded

_SAME_FACTOR = 0.002  # factors this close are on one base, whatever their rounding


def trended(scope: Scope) -> list[Timeline]:
    return [timeline for timeline in timelines(scope) if timeline.trended]


@once
def rates_used(scope: Scope) -> dict[Timeline, dict[Row, Figure]]:
    """Each row's annual trend: from its own column, or else the stated one that its growth shows."""
    return {
        timeline: _stated_rates(timeline, scope) if timeline.rate is None else dict(timeline.column(timeline.rate))
        for timeline in trended(scope)
    }


def _grown(timeline: Timeline) -> int:
    return timeline.limit if timeline.factor is None else timeline.factor


def _stated_rates(timeline: Timeline, scope: Scope) -> dict[Row, Figure]:
    # The statement that stands just above the table is its own, if there is a choice.
    statements = sorted(trend_statements(scope), key=lambda s: s.sentence.below is timeline.table)[::-1]
    rows, growth = [row for row, _ in timeline.column(_grown(timeline))], slopes(timeline, _grown(timeline))
    if not statements or len(growth) != len(rows) - 1:
        return {}

    def miss(figure: Figure, slope: float) -> float:
        return abs(math.log1p(rate_of(figure.number)) - slope)

    figures = [statement.figure for statement in statements]
    fitting = [next((f for f in figures if miss(f, slope) <= reach + f.unit / 2), None) for slope, reach in growth]
    counts = Counter(fitting)
    fitting = [figure if counts[figure] > 1 or len(growth) < 4 else None for figure in fitting]
    if not any(fitting):
        usual = median(slope for slope, _ in growth)
        own = [s.figure for s in statements if s.sentence.below is timeline.table and not s.applies]
        fitting = [min(own, key=lambda f: miss(f, usual)) if own else None] * len(growth)
    known = [(at, figure) for at, figure in enumerate(fitting) if figure]
    if not known:
        return {}
    nearest = [min(known, key=lambda pair: abs(pair[0] - at)) for at in range(len(growth))]
    # A slip spoils two steps in opposite ways. Steps that agree, and fit no stated rate, have a rate of their own.
    alike = [at for at, ((a, reach), (b, _)) in enumerate(pairwise(growth)) if abs(a - b) <= reach]
    unfit = {at + k for at in alike if not any(fitting[at : at + 2]) for k in (0, 1)}
    base = timeline.base_row()
    pivot = rows.index(base) if base in rows else 0
    steps = {row: min(at if at <= pivot else at - 1, len(growth) - 1) for at, row in enumerate(rows)}
    return {row: nearest[step][1] for row, step in steps.items() if step not in unfit}


def _rate(figure: Figure) -> Expr:
    return unpadded(figure) - 1 if figure.number > RATE_OR_FACTOR else unpadded(figure)


class _Trending:
    """The claims for one way of counting time."""

    def __init__(self, timeline: Timeline, rates: dict[Row, Figure], read: Reader) -> None:
        self.timeline, self.rates, self.read = timeline, rates, read
        self.cells = dict(timeline.column(_grown(timeline)))
        self.rows = list(self.cells)
        forward = [column for column, sign in timeline.times.items() if sign > 0]
        self.clock = max(forward or timeline.times, key=lambda c: origin_row(timeline, c)[1], default=None)
        base = timeline.base_row() if timeline.ratio is None else None
        if self.clock is not None and origin_row(timeline, self.clock)[1] and timeline.ratio is None:
            base = base or origin_row(timeline, self.clock)[0]
        self.base = base or next((row for row, cell in self.cells.items() if cell.value == 1), None)
        growth = median([slope for slope, _ in slopes(timeline, _grown(timeline))] or [0.0])
        self.unstated = Constant(round(math.expm1(growth), 4), 0.00005)
        # Factors that bring each year forward to a later date fall as the years go by.
        self.sign = -1 if growth * median([rate_of(rate.number) for rate in rates.values()] or [0.0]) < 0 else 1

    def time(self, row: Row) -> Expr:
        figure = None if self.clock is None else row.cells[self.clock]
        if figure is None or self.clock is None:
            return self.read(self.timeline.date(row))
        return self.read(figure)

    def years(self, start: Row, end: Row) -> Expr:
        timed = self.clock is not None and start.cells[self.clock] and end.cells[self.clock]
        a, b = (self.time(row) if timed else self.read(self.timeline.date(row)) for row in (start, end))
        backward = (self.timeline.times[self.clock] if timed and self.clock is not None else 1) * self.sign < 0
        return a - b if backward else b - a

    def step(self, start: Row, end: Row, rate_row: Row) -> tuple[Expr, Figure | None]:
        rate = self.rates.get(rate_row) or self.rates.get(end) or self.rates.get(start)
        factor = trend_factor(_rate(rate) if rate else self.unstated, self.years(start, end))
        return expr(self.cells[start]) * factor, rate

    def claim(self, row: Row, expression: Expr, rate: Figure | None, steps: tuple[Expr, ...] = ()) -> Claim:
        what = "loss limit" if self.timeline.factor is None else "trend factor"
        basis = Basis.KNOWN if rate or row is self.base else Basis.INFERRED
        subject = f"the {what} for {self.timeline.name(row)}"
        return Claim(
            self.cells[row],
            expression,
            basis,
            series=self.timeline,
            shared=rate,
            steps=steps,
            subject=subject,
        )

    def anchor(self) -> list[Claim]:
        """The base's factor is 1. With no base among the rows, the first is the rate to the power of its time."""
        if self.timeline.factor is None:
            return []
        if self.base and self.base in self.cells:
            return [self.claim(self.base, Constant(1.0), None)]
        claims = []
        for row in self.rows[:3] if self.clock is not None else ():
            rate = self.rates.get(row)
            claims.append(self.claim(row, trend_factor(_rate(rate) if rate else self.unstated, self.time(row)), rate))
        starts_from_one = any(abs(c.expression.evaluate().value - c.figure.number) < _SAME_FACTOR for c in claims)
        return claims[:1] if starts_from_one else []

    def compounded(self, own_rate: bool) -> list[Claim]:
        """Each factor from its neighbour on the base's side."""
        pivot = self.rows.index(self.base) if self.base in self.cells and self.base else 0
        claims = self.anchor()
        for at, row in enumerate(self.rows):
            if at != pivot and (row in self.rates or not self.rates or self.timeline.rate is not None):
                neighbour = self.rows[at + (1 if at < pivot else -1)]
                claims.append(self.claim(row, *self.step(neighbour, row, row if own_rate else neighbour)))
        return claims

    def direct(self) -> list[Claim]:
        """Each factor at its own rate all the way from the base."""
        if self.base not in self.cells or self.base is None or len({rate.value for rate in self.rates.values()}) < 3:
            return []
        claims = self.anchor()
        for at, row in enumerate(self.rows):
            if row is not self.base:
                near = [self.rows[other] for other in (at - 1, at + 1) if 0 <= other < len(self.rows)]
                claims.append(
                    self.claim(row, *self.step(self.base, row, row), tuple(self.step(n, row, row)[0] for n in near))
                )
        return claims


@rule("trend-factor", on=trended)
def trend_factors(timeline: Timeline, scope: Scope) -> Iterator[Offer]:
    """Each trend factor is its neighbour's, grown at the annual trend for the time between them.

    That one test covers a single rate, a rate on each side of the base date, and rates compounded piece by
    piece. Where every row is instead trended from the base at its own rate, it is checked that way.

    Example: 1.276282 after 1.215506 at 5% a year, where the trend period steps 1.5 years and gives 1.307799.
    """
    rates = rates_used(scope)[timeline]
    ways = [_Trending(timeline, rates, read) for read in TIME_READINGS]
    yield Choice(
        (
            Reading(claims, Certainty.CERTAIN if rates else Certainty.GUESS, handicap=handicap_of(way.read, spoilt=2))
            for way in ways
            for claims in (way.compounded(True), way.compounded(False), way.direct())
        ),
        exact=True,
    )
    if timeline.rate is not None:
        yield from _stray_rates(list(rates.values()))


def _stray_rates(rates: list[Figure]) -> Iterator[Reading]:
    """A rate that no other row has may be a slip for its neighbour's, if its factor was worked with that."""
    counts = Counter(rate.value for rate in rates)
    for at, rate in enumerate(rates):
        beside = {other.value: other for other in rates[max(at - 1, 0) : at + 2] if counts[other.value] > 1}
        for other in beside.values() if counts[rate.value] == 1 else ():
            yield Reading([Claim(rate, expr(other), subject="the annual trend")], Certainty.GUESS)
