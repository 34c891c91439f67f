"""The net under the PDF reader: ink that no word accounts for is read by OCR, or listed as not read."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import Any

from tieout.extract.limits import UnreadableError
from tieout.extract.numbers import read_figure
from tieout.extract.readers.pdf.drawing import Drawing, Rendering, around, render_part, switch
from tieout.extract.readers.pdf.ink import Ink
from tieout.extract.readers.pdf.text import SCAN_SHARE, PageText, pictured_share
from tieout.extract.readers.pdf.words import Piece, placed
from tieout.extract.words import Word
from tieout.model import Box, Page, Source

ByTurn = dict[int, list[Word]]

_LETTERHEAD = 0.13  # of the page's height at the top and at the bottom, where a picture is a logo
_LOGO_SHARE = 0.04  # of the page's area
_WORD_SEGMENTS = 60  # the outlines of three or four letters
_FEW_WORDS = 40  # a stamp or a running header
_WHOLE_PAGE = 0.8  # of a page: pictures that cover more are the page
_TABLE_ROWS = 3  # the fewest
_PRINT_PATCHES = 8  # a table of three rows and three columns has about so many
_PRINT_SHARE = 0.7  # of the ink, without its ruled lines: less, and it is a chart with labels
_PICTURE_SHARE = 0.15  # of the page: a picture this large is listed even if it shows no print
_SCALE = 1.5  # pixels to the point, at which the letters of small print stay apart


def with_unread_ink(pdf_page: Any, drawing: Drawing, text: PageText) -> tuple[Page, ByTurn]:
    """The page's words by the way they run, with those that only OCR can read."""
    page, pieces = text.page, text.pieces
    regions = _where_ink_may_be(page, drawing, text)
    if not regions:
        return page, _by_turn(pieces)
    switch(drawing.texts.keys() - text.unmapped, on=False)
    rendering = render_part(pdf_page, page, _SCALE, around(regions))
    ink = Ink(rendering.pixels.raw, rendering.width, _SCALE)
    if ink.is_blank:
        return page, _by_turn(pieces)
    pictured = pictured_share(page, drawing)
    if page.source is Source.OCR_LAYER:
        if 2 * _ink_outside(pieces, rendering).patches <= ink.patches + _PRINT_PATCHES:
            return page, _by_turn(pieces)
        page, pieces = replace(page, source=Source.TEXT), []  # the scanner's words leave most of the print out
    # A chart's markers and labels are outlines too, so outlines must be much of the page to be worth OCR.
    enough = _PRINT_PATCHES if drawing.pictures else max(_PRINT_PATCHES, len(pieces) / 2)
    is_print = ink.patches >= enough and ink.print_share > _PRINT_SHARE
    is_scan = not pieces or bool(text.unmapped) or (pictured > SCAN_SHARE and len(pieces) < _FEW_WORDS)
    if is_scan or is_print or (pictured > _WHOLE_PAGE and ink.patches):
        return _with_ocr(pdf_page, page, pieces, essential=is_scan or pictured > SCAN_SHARE)
    if pictured > _WHOLE_PAGE:  # some scanners redraw the words that they make out, over what is left of the scan
        page = replace(page, source=Source.OCR_LAYER)
    return replace(page, pictures=ink.patches > 0 or pictured > _PICTURE_SHARE), _by_turn(pieces)


def _ink_outside(pieces: list[Piece], rendering: Rendering) -> Ink:
    greys, width = bytearray(rendering.pixels), rendering.width
    for piece in pieces:
        assert piece.word.box
        left, top, right, bottom = (round(side * _SCALE) for side in piece.word.box)
        start, end = (min(max(side - rendering.left, 0), width) for side in (left, right))
        for row in range(max(top - rendering.top, 0), min(bottom - rendering.top, rendering.height)):
            greys[row * width + start : row * width + max(start, end)] = b"\xff" * (end - start)
    return Ink(greys, width, _SCALE)


def _where_ink_may_be(page: Page, drawing: Drawing, text: PageText) -> list[Box]:
    """Pictures, letters drawn as outlines, and text in a font with no character map."""
    width, height = page.size
    if not text.pieces:
        return [(0, 0, width, height)] if drawing.texts or drawing.pictures or drawing.outlines else []
    drawn = drawing.pictures + (drawing.outlines if drawing.outline_segments >= _WORD_SEGMENTS else [])
    boxes = [page.upright(one.box) for one in drawn]
    body = [box for box in boxes if box[3] > _LETTERHEAD * height and box[1] < (1 - _LETTERHEAD) * height]
    margins = set(boxes) - set(body)
    if sum((right - left) * (bottom - top) for left, top, right, bottom in margins) > _LOGO_SHARE * width * height:
        body = boxes
    return body + [page.upright(drawing.texts[handle]) for handle in text.unmapped]


def _with_ocr(pdf_page: Any, page: Page, pieces: list[Piece], essential: bool) -> tuple[Page, ByTurn]:
    """The typeset words are off, so OCR reads only the rest. Without it, an `essential` page is a fault."""
    from tieout.extract.readers.scans import ocr

    try:
        scanned, words = ocr.read_page(pdf_page, page if pieces else replace(page, turn=pdf_page.get_rotation() // 90))
    except UnreadableError as error:
        return replace(page, error=str(error)) if essential else replace(page, pictures=True), _by_turn(pieces)
    legible = ocr.is_legible(words)
    if not words or not (essential or (legible and _has_rows(words))):
        return replace(page, pictures=True), _by_turn(pieces)
    struck = tuple(scanned.upright(page.drawn(box)) for box in page.struck)
    by_turn = _by_turn(placed(pieces, scanned))
    by_turn.setdefault(scanned.turn, []).extend(words)
    return replace(scanned, pictures=not legible, struck=struck), by_turn


def _has_rows(words: list[Word]) -> bool:
    """Whether figures stand side by side on several lines, as a table's do and a chart's labels do not."""
    figures = Counter(word.top for word in words if read_figure(word.text))
    return sum(count > 1 for count in figures.values()) >= _TABLE_ROWS


def _by_turn(pieces: list[Piece]) -> ByTurn:
    turns = dict.fromkeys([piece.turn or 0 for piece in pieces])
    return {turn: [piece.word for piece in pieces if (piece.turn or 0) == turn] for turn in turns}
