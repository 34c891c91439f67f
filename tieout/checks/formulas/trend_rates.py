"""How a table of policy years is trended: at which of the printed rates, from which base and by which clock."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from tieout.checks.anatomy.exhibits.timeline import Timeline, origin_of, rate_of, slopes, trended
from tieout.checks.anatomy.prose import Span
from tieout.checks.anatomy.scope import Scope, once
from tieout.checks.formulas.trend_statements import TrendStatement, trend_statements
from tieout.model import Figure, Row
from tieout.recompute import trend_factor
from tieout.recompute.expression import Constant

_APPARENT_PLACES = 4  # to which a table shows a rate that is printed nowhere
_FEW_STEPS = 4  # with fewer, a rate that fits just one step is no coincidence
_OWN_RATES = 3  # two rates are one on each side of the base; this many may be one for each row
_FIRST_ROWS = 3  # so that a slip in the first does not hide what its factor is counted from
_SAME_FACTOR = 0.002  # factors this close are on one base, whatever their rounding
_SAME_RATE = 1e-9  # floating point's noise


@once
def rates_used(scope: Scope) -> dict[Timeline, dict[Row, Figure]]:
    """Each row's annual trend: from its own column, or else the stated one that its growth shows."""
    return {
        timeline: _stated_rates(timeline, scope) if timeline.rate is None else dict(timeline.column(timeline.rate))
        for timeline in trended(scope)
    }


def _stated_rates(timeline: Timeline, scope: Scope) -> dict[Row, Figure]:
    rows, growth = [row for row, _ in timeline.column(timeline.grown)], slopes(timeline, timeline.grown)
    if len(growth) != len(rows) - 1:
        return {}
    fitting = _fitting_each_step(growth, timeline, scope)
    known = [(at, figure) for at, figure in enumerate(fitting) if figure]
    if not known:
        return {}
    nearest = [min(known, key=lambda pair: abs(pair[0] - at))[1] for at in range(len(growth))]
    # A slip spoils two steps in opposite ways. Steps that agree, and fit no stated rate, have a rate of their own.
    alike = [at for at, ((a, reach), (b, _)) in enumerate(pairwise(growth)) if abs(a - b) <= reach]
    unfit = {step for at in alike if not any(fitting[at : at + 2]) for step in (at, at + 1)}
    base = timeline.base_row()
    pivot = rows.index(base) if base in rows else 0
    steps_to_base = {row: min(at if at <= pivot else at - 1, len(growth) - 1) for at, row in enumerate(rows)}
    return {row: nearest[step] for row, step in steps_to_base.items() if step not in unfit}


def _fitting_each_step(growth: list[tuple[float, float]], timeline: Timeline, scope: Scope) -> list[Figure | None]:
    # The statement that stands just above the table is its own, if there is a choice.
    statements = sorted(trend_statements(scope), key=lambda s: s.sentence.below is timeline.table)[::-1]

    def miss(figure: Figure, slope: float) -> float:
        return abs(math.log1p(rate_of(figure.number)) - slope)

    figures = [statement.figure for statement in statements]
    fitting = [next((f for f in figures if miss(f, slope) <= reach + f.unit / 2), None) for slope, reach in growth]
    counts = Counter(fitting)
    fitting = [figure if counts[figure] > 1 or len(growth) < _FEW_STEPS else None for figure in fitting]
    own = [s.figure for s in statements if s.sentence.below is timeline.table and not s.applies]
    if any(fitting) or not own or not growth:
        return fitting
    usual = median(slope for slope, _ in growth)
    return [min(own, key=lambda figure: miss(figure, usual))] * len(growth)


class Growth:
    """The column that a timeline trends, and how it goes from row to row."""

    def __init__(self, timeline: Timeline, scope: Scope) -> None:
        self.timeline = timeline
        self.rates = rates_used(scope)[timeline]
        self.cells = dict(timeline.column(timeline.grown))
        self.rows = list(self.cells)
        forward = [column for column, sign in timeline.times.items() if sign > 0]
        self.clock = max(forward or timeline.times, key=lambda c: origin_of(timeline, c).is_zero, default=None)
        self.base = self._base()
        slope = median([slope for slope, _ in slopes(timeline, timeline.grown)] or [0.0])
        self.apparent_rate = Constant(round(math.expm1(slope), _APPARENT_PLACES), 0.5 / 10**_APPARENT_PLACES)
        # Factors that bring each year forward to a later date fall as the years go by.
        self.sign = -1 if slope * median([rate_of(rate.number) for rate in self.rates.values()] or [0.0]) < 0 else 1

    def _base(self) -> Row | None:
        """The row whose factor is 1, which may not be among those that print one."""
        timeline = self.timeline
        if timeline.ratio is None:
            if row := timeline.base_row():
                return row
            if self.clock is not None and (origin := origin_of(timeline, self.clock)).is_zero:
                return origin.row
        return next((row for row, cell in self.cells.items() if cell.value == 1), None)

    def time(self, row: Row) -> Figure | None:
        return None if self.clock is None else row.cells[self.clock]

    @property
    def has_own_rates(self) -> bool:
        return len({rate.value for rate in self.rates.values()}) >= _OWN_RATES

    @property
    def starts_at_time_zero(self) -> bool:
        """Whether its factors, carried back, come to 1 at time zero."""
        for row in self.rows[:_FIRST_ROWS]:
            if time := self.time(row):
                rate = rate_of(self.rates[row].number) if row in self.rates else self.apparent_rate.value
                factor = trend_factor(Constant(rate), time).evaluate().value
                if abs(factor - self.cells[row].number) < _SAME_FACTOR:
                    return True
        return False


def is_overridden(statement: TrendStatement, scope: Scope) -> bool:
    """Whether other words select a rate, and a table uses that."""
    chosen = {rate_of(s.figure.number) for s in trend_statements(scope) if s.is_selected and s is not statement}
    used = {rate_of(rate.number) for rates in rates_used(scope).values() for rate in rates.values()}
    return any(abs(one - other) < _SAME_RATE for one in chosen for other in used)


class Stretch(NamedTuple):
    """The policy years for which a table uses a stated rate."""

    ends: tuple[Figure, Figure]
    overruns: tuple[bool, bool]  # at that end, the stated span takes in rows of another rate


def stretches(statement: TrendStatement, span: Span, scope: Scope) -> Iterator[Stretch]:
    """Of each table that prints the stated rate on most rows of the stated span."""
    for timeline, rates in rates_used(scope).items():
        if timeline.rate is None:
            continue
        base = timeline.base_row()
        dated = {timeline.date(row, timeline.start): rate for row, rate in rates.items() if row is not base}
        same = [start for start, rate in dated.items() if statement.states(rate)]
        inside = [start for start in dated if span.holds(start)]
        if 2 * len(set(same) & set(inside)) > len(inside):
            rows = Counter(rate.value for rate in dated.values())  # a rate on one row alone is a slip
            first, last = (end not in same and rows[dated[end].value] > 1 for end in (inside[0], inside[-1]))
            yield Stretch((same[0], same[-1]), (first, last))
