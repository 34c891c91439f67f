"""Mends what one line cannot show and the rows around it can: a far-off minus sign, a digit split from its number."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import replace

from tieout.extract.layout.tokens import FAR_MINUS
from tieout.extract.numbers import read_figure
from tieout.extract.words import Geometry, Line, Word

_RULING = re.compile(r"[-=_]+")
_SPLIT_DIGIT = re.compile(r"(?<=[\d%)] )[-$(]*[1-9] (?:\d{1,2}(?:,\d{3})+(?:\.\d+)?|\d{0,2}\.\d+%?)\)?(?!\S)")
_NEARBY_ROWS = 4
_HEADING_LINES = 4
_WIDEST_CELL = 9  # line heights from a cell's left edge to its figure
_FLUSH = 0.3  # line heights between the ends of figures in one column
_APART = 0.3  # line heights, a little more than a word space
_BEFORE_DASH, _AFTER_DASH = 0.2, 0.6  # line heights within which a heading would be the dash's own


def mended(lines: list[Line]) -> list[Line]:
    lines = [line for line in lines if not _is_ruling(line)]
    return _with_whole_figures(_with_far_signs(lines))


def _is_ruling(line: Line) -> bool:
    """A row of dashes, as under typed headings."""
    return (
        len(line.words) > 1
        and line.words[0].text[0] in "-=_"
        and all(_RULING.fullmatch(word.text) for word in line.words)
    )


def _with_far_signs(lines: list[Line]) -> list[Line]:
    """Accounting formats put a minus at the far left of its cell. Elsewhere a lone dash is a cell of its own."""
    dashes: dict[int, list[tuple[Line, int]]] = defaultdict(list)
    for line in lines:
        if "-" in line.text and line.geometry is not Geometry.GRID:
            for at in [at for at, word in enumerate(line.words) if word.text == "-"]:
                dashes[round(line.words[at].left)].append((line, at))
    signs = {line.words[at] for column in dashes.values() if _are_signs(column, lines) for line, at in column}
    if not signs:
        return lines
    return [
        replace(line, words=[replace(w, text=FAR_MINUS) if w in signs else w for w in line.words]) for line in lines
    ]


def _are_signs(dashes: list[tuple[Line, int]], lines: list[Line]) -> bool:
    """Whether dashes that stand one under another have no column of their own, and lead only some of the figures."""
    line, at = dashes[0]
    dash, first, height = line.words[at], _figure_after(line, at), line.height
    figures = (_figure_after(*one) for one in dashes)
    if first is None or not all(figure and abs(figure.right - first.right) < _FLUSH * height for figure in figures):
        return False
    rows = [n for n, other in enumerate(lines) if any(_is_in_column(word, first, height) for word in other.words)]
    if len(rows) < len(dashes) + 2:
        return False
    left, right = dash.left - _BEFORE_DASH * height, dash.right + _AFTER_DASH * height
    for other in lines[max(rows[0] - _HEADING_LINES, 0) : rows[-1] + 1]:
        for phrase in other.phrases():
            over_dash = phrase[0].left < right and phrase[-1].right > left
            if over_dash and phrase[-1].right < first.left and any(word.text not in "-$" for word in phrase):
                return False
    return True


def _figure_after(line: Line, at: int) -> Word | None:
    """The unsigned amount that a dash set apart from what comes before it might belong to."""
    words, dash = line.words, line.words[at]
    following = next((word for word in words[at + 1 : at + 3] if word.text != "$"), None)
    if not at or following is None or not re.fullmatch(r"\$?[\d.,]*[.,%][\d%]*|\$?\d{1,3}", following.text):
        return None
    if line.geometry is Geometry.TEXT and following.left - dash.right < 2:
        return None  # single-spaced text, whose columns line up only by chance
    own_cell = words[at - 1].text == "$" or dash.left - words[at - 1].right > _APART * line.height
    return following if own_cell and following.left - dash.right < _WIDEST_CELL * line.height else None


def _is_in_column(word: Word, figure: Word, height: float) -> bool:
    return abs(word.right - figure.right) < _FLUSH * height and read_figure(word.text) is not None


def _with_whole_figures(lines: list[Line]) -> list[Line]:
    """Converters write 12,577,992 as 1 2,577,992. The row then has more cells than its neighbours."""
    split = {at for at, line in enumerate(lines) if line.geometry is Geometry.TEXT and _SPLIT_DIGIT.search(line.text)}
    lines = list(lines)
    for at in split:
        nearby = range(max(at - _NEARBY_ROWS, 0), min(at + _NEARBY_ROWS + 1, len(lines)))
        others = [_figures(lines[other].words) for other in nearby if other not in split]
        words, joined = _rejoined(lines[at].words)
        own = _figures(words)
        alike = [other for other in others if len(other) == len(own)]
        as_it_stands = sum(len(other) == len(own) + len(joined) for other in others)
        columns = [column for column, word in enumerate(own) if word in joined]
        fits = all(any(_length(other[column]) >= _length(own[column]) for other in alike) for column in columns)
        if joined and fits and not as_it_stands:
            lines[at] = replace(lines[at], words=words)
    return lines


def _rejoined(words: list[Word]) -> tuple[list[Word], list[Word]]:
    """The words with every such digit put back, and those of them that were joined."""
    kept: list[Word] = []
    joined = []
    for word in words:
        digit = kept[-1] if len(kept) > 1 else None
        if (
            digit
            and word.left - digit.right == 1
            and _SPLIT_DIGIT.search(f"{kept[-2].text[-1]} {digit.text} {word.text}")
        ):
            kept[-1] = replace(digit, text=digit.text + word.text, right=word.right, width=digit.width + 1 + word.width)
            joined.append(kept[-1])
        else:
            kept.append(word)
    return kept, joined


def _figures(words: list[Word]) -> list[Word]:
    return [word for word in words if read_figure(word.text) or word.text == "-"]


def _length(word: Word) -> int:
    return sum(map(str.isdigit, word.text))
