"""Trend periods and ages, from the dates that they run between."""

from __future__ import annotations

from collections.abc import Iterator

from tieout.checks.anatomy.exhibits.trend import (
    holds_ages,
    in_months,
    is_period,
    items_in,
)
from tieout.checks.anatomy.line import View
from tieout.checks.anatomy.prose import Sentence
from tieout.checks.anatomy.scope import Scope
from tieout.checks.anatomy.tables import read_both_ways
from tieout.checks.formulas.period_statements import MIDPOINT_SHIFTS, dated_sentences, period_in
from tieout.checks.formulas.trend_spans import spans_of
from tieout.checks.rules.claim import Certainty, Choice, Claim, Reading, Rival, searched
from tieout.checks.rules.rule import rule
from tieout.model import Figure
from tieout.recompute import years_between
from tieout.recompute.expression import Expr


def _views_and_sentences(scope: Scope) -> list[View | Sentence]:
    return [*read_both_ways(scope), *dated_sentences(scope)]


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
        own = items_in(field, subject)
        scales = (12,) if in_months(field) else (12, 1) if is_age else (1,)
        for spans, is_spelt_out in spans_of(field, subject, scope, is_age):
            ways = [
                [_claim(figure, span[line], scale) for line, figure in own.items() if line in span]
                for span in spans
                for scale in scales
            ]
            yield searched(ways, Certainty.STATED if is_spelt_out else Certainty.LIKELY, field.label)
            if any(figure in scope.filing.derived for figure in own.values()):
                break


def _claim(figure: Figure, years: Expr, scale: int) -> Claim:
    # Twelfths fill whatever places are printed, so zeros here are not padding.
    return Claim(figure, years if scale == 1 else years * scale, precision=figure.decimals)


def _in_sentence(sentence: Sentence) -> Iterator[Reading]:
    if not (stated := period_in(sentence)):
        return
    years, scale = years_between(stated.start, stated.end), 12 if stated.in_months else 1
    claim = _claim(stated.length, years, scale)
    claim.subject = "the trend period"
    if not stated.are_midpoints:
        why = "it may run between the midpoints of the periods that the dates begin or end"
        claim.rivals = [Rival((years + shift) * scale, why) for shift in MIDPOINT_SHIFTS]
    yield Reading([claim], Certainty.STATED if stated.is_plain else Certainty.GUESS)
