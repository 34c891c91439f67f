"""What a page prints about trend: its rates, its dates, and the notes to its columns."""

from __future__ import annotations

import re
from collections.abc import Iterator

from tieout.checks.anatomy.line import Line, Nature, Role, View
from tieout.checks.anatomy.prose import passages_between
from tieout.checks.anatomy.scope import LINES_A_PAGE, Scope
from tieout.checks.anatomy.vocabulary import has
from tieout.checks.anatomy.words import first_of_each_value
from tieout.model import Figure, Kind, Passage, Table

_MARK = re.compile(r"(?:(?:col(?:umn)?|row|line)\.? ?)?[(\[](\w{1,3})[)\]]", re.I)
_ANY_YEAR = re.compile(r"\b(\d\d?)/(\d\d?)/(?:19|20)?(?:XX|YY)\b", re.I)  # "7/1/20XX": that day in each row's year
_MOST = 8  # of a page's rates or dates, which are all tried
_STEEPEST = 0.5  # a larger percentage is a ratio or a share, and no annual trend
_FACTORS = (0.2, 10.0)  # beyond these, a trend column holds something else
_GROWTH = (0.8, 1.25)  # a year's trend printed as a factor, such as 1.059
_FEWEST_YEARS = 5  # two fix the trend, and the rest test it
_MOST_DATES = 6  # of a table's date columns, or of the dates in a heading and its notes: every pair is tried
_OPENING = 20  # characters, by which a label is known when it is read again as a sentence


def passages_near(table: Table, scope: Scope, pages_back: int = 0) -> list[Passage]:
    """The sentences, notes and single labelled figures of its page, and of so many before."""
    page, line = table.place.page or 0, table.place.line or 0
    reach = LINES_A_PAGE * (1 + pages_back) + len(table.rows)
    pages = range(page, page - pages_back - 1, -1)
    return [passage for at in pages for passage in passages_between(line - reach, line + reach, at, scope)]


def words_about(field: Line, view: View, scope: Scope) -> list[Passage]:
    """Its heading or label as printed, and the notes that begin with its number."""
    table = view.table
    if view.is_across:
        own = table.rows[field.index].label
        mark = match[1] if (match := _MARK.match(own.text)) else None
    else:
        own, mark = table.columns[field.index].heading, table.columns[field.index].mark
    notes = (one for one in passages_near(table, scope) if (match := _MARK.match(one.text)) and match[1] == mark)
    opening = own.text[:_OPENING]
    return [own, *(note for note in notes if not (opening and note.text.startswith(opening)))] if mark else [own]


def is_period(field: Line) -> bool:
    """Whether a row or a column holds lengths of time to trend over."""
    is_named = has(field.label, "trend.period") and not has(field.label, "nature.factor")
    return is_named and {figure.kind for figure in field.figures} == {Kind.NUMBER}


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


def is_factor(figure: Figure) -> bool:
    return figure.kind is Kind.NUMBER and figure.decimals >= 2 and _FACTORS[0] < figure.number < _FACTORS[1]


def is_growth(figure: Figure) -> bool:
    return is_factor(figure) and _GROWTH[0] < figure.number < _GROWTH[1] and figure.number != 1


def holds_rates(field: Line) -> bool:
    figures = field.figures
    return has(field.label, "trend.rate") and bool(figures) and all(f.kind is Kind.PERCENT for f in figures)


def items_in(field: Line, view: View) -> dict[Line, Figure]:
    return {line: figure for line in view.lines if line.role is Role.ITEM and (figure := line.at(field))}


def trend_factors_in(field: Line, view: View) -> dict[Line, Figure]:
    """Empty unless it is a row or a column of trend factors."""
    items = items_in(field, view) if has(field.label, "trend.topic") and not is_period(field) else {}
    return items if all(map(is_factor, items.values())) else {}


def trended_amounts_in(field: Line, view: View) -> dict[Line, Figure]:
    """Empty unless it has trended losses or premiums for enough years, each year once."""
    if not has(field.label, "trend.trended") or field.nature is not Nature.AMOUNT:
        return {}
    items = {line: figure for line, figure in items_in(field, view).items() if line.period is not None}
    return items if len({line.period for line in items}) == len(items) >= _FEWEST_YEARS else {}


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
    return first_of_each_value(figures)[:_MOST]


def dated_lines(view: View, scope: Scope) -> list[Passage]:
    passages = [*view.table.headings, *passages_near(view.table, scope)]
    return [one for one in passages if has(one.text, "trend.midpoint") and any(figure.date for figure in one.figures)]


def dates_in(words: list[Passage], scope: Scope) -> list[Figure]:
    """Those that are no table's cells."""
    dates = (figure for passage in words for figure in passage.figures if figure.date)
    return list(dict.fromkeys(date for date in dates if date not in scope.filing.cells))[:_MOST_DATES]


def date_fields(view: View) -> dict[Line, dict[Line, Figure]]:
    found = {}
    for field in view.fields:
        cells = ((line, line.cells[field.index]) for line in view.lines)
        if dates := {line: cell for line, cell in cells if cell and cell.date}:
            found[field] = dates
    return dict(list(found.items())[:_MOST_DATES])


def names_the_rows(field: Line, view: View) -> bool:
    """Whether its dates name the rows, as the ends of accident years do."""
    return not view.is_across and field.index == 0 and not has(field.label, "trend.midpoint")


def leading_periods(view: View) -> dict[Line, Figure]:
    if view.is_across:
        headings = (view.table.columns[line.index].heading.figures for line in view.lines)
        periods = [next((one for one in figures[::-1] if not one.is_quantity), None) for figures in headings]
    else:
        periods = [row.period for row in view.table.rows]
    return {line: when for line, when in zip(view.lines, periods) if when and line.period is not None}
