"""What a reviewer would plot from the exhibits that were recognised."""

from __future__ import annotations

import math
from collections.abc import Iterator
from statistics import fmean

from tieout.checks.anatomy.exhibits.factor_study import factor_studies
from tieout.checks.anatomy.exhibits.timeline import Timeline, histories, rate_of
from tieout.checks.anatomy.scope import Scope
from tieout.checks.formulas.trend_statements import trend_statements
from tieout.model import Chart, Curve
from tieout.recompute import fitted_trend, trend_factor

_FEWEST_POINTS = 3  # any two lie on a curve


def charts(scope: Scope) -> Iterator[Chart]:
    for history in histories(scope):
        yield from _history(history, scope)
    for study in factor_studies(scope):
        for family in [family for family in study.families if family[0].role != "prior"][:1]:
            curves = [Curve(study.name(c), tuple((at.number, f.number) for at, f in c.cells.items())) for c in family]
            yield Chart("Excess ratio by limit", study.place, "Limit", "Excess ratio", tuple(curves), log_x=True)


def _history(history: Timeline, scope: Scope) -> Iterator[Chart]:
    points = tuple((history.date(row).number, f.number) for row, f in history.column(history.limit) if f.number > 0)
    times = [time for time, _ in points]
    if len(set(times)) < _FEWEST_POINTS:
        return

    def curve(name: str, rate: float, time: float, limit: float) -> Curve:
        return Curve(name, tuple((at, limit * trend_factor(rate, at - time)) for at in times))

    fitted = fitted_trend(*zip(*points))
    centre = math.exp(fmean(math.log(limit) for _, limit in points))
    curves = [
        Curve("Limits", points, joined=False),
        curve(f"Fitted trend, {fitted:.2%}", fitted, fmean(times), centre),
    ]
    if stated := next((s.figure for s in trend_statements(scope) if s.sentence.above is history.table), None):
        rate = rate_of(stated.number)
        curves.append(curve(f"Stated trend, {rate:.2%}, from the first limit", rate, *points[0]))
    yield Chart("Limit history", history.place, "Year", "Loss limit", tuple(curves))
