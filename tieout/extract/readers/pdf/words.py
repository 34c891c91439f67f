"""A PDF page's own text as positioned words, by PDFium. Whether a person can see them is decided elsewhere."""

from __future__ import annotations

import ctypes
import math
import re
import sys
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import pypdfium2.raw as pdfium

from tieout.extract.numbers import read_figure
from tieout.extract.readers.pdf import calls
from tieout.extract.readers.pdf.calls import Handle, Slots
from tieout.extract.words import Word, clean
from tieout.model import Box, Page

ASCENT, DESCENT = 0.9, 0.25  # a word's box above and below its baseline, in ems
# The group takes plain words and figures, which need no cleaning. Excel draws a far-left dollar sign after its figure.
_WORD = re.compile(
    r"([A-Za-z]+[,.]?|-?\$?[0-9]{1,3}(?:,[0-9]{3})*(?:\.[0-9]+)?%?|[0-9]{4}|[-$])(?!(?!(?<=[0-9])\$\s)\S)"
    r"|[^\s\x00\x02\ufffe]+[\x02\ufffe]?"
)
_UNMAPPED = re.compile(r"[\x01\x03-\x08\x0e-\x1f\x7f-\x9f\ue000-\uf8ff\ufffd]")
_RUN_TOGETHER = re.compile(r"\.\d+[,.]\d|,\d{4}|[\d%)][-$]|%[\d(]")  # no one figure is written so
# Where a minus may stand. The second matches the character before it, which is much the quicker to search for.
_BEFORE_A_FIGURE = re.compile(r"[ \xa0\xad\x00\x02\ufffe](?=[0-9$.])")
_FIRST_OR_ALONE = re.compile(r"[ \n\xa0$(\[=](?=\S[0-9$( \r]|[^\s0-9]\.)")
_RAISED_ORDINAL = re.compile(r"(?<=\d)\^(?=(?:st|nd|rd|th)\b)")
_INVISIBLE_MODES = (pdfium.FPDF_TEXTRENDERMODE_INVISIBLE, pdfium.FPDF_TEXTRENDERMODE_CLIP)
_FLAT = 2.2  # a dash is at least this many times as wide as it is thick
_SMALLEST_TYPE, _LARGEST_TYPE = 3.0, 40.0  # points
_CELL_HEIGHTS = (1 / 8, 2.5)  # times the type's, between which a font's own measure bears its size out
_SLANT = 0.05  # quarter turns, or 4.5 degrees: more than a crooked scan, and less than any watermark
# In heights of a word's box.
_WIDE_LETTER = 0.75  # a word wider than this for each character has a gap in it
_WORD_GAP = 0.2  # a little less than a word space
_KERNING = 0.1  # a character may start so far back from the start of its word
_CRACK = 0.06  # more than digits have between them
_RAISED, _OTHER_LINE = 0.2, 0.7  # between two baselines
_SMALLER = 0.9  # raised type is less tall than this
_ROUNDING = 1.03  # digits are all of one width, to within this
# In ems. A dash is between a hyphen and an em dash long, and about halfway up the small letters.
_DASH_THICKNESS, _DASH_LENGTH, _DASH_RISE = (0.02, 0.16), (0.2, 1.1), (0.15, 0.45)
# Of 255. White is not faint: it is a heading on a dark band.
_GREY, _WHITE, _TRANSLUCENT = 150, 245, 130
_WATERMARK_SIZE, _FAINT_WATERMARK_SIZE = 3, 1.6  # times the usual type
_FLAT_BY_NATURE = "-‐‑‒–—―−_~∼˜≈=·•"
_PLAIN_SIGNS = "*†‡§#+°®™^'\"’”,.\x02\ufffe"  # raised or not, they are the same sign


class Axis(NamedTuple):
    """How to get a character's left and right on the upright page from the four sides that PDFium gives."""

    left: int
    right: int
    sign: float
    origin: float


@dataclass(slots=True, eq=False)
class Style:
    """What all the characters of one text object share."""

    turn: int | None  # None for text on a slant
    axis: Axis
    top: float  # of its type, on the page turned its way up
    bottom: float
    lightest: int  # its colour's weakest component, from 0 for black to 255 for white
    opacity: int


@dataclass(slots=True, eq=False)
class Piece:
    """A word, and the characters that it is made of."""

    word: Word
    turn: int | None
    style: Style
    start: int
    end: int
    struck: bool = False
    mixed: bool = False  # drawn by more than one text object


