"""Positioned words: what every reader gives to the layout stage."""

from __future__ import annotations

import math
import re
import unicodedata
from dataclasses import dataclass, field
from enum import Enum
from functools import lru_cache
from operator import attrgetter

from tieout.extract.numbers import read_figure
from tieout.model import Box

TEXT_HEIGHT = 2.5  # of a line of plain text, in characters: one space is then a word gap, and two a column gap
CELL_PITCH = 100.0  # of the columns of a grid
STRUCK = "[struck]"  # stands in a cell whose figure is struck out and not replaced
CERTAIN = 100.0  # the confidence of a word that is typeset, and not read by OCR
# In line heights.
PHRASE_GAP = 0.6  # two and a half word spaces
HEADING_GAP = 0.42  # headings fill their columns, and so stand closer together than cells do
CLOSE = 0.7  # between lines with no blank one between them
_LEVEL = 0.42  # between the middles of words on one line
_NO_GAP = 0.06  # a quarter of a word space
_TYPEWRITER_PITCH = (0.5, 0.56)  # Courier's letters are 0.52 wide
_MARK_SIZE, _MARK_RISE, _MARK_GAP = 0.85, 0.2, 0.5  # a footnote's number is smaller, higher and nearer than these

_OVER_A_SPACE = 1.2  # word spaces
_EVEN = 1.03  # the most by which a typewriter's pitch seems to vary from word to word
_PITCH_WORDS = 6  # enough to tell a typewriter by
_OVERPRINTED = 0.6  # of a word's width, shared with another
_CELL_FILL = 0.9  # of its pitch, so that a gap is left between one cell and the next
_A_POINT = 1.0  # the least height of a line, and the least rise of a mark


class Geometry(Enum):
    PAGE = "measured on a page"
    TEXT = "counted in characters, which may or may not line up"
    GRID = "given by separators or cells"


@dataclass(slots=True, eq=False)
class Word:
    text: str
    left: float
    right: float
    top: float = 0.0
    bottom: float = 0.0
    box: Box | None = None
    confidence: float = CERTAIN
    line: int | None = None
    cell: str | None = None
    context: str = ""
    offset: int = 0
    width: int = 0


@dataclass(slots=True, eq=False)
class Line:
    words: list[Word]
    top: float
    height: float
    geometry: Geometry
    space: float = 0.0  # the width of a word space, where it is known to be wide: in a typewriter font
    text: str = field(init=False)
    _phrases: dict[float, list[list[Word]]] = field(init=False)  # by gap: many steps ask for them

    def __post_init__(self) -> None:
        self.text = text_of(self.words)
        self._phrases = {}

    def gap_after(self, above: Line) -> float:
        """The blank space between two lines, in line heights."""
        return (self.top - above.top - above.height) / max(self.height, above.height)

    def phrases(self, gap: float = PHRASE_GAP) -> list[list[Word]]:
        """The words, divided wherever more than `gap` line heights lie between two. Not to be changed."""
        if gap in self._phrases:
            return self._phrases[gap]
        phrases: list[list[Word]] = []
        edge, wide = -math.inf, self.wide(gap)
        for word in self.words:
            if word.left - edge > wide:
                phrases.append([word])
            else:
                phrases[-1].append(word)
            edge = word.right
        self._phrases[gap] = phrases
        return phrases

    def wide(self, gap: float) -> float:
        """So many line heights, but always more than a word space."""
        return max(gap * self.height, _OVER_A_SPACE * self.space) if self.space else gap * self.height


def stretched(box: Box | None, to: Box | None) -> Box | None:
    """From the start of one word's box to the end of a later word's."""
    return box and to and (*box[:2], *to[2:])


def text_of(words: list[Word]) -> str:
    return words[0].text if len(words) == 1 else " ".join([word.text for word in words])


def in_cell(words: list[Word], first: int, last: int | None = None) -> list[Word]:
    """Put words in a grid's column, or across several."""
    for word in words:
        word.left, word.right = first * CELL_PITCH, ((first if last is None else last) + _CELL_FILL) * CELL_PITCH
    return words


