"""A table's heading lines, divided among its columns."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

from tieout.extract.layout.columns import Placement, Span, overlap
from tieout.extract.layout.lines import OPERATOR, Parsed, Role
from tieout.extract.layout.tokens import MARK
from tieout.extract.words import Geometry, Line, Word, text_of

Phrase = list[Word]
_LOOSE_MARK = re.compile(r"[(\[]?(\d\d?[a-z]?|[A-Z]|[a-m])[)\]](=.*)?")
_OWN_MARK = re.compile(
    rf"(?<![\w)\]=\[(^/])(?<![\d)\]][*+x×÷/-] )(?<![\d)\]] [*+x×÷/-] )(?<!= ){MARK.pattern}(?! ?[*+x×÷/^-] ?[\d(\[])"
)


@dataclass(slots=True)
class Headings:
    stub: list[Phrase] = field(default_factory=list)
    columns: list[list[Phrase]] = field(default_factory=list)
    undivided: list[Phrase] = field(default_factory=list)


def count_heading_lines(above: list[Parsed], first_row: Line, placement: Placement) -> int:
    """How many of the lines above a table are its headings."""
    listed = placement.width == 1 and MARK.match(first_row.text)
    if not placement.spans:
        return 0 if listed else _count_unaligned(above, first_row)
    count, below = 0, first_row
    for number, parsed in enumerate(reversed(above[-10:]), 1):
        line = parsed.line
        if line.geometry is not first_row.geometry or below.gap_after(line) > 3:
            break
        phrases = line.phrases(0.42)
        longest = max(sum(word.text.isalpha() for word in phrase) for phrase in phrases)
        if parsed.role is not Role.HEADING and longest > 14:
            break
        # Whatever stands between the column numbers and the rows is heading too.
        if parsed.role is Role.HEADING or (count == number - 1 and _is_heading(phrases, line, below, placement, count)):
            count = number
        below = line
    return count


def _is_heading(phrases: list[Phrase], line: Line, below: Line, placement: Placement, count: int) -> bool:
    longest = max(sum(word.text.isalpha() for word in phrase) for phrase in phrases)
    left, right = line.words[0].left, line.words[-1].right
    if len(phrases) > 1:
        sentence = longest > 4 and line.text.endswith(".")
        form = len(phrases) < 5 and [phrase[-1].text[-1] == ":" for phrase in phrases[:2]] == [True, False]
        return longest <= 9 and not sentence and not form and not (MARK.match(line.text) and placement.width == 1)
    covered = sum(overlap(span, left, right) > 0 for span in placement.spans)
    if MARK.match(line.text) and len(line.words) > 1 and "=" not in line.text:
        return False
    if line.geometry is Geometry.GRID:
        return left > 0
    aside = not covered and (placement.width == 1 or (count > 1 and right < placement.spans[0][0]))
    return longest <= 4 and covered <= 1 and not aside and below.gap_after(line) <= (0.7 if count else 1.5)


def _count_unaligned(above: list[Parsed], first_row: Line) -> int:
    count, below = 0, first_row
    for number, parsed in enumerate(reversed(above[-7:]), 1):
        line = parsed.line
        ended = line.text.endswith(".") and 3 * sum(word.text.islower() for word in line.words) >= len(line.words)
        sentence = ended or re.search(r"[a-z] = \S*\d|^\(\w+\) [A-Za-z]{4}", line.text, re.I)
        if parsed.role is not Role.HEADING and (sentence or len(line.words) > 40):
            break
        touching = below.gap_after(line) < 0.5 or not count or len(below.words) < 5 > len(line.words) - 2
        if parsed.role is Role.HEADING or (count == number - 1 and number <= 4 and touching):
            count = number
        below = line
    return count


def divide(lines: list[Parsed], placement: Placement, label_right: float | None) -> Headings:
    headings = Headings(columns=[[] for _ in range(placement.width)])
    if not placement.spans or any(_has_slid(parsed.line, placement) for parsed in lines):
        _divide_by_order(lines, headings, labelled=label_right is not None)
        return headings
    spans = placement.spans
    if label_right is not None:
        spans = [(float("-inf"), min(label_right, spans[0][0] - 1)), *spans]
    divided = [_divide_line(parsed, spans) for parsed in lines]
    skip = len(spans) - placement.width
    _spread_over_groups(divided, skip)
    for cells in divided:
        for target, phrases in zip([headings.stub] * skip + headings.columns, cells):
            target += phrases
    return headings


def _has_slid(line: Line, placement: Placement) -> bool:
    """Where tabs were expanded, long headings push one another past their columns."""
    phrases = line.phrases()
    return line.geometry is Geometry.TEXT and sum(phrase[0].left > placement.spans[-1][1] for phrase in phrases) > 1


def _divide_line(parsed: Parsed, spans: list[Span]) -> list[list[Phrase]]:
    cells: list[list[Phrase]] = [[] for _ in spans]
    grid = parsed.line.geometry is Geometry.GRID
    for whole in parsed.line.phrases(0.42):
        covered = _covered(whole, spans)
        pieces = [whole]
        if len(covered) > 1 and not grid:
            pieces = _marked_pieces(whole) if parsed.role is Role.HEADING else pieces
            if len(whole) == len(covered) and all(_covered([word], spans) for word in whole):
                pieces = [[word] for word in whole]
        for piece in pieces:
            covered = _covered(piece, spans)
            if len(covered) != 1 and (not covered or MARK.match(text_of(piece))):
                covered = [_nearest(piece, spans)]
            for index in covered:
                cells[index].append(piece)
    return cells


def _covered(phrase: Phrase, spans: list[Span]) -> list[int]:
    left, right = phrase[0].left, phrase[-1].right
    touched = [(at, span) for at, span in enumerate(spans) if span[0] < right and left < span[1]]
    return [
        at for at, span in touched if overlap(span, left, right) > min(0.4 * (right - left), 0.5 * (span[1] - span[0]))
    ]


def _nearest(phrase: Phrase, spans: list[Span]) -> int:
    """A heading that misses its figures is centred over a cell in which they are set to the right."""
    left, right = phrase[0].left, phrase[-1].right
    nearest = max(range(len(spans)), key=lambda index: overlap(spans[index], left, right))
    if overlap(spans[nearest], left, right) > 0:
        return nearest
    return next((index for index, span in enumerate(spans) if span[0] > left), nearest)


def _spread_over_groups(divided: list[list[list[Phrase]]], skip: int) -> None:
    """Where a line repeats (A B C A B C), a lone heading over part of one repeat heads all of it."""
    for depth, cells in enumerate(divided):
        names = [" ".join(map(text_of, phrases)) for phrases in cells]
        first, repeats = Counter(filter(None, names)).most_common(1)[0] if any(names) else ("", 0)
        starts = [index for index, name in enumerate(names) if name == first]
        size = starts[1] - starts[0] if repeats > 1 else 0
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
    found = [_OWN_MARK.findall(heading) or re.findall(r"^(\d\d?)\)", heading) for heading in headings]
    letters = {mark for marks in found for mark in marks if mark.isalpha()}
    lettered = any(chr(ord(letter) + 1) in letters for letter in letters)
    return [next((m for m in marks if not m.isalpha()), marks[0] if marks and lettered else None) for marks in found]
