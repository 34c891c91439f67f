"""Plain lines as PDF pages, in Courier, for a filing that did not come as a PDF."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from pypdf import PdfWriter
from pypdf.generic import DecodedStreamObject, DictionaryObject, NameObject

from tieout.extract.words import clean
from tieout.model import Box, Figure, Page

PAGE = Page(0, bounds=(0.0, 0.0, 792.0, 612.0))
_SIZE, _PITCH, _MARGIN = 7.5, 10.0, 36.0
_ADVANCE = 0.6 * _SIZE
_COLUMNS, _ROWS = int((792 - 2 * _MARGIN) / _ADVANCE), int((612 - 2 * _MARGIN) / _PITCH)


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
            for word in [text] if figure else re.findall(rf"\S{{1,{_COLUMNS - 8}}}|\s", text):
                word = " " * (2 + -(len(rows[-1]) + 2) % 4) if word == "\t" else word
                if len(rows[-1]) + len(word) > _COLUMNS:
                    rows.append(" " * 6)
                page, row = divmod(len(rows) - 1, _ROWS)
                left, top = _MARGIN + len(rows[-1]) * _ADVANCE, _MARGIN + row * _PITCH
                if figure:
                    boxes[figure] = (
                        len(writer.pages) + page,
                        (left, top + 1, left + len(word) * _ADVANCE, top + _PITCH),
                    )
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
    content.set_data(f"BT /F {_SIZE} Tf {_PITCH} TL {_MARGIN} {612 - _MARGIN - _SIZE} Td\n{shown}ET".encode())
    page[NameObject("/Contents")] = writer._add_object(content)
