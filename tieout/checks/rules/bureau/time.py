"""Midpoints and times in the loss limit exhibits."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator

from tieout.checks.anatomy.exhibits.timeline import Timeline, starting_months, timelines
from tieout.checks.anatomy.scope import Scope
from tieout.checks.rules.claim import Choice, Claim, Reading, Rival, between, one_of
from tieout.checks.rules.rule import Offer, rule
from tieout.model import Figure, Kind, Row
from tieout.recompute import years_between
from tieout.recompute.expression import DAY_COUNT_REACH, Expr, Printed, exactly, expr
from tieout.recompute.ranges import Range

Reader = Callable[[Figure], Expr]

_LATEST_MIDPOINT = 24  # months after its start, by when a policy year's last policy has expired
_SAME_DAY, _SAME_WEEK = 0.001, 0.01  # in years, either way


def in_twelfths(figure: Figure, as_printed: bool = False) -> Expr:
    """A time that is a whole number of months lies between that twelfth and its printed rounding."""
    twelfth = round(figure.number * 12) / 12
    if figure.date or abs(twelfth - figure.number) > figure.unit / 2:
        return exactly(figure) if figure.date else expr(figure)
    low, high = sorted((twelfth, figure.number))
    return Printed(figure, Range(figure.number if as_printed else twelfth, low, high))


def in_days(figure: Figure) -> Expr:
    if not figure.date:
        return expr(figure)
    return Printed(figure, Range.around(figure.date.toordinal() / 365.25, DAY_COUNT_REACH / 2))


# The ways a filer may have counted time, the strictest first.
TIME_READINGS: tuple[Reader, ...] = (
    in_twelfths,
    lambda figure: in_twelfths(figure, as_printed=True),
    in_days,
)


def handicap_of(read: Reader, spoilt: int = 1) -> float:
    """Counting in days is loose enough to swallow one slip, so it must explain more claims than a slip spoils."""
    return spoilt + 0.5 if read is in_days else 0.5 * (read is not in_twelfths)


@rule("midpoint", on=timelines)
def midpoint(timeline: Timeline, scope: Scope) -> Iterator[Offer]:
    """A policy year's midpoint is the same time after its start on every row.

    For annual policies that is one year. A midpoint left behind when a row is rolled forward shifts the
    time, the trend factor and the limit after it.

    Example: policy year 2031, beginning 1/1, with midpoint 1/1/2031 where the other rows give 1/1/2032.
    """
    pairs = [(row, start, timeline.date(row)) for row, start in timeline.column(timeline.start)]
    if timeline.start == timeline.when or any(middle.kind is not Kind.DATE for _, _, middle in pairs):
        return
    usual: dict[Kind, int] = {}  # months from start to midpoint, where three rows or more agree
    for kind in (Kind.YEAR, Kind.DATE):
        offsets = Counter(round(12 * (b.number - a.number)) for _, a, b in pairs if a.kind is kind)
        for offset, rows in offsets.most_common(1):
            if rows > 2 and offset <= _LATEST_MIDPOINT:
                usual[kind] = offset
    months = starting_months(timeline, scope)
    for row, start, middle in pairs:
        if start.is_quantity:
            continue
        spans = [usual.get(start.kind, 12)] + [11 + month for month in months if start.kind is Kind.YEAR]
        claims = [Claim(middle, expr(start) + span / 12, series=timeline) for span in spans]
        for claim in claims:
            claim.subject = f"the midpoint of {timeline.name(row)}"
            if start.kind not in usual:
                claim.doubt = "too few rows show how long after its start a midpoint falls"
            elif start.kind is Kind.YEAR:
                year = int(claim.expression.evaluate().value)
                claim.rivals = [Rival(between(year + 0.01, year + 0.99), "its year may begin in another month")]
        yield one_of(claims)


def origin_row(timeline: Timeline, column: int) -> tuple[Row, bool]:
    """The row that a time column is counted from, and whether it is counted from zero there."""
    sign = timeline.times[column]
    origins = {row: timeline.date(row).number - sign * time.number for row, time in timeline.column(column)}
    origin = sorted(origins.values())[len(origins) // 2]
    zero = next((row for row in origins if abs(timeline.date(row).number - origin) < _SAME_WEEK), None)
    usual, rows = Counter(round(value, 3) for value in origins.values()).most_common(1)[0]
    origin, reach = (usual, _SAME_DAY) if 2 * rows > len(origins) else (origin, _SAME_WEEK)
    return zero or next(row for row, own in origins.items() if abs(own - origin) <= reach), zero is not None


@rule("time", on=timelines)
def time(timeline: Timeline, scope: Scope) -> Iterator[Offer]:
    """Times and trend periods follow from the dates, each month a twelfth of a year.

    The last row usually begins in another month than the rest, and is the one most often filled down by
    adding 1. Days over 365 or 365.25 are accepted where the column as a whole counts that way.

    Example: time 12.5000 at 7/1/2033, where 1/1/2021 is time 1.0000 and so gives 13.5000.
    """
    for column, sign in timeline.times.items():
        origin, from_zero = origin_row(timeline, column)
        anchor = origin.cells[column]
        assert anchor
        readings = []
        for read in (in_twelfths, in_days):
            claims = []
            for row, figure in timeline.column(column):
                ends = (read(timeline.date(origin)), read(timeline.date(row)))[::sign]
                years = years_between(*ends) if from_zero else in_twelfths(anchor) + years_between(*ends)
                subject = f"the {'trend period' if from_zero else 'time'} at {timeline.date(row).text}"
                # Twelfths fill whatever places are printed, so zeros here are not padding.
                claim = Claim(figure, years, series=(timeline, column), subject=subject, precision=figure.decimals)
                claims += [claim] if from_zero or row is not origin else []
            readings.append(Reading(claims, handicap=handicap_of(read)))
        yield Choice(readings, exact=True)
