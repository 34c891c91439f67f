"""A table's heading lines, divided among its columns."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from statistics import median

from tieout.extract.layout.columns import Placement, Span, overlap
from tieout.extract.layout.lines import OPERATOR, Parsed, Role
from tieout.extract.layout.spanning import Cells, Phrase, spread
from tieout.extract.layout.tokens import MARK
from tieout.extract.words import CLOSE, HEADING_GAP, Geometry, Line, Word, text_of

_CAPTION = re.compile(r"(?:table|exhibit|part|figure|schedule) [\dIVX]+\b|\d+\.\d+ [A-Z][a-z]|• ", re.I)
_WIDE_SPACE = 0.32  # line heights; a word space is about 0.24
_IN_LINE = 0.5  # line heights by which a heading may miss the middle or the edge of its column
_GOOD_PART = 0.4  # of a heading's width
_MOST_LINES, _MOST_UNALIGNED_LINES = 10, 7  # looked at above a table
# Gaps under a line of headings, in line heights.
_TOUCHING = 0.5
_OVER_FIRST_ROW = 1.5  # room for a rule or a blank line
_FAR = 3  # nothing further up belongs to the table
# The most words in one phrase. The more that its place says for it, the longer a heading may be.
_WORDS_ALONE = 4
_WORDS_SPANNING = 6
_WORDS_AMONG_OTHERS = 9
_WORDS_UNDER_NUMBERS = 14
_WORDS_IN_LINE = 40  # of all the headings together, where their columns cannot be told
_WORDS_IN_SUBHEADING = 11
_WORDS_ABOVE, _WORDS_BELOW = 6, 4  # in two lines that are one heading though a blank line parts them
_MOST_UNNUMBERED_LINES = 4  # of headings, in text that has lost its alignment
_CAPTION_PHRASES, _FORM_PHRASES = 2, 4  # the most: a number and a title; two fields and their entries
_SOME_COLUMNS = 0.75  # of them; words over more are a title
_OFF_CENTRE = 1 / 8  # of the columns' width
_CLEAR_OF_FIGURES = 3  # line heights before the first column, which its heading may need
_LOOSE_MARK = re.compile(r"[(\[]?(\d\d?[a-z]?|[A-Z]|[a-m])[)\]](=.*)?")
_HALF_BRACKETED = re.compile(r"^(\d\d?)\)")
_OWN_MARK = re.compile(
    r"(?=[(\[])"  # spares looking behind every letter
    rf"(?<![\w)\]=\[(^/])(?<![\d)\]][*+x×÷/-] )(?<![\d)\]] [*+x×÷/-] )(?<!= ){MARK.pattern}(?! ?[*+x×÷/^-] ?[\d(\[])"
)


@dataclass(slots=True)
class Headings:
    stub: list[Phrase] = field(default_factory=list)
    columns: list[list[Phrase]] = field(default_factory=list)
    undivided: list[Phrase] = field(default_factory=list)
    opening: list[Phrase] = field(default_factory=list)  # those of the stub that are lower than every other heading


def count_heading_lines(above: list[Parsed], first_row: Line, placement: Placement) -> int:
    """How many of the lines above a table are its headings."""
    listed = placement.width == 1 and MARK.match(first_row.text)
    if not placement.spans:
        return 0 if listed else _count_unaligned(above, first_row)
    count, below = 0, first_row
    for number, parsed in enumerate(reversed(above[-_MOST_LINES:]), 1):
        line = parsed.line
        if line.geometry is not first_row.geometry or below.gap_after(line) > _FAR:
            break
        phrases = line.phrases(HEADING_GAP)
        is_prose = _has_more_words(phrases, _WORDS_UNDER_NUMBERS)
        if parsed.role is not Role.HEADING and (is_prose or _is_caption(line, placement)):
            break
        # Whatever stands between the column numbers and the rows is heading too.
        if parsed.role is Role.HEADING or (count == number - 1 and _is_heading(phrases, line, below, placement, count)):
            count = number
        below = line
    return count


def _has_more_words(phrases: list[Phrase], most: int) -> bool:
    """Whether any of the phrases has more than so many words that are all letters."""
    long = [phrase for phrase in phrases if len(phrase) > most]
    return any(sum(word.text.isalpha() for word in phrase) > most for phrase in long) if long else False


def _is_caption(line: Line, placement: Placement) -> bool:
    at_left = line.words[0].left < placement.spans[0][1]
    return at_left and bool(_CAPTION.match(line.text)) and len(line.phrases()) <= _CAPTION_PHRASES


def _is_heading(phrases: list[Phrase], line: Line, below: Line, placement: Placement, count: int) -> bool:
    left, right = line.words[0].left, line.words[-1].right
    if len(phrases) > 1:
        sentence = line.text.endswith(".") and _has_more_words(phrases, _WORDS_ALONE)
        form = len(phrases) <= _FORM_PHRASES and phrases[0][-1].text[-1] == ":" and phrases[1][-1].text[-1] != ":"
        listed = MARK.match(line.text) and placement.width == 1
        return not (sentence or form or listed or _has_more_words(phrases, _WORDS_AMONG_OTHERS))
    covered = sum(overlap(span, left, right) > 0 for span in placement.spans)
    if MARK.match(line.text) and len(line.words) > 1 and "=" not in line.text:
        return False
    if line.geometry is Geometry.GRID:
        return left > 0
    aside = not covered and (placement.width == 1 or (count > 1 and right < placement.spans[0][0]))
    spans_some = 1 < covered <= _SOME_COLUMNS * placement.width
    if count and spans_some and line.geometry is Geometry.PAGE and not _has_more_words(phrases, _WORDS_SPANNING):
        # A title is set to the left or in the middle. Words elsewhere head the columns under them.
        start, end = placement.spans[0][0], placement.spans[-1][1]
        off_centre = (left + right - start - end) / 2 > _OFF_CENTRE * (end - start)
        return off_centre and below.gap_after(line) < _TOUCHING
    is_near = below.gap_after(line) <= (CLOSE if count else _OVER_FIRST_ROW)
    return covered <= 1 and is_near and not aside and not _has_more_words(phrases, _WORDS_ALONE)


def _count_unaligned(above: list[Parsed], first_row: Line) -> int:
    count, below = 0, first_row
    for number, parsed in enumerate(reversed(above[-_MOST_UNALIGNED_LINES:]), 1):
        line = parsed.line
        ended = line.text.endswith(".") and 3 * sum(word.text.islower() for word in line.words) >= len(line.words)
        sentence = ended or re.search(r"[a-z] = \S*\d|^\(\w+\) [A-Za-z]{4}", line.text, re.I)
        if parsed.role is not Role.HEADING and (sentence or len(line.words) > _WORDS_IN_LINE):
            break
        both_short = len(below.words) <= _WORDS_BELOW and len(line.words) <= _WORDS_ABOVE
        touching = below.gap_after(line) < _TOUCHING or not count or both_short
        if parsed.role is Role.HEADING or (count == number - 1 and number <= _MOST_UNNUMBERED_LINES and touching):
            count = number
        below = line
    return count


def divide(lines: list[Parsed], rows: list[Parsed], placement: Placement) -> Headings:
    label_right = _label_right(rows, placement)
    headings = Headings(columns=[[] for _ in range(placement.width)])
    if not placement.spans or any(_has_slid(parsed.line, placement) for parsed in lines):
        _divide_by_order(lines, headings, labelled=label_right is not None)
        return headings
    spans = placement.spans
    if _ends_in_subheading(lines, spans):
        headings = divide(lines[:-1], rows, placement)
        headings.stub.append(lines[-1].line.words)
        headings.opening.append(lines[-1].line.words)
        return headings
    if label_right is not None:
        spans = [(float("-inf"), min(label_right, spans[0][0] - 1)), *spans]
    remarks = [row.remark[0].left for row in rows if row.remark]
    remarks_left = min(remarks) if 3 * len(remarks) > len(rows) else float("inf")
    banded = len(lines) > 2 and lines[-2].role is Role.HEADING  # words under the column numbers may span
    divided = [_divide_line(parsed, spans, parsed is lines[-1] and not banded) for parsed in lines]
    for cells in divided:
        headings.undivided += _take_beyond(cells[-1], spans[-1], remarks_left)
    skip = len(spans) - placement.width
    spread(divided, [parsed.line for parsed in lines], spans, skip)
    lowest = max((depth for depth, cells in enumerate(divided) if any(cells[skip:])), default=-1)
    stubs = [cells[0] for cells in divided[lowest + 1 :] if cells[0]]
    headings.opening = [phrase for phrases in stubs for phrase in phrases]
    for cells in divided:
        for target, phrases in zip([headings.stub] * skip + headings.columns, cells):
            target += phrases
    return headings


def _ends_in_subheading(lines: list[Parsed], spans: list[Span]) -> bool:
    """Words that start at the left, under the column numbers, and run across the columns."""
    if len(lines) < 2 or lines[-2].role is not Role.HEADING or lines[-1].line.geometry is not Geometry.PAGE:
        return False
    words = lines[-1].line.words
    alone = 1 < len(words) <= _WORDS_IN_SUBHEADING and len(lines[-1].line.phrases(HEADING_GAP)) == 1
    return alone and words[0].left < spans[0][0] and words[-1].right > spans[0][1] and len(lines) > 2


def _label_right(rows: list[Parsed], placement: Placement) -> float | None:
    """Where the labels end, if the labels have a column."""
    ends = [row.label[-1].right for row in rows if row.label]
    if ends and placement.spans and 2 * len(ends) < len(rows) and min(ends) > placement.spans[0][0]:
        return None  # only "Total" is a label, and it stands in the first column
    if ends and placement.spans and rows[0].line.geometry is Geometry.PAGE:
        clear_of_figures = placement.spans[0][0] - _CLEAR_OF_FIGURES * rows[0].line.height
        return max(min(ends), min(median(ends), clear_of_figures))
    return min(ends, default=None)


def _take_beyond(last: list[Phrase], span: Span, remarks_left: float) -> list[Phrase]:
    """Take from the last column the headings of what lies past it: remarks, or a column with no figures."""
    beyond = [p for at, p in enumerate(last) if p[0].left > span[1] and (at or p[-1].right > remarks_left)]
    if not beyond:
        return []
    beyond = [phrase for phrase in beyond if not phrase[0].text.startswith(("=", "*", "^"))]
    last[:] = [phrase for phrase in last if phrase not in beyond]
    return beyond


def _has_slid(line: Line, placement: Placement) -> bool:
    """Where tabs were expanded, long headings push one another past their columns."""
    end = placement.spans[-1][1]
    return line.geometry is Geometry.TEXT and sum(phrase[0].left > end for phrase in line.phrases()) > 1


def _divide_line(parsed: Parsed, spans: list[Span], lowest: bool) -> Cells:
    cells: Cells = [[] for _ in spans]
    grid = parsed.line.geometry is Geometry.GRID
    for whole in parsed.line.phrases(HEADING_GAP):
        covered = _covered(whole, spans)
        if len(covered) == 1:
            cells[covered[0]].append(whole)
            continue
        pieces = [whole]
        if len(covered) > 1 and not grid:
            pieces = _marked_pieces(whole) if parsed.role is Role.HEADING else pieces
            measured = parsed.line.geometry is Geometry.PAGE
            if (lowest or not measured) and len(whole) == len(covered) and all(_covered([w], spans) for w in whole):
                pieces = [[word] for word in whole]
            elif measured and len(pieces) == 1:
                pieces = _crowded_pieces(whole, spans, parsed.line, lowest)
        for piece in pieces:
            covered = _covered(piece, spans)
            if len(covered) != 1 and (not covered or MARK.match(text_of(piece))):
                covered = [_nearest(piece, spans)]
            for index in covered:
                cells[index].append(piece)
    return cells


def _crowded_pieces(phrase: Phrase, spans: list[Span], line: Line, lowest: bool) -> list[Phrase]:
    """Headings that fill their columns run together. A wide space gives them away, or lining up with their columns."""
    parts = [list(words) for _, words in groupby(phrase, key=lambda word: _closest(word, spans))]
    if lowest and all(_lines_up(part, spans[_closest(part[0], spans)], line.height) for part in parts):
        return parts
    pieces = parts[:1]
    for part in parts[1:]:
        if part[0].left - pieces[-1][-1].right > line.wide(_WIDE_SPACE):
            pieces.append(part)
        else:
            pieces[-1] = pieces[-1] + part
    return pieces


def _closest(word: Word, spans: list[Span]) -> int:
    return max(range(len(spans)), key=lambda index: overlap(spans[index], word.left, word.right))


def _lines_up(phrase: Phrase, span: Span, height: float) -> bool:
    left, right = phrase[0].left - span[0], phrase[-1].right - span[1]
    return min(abs(right), abs(left + right) / 2) < _IN_LINE * height


def _covered(phrase: Phrase, spans: list[Span]) -> list[int]:
    """The columns that have a good part of the phrase over them, or half of themselves under it."""
    left, right = phrase[0].left, phrase[-1].right
    covered = []
    for at, (start, end) in enumerate(spans):
        if start < right and left < end:
            shared = overlap((start, end), left, right)
            if shared > _GOOD_PART * (right - left) or shared > 0.5 * (end - start):
                covered.append(at)
    return covered


def _nearest(phrase: Phrase, spans: list[Span]) -> int:
    """A heading that misses its figures is centred over a cell in which they are set to the right."""
    left, right = phrase[0].left, phrase[-1].right
    nearest = max(range(len(spans)), key=lambda index: overlap(spans[index], left, right))
    if overlap(spans[nearest], left, right) > 0:
        return nearest
    return next((index for index, span in enumerate(spans) if span[0] > left), nearest)


def _marked_pieces(words: Phrase) -> list[Phrase]:
    """Divide a line of column numbers and their formulas before each number."""
    pieces: list[Phrase] = [[]]
    for before, word in zip([None, *words], words):
        if before and _LOOSE_MARK.fullmatch(word.text) and not OPERATOR.fullmatch(before.text):
            pieces.append([])
        pieces[-1].append(word)
    return pieces


def _ending_in_marks(words: Phrase) -> list[Phrase]:
    """Divide "Premium (1) Losses (2)" after each number."""
    starts = [at for at in range(2, len(words)) if MARK.fullmatch(words[at - 1].text) and words[at].text.istitle()]
    return [words[start:end] for start, end in pairwise([0, *starts, len(words)])]


def _divide_by_order(lines: list[Parsed], headings: Headings, labelled: bool) -> None:
    width = len(headings.columns)
    unfinished = False
    for parsed in lines:
        words = parsed.line.words
        marked = _marked_pieces(words)
        marks = [piece for piece in marked if _LOOSE_MARK.fullmatch(piece[0].text)]
        phrases = parsed.line.phrases()
        if len(phrases) < width:
            phrases = [piece for phrase in phrases for piece in _ending_in_marks(phrase)]
        trailing = width <= len(phrases) <= width + labelled and not _LOOSE_MARK.fullmatch(phrases[-1][0].text)
        if unfinished and len(words) == 1:
            headings.columns[-1].append(words)
        elif (
            parsed.role is Role.HEADING
            and not (trailing and len(parsed.line.phrases()) > 1)
            and len(marks) > 1
            and width - 2 <= len(marks) <= width + labelled
        ):
            _assign_from_right(marks, headings)
            headings.undivided += [piece for piece in marked if piece not in marks]
        elif width <= len(phrases) <= width + labelled and len(phrases) > 1:
            _assign_from_right(phrases, headings)
        elif width <= len(words) <= width + labelled and parsed.role is Role.HEADING:
            _assign_from_right([[word] for word in words], headings)
        else:
            headings.undivided.append(words)
        unfinished = len(marks) > 1 and bool(re.search(r"[*x×/\"~^]$", words[-1].text))


def _assign_from_right(pieces: list[Phrase], headings: Headings) -> None:
    for target, piece in zip(reversed([headings.stub, *headings.columns]), reversed(pieces)):
        target.append(piece)


def column_marks(headings: list[str]) -> list[str | None]:
    """Each column's own number or letter. A lone letter, as in "Time (t)", is not one."""
    found = [_OWN_MARK.findall(heading) or _HALF_BRACKETED.findall(heading) for heading in headings]
    letters = {mark for marks in found for mark in marks if mark.isalpha()}
    lettered = any(chr(ord(letter) + 1) in letters for letter in letters)
    return [next((m for m in marks if not m.isalpha()), marks[0] if marks and lettered else None) for marks in found]
