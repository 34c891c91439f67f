"""The annual trends that the narrative and the footnotes state."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from tieout.checks.anatomy.exhibits.timeline import RATE_OR_FACTOR, Timeline, histories, rate_of, timelines
from tieout.checks.anatomy.prose import Sentence, Span, is_aside, latest_count, sentences, spans_in, year_of
from tieout.checks.anatomy.scope import Scope, once
from tieout.checks.anatomy.sections import Section, section_of, sections
from tieout.checks.anatomy.vocabulary import has
from tieout.checks.formulas.equations import equations
from tieout.model import Figure, Kind, Place, Row
from tieout.recompute.expression import Expr, expr

_TOPIC = r"trend|annual(?:i[sz]ed)? (?:\w+ )?(?:change|growth|increase|rate)|per (?:year|annum)|a year|annually|growth"
_OTHER_TOPIC = re.compile(r"(?:excess|\belf\b|ratio|load|credib|r-?squared|r\^?2)[^,;]{0,22}$", re.I)
_LIMIT = r"limit|\bcap\b"
_LIMIT_TREND = rf"{_LIMIT}|trended|selected (?:annual )?trend"
_OTHER_TREND = r"\b(?:prior|previous|last year|wage|payroll|medical|indemnity|frequency|severity|premium)"
_CAPTION_WORDS = 8  # so short a line has no room to say what is trended
_STEEPEST_DECIMAL = 0.3  # with no % sign, a larger figure is more likely a ratio
_LEAST_FACTOR = 0.8
_FALL = r"(?:decreas|declin|reduc|fall|fell|drop)"
_MEASURED = r"compound|growth|measured|observed"
_FROM_A_FILING = r"\b(?:from|in|per)\b.{0,50}\bfiling\b"
_THIS_FILING = r"(?:this|current) filing"
_FIT = re.compile(r"exponential|regression|least.squares|\bfit(?:ted|ting|s)?\b|log.?linear", re.I)
_END_POINTS = re.compile(r"first (?:\w+ )?(?:to|and) (?:the )?last|point.to.point|end.?points?", re.I)
_APPLIES = re.compile(
    r"(?:\bfor|appli\w+ to|used? (?:in|for)|\bin) (?:all )?(?:the )?(?:\w+ years? |years? |PYs? )?"
    r"(?:from |beginning )?$",
    re.I,
)


@dataclass(frozen=True, eq=False)
class TrendStatement:
    figure: Figure
    sentence: Sentence
    applies: Span | None  # the policy years it is used for
    window: Span | None  # the points it is measured over
    method: str | None  # "fit" or "end points"
    is_result: bool  # of an equation printed with it

    @property
    def place(self) -> Place:
        return self.figure.place

    @property
    def is_factor(self) -> bool:
        return self.figure.number > RATE_OR_FACTOR

    @property
    def is_fall(self) -> bool:
        """The words carry the sign: "a decrease of 1.8%"."""
        figure = re.escape(self.figure.text)
        worded = self.sentence.has(rf"{_FALL}\w* (?:\w+ ){{0,3}}?(?:of|by|at) {figure}|{figure} (?:annual )?{_FALL}")
        return worded and self.figure.number > 0 and not self.is_factor

    def states(self, rate: Figure) -> bool:
        """Whether it is the same trend, though one of the two may be a factor or carry its sign in words."""
        own, other = rate_of(self.figure.number), rate_of(rate.number)
        return abs(own - (abs(other) if self.is_fall else other)) < (self.figure.unit + rate.unit) / 2

    def in_its_form(self, rate: Expr) -> Expr:
        return rate + 1 if self.is_factor else 0 - rate if self.is_fall else rate

    def copied_from(self, source: Figure) -> Expr:
        """The source, which may be a rate or a factor, in this statement's form."""
        shift = int(self.is_factor) - int(source.number > RATE_OR_FACTOR)
        copied = expr(source) + shift if shift else expr(source)
        return 0 - copied if self.is_fall and rate_of(source.number) < 0 else copied

    @property
    def is_aside(self) -> bool:
        return is_aside(self.sentence.passage, self.figure)

    @property
    def is_selected(self) -> bool:
        return has(self.sentence.text, "role.selection")

    @property
    def is_indicated(self) -> bool:
        return self.sentence.has("indicat")

    @property
    def names_limits(self) -> bool:
        return self.sentence.has(_LIMIT)

    @property
    def is_about_limits(self) -> bool:
        """And not about wages, premiums or another year."""
        named = self.sentence.has(_LIMIT_TREND) or self.sentence.text.count(" ") < _CAPTION_WORDS
        return named and not self.sentence.has(_OTHER_TREND)

    @property
    def is_cited(self) -> bool:
        """It was derived in another filing."""
        return self.sentence.has(_FROM_A_FILING) and not self.sentence.has(_THIS_FILING)


