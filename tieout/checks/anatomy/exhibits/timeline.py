"""Loss limits over time: a limit history, or limits by policy year trended from a base."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median, median_high
from typing import NamedTuple

from tieout.checks.anatomy.prose import Span
from tieout.checks.anatomy.scope import Scope, once
from tieout.checks.anatomy.words import same_number
from tieout.model import Figure, Kind, Passage, Place, Row, Table

LEAST_LIMIT = 5000  # smaller figures in a limit's table are times, rates and factors
RATE_OR_FACTOR = 0.5  # a trend above this is printed as a factor, 1.05, and one below it as a rate, 0.05

_MOST = 0.6  # of the rows: enough to tell what a column is, with room for slips
_FEWEST_ROWS = 3  # any two rows fit a pattern
_MOST_COLUMNS = 12  # a wider table is a triangle or a rate table
_DISTINCT_DATES = 0.8  # of the rows: a slip may repeat a date, but a list of classes repeats most
_STEADY = 0.7  # of the steps between rows, which must grow like a neighbour for a column to be trended
_NEIGHBOURS = 3  # steps on either side, since the trend may change partway down
_GROWTH_SLACK = 3e-4  # a year, beyond the rounding of the figures themselves
_DRIFT = 4  # in a factor's last place, for a column that is carried from row to row
_FINEST_BASE = 1e-5  # as a share of the base limit: a factor may print more places than whole dollars bear out
_BASE_ROUNDING = 1.5  # dollars, between a printed base and the one that rounded limits imply
_LATEST_MIDPOINT = 24  # months after its start, by when a policy year's last policy has expired
_A_WEEK = 0.02  # in years
_SAME_DAY, _SAME_WEEK = 0.001, 0.01  # in years, either way

_LIMIT = re.compile(r"limit", re.I)
_LIMIT_TABLE = re.compile(r"loss limit|limitation")
_TIME_IS = re.compile(r"\bt ?= ?$", re.I)
_NO_BASE = re.compile(r"(?:at|of) $", re.I)  # "at $1,000,000" says where a ratio is taken
_OF_THE_FILING = re.compile(r"filing|applic", re.I)
_FIRST_OF_MONTH = re.compile(r"\b(\d\d?)/1\b")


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
    def limits(self) -> list[Figure]:
        return [limit for _, limit in self.column(self.limit)]

    def limits_by_date(self) -> dict[object, Figure]:
        return {self.date(row, self.start).value: limit for row, limit in self.column(self.limit)}

    def limits_in(self, span: Span) -> list[Figure]:
        return [limit for row, limit in self.column(self.limit) if span.holds(self.date(row, self.start))]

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

    @property
    def grown(self) -> int:
        """The column that a trend is applied to."""
        return self.limit if self.factor is None else self.factor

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
        for wanted in ((True, True), (True, False), (False, True)):  # both signs, and failing that either
            for row, factor in self.column(self.index):
                limit = row.cells[self.limit]
                has_base_limit = bool(limit and abs(limit.number / base - 1) < max(factor.unit, _FINEST_BASE))
                if (factor.value == 1, has_base_limit) == wanted:
                    return row
        return None


@once
def timelines(scope: Scope) -> list[Timeline]:
    return [found for table in scope.tables if (found := _recognise(table))]


def histories(scope: Scope) -> list[Timeline]:
    return [timeline for timeline in timelines(scope) if not timeline.trended]


def trended(scope: Scope) -> list[Timeline]:
    return [timeline for timeline in timelines(scope) if timeline.trended]


def are_on_one_basis(limits: dict[object, Figure], others: dict[object, Figure]) -> bool:
    """A history that is restated changes on every date."""
    return any(same_number(limit, others[date]) for date, limit in limits.items() if date in others)


def printed_base(timeline: Timeline, scope: Scope) -> Figure | None:
    """The printed limit that the rows are tied to: the base row's, or failing that one in the words."""
    implied, row = timeline.base_limit(), timeline.base_row()
    if not implied or timeline.index is None:
        return None
    passages = (*timeline.table.headings, timeline.table.title, *scope.document.paragraphs)
    printed = [row and row.cells[timeline.limit], *(figure for passage in passages for figure in passage.figures)]
    _, factor = timeline.column(timeline.index)[0]
    reach = max(implied * factor.unit, _BASE_ROUNDING)
    return next((figure for figure in printed if figure and abs(figure.number - implied) <= reach), None)


class Origin(NamedTuple):
    """The row that a time column is counted from."""

    row: Row
    is_zero: bool  # its time is zero


def origin_of(timeline: Timeline, column: int) -> Origin:
    sign = timeline.times[column]
    origins = {row: timeline.date(row).number - sign * time.number for row, time in timeline.column(column)}
    middle = median_high(origins.values())
    if zero := next((row for row in origins if abs(timeline.date(row).number - middle) < _SAME_WEEK), None):
        return Origin(zero, True)
    usual, rows = Counter(round(value, 3) for value in origins.values()).most_common(1)[0]
    origin, reach = (usual, _SAME_DAY) if 2 * rows > len(origins) else (middle, _SAME_WEEK)
    return Origin(next(row for row, own in origins.items() if abs(own - origin) <= reach), False)


