"""Lines of text into paragraphs, so that a wrapped sentence or equation is whole."""

from __future__ import annotations

import re

from tieout.extract.words import CLOSE, Geometry, Line, Word

_STARTS_ANEW = re.compile(
    r"[(\[] ?\w{1,6} ?[)\]]|[*#†‡•]|\+ ?[A-Z]|\w\w?[.)] |(?:col(?:umn)?|line|notes?)\b|(?:rows?|items?) \(?\d", re.I
)
_FOOTNOTE = re.compile(r"\^\w{1,2} [^-+*/=]|\^\d - ")
_UNFINISHED = re.compile(r"(?:[\d)\]] ?[-+*/x×÷^]|[=(\[,])$")
_FINISHED = re.compile(r"= ?\$?[\d.,]+%?(?: \(.*\))?$")
_NAMED_EQUATION = re.compile(r"[A-Za-z][^=]{0,40}=")
_OPERATOR_FIRST = re.compile(r"[=/^×÷]|[-+x] [\d($]")
_RESULT_FIRST = re.compile(r"\$?[\d,.]+%? ?=")
# Gaps, in line heights.
_FAR_BELOW = 2.5  # nothing wraps across more, even an unfinished equation
_HIGHER_UP = -1.5  # such a line starts the next column
_BETWEEN_CELLS = 1.5  # along a line; prose has no such gap
_FULL_LINE = 7  # words; a shorter line did not wrap for want of room
_RESULT_LENGTH, _OPERATOR_LENGTH = 80, 8  # characters at the end of a line in which to look for each


def paragraphs(lines: list[Line]) -> list[list[Word]]:
    gathered: list[list[Word]] = []
    for above, line in zip([None, *lines], lines):
        if above is None or not _continues(above, line):
            gathered.append([])
        gathered[-1] += line.words
    return gathered


def _continues(above: Line, line: Line) -> bool:
    before, text = above.text, line.text
    gap = line.gap_after(above)
    if text.lower().startswith("(from"):
        return True
    if gap > _FAR_BELOW or gap < _HIGHER_UP or _FOOTNOTE.match(text):
        return False
    finished = _FINISHED.search(before[-_RESULT_LENGTH:])
    if finished and _NAMED_EQUATION.match(text):
        return False  # the next equation, though the last may end in a comma
    if _UNFINISHED.search(before[-_OPERATOR_LENGTH:]) or _OPERATOR_FIRST.match(text):
        return True
    if _STARTS_ANEW.match(text) or finished or _RESULT_FIRST.match(text):
        return False
    if text[0].islower() and not before.endswith("."):
        return True
    return gap < CLOSE and _is_full_line_of_prose(above) and not _stops_short(above, line)


def _is_full_line_of_prose(line: Line) -> bool:
    return len(line.words) >= _FULL_LINE and len(line.phrases(_BETWEEN_CELLS)) == 1


def _stops_short(above: Line, line: Line) -> bool:
    """A line that had room for the next word ends its paragraph."""
    first = line.words[0]
    room = line.words[-1].right - above.words[-1].right
    return line.geometry is Geometry.PAGE and room > first.right - first.left + 2 * line.height
