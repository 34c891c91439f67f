"""Loss limits over time: a limit history, or limits by policy year trended from a base."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median

from tieout.checks.anatomy.scope import Scope, once
from tieout.model import Figure, Kind, Passage, Place, Row, Table

_MOST = 0.6  # of the rows: enough to tell what a column is, with room for slips
LEAST_LIMIT = 5000  # smaller figures in a limit's table are times, rates and factors
RATE_OR_FACTOR = 0.5  # a trend above this is printed as a factor, 1.05, and one below it as a rate, 0.05
_A_WEEK = 0.02  # in years
_MOST_COLUMNS = 12  # a wider table is a triangle or a rate table
_DISTINCT_DATES = 0.8  # of the rows: a slip may repeat a date, but a list of classes repeats most
_STEADY = 0.7  # of the steps between rows, which must grow like a neighbour for a column to be trended
_NEIGHBOURS = 3  # steps on either side, since the trend may change partway down
_GROWTH_SLACK = 3e-4  # a year, beyond the rounding of the figures themselves


@dataclass(eq=False)
class Timeline:
    """Each role is a column's index."""

    table: Table
    rows: list[Row]  # the dated ones, earliest first
    start: int  # policy year or effective date
    when: int  # the date that time is measured at: the midpoint, if there is one
    limit: int
    times: dict[int, int] = field(default_factory=dict)  # column -> 1, or -1 if it counts down
    trended: bool = False
    rate: int | None = None
    factor: int | None = None
    ratio: int | None = None
    others: list[int] = field(default_factory=list)

    @property
    def place(self) -> Place:
        return self.table.place

    def column(self, index: int) -> list[tuple[Row, Figure]]:
        return [(row, cell) for row in self.rows if (cell := row.cells[index]) and cell.kind is not Kind.RESIDUE]

    def date(self, row: Row, column: int | None = None) -> Figure:
        figure = row.cells[self.when if column is None else column] or row.cells[self.when]
        assert figure
        return figure

    def name(self, row: Row) -> str:
        return self.date(row, self.start).text

    @property
    def selected(self) -> Figure | None:
        """The limit chosen, printed under the last one."""
        for row in self.table.rows:
            alone = row.figures == [row.cells[self.limit]] and not row.label.text and row is self.table.rows[-1]
            if row not in self.rows and (alone or "select" in f"{row.label.text} {row.note}".lower()):
                return row.cells[self.limit]
        return None

    @property
    def index(self) -> int | None:
        """The column that is 1 at the base."""
        return self.factor if self.ratio is None else self.ratio

    def base_limit(self) -> float | None:
        """What most rows' limits are a multiple of."""
        if self.index is None:
            return None
        implied = [
            limit.number / f.number
            for row, f in self.column(self.index)
            if (limit := row.cells[self.limit]) and f.value
        ]
        return median(implied) if implied else None

    def base_row(self) -> Row | None:
        """By the index and the limit together, so that a slip in one of them does not hide it."""
        base = self.base_limit()
        if self.index is None or not base:
            return None
        for wanted in ((True, True), (True, False), (False, True)):
            for row, factor in self.column(self.index):
                limit = row.cells[self.limit]
                has_base_limit = bool(limit and abs(limit.number / base - 1) < max(factor.unit, 1e-5))
                if (factor.value == 1, has_base_limit) == wanted:
                    return row
        return None


@once
def timelines(scope: Scope) -> list[Timeline]:
    return [found for table in scope.document.tables if (found := _recognise(table))]


def bases_in_headings(timeline: Timeline) -> Iterator[tuple[str, Figure]]:
    """Each base date, time or limit that a derived column's heading names."""
    derived = [timeline.limit] * timeline.trended + [timeline.ratio, timeline.factor, *timeline.others, *timeline.times]
    headings = [timeline.table.columns[index].heading for index in derived if index is not None]
    for heading in (*headings, *timeline.table.header):
        for start, _, figure in heading.spans():
            lead = heading.text[:start]
            if figure.kind is Kind.DATE and _is_origin(heading, timeline):
                yield "date", figure
            elif re.search(r"(?i)\bt ?= ?$", lead):
                yield "time", figure
            elif (
                figure.kind is Kind.NUMBER and figure.number >= LEAST_LIMIT and not re.search(r"(?i)(?:at|of) $", lead)
            ):
                yield "limit", figure


def _is_origin(heading: Passage, timeline: Timeline) -> bool:
    table = timeline.table
    if heading not in table.header:
        return any(heading is table.columns[column].heading for column in timeline.times)
    dates = [figure for line in table.header for figure in line.figures if figure.date]
    return len(dates) == 1 and "from" in table.wording and not re.search("filing|applic", heading.text, re.I)


def starting_months(timeline: Timeline, scope: Scope) -> list[int]:
    """A year alone does not say in which month it begins; the exhibit's notes or its effective date may."""
    notes = " ".join(note.text for row in timeline.table.rows for note in row.below)
    effective = scope.document.identity.effective
    return [int(month) for month in re.findall(r"\b(\d\d?)/1\b", notes)] + ([effective.month] if effective else [])


