"""Compares a typeset figure with the shapes on the rendered page, trusting nothing that the font says of itself."""

from __future__ import annotations

import ctypes
import re
from collections.abc import Iterator
from enum import Enum, auto
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pypdfium2
import pypdfium2.raw as pdfium
from PIL import Image

from tieout.extract.readers.pdf.drawing import render_part, shared_area
from tieout.extract.readers.pdf.words import ASCENT, DESCENT
from tieout.model import Page, Place

_EM = 48  # pixels, at which neighbouring digits do not touch
_MARGIN = 1.3  # ems on each side: room for a sign, and for the error in the box of a figure inside a longer word
_OWN = (_MARGIN - 0.2) * _EM  # pixels in from each end of the strip, where the figure's own box is
_SLANTS = (0.0, 0.2, 0.28)  # upright, and the usual italics
_WIDEST = 0.7  # ems, of a digit
_GRID = (10, 14)  # to which a digit is reduced, across and down
_FONTS = (b"Helvetica", b"Helvetica-Bold", b"Times-Roman", b"Times-Bold", b"Courier")
# Likeness is a correlation with the nearest of those fonts' digits.
_ALIKE, _CLEARLY_ALIKE, _CLOSE_CALL, _CLEAR_LEAD = 0.5, 0.8, 0.12, 0.2
_SIGN_GAP, _DIGIT_GAP = 0.3, 0.17  # ems within which a dash or a digit is part of the figure
_FAINTEST = 10  # of 255, by which ink differs from its background
_STRONG = 0.99  # of the pixels have no more contrast than the ink
_RULED_DOWN, _RULED_ACROSS = 0.95, 0.97  # of a column or a row of pixels: so much ink is a ruled line
_TAILS, _CAPITALS = 0.12, 0.2  # ems from the top of the strip, where the line above ends and the digits have begun
_USUAL_WIDTH = 0.6  # of a digit's height
# The measures of each kind of shape, in ems.
_SPECK = 0.05
_DASH_THICKNESS, _DASH_RISE, _DASH_FLATNESS = 0.17, (0.15, 0.5), 1.8
_POINT_RISE, _POINT_WIDTH, _COMMA_DROP = 0.28, 0.33, 0.075
_DIGIT_HEIGHT, _DIGIT_DROP = 0.4, 0.07
_DOLLAR_HEIGHT, _DOLLAR_WIDTH = 0.6, 0.3
_DIGITS = re.compile(r"\.?\d(?:[\d,.]*\d)?")


class Verdict(Enum):
    SAME = auto()
    DIFFERENT = auto()
    UNCLEAR = auto()  # the shapes touch, or the type or its background is unusual


class Shape(NamedTuple):
    """One character's ink. Its kind is a dash, a point, a comma, a tall shape such as a digit, or something else."""

    kind: str
    left: int
    right: int
    likeness: Any = None  # of a tall shape, to each digit

    def is_clearly_not(self, digit: str) -> bool:
        if self.kind != "0":
            return self.kind == "-"
        best = self.likeness.max()
        return bool(best > _CLEARLY_ALIKE and best - self.likeness[int(digit)] > _CLEAR_LEAD)

    def may_be(self, character: str) -> bool:
        if not character.isdigit():
            return self.kind == character
        return self.kind == "0" and self.likeness[int(character)] >= max(_ALIKE, self.likeness.max() - _CLOSE_CALL)


def compare(pdf_page: Any, page: Page, place: Place) -> Verdict:
    """Whether the page shows the digits, points and sign that were read at a place."""
    image = _ink_at(pdf_page, page, place)
    printed = place.context[place.offset : place.offset + place.width]
    verdicts = set()
    for slant in _SLANTS:
        shapes = list(_shapes(_upright(image, slant)))
        found = {
            _find(shapes, image.shape[1], place, place.offset + run.start(), run[0])
            for run in _DIGITS.finditer(printed)
        }
        if found <= {Verdict.SAME}:
            return Verdict.SAME
        verdicts |= found
        if Verdict.DIFFERENT in found and slant == 0:
            break
    return Verdict.DIFFERENT if Verdict.DIFFERENT in verdicts else Verdict.UNCLEAR


