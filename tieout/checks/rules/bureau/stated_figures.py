"""The limits and excess ratios that the narrative, the titles and the footnotes repeat."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator

from tieout.checks.anatomy.exhibits.hazard_table import hazard_tables
from tieout.checks.anatomy.exhibits.timeline import timelines
from tieout.checks.anatomy.scope import Scope, whole_document
from tieout.checks.formulas.equations import equations
from tieout.checks.formulas.mentions import LimitMention, history_ratios, limit_mentions, ratio_mentions
from tieout.checks.formulas.stated_limits import CurrentLimit, is_past, limits_at
from tieout.checks.rules.bureau.limits import selected_beside
from tieout.checks.rules.claim import Choice, Claim, Fit, Reading, copy_of, one_of, only_if
from tieout.checks.rules.rule import Offer, rule
from tieout.model import Document, Figure, Severity
from tieout.recompute.expression import expr


@rule("stated-limit", on=whole_document)
def stated_limits(document: Document, scope: Scope) -> Iterator[Offer]:
    """A loss limit named in the narrative, a title or a footnote is the one that the tables arrive at.

    A limit given with a date is held against that date's row. A limit on another benefit level need only
    agree with its other mentions.

    Example: "a limit of $1,250,000 in the current filing", where the table selects 1,300,000.
    """
    current = CurrentLimit(scope)
    for mention in limit_mentions(scope):
        if mention.date and is_past(mention, scope) and mention.figure not in current.worked:
            subject = f"the loss limit for {mention.date.text}"
            claims = [copy_of(mention.figure, limit, subject=subject) for limit in limits_at(mention.date, scope)]
            for claim in claims if mention.is_on_another_basis else ():
                claim.doubt = "it may be on another benefit level"
            yield one_of(claims)
    for mention in current.mentions:
        yield Choice(_readings(mention, current, scope))


def _readings(mention: LimitMention, current: CurrentLimit, scope: Scope) -> Iterator[Reading]:
    """It repeats the filing's limit, rounds it off, misprints it, or contradicts it."""
    figure = mention.figure

    def copies(sources: Iterable[Figure], doubt: str = "") -> Iterator[Claim]:
        subject = "" if doubt else "the filing's loss limit"
        return (Claim(figure, expr(source), subject=subject, doubt=doubt) for source in sources)

    sources = current.sources(figure)
    yield from only_if(Fit.HOLDS, copies(sources))
    if not current.worked:
        yield from only_if(Fit.HOLDS, copies(one.result for one in equations(scope)))
        yield from only_if(Fit.HOLDS, copies(timeline.limits[-1] for timeline in timelines(scope)))
    if not sources or current.stands_alone(figure):
        return
    if current.may_be_selection(figure):
        yield from only_if(Fit.ROUNDED, (selected_beside(figure, worked) for worked in current.worked))
    repeated = current.repeated_sources(figure)
    if not mention.is_aside and (mention.is_cued or repeated):
        yield from only_if(Fit.MISPRINT, copies(sources))
    if mention.is_aside or not mention.is_cued:
        doubt = "its words may be about another limit than the filing's"
        yield from only_if(Fit.HOLDS, copies((limit for one in timelines(scope) for limit in one.limits), doubt))
        yield from only_if(Fit.MISPRINT, copies(sources, doubt))
        yield Reading([next(copies(repeated or sources, doubt))])
        return
    claim = next(copies(repeated or sources))
    if figure in current.witnesses:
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
        subject = "the average excess ratio" if is_overall else "the excess ratio"
        doubt = "its words may be about another excess ratio" if is_aside or not meant else ""
        claims = {source: Claim(figure, expr(source), subject=subject, doubt=doubt) for source in possible}
        held_to = one_of([claims[source] for source in meant or possible])
        yield Choice([*only_if(Fit.HOLDS, claims.values()), *held_to.readings], nearest=True)
