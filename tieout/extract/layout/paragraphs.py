"""Lines of text into paragraphs, so that a wrapped sentence or equation is whole."""

from __future__ import annotations

import re

from tieout.extract.words import Geometry, Line, Word

_STARTS_ANEW = re.compile(
    r"[(\[] ?\w{1,6} ?[)\]]|[*#†‡•]|\+ ?[A-Z]|\w\w?[.)] |(?:col(?:umn)?|line|notes?)\b|(?:rows?|items?) \(?\d", re.I
)
_FOOTNOTE = re.compile(r"\^\w{1,2} [^-+*/=]|\^\d - ")
_UNFINISHED = re.compile(r"(?:[\d)\]] ?[-+*/x×÷^]|[=(\[,])$")
_FINISHED = re.compile(r"= ?\$?[\d.,]+%?(?: \(.*\))?$")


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
    if gap > 2.5 or gap < -1.5 or _FOOTNOTE.match(text):  # a line higher up starts the next column
        return False
    if _FINISHED.search(before[-80:]) and re.match(r"[A-Za-z][^=]{0,40}=", text):
        return False  # the next equation, though the last may end in a comma
    if _UNFINISHED.search(before[-8:]) or re.match(r"[=/^×÷]|[-+x] [\d($]", text):
        return True
    if _STARTS_ANEW.match(text) or _FINISHED.search(before[-80:]) or re.match(r"\$?[\d,.]+%? ?=", text):
        return False
    if text[0].islower() and not before.endswith("."):
        return True
    return gap < 0.7 and len(above.words) >= 7 and len(above.phrases(1.5)) == 1 and not _stops_short(above, line)


def _stops_short(above: Line, line: Line) -> bool:
    """A line that had room for the next word ends its paragraph."""
    first = line.words[0]
    room = line.words[-1].right - above.words[-1].right
    return line.geometry is Geometry.PAGE and room > first.right - first.left + 2 * line.height
