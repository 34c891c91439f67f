"""Rows of cells as the lines that the layout stage takes."""

from __future__ import annotations

from typing import NamedTuple

from tieout.extract.readers.text.plain import words_in
from tieout.extract.words import TEXT_HEIGHT, Geometry, Line, Word, in_cell
from tieout.model import Place

_SENTENCE_WORDS = 5
_LONGEST_HEADING = 12  # words


class Shown(NamedTuple):
    text: str
    place: str  # as a person would name it
    first: int = 0  # columns, from 0
    last: int = 0


class Part(NamedTuple):
    """A sheet or a page."""

    lines: list[Line]
    error: str | None = None


class Contents(NamedTuple):
    parts: list[Part]
    left_out: list[tuple[str, Place]]


def row_line(cells: list[Shown], row: int, number: int | None = None) -> Line:
    """`row` counts blank rows too. A sentence alone on its row is running text, whatever cell it is in."""
    cells = [cell._replace(text=text) for cell in cells if (text := " ".join(cell.text.split()))]
    context = "  ".join(cell.text for cell in cells)
    sentence = len(cells) == 1 and _is_sentence(cells[0])
    words: list[Word] = []
    start = 0
    for cell in cells:
        inside = words_in(context, number, start, start + len(cell.text))
        for word in inside:
            word.cell = cell.place
        words += inside if sentence else in_cell(inside, cell.first, cell.last)
        start += len(cell.text) + 2
    return Line(words, row * TEXT_HEIGHT, TEXT_HEIGHT, Geometry.TEXT if sentence else Geometry.GRID)


def _is_sentence(cell: Shown) -> bool:
    heads_columns = 0 < cell.first < cell.last
    return len(cell.text.split()) >= (_LONGEST_HEADING if heads_columns else _SENTENCE_WORDS)


def text_line(text: str, place: str, row: int, number: int | None = None) -> Line:
    words = words_in(text, number)
    for word in words:
        word.cell = place
    return Line(words, row * TEXT_HEIGHT, TEXT_HEIGHT, Geometry.TEXT)


def counted(count: int, noun: str) -> str:
    """
    >>> counted(1, "chart"), counted(2, "text box")
    ('1 chart was', '2 text boxes were')
    """
    return f"1 {noun} was" if count == 1 else f"{count:,} {noun}{'es' if noun.endswith('x') else 's'} were"
