"""Ties between the excess loss exhibits of one filing, and between one year's and the next."""

from __future__ import annotations

from collections.abc import Iterator

from tieout.checks.anatomy.exhibits.factor_study import (
    FactorStudy,
    factor_studies,
    is_carried_over,
    paired_cells,
)
from tieout.checks.anatomy.exhibits.hazard_table import HazardTable, group_order, has_last_years_ratios, hazard_tables
from tieout.checks.anatomy.exhibits.timeline import Timeline, are_on_one_basis, histories
from tieout.checks.anatomy.scope import Scope
from tieout.checks.formulas.stated_limits import limits_of
from tieout.checks.rules.claim import Certainty, Choice, Claim, Reading, copy_of
from tieout.checks.rules.rule import Offer, rule
from tieout.recompute import interpolate
from tieout.recompute.expression import exactly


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
    for limit in limits_of(exhibit, scope) if families else ():
        for family in families:
            claims = []
            for at, column in zip(order, family):
                if min(f.value for f in column.cells) <= limit.value <= max(f.value for f in column.cells):
                    ratio = interpolate(exactly(limit), map(exactly, column.cells), column.cells.values())
                    subject = f"group {names[at]}'s excess ratio at {limit.text}"
                    claims.append(Claim(ratios[at], ratio, series=exhibit, subject=subject))
            readings.append(claims)
    certainty = Certainty.CERTAIN if has_last_years_ratios(exhibit, scope) else Certainty.LIKELY
    yield Choice(
        (Reading(claims, certainty, siblings="group") for claims in readings),
        unborne="the ratios are not the factor table's, interpolated; they may be on another basis",
    )


@rule("history", on=histories)
def history(timeline: Timeline, scope: Scope) -> Iterator[Offer]:
    """The rows that two limit histories share agree, in one filing or from one year's filing to the next.

    If most shared rows differ, the history has been restated on another basis, and nothing is claimed. The
    earlier filing's last row may have been provisional, so a change in it is not accused.

    Example: 912,400 for 7/1/2024, where last year's filing shows 921,400 and the other nine rows agree.
    """
    own = histories(scope)
    sources = own[: own.index(timeline)] + [other for earlier in scope.earlier for other in histories(earlier)]
    limits = timeline.limits_by_date()
    for source in sources:
        theirs = source.limits_by_date()
        shared = [date for date in limits if date in theirs]
        claims = [copy_of(limits[date], theirs[date], subject=scope.filing.describe(limits[date])) for date in shared]
        if source not in own and shared and shared[-1] == list(theirs)[-1]:
            claims[-1].doubt = "the earlier filing's figure may have been provisional"
        yield Reading(claims, Certainty.LIKELY)
        if are_on_one_basis(limits, theirs):  # these dates need no second source
            limits = {date: limit for date, limit in limits.items() if date not in theirs}


@rule("prior-column", on=factor_studies)
def prior_column(study: FactorStudy, scope: Scope) -> Iterator[Offer]:
    """This year's prior factors are last year's proposed factors.

    If most differ, the approved factors may not be the proposed ones, and the tie is reported as not checked,
    unless they are last year's prior factors left in place.

    Example: 0.312 as last year's factor, where last year's filing proposed 0.321.
    """
    prior = study.final_columns("prior")
    last_years = next(filter(None, map(factor_studies, scope.earlier)), [])
    for other in last_years:
        left_in_place = is_carried_over(study, other)
        cause = "the prior factors are carried over from last year's prior column" if left_in_place else None
        claims = []
        for column, limit, source in paired_cells(prior, other.final_columns("new")):
            subject = f"the prior factor for {study.name(column)} at {limit.text}"
            claims.append(Claim(column.cells[limit], exactly(source), series=study, subject=subject, cause=cause))
        yield Choice(
            [Reading(claims, Certainty.CERTAIN if left_in_place else Certainty.LIKELY, siblings="factor")],
            unborne="the prior factors are not the earlier filing's proposed ones; others may have been approved",
        )
