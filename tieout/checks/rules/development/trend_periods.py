"""Trend periods and ages, from the dates that they run between."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import permutations

from tieout.checks.anatomy.exhibits.trend import (
    day_in_each_year,
    holds_ages,
    in_months,
    is_period,
    passages_near,
    stated_dates,
    words_about,
)
from tieout.checks.anatomy.line import Line, Role, View
from tieout.checks.anatomy.prose import Sentence, sentences
from tieout.checks.anatomy.scope import Scope
from tieout.checks.anatomy.tables import read_both_ways
from tieout.checks.anatomy.vocabulary import has
from tieout.checks.formulas.period_statements import period_in
from tieout.checks.rules.claim import Certainty, Choice, Claim, Reading, Rival, searched
from tieout.checks.rules.rule import rule
from tieout.model import Figure, Kind, Passage
from tieout.recompute import years_between
from tieout.recompute.expression import Expr, expr

Times = dict[Line, Expr]  # for each line, a time in years

_MOST_DATES = 6
# From a year's number, or its first or last day, to where trend or age is counted from.
_TO_MIDPOINT = {Kind.YEAR: (0.5, 1.0), Kind.DATE: (-0.5, 0.5, 0.0)}
_TO_START = {Kind.YEAR: (0.0,), Kind.DATE: (-1.0, 0.0)}
_MIDPOINT_SHIFTS = (-1, -0.5, 0.5, 1, 1.5)  # years that a span gains when its dates stand for periods' midpoints


def _views_and_sentences(scope: Scope) -> list[View | Sentence]:
    dated = (one for one in sentences(scope) if len(one.passage.figures) > 2 and has(one.text, "trend.topic"))
    return [*read_both_ways(scope), *dated]


@rule("trend-period", on=_views_and_sentences)
def trend_periods(subject: View | Sentence, scope: Scope) -> Iterator[Choice | Reading]:
    """A trend period is the time between its two dates, and an age is the time from a year's start to its evaluation.

    The dates may be in other columns or lines, in the heading, in a note or in the same sentence. A year that has
    no date beside it is trended from its midpoint.

    Example: a trend period of 2.75 years from 7/1/2030 to 10/1/2032, which is 2.25.
    """
    if isinstance(subject, Sentence):
        yield from _in_sentence(subject)
        return
    for field in subject.values:
        is_age = holds_ages(field)
        if not (is_period(field) or is_age) or all(figure in scope.filing.derived for figure in field.figures):
            continue
        own = {line: figure for line in subject.lines if line.role is Role.ITEM and (figure := line.at(field))}
        scales = (12,) if in_months(field) else (12, 1) if is_age else (1,)
        for spans, certainty in spans_of(field, subject, scope, is_age):
            ways = [
                [_claim(figure, span[line], scale) for line, figure in own.items() if line in span]
                for span in spans
                for scale in scales
            ]
            yield searched(ways, certainty, field.label)
            if any(figure in scope.filing.derived for figure in own.values()):
                break


def _claim(figure: Figure, years: Expr, scale: int) -> Claim:
    # Twelfths fill whatever places are printed, so zeros here are not padding.
    return Claim(figure, years if scale == 1 else years * scale, precision=figure.decimals)


def spans_of(field: Line, view: View, scope: Scope, is_age: bool = False) -> Iterator[tuple[list[Times], Certainty]]:
    """The stretches of time that a field may be about: by its own dates, and failing those by its page's."""
    lines = [line for line in view.lines if line.role is Role.ITEM]
    words = words_about(field, view, scope)
    # In a list of lines, those that hold only a date are read as headings or notes.
    listed = _dated_lines(view, scope) if view.is_across and len(lines) == 1 else []
    words += listed if not any(figure.date for passage in words for figure in passage.figures) else []
    dates = (figure for passage in words for figure in passage.figures if figure.date)
    said = list(dict.fromkeys(date for date in dates if date not in scope.filing.cells))[:_MOST_DATES]
    columns = _date_fields(view)
    beside = [times for other, times in columns.items() if not _leads(other, view)]
    fixed = [dict.fromkeys(lines, expr(date)) for date in said]
    years = _leading_periods(view)
    if (into_year := day_in_each_year(words)) is not None:
        fixed.append({line: expr(when) + into_year for line, when in years.items() if when.kind is Kind.YEAR})
    ends = fixed + beside
    starts = list(_origins(years, _TO_START if is_age else _TO_MIDPOINT))
    if own := [span for pair in permutations(ends, 2) if (span := _forward(*pair))]:
        labels = [other.label for other in columns] + [passage.text for passage in listed]
        are_midpoints = bool(labels) and all(has(label, "trend.midpoint") for label in labels)
        is_spelt_out = are_midpoints and len(ends) == 2 and len(lines) == sum(map(is_period, view.values)) == 1
        yield own, Certainty.STATED if is_spelt_out else Certainty.LIKELY
    yield [span for end in ends for start in starts if (span := _forward(start, end))], Certainty.LIKELY
    if own:
        return
    # To stop at the effective date is a mistake, and no reading.
    others = (date for date in stated_dates(view.table, scope) if date.date != scope.document.identity.effective)
    elsewhere = [dict.fromkeys(lines, expr(date)) for date in others if date not in said]
    pairs = [(start, end) for end in elsewhere for start in starts + beside] or permutations(elsewhere, 2)
    yield [span for pair in pairs if (span := _forward(*pair))], Certainty.LIKELY