class Characters:
    """A page's characters, numbered as PDFium numbers them. Much of an audit is spent here, so calls are few."""

    def __init__(self, pdf_page: Any, page: Page) -> None:
        self._text_page = pdf_page.get_textpage()
        self._handle = calls.reference(calls.address(self._text_page.raw))
        self._frames = [Page(page.number, bounds=page.bounds, turn=turn) for turn in range(4)]
        left, bottom, right, top = page.bounds
        self._axes = [Axis(0, 2, 1.0, -left), Axis(3, 1, 1.0, -bottom), Axis(2, 0, -1.0, right), Axis(1, 3, -1.0, top)]
        self.styles: dict[Handle, Style] = {}
        self._cell, self._ink = Slots(ctypes.c_float, 4), Slots(ctypes.c_double, 4)
        self._matrix, self._colour = Slots(ctypes.c_float, 6), Slots(ctypes.c_uint, 4)
        self.text = self._text()

    def close(self) -> None:
        self._text_page.close()

    def _text(self) -> str:
        count = max(self._text_page.count_chars(), 0)
        text: str = self._text_page.get_text_range(errors="replace") if count else ""
        if len(text) != count:  # PDFium left some out, or counts the two halves of a character beyond the basic plane
            codes = (calls.character_code(self._handle, index) for index in range(count))
            text = "".join(chr(code) if code <= sys.maxunicode else "\ufffd" for code in codes)
        if signs := self._dashes(text):
            characters = list(text)
            for index in signs:
                characters[index] = "-"
            text = "".join(characters)
        return text

    def _dashes(self, text: str) -> set[int]:
        """A font may call its minus a digit, a bracket or a space. Only the shape is sure."""
        handle, read_sides = self._handle, self._ink.read
        to_left, to_right, to_bottom, to_top = self._ink.references
        found = set()
        object_of, measure = calls.character_object, calls.character_ink
        spaces = [at for match in _BEFORE_A_FIGURE.finditer(text) if object_of(handle, at := match.start())]
        for index in spaces + [match.start() for match in _FIRST_OR_ALONE.finditer(f" {text} ")]:
            measure(handle, index, to_left, to_right, to_bottom, to_top)
            left, right, bottom, top = read_sides()
            width, height = right - left, top - bottom
            if (_FLAT * height < width or _FLAT * width < height) and text[index] not in _FLAT_BY_NATURE:
                style = self.style(index)
                if style is None or (not style.turn and width < height):
                    continue  # a 1 or a bracket, which would be flat only in text that runs up the page
                if _is_dash(self._frames[style.turn or 0].upright((left, bottom, right, top)), style):
                    found.add(index)
        return found

    def object(self, index: int) -> Handle | None:
        """The text object that draws a character. The spaces that PDFium adds have none."""
        handle: Handle | None = calls.character_object(self._handle, index)
        return handle

    def span(self, index: int, axis: Axis) -> tuple[float, float]:
        """The left and right of the room that a character takes, on the page turned its way up."""
        calls.character_cell(self._handle, index, self._cell.references[0])
        left, right, sign, origin = axis
        sides = self._cell.values
        return origin + sign * sides[left], origin + sign * sides[right]

    def ink(self, index: int) -> Box:
        """The box that a character's shape fills, in the PDF's coordinates."""
        calls.character_ink(self._handle, index, *self._ink.references)
        left, right, bottom, top = self._ink.read()
        return left, bottom, right, top

    def misplaced_ink(self, index: int, drawn: Handle) -> Box | None:
        """Where else a character's shape may be, if its font is not embedded: anywhere across its room.

        PDFium measures a stand-in font as it was last drawn, perhaps for another page, and then draws it differently.
        """
        if calls.font_is_embedded(calls.text_font(drawn)):
            return None
        left, bottom, right, top = self.ink(index)
        calls.character_cell(self._handle, index, self._cell.references[0])
        cell_left, cell_top, cell_right, cell_bottom = self._cell.read()
        style = self.style(index)
        is_sideways = style is not None and style.turn in (1, 3)
        return (left, cell_bottom, right, cell_top) if is_sideways else (cell_left, bottom, cell_right, top)

    def style(self, index: int) -> Style | None:
        drawn = calls.character_object(self._handle, index)
        return self.styles.get(drawn) or (self._new_style(index, drawn) if drawn else None)

    def _new_style(self, index: int, drawn: Handle) -> Style:
        calls.character_matrix(self._handle, index, self._matrix.references[0])
        a, b, c, d, x, y = self._matrix.read()
        size = calls.character_size(self._handle, index)
        if b == 0.0 and a > 0.0 and size > 0.0:
            turn, level, size = 0, True, abs(size * d)
        else:
            quarters = math.atan2(b, a) / (math.pi / 2) + 2 * (size < 0)
            turn, level = round(quarters) % 4, abs(quarters - round(quarters)) < _SLANT
            size = abs(size * (a * d - b * c)) / (math.hypot(a, b) or 1)
        text_object = calls.reference(drawn)
        to_red, to_green, to_blue, to_opacity = self._colour.references
        known = calls.object_colour(text_object, to_red, to_green, to_blue, to_opacity)
        red, green, blue, opacity = self._colour.read() if known else (0, 0, 0, 255)
        lightest = red if red == green == blue else min(red, green, blue)
        if calls.text_mode(text_object) in _INVISIBLE_MODES:
            opacity = 0
        frame = self._frames[turn]
        baseline = frame.upright((x, y, x, y))[1] if turn else frame.bounds[3] - y
        top, bottom = baseline - ASCENT * size, baseline + DESCENT * size
        if not _SMALLEST_TYPE < size < _LARGEST_TYPE or not level:
            top, bottom = self._type_line(index, frame, top, bottom)
        style = Style(turn if level else None, self._axes[turn], top, bottom, lightest, opacity)
        self.styles[drawn] = style
        return style

    def _type_line(self, index: int, frame: Page, top: float, bottom: float) -> tuple[float, float]:
        """The type's own top and bottom, unless the font has a scale of its own that makes its size meaningless."""
        calls.character_cell(self._handle, index, self._cell.references[0])
        left, upper, right, lower = self._cell.read()
        _, cell_top, _, cell_bottom = frame.upright((left, lower, right, upper))
        least, most = (share * (bottom - top) for share in _CELL_HEIGHTS)
        believable = least < cell_bottom - cell_top < most
        return (top, bottom) if believable else (cell_top, cell_bottom)

    def is_unmapped(self, index: int) -> bool:
        """Whether the character's font does not say what it is."""
        return bool(_UNMAPPED.match(self.text[index])) or calls.character_unmapped(self._handle, index) == 1

    def pieces(self) -> list[Piece]:
        """Most words are drawn in one go, and are measured by their first and last characters alone."""
        handle, styles, sides, to_sides = self._handle, self.styles, self._cell.values, self._cell.references[0]
        object_of, measure = calls.character_object, calls.character_cell
        matches = list(_WORD.finditer(self.text))
        objects = [object_of(handle, match.start()) for match in matches]
        found: list[Piece] = []
        axis = None
        for match, drawn, next_drawn in zip(matches, objects, [*objects[1:], None]):
            start, end = match.span()
            last = end - 1
            # An object that goes on into the next word has drawn the whole of this one.
            if not drawn or (drawn != next_drawn and last > start and object_of(handle, last) != drawn):
                found += self.split(start, end)
                continue
            style = styles.get(drawn) or self._new_style(start, drawn)
            if style.axis is not axis:
                left_side, right_side, sign, origin = axis = style.axis
            text, plain = match[0], match.lastindex
            measure(handle, start, to_sides)
            left, right = origin + sign * sides[left_side], origin + sign * sides[right_side]
            if last > start:
                is_figure = text[0].isdigit() and text[-1].isdigit()
                widest = right - left if is_figure else _WIDE_LETTER * (style.bottom - style.top)
                measure(handle, last, to_sides)
                right = origin + sign * sides[right_side]
                compact = 0.0 < right - left <= _ROUNDING * widest * (end - start)
                if not compact or (not plain and _RUN_TOGETHER.search(text)):
                    found += self.split(start, end, only=style)
                    continue
            if plain or (text := _cleaned(text)):
                found.append(Piece(Word(text, left, right, style.top, style.bottom), style.turn, style, start, end))
        return found

    def split(
        self,
        start: int,
        end: int,
        hidden: Collection[int] = (),
        struck: Collection[int] = (),
        only: Style | None = None,
    ) -> list[Piece]:
        """PDFium has run together what the page holds apart: two cells, or a figure and its footnote mark."""
        handle, sides, to_sides = self._handle, self._cell.values, self._cell.references[0]
        pieces: list[Piece] = []
        cracks: dict[Piece, list[int]] = {}  # gaps too narrow to part words, which may yet part two figures
        last: Piece | None = None
        for index, character in enumerate(self.text[start:end], start):
            if index in hidden or (style := only or self.style(index)) is None:
                continue
            calls.character_cell(handle, index, to_sides)
            left_side, right_side, sign, origin = style.axis
            left, right = origin + sign * sides[left_side], origin + sign * sides[right_side]
            if last and last.turn == style.turn and last.struck == (index in struck):
                word = last.word
                height, gap = word.bottom - word.top, left - word.right
                touching = gap < _WORD_GAP * height and word.left - _KERNING * height < left
                if touching and (style is last.style or _continues(word, character, style)):
                    if gap > _CRACK * height:
                        cracks.setdefault(last, []).append(index)
                    word.text += character
                    last.end, last.mixed = index + 1, last.mixed or style is not last.style
                    if right > word.right:
                        word.right = right
                    continue
            word = Word(character, left, right, style.top, style.bottom)
            last = Piece(word, style.turn, style, index, index + 1, index in struck)
            pieces.append(last)
        for piece in pieces:
            if piece.word.text not in ("-", "$"):
                piece.word.text = _cleaned(piece.word.text)
        if cracks:
            pieces = [part for piece in pieces for part in self._figures(piece, cracks.get(piece, []), hidden, struck)]
        return [piece for piece in pieces if piece.word.text]

    def _figures(
        self, piece: Piece, cracks: list[int], hidden: Collection[int], struck: Collection[int]
    ) -> Iterator[Piece]:
        """Columns so tight that their figures all but touch."""
        if cracks and not read_figure(piece.word.text):
            spans = list(zip([piece.start, *cracks], [*cracks, piece.end]))
            if all(end - start > 1 and read_figure(_cleaned(self.text[start:end])) for start, end in spans):
                yield from (part for start, end in spans for part in self.split(start, end, hidden, struck))
                return
        yield piece


