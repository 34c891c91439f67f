"""Trend exhibits: series by year or quarter, and the figures that say they are fitted to them."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache
from itertools import pairwise, permutations
from typing import NamedTuple, TypeVar

from tieout.checks.anatomy.exhibits.trend import words_about
from tieout.checks.anatomy.line import Line, Nature, Role, View
from tieout.checks.anatomy.scope import Scope
from tieout.checks.anatomy.statistic import Statistic, year_span
from tieout.checks.anatomy.tables import anatomy
from tieout.checks.anatomy.vocabulary import COUNTS, has, pattern
from tieout.model import Figure, Kind, Table

_COUNT = rf"(\d\d?|{'|'.join(COUNTS)})"
_WINDOW = re.compile(
    rf"(?<![\w/.]){_COUNT}[- ]?(?:(pts?|points?|qtrs?|quarters?)|years?|yrs?)\b|\b(?:latest|last) {_COUNT}\b(?![- ]?y)",
    re.I,
)
_ALL = re.compile(r"\ball\b", re.I)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = re.compile(rf"(?:({'|'.join(_MONTHS)})[a-z]*\.?[ '/-]+|(\d\d?)[/-](?=\d{{4}}))(\d\d|\d{{4}})", re.I)
_FEWEST_POINTS = 3
_QUARTERS = 4
_TABLES_BACK = 4  # among which a fit's series is printed
_MOST_SERIES = 40  # that one fit is tried on
_MOST_PAIRED = 8  # columns whose ratios are tried
_GAP = 1.5  # times the usual step between points
_A_FEW_DAYS = 0.01  # in years, so that the point just at a window's edge falls on the side that is meant

T = TypeVar("T")


class Series(NamedTuple):
    field: Line
    view: View
    lines: list[tuple[float, Line]]  # each with its time, the oldest first

    @property
    def points(self) -> list[tuple[float, Figure]]:
        return [(time, figure) for time, line in self.lines if (figure := line.at(self.field))]


class Window(NamedTuple):
    """The points that a fit runs over."""

    over: Statistic = Statistic("other")
    years: int | None = None  # its length, where the label counts years and the points may be quarters

    def within(self, points: Sequence[tuple[float, T]], fencepost: int) -> list[tuple[float, T]]:
        """Empty if they are too few to fit. `fencepost` is 1 where "3 years" of quarters is 13 points, and not 12."""
        if self.years:
            earliest = points[-1][0] - self.years + (-_A_FEW_DAYS if fencepost else _A_FEW_DAYS)
            points = [point for point in points if point[0] > earliest]
        kept = self.over.window([(point[0], point) for point in points])
        return kept if len(kept) > 1 else []


@dataclass(eq=False)
class Fits:
    """Fits of one series over several windows."""

    line: Line  # the row or column that they stand in
    is_goodness: bool  # R-squared, and not the trend
    words: str = ""  # all that is said of them
    stated: list[tuple[Figure, Window]] = field(default_factory=list)


@lru_cache(maxsize=1 << 12)
def window_of(label: str) -> Window | None:
    """
    >>> window_of("12-pt fit").over.latest, window_of("Five Year").years, window_of("Severity")
    (12, 5, None)
    """
    exclusion = pattern("statistic.without").search(label.lower())
    kept, dropped = (label[: exclusion.start()], label[exclusion.end() :]) if exclusion else (label, "")
    left_out = tuple(map(int, re.findall(r"(?:19|20)\d\d", dropped)))
    if span := year_span(dropped):
        left_out = tuple(range(span[0], span[1] + 1))
    if match := _WINDOW.search(kept):
        word = (match[1] or match[3]).lower()
        count = int(word) if word.isdigit() else COUNTS.index(word) + 1
        in_years = not (match[2] or match[3])
        return Window(
            Statistic("other", None if in_years else count, years_left_out=left_out), count if in_years else None
        )
    if (span := year_span(kept)) or _ALL.search(kept):
        return Window(Statistic("other", span=span, years_left_out=left_out))
    return None


def series_in(table: Table, scope: Scope) -> Iterator[Series]:
    found = anatomy(table, scope.filing)
    for view in (found.down, found.across):
        for lines in _timed(view):
            for values in view.values:
                series = Series(values, view, lines)
                points = series.points
                if len(points) >= _FEWEST_POINTS and all(figure.number > 0 for _, figure in points):
                    yield series


def series_near(tables: list[Table], at: int, scope: Scope) -> list[Series]:
    """Those that a fit in one of the tables may be of: in it, in the few before it, and then in the next."""
    before, after = tables[max(at - _TABLES_BACK, 0) : at + 1], tables[at + 1 : at + 2]
    every = (one for table in (*before[::-1], *after) for one in series_in(table, scope))
    return [one for one in every if not has(one.field.label, "trend.fitted")][:_MOST_SERIES]


def pairs_of_amounts(series: list[Series]) -> list[tuple[Series, Series]]:
    """Those that run side by side, so that one could be divided by the other."""
    amounts = [one for one in series if one.field.nature in (Nature.AMOUNT, Nature.COUNT)][:_MOST_PAIRED]
    return [(a, b) for a, b in permutations(amounts, 2) if a.lines is b.lines and len(a.points) == len(b.points)]


def has_gap(times: list[float]) -> bool:
    steps = [later - earlier for earlier, later in pairwise(times)]
    return max(steps) > _GAP * min(steps)


def _timed(view: View) -> Iterator[list[tuple[float, Line]]]:
    # A month's row is a point of the series, even if its figures happen to add up like a total.
    items = [line for line in view.lines if (line.role is Role.ITEM or _month(line.label)) and not _names_a_fit(line)]
    dated = [(time, line) for line in items if (time := line.period or _month(line.label))]
    quarterly = not view.is_across and has(view.table.wording, "trend.quarter")
    if len(dict(dated)) == len(dated) >= max(_FEWEST_POINTS, len(items) // 2):
        yield sorted(dated, key=lambda pair: pair[0])
    elif dated and (len(dated) == len(items) or not quarterly):
        # Several coverages one under another, or years whose quarters are in a column of their own.
        cuts = [0, *(at for at, (a, b) in enumerate(pairwise(dated), 1) if b[0] < a[0]), len(dated)]
        for run in (dated[start:end] for start, end in pairwise(cuts)):
            counts = Counter(period for period, _ in run)
            a_year = max(counts.values())
            first = run[0][0] + 1 - counts[run[0][0]] / a_year
            yield run if a_year == 1 else [(first + at / a_year, line) for at, (_, line) in enumerate(run)]
    elif quarterly:
        yield [(at / _QUARTERS, line) for at, line in enumerate(items)]


def _month(label: str) -> float | None:
    """
    >>> _month("Apr-31"), _month("10/2031")
    (2031.25, 2031.75)
    """
    if not (match := _MONTH.fullmatch(label)):
        return None
    month = _MONTHS.index(match[1].lower()) if match[1] else int(match[2]) - 1
    year = int(match[3])
    return (datetime.strptime(match[3], "%y").year if len(match[3]) == 2 else year) + month / 12


def _names_a_fit(line: Line) -> bool:
    terms = ("trend.fit", "trend.rate", "trend.goodness", "role.selection")
    return line.period is None and (any(has(line.label, term) for term in terms) or bool(window_of(line.label)))


def fits_in(table: Table, scope: Scope) -> list[Fits]:
    view = anatomy(table, scope.filing).down
    found: dict[tuple[Line, bool], Fits] = {}
    said: dict[Fits, list[str]] = defaultdict(list)
    above: Window | None = None
    for row in view.lines:
        if row.period is not None or _month(row.label) or has(row.label, "role.selection"):
            continue
        # "R-squared", on the row under "12 pt", is of that fit.
        above = window_of(table.rows[row.index].label.text) or (above if has(row.label, "trend.goodness") else None)
        for column in view.values:
            own = f"{row.label} | {column.label}"
            words = f"{own} | {row.heading} | {table.title.text}"
            window = above or _window_of_column(column, view)
            if not (figure := row.at(column)) or not _is_fit(own, words, window):
                continue
            if not window and not _says_what_it_is(row):
                continue
            is_goodness = has(own if has(own, "trend.rate") else f"{own} | {row.heading}", "trend.goodness")
            if figure.kind is Kind.PERCENT or (is_goodness and 0 <= figure.number <= 1):
                line = row if window and not above else column
                fits = found.setdefault((line, is_goodness), Fits(line, is_goodness))
                fits.stated.append((figure, window or Window()))
                said[fits] += [own, row.heading, *_notes(row, table, scope)]
    for fits, parts in said.items():
        fits.words = " | ".join(dict.fromkeys(parts))
    return list(found.values())


def _says_what_it_is(row: Line) -> bool:
    """A row with no window may be a selection that only stands in the fits' column."""
    terms = ("trend.fit", "trend.rate", "trend.goodness")
    return any(has(row.label, term) for term in terms) and not has(row.heading, "role.selection")


def _window_of_column(column: Line, view: View) -> Window | None:
    """A column of fitted values shows its own window, if its heading does not."""
    if (window := window_of(column.label)) or not has(column.label, "trend.fitted"):
        return window
    shown = sum(line.period is not None and line.at(column) is not None for line in view.lines)
    return Window(Statistic("other", shown)) if shown else None


def _notes(row: Line, table: Table, scope: Scope) -> list[str]:
    return [note.text for note in words_about(row, anatomy(table, scope.filing).across, scope)[1:]]


def _is_fit(own: str, words: str, window: Window | None) -> bool:
    if has(own, "role.selection") or has(own, "role.total"):
        return False
    if has(own, "trend.fit"):
        return bool(window) or has(own, "trend.rate") or has(own, "trend.goodness")
    if has(own, "trend.goodness"):
        return True
    if has(own, "statistic.average"):
        return False
    is_trend = has(words, "trend.topic") and not has(words, "trend.trended")
    return bool(window) and (has(words, "trend.fit") or is_trend)
