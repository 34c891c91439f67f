"""Midpoints and times in the loss limit exhibits."""

from __future__ import annotations

from collections.abc import Iterator

from tieout.checks.anatomy.exhibits.timeline import Timeline, months_to_midpoint, origin_of, starting_months, timelines
from tieout.checks.anatomy.scope import Scope
from tieout.checks.rules.allowances import handicap_of
from tieout.checks.rules.claim import Choice, Claim, Reading, Rival, one_of
from tieout.checks.rules.rule import Offer, rule
from tieout.model import Kind
from tieout.recompute import years_between
from tieout.recompute.day_counts import in_days, in_twelfths, inside_year
from tieout.recompute.expression import expr


@rule("midpoint", on=timelines)
def midpoint(timeline: Timeline, scope: Scope) -> Iterator[Offer]:
    """A policy year's midpoint is the same time after its start on every row.

    For annual policies that is one year. A midpoint left behind when a row is rolled forward shifts the
    time, the trend factor and the limit after it.

    Example: policy year 2031, beginning 1/1, with midpoint 1/1/2031 where the other rows give 1/1/2032.
    """
    pairs = [(row, start, timeline.date(row)) for row, start in timeline.column(timeline.start)]
    if timeline.start == timeline.when or any(middle.kind is not Kind.DATE for _, _, middle in pairs):
        return
    usual = months_to_midpoint(timeline)
    months = starting_months(timeline, scope)
    for row, start, middle in pairs:
        if start.is_quantity:
            continue
        spans = [usual.get(start.kind, 12)]  # in months
        if start.kind is Kind.YEAR:
            spans += [12 + (month - 1) for month in months]
        claims = []
        for span in spans:
            claim = Claim(middle, expr(start) + span / 12, series=timeline)
            claim.subject = f"the midpoint of {timeline.name(row)}"
            if start.kind not in usual:
                claim.doubt = "too few rows show how long after its start a midpoint falls"
            elif start.kind is Kind.YEAR:
                claim.rivals = [
                    Rival(inside_year(int(start.number) + span // 12), "its year may begin in another month")
                ]
            claims.append(claim)
        yield one_of(claims)


@rule("time", on=timelines)
def time(timeline: Timeline, scope: Scope) -> Iterator[Offer]:
    """Times and trend periods follow from the dates, each month a twelfth of a year.

    The last row usually begins in another month than the rest, and is the one most often filled down by
    adding 1. Days over 365 or 365.25 are accepted where the column as a whole counts that way.

    Example: time 12.5000 at 7/1/2033, where 1/1/2021 is time 1.0000 and so gives 13.5000.
    """
    for column, sign in timeline.times.items():
        origin, from_zero = origin_of(timeline, column)
        anchor = origin.cells[column]
        assert anchor
        readings = []
        for count in (in_twelfths, in_days):
            claims = []
            for row, figure in timeline.column(column):
                if row is origin and not from_zero:
                    continue
                ends = (count(timeline.date(origin)), count(timeline.date(row)))[::sign]
                years = years_between(*ends) if from_zero else in_twelfths(anchor) + years_between(*ends)
                subject = f"the {'trend period' if from_zero else 'time'} at {timeline.date(row).text}"
                # Twelfths fill whatever places are printed, so zeros here are not padding.
                claim = Claim(figure, years, series=(timeline, column), subject=subject, precision=figure.decimals)
                claims.append(claim)
            readings.append(Reading(claims, handicap=handicap_of(count)))
        yield Choice(readings, exact=True)
