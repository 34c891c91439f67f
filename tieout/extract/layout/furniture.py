"""Page furniture: the page numbers, print stamps and running heads that are no part of what a page says."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from tieout.extract.numbers import read_date, read_figure
from tieout.extract.words import Geometry, Line, Word, text_of
from tieout.model import Kind, Passage

# Shares of the page's height. A page number may be level with the last lines of the body; a running head is not.
_NEAR_EDGE, _MARGIN = 0.14, 0.10
_EDGE_LINES = 4
_APART = 1.2  # line heights between a piece of furniture and its neighbour on the line
_CLEAR = 0.7  # line heights between a running head or foot and the body
_SAME_COLUMN = 4  # line heights within which a figure above or below makes a number one of its column
_STAMP_WORDS = 15  # the most
_RUNNING_PAGES = 3  # the fewest on which a running head can be known

_NUMBER = r"(?:[A-Z]{1,2} ?- ?)?\d{1,4}"
_NAMED_PAGE = re.compile(rf"page:? ({_NUMBER})(?: ?(?:of|/) ?\d+)?|- ?({_NUMBER}) ?-|(\d{{1,4}}) of \d+", re.I)
_STAMP = re.compile(
    r"\w\.(?:xls[xmb]?|docx?|pdf|csv|wpd)\b|\b[A-Z]:\\"
    r"|\d{2,4},? (?:- |at )?\d\d?:\d\d\b|^\d\d?:\d\d(?::\d\d)? ?[AP]M$"
    r"|\btracking (?:#|no\b|num)|^(?:printed|generated|run date)\b.{0,5}\d",
    re.I,
)
_NAMES_EXHIBIT = re.compile(r"\b(?:exhibit|appendix|schedule|sheet|table)\b", re.I)
_EXHIBIT = re.compile(r"\b(?:exhibit|appendix|schedule) [\dA-Z]+\b(?!\.\w{3})", re.I)
_NOTE = re.compile(r"=|^[(\[*#†‡^]|^(?:notes?|sources?)\b|\$|thousands|millions", re.I)


class Sorted(NamedTuple):
    body: list[Line]
    furniture: list[list[Word]]
    printed: str | None = None  # the page's own number


def set_apart(lines: list[Line], height: float | None) -> Sorted:
    """Take page numbers and stamps out of the lines at a page's head and foot. Text has no `height`."""
    body, furniture, printed = list(lines), [], None
    reach = _EDGE_LINES if height else 1
    indexes = range(len(lines))
    # The outermost number is the page's; one further in may be a footnote's.
    for index in dict.fromkeys([*indexes[::-1][:reach], *indexes[:reach]]):
        line = lines[index]
        if line.geometry is Geometry.GRID or (height and _from_edge(line, height) > _NEAR_EDGE):
            continue
        at_foot = 2 * line.top > height if height else index > 0
        inward = lines[:index][::-1] if at_foot else lines[index + 1 :]
        near = [
            o
            for o in lines[max(index - _SAME_COLUMN, 0) : index + _SAME_COLUMN]
            if 0 < abs(o.top - line.top) < _SAME_COLUMN * line.height
        ]
        in_margin = bool(height and _from_edge(line, height) < _MARGIN)
        phrases = line.phrases(_APART)
        kept: list[Word] = []
        for phrase in phrases:
            second = printed is not None and phrase[0].text.isdigit()
            number = None if second else _page_number(phrase, line, inward, near, in_margin)
            if number or _is_stamp(phrase, line, near, in_margin and at_foot):
                furniture.append(phrase)
                printed = number or printed
            else:
                kept += phrase
        body[index] = line if len(kept) == len(line.words) else replace(line, words=kept)
    return Sorted([line for line in body if line.words], furniture, printed)


def _from_edge(line: Line, height: float) -> float:
    return min(line.top + line.height, height - line.top) / height


def _page_number(phrase: list[Word], line: Line, inward: list[Line], near: list[Line], in_margin: bool) -> str | None:
    text = text_of(phrase)
    alone = len(phrase) == len(line.words)
    if named := _NAMED_PAGE.fullmatch(text):
        cited = not alone and not in_margin and any(_overlapping(phrase, other) for other in near)
        return None if cited else named[named.lastindex or 0].replace(" ", "")
    if not re.fullmatch(_NUMBER, text) or re.fullmatch(r"0\d*|(?:19|20)\d\d", text):
        return None
    if alone:
        apart = not inward or abs(inward[0].top - line.top) > (1 + _CLEAR) * line.height
        return text.replace(" ", "") if apart or not _in_column(phrase, near) else None
    if line.geometry is not Geometry.PAGE or not (phrase[0] is line.words[0] or phrase[-1] is line.words[-1]):
        return None
    beside_body = len(inward) > _EDGE_LINES and not any(_overlapping(phrase, other) for other in inward)
    figures = sum(read_figure(text_of(other)) is not None for other in line.phrases(_APART))
    lone = in_margin and figures == 1 and not _in_column(phrase, near)
    # A number before words is a footnote's or a line's, unless it stands out in the margin.
    return text.replace(" ", "") if beside_body or (lone and phrase[-1] is line.words[-1]) else None


def _is_stamp(phrase: list[Word], line: Line, near: list[Line], in_foot: bool) -> bool:
    text = text_of(phrase)
    if _STAMP.search(text):
        is_sentence = len(phrase) > _STAMP_WORDS or text.endswith(".")
        return not (is_sentence or _NOTE.search(line.text) or _EXHIBIT.search(text))
    if not in_foot or _NAMES_EXHIBIT.search(text):
        return False
    if read_date(text):
        return not _in_column(phrase, near) and not re.search(r"\d[.,]\d|:$", line.text)
    return len(phrase) == 1 and bool(_STAMP.search(line.text)) and not _NOTE.search(line.text)


def _overlapping(phrase: list[Word], line: Line) -> list[Word]:
    left, right = phrase[0].left, phrase[-1].right
    return [word for word in line.words if word.left < right and left < word.right]


def _in_column(phrase: list[Word], near: list[Line]) -> bool:
    return any(read_figure(word.text) for other in near for word in _overlapping(phrase, other))


def margin_lines(lines: list[Line], height: float) -> set[Line]:
    """The lines that stand in the top or bottom margin, clear of the body."""
    found: set[Line] = set()
    for ordered in (lines, lines[::-1]):
        for count, (line, following) in enumerate(pairwise(ordered), 1):
            if _from_edge(line, height) > _MARGIN:
                break
            if abs(following.top - line.top) > (1 + _CLEAR) * max(line.height, following.height):
                found.update(ordered[:count])
    return found


def running(margins: list[tuple[Passage, ...]]) -> list[Passage]:
    """Of each page's passages in the margins, those that most pages repeat. Titles and notes are not furniture."""
    pages = Counter(text for page in margins for text in {passage.text for passage in page})
    repeated = {text for text, count in pages.items() if count >= _RUNNING_PAGES and 2 * count > len(margins)}
    return [passage for page in margins for passage in page if passage.text in repeated and not _tells(passage)]


def _tells(passage: Passage) -> bool:
    dated = any(figure.kind is Kind.DATE for figure in passage.figures)
    return dated or bool(_NAMES_EXHIBIT.search(passage.text) or _NOTE.search(passage.text))
