"""What the narrative and the footnotes say of the annual trend, against the tables."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import partial

from tieout.checks.anatomy.exhibits.timeline import RATE_OR_FACTOR, Timeline, rate_of, timelines
from tieout.checks.anatomy.prose import Sentence, Span, latest_count, sentences, year_of
from tieout.checks.anatomy.scope import Scope
from tieout.checks.anatomy.sections import Section, section_of, sections
from tieout.checks.formulas.trend_statements import TrendStatement, history_start, trend_statements
from tieout.checks.rules.bureau.trend_factors import rates_used
from tieout.checks.rules.claim import (
    Claim,
    Reading,
    Stance,
    Variant,
    one_of,
)
from tieout.checks.rules.rule import Offer, rule
from tieout.model import Basis, Figure, Gap, Kind, Row
from tieout.recompute import annualised_change, fitted_trend, years_between
from tieout.recompute.expression import Expr, Named, exactly, expr

_ASIDE = "its words may be about another filing, or another trend"
_METHODS = {"fit": "an exponential fit", "end points": "the change from first point to last"}


def histories(scope: Scope) -> list[Timeline]:
    return [timeline for timeline in timelines(scope) if not timeline.trended]


def _in_exhibits(scope: Scope) -> list[TrendStatement]:
    """Another exhibit's trend is its own, unless its words speak of the limits."""
    # A page with no exhibit's name goes on with the one before it.
    exhibits: dict[Section, str | None] = {}
    name = None
    for section in sections(scope):
        exhibits[section] = name = section.name or name

    def exhibit(figure: Figure) -> str | None:
        section = section_of(figure, scope)
        return exhibits[section] if section else None

    own = {exhibit(timeline.date(timeline.rows[0])) for timeline in timelines(scope)}
    statements = trend_statements(scope) if own else []
    return [one for one in statements if exhibit(one.figure) in {None, *own} or one.names_limits]


def _as_stated(statement: TrendStatement, rate: Expr) -> Expr:
    return rate + 1 if statement.is_factor else 0 - rate if statement.is_fall else rate


def _copied(statement: TrendStatement, source: Figure) -> Expr:
    """The source in the statement's own form, rate or factor."""
    shift = int(statement.is_factor) - int(source.number > RATE_OR_FACTOR)
    copied = expr(source) + shift if shift else expr(source)
    return 0 - copied if statement.is_fall and rate_of(source.number) < 0 else copied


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


def _windows(statement: TrendStatement, scope: Scope) -> Iterator[tuple[Timeline, list[Row]]]:
    window, count = statement.window, latest_count(statement.sentence.passage)
    for history in histories(scope):
        if window is None:
            if statement.method or statement.sentence.above is history.table:
                yield history, history.rows[-count[0] :] if count else history.rows
            continue
        for column in dict.fromkeys((history.start, history.when)):
            rows = [row for row in history.rows if window.holds(history.date(row, column))]
            ends = [history.date(row, column) for row in rows[:1] + rows[-1:]]
            if rows and all(bound and year_of(end) == year_of(bound) for end, bound in zip(ends, window[:2])):
                yield history, rows


@rule("trend-method", on=_in_exhibits)
def trend_method(statement: TrendStatement, scope: Scope) -> Iterator[Offer]:
    """A trend is what the method named for it gives on the limit history, over the span named.

    The trend may be sound and only its description wrong, so this is a warning. Where another method or span
    gives the figure, the finding says which.

    Example: "an exponential fit from 2020 to 2030 shows 5.20%", where 5.20% is the change from first to last.
    """
    if statement.is_result or statement.is_cited or (statement.applies and not statement.method):
        return
    methods = [statement.method] if statement.method else list(_METHODS)
    windows = list(_windows(statement, scope))
    measured = [(m, rate) for history, rows in windows for m in methods if (rate := _measured(history, rows, m))]
    claims = [
        Claim(statement.figure, _as_stated(statement, rate), Basis.PRINTED, Stance.DESCRIBES) for _, rate in measured
    ]
    if not claims:
        if statement.method:
            yield Gap(
                "the points that this trend is measured on are not printed",
                statement.place,
                (statement.figure,),
            )
        return
    selected = not statement.window and (statement.is_selected or _is_worked_out(statement, scope))
    window = f" from {statement.window}" if statement.window else ""
    for claim, (method, _) in zip(claims, measured):
        claim.subject = "the annual trend"
        claim.says = f"{_METHODS[method]} of the limits{window} gives {{computed}}, not {{stated}}"
        claim.mistakes = partial(_other_methods, statement, [history for history, _ in windows])
        if statement.is_aside or selected:
            claim.doubt = (
                _ASIDE if statement.is_aside else "the trend is a selection, and no fit of the limits gives it"
            )
    yield one_of(claims)