_LOOK_ALIKES = str.maketrans(
    "ΑΒΕΖΗΙΚΜΝΟΡΤΥΧοАВСЕНІКМОРТХаеорсух‐‑‒–—―−﹣－’‘“”⁄∕∗‹›〈〉⟨⟩",
    "ABEZHIKMNOPTYXoABCEHIKMOPTXaeopcyx---------''\"\"//*<><><>",
    "\u00ad\u200b\u200c\u200d\u2060\ufeff",
)
# Equation editors draw operators in the Symbol font, which PDFs report at 0xF000 plus the font's own code.
_SYMBOL_FONT = {0xF000 + code: sign for code, sign in zip(b"=+-()[]<>\xb4\xb8\xb7", "=+-()[]<>×÷•")}
_MARKUP = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"[⁽⁻]?[⁰¹²³⁴-⁹]+⁾?", r"^\g<0>"),
        (r"^\xad(?=\$?\.?\d)", "-"),  # some fonts give a soft hyphen for their minus
        (r"\\(?:times|cdot)", "×"),
        (r"\\div", "÷"),
        (r"\\sqrt", "sqrt"),
        (r"\\(?:text\w*|math\w+)\{([^{}]*)\}?", r"\1"),
        (r"\\(?:left|right|[dt]?frac|quad|[,;!])", ""),
        (r"\{,\}", ","),
        (r"\}\{", "}/{"),
        (r"\$?\^\{([*#+†‡]+)\}?\$?|<sup>([*#+†‡]+)</sup>", r"\1\2"),
        (r"^\^\{([*#+†‡]+)$", r"\1"),
        (r"^\$(?=[(\[]\d+[)\]]$)", ""),
        (r"<sup>", "^"),
        (r"</?(?:sup|sub|b|i|u|em|strong|br ?/?)>", ""),
        (r"&amp;", "&"),
        (r"&nbsp;", ""),
        (r"(?<=[\d)}\]%])\$+(?=[.,]?$)", ""),
        (r"\\(?=[$%*#&_|+()\[\].-])", ""),
        (r"^(?:\*\*|__)(?=[\w$(.-])|(?<=[\w%).:])(?:\*\*|__)$", ""),
    )
]
_NOTE_NUMBER = re.compile(r"[(\[]?(?:\d\d?|[a-z])[)\]]?(?:,\d\d?)*")
_PLAIN = re.compile(r"[^\\{}<&_*$]*\Z|\$[^\\{}<&_*$]*\Z")


def clean(text: str) -> str:
    """A word without LaTeX and Markdown residue, its look-alike letters and dashes made plain."""
    return text if text.isascii() and _PLAIN.match(text) else _cleaned(text)


@lru_cache(maxsize=4096)
def _cleaned(text: str) -> str:
    for pattern, replacement in _MARKUP:
        text = pattern.sub(replacement, text)
    return unicodedata.normalize("NFKC", text.translate(_SYMBOL_FONT)).translate(_LOOK_ALIKES).replace(" ", "")


def lines_on_page(words: list[Word]) -> list[Line]:
    """Gather measured words into lines, top to bottom."""
    gathered: list[list[Word]] = []
    middle = height = 0.0
    for word in sorted(words, key=lambda word: word.top + word.bottom):
        own_middle, own_height = (word.top + word.bottom) / 2.0, word.bottom - word.top
        if not gathered or (own_middle != middle and own_middle - middle > _LEVEL * min(height, own_height)):
            gathered.append([])
            middle, height = own_middle, own_height
        gathered[-1].append(word)
    return [_line(_without_overprint(sorted(line, key=attrgetter("left")))) for line in gathered]


def _line(words: list[Word]) -> Line:
    typical = sorted(words, key=lambda word: word.bottom - word.top)[len(words) // 2]
    height = max(typical.bottom - typical.top, _A_POINT)
    line, offset = Line(words, typical.top, height, Geometry.PAGE, _typewriter_space(words, height)), 0
    for word in words:
        word.context, word.offset, word.width = line.text, offset, len(word.text)
        offset += word.width + 1
    return line


def _typewriter_space(words: list[Word], height: float) -> float:
    """The width of every character, or 0 if the type is not a typewriter's."""
    narrowest, widest = _TYPEWRITER_PITCH
    if not narrowest * height < _pitch(words[0]) < widest * height:
        return 0.0
    pitches = [_pitch(word) for word in words[:_PITCH_WORDS]]
    return pitches[0] if max(pitches) < _EVEN * min(pitches) else 0.0


def _pitch(word: Word) -> float:
    return (word.right - word.left) / len(word.text)


def _without_overprint(words: list[Word]) -> list[Word]:
    """Text printed twice over itself, whole or in scraps, counts once."""
    kept = words[:1]
    for word in words[1:]:
        last = kept[-1]
        if word.left < last.right:
            short, long = sorted((word, last), key=lambda one: len(one.text))
            shared = min(word.right, last.right) - word.left
            if shared > _OVERPRINTED * (short.right - short.left) and set(short.text) <= set(long.text):
                kept[-1] = long
                continue
        if abs(word.left - last.right) < _NO_GAP * (word.bottom - word.top) and read_figure(last.text + word.text):
            last.text, last.right = last.text + word.text, word.right  # one figure, drawn in two pieces
            last.box = stretched(last.box, word.box)
            continue
        if word.bottom < last.bottom - _A_POINT and _is_raised_mark(word, last):
            word.text = f"^{word.text}"
        kept.append(word)
    return kept


def _is_raised_mark(word: Word, before: Word) -> bool:
    """A footnote's number, in small type a space after a figure."""
    height = before.bottom - before.top
    small = word.bottom - word.top < _MARK_SIZE * height and word.bottom < before.bottom - _MARK_RISE * height
    near = word.left - before.right < _MARK_GAP * height
    return small and near and bool(_NOTE_NUMBER.fullmatch(word.text)) and read_figure(before.text) is not None
