"""Plain lines as PDF pages, in Courier, for a filing that did not come as a PDF."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from pypdf import PdfWriter
from pypdf.generic import DecodedStreamObject, DictionaryObject, NameObject

from tieout.extract.words import clean
from tieout.model import Box, Figure, Page

_WIDTH, _HEIGHT = 792.0, 612.0  # letter paper on its side
PAGE = Page(0, bounds=(0.0, 0.0, _WIDTH, _HEIGHT))
_SIZE, _PITCH, _MARGIN = 7.5, 10.0, 36.0  # in points
_ADVANCE = 0.6 * _SIZE  # the width of any letter in Courier
_COLUMNS, _ROWS = int((_WIDTH - 2 * _MARGIN) / _ADVANCE), int((_HEIGHT - 2 * _MARGIN) / _PITCH)
_HANGING = 6  # characters by which a wrapped line is indented, to clear the lines' numbers
_TAB, _LEAST_GAP = 4, 2  # characters
_WORD = re.compile(rf"\S{{1,{_COLUMNS - _HANGING - _LEAST_GAP}}}|\s")  # a longer one is broken


def names(**entries: Any) -> DictionaryObject:
    values = {key: NameObject(f"/{value}") if type(value) is str else value for key, value in entries.items()}
    return DictionaryObject({NameObject(f"/{key}"): value for key, value in values.items()})


def typeset(writer: PdfWriter, lines: Iterable[list[tuple[str, Figure | None]]]) -> dict[Figure, tuple[int, Box]]:
    """Adds the pages, and gives each figure's page index and box."""
    rows: list[str] = []
    boxes: dict[Figure, tuple[int, Box]] = {}
    for pieces in lines:
        rows.append("")
        for text, figure in pieces:
            for word in [text] if figure else _WORD.findall(text):
                if word == "\t":
                    word = " " * (_LEAST_GAP + -(len(rows[-1]) + _LEAST_GAP) % _TAB)
                if len(rows[-1]) + len(word) > _COLUMNS:
                    rows.append(" " * _HANGING)
                page, row = divmod(len(rows) - 1, _ROWS)
                left, top = _MARGIN + len(rows[-1]) * _ADVANCE, _MARGIN + row * _PITCH
                if figure:
                    box = left, top + 1, left + len(word) * _ADVANCE, top + _PITCH
                    boxes[figure] = len(writer.pages) + page, box
                rows[-1] += word
    for start in range(0, len(rows), _ROWS):
        _add_page(writer, rows[start : start + _ROWS])
    return boxes


def western(text: str) -> str:
    """The standard fonts have only Western letters; a look-alike stands in where there is one."""
    encoded = (c.encode("cp1252", "ignore") or (clean(c)[:1] or "?").encode("cp1252", "replace") for c in text)
    return b"".join(encoded).decode("cp1252")


def _add_page(writer: PdfWriter, rows: list[str]) -> None:
    page = writer.add_blank_page(*PAGE.size)
    font = names(Type="Font", Subtype="Type1", BaseFont="Courier", Encoding="WinAnsiEncoding")
    page[NameObject("/Resources")] = names(Font=names(F=font))
    shown = "".join(f"<{western(row).encode('cp1252').hex()}> Tj T*\n" for row in rows)
    content = DecodedStreamObject()
    content.set_data(f"BT /F {_SIZE} Tf {_PITCH} TL {_MARGIN} {_HEIGHT - _MARGIN - _SIZE} Td\n{shown}ET".encode())
    page[NameObject("/Contents")] = writer._add_object(content)
