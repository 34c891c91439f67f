"""A file as read: its pages, tables and paragraphs."""

from __future__ import annotations

import datetime
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from tieout.model.figure import Box, Figure, Kind, Place, Source
from tieout.model.notebook import html_view, shortened

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, slots=True, eq=False)
class Passage:
    """Running text (a paragraph, a heading, a row's label) and the figures in it."""

    text: str = ""
    figures: tuple[Figure, ...] = ()
    starts: tuple[int, ...] = ()  # where each figure begins in `text`
    place: Place | None = None

    def __reduce__(self) -> tuple[object, ...]:
        return Passage, (self.text, self.figures, self.starts, self.place)  # faster than a dataclass's own

    @staticmethod
    def join(parts: Iterable[Passage]) -> Passage:
        kept = [part for part in parts if part.text]
        if len(kept) == 1:
            return kept[0]
        figures: list[Figure] = []
        starts: list[int] = []
        length = 0
        for part in kept:
            if part.figures:
                figures += part.figures
                starts += [length + start for start in part.starts]
            length += len(part.text) + 1
        text = " ".join([part.text for part in kept])
        return Passage(text, tuple(figures), tuple(starts), kept[0].place if kept else None)

    def spans(self) -> Iterator[tuple[int, int, Figure]]:
        for start, figure in zip(self.starts, self.figures):
            yield start, start + len(figure.text), figure

    def part(self, start: int, end: int | None = None) -> Passage:
        end = len(self.text) if end is None else end
        inside = [(at - start, figure) for at, stop, figure in self.spans() if start <= at and stop <= end]
        figures = tuple(figure for _, figure in inside)
        return Passage(self.text[start:end], figures, tuple(at for at, _ in inside), self.place)


@dataclass(frozen=True, slots=True, eq=False)
class Column:
    heading: Passage = Passage()
    mark: str | None = None  # its printed number or letter, without brackets
    left: float = 0.0
    right: float = 0.0

    def __reduce__(self) -> tuple[object, ...]:
        return Column, (self.heading, self.mark, self.left, self.right)


@dataclass(frozen=True, eq=False)
class Row:
    label: Passage
    cells: tuple[Figure | None, ...]
    texts: Mapping[int, str] = field(default_factory=dict)  # dashes and words, by column
    note: str = ""  # footnote marks and "(Selected)"
    below: tuple[Passage, ...] = ()  # lines of text between this row and the next
    group: int = 0  # rows that share a label merged down them, or a subheading
    placed: bool = True  # False when the text does not show which columns its cells belong to

    @cached_property
    def figures(self) -> list[Figure]:
        return [cell for cell in self.cells if cell]

    @cached_property
    def period(self) -> Figure | None:
        """The year or date that leads the row."""
        first = next(filter(None, self.cells), None)
        return first if first and first.kind in (Kind.YEAR, Kind.DATE) else None

    @cached_property
    def name(self) -> str:
        return f"{self.label.text} {self.period.text}".strip() if self.period else self.label.text


@dataclass(frozen=True, slots=True, eq=False)
class Table:
    columns: tuple[Column, ...]
    rows: tuple[Row, ...]
    place: Place
    title: Passage = Passage()  # the short lines above it, which are also paragraphs of the document
    stub: Passage = Passage()  # the heading over the row labels
    header: tuple[Passage, ...] = ()  # heading lines that could not be divided among the columns
    opening: tuple[Passage, ...] = ()  # the end of `stub` that is below the headings: subheadings over the first row

    def __repr__(self) -> str:
        return f"<Table {shortened(self.title.text)!r} at {self.place}: {len(self.rows)} x {len(self.columns)}>"

    def _repr_html_(self) -> str:
        headings = [self.stub.text, *(column.heading.text for column in self.columns)]
        rows = [
            [row.label.text, *(cell.text if cell else row.texts.get(at) for at, cell in enumerate(row.cells))]
            for row in self.rows
        ]
        return html_view(self.title.text or "Table", {"at": self.place}, headings, rows)

    def cells(self, column: int) -> list[Figure | None]:
        return [row.cells[column] if row.placed else None for row in self.rows]

    def figures(self, column: int) -> list[Figure]:
        return [cell for cell in self.cells(column) if cell]

    def kind(self, column: int) -> Kind | None:
        """The kind of most of a column's figures."""
        kinds = Counter(figure.kind for figure in self.figures(column))
        return kinds.most_common(1)[0][0] if kinds else None

    @property
    def headings(self) -> list[Passage]:
        return [self.stub, *(column.heading for column in self.columns), *self.header]

    @property
    def wording(self) -> str:
        """The title and all headings, in lower case."""
        return " ".join(passage.text for passage in (self.title, *self.headings)).lower()

    def to_frame(self) -> pd.DataFrame:
        """The table with its printed headings and typed columns. Percentages become fractions."""
        import pandas as pd

        series: list[tuple[str, pd.Series]] = []
        if any(row.label.text for row in self.rows):
            labels = pd.Series([row.label.text for row in self.rows], dtype="string")
            series.append((self.stub.text or "Label", labels))
        for index, column in enumerate(self.columns):
            cells = [row.cells[index] for row in self.rows]
            present = [cell for cell in cells if cell and cell.kind is not Kind.RESIDUE]
            values: pd.Series
            if present and all(cell.date for cell in present):
                values = pd.Series([cell and cell.date for cell in cells], dtype="datetime64[s]")
            elif not present or any(cell.date for cell in present):
                texts = [c.text if c else row.texts.get(index) for c, row in zip(cells, self.rows)]
                values = pd.Series(texts, dtype="string")
            else:
                whole = all(cell.decimals <= 0 and abs(cell.value) < 2**53 for cell in present)
                values = pd.Series([cell and cell.number for cell in cells], dtype="float64")
                values = values.astype("Int64") if whole else values
            series.append((column.heading.text or f"Column {index + 1}", values))
        seen: Counter[str] = Counter()
        named = {}
        for name, values in series:
            seen[name] += 1
            named[name if seen[name] == 1 else f"{name} [{seen[name]}]"] = values
        return pd.DataFrame(named)