def _ink_at(pdf_page: Any, page: Page, place: Place) -> Any:
    """True where there is ink, in a strip as tall as the type, without ruled lines and struck text."""
    assert place.box
    left, top, right, bottom = place.box
    em = max(bottom - top, 1.0) / (ASCENT + DESCENT)
    part, scale = (left - _MARGIN * em, top, right + _MARGIN * em, bottom), _EM / em
    rendering = render_part(pdf_page, page, scale, part)
    grey = np.frombuffer(rendering.pixels, np.uint8).reshape(rendering.height, -1).astype(np.int16)
    margin = round(_MARGIN * _EM)
    own = grey[:, margin:-margin] if grey.shape[1] > 2 * margin else grey
    background = int(np.bincount(own.ravel()).argmax())
    contrast = np.abs(grey - background)
    ink = contrast > max(_strong_contrast(np.abs(own - background)) / 2, _FAINTEST)
    for box in page.struck:
        if shared_area(box, part):
            start, end = (max(round(side * scale) - rendering.left, 0) for side in box[::2])
            ink[:, start:end] = False
    ink[:, ink.mean(axis=0) > _RULED_DOWN] = False
    underlined = np.zeros(len(ink), bool) if own is grey else ink[:, margin:-margin].mean(axis=1) > _RULED_ACROSS
    underlined[round(_CAPITALS * _EM) : round(ASCENT * _EM)] = False  # a lone digit may have a bar from side to side
    ink[underlined] = False
    ink[: round(_TAILS * _EM)] = False
    return ink


def _strong_contrast(contrasts: Any) -> float:
    """Not the very strongest, which may be a speck's. NumPy's `percentile` takes longer to load than all of this."""
    ordered = np.sort(contrasts, axis=None)
    return float(np.interp(_STRONG * (len(ordered) - 1), np.arange(len(ordered)), ordered))


def _upright(ink: Any, slant: float) -> Any:
    if not slant:
        return ink
    return np.array([np.roll(row, round(slant * (y - ASCENT * _EM))) for y, row in enumerate(ink)])


def reference_as_drawn(ink: Any, text: str) -> str:
    """A reference such as (1), with any digit put right that its shape is clearly not. OCR often misreads them."""
    spans = _apart(ink)
    if len(spans) != len(text):
        return text
    characters = list(text)
    for at, (left, right) in enumerate(spans):
        if text[at].isdigit():
            shape = Shape("0", left, right, _likeness(_trimmed(ink[:, left:right])))
            if shape.is_clearly_not(text[at]):
                characters[at] = str(shape.likeness.argmax())
    return "".join(characters)


def _apart(ink: Any) -> list[tuple[int, int]]:
    """The left and right of each stretch of ink that has white on both sides."""
    edges = np.flatnonzero(np.diff(np.r_[False, ink.any(axis=0), False])).tolist()
    return list(zip(edges[::2], edges[1::2]))


def _characters(ink: Any) -> Iterator[tuple[int, Any]]:
    """Each character's left edge and ink. Those that lean over one another, as 7 and a slash do, are taken apart."""
    for left, right in _apart(ink):
        stretch = ink[:, left:right]
        if right - left < _WIDEST * _EM:
            yield left, stretch
            continue
        for blot in _blots(stretch):
            columns = np.flatnonzero(blot.any(axis=0))
            yield left + int(columns[0]), blot[:, columns[0] : columns[-1] + 1]


def _blots(ink: Any) -> Iterator[Any]:
    """The connected parts of the ink, from the left.

    The pixels are the bits of one number, column by column, so that a shift moves them all a step at once.
    """
    columns = np.pad(ink.T, ((0, 0), (0, 1)))  # a blank pixel parts each column from the next
    height, packed = columns.shape[1], np.packbits(columns, axis=None, bitorder="little")
    rest = int.from_bytes(packed.tobytes(), "little")
    while rest:
        blot, grown = 0, rest & -rest  # the first inked pixel
        while grown != blot:
            blot = grown
            grown = (blot | blot << 1 | blot >> 1 | blot << height | blot >> height) & rest
        rest ^= blot
        bits = np.frombuffer(blot.to_bytes(len(packed), "little"), np.uint8)
        yield np.unpackbits(bits, count=columns.size, bitorder="little").reshape(columns.shape).T[:-1] == 1


def _likeness(ink: Any) -> Any:
    return (templates() @ _features(ink)).max(axis=0)


def _shapes(ink: Any) -> Iterator[Shape]:
    for left, own in _characters(ink):
        right, rows = left + own.shape[1], np.flatnonzero(own.any(axis=1))
        top, bottom = int(rows[0]), int(rows[-1]) + 1
        width, height = (right - left) / _EM, (bottom - top) / _EM
        rise, drop = ASCENT - top / _EM, bottom / _EM - ASCENT  # above and below the baseline
        if height < _DASH_THICKNESS and width > _DASH_FLATNESS * height and _DASH_RISE[0] < rise < _DASH_RISE[1]:
            yield Shape("-", left, right)
        elif 0 < rise < _POINT_RISE and width < _POINT_WIDTH:
            yield Shape("," if drop > _COMMA_DROP else ".", left, right)
        elif height > _DIGIT_HEIGHT and width < _WIDEST and abs(drop) < _DIGIT_DROP:
            yield Shape("0", left, right, _likeness(own[top:bottom]))
        elif height > _SPECK:
            yield Shape("$" if height > _DOLLAR_HEIGHT and _DOLLAR_WIDTH < width < _WIDEST else "?", left, right)


