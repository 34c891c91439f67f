"""Loss development: age-to-age factors, their averages, and cumulative factors."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from tieout.checks.anatomy.exhibits.triangle import Ages, Triangle, triangles
from tieout.checks.anatomy.outline import marked
from tieout.checks.anatomy.prose import latest_count
from tieout.checks.anatomy.scope import Scope, plain_words
from tieout.checks.rules.claim import Claim, Stance, best_reading, share_holding
from tieout.checks.rules.rule import rule
from tieout.model import Basis, Gap, Row
from tieout.recompute import total
from tieout.recompute.expression import Expr, expr, function

_CUMULATIVE = re.compile(r"cumul|\bcdfs?\b|to.?ult|\batu\b", re.I)
_SELECTED = re.compile(r"select|\bsel\b", re.I)
_AVERAGE = re.compile(r"aver|\bavg|mean|geom|weighted|wtd|all.y|latest|last|\bmid|\d of \d|\d.?(?:year|yr)", re.I)
_TRIMMED = re.compile(
    r"hi(?:gh)?\w*\W*(?:and |& )?lo|\bmid(?:dle)?\b|excl|\bx-?h/?l|ex\.? h/?l"
    r"|medial|max\W*min|\d of (?:last |latest )?\d",
    re.I,
)
_SIMPLE, _WEIGHTED, _GEOMETRIC, _MEDIAL = (
    "average",
    "weighted average",
    "geometric average",
    "average excluding high and low",
)
_MOST = 0.7


class _Method(NamedTuple):
    name: str
    latest: int | None
    with_zeros: bool = True  # years whose earlier losses are zero still count in a weighted average


@rule("age-to-age", on=triangles)
def age_to_age(triangle: Triangle, scope: Scope) -> Iterator[Claim]:
    """An age-to-age factor is a year's losses at one age over its losses at the age before.

    Example: 1.250 where losses grow from 8,000 to 9,600, which gives 1.200.
    """
    return (claim for claim in triangle.claims if claim.figure not in scope.filing.derived)


def _named_methods(row: Row) -> list[_Method]:
    label = mark[1] if (mark := marked(row.label)) and row.label.text[0] == "(" else row.label
    counts, spelt = re.findall(r"\b\d\d?\b", label.text), latest_count(label)
    latest = int(counts[-1]) if counts else spelt[0] if spelt else None
    names = [_SIMPLE, _WEIGHTED]
    if _TRIMMED.search(label.text):
        names = [_MEDIAL]
    elif re.search(r"geom", label.text, re.I):
        names = [_GEOMETRIC]
    elif re.search(r"weight|wtd|volume|\bvol\b|dollar", label.text, re.I):
        names = [_WEIGHTED]
    elif re.search(r"straight|simple|arithmetic", label.text, re.I):
        names = [_SIMPLE]
    return [_Method(name, latest, zeros) for name in names for zeros in (True, False)[: 1 + (name == _WEIGHTED)]]


def _average(triangle: Triangle, age: int, method: _Method) -> tuple[Expr, bool] | None:
    """The average at one age, and whether there are as many points as it calls for."""
    latest = slice(-method.latest if method.latest else None, None)
    if method.name == _WEIGHTED:
        pairs = [pair for pair in triangle.loss_pairs(age) if method.with_zeros or pair[0].value][latest]
        if not any(before.value for before, _ in pairs):
            return None
        return total(after for _, after in pairs) / total(before for before, _ in pairs), len(pairs) >= (
            method.latest or 1
        )
    factors = [ages[age] for ages in triangle.factors.years.values() if age in ages][latest]
    name = _SIMPLE if method.name == _MEDIAL and len(factors) < 3 else method.name
    return (function(name, factors), len(factors) >= (method.latest or 2) and name == method.name) if factors else None


def _averages(triangle: Triangle, row: Row, ages: Ages, method: _Method) -> list[Claim]:
    found = [(figure, *mean) for age, figure in ages.items() if (mean := _average(triangle, age, method))]
    return [
        Claim(figure, mean, Basis.PRINTED, Stance.DERIVES if full else Stance.TENTATIVE, series=row)
        for figure, mean, full in found
    ]


def _supported(claims: list[Claim]) -> bool:
    """Late ages are 1.000 by any method, so they do not count as support."""
    moving = [claim for claim in claims if claim.stance is Stance.DERIVES and claim.figure.value != 1]
    return share_holding(moving or claims) >= (_MOST if len(moving) != 3 else 0.6)


@rule("development-average", on=triangles)
def development_averages(triangle: Triangle, scope: Scope) -> Iterator[Claim | Gap]:
    """A row of averages is the kind its label names: simple, weighted, geometric, latest n, or without high and low.

    Selected rows are judgement, and are inputs. A row that is another kind of average throughout is one
    warning about its label.

    Example: 1.180 as the "3-year average" of 1.100, 1.200 and 1.150.
    """
    for row, ages in triangle.factors.summaries:
        label = row.label.text
        if not _AVERAGE.search(label) or _SELECTED.search(label) or _CUMULATIVE.search(label) or not ages:
            continue
        named = _named_methods(row)
        claims = best_reading(_averages(triangle, row, ages, method) for method in named)
        if _supported(claims):
            yield from claims
            continue
        methods = [_Method(*way) for way in product((_SIMPLE, _WEIGHTED, _MEDIAL), (named[0].latest, None, 3, 4, 5))]
        other = next(
            (m for m in methods if len(found := _averages(triangle, row, ages, m)) > 3 and all(c.holds for c in found)),
            None,
        )
        wrong = next((claim for claim in claims if not claim.holds), None)
        if other and wrong:
            yield from _averages(triangle, row, ages, other)
            kind = other.name.replace("weighted", "volume-weighted")
            kind += f" of the latest {other.latest}" if other.latest else ""
            wrong.stance, wrong.series = Stance.DESCRIBES, (scope, label)
            wrong.says = f'"{plain_words(label)}" does not describe its row: that gives {{computed}}, not {{stated}}'
            wrong.cause = f"the row is the {kind} at every age"
            yield wrong
        else:
            figures = tuple(ages.values())
            yield Gap(
                f'"{label}" was not checked: no usual average of the printed figures gives it',
                figures[0].place,
                figures,
            )


@rule("cumulative-factor", on=triangles)
def cumulative_factors(triangle: Triangle, scope: Scope) -> Iterator[Claim]:
    """A cumulative factor is the selected factor at its age times the cumulative factor at the next.

    Example: 1.320 for a selected factor of 1.200 before a cumulative factor of 1.150, which give 1.380.
    """
    summaries = triangle.factors.summaries
    tails = [ages for row, ages in summaries if "tail" in row.label.text.lower() and len(ages) == 1]
    for at, (row, ages) in enumerate(summaries):
        if not _CUMULATIVE.search(row.label.text):
            continue
        readings = []
        for _, selected in sorted(summaries[:at], key=lambda pair: bool(_SELECTED.search(pair[0].label.text)))[::-1]:
            claims = []
            for age, figure in ages.items():
                onward = (
                    ages.get(age + 1) or selected.get(age + 1) or next((f for t in tails for f in t.values()), None)
                )
                if age in selected:
                    stance = Stance.DERIVES if age + 1 in ages else Stance.TENTATIVE
                    product_ = expr(selected[age]) * onward if onward else expr(selected[age])
                    claims.append(Claim(figure, product_, stance=stance, series=row))
            readings.append(claims)
        best = best_reading(readings)
        # One wrong factor breaks two steps.
        if sum(not claim.holds for claim in best) <= min(2, len(best) - 2) or share_holding(best) >= 0.85:
            yield from best
