"""Notes that are set in two or more columns, put in the order in which they are read."""

from __future__ import annotations

import re
from dataclasses import replace

from tieout.extract.numbers import read_figure
from tieout.extract.words import Geometry, Line, Word, text_of

_NOTE_START = re.compile(
    r"(?:(?:col(?:umn)?\.?|row|line) )?[(\[] ?(?:\d\d?[a-z]?|[a-z]) ?[)\]](?: ?[=:]|,| [a-z]{2}| ?[-&] ?\(\w+\) [a-z])",
    re.I,
)
_GUTTER = 1.0  # the least space between two columns of notes, in line heights
_OUTDENT = 0.8  # line heights by which (10) may start further left than (9)
_OPENING_WORDS = 4  # within which a note shows itself


def in_reading_order(lines: list[Line]) -> list[Line]:
    ordered: list[Line] = []
    index = 0
    while index < len(lines):
        edge = _second_note(lines[index])
        end = index + 1
        while edge is not None and end < len(lines) and _keeps_to_columns(lines[end], lines[end - 1], edge):
            end += 1
        block = lines[index:end]
        if edge is None or not _are_notes(block, edge):
            ordered.append(lines[index])
            index += 1
            continue
        left = [replace(line, words=[word for word in line.words if word.left < edge]) for line in block]
        right = [replace(line, words=[word for word in line.words if word.left >= edge]) for line in block]
        ordered += [line for line in left if line.words] + in_reading_order([line for line in right if line.words])
        index = end
    return ordered


def _second_note(line: Line) -> float | None:
    """Where the gutter ends, if another note starts further along this note's line."""
    if not _NOTE_START.match(line.text) or not _starts_note(line.words):  # the first is the quicker
        return None
    if line.geometry is Geometry.GRID or _ends_in_cell(line):
        return None
    for phrase in line.phrases(_GUTTER)[1:]:
        at = line.words.index(phrase[0])
        if at > 1 and line.words[at - 1].text != "=" and _starts_note(line.words[at:]):
            return phrase[0].left - _OUTDENT * line.height
    return None


def _starts_note(words: list[Word]) -> bool:
    return _NOTE_START.match(text_of(words[:_OPENING_WORDS])) is not None


def _ends_in_cell(line: Line) -> bool:
    phrases = line.phrases()
    last = text_of(phrases[-1])
    return len(phrases) > 1 and read_figure(last) is not None and not re.fullmatch(r"\(\d\d?\)", last)


def _keeps_to_columns(line: Line, above: Line, edge: float) -> bool:
    crosses = any(phrase[0].left < edge < phrase[-1].right for phrase in line.phrases())
    return line.gap_after(above) < 1 and not crosses and not _ends_in_cell(line)


def _are_notes(block: list[Line], edge: float) -> bool:
    """Headings with formulas have marks along one line. Notes have them down the page."""
    return sum(bool(_NOTE_START.match(text_of([w for w in line.words if w.left < edge]))) for line in block) > 1
