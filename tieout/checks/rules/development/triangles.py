"""Loss development: age-to-age factors and their averages."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product

from tieout.checks.anatomy.exhibits.triangle import Ages, Link, Triangle, averaged_triangles, triangles
from tieout.checks.anatomy.notes import footnote_says
from tieout.checks.anatomy.scope import Scope
from tieout.checks.anatomy.statistic import Statistic, statistic_of
from tieout.checks.anatomy.vocabulary import has
from tieout.checks.rules.claim import Choice, Claim, Reading, Rival, Variant
from tieout.checks.rules.rule import rule
from tieout.checks.rules.statistics import certainty_of, stale_windows, worked_out
from tieout.model import Basis
from tieout.recompute import total
from tieout.recompute.expression import Expr, expr

_USUAL_AVERAGES = [
    Statistic(kind, latest, highs=dropped, lows=dropped)
    for kind, dropped in (("simple", 0), ("weighted", 0), ("simple", 1))
    for latest in (None, 3, 4, 5)
]


@rule("age-to-age", on=triangles)
def age_to_age(triangle: Triangle, scope: Scope) -> Iterator[Reading]:
    """An age-to-age factor is a year's losses at one age over its losses at the age before.

    Example: 1.250 where losses grow from 8,000 to 9,600, which gives 1.200.
    """
    links = [link for link in triangle.printed_links if link.factor not in scope.filing.derived]
    claims = [Claim(link.factor, expr(link.after) / link.before) for link in links if link.factor]
    yield Reading(claims, siblings="factor")


@rule("development-average", on=averaged_triangles)
def development_averages(triangle: Triangle, scope: Scope) -> Iterator[Choice]:
    """A row of averages is the kind its label names: simple, weighted, geometric, latest n, or without high and low.

    A heading above the label counts as part of it, and factors that are struck out or starred as excluded are left
    out. Selected rows are judgement, and are inputs. A row that is another kind of average throughout is one
    warning about its label.

    Example: 1.180 as the "3-year average" of 1.100, 1.200 and 1.150.
    """
    for line, ages in triangle.factors.summaries:
        label = line.label
        named = statistic_of(label, line.heading)
        if not named or named.kind == "other" or has(label, "role.selection") or has(label, "development.cumulative"):
            continue
        kinds = ("simple", "weighted") if named.kind == "average" and not named.highs + named.lows else (named.kind,)
        ways = product(kinds, (False, True))
        readings = (_averages(triangle, ages, replace(named, kind=kind), sparse, scope) for kind, sparse in ways)
        says = f'"{label}" does not describe its row: that gives {{computed}}, not {{stated}}'
        yield Choice(
            (Reading(claims, certainty_of(line), kin=(label, named), siblings="age") for claims in readings),
            rivals=(
                Reading(_averages(triangle, ages, other, False, scope), remark=f"the row is the {other} at every age")
                for other in _USUAL_AVERAGES
            ),
            misnamed=says,
            unborne=f'"{label}" was not checked: no usual average of the printed figures gives it',
        )


def _averages(triangle: Triangle, ages: Ages, statistic: Statistic, sparse: bool, scope: Scope) -> list[Claim]:
    """`sparse` leaves out the years whose factors are blank or marked as excluded."""
    claims = []
    for age, figure in ages.items():
        if statistic.kind == "weighted":
            links = [link for link in triangle.links(age) if not sparse or _counts(link, scope)]
            count, means = len(links), _volume_weighted(statistic, links)
            mistakes = partial(_stale_volumes, statistic, links)
        else:
            points = triangle.factors.at(age)
            if sparse:
                points = [point for point in points if not footnote_says(point[1], "note.left_out", scope)]
            window = statistic.window(points)
            count, means = len(points), worked_out(statistic, window)
            if statistic.may_drop_none(len(window)):
                means += worked_out(replace(statistic, highs=0, lows=0), window)
            mistakes = partial(stale_windows, statistic, points)
        for mean in means[:1]:
            claim = Claim(figure, mean, Basis.PRINTED, mistakes=mistakes, alternatives=means[1:])
            claim.rivals = _other_windows(triangle, age, statistic)
            if count < max(2, statistic.latest or 0, statistic.highs + statistic.lows + 1):
                claim.doubt = "there are fewer factors at this age than its label calls for"
            claims.append(claim)
    return claims


def _other_windows(triangle: Triangle, age: int, statistic: Statistic) -> Iterator[Rival]:
    """Spreadsheets often keep a formula's window as it was at the one age where the triangle has grown."""
    points = triangle.factors.at(age)
    for latest in (None, statistic.latest + 1, statistic.latest - 1) if statistic.latest else ():
        for mean in worked_out(statistic, replace(statistic, latest=latest).window(points)):
            yield Rival(mean, "it is the same kind of average over another window")


def _counts(link: Link, scope: Scope) -> bool:
    return bool(link.factor and link.before.value and not footnote_says(link.factor, "note.left_out", scope))


def _volume_weighted(statistic: Statistic, links: list[Link]) -> list[Expr]:
    kept = statistic.window([(link.year, link) for link in links])
    if len(kept) > statistic.highs + statistic.lows > 0 and all(link.before.value for link in kept):
        ranked = sorted(kept, key=lambda link: link.after.number / link.before.number)
        kept = ranked[statistic.lows : len(ranked) - statistic.highs]
    if not any(link.before.value for link in kept):
        return []
    return [total([link.after for link in kept]) / total([link.before for link in kept])]


def _stale_volumes(statistic: Statistic, links: list[Link]) -> Iterator[Variant]:
    for mean in _volume_weighted(statistic, links[:-1]):
        yield f"stops a row early, leaving out {links[-1].after.text}", mean
