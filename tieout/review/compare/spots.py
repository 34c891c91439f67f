"""A filing as the matching sees it: tables and passages of figures, each figure with the words that place it."""

from __future__ import annotations

import calendar
import re
from collections.abc import Hashable, Iterable, Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

from tieout.model import Audit, Document, Figure, Name, Passage, Status, Table
from tieout.review.compare.alignment import Profile

_WORD = re.compile(r"[^\W\d_]+|\d+(?:[.,/]\d+)*")
_LETTERS = re.compile(r"[^\W\d_]+")
_AFTER_PAGE = re.compile(r"\b(?:page|pg\.?|p\.)\s*(?:\d+\s*(?:of|/)\s*)?$", re.I)
_MONTHS = frozenset(month.casefold() for month in calendar.month_name)
_CONTEXT_WORDS, _CONTEXT_LETTERS = 3, 60


class Spot(NamedTuple):
    """A figure and its names. In a passage, `row` is the words before it and `column` the words after."""

    figure: Figure
    value: Hashable
    row: str
    column: str
    row_index: int | None = None  # None outside a table
    column_index: int | None = None  # None also in a row's label, and where the columns are uncertain
    labelled: bool = False  # its row has a label or a period, and is not just called by its first cell


class Block(NamedTuple):
    exhibit: str
    wording: str  # a table's title, or a passage without its figures
    spots: tuple[Spot, ...]
    is_table: bool = False

    @property
    def content(self) -> Hashable:
        return self.wording, tuple((spot.row, spot.column, spot.value) for spot in self.spots)

    @property
    def profile(self) -> Profile | None:
        if not self.spots:
            return None
        words = {*self.wording.split(), self.exhibit} - {""}
        if self.is_table:
            # A long table's rows would outvote the title that tells it from its siblings.
            rows = list(dict.fromkeys(spot.row for spot in self.spots if spot.labelled))
            words |= {word for name in {spot.column for spot in self.spots} for word in name.split()}
            words |= set(rows[: max(len(words), _CONTEXT_WORDS)])
        return Profile(frozenset(words), frozenset(spot.value for spot in self.spots))

    @property
    def subject(self) -> frozenset[str]:
        """The words of its title that would be the same a year later."""
        return frozenset(letters(self.wording)) - _MONTHS

    @property
    def layout(self) -> Profile | None:
        """A table without its rows and figures."""
        if not self.is_table or not self.spots:
            return None
        headings = {word for name in {spot.column for spot in self.spots} for word in letters(name)}
        return Profile(self.subject | headings, frozenset())


def value_of(figure: Figure) -> Hashable:
    """What a figure says, whatever its dress: $1,250 is 1250.00, and 12/1/04 is December 1, 2004."""
    return figure.date or (figure.text if figure.value.is_nan() else figure.value)


def plain(text: str) -> str:
    return " ".join(_WORD.findall(text.casefold()))


def letters(text: str) -> list[str]:
    return _LETTERS.findall(text.casefold())


def blocks(audit: Audit) -> list[Block]:
    """In reading order. Every figure but the page numbers is in exactly one."""
    found = []
    for document in audit.documents:
        waiting = set(document.figures) - _page_numbers(document, audit.statuses)
        for block in _blocks(document, audit.names, waiting):
            spots = tuple(spot for spot in block.spots if spot.figure in waiting)
            waiting.difference_update(spot.figure for spot in spots)
            found.append(block._replace(spots=tuple({spot.figure: spot for spot in spots}.values())))
    return found


def _blocks(document: Document, names: Mapping[Figure, Name], waiting: set[Figure]) -> Iterator[Block]:
    for block in document.blocks:
        if isinstance(block, Table):
            yield _passage(Passage.join(block.headings), names)
            yield _table(block, names)
            yield from (_passage(line, names) for row in block.rows for line in row.below)
        else:
            yield _passage(block, names)
    # What the layout set aside, such as running heads, a printed line at a time.
    rest = [figure for figure in document.figures if figure in waiting]
    for (_, line), group in groupby(rest, lambda figure: (figure.place.page, figure.place.context)):
        figures = tuple(group)
        yield _passage(Passage(line, figures, tuple(figure.place.offset for figure in figures)), names)


def _exhibit(figures: Iterable[Figure], names: Mapping[Figure, Name]) -> str:
    return next((plain(names[figure].exhibit) for figure in figures if figure in names), "")


def _passage(passage: Passage, names: Mapping[Figure, Name]) -> Block:
    spots = []
    for start, end, figure in passage.spans():
        before = letters(passage.text[max(start - _CONTEXT_LETTERS, 0) : start])[-_CONTEXT_WORDS:]
        after = letters(passage.text[end : end + _CONTEXT_LETTERS])[:_CONTEXT_WORDS]
        spots.append(Spot(figure, value_of(figure), " ".join(before), " ".join(after)))
    return Block(_exhibit(passage.figures, names), " ".join(letters(passage.text)), tuple(spots))


def _table(table: Table, names: Mapping[Figure, Name]) -> Block:
    spots = []
    headings: dict[str, str] = {}
    for index, row in enumerate(table.rows):
        called = plain((names.get(row.figures[-1], Name()).row if row.figures else "") or row.name)
        labelled = bool(row.name)
        spots += [Spot(figure, value_of(figure), called, "", index, None, labelled) for figure in row.label.figures]
        for at, cell in enumerate(row.cells):
            if cell:
                heading = names.get(cell, Name()).column
                column = headings.get(heading) or headings.setdefault(heading, plain(heading))
                spots.append(Spot(cell, value_of(cell), called, column, index, at if row.placed else None, labelled))
    cells = [figure for row in table.rows[:1] for figure in row.figures]
    title = names.get(cells[0], Name()).table if cells else ""
    return Block(_exhibit(cells, names), plain(title or table.title.text), tuple(spots), is_table=True)


def _page_numbers(document: Document, statuses: Mapping[Figure, Status]) -> set[Figure]:
    """One inserted page renumbers all that follow it, and every reference to them."""
    printed = {page.number: _WORD.findall(page.printed or "") for page in document.pages}
    margins = (figure for line in document.furniture for figure in line.figures)
    found = {figure for figure in margins if figure.text in printed.get(figure.place.page or 0, ())}
    for figure in document.figures:
        line, start = figure.place.context, figure.place.offset
        if figure.text.isdigit() and _AFTER_PAGE.search(line[max(start - _CONTEXT_LETTERS, 0) : start]):
            found.add(figure)
    return {figure for figure in found if statuses.get(figure) is Status.UNCHECKED}
