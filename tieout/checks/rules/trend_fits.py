"""Rows of fitted trends under a table of frequencies, severities or premiums."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from statistics import median

from tieout.checks.anatomy.scope import Scope
from tieout.checks.anatomy.sections import Section, sections
from tieout.checks.rules.claim import Certainty, Claim, Reading
from tieout.checks.rules.rule import Offer, rule
from tieout.model import Basis, Figure, Kind, Row, Table
from tieout.recompute import fitted_trend

_POINTS = re.compile(r"(?:latest |last )?(\d\d?)[- ]?(?:pts?|points?)\b", re.I)
_QUARTER = re.compile(r"((?:19|20)\d\d) ?(?:-|Q|-Q|/) ?([1-4])|([1-4]?)Q([1-4]?) ?((?:19|20)\d\d)", re.I)


def _time(row: Row) -> float | None:
    if quarter := _QUARTER.fullmatch(row.label.text):
        return int(quarter[1] or quarter[5]) + int(quarter[2] or quarter[3] or quarter[4] or 0) / 4
    return row.period.number if row.period else None


def _series(table: Table) -> Iterator[list[tuple[float, Figure]]]:
    for column in range(len(table.columns)):
        points = [(time, cell) for row in table.rows if (time := _time(row)) and (cell := row.cells[column])]
        if len({time for time, _ in points}) == len(points) > 2 and all(
            f.is_quantity and f.value > 0 for _, f in points
        ):
            yield sorted(points, key=lambda point: point[0])


@rule("trend-fit", on=sections)
def trend_fits(section: Section, scope: Scope) -> Iterator[Offer]:
    """A row such as "12 pt" is the annual trend of an exponential fit to the latest so many points.

    The series fitted is the column on the page that gives the other rows' trends.

    Example: 3.4% as the "4 pt" trend of 100, 102, 104 and 106 a year apart, which give 2.0%.
    """
    for table in section.tables:
        fits = [(int(match[1]), row) for row in table.rows if (match := _POINTS.match(row.label.text))]
        series = [points for other in section.tables[:6] for points in _series(other)] if fits else []
        stated = [(n, [f for f in row.figures if f.kind is Kind.PERCENT], row) for n, row in fits]
        even = len({len(figures) for _, figures, _ in stated}) == 1  # then order shows the column, even unaligned
        for column in range(len(stated[0][1]) if even else len(table.columns)):
            cells = [(n, figures[column] if even else row.cells[column]) for n, figures, row in stated]
            trends = [(n, figure) for n, figure in cells if figure and figure.kind is Kind.PERCENT]
            if not trends or not series:
                continue
            claims = _claims(trends, max(series, key=lambda points: _closeness(trends, points)))
            yield Reading(claims, Certainty.LIKELY, kin=table, tried=len(series), siblings="fit")


def _closeness(trends: list[tuple[int, Figure]], points: list[tuple[float, Figure]]) -> float:
    times, values = [time for time, _ in points], [figure.number for _, figure in points]
    misses = [abs(fitted_trend(times[-n:], values[-n:]) - trend.number) for n, trend in trends if 1 < n <= len(points)]
    return -float(median(misses or [math.inf]))


def _claims(trends: list[tuple[int, Figure]], points: list[tuple[float, Figure]]) -> list[Claim]:
    fits = [(trend, fitted_trend(*zip(*points[-n:]))) for n, trend in trends if 1 < n <= len(points)]
    return [Claim(trend, fit, Basis.PRINTED) for trend, fit in fits]
