"""The ways in which a filer may have counted time, each as a printed date or time with its range."""

from __future__ import annotations

from collections.abc import Callable

from tieout.model import Figure
from tieout.recompute.expression import DAY_COUNT_REACH, Constant, Expr, Printed, exactly, expr
from tieout.recompute.ranges import Range

DayCount = Callable[[Figure], Expr]

_DAYS_A_YEAR = 365.25
_YEARS_END = 0.01  # in years: more than a date may be moved by the way that days are counted


def in_twelfths(figure: Figure, as_printed: bool = False) -> Expr:
    """A time that is a whole number of months lies between that twelfth and its printed rounding."""
    twelfth = round(figure.number * 12) / 12
    if figure.date or abs(twelfth - figure.number) > figure.unit / 2:
        return exactly(figure) if figure.date else expr(figure)
    low, high = sorted((twelfth, figure.number))
    return Printed(figure, Range(figure.number if as_printed else twelfth, low, high))


def in_printed_twelfths(figure: Figure) -> Expr:
    """The same, for a filer who worked on from the rounded time."""
    return in_twelfths(figure, as_printed=True)


def in_days(figure: Figure) -> Expr:
    if not figure.date:
        return expr(figure)
    return Printed(figure, Range.around(figure.date.toordinal() / _DAYS_A_YEAR, DAY_COUNT_REACH / 2))


def inside_year(year: int) -> Expr:
    """Any time in the year but its very ends, which the years beside it share."""
    return Constant(year + 0.5, 0.5 - _YEARS_END)


DAY_COUNTS = (in_twelfths, in_printed_twelfths, in_days)  # the strictest first
