"""What a rule may look at: its document, the rest of the filing, and what is already derived."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from functools import cached_property, wraps
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from tieout.checks.anatomy.words import plain_words, row_name
from tieout.model import Document, Figure, Place, Source, Table

T = TypeVar("T")
Whole = TypeVar("Whole", bound="Scope | Filing")

LINES_A_PAGE = 60  # of a text file, which may be all one page
_DEEPEST = 200  # figures followed back, in seeing what one was worked from


class Cell(NamedTuple):
    table: Table
    row: int
    column: int


@dataclass(slots=True, eq=False)
class Account:
    """How an earlier rule has derived a figure."""

    inputs: list[Figure]
    sound: bool  # False if the figure is accused
    is_copy: bool


class Filing:
    def __init__(self, documents: list[Document]) -> None:
        self.scopes = [Scope(document, self) for document in documents if not document.error]
        self.derived: dict[Figure, Account] = {}  # figures that the rules run so far have accounted for
        self.cache: dict[object, Any] = {}

    @cached_property
    def cells(self) -> dict[Figure, Cell]:
        return {
            figure: Cell(table, at, column)
            for scope in self.scopes
            for table in scope.tables
            for at, row in enumerate(table.rows)
            for column, figure in enumerate(row.cells)
            if figure
        }

    def on_page(self, place: Place) -> list[Figure]:
        """Where lines are counted, only those within a page's length."""
        figures = self._by_page.get(place[:2], [])
        if place.line is None:
            return figures
        start = bisect_right(figures, place.line - LINES_A_PAGE, key=_line)
        return figures[start : bisect_left(figures, place.line + LINES_A_PAGE, key=_line)]

    @cached_property
    def _by_page(self) -> dict[tuple[object, ...], list[Figure]]:
        found: dict[tuple[object, ...], list[Figure]] = {}
        for scope in self.scopes:
            for figure in scope.document.figures:
                found.setdefault(figure.place[:2], []).append(figure)
        return found

    def is_sound(self, figure: Figure) -> bool:
        return figure in self.derived and self.derived[figure].sound

    def were_worked_from(self, figures: list[Figure], source: Figure) -> bool:
        """A figure is not verified by working backwards from what it was used for."""
        behind = list(figures)
        for figure in islice(behind, _DEEPEST):
            if figure is source:
                return True
            if account := self.derived.get(figure):
                behind += account.inputs
        return False

    def is_open(self, figures: Collection[Figure]) -> bool:
        """Whether most of them are yet to be derived."""
        return 2 * sum(figure in self.derived for figure in figures) < len(figures)

    @cached_property
    def by_file(self) -> dict[str, Scope]:
        return {scope.document.file: scope for scope in self.scopes}

    def is_scanned(self, figures: Iterable[Figure]) -> bool:
        places = (figure.place for figure in figures)
        return any(self.by_file[p.file].document.pages[p.page - 1].source is not Source.TEXT for p in places if p.page)

    def describe(self, figure: Figure) -> str:
        """A figure's name, from its column and row."""
        if not (cell := self.cells.get(figure)):
            return "the figure"
        row = cell.table.rows[cell.row]
        column = cell.table.columns[cell.column]
        heading = plain_words(column.heading.text) or (f"column ({column.mark})" if column.mark else "")
        name = row_name(row)
        if len(row.figures) == 1 or not heading:
            return f'"{name}"' if len(row.figures) == 1 and name else f"the figure for {name}"
        return f'"{heading}" for {name}'


def _line(figure: Figure) -> int:
    return figure.place.line or 0


@dataclass(eq=False)
class Scope:
    document: Document
    filing: Filing
    cache: dict[object, Any] = field(default_factory=dict)

    @cached_property
    def tables(self) -> list[Table]:
        """Not to be changed, as all the rules share the list."""
        return self.document.tables

    @cached_property
    def wording(self) -> str:
        """The document's paragraphs, in lower case."""
        return " ".join(paragraph.text for paragraph in self.document.paragraphs).lower()

    def is_same_filing(self, other: Scope) -> bool:
        """Nothing shows the other document to be another issuer's or another year's."""
        if other is self:
            return True
        dates = self.document.identity.effective, other.document.identity.effective
        return self.is_same_issuer(other) and (None in dates or dates[0] == dates[1])

    def is_same_issuer(self, other: Scope) -> bool:
        names = [re.sub(r"\W|\band\b", "", (s.document.identity.issuer or "").lower()) for s in (self, other)]
        return names[0] in names[1] or names[1] in names[0]

    @cached_property
    def earlier(self) -> list[Scope]:
        """The same issuer's documents from earlier filings, the latest first."""
        own = self.document.identity.effective
        dated = [(s.document.identity.effective, s) for s in self.filing.scopes] if own else []
        found = [(when, s) for when, s in dated if when and own and when < own and self.is_same_issuer(s)]
        return [scope for _, scope in sorted(found, key=lambda pair: pair[0], reverse=True)]


def once(work_out: Callable[[Whole], T]) -> Callable[[Whole], T]:
    """Several rules look at the same exhibit; work it out once for each document, or for the whole filing."""

    @wraps(work_out)
    def cached(whole: Whole) -> T:
        if work_out not in whole.cache:
            whole.cache[work_out] = work_out(whole)
        result: T = whole.cache[work_out]
        return result

    return cached


def tables(scope: Scope) -> list[Table]:
    return scope.tables


def whole_document(scope: Scope) -> list[Document]:
    return [scope.document]
