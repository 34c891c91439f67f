"""The limits and excess ratios that the narrative, the titles and the footnotes repeat."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from tieout.checks.anatomy.exhibits.hazard_table import hazard_tables
from tieout.checks.anatomy.exhibits.timeline import timelines
from tieout.checks.anatomy.prose import Span
from tieout.checks.anatomy.scope import Scope, whole_document
from tieout.checks.anatomy.words import differ_in_one_place, same_number
from tieout.checks.formulas.averages import stated_averages
from tieout.checks.formulas.equations import equations
from tieout.checks.formulas.mentions import LimitMention, history_ratios, limit_mentions, ratio_mentions
from tieout.checks.rules.bureau.limits import selected_beside
from tieout.checks.rules.claim import Reading, copy_of, one_of
from tieout.checks.rules.rule import Offer, rule
from tieout.model import Document, Figure, Severity

_ROUNDED = 0.05  # a round limit this near the worked one is that limit, rounded


def _limits_at(date: Figure, scope: Scope) -> list[Figure]:
    span = Span(date, date, 0, 0)
    rows = [(t, row, limit) for t in timelines(scope) for row, limit in t.column(t.limit)]
    found = [(t.date(row, t.start), limit) for t, row, limit in rows if span.holds(t.date(row, t.start))]
    return [limit for _, limit in sorted(found, key=lambda pair: pair[0].kind is not date.kind)]


def _is_past(mention: LimitMention, scope: Scope) -> bool:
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
            for claim in claims if mention.is_on_another_basis else ():
                claim.doubt = "it may be on another benefit level"
            yield one_of(claims)
    witnesses = _witnesses(current, alone=not worked)
    for mention in current:
        yield from _current_limit(mention, worked, witnesses, current, scope)


def _witnesses(mentions: list[LimitMention], alone: bool) -> list[Figure]:
    """One mention of each limit that is named twice: a heading or a title, for choice."""
    counts = Counter(mention.figure.value for mention in mentions)
    ranked = sorted(mentions, key=lambda m: (-counts[m.figure.value], not m.is_heading, m.passage.text.endswith(".")))
    firsts = [
        next(m.figure for m in ranked if m.figure.value == value)
        for value in dict.fromkeys(m.figure.value for m in ranked)
    ]
    return [figure for figure in firsts if counts[figure.value] > 1] or firsts[:alone]


def _current_limit(
    mention: LimitMention, worked: list[Figure], witnesses: list[Figure], mentions: list[LimitMention], scope: Scope
) -> Iterator[Reading]:
    figure, subject = mention.figure, "the filing's loss limit"
    sources = [source for source in (*worked, *witnesses) if source is not figure]
    averages = [one.result for one in equations(scope)] + [t.column(t.limit)[-1][1] for t in timelines(scope)]
    if same := next((source for source in (*sources, *averages * (not worked)) if same_number(figure, source)), None):
        yield Reading([copy_of(figure, same, subject=subject)])
        return
    rebased = any(other.is_on_another_basis for other in mentions if other.figure.value == figure.value)
    if not sources or (figure in witnesses and (not worked or rebased)):
        return
    rounded = [s for s in worked if figure.text.endswith("000") and abs(s.number / figure.number - 1) < _ROUNDED]
    if rounded and not any(t.selected for t in timelines(scope)) and (figure in witnesses or not witnesses):
        yield Reading([selected_beside(figure, rounded[0])])
        return
    slips = [source for source in sources if differ_in_one_place(figure, source)]
    repeated = [s for s in sources if any(same_number(s, other) for other in witnesses if other is not figure)]
    claim = copy_of(figure, (slips or repeated or sources)[0], subject=subject)
    if mention.is_aside or not (mention.is_cued or (slips and repeated)):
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
    targets = history_ratios(scope)
    mentions = list(ratio_mentions(scope)) if averages or targets else []
    named = Counter(figure.value for figure in (*targets, *(mention.figure for mention in mentions)))
    target = max(targets, key=lambda figure: named[figure.value], default=None)
    for other in targets:
        if target and other is not target:
            yield Reading([copy_of(other, target, subject="the excess ratio of the history")])
    for figure, is_overall, is_of_history, is_aside in mentions:
        meant = averages if is_overall else [target] if target and is_of_history else []
        possible = averages if is_overall and averages else [*filter(None, [target]), *averages, *groups]
        sources = possible if not meant or any(same_number(figure, source) for source in possible) else meant
        subject = "the average excess ratio" if is_overall else "the excess ratio"
        claims = [copy_of(figure, source, subject=subject) for source in sources]
        for claim in claims if is_aside or not meant else ():
            claim.doubt = "its words may be about another excess ratio"
        yield one_of(claims)
