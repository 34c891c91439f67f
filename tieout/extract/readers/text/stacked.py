"""Tables that a converter has written with one cell a line, column after column or row after row."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import groupby, pairwise

from tieout.extract.layout.tokens import Token, tokenize
from tieout.extract.words import TEXT_HEIGHT, Geometry, Line, Word, in_cell
from tieout.model import Kind

_TOTAL = re.compile(r"(grand )?totals?|all( groups)?|overall|combined", re.I)
_LEADS_TO_A_CONSTANT = re.compile(r"(?:=|(?:[)\d]|(?-i:ratio|factor)) ?[*x×]|\b(?:to|at|from|of))$", re.I)
_HEADING_LINES, _HEADING_WORDS, _SHORTEST = 7, 5, 3
_WIDEST = 30  # columns
_CELL_WORDS = 4  # the most that one figure is split into, with its signs and marks
_ALIKE_IN_COLUMN, _ALIKE_IN_ROWS = 0.7, 0.97  # shares of the cells that are like the one above
_LONG_COLUMN = 12  # cells; a longer one may have lost two of them
_CODE_LENGTH = 4  # characters; a row's label ends in a code no longer, and a heading does not


@dataclass(slots=True, eq=False)
class _Stack:
    heading: list[Line]
    cells: list[Line]
    tokens: list[Token]
    earlier: list[Line] = field(default_factory=list)  # short lines before the heading: perhaps row labels
    source: _Stack | None = None  # the run that it was unfolded from, if written row after row


def restack(lines: list[Line]) -> list[Line]:
    """The same lines, with each such table made a grid at the place where it began."""
    lines = _with_labelled_rows(lines)
    stacks = [part for stack in _stacks(lines) for part in _unfolded(stack)]
    grids: dict[Line, list[Line]] = {}
    used: set[Line] = set()
    for table in _tables(stacks):
        labels, start = _row_labels(table), table[0].cells[0]
        grids[start] = _grid(table, labels)
        grids[start] += [start] * (not table[0].cells)
        used.update(line for stack in table for line in stack.heading + stack.cells)
        used.update(filter(None, labels))
    return [new for line in lines for new in grids.get(line, [] if line in used else [line])]


def _with_labelled_rows(lines: list[Line]) -> list[Line]:
    """A label and then its unlike cells, time after time, are the rows of a grid."""
    rows: list[tuple[int, tuple[object, ...]]] = []
    for at, line in enumerate(lines):
        token = _lone_value(line)
        if token and rows:
            rows[-1] = rows[-1][0], (*rows[-1][1][:_WIDEST], _shape(token))
        elif not token:
            rows.append((at, ()))
    lines = list(lines)
    for shapes, group in reversed([(shapes, list(group)) for shapes, group in groupby(rows, key=lambda row: row[1])]):
        starts, width = [start for start, _ in group], len(shapes) + 1
        unlike = sum(a != b and None not in (a, b) for a, b in pairwise(shapes))
        if len(starts) >= _SHORTEST and 0 < len(shapes) <= 2 * unlike and width <= _WIDEST and "period" not in shapes:
            headed = len(_short_tail(lines[max(starts[0] - width, 0) : starts[0]])) == width
            starts = [starts[0] - width] * headed + starts
            cells = [[in_cell(line.words, at) for at, line in enumerate(lines[s : s + width])] for s in starts]
            grid = _as_grid([[word for cell in row for word in cell] for row in cells], lines[starts[0]].top)
            lines[starts[0] : starts[-1] + width] = grid
    return lines


def _as_grid(rows: list[list[Word]], top: float) -> list[Line]:
    return [Line(words, top + at * TEXT_HEIGHT, TEXT_HEIGHT, Geometry.GRID) for at, words in enumerate(rows)]


def _lone_value(line: Line) -> Token | None:
    if len(line.words) > _CELL_WORDS or line.geometry is not Geometry.TEXT:
        return None
    tokens = tokenize(line)
    return tokens[0] if len(tokens) == 1 and tokens[0].is_value and not tokens[0].is_mark else None


def _shape(token: Token) -> object:
    if not token.reading:
        return None
    return "period" if token.is_period else (token.reading.kind, token.reading.decimals, "$" in token.text)


def _stacks(lines: list[Line]) -> list[_Stack]:
    stacks: list[_Stack] = []
    text: list[Line] = []
    run: list[tuple[Line, Token]] = []
    for line in [*lines, None]:
        if line and (token := _lone_value(line)):
            run.append((line, token))
            continue
        if len(run) >= _SHORTEST:
            usual = Counter(_shape(token) for _, token in run).most_common(1)[0][0]
            led = text and _LEADS_TO_A_CONSTANT.search(text[-1].text)
            if led or (_shape(run[0][1]) != usual and usual != "period" and _period(run) == 1 and not run[0][1].blank):
                text.append(run.pop(0)[0])
            short = _short_tail(text)
            heading = short[-_HEADING_LINES:]
            stacks.append(_Stack(heading, [cell for cell, _ in run], [token for _, token in run], short))
            text = []
        else:
            text += [cell for cell, _ in run]
        run = []
        text += [line] if line else []
    return stacks


def _short_tail(text: list[Line]) -> list[Line]:
    count = 0
    for line in reversed(text):
        footnote = re.match(r"[*+#] ?\w|\(from", line.text, re.I)
        sentence = line.text.endswith(".") or re.search(r"[a-z] ?= ?[\d.]", line.text, re.I)
        if len(line.words) > _HEADING_WORDS or footnote or sentence or line.geometry is not Geometry.TEXT:
            break
        count += 1
    return text[len(text) - count :]


def _period(run: list[tuple[Line, Token]]) -> int:
    """After how many cells the shapes repeat: more than one if the table was written row after row."""
    shapes = [_shape(token) for _, token in run]
    leads = [at for at, shape in enumerate(shapes) if shape == shapes[0]]
    if len(leads) >= _SHORTEST and leads == list(range(0, len(shapes), leads[1])) and not len(shapes) % leads[1]:
        return leads[1]  # a limit or a year leads each row, however alike the rest are
    for period in range(1, min(len(shapes) // _SHORTEST, _WIDEST) + 1):
        pairs = list(zip(shapes, shapes[period:]))
        enough = _ALIKE_IN_COLUMN if period == 1 else _ALIKE_IN_ROWS
        if sum(a == b or None in (a, b) for a, b in pairs) >= enough * len(pairs):
            return period
    return 1


def _unfolded(stack: _Stack) -> list[_Stack]:
    period = _period(list(zip(stack.cells, stack.tokens)))
    if period == 1:
        return [stack]
    end = len(stack.cells) - len(stack.cells) % period
    headings = [[line] for line in stack.earlier[-period:]] if len(stack.earlier) >= period else [[]] * period
    return [
        _Stack(headings[k], stack.cells[k:end:period], stack.tokens[k:end:period], [], stack) for k in range(period)
    ]


def _tables(stacks: list[_Stack]) -> list[list[_Stack]]:
    """Neighbouring columns of about one length. Years or dates after amounts start the next table."""
    tables: list[list[_Stack]] = []
    for stack in stacks:
        table = tables[-1] if tables else None
        fits = table and abs(len(stack.cells) - len(table[0].cells)) <= 1 + (len(stack.cells) > _LONG_COLUMN)
        anew = table and stack.tokens[0].is_period and table[0].tokens[0].is_period > table[-1].tokens[0].is_period
        if table and fits and not anew and stack.source is table[0].source:
            table.append(stack)
        else:
            tables.append([stack])
    return [table for table in tables if len(table) > 1]


def _row_labels(table: list[_Stack]) -> list[Line | None]:
    """Labels come before the first column's heading. If some are lost, only the total's is sure."""
    first, second = table[:2]
    count, short = len(first.cells), first.earlier
    if len(second.cells) == count + 1 and second.heading and _TOTAL.fullmatch(second.heading[0].text):
        return [*[None] * count, second.heading.pop(0)]  # the groups are numbered, and so a column themselves
    end = next((index + 1 for index, line in enumerate(short) if _TOTAL.fullmatch(line.text)), None)
    if end is None or first.tokens[0].is_period:
        return [None] * count
    first.heading = short[end:]
    labels: list[Line | None] = list(short[max(end - count, 0) : end])
    if len(labels) < count or any(line and len(line.words[-1].text) > _CODE_LENGTH for line in labels[:-1]):
        return [None] * (count - 1) + labels[-1:]
    return labels


def _grid(table: list[_Stack], labels: list[Line | None]) -> list[Line]:
    lengths = Counter(len(stack.cells) for stack in table)
    height = max(lengths, key=lambda length: (lengths[length], -abs(length - len(table[0].cells))))
    rows: list[list[Word]] = [[] for _ in range(max(lengths) + 1)]
    for row, label in zip(rows[1:], labels):
        row += in_cell(label.words, 0) if label else []
    full = [stack for stack in table if len(stack.cells) >= height]
    for column, stack in enumerate(table, 1):
        slots = _slots(stack, full, height, labels[-1] is not None)
        if slots is None:
            stack.heading, stack.cells = [], []  # left as text, and so as unchecked
            continue
        rows[0] += in_cell([word for line in stack.heading for word in line.words], column)
        for slot, cell in zip(slots, stack.cells):
            rows[slot + 1] += in_cell(cell.words, column)
    return _as_grid(rows, table[0].cells[0].top if table[0].cells else 0.0)


def _slots(stack: _Stack, full: list[_Stack], height: int, totalled: bool) -> list[int] | None:
    """The rows that a column's cells belong to. A lost blank is in the base row, whose others are 0 or 1."""
    missing = height - len(stack.cells)
    if missing == 0 or (missing == 1 and totalled):
        return list(range(len(stack.cells)))
    if missing < 0:  # only a selection hangs below its column
        selected = missing == -1 and (stack.tokens[-1].note or stack.tokens[-1].text.endswith("00"))
        return list(range(len(stack.cells))) if selected else None
    neutral = [sum(_is_neutral(other.tokens[row]) for other in full) for row in range(height)]
    if len({token.text for token in stack.tokens}) <= len(stack.tokens) / 3:  # a rate, which changes at the base
        for row, (above, below) in enumerate(pairwise(stack.tokens), 1):
            neutral[row] += 2 * (above.text != below.text and neutral[row] > 0)
    if missing > 1 or neutral.count(max(neutral)) > 1:
        return None
    return [row for row in range(height) if neutral[row] < max(neutral)]


def _is_neutral(token: Token) -> bool:
    return token.reading is not None and token.reading.kind is not Kind.RESIDUE and token.reading.value in (0, 1)