def _continues(word: Word, character: str, style: Style) -> bool:
    """Whether a character in other type belongs to the word that it touches. Marks what is raised with a caret."""
    top, bottom = style.top, style.bottom
    height, own_height = word.bottom - word.top, bottom - top
    if abs(bottom - word.bottom) >= _OTHER_LINE * max(height, own_height):
        return False
    if bottom < word.bottom - _RAISED * height and own_height < _SMALLER * height:
        if "^" not in word.text and character not in _PLAIN_SIGNS:
            word.text += "^"
    elif word.bottom < bottom - _RAISED * own_height and height < _SMALLER * own_height and character in "0123456789$":
        if word.text[0].isalnum():
            word.text = f"^{word.text}"  # a footnote mark before a figure
        return False
    return True


def _is_dash(ink: Box, style: Style) -> bool:
    left, top, right, bottom = ink
    em = (style.bottom - style.top) / (ASCENT + DESCENT) or 1.0
    above_baseline = (style.bottom - (top + bottom) / 2) / em - DESCENT
    measures = ((bottom - top) / em, _DASH_THICKNESS), ((right - left) / em, _DASH_LENGTH), (above_baseline, _DASH_RISE)
    return all(least < measure < most for measure, (least, most) in measures)


@lru_cache(maxsize=4096)
def _cleaned(text: str) -> str:
    if not text.isascii():
        text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    if "^" in text:
        text = _RAISED_ORDINAL.sub("", text)
    return clean(text[:-1] + "-" if text[-1] in "\x02\ufffe" else text)