def _find(shapes: list[Shape], width: int, place: Place, offset: int, digits: str) -> Verdict:
    """Of a run of digits that starts at `offset` in the printed line. Its neighbours may show in the strip too."""
    before, after = place.context[:offset], place.context[offset + len(digits) :]
    verdicts = set()
    for start in range(len(shapes) - len(digits) + 1):
        earlier, run, later = shapes[:start], shapes[start : start + len(digits)], shapes[start + len(digits) :]
        if run[-1].right < _OWN or run[0].left > width - _OWN:
            continue
        unlike = [(shape, wanted) for shape, wanted in zip(run, digits) if not shape.may_be(wanted)]
        has_more = _is_digit_beside(run[0], earlier[-1:]), _is_digit_beside(run[-1], later[:1])
        if not unlike:
            lost_digit = (has_more[0] and not before[-1:].strip()) or (has_more[1] and not after[:1].strip())
            same = _has_same_sign(earlier, run[0], before) and not lost_digit
            verdicts.add(Verdict.SAME if same else Verdict.DIFFERENT)
        elif all(wanted.isdigit() and shape.is_clearly_not(wanted) for shape, wanted in unlike):
            fills_the_box = run[-1].right - run[0].left > (width - 2 * _MARGIN * _EM) / 2 and not any(has_more)
            verdicts.add(Verdict.DIFFERENT if fills_the_box else Verdict.UNCLEAR)
    return next((verdict for verdict in Verdict if verdict in verdicts), Verdict.UNCLEAR)


def _has_same_sign(earlier: list[Shape], first: Shape, before: str) -> bool:
    """Whether the page has a dash before the figure's first shape just if the text has."""
    if earlier and earlier[-1].kind == "$" and before.endswith("$"):
        earlier, first = earlier[:-1], earlier[-1]
    gap = (first.left - earlier[-1].right) / _EM if earlier else _MARGIN
    if before.endswith("-"):
        return gap < 2 * _SIGN_GAP
    return gap >= _SIGN_GAP or earlier[-1].kind != "-" or before.rstrip("$ ").endswith("-")


def _is_digit_beside(shape: Shape, neighbours: list[Shape]) -> bool:
    return any(
        other.kind == "0"
        and other.likeness.max() > _CLEARLY_ALIKE
        and max(other.left - shape.right, shape.left - other.right) < _DIGIT_GAP * _EM
        for other in neighbours
    )


def _features(ink: Any) -> Any:
    """A shape at a standard size, blurred so that the weight of the type matters little."""
    height, width = ink.shape
    padding = max(round(_USUAL_WIDTH * height) - width, 0) // 2  # a 1 must stay narrow
    canvas = np.zeros((height, width + 2 * padding), np.float32)
    canvas[:, padding : padding + width] = ink
    small = np.asarray(Image.fromarray(canvas).resize(_GRID, Image.Resampling.BILINEAR)).ravel()
    small = small - small.mean()
    return small / (np.linalg.norm(small) or 1)


@cache
def templates() -> Any:
    """The features of each digit in each of the fonts that every PDF reader has."""
    side = 2 * _EM
    with pypdfium2.PdfDocument.new() as document:
        page = document.new_page(10 * side, len(_FONTS) * side)
        for row, font in enumerate(_FONTS):
            for digit in range(10):
                drawn = pdfium.FPDFPageObj_NewTextObj(document, font, _EM)
                pdfium.FPDFText_SetText(drawn, (ctypes.c_ushort * 2)(ord(str(digit)), 0))
                pdfium.FPDFPageObj_Transform(drawn, 1, 0, 0, 1, (digit + 0.25) * side, (row + 0.25) * side)
                pdfium.FPDFPage_InsertObject(page, drawn)
        ink = np.asarray(page.render(grayscale=True).to_pil().convert("L")) < 128
    cells = [np.hsplit(row, 10) for row in np.vsplit(ink, len(_FONTS))]
    return np.array([[_features(_trimmed(cell)) for cell in row] for row in cells])


def _trimmed(ink: Any) -> Any:
    rows, columns = np.flatnonzero(ink.any(axis=1)), np.flatnonzero(ink.any(axis=0))
    return ink[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
