"""What xlrd passes over in an .xls: its formulas, and what is drawn over its cells."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from contextlib import suppress
from itertools import takewhile
from typing import Any, NamedTuple

from xlrd.formula import FMLA_TYPE_CELL, FMLA_TYPE_SHARED, decompile_formula

from tieout.extract.readers.office.runs import Run, as_text
from tieout.extract.readers.office.sheets import Sheet, TextBox

# Kinds of record and of object, by their numbers in the file format.
_SHEET, _BEGIN, _END, _CONTINUED, _FORMULA, _SHARED_FORMULA = 0x85, 0x809, 0x0A, 0x3C, 0x06, 0x4BC
_DRAWING, _OBJECT, _TEXT = 0xEC, 0x5D, 0x1B6
_UNREAD_OBJECTS = {5: "chart", 8: "picture"}
_SHAPES = (2, 3, 6, 30)  # those whose text is printed, unlike a comment's or a button's
_ANCHOR = b"\x10\xf0\x12\x00\x00\x00"
_COPY_OF_SHARED = b"\x01"
_HEAD = 4  # bytes of a record, for its kind and size
_FORMULA_AT, _SHARED_FORMULA_AT = 22, 10  # bytes into their records


class Record(NamedTuple):
    kind: int
    data: bytes


def records(stream: bytes, at: int) -> Iterator[Record]:
    """Those of the sheet that begins there, without those of the charts in it."""
    depth = 0
    while at + _HEAD <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth <= 0:
            return
        if depth == 1:
            yield Record(kind, stream[at + _HEAD : at + _HEAD + size])
        at += _HEAD + size


def sheet_starts(stream: bytes) -> list[int]:
    """Of the worksheets alone, as xlrd counts them, and not of charts or macros."""
    entries = (struct.unpack_from("<ixB", data) for kind, data in records(stream, 0) if kind == _SHEET)
    return [start for start, is_other in entries if not is_other]


def in_fonts(text: str, changes: list[tuple[int, int]], book: Any) -> str:
    """`changes` gives the characters at which each font begins."""
    ends = [start for start, _ in changes[1:]] + [len(text)]
    return as_text(
        Run(text[start:end], book.font_list[font].escapement == 1, bool(book.font_list[font].struck_out))
        for (start, font), end in zip(changes, ends)
        if start < end
    )


def add_drawings(sheet: Sheet, book: Any, stored: list[Record]) -> None:
    row = column = shape = 0
    for at, (kind, data) in enumerate(stored):
        if kind in (_DRAWING, _CONTINUED) and len(anchor := data.partition(_ANCHOR)[2]) >= 8:
            column, row = struct.unpack_from("<2xH2xH", anchor)
        elif kind == _OBJECT and (shape := data[4]) in _UNREAD_OBJECTS:
            sheet.unread[_UNREAD_OBJECTS[shape]] += 1
        elif kind == _TEXT and shape in _SHAPES:
            following = (stored[index] for index in range(at + 1, len(stored)))
            pieces = (one.data for one in takewhile(lambda one: one.kind == _CONTINUED, following))
            sheet.text_boxes.append(TextBox(row + 1, column + 1, _text(data, pieces, book).splitlines()))


def _text(head: bytes, pieces: Iterator[bytes], book: Any) -> str:
    """The characters come first, each piece saying how wide they are, and then the fonts."""
    length, font_bytes = struct.unpack_from("<HH", head, 10)
    text = ""
    while len(text) < length and (piece := next(pieces, None)):
        text += piece[1:].decode("utf-16-le" if piece[0] & 1 else "latin-1", "replace")
    fonts = next(pieces, b"")[:font_bytes]
    changes = [struct.unpack_from("<HH", fonts, at) for at in range(0, len(fonts) - 7, 8)]
    return in_fonts(text, changes or [(0, 0)], book)


def add_formulas(sheet: Sheet, book: Any, stored: list[Record]) -> None:
    formulas: dict[tuple[int, ...], bytes] = {}
    shared: dict[tuple[int, ...], bytes] = {}
    cell: tuple[int, ...] = ()
    for kind, data in stored:
        if kind == _FORMULA:
            cell = struct.unpack_from("<HH", data)
            formulas[cell] = data[_FORMULA_AT:]
        elif kind == _SHARED_FORMULA:  # it follows the first cell that has it
            shared[cell] = data[_SHARED_FORMULA_AT:]
    for at, one in enumerate(sheet.cells):
        row, column = one.row - 1, one.column - 1
        if code := formulas.get((row, column)):
            with suppress(Exception):  # xlrd cannot write out every formula
                usage = FMLA_TYPE_CELL
                if code.startswith(_COPY_OF_SHARED):
                    code, usage = shared[struct.unpack_from("<HH", code, 1)], FMLA_TYPE_SHARED
                sheet.cells[at] = one._replace(formula=decompile_formula(book, code, len(code), usage, row, column))