def months_to_midpoint(timeline: Timeline) -> dict[Kind, int]:
    """From a start that is a year, and from one that is a date, where enough rows agree."""
    offsets: dict[Kind, Counter[int]] = {Kind.YEAR: Counter(), Kind.DATE: Counter()}
    for row, start in timeline.column(timeline.start):
        if start.kind in offsets:
            offsets[start.kind][round(12 * (timeline.date(row).number - start.number))] += 1
    commonest = ((kind, *usual) for kind, counts in offsets.items() for usual in counts.most_common(1))
    return {kind: months for kind, months, rows in commonest if rows >= _FEWEST_ROWS and months <= _LATEST_MIDPOINT}


def bases_in_headings(timeline: Timeline) -> Iterator[tuple[str, Figure]]:
    """Each base date, time or limit that a derived column's heading names."""
    derived = [timeline.limit] * timeline.trended + [timeline.ratio, timeline.factor, *timeline.others, *timeline.times]
    headings = [timeline.table.columns[index].heading for index in derived if index is not None]
    for heading in (*headings, *timeline.table.header):
        for start, _, figure in heading.spans():
            lead = heading.text[:start]
            if figure.kind is Kind.DATE and _names_the_origin(heading, timeline):
                yield "date", figure
            elif _TIME_IS.search(lead):
                yield "time", figure
            elif figure.kind is Kind.NUMBER and figure.number >= LEAST_LIMIT and not _NO_BASE.search(lead):
                yield "limit", figure


def _names_the_origin(heading: Passage, timeline: Timeline) -> bool:
    table = timeline.table
    if heading not in table.header:
        return any(heading is table.columns[column].heading for column in timeline.times)
    dates = [figure for line in table.header for figure in line.figures if figure.date]
    return len(dates) == 1 and "from" in table.wording and not _OF_THE_FILING.search(heading.text)


def starting_months(timeline: Timeline, scope: Scope) -> list[int]:
    """A year alone does not say in which month it begins; the exhibit's notes or its effective date may."""
    notes = " ".join(note.text for row in timeline.table.rows for note in row.below)
    effective = scope.document.identity.effective
    return [int(month) for month in _FIRST_OF_MONTH.findall(notes)] + ([effective.month] if effective else [])


def _recognise(table: Table) -> Timeline | None:
    if len(table.rows) < _FEWEST_ROWS or len(table.columns) > _MOST_COLUMNS:
        return None
    if not any(cell.number >= LEAST_LIMIT for row in table.rows for cell in row.figures):
        return None  # as most tables of ratios and factors can be told at once
    kinds = [table.kind(index) for index in range(len(table.columns))]
    dated = [index for index, kind in enumerate(kinds) if kind in (Kind.YEAR, Kind.DATE)]
    numeric = [index for index, kind in enumerate(kinds) if kind in (Kind.NUMBER, Kind.PERCENT)]
    amounts = [index for index in numeric if _median(table.figures(index)) >= LEAST_LIMIT]
    if not 1 <= len(dated) <= 2 or not 1 <= len(amounts) <= 2:
        return None
    dated.sort(key=lambda index: _median(table.figures(index)))
    small = [index for index in numeric if index not in amounts]
    # Of two date columns, time is measured at the one that the small figures keep time with, or else the later.
    when = max(reversed(dated), key=lambda d: sum(abs(_clock(table.rows, d, index)) for index in small))
    rows = [row for row in table.rows if row.placed and (cell := row.cells[when]) and not cell.is_quantity]
    moments = [cell.number for row in rows if (cell := row.cells[when])]
    if len(set(moments)) < max(_FEWEST_ROWS, _DISTINCT_DATES * len(rows)):
        return None
    rows = rows if moments[0] < moments[-1] else rows[::-1]
    times = {index: sign for index in small if (sign := _clock(rows, when, index))}
    named = [index for index in amounts if _LIMIT.search(table.columns[index].heading.text)]
    lone = len(amounts) == 1 and (times or _LIMIT_TABLE.search(table.wording))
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
    for sign in (1, -1) if len(pairs) >= _FEWEST_ROWS else ():
        offsets = [value - sign * date for date, value in pairs]
        middle = median_high(offsets)
        reach = _A_WEEK + max(cell.unit for row in rows if (cell := row.cells[column])) % 1  # whole years are exact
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
    close = sum(
        abs(limit.number - base * f.number) <= _DRIFT * base * f.unit + 10.0**-limit.precision for limit, f in pairs
    )
    return len({f.value for _, f in pairs}) >= _FEWEST_ROWS and close >= _MOST * len(pairs)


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
    titled = "trend factor" in timeline.table.wording or (rates and proportional)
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
