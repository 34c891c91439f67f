"""What a formula's text is made of."""

from __future__ import annotations

from typing import NamedTuple

OPERANDS = ("NUMBER", "REFERENCE", "NAME", "CLOSE")
OPERATORS = ("PLUS", "MINUS", "TIMES", "DIVIDE", "POWER", "WEIGHTED")
INSTRUCTIONS = {"divide": "by", "multiply": "by", "subtract": "from", "add": "to"}  # and the word between their terms


class Reference(NamedTuple):
    path: tuple[str, ...]  # ("B", "1") for (B).(1)
    row: str = ""  # "next", "prior", "year before", "total", "base" or a year
    of: str = ""  # "column" or "line", if the words say
    exhibit: str = ""  # if it is in another
    name: str = ""  # its heading or label, where it has no mark


class Lexeme(NamedTuple):
    type: str
    value: object
    start: int
    end: int
    other: tuple[str, object] | None = None  # a second way to read it
