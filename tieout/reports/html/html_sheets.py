"""What the HTML report shows one at a time: a PDF's page as a picture, or a stretch of text or of a workbook."""

from __future__ import annotations

import base64
import io
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from tieout.extract.readers.pdf.drawing import render as page_image
from tieout.extract.readers.pdf.pages import opened
from tieout.model import Document, Figure, Page, Passage, Source, Table
from tieout.reports.listing import listing

Line = tuple[str, list[tuple[str, Figure | None]]]

_MOST_LINES = 400  # on one sheet, so that it is drawn at once
_TYPE_PIXELS = 20  # the height at which a page's small figures are drawn, so that they bear enlarging
_LEAST_PIXELS, _MOST_PIXELS = 1700, 3400  # along a page's longer side
_LONG_FILING = 100  # pages; beyond it they get 4 greys and not 16, which takes a third off the report's size
_PAPER = 200  # any lighter grey is no ink
_TICK = (0.15, 0.2, 0.9, 0.75)  # where one is drawn, from a figure's top right corner, in the figure's heights
_POINTS_AN_INCH = 72


@dataclass(eq=False)
class Sheet:
    document: Document
    number: int  # the page's; for text without pages, the sheet's own
    label: str
    page: Page | None = None  # of a PDF
    lines: list[Line] = field(default_factory=list)
    figures: list[Figure] = field(default_factory=list)
    passages: list[Passage] = field(default_factory=list)  # of a PDF, to search


class Picture(NamedTuple):
    sheet: Sheet
    image: Any
    scale: float  # pixels to the point

    def png(self) -> str:
        """In base 64. Evenly spaced greys are ten times quicker than a fitted palette, and look the same."""
        bits = 2 if len(self.sheet.document.pages) > _LONG_FILING else 4
        step = 255 // (2**bits - 1)
        greys, stream = self.image.point([round(level / step) for level in range(256)]), io.BytesIO()
        greys.putpalette([grey for grey in range(0, 256, step) for _ in "RGB"])
        greys.save(stream, "PNG", bits=bits)
        return base64.b64encode(stream.getvalue()).decode()

    def has_room_for_tick(self, figure: Figure) -> bool:
        """A tick goes only on blank paper. Elsewhere the underline and the tint say that a figure is verified."""
        if not figure.place.box:
            return False
        _, top, right, bottom = (side * self.scale for side in figure.place.box)
        size = bottom - top
        beside = self.image.crop([corner + share * size for corner, share in zip((right, top, right, top), _TICK)])
        return bool(beside.width and beside.height and beside.getextrema()[0] > _PAPER)


def sheets(document: Document) -> list[Sheet]:
    if document.error:
        return []
    return _of_pages(document) if document.format == "pdf" else _of_lines(document)


def _passages(document: Document) -> Iterator[Passage]:
    for block in (*document.blocks, *document.furniture):
        if isinstance(block, Table):
            yield from block.headings
            yield from (passage for row in block.rows for passage in (row.label, *row.below))
            yield from (Passage(text, place=block.place) for row in block.rows for text in row.texts.values())
        else:
            yield block


def _of_pages(document: Document) -> list[Sheet]:
    found = {page.number: Sheet(document, page.number, _caption(page), page) for page in document.pages}
    for figure in document.figures:
        found[figure.place.page or 1].figures.append(figure)
    for passage in _passages(document):
        if passage.place and any(map(str.isalpha, passage.text)):
            found[passage.place.page or 1].passages.append(passage)
    return list(found.values())


def _caption(page: Page) -> str:
    remark = f", not read: {page.error}" if page.error else ", read by OCR" * (page.source is not Source.TEXT)
    printed = f", numbered {page.printed}" if page.printed not in (None, str(page.number)) else ""
    return f"Page {page.number}{printed}{remark}"


def _of_lines(document: Document) -> list[Sheet]:
    places = [figure.place for figure in document.figures]
    places += [passage.place for passage in _passages(document) if passage.place]
    # A workbook's places have no line number, but each holds the very string that is its row.
    pages = {place.line - 1 if place.line else id(place.context): place.page for place in places}
    found: list[Sheet] = []
    page = None
    for index, (text, line) in enumerate(zip(document.lines, listing(document))):
        before, page = page, pages.get(index) or pages.get(id(text)) or page
        if not found or (before and page != before) or len(found[-1].lines) == _MOST_LINES:
            found.append(Sheet(document, len(found) + 1, f"From line {index + 1}"))
        sheet = found[-1]
        if page:
            sheet.number, sheet.label = page, f"Page {page}"
        sheet.lines.append(line)
        sheet.figures += [figure for _, figure in line[1] if figure]
    return found


def pictures(own: list[Sheet], password: str | None) -> Iterator[Picture]:
    """Of one PDF's sheets, drawn one at a time so that a long filing's never lie in memory together."""
    with opened(own[0].document.content, password) as pdf:
        for sheet in own:
            if sheet.page and all(sheet.page.size):
                image = _drawn(pdf, sheet.page, sheet.figures)
                yield Picture(sheet, image, image.width / sheet.page.size[0])


def _drawn(pdf: Any, page: Page, figures: list[Figure]) -> Any:
    heights = sorted(box[3] - box[1] for figure in figures if (box := figure.place.box))
    small_type = max(heights[len(heights) // 4], 1.0) if heights else max(page.size)  # the lower quartile
    legible = max(page.size) * _TYPE_PIXELS / small_type
    pixels = min(max(legible, _LEAST_PIXELS), _MOST_PIXELS)
    pdf_page = pdf[page.number - 1]
    try:
        return page_image(pdf_page, page, _POINTS_AN_INCH * pixels / max(page.size))
    finally:
        pdf_page.close()
