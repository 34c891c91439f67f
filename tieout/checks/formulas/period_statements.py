"""The trend periods that the narrative states: "from 7/1/2030 to 10/1/2032, or 2.25 years"."""

from __future__ import annotations

import re
from typing import NamedTuple

from tieout.checks.anatomy.prose import Sentence, is_aside, sentences
from tieout.checks.anatomy.scope import Scope
from tieout.checks.anatomy.vocabulary import has
from tieout.model import Figure, Kind, Passage

MIDPOINT_SHIFTS = (-1, -0.5, 0.5, 1, 1.5)  # years that a span gains when its dates stand for periods' midpoints

_UNIT = re.compile(r"[ -](?:(months?)|years?)\b", re.I)
_FROM_TO = r"\bfrom\b.*\bto\b"


class PeriodStatement(NamedTuple):
    start: Figure
    end: Figure
    length: Figure
    in_months: bool
    are_midpoints: bool
    is_plain: bool  # the words say that the length runs from the one date to the other


def dated_sentences(scope: Scope) -> list[Sentence]:
    """Those about trend that have figures enough for two dates and a length."""
    return [one for one in sentences(scope) if len(one.passage.figures) > 2 and has(one.text, "trend.topic")]


def period_in(sentence: Sentence) -> PeriodStatement | None:
    passage = sentence.passage
    dates = [figure for figure in passage.figures if figure.date]
    units = ((figure, _UNIT.match(passage.text, end)) for _, end, figure in passage.spans())
    lengths = [(figure, bool(unit[1])) for figure, unit in units if unit and figure.kind is Kind.NUMBER]
    if len(dates) != 2 or len(lengths) != 1 or sentence.is_heading or not has(sentence.text, "trend.period"):
        return None
    start, end = sorted(dates, key=lambda date: date.number)
    length, in_months = lengths[0]
    are_midpoints = has(sentence.text, "trend.midpoint")
    is_span = _dates_are_joined(passage) or (are_midpoints and sentence.has(_FROM_TO))
    is_plain = is_span and not is_aside(passage, length) and _is_the_period(length, sentence)
    return PeriodStatement(start, end, length, in_months, are_midpoints, is_plain)


def _dates_are_joined(passage: Passage) -> bool:
    (_, first_ends, _), (second_starts, _, _) = (span for span in passage.spans() if span[2].date)
    return passage.text[first_ends:second_starts].strip(" ,").lower() in ("to", "through", "until")


def _is_the_period(length: Figure, sentence: Sentence) -> bool:
    """The lengths in "12-month policies" and "the latest 5 years" are of something else."""
    return length.decimals > 0 or sentence.has(rf"\b(?:is|of|or) {re.escape(length.text)} (?:month|year)s\b")
