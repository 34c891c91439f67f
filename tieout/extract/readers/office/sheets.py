"""A workbook as it is stored, whichever kind of file it came from."""

from __future__ import annotations

import datetime
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from tieout.extract.readers.office.number_format import EPOCH_1900


class Cell(NamedTuple):
    row: int  # from 1, as is the column
    column: int
    value: float | str | None  # None for a formula that was saved without its value
    code: str = "General"  # its number format
    formula: str | None = None
    struck: bool = False


class Area(NamedTuple):
    left: int
    top: int
    right: int
    bottom: int


class TextBox(NamedTuple):
    row: int
    column: int
    paragraphs: list[str]


@dataclass
class Sheet:
    title: str
    hidden: bool = False
    cells: list[Cell] = field(default_factory=list)
    merged: list[Area] = field(default_factory=list)
    filters: list[Area] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    text_boxes: list[TextBox] = field(default_factory=list)
    unread: Counter[str] = field(default_factory=Counter)  # pictures, charts and the like, by kind


@dataclass
class Book:
    sheets: list[Sheet] = field(default_factory=list)
    epoch: datetime.datetime = EPOCH_1900
    never_calculated: bool = False  # its writer asks for every formula to be worked out on opening
    lost_styles: bool = False


def column_letters(column: int) -> str:
    """
    >>> column_letters(28), column_number("AB")
    ('AB', 28)
    """
    rest, last = divmod(column - 1, 26)
    return (column_letters(rest) if rest > 0 else "") + chr(ord("A") + last)


def column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**at for at, letter in enumerate(reversed(letters)))
