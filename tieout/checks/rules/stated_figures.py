"""The limits and excess ratios that the narrative, the titles and the footnotes repeat."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from tieout.checks.anatomy.exhibits.hazard_table import hazard_tables
from tieout.checks.anatomy.exhibits.timeline import timelines
from tieout.checks.anatomy.prose import Span, is_aside, sentences
from tieout.checks.anatomy.scope import Scope, once, whole_document
from tieout.checks.anatomy.words import differ_in_one_place, same_number
from tieout.checks.formulas.equations import equations
from tieout.checks.formulas.trend_statements import trend_statements
from tieout.checks.rules.claim import Reading, copy_of, one_of
from tieout.checks.rules.equations import stated_averages
from tieout.checks.rules.limits import selected_beside
from tieout.checks.rules.rule import Offer, rule
from tieout.model import Document, Figure, Kind, Passage, Severity

_EXHIBIT_PAGES = 5  # an exhibit's narrative stands within so many pages of its tables
_CURRENT = re.compile(
    r"(?:current|this|proposed) (?:\w+ )?(?:filing|revision)|limited (?:at|to)|capped at|tied to"
    r"|per (?:claim|accident|occurrence)|select|propos|appropriate",
    re.I,
)
_FORMER = re.compile(
    r"\b(?:from|prior|previous(?:ly)?|last year|expiring|was|former"
    r"|above|below|over|under|exceed\w*|up to|than)\b[^,;$]{0,40}$",
    re.I,
)
_ANOTHER_BASIS = re.compile(r"\b(?:pre|post)-|basis|benefit level|equivalent", re.I)
_EXCESS_RATIO = re.compile(r"excess (?:\w+ ){0,3}(?:ratio|factor)|\belf\b", re.I)
_PART_OR_MOVE = re.compile(
    r"(?:group|class) (?:[a-z]|[iv]+|\d\w*)\b(?! ?(?:-|to|through))|\b(?:change|difference|[id]\w+crease) in\b| by $",
    re.I,
)


class Mention(NamedTuple):
    figure: Figure
    passage: Passage
    lead: str  # the words before it
    date: Figure | None  # the date or policy year it is said to be for
    is_heading: bool = False


@once
def limit_mentions(scope: Scope) -> list[Mention]:
    if not timelines(scope) and not hazard_tables(scope):
        return []
    pages = [t.place.page or 0 for t in timelines(scope)] + [h.place.page or 0 for h in hazard_tables(scope)]
    worked = {figure for one in equations(scope) for figure in (one.result, *one.terms)}
    trended = {timeline.table for timeline in timelines(scope)}
    passages = {
        s.passage: False
        for s in sentences(scope)
        if s.has(r"limit|\bcap(?:ped)?\b|retention|threshold") and not (s.is_heading and s.below in trended)
        if s.passage.place and min(abs((s.passage.place.page or 0) - page) for page in pages) <= _EXHIBIT_PAGES
        if len(s.passage.figures) < max(4, s.text.count(" ") / 2)  # not the cells of a table that was not read
    }
    for hazard in hazard_tables(scope):
        passages |= dict.fromkeys((hazard.table.columns[hazard.ratio].heading, *hazard.table.header), True)
    found: dict[Figure, Mention] = {}
    for passage, is_heading in passages.items():
        dates = [(start, figure) for start, _, figure in passage.spans() if figure.kind in (Kind.DATE, Kind.YEAR)]
        amounts = [(start, f) for start, _, f in passage.spans() if f.kind is Kind.NUMBER and f.number >= 10_000]
        for (start, figure), (end, _) in zip(amounts, [*amounts[1:], (len(passage.text), None)]):
            lead = passage.text[:start]
            own = [date for at, date in dates if start < at < end] or [date for at, date in dates if len(amounts) == 1]
            if (
                figure not in worked
                and not figure.text.isdigit()
                and not re.search(r"premium\w* (?:\w+ ){0,2}$|[*×] $", lead, re.I)
            ):
                found[figure] = Mention(figure, passage, lead, own[0] if len(own) == 1 else None, is_heading)
    return list(found.values())


def _limits_at(date: Figure, scope: Scope) -> list[Figure]:
    span = Span(date, date, 0, 0)
    rows = [(t, row, limit) for t in timelines(scope) for row, limit in t.column(t.limit)]
    found = [(t.date(row, t.start), limit) for t, row, limit in rows if span.holds(t.date(row, t.start))]
    return [limit for _, limit in sorted(found, key=lambda pair: pair[0].kind is not date.kind)]


def _is_past(mention: Mention, scope: Scope) -> bool:
    effective = scope.document.identity.effective
    latest = (
        effective.year if effective else max((t.date(t.rows[-1], t.start).number for t in timelines(scope)), default=0)
    )
    return mention.date is not None and mention.date.number < int(latest)


def _worked_limits(scope: Scope) -> list[Figure]:
    """What the exhibit itself arrives at for the filing's limit."""
    chosen = [timeline.selected for timeline in timelines(scope) if timeline.selected]
    averaged = [figure for _, figure in stated_averages(scope)]
    return [*chosen, *averaged, *(t.column(t.limit)[-1][1] for t in timelines(scope) if t.trended)]


