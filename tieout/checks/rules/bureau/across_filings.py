"""Ties between the excess loss exhibits of one filing, and between one year's and the next."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from tieout.checks.anatomy.exhibits.factor_study import FactorColumn, FactorStudy, factor_studies
from tieout.checks.anatomy.exhibits.hazard_table import HazardTable, group_order, hazard_tables
from tieout.checks.anatomy.exhibits.timeline import Timeline
from tieout.checks.anatomy.scope import Scope
from tieout.checks.anatomy.words import same_number
from tieout.checks.formulas.mentions import limit_mentions
from tieout.checks.rules.bureau.trend_statements import histories
from tieout.checks.rules.claim import Certainty, Choice, Claim, Reading, copy_of
from tieout.checks.rules.rule import Offer, rule
from tieout.model import Figure
from tieout.recompute import interpolate
from tieout.recompute.expression import exactly


def _limit_of(exhibit: HazardTable, scope: Scope) -> list[Figure]:
    """The limit its ratios are at: in its own heading or title, or else the limits that the words name most."""
    table = exhibit.table
    own = {figure for passage in (table.title, *table.headings) for figure in passage.figures}
    mentions = [mention.figure for mention in limit_mentions(scope)]
    counts = Counter(figure.value for figure in mentions)
    ranked = sorted(mentions, key=lambda figure: (figure not in own, -counts[figure.value]))
    return (
        list({figure.value: figure for figure in ranked[::-1]}.values())[::-1][:3]
        if not own & set(mentions)
        else ranked[:1]
    )


@rule("interpolated-ratio", on=hazard_tables)
def interpolated_ratios(exhibit: HazardTable, scope: Scope) -> Iterator[Offer]:
    """The hazard groups' excess ratios are the same filing's factor table's, interpolated at the filing's limit.

    If most of them differ, the two exhibits may be on different bases, and the tie is reported as not checked,
    unless they are last year's ratios unchanged.

    Example: 0.0710 at $1,500,000, where the table gives 0.0800 at $1,000,000 and 0.0600 at $2,000,000.
    """
    ratios, names = exhibit.column(exhibit.ratio), exhibit.names
    order = group_order(names, [ratio.number for ratio in ratios])
    studies = [study for other in scope.filing.scopes if scope.is_same_filing(other) for study in factor_studies(other)]
    families = [f for study in studies for f in study.families if len(f) == len(ratios) and f[0].role != "prior"]
    readings = []
    for limit in _limit_of(exhibit, scope) if families else ():
        for family in families:
            claims = []
            for at, column in zip(order, family):
                if min(f.value for f in column.cells) <= limit.value <= max(f.value for f in column.cells):
                    ratio = interpolate(exactly(limit), map(exactly, column.cells), column.cells.values())
                    subject = f"group {names[at]}'s excess ratio at {limit.text}"
                    claims.append(Claim(ratios[at], ratio, series=exhibit, subject=subject))
            readings.append(claims)
    last_years = [[f.value for f in h.column(h.ratio)] for other in scope.earlier for h in hazard_tables(other)]
    certainty = Certainty.CERTAIN if [ratio.value for ratio in ratios] in last_years else Certainty.LIKELY
    yield Choice(
        (Reading(claims, certainty, siblings="group") for claims in readings),
        unborne="the ratios are not the factor table's, interpolated; they may be on another basis",
    )


def _limits_by_date(history: Timeline) -> dict[object, Figure]:
    return {history.date(row, history.start).value: limit for row, limit in history.column(history.limit)}


@rule("history", on=histories)
def history(timeline: Timeline, scope: Scope) -> Iterator[Offer]:
    """The rows that two limit histories share agree, in one filing or from one year's filing to the next.

    If most shared rows differ, the history has been restated on another basis, and nothing is claimed. The
    earlier filing's last row may have been provisional, so a change in it is not accused.

    Example: 912,400 for 7/1/2024, where last year's filing shows 921,400 and the other nine rows agree.
    """
    own = histories(scope)
    sources = own[: own.index(timeline)] + [other for earlier in scope.earlier for other in histories(earlier)]
    limits = _limits_by_date(timeline)
    for source in sources:
        theirs = _limits_by_date(source)
        shared = [date for date in limits if date in theirs]
        claims = [copy_of(limits[date], theirs[date], subject=scope.filing.describe(limits[date])) for date in shared]
        if source not in own and shared and shared[-1] == list(theirs)[-1]:
            claims[-1].doubt = "the earlier filing's figure may have been provisional"
        yield Reading(claims, Certainty.LIKELY)
        if any(same_number(limits[date], theirs[date]) for date in shared):
            limits = {date: limit for date, limit in limits.items() if date not in theirs}


def _final_columns(study: FactorStudy, role: str) -> list[FactorColumn]:
    """A study's proposed factors, or the prior ones that it compares them with."""
    compared = [column for column in study.columns if column.role == role]
    used = {column.source for column in study.columns}
    return compared or [c for c in study.columns if role == "new" and c not in used and c.falls and not c.change]


@rule("prior-column", on=factor_studies)
def prior_column(study: FactorStudy, scope: Scope) -> Iterator[Offer]:
    """This year's prior factors are last year's proposed factors.

    If most differ, the approved factors may not be the proposed ones, and the tie is reported as not checked,
    unless they are last year's prior factors left in place.

    Example: 0.312 as last year's factor, where last year's filing proposed 0.321.
    """
    prior = _final_columns(study, "prior")
    last_year = [s for s in scope.earlier if factor_studies(s)][:1]
    for other in (found for earlier in last_year for found in factor_studies(earlier)):

        def tied(columns: list[FactorColumn]) -> list[Claim]:
            pairs = [(a, b) for a, b in zip(prior, columns) if len(columns) == len(prior)]
            return [
                Claim(
                    figure,
                    exactly(source),
                    series=study,
                    subject=f"the prior factor for {study.name(a)} at {limit.text}",
                )
                for a, b in pairs
                for limit, figure in a.cells.items()
                if (source := b.at(limit))
            ]

        claims, stale = tied(_final_columns(other, "new")), tied(_final_columns(other, "prior"))
        left_in_place = stale and all(same_number(claim.figure, claim.inputs[0]) for claim in stale)
        for claim in claims if left_in_place else ():
            claim.cause = "the prior factors are carried over from last year's prior column"
        yield Choice(
            [Reading(claims, Certainty.CERTAIN if left_in_place else Certainty.LIKELY, siblings="factor")],
            unborne="the prior factors are not the earlier filing's proposed ones; others may have been approved",
        )
