"""The cells of an .xls, by xlrd."""

from __future__ import annotations

import io
import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc, CompDocError
from xlrd.formula import FMLA_TYPE_CELL, FMLA_TYPE_SHARED, decompile_formula

from tieout.extract import limits
from tieout.extract.limits import UnreadableError
from tieout.extract.readers.office.number_format import EPOCH_1900, EPOCH_1904
from tieout.extract.readers.office.runs import Run, as_text
from tieout.extract.readers.office.sheets import Area, Book, Cell, Sheet

# The records that xlrd passes over, by their numbers in the file format.
_SHEET, _BEGIN, _END, _FORMULA, _SHARED_FORMULA, _OBJECT = 0x85, 0x809, 0x0A, 0x06, 0x4BC, 0x5D
_OBJECTS = {5: "chart", 6: "text box", 8: "picture"}
_COPY_OF_SHARED = b"\x01"
_EXCEL_97 = 80


def read_book(content: bytes) -> Book:
    limits.require(len(content), limits.OFFICE_UNPACKED_BYTES, "bytes of .xls")
    try:
        stream = _workbook_stream(content)
        stored = xlrd.open_workbook(
            file_contents=stream, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
        )
        book = Book(epoch=EPOCH_1904 if stored.datemode else EPOCH_1900)
        # Where each sheet's records begin. xlrd counts worksheets alone, and not charts or macros.
        starts = [
            struct.unpack_from("<i", data)[0] for kind, data in _records(stream, 0) if kind == _SHEET and not data[5]
        ]
        cells = 0
        for index in range(stored.nsheets):
            book.sheets.append(sheet := _sheet(stored, index))
            cells += sum(map(stored.sheet_by_index(index).row_len, range(stored.sheet_by_index(index).nrows)))
            limits.require(cells, limits.WORKBOOK_CELLS, "cells in a workbook")
            stored.unload_sheet(index)
            if stored.biff_version >= _EXCEL_97 and not sheet.hidden:
                _add_passed_over(sheet, stored, _records(stream, starts[index]))
        return book
    except (xlrd.XLRDError, CompDocError, struct.error, IndexError, AssertionError) as error:
        if "encrypted" in str(error):
            raise UnreadableError("the workbook has a password; save a copy without one") from None
        raise UnreadableError("the Office file is damaged or cut short") from None


def _workbook_stream(content: bytes) -> bytes:
    container = CompDoc(content, logfile=io.StringIO())
    names = {entry.name for entry in container.dirlist}
    if "EncryptedPackage" in names:
        raise UnreadableError("the workbook or document has a password; save a copy without one")
    stream: bytes | None = container.get_named_stream("Workbook") or container.get_named_stream("Book")
    if not stream:
        what = "Word document; save it as .docx or PDF" if "WordDocument" in names else "Office file; save it as PDF"
        raise UnreadableError(f"unsupported type: it is an old {what}")
    return stream


def _sheet(book: Any, index: int) -> Sheet:
    stored = book.sheet_by_index(index)
    sheet = Sheet(stored.name, hidden=bool(stored.visibility))
    if sheet.hidden:
        return sheet
    for row in range(stored.nrows):
        for column, kind in enumerate(stored.row_types(row)):
            if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                sheet.cells.append(_cell(book, stored, row, column))
        limits.require(len(sheet.cells), limits.SHEET_CELLS, "cells in a sheet")
    sheet.merged = [Area(left + 1, top + 1, right, bottom) for top, bottom, left, right in stored.merged_cells]
    sheet.hidden_rows = {row + 1 for row, about in stored.rowinfo_map.items() if about.hidden}
    sheet.hidden_columns = {
        column + 1 for column, about in stored.colinfo_map.items() if about.hidden or not about.width
    }
    for name in book.name_obj_list:
        if name.name == "_FilterDatabase" and name.scope == index:
            with suppress(xlrd.XLRDError):
                _, top, bottom, left, right = name.area2d(clipped=False)
                sheet.filters.append(Area(left + 1, top + 1, right, bottom))
    return sheet


def _cell(book: Any, sheet: Any, row: int, column: int) -> Cell:
    kind, value = sheet.cell_type(row, column), sheet.cell_value(row, column)
    style = book.xf_list[sheet.cell_xf_index(row, column)]
    code = getattr(book.format_map.get(style.format_key), "format_str", None) or "General"
    if kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return Cell(row + 1, column + 1, value, code, struck=bool(book.font_list[style.font_index].struck_out))
    if kind == xlrd.XL_CELL_ERROR:
        value = xlrd.error_text_from_code.get(value, "#N/A")
    elif kind == xlrd.XL_CELL_BOOLEAN:
        value = "TRUE" if value else "FALSE"
    changes = [(0, style.font_index), *sheet.rich_text_runlist_map.get((row, column), ())]
    ends = [start for start, _ in changes[1:]] + [len(value)]
    runs = [
        Run(value[start:end], book.font_list[font].escapement == 1, bool(book.font_list[font].struck_out))
        for (start, font), end in zip(changes, ends)
    ]
    return Cell(row + 1, column + 1, as_text(runs), code)


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Those of the sheet that begins there, without those of the charts in it."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _add_passed_over(sheet: Sheet, book: Any, records: Iterator[tuple[int, bytes]]) -> None:
    """The sheet's drawings, and its formulas if they are needed to tell whether hidden cells count."""
    formulas: dict[tuple[int, int], bytes] = {}
    shared: dict[tuple[int, int], bytes] = {}
    cell = (0, 0)
    for kind, data in records:
        if kind == _OBJECT and data[4] in _OBJECTS:
            sheet.unread[_OBJECTS[data[4]]] += 1
        elif kind == _FORMULA and (sheet.hidden_rows or sheet.hidden_columns):
            cell = struct.unpack_from("<HH", data)
            formulas[cell] = data[22:]
        elif kind == _SHARED_FORMULA:  # it follows the first cell that has it
            shared[cell] = data[10:]
    for at, one in enumerate(sheet.cells if formulas else ()):
        row, column = one.row - 1, one.column - 1
        if code := formulas.get((row, column)):
            with suppress(Exception):  # xlrd cannot write out every formula
                is_copy = code.startswith(_COPY_OF_SHARED)
                code, usage = (
                    (shared[struct.unpack_from("<HH", code, 1)], FMLA_TYPE_SHARED)
                    if is_copy
                    else (code, FMLA_TYPE_CELL)
                )
                sheet.cells[at] = one._replace(formula=decompile_formula(book, code, len(code), usage, row, column))