def upright_page(pieces: list[Piece], page: Page) -> Page:
    """The page, turned the way that most of its words run."""
    turns = [piece.turn for piece in pieces if piece.turn is not None]
    usual = max(dict.fromkeys(turns), key=turns.count, default=0)
    return page if usual == page.turn else replace(page, turn=usual)


def placed(pieces: list[Piece], page: Page) -> list[Piece]:
    """Those that are on the page, each given its box there."""
    width, height = page.size
    kept = []
    for piece in pieces:
        word = piece.word
        box = (word.left, word.top, word.right, word.bottom)
        if piece.turn != page.turn:
            box = page.upright(replace(page, turn=piece.turn or 0).drawn(box))
        word.box = box
        if box[2] > 0.0 and box[3] > 0.0 and box[0] < width and box[1] < height:
            kept.append(piece)
    return kept


def without_watermarks(pieces: list[Piece], styles: Collection[Style]) -> list[Piece]:
    heights = sorted([piece.word.bottom - piece.word.top for piece in pieces]) or [0.0]
    usual = heights[len(heights) // 2]
    large = _FAINT_WATERMARK_SIZE * usual
    unusual = [style for style in styles if style.turn is None or style.bottom - style.top > large]
    watermarks = {style for style in unusual if _is_watermark(style, usual)}
    return [piece for piece in pieces if piece.style not in watermarks] if watermarks else pieces


def _is_watermark(style: Style, usual_height: float) -> bool:
    """On a slant, or far larger than the usual type, or faint and somewhat larger."""
    faint = _GREY < style.lightest <= _WHITE or style.opacity < _TRANSLUCENT
    largest = (_FAINT_WATERMARK_SIZE if faint else _WATERMARK_SIZE) * usual_height
    return style.turn is None or style.bottom - style.top > largest
