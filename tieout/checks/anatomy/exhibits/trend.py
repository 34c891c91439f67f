"""What a page prints about trend: its rates, its dates, and the notes to its columns."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator

from tieout.checks.anatomy.line import Line, View
from tieout.checks.anatomy.prose import sentences
from tieout.checks.anatomy.scope import Scope, once
from tieout.checks.anatomy.vocabulary import has
from tieout.model import Figure, Kind, Passage, Table

_MARK = re.compile(r"(?:(?:col(?:umn)?|row|line)\.? ?)?[(\[](\w{1,3})[)\]]", re.I)
_ANY_YEAR = re.compile(r"\b(\d\d?)/(\d\d?)/(?:19|20)?(?:XX|YY)\b", re.I)  # "7/1/20XX": that day in each row's year
_MOST = 8  # of a page's rates or dates, which are all tried
_NEAR_LINES = 60  # a text file is one long page
_STEEPEST = 0.5  # a larger percentage is a ratio or a share, and no annual trend


@once
def _by_page(scope: Scope) -> dict[int, list[Passage]]:
    found = defaultdict(list)
    for sentence in sentences(scope):
        if sentence.passage.place:
            found[sentence.passage.place.page or 0].append(sentence.passage)
    return found


def passages_near(table: Table, scope: Scope, pages_back: int = 0) -> list[Passage]:
    """The sentences, notes and single labelled figures of its page, and of so many before."""
    page, line = table.place.page or 0, table.place.line or 0
    found = (passage for at in range(page, page - pages_back - 1, -1) for passage in _by_page(scope).get(at, []))
    reach = _NEAR_LINES * (1 + pages_back) + len(table.rows)
    return [one for one in found if one.place and abs((one.place.line or 0) - line) <= reach]


def words_about(field: Line, view: View, scope: Scope) -> list[Passage]:
    """Its heading or label as printed, and the notes that begin with its number."""
    table = view.table
    if view.is_across:
        own = table.rows[field.index].label
        mark = match[1] if (match := _MARK.match(own.text)) else None
    else:
        own, mark = table.columns[field.index].heading, table.columns[field.index].mark
    marked = (one for one in passages_near(table, scope) if (match := _MARK.match(one.text)) and match[1] == mark)
    return [own, *(note for note in (marked if mark else ()) if not note.text.startswith(own.text[:20] or "\0"))]


def is_period(field: Line) -> bool:
    """Whether a row or a column holds lengths of time to trend over."""
    plain = all(figure.kind is Kind.NUMBER for figure in field.figures)
    return has(field.label, "trend.period") and plain and bool(field.figures) and not has(field.label, "nature.factor")


def in_months(field: Line) -> bool:
    return bool(re.search(r"\bmo(?:nth)?s?\b", field.label, re.I))


def holds_ages(field: Line) -> bool:
    return has(field.label, "trend.age") and len(field.figures) > 2 and not has(field.label, "nature.factor")


def day_in_each_year(words: list[Passage]) -> float | None:
    """How far into the year "7/1/20XX" falls, on a calendar of 30-day months."""
    for passage in words:
        if match := _ANY_YEAR.search(passage.text):
            whole_months, whole_days = int(match[1]) - 1, int(match[2]) - 1
            return (whole_months + min(whole_days, 30) / 30) / 12
    return None


def is_rate(figure: Figure) -> bool:
    return figure.kind is Kind.PERCENT and 0 < abs(figure.number) < _STEEPEST


def stated_rates(table: Table, scope: Scope, pages_back: int = 0) -> list[Figure]:
    """The percentages that the words near a table call trends."""
    passages = (*table.headings, *passages_near(table, scope, pages_back))
    about = (one for one in passages if one.figures and _is_about_trend(one.text))
    return _distinct(figure for passage in about for figure in passage.figures if is_rate(figure))


def _is_about_trend(text: str) -> bool:
    return has(text, "trend.rate") or has(text, "trend.topic")


def stated_periods(table: Table, scope: Scope) -> list[Figure]:
    """The trend periods, in years, that stand on lines of their own near a table."""
    about = (one for one in passages_near(table, scope) if one.figures and has(one.text, "trend.period"))
    last = (one.figures[-1] for one in about if "month" not in one.text.lower())
    return _distinct(figure for figure in last if figure.kind is Kind.NUMBER and figure.decimals > 0)


def stated_dates(table: Table, scope: Scope) -> list[Figure]:
    """The dates in the words near a table."""
    passages = (*table.headings, *passages_near(table, scope))
    return _distinct(figure for passage in passages for figure in passage.figures if figure.date)


def _distinct(figures: Iterator[Figure]) -> list[Figure]:
    found: dict[object, Figure] = {}
    for figure in figures:
        found.setdefault(figure.value, figure)
    return list(found.values())[:_MOST]