@rule("stated-limit", on=whole_document)
def stated_limits(document: Document, scope: Scope) -> Iterator[Offer]:
    """A loss limit named in the narrative, a title or a footnote is the one that the tables arrive at.

    A limit given with a date is held against that date's row. A limit on another benefit level need only
    agree with its other mentions.

    Example: "a limit of $1,250,000 in the current filing", where the table selects 1,300,000.
    """
    worked = _worked_limits(scope)
    current = []
    for mention in limit_mentions(scope):
        if not _is_past(mention, scope):
            current += [mention] * (mention.figure not in worked)
        elif mention.date and mention.figure not in worked and (limits := _limits_at(mention.date, scope)):
            subject = f"the loss limit for {mention.date.text}"
            claims = [copy_of(mention.figure, limit, subject=subject) for limit in limits]
            for claim in claims if _ANOTHER_BASIS.search(mention.passage.text) else ():
                claim.doubt = "it may be on another benefit level"
            yield one_of(claims)
    witnesses = _witnesses(current, alone=not worked)
    for mention in current:
        yield from _current_limit(mention, worked, witnesses, current, scope)


def _witnesses(mentions: list[Mention], alone: bool) -> list[Figure]:
    """One mention of each limit that is named twice: a heading or a title, for choice."""
    counts = Counter(mention.figure.value for mention in mentions)
    ranked = sorted(mentions, key=lambda m: (-counts[m.figure.value], not m.is_heading, m.passage.text.endswith(".")))
    firsts = [
        next(m.figure for m in ranked if m.figure.value == value)
        for value in dict.fromkeys(m.figure.value for m in ranked)
    ]
    return [figure for figure in firsts if counts[figure.value] > 1] or firsts[:alone]


