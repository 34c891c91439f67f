"""Headings that stand over several columns, given to every one of them."""

from __future__ import annotations

import re
from itertools import pairwise

from tieout.extract.layout.columns import Span
from tieout.extract.layout.tokens import MARK
from tieout.extract.words import Geometry, Line, Word, text_of

Phrase = list[Word]
Cells = list[list[Phrase]]  # one line of headings, by column
# Ages, years and lettered groups: headings that say nothing without the one above them.
_OF_SERIES = re.compile(
    r"(?:\d+|to)(?: ?(?:[-/:]|to|) ?(?:\d+|ult\w*\.?|tail))?(?:[ -](?:months?|mos?\.?|years?|yrs?|pt))?|(?-i:[A-Z])",
    re.I,
)
# In columns: how far from the middle of its columns a heading may stand. Over many, nobody centres it exactly.
_CENTRED, _ROUGHLY_CENTRED, _MANY = 0.27, 0.7, 5
_WELL_CENTRED, _SQUARELY_CENTRED = _CENTRED / 1.5, _CENTRED / 3  # to gain a column, and to lose one
_FLUSH = 0.25  # line heights
_LEVEL = 0.7  # line heights between headings that are on one line to the eye


def spread(divided: list[Cells], lines: list[Line], spans: list[Span], first: int) -> None:
    """`first` is the first column of figures, after any stub."""
    _spread_over_groups(divided, first)
    if len(spans) - first < 2 or not lines or lines[0].geometry is Geometry.GRID:
        return
    for depth in reversed(range(len(divided) - 1)):
        if _may_change(divided, depth, first):
            _Level(divided, lines, depth, spans, first).spread()


def _may_change(divided: list[Cells], depth: int, first: int) -> bool:
    """Whether a line leaves room over some lower heading, or has one of its own in two columns."""
    cells = divided[depth]
    if any(lower[at] for at in range(first, len(cells)) if not cells[at] for lower in divided[depth + 1 :]):
        return True
    return bool(_spanners([cells]))


def _middle(left: float, right: float) -> float:
    return (left + right) / 2


def _extent(phrase: Phrase) -> Span:
    return phrase[0].left, phrase[-1].right


