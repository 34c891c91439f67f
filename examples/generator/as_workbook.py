"""A filing as the workbook that it was printed from."""

import datetime
import io
import re
import textwrap

import xlwt
from openpyxl import Workbook
from openpyxl.styles import Alignment
from openpyxl.worksheet.properties import PageSetupProperties

from .content import Grid


def _typed(text):
    """A value with more digits than it shows, and the number format that shows the text."""
    if day := re.fullmatch(r"(\d\d?)/(\d\d?)/(\d{4})", text):
        return datetime.date(int(day[3]), int(day[1]), int(day[2])), "m/d/yyyy"
    if not (figure := re.fullmatch(r"(\$?)(-?[\d,]+(?:\.(\d+))?)(%?)", text)):
        return text, "General"
    dollar, digits, decimals, percent = figure.groups(default="")
    value = float(digits.replace(",", "")) + (0.2 * 10 ** -len(decimals) if decimals else 0)
    shown = f"{dollar}{'#,##0' if ',' in digits else '0'}{'.' * bool(decimals)}{'0' * len(decimals)}{percent}"
    return value / 100 if percent else value, shown


def _cells(blocks):
    """Each cell of a page: its row, its first and last columns (all from 0), its value and its number format."""
    row = 0
    for block in blocks:
        if isinstance(block, Grid):
            yield from ((row, first, last, text, "General") for text, first, last in block.spans)
            row += bool(block.spans)
            for texts in [block.headings] * any(block.headings) + block.rows:
                yield from ((row, column, column, *_typed(text)) for column, text in enumerate(texts) if text)
                row += 1
        else:
            for line in textwrap.wrap(block.text, 120, break_on_hyphens=False):
                yield row, 0, 0, line, None  # running text, which has no format
                row += 1
        row += 1


def as_workbook(filing):
    book = Workbook()
    book.remove(book.active)
    for number, blocks in enumerate(filing.pages, 1):
        sheet = book.create_sheet(f"Page{number}")
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        for row, first, last, value, shown in _cells(blocks):
            cell = sheet.cell(row + 1, first + 1, value)
            if last > first:
                sheet.merge_cells(start_row=row + 1, end_row=row + 1, start_column=first + 1, end_column=last + 1)
            elif shown:
                cell.number_format = shown
                cell.alignment = Alignment(horizontal="right", wrap_text="\n" in str(value))
                sheet.column_dimensions[cell.column_letter].width = 19
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def as_xls(filing):
    """The same workbook, as Excel 97 to 2003 saved it."""
    book = xlwt.Workbook(style_compression=2)
    for number, blocks in enumerate(filing.pages, 1):
        sheet = book.add_sheet(f"Page{number}")
        for row, first, last, value, shown in _cells(blocks):
            style = xlwt.easyxf(num_format_str=shown)
            if last > first:
                sheet.write_merge(row, row, first, last, value, style)
            else:
                sheet.write(row, first, value, style)
    book.save(stream := io.BytesIO())
    return stream.getvalue()
