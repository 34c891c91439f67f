"""A filing as the workbook that it was printed from."""

import datetime
import io
import re
import textwrap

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


def as_workbook(filing):
    book = Workbook()
    book.remove(book.active)
    for number, blocks in enumerate(filing.pages, 1):
        sheet, row = book.create_sheet(f"Page{number}"), 1
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        for block in blocks:
            if not isinstance(block, Grid):
                for line in textwrap.wrap(block.text, 120, break_on_hyphens=False):
                    sheet.cell(row, 1, line)
                    row += 1
                row += 1
                continue
            for text, first, last in block.spans:
                sheet.cell(row, first + 1, text)
                sheet.merge_cells(start_row=row, end_row=row, start_column=first + 1, end_column=last + 1)
            row += bool(block.spans)
            for texts in [block.headings] * any(block.headings) + block.rows:
                for column, text in enumerate(texts, 1):
                    if text:
                        cell = sheet.cell(row, column)
                        cell.value, cell.number_format = _typed(text)
                        cell.alignment = Alignment(horizontal="right", wrap_text="\n" in text)
                        sheet.column_dimensions[cell.column_letter].width = 19
                row += 1
            row += 1
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