@once
def trend_statements(scope: Scope) -> list[TrendStatement]:
    terms = {figure for equation in equations(scope) for figure in equation.terms}
    results = {equation.result for equation in equations(scope)}
    found = []
    for sentence in sentences(scope):
        if sentence.is_heading or not sentence.passage.figures or not sentence.has(_TOPIC):
            continue
        rates = [
            (start, figure)
            for start, _, figure in sentence.passage.spans()
            if _could_be_trend(figure) and figure not in terms and not _OTHER_TOPIC.search(sentence.text[:start])
        ]
        method = "fit" if _FIT.search(sentence.text) else "end points" if _END_POINTS.search(sentence.text) else None
        spans = spans_in(sentence.passage)
        measured = method or sentence.has(_MEASURED) or any(figure in results for _, figure in rates)
        windows = [s for s in spans if measured and s.first and s.last and _is_window(sentence, s)]
        applied = [span for span in spans if span not in windows]
        for index, (_, figure) in enumerate(rates):
            applies, window = (_own_span(index, [at for at, _ in rates], some) for some in (applied, windows))
            found.append(TrendStatement(figure, sentence, applies, window, method, figure in results))
    return found


def history_start(sentence: Sentence) -> Figure | None:
    """The year that a table of limits is said to go back to."""
    if sentence.has(r"history|revis|dating") and sentence.has(r"\b(?:shows?|shown|lists?|presents?)\b"):
        for span in spans_in(sentence.passage):
            if not span.last and re.search(r"(?i)(?:since|back to) $", sentence.text[: span.start]):
                return span.first
    return None


def _is_window(sentence: Sentence, span: Span) -> bool:
    before = sentence.text[: span.start]
    fitted_to = re.search(r"(?:fit|regression)(?:(?!\d%|\.\d).)*$", before, re.I)
    return not _APPLIES.search(before) or bool(fitted_to and not re.search(r"appli|\buse", fitted_to[0], re.I))


def _could_be_trend(figure: Figure) -> bool:
    if figure.kind is Kind.PERCENT:
        return abs(figure.number) < RATE_OR_FACTOR
    is_rate = abs(figure.number) < _STEEPEST_DECIMAL
    is_factor = _LEAST_FACTOR < figure.number < 1 + _STEEPEST_DECIMAL
    return figure.kind is Kind.NUMBER and figure.decimals >= 2 and (is_rate or is_factor)


def _own_span(index: int, starts: list[int], spans: list[Span]) -> Span | None:
    """With several rates in a sentence, the spans either all follow their rates or all lead them."""
    if len(starts) == 1:
        return spans[0] if len(spans) == 1 else None
    leading = bool(spans) and spans[0].start < starts[0]
    edges: list[float] = [-1, *starts] if leading else [*starts, math.inf]
    return next((span for span in spans if edges[index] < span.start < edges[index + 1]), None)


def limit_trends(scope: Scope) -> list[TrendStatement]:
    """Those of the loss limit exhibits. Another exhibit's trend is its own, unless its words speak of the limits."""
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


def repeats_a_result(statement: TrendStatement, scope: Scope) -> bool:
    """An equation gives this rate, and the statement names no method of its own."""
    return not statement.method and any(statement.states(s.figure) for s in trend_statements(scope) if s.is_result)


def measured_over(statement: TrendStatement, scope: Scope) -> Iterator[tuple[Timeline, list[Row]]]:
    """The rows of each history that the words could be measuring."""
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
