"""A number as printed, and where it stands."""

from __future__ import annotations

import calendar
import datetime
import math
import re
from decimal import Decimal
from enum import StrEnum
from functools import cache, lru_cache
from typing import Any, Final, NamedTuple

_NOT_DIGITS = re.compile(r"\D+")

Box = tuple[float, float, float, float]
"""Left, top, right and bottom in points, on the page turned so that its text is upright."""


class Kind(StrEnum):
    NUMBER = "number"
    PERCENT = "percent"
    YEAR = "year"
    DATE = "date"
    RESIDUE = "residue"  # #DIV/0! and its like, printed where a number should be


QUANTITIES = (Kind.NUMBER, Kind.PERCENT)


class Source(StrEnum):
    """Where a page's characters came from, which decides how far they are trusted."""

    TEXT = "text"
    OCR = "ocr"
    OCR_LAYER = "ocr layer"


def time_in_years(day: datetime.date) -> float:
    """A date on a scale of years whose months are exact twelfths. A month's last day is its end."""
    length = calendar.monthrange(day.year, day.month)[1]
    into_month = 1.0 if day.day == length else (day.day - 1) / 30
    return day.year + (day.month - 1 + into_month) / 12


@lru_cache(maxsize=1 << 14)
def _digits(text: str) -> str:
    return _NOT_DIGITS.sub("", text).lstrip("0")


@cache
def _unit(decimals: int) -> float:
    """Cached, so that figures share it."""
    return 10.0**-decimals


class Place(NamedTuple):
    file: str
    page: int | None = None
    line: int | None = None
    box: Box | None = None
    cell: str | None = None  # of a workbook; in a Word document, the paragraph or the table's row
    context: str = ""  # the whole printed line
    offset: int = 0  # into `context`
    width: int = 0

    def __reduce__(self) -> tuple[object, ...]:
        return tuple.__new__, (Place, tuple(self))  # twice as fast as a named tuple's own, both ways

    def __str__(self) -> str:
        if self.line and not self.cell:
            return f"{self.file}:{self.line}:{self.offset + 1}"
        return f"{self.file}: {self.within}" if self.page or self.cell else self.file

    @property
    def position(self) -> tuple[int, int, int]:
        """For sorting in reading order."""
        row = self.line or (round(self.box[3] / 3) if self.box else int(re.sub(r".*\D", "", self.cell or "") or 0))
        return self.page or 0, row, self.offset

    @property
    def within(self) -> str:
        """The place inside its file: a cell, a line or a page."""
        return self.cell or (f"line {self.line}" if self.line else f"page {self.page or 1}")


class Figure:
    """A number as printed. Two figures are the same only if they are the same piece of print.

    A percentage's value is a fraction. A date's value is its time in years, in exact twelfths. It is not to be
    changed; it is a plain class only because a long filing makes them by the hundred thousand.
    """

    __slots__ = (
        "confidence",
        "date",
        "decimals",
        "is_quantity",
        "kind",
        "number",
        "place",
        "precision",
        "term",
        "text",
        "unit",
        "value",
    )

    def __init__(
        self,
        text: str,
        value: Decimal,
        decimals: int,
        precision: int,
        place: Place,
        kind: Kind = Kind.NUMBER,
        date: datetime.date | None = None,
        confidence: float = 100.0,
    ) -> None:
        self.text: Final = text
        self.value: Final = value
        self.decimals: Final = decimals  # places printed, counted on `value`
        self.precision: Final = precision  # places its column uses: fewer than `decimals` if it pads with zeros
        self.place: Final = place
        self.kind: Final = kind
        self.date: Final = date
        self.confidence: Final = confidence  # of OCR, from 0 to 100
        self.number: Final = float(value)
        self.unit: Final[float] = _unit(decimals)  # one in the last printed place
        self.is_quantity: Final = kind in QUANTITIES
        self.term: Any = None  # itself as an expression, kept here once made, since all its claims share it

    def __repr__(self) -> str:
        return f"Figure({self.text!r} at {self.place})"

    def __reduce__(self) -> tuple[object, ...]:
        own = self.text, self.value, self.decimals, self.precision, self.kind, self.date, self.confidence
        return _unpickled, own + self.place  # one flat tuple, since each object costs the pickler more than its size

    @property
    def digits(self) -> str:
        """The printed digits, without leading zeros."""
        return _digits(self.text)

    def show(self, value: float) -> str:
        """Another value, written the way this figure is."""
        if not math.isfinite(value):
            return "undefined"
        if self.kind is Kind.DATE:
            months = math.floor(value * 12 + 1e-6)
            return f"{months % 12 + 1}/{round((value * 12 - months) * 30) + 1}/{months // 12}"
        if self.kind is Kind.YEAR:
            return f"{value:.0f}"
        # Filings round a half away from zero; a float just short of the half must not fall back.
        value = round(value * (1 + 1e-13), self.decimals) + 0.0
        if self.kind is Kind.PERCENT:
            return f"{value * 100:,.{max(self.decimals - 2, 0)}f}%"
        return f"{value:,.{max(self.decimals, 0)}f}"


def _unpickled(
    text: str,
    value: Decimal,
    decimals: int,
    precision: int,
    kind: Kind,
    date: datetime.date | None,
    confidence: float,
    *place: object,
) -> Figure:
    return Figure(text, value, decimals, precision, tuple.__new__(Place, place), kind, date, confidence)
