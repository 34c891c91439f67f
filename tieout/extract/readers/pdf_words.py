"""A PDF page's own text as positioned words, by PDFium, without watermarks or hidden text."""

from __future__ import annotations

import ctypes
import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import pypdfium2.raw as pdfium

from tieout.extract.words import Word, clean
from tieout.model import Box, Page

_WORD = re.compile(r"[^\s\x00\x02\ufffe]+[\x02\ufffe]?")
_UNMAPPED = re.compile(r"[\x01\x03-\x08\x0e-\x1f\x7f-\x9f\ue000-\uf8ff\ufffd]")


class _Style(NamedTuple):
    turn: int | None  # None for text on a slant
    invisible: bool
    white: bool
    faint: bool
    baseline: float  # on the page turned its way up
    size: float


@dataclass(slots=True)
class PageText:
    page: Page
    by_turn: dict[int, list[Word]] = field(default_factory=dict)
    invisible: int = 0  # how many of the words are drawn invisibly, as an OCR layer is
    unmapped: bool = False

    @property
    def count(self) -> int:
        return sum(map(len, self.by_turn.values()))


class _Characters:
    """Raw calls, since these run a few times for every word of the filing."""

    def __init__(self, text_page: Any) -> None:
        self.handle = text_page.raw
        count = text_page.count_chars()
        self.text: str = text_page.get_text_range(errors="replace") if count > 0 else ""
        if len(self.text) != max(count, 0):
            codes = (pdfium.FPDFText_GetUnicode(self.handle, index) for index in range(count))
            self.text = "".join(chr(c) if c < 0xD800 or 0xDFFF < c < 0x110000 else "\ufffd" for c in codes)
        self._rect = pdfium.FS_RECTF()
        self._matrix = pdfium.FS_MATRIX()
        self._colour = [ctypes.c_uint() for _ in range(4)]
        self._styles: dict[bytes, _Style] = {}

    def box(self, index: int) -> Box:
        rect = self._rect
        pdfium.FPDFText_GetLooseCharBox(self.handle, index, rect)
        return rect.left, rect.bottom, rect.right, rect.top

    def measure(self, index: int, style: _Style, frames: list[Page]) -> Box:
        """Upright, and as tall as the type: PDFium's own boxes vary with the letter and the font."""
        return _as_type(frames[style.turn or 0].upright(self.box(index)), style)

    def style(self, index: int, frames: list[Page]) -> _Style | None:
        drawn = pdfium.FPDFText_GetTextObject(self.handle, index)
        if not drawn:
            return None
        key = bytes(drawn)
        if key not in self._styles:
            self._styles[key] = self._style(index, drawn, frames)
        return self._styles[key]

    def _style(self, index: int, drawn: Any, frames: list[Page]) -> _Style:
        handle, matrix = self.handle, self._matrix
        pdfium.FPDFText_GetMatrix(handle, index, matrix)
        a, b, x, y = matrix.a, matrix.b, matrix.e, matrix.f
        size = pdfium.FPDFText_GetFontSize(handle, index)
        quarters = math.atan2(b, a) / (math.pi / 2) + 2 * (size < 0)
        turn = round(quarters)
        red, green, blue, alpha = self._colour
        known = pdfium.FPDFText_GetFillColor(handle, index, red, green, blue, alpha)
        lightest, opacity = (min(red.value, green.value, blue.value), alpha.value) if known else (0, 255)
        return _Style(
            turn % 4 if abs(quarters - turn) < 0.05 else None,
            not opacity or pdfium.FPDFTextObj_GetTextRenderMode(drawn) == 3,
            lightest > 245,
            150 < lightest <= 245 or opacity < 130,
            frames[turn % 4].upright((x, y, x, y))[1],
            abs(size * (a * matrix.d - b * matrix.c)) / (math.hypot(a, b) or 1),
        )

    def unmapped_share(self) -> float:
        """Of a sample of the characters, those whose font does not say what they are."""
        sample = [at for at in range(0, len(self.text), len(self.text) // 60 + 1) if not self.text[at].isspace()]
        unmapped = [
            _UNMAPPED.match(self.text[at]) or pdfium.FPDFText_HasUnicodeMapError(self.handle, at) == 1 for at in sample
        ]
        return sum(map(bool, unmapped)) / max(len(sample), 1)


def _as_type(box: Box, style: _Style) -> Box:
    left, top, right, bottom = box
    baseline, size = style.baseline, style.size
    if top - 0.5 * size < baseline < bottom + 0.5 * size and size < 8 * (bottom - top) < 24 * size:
        return left, baseline - 0.9 * size, right, baseline + 0.25 * size
    return box


def read_words(pdf_page: Any, page: Page, keep_invisible: bool) -> PageText:
    text_page = pdf_page.get_textpage()
    characters = _Characters(text_page)
    frames = [replace(page, turn=turn) for turn in range(4)]
    found: list[tuple[Word, _Style]] = []
    for match in _WORD.finditer(characters.text):
        found += _words(characters, frames, *match.span())
    unmapped = characters.unmapped_share() > 0.3
    text_page.close()
    invisible = sum(style.invisible for _, style in found)
    layer = keep_invisible and 2 * invisible > len(found)
    heights = sorted(word.bottom - word.top for word, _ in found) or [0.0]
    usual = heights[len(heights) // 2]
    turns = Counter(style.turn for _, style in found if style.turn is not None)
    result = PageText(frames[turns.most_common(1)[0][0] if turns else 0], {}, invisible, unmapped)
    ink = _Ink(pdf_page, result.page)
    width, height = result.page.size
    for word, style in found:
        size = word.bottom - word.top
        stamp = size > 3 * usual or (style.faint and size > 1.6 * usual)
        if style.turn is None or stamp or (style.invisible and not layer):
            continue
        box = (word.left, word.top, word.right, word.bottom)
        word.box = box if style.turn == result.page.turn else result.page.upright(frames[style.turn].drawn(box))
        on_page = word.box[2] > 0 and word.box[3] > 0 and word.box[0] < width and word.box[1] < height
        if on_page and (layer or not style.white or ink.shows(word.box)):
            result.by_turn.setdefault(style.turn, []).append(word)
    return result


def _words(characters: _Characters, frames: list[Page], start: int, end: int) -> list[tuple[Word, _Style]]:
    """Usually one word, measured by its first and last characters alone."""
    style = characters.style(start, frames)
    if style is None:
        return list(_split(characters, frames, start, end))
    upright = frames[style.turn or 0].upright
    start_box, end_box = upright(characters.box(start)), upright(characters.box(end - 1))
    first = _as_type(start_box, style)
    if start_box[1::2] == end_box[1::2]:
        last = end_box[0], first[1], end_box[2], first[3]
    else:
        last = _as_type(end_box, characters.style(end - 1, frames) or style)
    text = characters.text[start:end]
    height = first[3] - first[1]
    widest = first[2] - first[0] if text[0].isdigit() and text[-1].isdigit() else 0.75 * height
    level = abs(first[1] - last[1]) + abs(first[3] - last[3]) < 0.25 * height
    if end - start > 1 and not (level and 0 < last[2] - first[0] <= 1.03 * widest * len(text)):
        return list(_split(characters, frames, start, end))
    return [(Word(cleaned, first[0], last[2], first[1], first[3]), style)] if (cleaned := _cleaned(text)) else []


def _split(characters: _Characters, frames: list[Page], start: int, end: int) -> Iterator[tuple[Word, _Style]]:
    """PDFium has run together what the page holds apart: two cells, or a figure and its footnote mark."""
    pieces: list[tuple[Word, _Style]] = []
    for index in range(start, end):
        if (style := characters.style(index, frames)) is None:
            continue
        left, top, right, bottom = characters.measure(index, style, frames)
        character = characters.text[index]
        if pieces and pieces[-1][1][:2] == style[:2]:
            word = pieces[-1][0]
            height = word.bottom - word.top
            touching = word.left - 0.1 * height < left < word.right + 0.2 * height
            if touching and abs(bottom - word.bottom) < 0.7 * height:
                raised = bottom < word.bottom - 0.2 * height and bottom - top < 0.9 * height
                word.text += "^" * (raised and character.isalnum() and "^" not in word.text) + character
                word.right = max(word.right, right)
                continue
        pieces.append((Word(character, left, right, top, bottom), style))
    for word, style in pieces:
        word.text = _cleaned(word.text)
        if word.text:
            yield word, style


def _cleaned(text: str) -> str:
    return clean(text[:-1] + "-" if text[-1] in "\x02\ufffe" else text)


class _Ink:
    """White text counts only where it shows, on a dark band; on white it is a hidden cell."""

    def __init__(self, pdf_page: Any, page: Page) -> None:
        self._pdf_page, self._page = pdf_page, page
        self._image: Any = None

    def shows(self, box: Box) -> bool:
        if self._image is None:
            self._image = render(self._pdf_page, self._page, dots_per_inch=72)
        left, top, right, bottom = box
        middle = (top + bottom) / 2
        strip = self._image.crop((int(left), int(middle - 1), int(max(right, left + 1)) + 1, int(middle + 2)))
        return bool(sum(strip.tobytes()) < 235 * strip.width * strip.height)


def render(pdf_page: Any, page: Page, dots_per_inch: float, grey: bool = True) -> Any:
    """The page as a PIL image, turned so that its text is upright."""
    rotation = (90 * page.turn - pdf_page.get_rotation()) % 360
    image = pdf_page.render(scale=dots_per_inch / 72, rotation=rotation, grayscale=grey).to_pil()
    return image.convert("L" if grey else "RGB")
