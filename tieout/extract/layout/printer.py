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

    def place(self, words: list[Word], text: str | None = None, skip: int = 0) -> Place:
        """Of the words, or of `text` where it starts `skip` characters into the first."""
        first, last = words[0], words[-1]
        if last is first or last.line != first.line or last.context != first.context:
            last = first
        offset, width = first.offset, last.offset + last.width - first.offset
        box = first.box if first is last else _union(first.box, last.box)
        if text and first is last and text != first.text:
            found = first.context.find(text, offset + skip, offset + width)
            offset, width = (found, len(text)) if found >= 0 else (offset, width)
            box = box and _slice(box, skip / len(first.text), min((skip + len(text)) / len(first.text), 1))
        return Place(self.file, self.page, first.line, box, first.cell, first.context, offset, width)

    def figure(self, text: str, reading: Reading, words: list[Word], precision: int, skip: int = 0) -> Figure:
        value, decimals, kind, date = reading
        confidence = words[0].confidence if len(words) == 1 else min(word.confidence for word in words)
        figure = Figure(text, value, decimals, precision, self.place(words, text, skip), kind, date, confidence)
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
        found = list(figures_in(text))
        if not found:
            return Passage(text, place=self.place(words))
        starts = list(accumulate((len(word.text) + 1 for word in words), initial=0))
        figures = []
        for start, printed, reading in found:
            first, last = bisect_right(starts, start) - 1, bisect_right(starts, start + len(printed) - 1)
            skip = start - starts[first]
            figures.append(self.figure(printed, reading, words[first:last], reading.decimals, skip))
        return Passage(text, tuple(figures), tuple(start for start, _, _ in found), self.place(words))


def _union(a: Box | None, b: Box | None) -> Box | None:
    return a and b and (min(a[0], b[0]), min(a[1], b[1]), max(a[2], b[2]), max(a[3], b[3]))


def _slice(box: Box, start: float, end: float) -> Box:
    left, top, right, bottom = box
    return left + start * (right - left), top, left + end * (right - left), bottom
