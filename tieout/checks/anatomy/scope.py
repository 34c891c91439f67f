"""What a rule may look at: its document, the rest of the filing, and what is already derived."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, wraps
from typing import Any, NamedTuple, TypeVar

from tieout.checks.rules.claim import Claim
from tieout.model import Document, Figure, Row, Source, Table

T = TypeVar("T")


class Cell(NamedTuple):
    table: Table
    row: int
    column: int


class Filing:
    def __init__(self, documents: list[Document]) -> None:
        self.scopes = [Scope(document, self) for document in documents if not document.error]
        self.derived: dict[Figure, Claim] = {}  # figures that the rules run so far have accounted for
        self.cache: dict[object, Any] = {}

    @cached_property
    def cells(self) -> dict[Figure, Cell]:
        return {
            figure: Cell(table, at, column)
            for scope in self.scopes
            for table in scope.document.tables
            for at, row in enumerate(table.rows)
            for column, figure in enumerate(row.cells)
            if figure
        }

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


@dataclass(eq=False)
class Scope:
    document: Document
    filing: Filing
    cache: dict[object, Any] = field(default_factory=dict)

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


def once(recognise: Callable[[Scope], T]) -> Callable[[Scope], T]:
    """Several rules look at the same exhibit; recognise it once for each document."""

    @wraps(recognise)
    def cached(scope: Scope) -> T:
        if recognise not in scope.cache:
            scope.cache[recognise] = recognise(scope)
        result: T = scope.cache[recognise]
        return result

    return cached


def tables(scope: Scope) -> list[Table]:
    return scope.document.tables


def whole_document(scope: Scope) -> list[Document]:
    return [scope.document]


@lru_cache(maxsize=4096)
def plain_words(text: str) -> str:
    """A heading or label without its column numbers, formula and footnote marks."""
    text = re.sub(r"=.*?(?= [A-Z][a-z]|$)", " ", text)
    text = re.sub(
        r"[(\[{ ]*[(\[] ?(?:\d\d?[a-z]?|[A-Za-z]) ?[)\]](?:[^A-Za-z]|\b[a-z]\b|(?<=\d)[a-z])*?(?=[A-Za-z]{2}|$)",
        " ",
        text,
    )
    return " ".join(re.sub(r"[*#†‡]+|\^\w*|(?<= )\+(?= *$)|^\d+\)", " ", text).split()).strip(" :")


def row_name(row: Row) -> str:
    name = f"{plain_words(row.label.text)} {row.period.text if row.period else ''}".strip()
    return name or row.label.text or (row.figures[0].text if row.figures else "")


@lru_cache(maxsize=4096)
def key_words(text: str) -> frozenset[str]:
    """The words that tell one heading or label from another."""
    words = re.findall(r"[a-z]{2,}|(?<![(\d])\d+(?![\d)])", text.lower())
    return frozenset(re.sub(r"(?<=ss)es$|(?<=[^s])s$", "", word) for word in words) - _FILLER


_FILLER = frozenset({"the", "of", "and", "for", "to", "in", "at", "on", "by", "from"})
