"""One sheet of the workpaper, written a row at a time. Text is always text, whatever it begins with."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from tieout.model import Figure, Kind
from tieout.reports.safety import visible

_LONGEST_TEXT = 32000  # a little under what Excel accepts
_MOST_PLACES = 12  # a spreadsheet keeps only 15 digits
_MOST_LINES, _LINE_POINTS = 12, 15  # of wrapped text in a row, and the height of each
_STYLES: dict[str, dict[str, object]] = {
    "plain": {},
    "title": {"bold": True, "font_size": 14},
    "head": {"bold": True, "bg_color": "#DDE3EA", "text_wrap": True},
    "wrap": {"text_wrap": True},
    "right": {"align": "right", "indent": 1},
    "input": {"font_color": "#0000FF"},  # a modeller's blue for typed-in numbers
    "reviewer": {"bg_color": "#FFFBE6", "text_wrap": True, "border": 1, "border_color": "#D3D8DF"},
    "error": {"bg_color": "#FBE3E0"},
    "warning": {"bg_color": "#FDF0D5"},
}


class Cell(NamedTuple):
    value: str | float | None
    style: str = "plain"
    number_format: str = "General"
    formula: str | None = None  # `value` is then saved as its result, for viewers that do not calculate


def number(value: float, like: Figure, more_places: int = 0, style: str = "plain", formula: str | None = None) -> Cell:
    percent = like.kind is Kind.PERCENT
    places = min(max(like.decimals - 2 * percent + more_places, 0), _MOST_PLACES)
    shown = ("#,##0" if like.is_quantity else "0") + f".{'0' * places}" * bool(places) + "%" * percent
    return Cell(value, style, shown, formula) if math.isfinite(value) else Cell(None)


class Sheet:
    def __init__(self, book: Any, title: str, widths: Iterable[int]) -> None:
        self._book, self._sheet = book, book.add_worksheet(title)
        self._formats: dict[tuple[str, str, bool], Any] = {}
        self._widths = list(widths)
        self.rows = 0
        self._sheet.set_landscape()
        self._sheet.fit_to_pages(1, 0)
        self._sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})  # figures as printed are meant as text
        for at, width in enumerate(self._widths):
            self._sheet.set_column(at, at, width)

    def append(self, cells: Iterable[Cell | str | float | None], style: str = "plain") -> None:
        if self.rows == self._sheet.xls_rowmax:
            raise ValueError(f"the sheet {self._sheet.name} needs more rows than Excel allows; audit fewer filings")
        row = [given if isinstance(given, Cell) else Cell(given, style) for given in cells]
        if (lines := self._lines(row)) > 1:  # not every spreadsheet fits a row to its wrapped text
            self._sheet.set_row(self.rows, _LINE_POINTS * min(lines, _MOST_LINES))
        for at, cell in enumerate(row):
            self._write(at, cell, self._format(cell))
        self.rows += 1

    def _lines(self, row: list[Cell]) -> int:
        wrapped = ((cell.value, width) for cell, width in zip(row, self._widths) if "text_wrap" in _STYLES[cell.style])
        return max((len(textwrap.wrap(text, width)) for text, width in wrapped if isinstance(text, str)), default=1)

    def _write(self, at: int, cell: Cell, look: Any) -> None:
        if cell.formula:
            self._sheet.write_formula(self.rows, at, cell.formula, look, cell.value)
        elif cell.value in (None, ""):
            if cell.style == "reviewer":
                self._sheet.write_blank(self.rows, at, None, look)
        elif isinstance(cell.value, str):
            text = visible(cell.value)[:_LONGEST_TEXT]
            # Some releases of XlsxWriter take a string in <r> tags for rich text, and write it unescaped.
            self._sheet.write_string(self.rows, at, text + " " * text.endswith("</r>"), look)
        else:
            self._sheet.write_number(self.rows, at, cell.value, look)

    def _format(self, cell: Cell) -> Any:
        is_number = isinstance(cell.value, int | float)
        key = cell.style, cell.number_format, is_number
        if key not in self._formats:
            look = {"valign": "top", "num_format": cell.number_format, **_STYLES[cell.style]}
            self._formats[key] = self._book.add_format(look | _STYLES["right"] if is_number else look)
        return self._formats[key]


class Listing(Sheet):
    """A sheet of one table, whose headings stay in view and carry filters."""

    def __init__(self, book: Any, title: str, columns: Mapping[str, int]) -> None:
        super().__init__(book, title, columns.values())
        self._headings = list(columns)
        self._sheet.freeze_panes(1, 0)
        self._sheet.repeat_rows(0)
        self.append(columns, "head")

    def finish(self, last_printed: str, choices: Sequence[str] = ()) -> None:
        """On paper the columns end with `last_printed`. `choices` are offered in the column Decision."""
        last = max(self.rows - 1, 1)
        self._sheet.print_area(0, 0, last, self._headings.index(last_printed))
        self._sheet.autofilter(0, 0, last, len(self._headings) - 1)
        if choices:
            at = self._headings.index("Decision")
            self._sheet.data_validation(1, at, last, at, {"validate": "list", "source": list(map(str, choices))})
