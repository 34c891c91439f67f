"""The changes of unit that a printed formula may leave unsaid."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from tieout.checks.formulas.shorthand import with_changes_as_factors
from tieout.model import Figure, Kind
from tieout.recompute.expression import Expr, Operation

_SCALES = (100, 1000, 1_000_000)
_MONTHS, _DAYS = 12, 365.25  # to a year


def in_other_units(result: Figure, expressions: Sequence[Expr], scaled: bool) -> Iterator[list[Expr]]:
    """Each way to convert a whole column: a factor to its rate, years to months or days, per 100, thousands."""
    first = expressions[0]
    changes: list[Callable[[Expr], Expr]] = []
    if result.kind is Kind.PERCENT and isinstance(first, Operation) and first.operator in "/*^":
        changes.append(lambda factor: factor - 1)
    if any(figure.date for figure in first.figures()):
        changes += [lambda years: years * _MONTHS, lambda years: years * _DAYS]
    yield from ([change(expression) for expression in expressions] for change in changes)
    for scale in _SCALES if scaled else ():
        yield [expression * scale for expression in expressions]
        yield [expression / scale for expression in expressions]
    yield from map(list, zip(*map(with_changes_as_factors, expressions)))
