"""Workbooks, read by the values as displayed: the number format gives the precision."""

from __future__ import annotations

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import Any, NamedTuple

from tieout.extract import limits
from tieout.extract.limits import UnreadableError
from tieout.extract.readers.text import words_in
from tieout.extract.words import TEXT_HEIGHT, Geometry, Line, Word, in_cell

Merges = dict[tuple[int, int], int]  # row and first column -> last column
_FORMAT_DRESS = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')
_ROUNDING = Context(prec=400, rounding=ROUND_HALF_UP)


class Sheet(NamedTuple):
    lines: list[Line]
    uncached: list[str]  # cells whose formulas were saved without a value


def read_sheets(content: bytes) -> Iterator[Sheet]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(content)) as package, warnings.catch_warnings():
        members = package.infolist()
        limits.require(len(members), limits.MEMBERS, "members")
        limits.require(sum(member.file_size for member in members), limits.WORKBOOK_UNPACKED_BYTES, "unpacked bytes")
        if any(b"<!ENTITY" in package.open(member).read(1 << 16) for member in members):
            raise UnreadableError("refused: the workbook declares XML entities, which no spreadsheet program writes")
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        # Read-only mode streams the cells, so that a huge merged or declared range costs nothing.
        values = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        formulas = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
        for sheet, source in zip(values.worksheets, formulas.worksheets):
            if sheet.sheet_state == "visible":
                yield _read_sheet(sheet, source)


def _merges(sheet: Any) -> Merges:
    from openpyxl.utils import column_index_from_string as column

    with sheet._get_source() as source:  # read-only sheets do not expose their merged ranges
        found = re.findall(rb'mergeCell ref="([A-Z]{1,3})(\d+):([A-Z]{1,3})\d+"', source.read())
    return {(int(row), column(first.decode())): column(last.decode()) for first, row, last in found}


def _read_sheet(sheet: Any, source: Any) -> Sheet:
    merges = _merges(sheet)
    sheet.reset_dimensions()
    source.reset_dimensions()
    result, seen = Sheet([], []), 0
    for number, (row, formulas) in enumerate(zip(sheet.iter_rows(), source.iter_rows())):
        seen += len(row) + 1
        limits.require(seen, limits.SHEET_CELLS, "cells in a sheet")
        shown = []
        for cell, formula in zip(row, formulas):
            if cell.value is not None:
                shown.append((cell, " ".join(displayed(cell.value, cell.number_format).split())))
            elif formula.data_type == "f" and cell.data_type not in ("s", "str"):
                result.uncached.append(f"{sheet.title}!{formula.coordinate}")
                shown.append((formula, "n/a?"))  # holds the place, so that no total is taken without it
        if line := _line(shown, sheet.title, merges, number):
            result.lines.append(line)
    return result


def _line(shown: list[tuple[Any, str]], title: str, merges: Merges, number: int) -> Line | None:
    context = "  ".join(text for _, text in shown)
    sentence = len(shown) == 1 and shown[0][1].count(" ") > 3
    words: list[Word] = []
    start = 0
    for cell, text in shown:
        inside = words_in(context, None, start, start + len(text))
        for word in inside:
            word.cell = f"{title}!{cell.coordinate}"
        last = merges.get((cell.row, cell.column), cell.column)
        words += inside if sentence else in_cell(inside, cell.column - 1, last - 1)
        start += len(text) + 2
    geometry = Geometry.TEXT if sentence else Geometry.GRID
    return Line(words, number * TEXT_HEIGHT, TEXT_HEIGHT, geometry) if words else None


def displayed(value: object, number_format: str) -> str:
    """A cell as a spreadsheet shows it.

    >>> displayed(-1250.4, "#,##0_);(#,##0)"), displayed(0.06265, "0.00%"), displayed(1 / 3, "General")
    ('(1,250)', '6.27%', '0.333333333')
    """
    if isinstance(value, datetime.date):
        return f"{value.month}/{value.day}/{value.year}"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    sections = number_format.split(";")
    section = sections[1 if value < 0 and len(sections) > 1 else 2 if value == 0 and len(sections) > 2 else 0]
    bare = _FORMAT_DRESS.sub("", section)
    digits = re.search(r"([#0?][#0?,]*)?(?:\.([#0?]+))?(?<=[#0?])(,*)", bare)
    number = Decimal(f"{value:.15g}")
    if "-" in section and value == 0 and "0" not in bare:
        return "-"
    if not section.strip() and len(sections) > 1:
        return ""
    if not digits or "E" in bare.upper() or "/" in bare or not number.is_finite():
        return f"{Decimal(f'{value:.9g}'):f}" if abs(value) < 1e9 else f"{value:.0f}"
    whole, places = digits[1] or "", len(digits[2] or "")
    thousands = len(digits[3]) + (0 if places else len(whole) - len(whole.rstrip(",")))
    number = abs(number).scaleb(2 * ("%" in bare) - 3 * thousands)
    rounded = number.quantize(Decimal(1).scaleb(-min(places, 18)), context=_ROUNDING)
    text = f"{rounded:,f}" if "," in whole.rstrip(",") else f"{rounded:f}"
    text = "$" * ("$" in section) + text + "%" * ("%" in section)
    return text if value >= 0 else f"({text})" if "(" in section.replace("_(", "") else f"-{text}"
