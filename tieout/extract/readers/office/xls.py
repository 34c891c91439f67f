"""The cells of an .xls, by xlrd."""

from __future__ import annotations

import io
import struct
from contextlib import suppress
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc, CompDocError

from tieout.extract import limits
from tieout.extract.limits import UnreadableError
from tieout.extract.readers.office import xls_records
from tieout.extract.readers.office.number_format import EPOCH_1900, EPOCH_1904
from tieout.extract.readers.office.sheets import Area, Book, Cell, Sheet

_EXCEL_97 = 80


def read_book(content: bytes) -> Book:
    limits.require(len(content), limits.OFFICE_UNPACKED_BYTES, "bytes of .xls")
    try:
        stream = _workbook_stream(content)
        stored = xlrd.open_workbook(
            file_contents=stream, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
        )
        book = Book(epoch=EPOCH_1904 if stored.datemode else EPOCH_1900)
        starts = xls_records.sheet_starts(stream)
        cells = 0
        for index in range(stored.nsheets):
            book.sheets.append(sheet := _sheet(stored, index))
            cells += sum(map(stored.sheet_by_index(index).row_len, range(stored.sheet_by_index(index).nrows)))
            limits.require(cells, limits.WORKBOOK_CELLS, "cells in a workbook")
            stored.unload_sheet(index)
            if stored.biff_version >= _EXCEL_97 and not sheet.hidden:
                records = list(xls_records.records(stream, starts[index]))
                xls_records.add_drawings(sheet, stored, records)
                if sheet.hidden_rows or sheet.hidden_columns:  # formulas tell whether those count
                    xls_records.add_formulas(sheet, stored, records)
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
    return Cell(row + 1, column + 1, xls_records.in_fonts(value, changes, book), code)