class _Level:
    """One line of headings, over those that are already divided."""

    def __init__(self, divided: list[Cells], lines: list[Line], depth: int, spans: list[Span], first: int) -> None:
        self.cells, self.line, self.spans, self.next = divided[depth], lines[depth], spans, divided[depth + 1]
        columns = range(first, len(spans))
        self.spanners = _spanners(divided[depth + 1 :])
        lower = {
            at: [phrase for cells in divided[depth + 1 :] for phrase in cells[at] if id(phrase) not in self.spanners]
            for at in columns
        }
        self.names = {at: text_of(phrases[0]) for at, phrases in lower.items() if phrases}
        self.of_series = {at for at, name in self.names.items() if _OF_SERIES.fullmatch(name)}
        self.lower = {at: phrases for at, phrases in lower.items() if phrases}
        self.middles = {at: _middle(*(_extent(lower[at][-1]) if lower[at] else spans[at])) for at in columns}
        level = [cells for cells, line in zip(divided, lines) if abs(line.top - self.line.top) < _LEVEL * line.height]
        self.free = {at for at in self.lower if not any(cells[at] for cells in level)}

    def spread(self) -> None:
        homes: dict[int, tuple[Phrase, list[int]]] = {}
        for at in self.middles:
            for phrase in self.cells[at]:
                homes.setdefault(id(phrase), (phrase, []))[1].append(at)
        for phrase, own in homes.values():
            if len(own) == 1 and not self.free:
                continue
            text = text_of(phrase)
            if (MARK.match(text) and len(phrase) > 1) or "=" in text:
                continue
            if stray := self._strayed_over(phrase, own):
                self.cells[stray[0]][:] = [other for other in self.cells[stray[0]] if other is not phrase]
                continue
            for at in self._over_spanner(phrase, own) or self._beside(phrase, own):
                if at in self.free:
                    self.cells[at].append(phrase)
                    self.free.remove(at)

    def _offset(self, phrase: Phrase, start: int, end: int) -> float:
        """From the middle of a stretch of columns, in columns."""
        near = [at for at in range(start - 1, end + 2) if at in self.middles]
        pitch = (self.middles[near[-1]] - self.middles[near[0]]) / (len(near) - 1)
        return abs(_middle(*_extent(phrase)) - _middle(self.middles[start], self.middles[end])) / max(pitch, 1.0)

    def _strayed_over(self, phrase: Phrase, own: list[int]) -> list[int]:
        """A neighbour whose figures reach under a heading that sits squarely on its own column's."""
        if len(own) != 2 or not all(at in self.lower for at in own):
            return []
        square = [(at, other) for at, other in (own, own[::-1]) if self._offset(phrase, at, at) < _SQUARELY_CENTRED]
        return [other for at, other in square if not self._overhung(phrase, at)]

    def _over_spanner(self, phrase: Phrase, own: list[int]) -> list[int]:
        """The first line of a spanning heading that wraps, or one that stands over several such."""
        spanners = [under for at in own for under in self.next[at] if id(under) in self.spanners]
        if not spanners:
            return []
        columns = [at for at in self.middles if any(under is other for other in self.next[at] for under in spanners)]
        return columns if self._offset(phrase, columns[0], columns[-1]) < 2 * _CENTRED else []

    def _beside(self, phrase: Phrase, own: list[int]) -> list[int]:
        if len(own) == 1 and own[0] - 1 not in self.free and own[0] + 1 not in self.free:
            return []  # it is hemmed in
        return self._over_series(phrase, own) or self._centred(phrase, own)

    def _over_series(self, phrase: Phrase, own: list[int]) -> list[int]:
        series = self.of_series & {*self.free, *own}
        if not series.issuperset(own):
            return []
        start, end = own[0], own[-1]
        while start - 1 in series:
            start -= 1
        while end + 1 in series:
            end += 1
        stretches = [range(a, b + 1) for a in range(start, own[0] + 1) for b in range(own[-1], end + 1)]
        for stretch in sorted(stretches, key=len, reverse=True):
            allowed = _ROUGHLY_CENTRED if len(stretch) >= _MANY else _CENTRED
            distinct = len({self.names[at] for at in stretch}) == len(stretch)
            if distinct and len(stretch) > len(own) and self._offset(phrase, stretch[0], stretch[-1]) < allowed:
                return list(stretch)
        return []

    def _centred(self, phrase: Phrase, own: list[int]) -> list[int]:
        """A heading that is off its columns' middle, and on it if the next column is counted."""
        start, end = own[0], own[-1]
        left, right = _extent(phrase)
        if start < end and (right < self.spans[end][0] or self.spans[start][1] < left):
            return []  # it has been given to a whole group already
        edges = [self.spans[start], *map(_extent, self.lower.get(start, []))]
        flush = any(min(abs(left - a), abs(right - b)) < _FLUSH * self.line.height for a, b in edges)
        if MARK.match(text_of(phrase)) or (flush and start == end and not self._overhung(phrase, start)):
            return []
        if start == end and self._offset(phrase, start, end) < _CENTRED:
            overhung = self.free.intersection(self._overhung(phrase, start))
            return sorted(overhung) if len(overhung) == 2 else []
        wider = [(a, b) for a, b in ((start - 1, end), (start, end + 1)) if {a, b} <= {*self.free, *own}]
        a, b = min([(start, end), *wider], key=lambda stretch: self._offset(phrase, *stretch))
        return list(range(a, b + 1)) if self._offset(phrase, a, b) < _WELL_CENTRED else []

    def _overhung(self, phrase: Phrase, own: int) -> list[int]:
        """The columns on either side whose headings it reaches over."""
        left, right = _extent(phrase)
        beside = [(at, _extent(other)) for at in (own - 1, own + 1) for other in self.lower.get(at, [])]
        return [at for at, (start, end) in beside if start < right and left < end]


def _spanners(divided: list[Cells]) -> set[int]:
    """The ids of the headings that are in more than one column."""
    ids = sorted([id(phrase) for cells in divided for cell in cells for phrase in cell])
    return {one for one, following in pairwise(ids) if one == following}


def _spread_over_groups(divided: list[Cells], skip: int) -> None:
    """Where a line repeats (A B C A B C), a lone heading over part of one repeat heads all of it."""
    for depth, cells in enumerate(divided[1:], 1):
        names = [" ".join(map(text_of, phrases)) if phrases else "" for phrases in cells]
        given = list(filter(None, names))
        if len(set(given)) == len(given):
            continue
        first = max(given, key=given.count)
        starts = [index for index, name in enumerate(names) if name == first]
        size = starts[1] - starts[0]
        if size < 2 or starts != list(range(starts[0], starts[-1] + 1, size)) or starts[0] < skip:
            continue
        if len({tuple(names[start : start + size]) for start in starts}) > 1:
            continue
        for upper in divided[:depth]:
            for start in starts:
                group = upper[start : start + size]
                phrases = list({id(phrase): phrase for cell in group for phrase in cell}.values())
                if len(phrases) == 1 or 2 * len(phrases) < size:
                    upper[start : start + size] = [phrases[:] for _ in group]