def _recognise(table: Table) -> Timeline | None:
    if len(table.rows) < 3 or len(table.columns) > _MOST_COLUMNS:
        return None
    kinds = [table.kind(index) for index in range(len(table.columns))]
    dated = [index for index, kind in enumerate(kinds) if kind in (Kind.YEAR, Kind.DATE)]
    numeric = [index for index, kind in enumerate(kinds) if kind in (Kind.NUMBER, Kind.PERCENT)]
    amounts = [index for index in numeric if _median(table.figures(index)) >= LEAST_LIMIT]
    if not 1 <= len(dated) <= 2 or not 1 <= len(amounts) <= 2:
        return None
    dated.sort(key=lambda index: _median(table.figures(index)))
    small = [index for index in numeric if index not in amounts]
    when = max(reversed(dated), key=lambda d: sum(abs(_clock(table.rows, d, index)) for index in small))
    rows = [row for row in table.rows if row.placed and (cell := row.cells[when]) and not cell.is_quantity]
    moments = [cell.number for row in rows if (cell := row.cells[when])]
    if len(set(moments)) < max(3, _DISTINCT_DATES * len(rows)):
        return None
    rows = rows if moments[0] < moments[-1] else rows[::-1]
    times = {index: sign for index in small if (sign := _clock(rows, when, index))}
    named = [index for index in amounts if re.search(r"limit", table.columns[index].heading.text, re.I)]
    lone = len(amounts) == 1 and (times or re.search(r"loss limit|limitation", table.wording))
    if not lone and not (len(named) == 1 and "limited" not in table.wording):
        return None
    timeline = Timeline(table, rows, dated[0], when, (named or amounts)[0], times)
    _assign_roles(timeline, [index for index in small if index not in times])
    return timeline


def _median(figures: Sequence[Figure]) -> float:
    return median([figure.number for figure in figures if figure.kind is not Kind.RESIDUE] or [0.0])


def _clock(rows: Sequence[Row], dates: int, column: int) -> int:
    """1 if a column keeps time with the dates, -1 if it counts down, and otherwise 0."""
    pairs = [(a.number, b.number) for row in rows if (a := row.cells[dates]) and (b := row.cells[column])]
    for sign in (1, -1) if len(pairs) >= 3 else ():
        offsets = [value - sign * date for date, value in pairs]
        middle = sorted(offsets)[len(offsets) // 2]
        reach = _A_WEEK + max(cell.unit for row in rows if (cell := row.cells[column])) % 1
        if sum(abs(offset - middle) <= reach for offset in offsets) >= _MOST * len(pairs):
            return sign
    return 0


def slopes(timeline: Timeline, column: int) -> list[tuple[float, float]]:
    """The annual growth, as a logarithm, between neighbouring rows, and how far rounding could move it."""
    found = []
    for (early, a), (late, b) in pairwise(timeline.column(column)):
        years = timeline.date(late).number - timeline.date(early).number
        if years > 0 and a.value > 0 and b.value > 0:
            reach = (10.0**-a.precision / a.number + 10.0**-b.precision / b.number) / years
            found.append((math.log(b.number / a.number) / years, reach + _GROWTH_SLACK))
    return found


def _is_geometric(timeline: Timeline, column: int) -> bool:
    growth = slopes(timeline, column)
    alike = 0
    for at, (slope, reach) in enumerate(growth):
        neighbours = growth[max(at - _NEIGHBOURS, 0) : at] + growth[at + 1 : at + 1 + _NEIGHBOURS]
        alike += any(abs(slope - other) <= reach for other, _ in neighbours)
    grows = any(abs(slope) > reach for slope, reach in growth)
    return grows and alike >= max(2, _STEADY * len(growth) - 1)


def _is_proportional(timeline: Timeline, column: int) -> bool:
    pairs = [(limit, f) for row, f in timeline.column(column) if (limit := row.cells[timeline.limit]) and f.value]
    base = median([limit.number / f.number for limit, f in pairs] or [0.0])
    close = sum(abs(limit.number - base * f.number) <= 4 * base * f.unit + 10.0**-limit.precision for limit, f in pairs)
    return len({f.value for _, f in pairs}) >= 3 and close >= _MOST * len(pairs)


def _is_rate(timeline: Timeline, column: int) -> bool:
    values = [figure.number for _, figure in timeline.column(column)]
    repeats = len(set(values)) <= max(len(values) / 2, 2)
    return bool(values) and repeats and abs(rate_of(median(values))) < RATE_OR_FACTOR


def rate_of(value: float) -> float:
    """A trend, whether printed as 0.05 or as 1.05."""
    return value - 1 if value > RATE_OR_FACTOR else value


def _assign_roles(timeline: Timeline, columns: list[int]) -> None:
    rates = [index for index in columns if _is_rate(timeline, index)]
    rest = [index for index in columns if index not in rates]
    proportional = [index for index in rest if _is_proportional(timeline, index)]
    geometric = [index for index in rest if _is_geometric(timeline, index) and (index in proportional or rates)]
    titled = re.search(r"trend factor", timeline.table.wording) or (rates and proportional)
    timeline.trended = bool(
        geometric or (titled and proportional) or (rates and _is_geometric(timeline, timeline.limit))
    )
    if timeline.trended:
        timeline.rate = rates[0] if rates else None
        # Of two such columns, the ratio is the one that comes to 1.
        both = sorted({*proportional, *geometric}, key=lambda i: (any(f.value == 1 for _, f in timeline.column(i)), i))
        timeline.factor = both[0] if both else None
        timeline.ratio = both[1] if len(both) > 1 else None
    else:
        timeline.ratio = proportional[0] if proportional else None
    timeline.others = [i for i in columns if i not in (timeline.rate, timeline.factor, timeline.ratio)]
