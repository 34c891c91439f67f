"""Redlines: text with a line through it is withdrawn, and what is inserted beside it takes its place."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from tieout.extract.numbers import read_figure
from tieout.extract.readers.pdf.drawing import Drawing, Drawn, around
from tieout.extract.readers.pdf.sight import Sight
from tieout.extract.readers.pdf.words import ASCENT, DESCENT, Characters, Piece
from tieout.extract.words import STRUCK, Word
from tieout.model import Page

# Where a line must cross, down from the top of a word's box: from 0.52 to 0.14 em above the baseline.
_HIGHEST, _LOWEST = ((ASCENT - above) / (ASCENT + DESCENT) for above in (0.52, 0.14))
_OVERHANG = 3  # line heights past the words that it crosses: a longer line is a chart's, unless it crosses a row
_ROW_WORDS = 3
_LEVEL = 1.5  # a level line is at least so many times as long as it is thick
_GRAZE = 0.15  # line heights by which a line may run on into the next word without striking it
_SAME_LINE = 0.4  # line heights between two baselines
_WORD_SPACE = 0.55  # line heights, in the widest type


def struck_characters(
    pdf_page: Any, page: Page, drawing: Drawing, characters: Characters, pieces: list[Piece]
) -> set[int]:
    strikes = list(_strikes(page, drawing.lines, pieces)) if drawing.lines else []
    if not strikes:
        return set()
    # A line may be hidden just as text may: most often a rule under a merged cell's shading.
    handles = {line.handle for line, _ in strikes}
    whole: dict[int, list[Drawn]] = defaultdict(list)
    for line in drawing.lines:
        if line.handle in handles:
            whole[line.handle].append(line)
    sight = Sight(pdf_page, page, {handle: around(line.box for line in lines) for handle, lines in whole.items()})
    struck = set()
    for line, crossed in strikes:
        left, top, right, bottom = page.upright(line.box)
        for piece in crossed:
            across = (max(left, piece.word.left), top, min(right, piece.word.right), bottom)
            if sight.shows(line.handle, page.drawn(across)):
                for index in range(piece.start, piece.end):
                    if left <= sum(characters.span(index, piece.style.axis)) / 2 <= right:
                        struck.add(index)
    return struck


def _strikes(page: Page, lines: list[Drawn], pieces: list[Piece]) -> Iterator[tuple[Drawn, list[Piece]]]:
    """Each line that runs through words, with those words."""
    level = sorted(_level(page, lines))
    heights = [line[0] for line in level]
    crossed: dict[int, list[Piece]] = defaultdict(list)
    for top, bottom in dict.fromkeys([(piece.word.top, piece.word.bottom) for piece in pieces]):
        highest, lowest = top + _HIGHEST * (bottom - top), top + _LOWEST * (bottom - top)
        if not (through := range(bisect_left(heights, highest), bisect_right(heights, lowest))):
            continue
        words = [p for p in pieces if p.word.top == top and p.word.bottom == bottom and p.turn == page.turn]
        for at in through:
            _, left, right, _ = level[at]
            crossed[at] += [
                p for p in words if min(p.word.right, right) - max(p.word.left, left) > _GRAZE * (bottom - top)
            ]
    for at, words in crossed.items():
        if words:
            _, left, right, line = level[at]
            overhang = max(min(p.word.left for p in words) - left, right - max(p.word.right for p in words))
            if len(words) >= _ROW_WORDS or overhang < _OVERHANG * (words[0].word.bottom - words[0].word.top):
                yield line, words


def _level(page: Page, lines: list[Drawn]) -> Iterator[tuple[float, float, float, Drawn]]:
    """The lines that run across the upright page, each with its height, left and right there."""
    for line in lines:
        left, top, right, bottom = page.upright(line.box)
        if right - left > _LEVEL * (bottom - top):
            yield (top + bottom) / 2, left, right, line


def as_amended(pieces: list[Piece]) -> list[Piece]:
    kept = set(amended([piece.word for piece in pieces], {piece.word for piece in pieces if piece.struck}))
    return [piece for piece in pieces if piece.word in kept]


def amended(words: list[Word], struck: set[Word]) -> list[Word]:
    """Without the struck words. A struck cell that nothing replaces is marked, so that its row keeps its shape."""
    kept = []
    for line in _lines(words):
        live = [word for word in line if word not in struck]
        leading = _give_up_room(line, struck)
        left_alone = _give_up_room([word for word in line[::-1] if word in leading or word not in struck], struck)
        emptied = [word for word in line if word in left_alone and read_figure(word.text)]
        if any(read_figure(word.text) for word in live):
            for word in emptied:
                word.text = STRUCK
            live += emptied
        kept += live
    return kept


def _lines(words: list[Word]) -> Iterator[list[Word]]:
    line: list[Word] = []
    for word in sorted(words, key=lambda word: word.bottom):
        if line and word.bottom - line[0].bottom > _SAME_LINE * (word.bottom - word.top):
            yield sorted(line, key=lambda word: word.left)
            line = []
        line.append(word)
    yield sorted(line, key=lambda word: word.left)


def _give_up_room(line: list[Word], struck: set[Word]) -> set[Word]:
    """Widen each live word over the struck ones that follow it, so that it stays in its column or its sentence.

    Returns the struck words that follow no live one.
    """
    left_alone = set()
    owner: Word | None = None
    for word in line:
        if word not in struck:
            owner = word
        elif owner and max(word.left - owner.right, owner.left - word.right) < _WORD_SPACE * (word.bottom - word.top):
            owner.left, owner.right = min(owner.left, word.left), max(owner.right, word.right)
        else:
            owner = None
            left_alone.add(word)
    return left_alone
