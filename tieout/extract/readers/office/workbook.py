"""A workbook's sheets as a person sees them: each value as it is displayed, so that its format gives its precision."""

from __future__ import annotations

import datetime
import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator

from tieout.extract.numbers import read_figure
from tieout.extract.readers.office import number_format
from tieout.extract.readers.office.grid import Contents, Part, Shown, counted, row_line, text_line
from tieout.extract.readers.office.hidden import unseen
from tieout.extract.readers.office.references import areas
from tieout.extract.readers.office.sheets import Book, Cell, Sheet, TextBox, column_letters
from tieout.extract.readers.text.plain import refuse_other_locales
from tieout.extract.words import Line
from tieout.model import Place

_NO_VALUE = "n/a?"  # holds the place, so that no total is taken without it
_RECALCULATE = "recalculate and save the workbook in a spreadsheet program"
_LOST_STYLES = (
    "the workbook's number formats are damaged, so its precision is unknown; repair it in a spreadsheet program"
)
_UNIT = r"(?:[^\d\s.,%$()+-]{1,3})?"
_WITH_UNIT = re.compile(rf"[(+-]*{_UNIT} ?(?P<number>\$?\d*[.,]\d[\d.,]*%?) ?{_UNIT}\)?")
_PLAIN_SUM = re.compile(r"SUM\([A-Z\d$:]+\)")
_SUMS_TRIED = 20  # each means going through the whole sheet


def contents(book: Book, file: str) -> Contents:
    parts, left_out = [], []
    placeholders = _has_placeholders(book)
    for sheet in book.sheets:
        if sheet.hidden:
            left_out.append((f"the hidden sheet {sheet.title} was not read", Place(file)))
            continue
        if placeholders:
            sheet.cells = [cell._replace(value=None) if _is_zero_formula(cell) else cell for cell in sheet.cells]
        rows, columns = unseen(sheet)
        seen = [cell for cell in sheet.cells if cell.row not in rows and cell.column not in columns and not cell.struck]
        lines = list(_lines(sheet, seen, sorted(rows), sorted(columns), book.epoch))
        refuse_other_locales([word for line in lines for word in line.words])
        parts.append(Part([], _LOST_STYLES) if book.lost_styles else Part(lines, _without_values(sheet, seen)))
        filled = [cell for cell in sheet.cells if cell.value != ""]
        sheet.unread["hidden row"] = len(rows & {cell.row for cell in filled})
        sheet.unread["hidden column"] = len(columns & {cell.column for cell in filled})
        place = Place(file, len(parts), cell=sheet.title)
        left_out += [(f"{counted(count, kind)} not read", place) for kind, count in sheet.unread.items() if count]
    return Contents(parts, left_out)


def _is_zero_formula(cell: Cell) -> bool:
    return cell.formula is not None and cell.value == 0


def _has_placeholders(book: Book) -> bool:
    """Programs that write workbooks without calculating them save 0 as the value of every formula."""
    if book.never_calculated:
        zeros = [cell.value == 0 for sheet in book.sheets for cell in sheet.cells if cell.formula is not None]
        if 2 * sum(zeros) > len(zeros):
            return True
    return any(map(_sums_to_a_false_zero, book.sheets))


def _sums_to_a_false_zero(sheet: Sheet) -> bool:
    """The request to calculate is lost when such a file is converted, and the author may have given a few values."""
    sums = [cell.formula or "" for cell in sheet.cells if _is_zero_formula(cell)]
    summed = [area for formula in sums if _PLAIN_SUM.fullmatch(formula) for area in areas(formula)]
    for area in summed[:_SUMS_TRIED]:
        inside = (c for c in sheet.cells if area.top <= c.row <= area.bottom and area.left <= c.column <= area.right)
        if {cell.value > 0 for cell in inside if isinstance(cell.value, float) and cell.value} == {True}:
            return True
    return False


def _without_values(sheet: Sheet, cells: list[Cell]) -> str | None:
    missing = [cell for cell in cells if cell.value is None]
    if not missing:
        return None
    return f"{len(missing):,} formulas, from {_address(sheet, missing[0])}, have no cached value; {_RECALCULATE}"


def _address(sheet: Sheet, cell: Cell | TextBox) -> str:
    return f"{sheet.title}!{column_letters(cell.column)}{cell.row}"


def _lines(
    sheet: Sheet, cells: list[Cell], gone_rows: list[int], gone_columns: list[int], epoch: datetime.datetime
) -> Iterator[Line]:
    """Rows and columns close up over those that are left out."""
    widths = {(area.top, area.left): area.right for area in sheet.merged}
    margin = min((cell.column for cell in cells if str(cell.value).strip()), default=1)  # empty columns at the left
    gone_columns = sorted({*gone_columns, *range(1, margin)})
    rows: defaultdict[int, list[Shown]] = defaultdict(list)
    for cell in cells:
        text = displayed(cell, epoch)
        is_hidden = cell.row in sheet.hidden_rows or cell.column in sheet.hidden_columns
        if text.strip() and not (is_hidden and text.startswith("#")):  # nobody sees a hidden #N/A
            last = widths.get((cell.row, cell.column), cell.column)
            span = (column - 1 - bisect_right(gone_columns, column) for column in (cell.column, last))
            rows[cell.row].append(Shown(text, _address(sheet, cell), *span))
    boxes = sorted(sheet.text_boxes, reverse=True)
    added = 0
    for row in [*sorted(rows), max(rows, default=0) + 2]:
        top = row - 1 - bisect_left(gone_rows, row)
        # A text box floats over the cells. It is read at the next blank row, so as not to cut a table in two.
        while boxes and row - 1 not in rows and (boxes[-1].row < row or row not in rows):
            box = boxes.pop()
            for paragraph in box.paragraphs:
                yield text_line(" ".join(paragraph.split()), _address(sheet, box), top + added)
                added += 2
        yield row_line(rows.get(row, []), top + added)


def displayed(cell: Cell, epoch: datetime.datetime = number_format.EPOCH_1900) -> str:
    """The cell's text, respelt where the type or the format says what the characters alone would not.

    >>> [displayed(Cell(1, 1, value, code)) for value, code in [(45992, "dd/mm/yy"), (-1.25, "0.0;[Red]0.0")]]
    ['12/1/2025', '-1.3']
    """
    if cell.value is None:
        return _NO_VALUE
    text = number_format.shown(cell.value, cell.code, epoch)
    if isinstance(cell.value, str):
        return text
    section, _ = number_format.section_for(cell.value, cell.code)
    if section.names_a_day and (day := number_format.moment(cell.value, epoch)):
        return f"{day.month}/{day.day}/{day.year}"
    text = " ".join(text.split())
    if reading := read_figure(text):
        is_in_the_red = cell.value < 0 and section.is_red and reading.value.is_finite() and reading.value > 0
        return f"-{text}" if is_in_the_red else text
    # A short unit, as in 1.05x or 1,250K, unless conditions choose among units.
    has_one_unit = not any(one.condition for one in number_format.sections(cell.code))
    if has_one_unit and not section.is_date and (united := _WITH_UNIT.fullmatch(text)):
        return "-" * (cell.value < 0) + united["number"]
    return text
