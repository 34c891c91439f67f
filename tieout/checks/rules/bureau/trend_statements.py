"""What the narrative and the footnotes say of the annual trend, against the tables."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import chain

from tieout.checks.anatomy.exhibits.timeline import Timeline, histories, timelines
from tieout.checks.anatomy.prose import Sentence, Span, sentences, year_of
from tieout.checks.anatomy.scope import Scope
from tieout.checks.formulas.trend_rates import is_overridden, rates_used, stretches
from tieout.checks.formulas.trend_statements import (
    TrendStatement,
    history_start,
    limit_trends,
    measured_over,
    repeats_a_result,
    trend_statements,
)
from tieout.checks.rules.claim import Choice, Claim, Fit, Reading, Stance, Variant, one_of, only_if
from tieout.checks.rules.rule import Offer, rule
from tieout.model import Basis, Figure, Gap, Kind, Row
from tieout.recompute import annualised_change, fitted_trend, years_between
from tieout.recompute.expression import Expr, Named, exactly, expr

_ASIDE = "its words may be about another filing, or another trend"
_METHODS = {"fit": "an exponential fit", "end points": "the change from first point to last"}


def _measured(history: Timeline, rows: list[Row], method: str) -> Expr | None:
    points = [(history.date(row), limit) for row in rows if (limit := row.cells[history.limit]) and limit.number > 0]
    if len({date.value for date, _ in points}) < 2:
        return None
    (start, first), (end, last) = points[0], points[-1]
    if method == "fit":
        fitted: Expr = fitted_trend(*zip(*points))
        return fitted
    change: Expr = annualised_change(first, last, years_between(exactly(start), exactly(end)))
    return change


@rule("trend-method", on=limit_trends)
def trend_method(statement: TrendStatement, scope: Scope) -> Iterator[Offer]:
    """A trend is what the method named for it gives on the limit history, over the span named.

    The trend may be sound and only its description wrong, so this is a warning. Where another method or span
    gives the figure, the finding says which.

    Example: "an exponential fit from 2020 to 2030 shows 5.20%", where 5.20% is the change from first to last.
    """
    if statement.is_result or statement.is_cited or (statement.applies and not statement.method):
        return
    methods = [statement.method] if statement.method else list(_METHODS)
    windows = list(measured_over(statement, scope))
    measured = [(m, rate) for history, rows in windows for m in methods if (rate := _measured(history, rows, m))]
    claims = [
        Claim(statement.figure, statement.in_its_form(rate), Basis.PRINTED, Stance.DESCRIBES) for _, rate in measured
    ]
    if not claims:
        if statement.method:
            reason = "the points that this trend is measured on are not printed"
            yield Gap(reason, statement.place, (statement.figure,))
        return
    selected = not statement.window and (statement.is_selected or repeats_a_result(statement, scope))
    window = f" from {statement.window}" if statement.window else ""
    for claim, (method, _) in zip(claims, measured):
        claim.subject = "the annual trend"
        claim.says = f"{_METHODS[method]} of the limits{window} gives {{computed}}, not {{stated}}"
        claim.mistakes = partial(_other_methods, statement, [history for history, _ in windows])
        if statement.is_aside:
            claim.doubt = _ASIDE
        elif selected:
            claim.doubt = "the trend is a selection, and no fit of the limits gives it"
    yield one_of(claims)


def _other_methods(statement: TrendStatement, found: list[Timeline]) -> Iterator[Variant]:
    for history in dict.fromkeys(found):
        rows = history.rows
        inside = [
            at
            for at, row in enumerate(rows)
            if not statement.window or statement.window.holds(history.date(row, history.start))
        ]
        start, end = (inside[0], inside[-1] + 1) if inside else (0, len(rows))
        one_row_out = ((start, end + 1), (start, end - 1), (start + 1, end), (max(start - 1, 0), end))
        for a, b in ((start, end), *one_row_out):
            for method, how in _METHODS.items():
                if rate := _measured(history, rows[a:b], method):
                    words = f"is {how}, {history.name(rows[a])} to {history.name(rows[a:b][-1])}"
                    yield words, statement.in_its_form(rate)


@rule("stated-trend", on=limit_trends)
def stated_trend(statement: TrendStatement, scope: Scope) -> Iterator[Offer]:
    """A trend stated in words is the one that the table uses for those policy years.

    Example: "4.0% for policy years 2028 and later", where the table's rows from 2028 use 0.0450.
    """
    used = [(timeline, row, rate) for timeline, rates in rates_used(scope).items() for row, rate in rates.items()]
    if any(rate is statement.figure for _, _, rate in used) or (statement.is_result and not statement.applies):
        return
    span = statement.applies
    inside = [rate for timeline, row, rate in used if span and span.holds(timeline.date(row, timeline.start))]
    if inside:
        usual = Counter(rate.value for rate in inside).most_common(1)[0][0]
        sources = [next(rate for rate in inside if rate.value == usual)]
    else:
        sources = list({rate.value: rate for _, _, rate in reversed(used)}.values())
    results = [other.figure for other in trend_statements(scope) if other.is_result and other is not statement]
    sources = sources or ([] if statement.method or statement.window else results)
    if not sources:
        return
    subject = f"the annual trend for {span}" if span else "the annual trend"
    is_unsure = statement.is_aside or (not inside and not statement.is_about_limits)

    def copy(source: Figure) -> Claim:
        doubt = _ASIDE if is_unsure else ""
        return Claim(statement.figure, statement.copied_from(source), subject=subject, doubt=doubt)

    def selection(source: Figure) -> Claim:
        says = "{computed} is used where {stated} is indicated"
        return Claim(statement.figure, statement.copied_from(source), stance=Stance.SELECTS, subject=subject, says=says)

    is_measured = statement.is_indicated or scope.filing.is_sound(statement.figure)
    held_to = selection if is_measured and not span and is_overridden(statement, scope) else copy
    worked_out = [] if inside or statement.method else results
    readings = chain(
        only_if(Fit.HOLDS, map(copy, sources)),
        only_if(Fit.HOLDS, map(held_to, worked_out)),
        one_of(map(held_to, sources)).readings,
    )
    yield Choice(readings, nearest=True)


def _spanning(scope: Scope) -> list[Sentence]:
    return [sentence for sentence in sentences(scope) if sentence.passage.figures] if timelines(scope) else []


@rule("stated-span", on=_spanning)
def stated_span(sentence: Sentence, scope: Scope) -> Iterator[Offer]:
    """Years named in words are the years that the table shows.

    Covers the year that a history is said to go back to, and the policy years that a trend is said to cover.

    Example: "limits since 2001" over a history that starts in 2008.
    """
    if histories(scope) and (since := history_start(sentence)):
        starts = [history.date(history.rows[0], history.start) for history in histories(scope)]
        says = "the history is said to start in {stated}, but starts in {computed}"
        yield Reading([_year_claim(since, min(starts, key=lambda start: start.number), says)])
    for statement in trend_statements(scope):
        span = statement.applies
        if statement.sentence is sentence and span and not span.exclusive and not statement.is_aside:
            yield from _span_ends(statement, span, scope)


def _span_ends(statement: TrendStatement, span: Span, scope: Scope) -> Iterator[Reading]:
    for stretch in stretches(statement, span, scope):
        for bound, end, overruns, word in zip((span.first, span.last), *stretch, ("from", "through")):
            if bound and bound.kind is Kind.YEAR:
                says = f"is said to apply {word} {{stated}}, but the table uses it {word} {{computed}}"
                claim = _year_claim(bound, end, f"{statement.figure.text} {says}")
                # Only a span that takes in rows of another rate contradicts the table.
                yield Reading([claim], only_if=None if overruns else Fit.HOLDS)


def _year_claim(stated: Figure, source: Figure, says: str) -> Claim:
    year = expr(source)
    if source.kind is not stated.kind:
        year = Named(f"the year of {source.text}", year - (source.number - year_of(source)))
    return Claim(stated, year, stance=Stance.DESCRIBES, says=says, subject="the year")