def _is_worked_out(statement: TrendStatement, scope: Scope) -> bool:
    """An equation elsewhere gives this rate, and the statement names no method of its own."""
    results = [other.figure for other in trend_statements(scope) if other.is_result]
    return not statement.method and any(statement.states(result) for result in results)


def _other_methods(statement: TrendStatement, found: list[Timeline]) -> Iterator[Variant]:
    for history in dict.fromkeys(found):
        rows = history.rows
        inside = [
            at
            for at, row in enumerate(rows)
            if not statement.window or statement.window.holds(history.date(row, history.start))
        ]
        start, end = (inside[0], inside[-1] + 1) if inside else (0, len(rows))
        for a, b in (
            (start, end),
            (start, end + 1),
            (start, end - 1),
            (start + 1, end),
            (max(start - 1, 0), end),
        ):
            for method, how in _METHODS.items():
                if rate := _measured(history, rows[a:b], method):
                    words = f"is {how}, {history.name(rows[a])} to {history.name(rows[a:b][-1])}"
                    yield words, _as_stated(statement, rate)


@rule("stated-trend", on=_in_exhibits)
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
    claims = [Claim(statement.figure, _copied(statement, source)) for source in sources]
    if not claims:
        return
    in_use = any(statement.states(source) for source in sources)
    if not in_use and not inside and _is_worked_out(statement, scope):
        claims += [Claim(statement.figure, _copied(statement, result)) for result in results]
    for claim in claims:
        claim.subject = f"the annual trend for {span}" if span else "the annual trend"
        if not in_use and _is_indication(statement, scope, [rate for _, _, rate in used]):
            claim.stance, claim.says = Stance.SELECTS, "{computed} is used where {stated} is indicated"
        elif statement.is_aside or (not inside and not statement.is_about_limits):
            claim.doubt = _ASIDE
    yield one_of(claims)


def _is_indication(statement: TrendStatement, scope: Scope, used: list[Figure]) -> bool:
    """It is measured from the history, and the words select another rate for use."""
    measured = scope.filing.is_sound(statement.figure)
    chosen = [s.figure for s in trend_statements(scope) if s.is_selected and s is not statement]
    in_use = any(abs(rate_of(figure.number) - rate_of(rate.number)) < 1e-9 for figure in chosen for rate in used)
    return in_use and (measured or statement.is_indicated) and not statement.applies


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
        yield _year_claim(since, min(starts, key=lambda start: start.number), says)
    for statement in trend_statements(scope):
        span = statement.applies
        if statement.sentence is sentence and span and not span.exclusive and not statement.is_aside:
            yield from _span_ends(statement, span, scope)


def _span_ends(statement: TrendStatement, span: Span, scope: Scope) -> Iterator[Reading]:
    for timeline, rates in rates_used(scope).items():
        dated = [
            (timeline.date(row, timeline.start), rate) for row, rate in rates.items() if row is not timeline.base_row()
        ]
        same = [start for start, rate in dated if statement.states(rate)]
        inside = [start for start, _ in dated if span.holds(start)]
        if timeline.rate is None or 2 * len(set(same) & set(inside)) <= len(inside):
            continue
        for bound, end, word in ((span.first, 0, "from"), (span.last, -1, "through")):
            # Only a span that takes in rows of another rate contradicts the table; a lone slip does not count.
            strays = [rate.value for start, rate in dated if start is inside[end] and start not in same]
            common = strays and sum(rate.value == strays[0] for _, rate in dated) > 1
            if bound and bound.kind is Kind.YEAR and (common or year_of(same[end]) == year_of(bound)):
                says = f"is said to apply {word} {{stated}}, but the table uses it {word} {{computed}}"
                yield _year_claim(bound, same[end], f"{statement.figure.text} {says}")


def _year_claim(stated: Figure, source: Figure, says: str) -> Reading:
    year = expr(source)
    if source.kind is not stated.kind:
        year = Named(f"the year of {source.text}", year - (source.number - year_of(source)))
    return Reading([Claim(stated, year, stance=Stance.DESCRIBES, says=says, subject="the year")])
