"""Limits, ratios and changes in the loss limit exhibits, and the constants in their headings."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

from tieout.checks.anatomy.exhibits.timeline import Timeline, bases_in_headings, origin_of, printed_base, timelines
from tieout.checks.anatomy.scope import Scope
from tieout.checks.rules.allowances import handicap_of
from tieout.checks.rules.claim import Certainty, Choice, Claim, Reading, Stance, copy_of
from tieout.checks.rules.rule import Offer, rule
from tieout.model import Basis, Figure, Row
from tieout.recompute import annualised_change, loss_limit, percentage_change, ratio_to_base
from tieout.recompute.day_counts import DAY_COUNTS, DayCount
from tieout.recompute.expression import Constant, Expr, expr


def _steps(timeline: Timeline, at: int, result: int, source: int) -> tuple[Expr, ...]:
    """The figure from each neighbour's, in the proportion that another column moves."""
    own = timeline.rows[at].cells[source]
    near = [row.cells for row in timeline.rows[max(at - 1, 0) : at + 2] if row is not timeline.rows[at]]
    return tuple(expr(a) * own / b for cells in near if own and (a := cells[result]) and (b := cells[source]))


@rule("loss-limit", on=timelines)
def loss_limits(timeline: Timeline, scope: Scope) -> Iterator[Offer]:
    """Each policy year's loss limit is the base limit times that year's factor.

    Example: 1,312,500 for a factor of 1.320000 on a base of 1,000,000.
    """
    implied, base = timeline.base_limit(), printed_base(timeline, scope)
    if not timeline.trended or timeline.index is None or not implied:
        return
    claims = [
        Claim(
            limit,
            loss_limit(base or Constant(round(implied), 1 + implied * factor.unit), factor),
            Basis.KNOWN if base else Basis.INFERRED,
            shared=base,
            steps=_steps(timeline, at, timeline.limit, timeline.index),
            subject=f"the loss limit for {timeline.name(row)}",
        )
        for at, row in enumerate(timeline.rows)
        if (limit := row.cells[timeline.limit]) and (factor := row.cells[timeline.index]) and limit is not base
    ]
    yield Reading(claims)


@rule("ratio-to-base", on=timelines)
def ratios(timeline: Timeline, scope: Scope) -> Iterator[Offer]:
    """A ratio column is each row's limit, or trend factor, over the base row's.

    Example: 1.2500 for a limit of 1,520,000 on a base of 1,200,000.
    """
    source = timeline.factor if timeline.trended else timeline.limit
    base_row = timeline.base_row()
    if timeline.ratio is None or source is None:
        return
    base = (base_row and base_row.cells[source]) if timeline.trended else printed_base(timeline, scope)
    claims = []
    for at, row in enumerate(timeline.rows):
        ratio, value = row.cells[timeline.ratio], row.cells[source]
        if ratio and value and base:
            steps = _steps(timeline, at, timeline.ratio, source) if timeline.trended else ()
            subject = f"the ratio to base for {timeline.name(row)}"
            claims.append(Claim(ratio, ratio_to_base(value, base), steps=steps, subject=subject))
    yield Reading(claims)


@rule("annual-change", on=timelines)
def annual_changes(timeline: Timeline, scope: Scope) -> Iterator[Offer]:
    """An annual change is the growth in the limit, from the base or from the row before, per year.

    Example: 1.1000 for a limit that has grown from 1,000,000 to 1,100,000 in two years, which gives 1.0488.
    """
    for column in timeline.others:
        ways = product(DAY_COUNTS, ("base", "annualised", "plain"), (True, False))
        readings = (
            Reading(_changes(timeline, column, way, as_factor, count), Certainty.LIKELY, handicap=handicap_of(count))
            for count, way, as_factor in ways
        )
        yield Choice(readings, exact=True)


def _changes(timeline: Timeline, column: int, way: str, as_factor: bool, count: DayCount) -> list[Claim]:
    clock = next((index for index, sign in timeline.times.items() if sign > 0), timeline.when)
    claims = []
    for above, row in zip([None, *timeline.rows], timeline.rows):
        start: Row | None = (timeline.base_row() or timeline.rows[0]) if way == "base" else above
        if start is None or start is row:
            continue
        change, first, last = row.cells[column], start.cells[timeline.limit], row.cells[timeline.limit]
        timed = clock if start.cells[clock] and row.cells[clock] else timeline.when
        then, now = start.cells[timed], row.cells[timed]
        if change and first and last and then and now:
            years = count(now) - count(then)
            rate = percentage_change(last, first) if way == "plain" else annualised_change(first, last, years)
            subject = f"the annual change to {timeline.name(row)}"
            factor = rate.left  # the rate is this, less one
            claims.append(Claim(change, factor if as_factor else rate, series=(timeline, column), subject=subject))
    return claims


@rule("heading-constant", on=timelines)
def heading_constants(timeline: Timeline, scope: Scope) -> Iterator[Offer]:
    """A base limit, time or date named in a column's heading is the one that the rows use.

    Headings are easily left as they were last year. The rows are sound, so this is a warning.

    Example: "Ratio to t = 18.5000" over ratios that come to 1 at t = 19.5000.
    """
    row = timeline.base_row()
    origins = (origin_of(timeline, column) for column in timeline.times)
    zero = next((origin.row for origin in origins if origin.is_zero), None)
    used = {
        "date": zero and timeline.date(zero),
        "time": row.cells[next(iter(timeline.times))] if row and timeline.times else None,
        "limit": printed_base(timeline, scope),
    }
    for what, figure in bases_in_headings(timeline):
        if (source := used[what]) and source is not figure:
            claim = copy_of(figure, source, Stance.DESCRIBES, f"the base {what} in the heading")
            claim.says = f"the heading names {{stated}} as the base {what}, but the rows use {{computed}}"
            yield Reading([claim])


@rule("selection", on=timelines)
def selection(timeline: Timeline, scope: Scope) -> Iterator[Offer]:
    """A selected limit is shown beside the indicated one.

    A selection is judgement, so this is only ever a notice.

    Example: 1,250,000 (Selected) under an indicated limit of 1,247,312.
    """
    indicated = timeline.rows[-1].cells[timeline.limit]
    if timeline.selected and indicated:
        yield Reading([selected_beside(timeline.selected, indicated)])


def selected_beside(selected: Figure, indicated: Figure) -> Claim:
    claim = copy_of(selected, indicated, Stance.SELECTS, "the selected loss limit")
    claim.says = "{stated} is selected where {computed} is indicated"
    return claim
