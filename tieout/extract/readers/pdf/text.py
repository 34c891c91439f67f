"""A PDF page's own words as a person reads them: without what is hidden, struck out or a watermark."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable
from contextlib import closing
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

from tieout.extract.readers.pdf import calls, redlines
from tieout.extract.readers.pdf.calls import Handle
from tieout.extract.readers.pdf.drawing import Drawing, around, shared_area, switch
from tieout.extract.readers.pdf.sight import Sight, hidden_characters, in_doubt
from tieout.extract.readers.pdf.words import Characters, Piece, placed, upright_page, without_watermarks
from tieout.model import Box, Page, Source

SCAN_SHARE = 0.3  # of a page: pictures that cover more may be a scan
_SPECK = 2  # points
_WORDLESS_LENGTH = 120  # points, or four figures: less is bullets and the parts of mathematical signs
_SAMPLE = 60  # words in which to look for a font without a character map
_UNMAPPED_CHARACTERS = 40  # fewer in one font are bullets and mathematical signs
_GOOD_PART = 0.3  # of a page's characters, or of a font's


class PageText(NamedTuple):
    page: Page
    pieces: list[Piece]
    unmapped: Collection[Handle] = ()  # text objects whose font does not say what their characters are


def read_text(pdf_page: Any, page: Page, drawing: Drawing) -> PageText:
    with closing(Characters(pdf_page, page)) as characters:
        pieces = characters.pieces()
        page = upright_page(pieces, page)
        pieces = placed(pieces, page)
        if not pieces:
            return PageText(page, [], drawing.texts.keys())
        if _is_ocr_layer(page, drawing, characters, pieces):
            return _mapped(replace(page, source=Source.OCR_LAYER), drawing, characters, pieces)
        doubtful = in_doubt(pdf_page, page, drawing, characters, pieces)
        if not doubtful:
            return _as_seen(pdf_page, page, drawing, characters, pieces, set())
        sight = Sight(pdf_page, page, {handle: drawing.texts[handle] for handle in doubtful})
        unseen = {handle for handle in doubtful if not sight.shows(handle)}
        if not unseen:
            hidden = hidden_characters(sight, characters, pieces)
            return _as_seen(pdf_page, page, drawing, characters, pieces, hidden)
    # PDFium takes a character on top of its like for an overprint, so what is hidden must go before it looks.
    switch(unseen, on=False)
    drawing = replace(drawing, texts={handle: box for handle, box in drawing.texts.items() if handle not in unseen})
    with closing(Characters(pdf_page, page)) as characters:
        pieces = characters.pieces()
        upright = upright_page(pieces, page)
        pieces = placed(pieces, upright)
        hidden = hidden_characters(sight, characters, pieces)
        return _as_seen(pdf_page, upright, drawing, characters, pieces, hidden)


def pictured_share(page: Page, drawing: Drawing) -> float:
    width, height = page.size
    return sum(shared_area(picture.box, page.bounds) for picture in drawing.pictures) / (width * height or 1)


def _is_ocr_layer(page: Page, drawing: Drawing, characters: Characters, pieces: list[Piece]) -> bool:
    """A scanner puts the words that it makes out invisibly over the scan, or behind it."""
    if pictured_share(page, drawing) <= SCAN_SHARE:
        return False
    largest = max(range(len(drawing.pictures)), key=lambda at: shared_area(drawing.pictures[at].box, page.bounds))
    behind = set(list(drawing.texts)[: drawing.texts_before[largest]])
    scan, cover = around(picture.box for picture in drawing.pictures), drawing.pictures[largest].box
    layered = 0
    for piece in pieces:
        if (handle := characters.object(piece.start)) in drawing.texts:
            invisible = not piece.style.opacity
            ink = characters.ink(piece.start)
            layered += bool(shared_area(ink, scan) if invisible else handle in behind and shared_area(ink, cover))
    return 2 * layered > len(pieces)


def _as_seen(
    pdf_page: Any, page: Page, drawing: Drawing, characters: Characters, pieces: list[Piece], hidden: set[int]
) -> PageText:
    struck = redlines.struck_characters(pdf_page, page, drawing, characters, pieces) - hidden
    if changed := hidden | struck:
        parts: list[Piece] = []
        for piece in pieces:
            untouched = changed.isdisjoint(range(piece.start, piece.end))
            parts += [piece] if untouched else placed(characters.split(piece.start, piece.end, hidden, struck), page)
        pieces = parts
    if struck:
        page = replace(page, struck=tuple(piece.word.box for piece in pieces if piece.struck and piece.word.box))
        pieces = redlines.as_amended(pieces)
    return _mapped(page, drawing, characters, pieces)


def _mapped(page: Page, drawing: Drawing, characters: Characters, pieces: list[Piece]) -> PageText:
    fonts = _unmapped_fonts(characters, pieces)
    unmapped = {handle for handle in drawing.texts if calls.text_font(handle) in fonts} if fonts else set()
    if unmapped:
        pieces = [piece for piece in pieces if characters.object(piece.start) not in unmapped]
    return PageText(
        page, without_watermarks(pieces, characters.styles.values()), unmapped | _wordless(drawing, characters)
    )


def _wordless(drawing: Drawing, characters: Characters) -> set[Handle]:
    """Text that has ink and gave no characters, because its font calls them spaces, unless it repeats other text."""
    silent = {handle: box for handle, box in drawing.texts.items() if handle not in characters.styles}
    inked = {handle: box for handle, box in silent.items() if min(box[2] - box[0], box[3] - box[1]) > _SPECK}
    if _length(inked.values()) < _WORDLESS_LENGTH:
        return set()
    # An overprint is at most a point or so from the text that it repeats.
    read = {(round(box[0] / 2), round(box[1] / 2)) for handle, box in drawing.texts.items() if handle not in silent}
    near = list(product((-1, 0, 1), repeat=2))
    own = {h for h, b in inked.items() if read.isdisjoint((round(b[0] / 2) + x, round(b[1] / 2) + y) for x, y in near)}
    return own if _length(inked[handle] for handle in own) >= _WORDLESS_LENGTH else set()


def _length(boxes: Iterable[Box]) -> float:
    return sum(max(right - left, top - bottom) for left, bottom, right, top in boxes)


def _unmapped_fonts(characters: Characters, pieces: list[Piece]) -> set[Handle]:
    """Those that set much of the page, or all of it, and do not say what a good part of their characters are."""
    if not any(characters.is_unmapped(piece.start) for piece in pieces[:: len(pieces) // _SAMPLE + 1]):
        return set()
    by_font: dict[Handle, list[bool]] = defaultdict(list)
    for piece in pieces:
        font = calls.text_font(characters.object(piece.start))
        # A sign stands alone, however many of them there are. Words and figures are longer.
        is_word = len(set(characters.text[piece.start : piece.end])) > 2
        by_font[font] += [is_word and characters.is_unmapped(index) for index in range(piece.start, piece.end)]
    enough = min(_UNMAPPED_CHARACTERS, _GOOD_PART * sum(map(len, by_font.values())))
    return {font for font, found in by_font.items() if sum(found) >= max(enough, _GOOD_PART * len(found))}
