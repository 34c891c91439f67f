"""The stretches of time that a trend period or an age may be, from the dates printed around it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import permutations

from tieout.checks.anatomy.exhibits.trend import (
    date_fields,
    dated_lines,
    dates_in,
    day_in_each_year,
    is_period,
    leading_periods,
    names_the_rows,
    stated_dates,
    words_about,
)
from tieout.checks.anatomy.line import Line, Role, View
from tieout.checks.anatomy.scope import Scope
from tieout.checks.anatomy.vocabulary import has
from tieout.model import Figure, Kind
from tieout.recompute import years_between
from tieout.recompute.expression import Expr, expr

Times = dict[Line, Expr]  # for each line, a time in years

# From a year's number, or its first or last day, to where trend or age is counted from.
_TO_MIDPOINT = {Kind.YEAR: (0.5, 1.0), Kind.DATE: (-0.5, 0.5, 0.0)}
_TO_START = {Kind.YEAR: (0.0,), Kind.DATE: (-1.0, 0.0)}


def spans_of(field: Line, view: View, scope: Scope, is_age: bool = False) -> Iterator[tuple[list[Times], bool]]:
    """The stretches of time that a field may be about: by its own dates, and failing those by its page's.

    Each set of them comes with whether the labels leave no doubt of it.
    """
    lines = [line for line in view.lines if line.role is Role.ITEM]
    words = words_about(field, view, scope)
    # In a list of lines, those that hold only a date are read as headings or notes.
    listed = dated_lines(view, scope) if view.is_across and len(lines) == 1 else []
    if not any(figure.date for passage in words for figure in passage.figures):
        words += listed
    said = dates_in(words, scope)
    columns = date_fields(view)
    others = (dates for other, dates in columns.items() if not names_the_rows(other, view))
    beside = [{line: expr(date) for line, date in dates.items()} for dates in others]
    fixed = [dict.fromkeys(lines, expr(date)) for date in said]
    years = leading_periods(view)
    if (into_year := day_in_each_year(words)) is not None:
        fixed.append({line: expr(when) + into_year for line, when in years.items() if when.kind is Kind.YEAR})
    ends = fixed + beside
    starts = list(_origins(years, _TO_START if is_age else _TO_MIDPOINT))
    if own := [span for pair in permutations(ends, 2) if (span := _forward(*pair))]:
        labels = [other.label for other in columns] + [passage.text for passage in listed]
        are_midpoints = bool(labels) and all(has(label, "trend.midpoint") for label in labels)
        is_spelt_out = are_midpoints and len(ends) == 2 and len(lines) == sum(map(is_period, view.values)) == 1
        yield own, is_spelt_out
    yield [span for end in ends for start in starts if (span := _forward(start, end))], False
    if own:
        return
    # To stop at the effective date is a mistake, and no reading.
    on_page = (date for date in stated_dates(view.table, scope) if date.date != scope.document.identity.effective)
    elsewhere = [dict.fromkeys(lines, expr(date)) for date in on_page if date not in said]
    pairs = [(start, end) for end in elsewhere for start in starts + beside] or permutations(elsewhere, 2)
    yield [span for pair in pairs if (span := _forward(*pair))], False


def _origins(periods: dict[Line, Figure], offsets: dict[Kind, tuple[float, ...]]) -> Iterator[Times]:
    kinds = {when.kind for when in periods.values()}
    for offset in offsets.get(kinds.pop(), ()) if len(kinds) == 1 else ():
        moved = (expr(when) + offset if offset > 0 else expr(when) - abs(offset) for when in periods.values())
        yield dict(zip(periods, moved if offset else map(expr, periods.values())))


def _forward(start: Times, end: Times) -> Times:
    """Empty if it runs backward on most lines."""
    span = {line: years_between(start[line], end[line]) for line in start if line in end}
    return span if 2 * sum(years.evaluate().value > 0 for years in span.values()) > len(span) else {}
