"""How a figure resembles a value in print, for telling which of several sources its writer meant."""

from __future__ import annotations

from tieout.checks.judge.judged import Judged
from tieout.checks.rules.claim import Fit, Reading

_ROUNDED = 0.05  # a figure in round thousands, this near a value, is that value rounded off


def fits(one: Judged, fit: Fit) -> bool:
    figure, value = one.claim.figure, one.plain.value
    if fit is Fit.HOLDS:
        return one.holds
    if fit is Fit.ROUNDED:
        return figure.text.endswith("000") and abs(value - figure.number) < _ROUNDED * abs(figure.number)
    own, other = figure.show(figure.number), figure.show(value)
    unlike = [(a, b) for a, b in zip(own, other) if a != b]
    is_transposed = len(unlike) == 2 and unlike[0] == unlike[1][::-1]
    return len(own) == len(other) and (len(unlike) == 1 or is_transposed)


def digits_in_common(reading: Reading) -> int:
    """Between its figures and their computed values. A value of another length comes after any of the same."""
    count = 0
    for claim in reading.claims:
        figure = claim.figure
        own, other = figure.show(figure.number), figure.show(claim.expression.evaluate().value)
        count += sum(a == b for a, b in zip(own, other)) - abs(len(own) - len(other)) * len(own)
    return count
