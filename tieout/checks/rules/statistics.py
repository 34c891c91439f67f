"""The readings of a row or column of averages, medians, extremes or standard deviations."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from tieout.checks.anatomy.line import Line, Nature, View, nature_at
from tieout.checks.anatomy.statistic import Statistic, says_nothing_else
from tieout.checks.anatomy.vocabulary import has, without
from tieout.checks.rules.allowances import between
from tieout.checks.rules.claim import Certainty, Choice, Claim, Reading, Rival, Variant
from tieout.model import Basis, Figure
from tieout.recompute import (
    average,
    geometric_average,
    median,
    standard_deviation,
    trimmed_average,
    weighted_average,
)
from tieout.recompute.expression import Expr, function

UNPRINTED_WEIGHTS = "it may be an average whose weights are not printed"


def certainty_of(line: Line) -> Certainty:
    """A word that is not understood may change which statistic is meant."""
    understood = says_nothing_else(without(line.label, "nature"))
    return Certainty.LIKELY if understood else Certainty.GUESS


def worked_out(statistic: Statistic, values: Sequence[Figure | Expr]) -> list[Expr]:
    """Each way to work an unweighted statistic from the values in its window."""
    if len(values) <= statistic.highs + statistic.lows:
        return []
    match statistic.kind:
        case "average" | "simple" if statistic.highs + statistic.lows:
            return [trimmed_average(values, statistic.highs, statistic.lows)]
        case "average" | "simple":
            return [average(values)]
        case "geometric":
            return [geometric_average(values)]
        case "median":
            return [median(values)]
        case "minimum" | "maximum":
            return [function(statistic.kind[:3], values)]
        case "standard deviation" if len(values) > 1:
            return [standard_deviation(values), standard_deviation(values, sample=False)]
    return []


def stale_windows(statistic: Statistic, points: Sequence[tuple[float | None, Figure]]) -> Iterator[Variant]:
    """What a formula gives that was not moved down when a row was added."""
    for mean in worked_out(statistic, statistic.window(points[:-1])):
        yield f"stops a row early, leaving out {points[-1][1].text}", mean


def weightings(lines: list[Line], field: Line, view: View) -> list[list[Figure]]:
    """For each other field that could weigh this one, its figures on these lines."""
    found = []
    for other in view.values:
        weights = [cell for line in lines if (cell := line.at(other)) and cell.number >= 0]
        if other is not field and len(weights) == len(lines) and any(weight.value for weight in weights):
            amounts = nature_at(lines[0], other) in (Nature.AMOUNT, Nature.COUNT, Nature.UNSAID)
            shares = abs(sum(weight.number for weight in weights) - 1) <= sum(weight.unit for weight in weights) / 2
            found += [weights] * (amounts or shares or has(other.label, "relation.share"))
    return found


def statistic_readings(line: Line, statistic: Statistic, fields: list[Line], view: View) -> Iterator[Choice]:
    items = view.items_of(line)
    dated = sorted((item for item in items if item.period is not None), key=lambda item: item.period or 0)
    items = dated if len(dated) > 1 else items
    readings: list[list[Claim]] = [[], []]  # a standard deviation is of a sample, or of a population
    for field in fields:
        figure = line.at(field)
        points = [(item.period, item) for item in items if item.at(field)]
        window = statistic.window(points)
        values = [cell for item in window if (cell := item.at(field))]
        if not figure or len(values) < max(2, statistic.latest or 0):
            continue
        weighable = statistic.kind in ("average", "weighted") and not statistic.highs + statistic.lows
        is_ratio = statistic.kind == "weighted" or nature_at(window[0], field) is not Nature.AMOUNT
        means = [weighted_average(values, w) for w in weightings(window, field, view) if weighable and is_ratio]
        numbers = [value.number for value in values]
        unprinted = [Rival(between(min(numbers), max(numbers)), UNPRINTED_WEIGHTS)]
        if statistic.kind == "weighted":
            claims = [Claim(figure, mean, Basis.PRINTED, rivals=unprinted * (len(means) > 1)) for mean in means]
            yield Choice(Reading([claim], Certainty.LIKELY, kin=view, tried=len(claims)) for claim in claims)
        cells = [(when, cell) for when, item in points if (cell := item.at(field))]
        for claims, expression in zip(readings, worked_out(statistic, values)):
            claim = Claim(figure, expression, Basis.PRINTED, alternatives=means)
            claim.mistakes = lambda cells=cells: stale_windows(statistic, cells)
            if any(field.index in item.unread for item in items):
                claim.doubt = "one of the figures that it covers is withheld, or could not be read"
            claims.append(claim)
    siblings = "row" if view.is_across else "column"
    yield Choice(Reading(claims, certainty_of(line), kin=view, siblings=siblings) for claims in readings)
