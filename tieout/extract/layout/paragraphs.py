"""Lines of text into paragraphs, so that a wrapped sentence or equation is whole."""

from __future__ import annotations

import re

from tieout.extract.words import Line, Word

_STARTS_ANEW = re.compile(r"[(\[] ?\w{1,6} ?[)\]]|[*#†‡•]|\+ ?[A-Z]|\w\w?[.)] |(?:col(?:umn)?|line|notes?)\b", re.I)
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
    if gap > 2.5:
        return False
    if _UNFINISHED.search(before[-8:]) or re.match(r"[=/^×÷]|[-+x] [\d($]", text):
        return True
    if _STARTS_ANEW.match(text) or _FINISHED.search(before[-80:]) or re.match(r"\$?[\d,.]+%? ?=", text):
        return False
    if text[0].islower() and not before.endswith("."):
        return True
    return gap < 0.7 and len(above.words) >= 7 and len(above.phrases(1.5)) == 1