def _current_limit(
    mention: Mention, worked: list[Figure], witnesses: list[Figure], mentions: list[Mention], scope: Scope
) -> Iterator[Reading]:
    figure, subject = mention.figure, "the filing's loss limit"
    sources = [source for source in (*worked, *witnesses) if source is not figure]
    averages = [one.result for one in equations(scope)] + [t.column(t.limit)[-1][1] for t in timelines(scope)]
    if same := next((source for source in (*sources, *averages * (not worked)) if same_number(figure, source)), None):
        yield Reading([copy_of(figure, same, subject=subject)])
        return
    echoes = [other.passage.text for other in mentions if other.figure.value == figure.value]
    if not sources or (figure in witnesses and (not worked or any(map(_ANOTHER_BASIS.search, echoes)))):
        return
    rounded = [s for s in worked if figure.text.endswith("000") and abs(s.number / figure.number - 1) < 0.05]
    if rounded and not any(t.selected for t in timelines(scope)) and (figure in witnesses or not witnesses):
        yield Reading([selected_beside(figure, rounded[0])])
        return
    slips = [source for source in sources if differ_in_one_place(figure, source)]
    repeated = [s for s in sources if any(same_number(s, other) for other in witnesses if other is not figure)]
    claim = copy_of(figure, (slips or repeated or sources)[0], subject=subject)
    cued = mention.is_heading or mention.date or _CURRENT.search(mention.passage.text) or (slips and repeated)
    if _FORMER.search(mention.lead) or is_aside(mention.passage, figure) or not cued:
        cells = [limit for t in timelines(scope) for _, limit in t.column(t.limit) if same_number(figure, limit)]
        claim = copy_of(figure, cells[0] if cells else claim.inputs[0])
        claim.doubt = "its words may be about another limit than the filing's"
    elif figure in witnesses and not slips:
        claim.ceiling = Severity.WARNING  # its mentions agree with each other, so it may be a selection
    yield Reading([claim])


@rule("stated-ratio", on=whole_document)
def stated_ratios(document: Document, scope: Scope) -> Iterator[Offer]:
    """An excess ratio named in words is the one in the table, and a history is at one excess ratio throughout.

    Example: "an average excess ratio of 0.0812", where the table's total row prints 0.0871.
    """
    averages = [hazard.average for hazard in hazard_tables(scope) if hazard.average]
    groups = [ratio for hazard in hazard_tables(scope) for ratio in hazard.column(hazard.ratio)]
    headings = [
        h for t in timelines(scope) if not t.trended for h in (t.table.columns[t.limit].heading, *t.table.header)
    ]
    targets = [figure for heading in headings for figure in heading.figures if _could_be_ratio(figure)]
    trends = {statement.figure for statement in trend_statements(scope)}
    mentions = []
    for sentence in sentences(scope) if averages or targets else ():
        for start, _, figure in sentence.passage.spans() if _EXCESS_RATIO.search(sentence.text) else ():
            if _could_be_ratio(figure) and figure not in trends and figure not in targets:
                mentions.append(Mention(figure, sentence.passage, sentence.text[:start], None))
    named = Counter(figure.value for figure in (*targets, *(mention.figure for mention in mentions)))
    target = max(targets, key=lambda figure: named[figure.value], default=None)
    for other in targets:
        if target and other is not target:
            yield Reading([copy_of(other, target, subject="the excess ratio of the history")])
    for figure, passage, whole_lead, _, _ in mentions:
        lead = re.sub(r"from [\d.%]+ to $", "to ", whole_lead, flags=re.I)
        overall = re.search(r"(?:average|weighted|overall|composite|combined|statewide)\b[^.;]{0,60}$", lead, re.I)
        of_history = target and re.search(r"(?:consistent with|correspond\w* to|for|at)\b[^.;]{0,40}$", lead, re.I)
        sources = averages if overall and averages else [*filter(None, [target]), *averages, *groups]
        if of_history and target and not overall and not any(same_number(figure, source) for source in sources):
            sources = [target]
        subject = "the average excess ratio" if overall else "the excess ratio"
        claims = [copy_of(figure, source, subject=subject) for source in sources]
        adjusted = re.search(r"\b(?:from|last year|previous|after adj\w+|prior (?!to))\b[^,;]{0,40}$", lead, re.I)
        since_figure = re.split(r"\d\.\d+%?\W", lead)[-1]
        direct = _EXCESS_RATIO.search(since_figure[-70:]) or passage.text.count(" ") < 10
        if (
            adjusted
            or is_aside(passage, figure)
            or _PART_OR_MOVE.search(since_figure)
            or not direct
            or not (of_history or (overall and averages))
        ):
            for claim in claims:
                claim.doubt = "its words may be about another excess ratio"
        yield one_of(claims)


def _could_be_ratio(figure: Figure) -> bool:
    return figure.is_quantity and 0 < figure.number < 1 and figure.decimals >= 3