def _dated_lines(view: View, scope: Scope) -> list[Passage]:
    passages = [*view.table.headings, *passages_near(view.table, scope)]
    return [one for one in passages if has(one.text, "trend.midpoint") and any(figure.date for figure in one.figures)]


def _date_fields(view: View) -> dict[Line, Times]:
    found = {}
    for field in view.fields:
        cells = ((line, line.cells[field.index]) for line in view.lines)
        if times := {line: expr(cell) for line, cell in cells if cell and cell.date}:
            found[field] = times
    return dict(list(found.items())[:_MOST_DATES])


def _leads(field: Line, view: View) -> bool:
    """Whether its dates name the rows, as the ends of accident years do."""
    return not view.is_across and field.index == 0 and not has(field.label, "trend.midpoint")


def _leading_periods(view: View) -> dict[Line, Figure]:
    if view.is_across:
        headings = (view.table.columns[line.index].heading.figures for line in view.lines)
        periods = [next((one for one in figures[::-1] if not one.is_quantity), None) for figures in headings]
    else:
        periods = [row.period for row in view.table.rows]
    return {line: when for line, when in zip(view.lines, periods) if when and line.period is not None}


def _origins(periods: dict[Line, Figure], offsets: dict[Kind, tuple[float, ...]]) -> Iterator[Times]:
    kinds = {when.kind for when in periods.values()}
    for offset in offsets.get(kinds.pop(), ()) if len(kinds) == 1 else ():
        moved = (expr(when) + offset if offset > 0 else expr(when) - abs(offset) for when in periods.values())
        yield dict(zip(periods, moved if offset else map(expr, periods.values())))


def _forward(start: Times, end: Times) -> Times:
    """Empty if it runs backward on most lines."""
    span = {line: years_between(start[line], end[line]) for line in start if line in end}
    return span if 2 * sum(years.evaluate().value > 0 for years in span.values()) > len(span) else {}


def _in_sentence(sentence: Sentence) -> Iterator[Reading]:
    if not (stated := period_in(sentence)):
        return
    years, scale = years_between(stated.start, stated.end), 12 if stated.in_months else 1
    claim = _claim(stated.length, years, scale)
    claim.subject = "the trend period"
    if not stated.are_midpoints:
        why = "it may run between the midpoints of the periods that the dates begin or end"
        claim.rivals = [Rival((years + shift) * scale, why) for shift in _MIDPOINT_SHIFTS]
    yield Reading([claim], Certainty.STATED if stated.is_plain else Certainty.GUESS)