@dataclass(frozen=True, slots=True)
class Page:
    number: int
    source: Source = Source.TEXT
    bounds: Box = (0.0, 0.0, 0.0, 0.0)  # left, bottom, right and top in the PDF's own coordinates
    turn: int = 0  # quarter turns anticlockwise at which its text is drawn
    confidence: float = 100.0  # of OCR, over the page's figures
    pictures: bool = False  # it has ink that no word accounts for, in pictures that were not read
    error: str | None = None  # why it was not read
    printed: str | None = None  # the page number that it prints, such as "114" or "A-7"
    struck: tuple[Box, ...] = ()  # the text that a redline strikes out

    @property
    def size(self) -> tuple[float, float]:
        left, bottom, right, top = self.bounds
        return (top - bottom, right - left) if self.turn % 2 else (right - left, top - bottom)

    def upright(self, box: Box) -> Box:
        """A box in the PDF's coordinates, on the upright page."""
        left, bottom, right, top = self.bounds
        x0, y0, x1, y1 = box
        if self.turn == 0:
            return x0 - left, top - y1, x1 - left, top - y0
        if self.turn == 1:
            return y0 - bottom, x0 - left, y1 - bottom, x1 - left
        if self.turn == 2:
            return right - x1, y0 - bottom, right - x0, y1 - bottom
        return top - y1, right - x1, top - y0, right - x0

    def point(self, x: float, y: float) -> tuple[float, float]:
        """A point of the upright page, in the PDF's coordinates."""
        left, bottom, right, top = self.bounds
        turned = [(left + x, top - y), (left + y, bottom + x), (right - x, bottom + y), (right - y, top - x)]
        return turned[self.turn]

    def drawn(self, box: Box) -> Box:
        """A box of the upright page, in the PDF's coordinates."""
        (x0, y0), (x1, y1) = self.point(*box[:2]), self.point(*box[2:])
        return min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)


@dataclass(frozen=True, slots=True)
class Identity:
    """Whose document it is, for when, and which exhibit."""

    issuer: str | None = None
    effective: datetime.date | None = None
    exhibit: str | None = None


@dataclass(frozen=True, slots=True, eq=False)
class Document:
    file: str
    sha256: str | None = None
    format: str | None = None  # pdf, text, workbook or word
    pages: tuple[Page, ...] = ()
    blocks: tuple[Table | Passage, ...] = ()  # in reading order
    figures: tuple[Figure, ...] = ()
    lines: tuple[str, ...] = ()  # of any file but a PDF
    identity: Identity = Identity()
    error: str | None = None
    content: bytes = field(default=b"", repr=False)  # of a PDF, for page images and second readings
    left_out: tuple[tuple[str, Place], ...] = ()  # what the file holds that was not read, as a sentence, and where
    furniture: tuple[Passage, ...] = ()  # page numbers, print stamps and running heads, which are in no block

    def __repr__(self) -> str:
        return f"<Document {self.file!r}: {self._contents()}>"

    def _repr_html_(self) -> str:
        rows = [(table.place.within, table.title.text, len(table.rows), len(table.columns)) for table in self.tables]
        facts = {"format": self.format, "issuer": self.identity.issuer, "contents": self._contents()}
        return html_view(self.file, facts, ("Place", "Table", "Rows", "Columns"), rows)

    def _contents(self) -> str:
        counts = {"page": len(self.pages), "table": len(self.tables), "figure": len(self.figures)}
        held = ", ".join(f"{count:,} {noun}{'s' * (count != 1)}" for noun, count in counts.items())
        return f"not read: {self.error}" if self.error else held

    @property
    def tables(self) -> list[Table]:
        return [block for block in self.blocks if isinstance(block, Table)]

    @property
    def paragraphs(self) -> list[Passage]:
        return [block for block in self.blocks if isinstance(block, Passage)]
