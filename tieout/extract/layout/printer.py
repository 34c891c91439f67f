"""Turns words into Figures and Passages, each figure once and with its place."""

from __future__ import annotations

from bisect import bisect_right
from itertools import accumulate

from tieout.extract.numbers import Reading, figures_in
from tieout.extract.words import Word, text_of
from tieout.model import Box, Figure, Passage, Place

_NOTHING = Passage()


class Printer:
    def __init__(self, file: str, page: int | None) -> None:
        self.file, self.page = file, page
        self.figures: list[Figure] = []
        self._passages: dict[tuple[Word, Word], Passage] = {}

    def place(self, words: list[Word]) -> Place:
        """Of the words, or of the first if they run on to another line."""
        first, last = words[0], words[-1]
        box, width = first.box, first.width
        if _ends_on_its_line(first, last):
            box, width = _union(box, last.box), last.offset + last.width - first.offset
        return Place(self.file, self.page, first.line, box, first.cell, first.context, first.offset, width)

    def _place_within(self, word: Word, text: str, skip: int) -> Place:
        """Of `text`, which starts `skip` characters into the word."""
        found = word.context.find(text, word.offset + skip, word.offset + word.width)
        offset, width = (found, len(text)) if found >= 0 else (word.offset, word.width)
        box = word.box and _slice(word.box, skip / len(word.text), min((skip + len(text)) / len(word.text), 1))
        return Place(self.file, self.page, word.line, box, word.cell, word.context, offset, width)

    def figure(self, text: str, reading: Reading, words: list[Word], precision: int, skip: int = 0) -> Figure:
        word = words[0]
        if text == word.text and len(words) == 1:  # as nearly every figure is
            place = Place(self.file, self.page, word.line, word.box, word.cell, word.context, word.offset, word.width)
            confidence = word.confidence
        else:
            whole = text == word.text or _ends_on_its_line(word, words[-1])
            place = self.place(words) if whole else self._place_within(word, text, skip)
            confidence = min([word.confidence for word in words])
        figure = Figure(text, reading.value, reading.decimals, precision, place, reading.kind, reading.date, confidence)
        self.figures.append(figure)
        return figure

    def passage(self, words: list[Word]) -> Passage:
        if not words:
            return _NOTHING
        key = (words[0], words[-1])  # a heading that spans columns is asked for by each of them
        if key not in self._passages:
            self._passages[key] = self._passage(words)
        return self._passages[key]

    def _passage(self, words: list[Word]) -> Passage:
        text = text_of(words)
        found = figures_in(text)
        if not found:
            return Passage(text, (), (), self.place(words))
        starts = list(accumulate([len(word.text) + 1 for word in words], initial=0))
        figures = []
        for start, printed, reading in found:
            first, last = bisect_right(starts, start) - 1, bisect_right(starts, start + len(printed) - 1)
            skip = start - starts[first]
            figures.append(self.figure(printed, reading, words[first:last], reading.decimals, skip))
        return Passage(text, tuple(figures), tuple(start for start, _, _ in found), self.place(words))


def _ends_on_its_line(first: Word, last: Word) -> bool:
    return last is not first and last.line == first.line and last.context == first.context


def _union(a: Box | None, b: Box | None) -> Box | None:
    return a and b and (min(a[0], b[0]), min(a[1], b[1]), max(a[2], b[2]), max(a[3], b[3]))


def _slice(box: Box, start: float, end: float) -> Box:
    left, top, right, bottom = box
    return left + start * (right - left), top, left + end * (right - left), bottom
