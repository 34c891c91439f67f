"""The cells of an .xlsx. Only what decides how a cell looks is read, so a fault in anything else does no harm."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple
from xml.etree.ElementTree import Element

from tieout.extract import limits
from tieout.extract.readers.office.drawings import is_large, shown_parts
from tieout.extract.readers.office.number_format import BUILT_IN, EPOCH_1900, EPOCH_1904
from tieout.extract.readers.office.package import DamagedPartError, Package, is_on, is_true, setting
from tieout.extract.readers.office.references import areas, moved
from tieout.extract.readers.office.runs import Run, as_text
from tieout.extract.readers.office.sheets import Book, Cell, Sheet, TextBox, column_number

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_LAST_COLUMN = 16_384

Text = list[tuple[str, Element | None]]  # stretches of a cell's text, each with its font if it has its own


class Style(NamedTuple):
    code: str = "General"
    font: Element | None = None


def read_book(package: Package) -> Book:
    root, links = package.tree(package.main), package.links(package.main)
    book = Book(
        epoch=EPOCH_1904 if any(is_true(one.get("date1904")) for one in root.iter("workbookPr")) else EPOCH_1900,
        never_calculated=any(is_true(one.get("fullCalcOnLoad")) for one in root.iter("calcPr")),
    )
    styles = _styles(package)
    strings = [_text(item) for item in package.tree(package.linked(package.main, "sharedStrings")).iter("si")]
    for entry in root.iterfind("sheets/sheet"):
        sheet = Sheet(_unescaped(entry.get("name", "")), hidden=entry.get("state", "visible") != "visible")
        book.sheets.append(sheet)
        if sheet.hidden:
            continue
        if (link := links.get(entry.get("id", ""))) is None:
            raise DamagedPartError(f"the file is damaged: its sheet {sheet.title} is missing")
        _SheetReader(book, sheet, styles, strings).read(package.elements(link.part))
        limits.require(sum(len(one.cells) for one in book.sheets), limits.WORKBOOK_CELLS, "cells in a workbook")
        for inner in package.links(link.part).values():
            if inner.kind == "drawing":
                _read_drawing(package.tree(inner.part), sheet)
            elif inner.kind == "table":
                sheet.filters += [
                    a for f in package.tree(inner.part).iter("autoFilter") for a in areas(f.get("ref", ""))
                ]
            elif inner.kind in ("oleObject", "package"):
                sheet.unread["embedded object"] += 1
    return book


def _styles(package: Package) -> dict[str, Style]:
    root, part = Element("styleSheet"), package.linked(package.main, "styles")
    with suppress(DamagedPartError):  # what comes before the damage may be all that is needed
        for element in package.elements(part) if part else ():
            if element.tag in ("numFmts", "fonts", "cellXfs"):
                root.append(element)
    codes = {str(number): code for number, code in BUILT_IN.items()}
    codes |= {one.get("numFmtId", ""): _unescaped(one.get("formatCode", "")) for one in root.iterfind("numFmts/numFmt")}
    fonts = {str(at): font for at, font in enumerate(root.iterfind("fonts//font"))}
    return {
        str(at): Style(codes.get(style.get("numFmtId", ""), "General"), fonts.get(style.get("fontId", "0")))
        for at, style in enumerate(root.iterfind("cellXfs/xf"))
    }


def _unescaped(text: str) -> str:
    """XML cannot hold a carriage return and its like, so they are written as _x000D_."""
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text)


def _text(item: Element) -> Text:
    stretches = [(item.findtext("t", ""), None), *((run.findtext("t", ""), run.find("rPr")) for run in item.iter("r"))]
    return [(_unescaped(text), font) for text, font in stretches if text]


def _run(text: str, font: Element | None) -> Run:
    return Run(text, setting(font, "vertAlign") == "superscript", is_on(font, "strike"))


class _SheetReader:
    def __init__(self, book: Book, sheet: Sheet, styles: dict[str, Style], strings: list[Text]) -> None:
        self._book, self._sheet, self._styles, self._strings = book, sheet, styles, strings
        self._shared: dict[str, tuple[str, int, int]] = {}  # a formula that was copied, and its row and column

    def read(self, elements: Iterator[Element]) -> None:
        sheet, row = self._sheet, 0
        for element in elements:
            if element.tag == "row":
                row = int(element.get("r", row + 1))
                self._read_row(element, row)
                element.clear()
            elif element.tag == "col" and _is_hidden(element, "width"):
                last = min(int(element.get("max", 0)), _LAST_COLUMN)
                sheet.hidden_columns.update(range(max(int(element.get("min", 1)), 1), last + 1))
            elif element.tag == "mergeCell":
                sheet.merged += areas(element.get("ref", ""))
            elif element.tag == "autoFilter":
                sheet.filters += areas(element.get("ref", ""))

    def _read_row(self, element: Element, row: int) -> None:
        if _is_hidden(element, "ht"):
            self._sheet.hidden_rows.add(row)
        column = 0
        for stored in element.iterfind("c"):
            column = column_number(stored.get("r", "")[:3].rstrip("0123456789")) or column + 1
            if len(stored) == 0:
                continue
            style = self._styles.get(stored.get("s", "0"))
            self._book.lost_styles |= style is None and stored.get("s", "0") != "0"
            code, font = style or Style()
            value, formula = self._value(stored, font), self._formula(stored, row, column)
            struck = is_on(font, "strike") and not isinstance(value, str)
            if value is not None or formula is not None:
                self._sheet.cells.append(Cell(row, column, value, code, formula, struck))
        limits.require(len(self._sheet.cells), limits.SHEET_CELLS, "cells in a sheet")

    def _value(self, stored: Element, font: Element | None) -> float | str | None:
        kind, text = stored.get("t", "n"), stored.findtext("v", "")
        stretches: Text
        if kind == "inlineStr":
            stretches = [stretch for item in stored.iter("is") for stretch in _text(item)]
        elif kind == "str":
            stretches = [(_unescaped(text), None)]
        elif not text:
            return None
        elif kind == "s":
            stretches = self._strings[int(text)]
        elif kind == "n":
            return float(text)
        elif kind == "d":  # Strict Open XML writes dates out
            day = datetime.datetime.fromisoformat(text if "-" in text else f"{self._book.epoch.date()}T{text}")
            return (day.replace(tzinfo=None) - self._book.epoch) / datetime.timedelta(days=1)
        else:
            stretches = [({"0": "FALSE", "1": "TRUE"}.get(text, text), None)]
        return as_text(_run(piece, font if own is None else own) for piece, own in stretches)

    def _formula(self, stored: Element, row: int, column: int) -> str | None:
        if (formula := stored.find("f")) is None:
            return None
        if formula.get("t") != "shared":
            return formula.text or ""
        text, first_row, first_column = self._shared.setdefault(
            formula.get("si", ""), (formula.text or "", row, column)
        )
        return moved(text, row - first_row, column - first_column)


def _is_hidden(line: Element, size: str) -> bool:
    return is_true(line.get("hidden")) or float(line.get(size, 1)) == 0


def _read_drawing(root: Element, sheet: Sheet) -> None:
    for anchor in shown_parts(root):
        row, column = (int(anchor.findtext(f"from/{name}", "0")) + 1 for name in ("row", "col"))
        for shape in anchor.iter("sp"):
            if not any(is_true(name.get("hidden")) for name in shape.iter("cNvPr")):
                paragraphs = [as_text(map(_drawn_run, paragraph)) for paragraph in shape.iterfind("txBody/p")]
                sheet.text_boxes.append(TextBox(row, column, paragraphs))
        sheet.unread["chart"] += len(anchor.findall(".//chart"))
        sheet.unread["picture"] += sum(is_large(picture.find("spPr/xfrm/ext")) for picture in anchor.iter("pic"))


def _drawn_run(run: Element) -> Run:
    font = next(run.iter("rPr"), Element(""))
    text = " " if run.tag == "br" else run.findtext("t", "")
    raised = float(font.get("baseline", "0").rstrip("%")) > 0
    return Run(text, raised, struck=font.get("strike", "noStrike") != "noStrike")
