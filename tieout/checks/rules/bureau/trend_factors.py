"""Trend factors in the policy-year exhibits."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from tieout.checks.anatomy.exhibits.timeline import RATE_OR_FACTOR, Timeline, trended
from tieout.checks.anatomy.scope import Scope
from tieout.checks.formulas.trend_rates import Growth
from tieout.checks.rules.allowances import handicap_of
from tieout.checks.rules.claim import Certainty, Choice, Claim, Reading
from tieout.checks.rules.rule import Offer, rule
from tieout.model import Basis, Figure, Row
from tieout.recompute import trend_factor
from tieout.recompute.day_counts import DAY_COUNTS, DayCount
from tieout.recompute.expression import Constant, Expr, expr, unpadded


def _rate(figure: Figure) -> Expr:
    return unpadded(figure) - 1 if figure.number > RATE_OR_FACTOR else unpadded(figure)


class _Trending:
    """The claims for one way of counting time."""

    def __init__(self, growth: Growth, count: DayCount) -> None:
        self.growth, self.timeline, self.count = growth, growth.timeline, count

    def factor(self, rate: Figure | None, years: Expr) -> Expr:
        factor: Expr = trend_factor(_rate(rate) if rate else self.growth.apparent_rate, years)
        return factor

    def years(self, start: Row, end: Row) -> Expr:
        growth, sign = self.growth, self.growth.sign
        then, now = growth.time(start), growth.time(end)
        if then and now and growth.clock is not None:
            sign *= self.timeline.times[growth.clock]
        else:
            then, now = self.timeline.date(start), self.timeline.date(end)
        return self.count(then) - self.count(now) if sign < 0 else self.count(now) - self.count(then)

    def step(self, start: Row, end: Row, rate_row: Row) -> tuple[Expr, Figure | None]:
        rates = self.growth.rates
        rate = rates.get(rate_row) or rates.get(end) or rates.get(start)
        return expr(self.growth.cells[start]) * self.factor(rate, self.years(start, end)), rate

    def claim(self, row: Row, expression: Expr, rate: Figure | None, steps: tuple[Expr, ...] = ()) -> Claim:
        what = "loss limit" if self.timeline.factor is None else "trend factor"
        basis = Basis.KNOWN if rate or row is self.growth.base else Basis.INFERRED
        figure, subject = self.growth.cells[row], f"the {what} for {self.timeline.name(row)}"
        return Claim(figure, expression, basis, series=self.timeline, shared=rate, steps=steps, subject=subject)

    def anchor(self) -> list[Claim]:
        """The base's factor is 1. With no base among the rows, the first is the rate to the power of its time."""
        growth = self.growth
        if self.timeline.factor is None:
            return []
        if growth.base in growth.cells:
            return [self.claim(growth.base, Constant(1.0), None)]
        if not growth.starts_at_time_zero:
            return []
        first = growth.rows[0]
        rate, time = growth.rates.get(first), growth.time(first)
        return [self.claim(first, self.factor(rate, self.count(time)), rate)] if time else []

    def compounded(self, own_rate: bool) -> list[Claim]:
        """Each factor from its neighbour on the base's side."""
        rows, rates, base = self.growth.rows, self.growth.rates, self.growth.base
        pivot = rows.index(base) if base in rows else 0
        claims = self.anchor()
        for at, row in enumerate(rows):
            if at != pivot and (row in rates or not rates or self.timeline.rate is not None):
                neighbour = rows[at + 1 if at < pivot else at - 1]
                claims.append(self.claim(row, *self.step(neighbour, row, row if own_rate else neighbour)))
        return claims

    def direct(self) -> list[Claim]:
        """Each factor at its own rate all the way from the base."""
        rows, base = self.growth.rows, self.growth.base
        if base not in rows or not self.growth.has_own_rates:
            return []
        claims = self.anchor()
        for at, row in enumerate(rows):
            if row is not base:
                near = [rows[other] for other in (at - 1, at + 1) if 0 <= other < len(rows)]
                steps = tuple(self.step(neighbour, row, row)[0] for neighbour in near)
                claims.append(self.claim(row, *self.step(base, row, row), steps))
        return claims


@rule("trend-factor", on=trended)
def trend_factors(timeline: Timeline, scope: Scope) -> Iterator[Offer]:
    """Each trend factor is its neighbour's, grown at the annual trend for the time between them.

    That one test covers a single rate, a rate on each side of the base date, and rates compounded piece by
    piece. Where every row is instead trended from the base at its own rate, it is checked that way.

    Example: 1.276282 after 1.215506 at 5% a year, where the trend period steps 1.5 years and gives 1.307799.
    """
    growth = Growth(timeline, scope)
    certainty = Certainty.CERTAIN if growth.rates else Certainty.GUESS
    # A wrong factor spoils its own claim and its neighbour's.
    readings = (
        Reading(claims, certainty, handicap=handicap_of(way.count, spoilt=2))
        for way in (_Trending(growth, count) for count in DAY_COUNTS)
        for claims in (way.compounded(own_rate=True), way.compounded(own_rate=False), way.direct())
    )
    yield Choice(readings, exact=True)
    if timeline.rate is not None:
        yield from _stray_rates(list(growth.rates.values()))


def _stray_rates(rates: list[Figure]) -> Iterator[Reading]:
    """A rate that no other row has may be a slip for its neighbour's, if its factor was worked with that."""
    counts = Counter(rate.value for rate in rates)
    for at, rate in enumerate(rates):
        beside = {other.value: other for other in rates[max(at - 1, 0) : at + 2] if counts[other.value] > 1}
        for other in beside.values() if counts[rate.value] == 1 else ():
            yield Reading([Claim(rate, expr(other), subject="the annual trend")], Certainty.GUESS)
