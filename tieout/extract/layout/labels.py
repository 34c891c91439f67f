"""The text between a table's rows: a wrapped label, a row's working or source, or a subheading."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from tieout.extract.layout.lines import Parsed, Role
from tieout.extract.layout.printer import Printer
from tieout.extract.words import PHRASE_GAP, Geometry, Line, Word, text_of
from tieout.model import Passage

_ITEM = re.compile(r"[(\[]?(?:\d\d?[A-Ha-z]?|[A-Za-z])[)\].] (?![-+*/x×÷] )")
_WORKING = re.compile(
    r"^(?:=|\(?(?:from|see|sum|lines? \(?\d|source)\b)"
    r"|[\d)\]}%] ?[+*x×÷^] ?[\d(\[{$]|[\d)\]}] ?[/-] [\d(\[{$]|\)[/-]\(",
    re.I,
)
_FOOTNOTE = re.compile(r"[*#†‡^]|(?:notes?|sources?|col(?:umns?)?|row)\b", re.I)
_DANGLING = re.compile(r"(?:\b(?:and|or|of|to|for|in|on|by|at|as|the|per|with|from|if)|[&,/-])$", re.I)
# In line heights.
_TIGHT = 0.55  # between the lines of one label
_NEARER = 0.12  # by which a line must be nearer to one row than to the other, for the eye to join them
_INDENT = 0.3
_MOST_LINES = 3  # that one label runs on for
_MOST_WORDS = 8  # in a line of a label
_ROWS_OF_TWO_ROUNDS = 4  # the fewest


@dataclass(slots=True)
class Run:
    """Consecutive rows, the lines of text that stand before each, and those that finish the last."""

    rows: list[Parsed] = field(default_factory=list)
    before: list[list[Parsed]] = field(default_factory=list)
    after: list[Parsed] = field(default_factory=list)


class Labels(NamedTuple):
    labels: list[Passage]
    below: list[list[Passage]]
    groups: list[int]


def read_labels(run: Run, printer: Printer) -> Labels:
    room = _room(run)
    outer = _outer_labels(run.rows)
    labels = [[printer.passage(words) for words in parts] for parts in outer or [[row.label] for row in run.rows]]
    below = [[printer.passage(row.remark)] if row.remark else [] for row in run.rows]
    _start(run.rows[0], run.before[0], labels[0], below[0], printer)
    groups = [0]
    for index, lines in enumerate([*run.before[1:], run.after]):
        row, is_last = run.rows[index], index + 1 == len(run.rows)
        new_outer = bool(outer) and not is_last and outer[index + 1][0] is not outer[index][0]
        if not lines:
            groups.append(groups[-1] + new_outer)
            continue
        leading = 0 if is_last else count_leading(lines, run, index + 1)
        next_row = None if is_last else run.rows[index + 1]
        under = lines[-leading] if leading else next_row
        rest = lines[: len(lines) - leading]
        trailing = count_trailing(row, rest, under, room)
        for parsed in rest[:trailing]:
            _finish(row, parsed.line, labels[index], below[index], printer)
        below[index] += [printer.passage(parsed.line.words) for parsed in rest[trailing:]]
        if leading:
            _start(run.rows[index + 1], lines[-leading:], labels[index + 1], below[index + 1], printer)
        groups.append(groups[-1] + (len(rest) > trailing or new_outer))
    return Labels([Passage.join(parts) for parts in labels], below, groups[:-1])


def _start(row: Parsed, lines: list[Parsed], label: list[Passage], below: list[Passage], printer: Printer) -> None:
    """Put lines at the start of a row's label. If they are all of it, what stands beside the figures is its working."""
    own = text_of(row.label)
    if lines and _WORKING.search(own) and (own[0] == "=" or not re.search(r"[a-z]{2}", own, re.I)):
        below.append(label.pop())
    label[:0] = [printer.passage(parsed.line.words) for parsed in lines]


def _finish(row: Parsed, line: Line, label: list[Passage], below: list[Passage], printer: Printer) -> None:
    """Add a line to the row above it. It may go on with both the label and the remark beside the figures."""
    beside = [word for word in line.words if row.remark and word.left > row.cells[-1].right]
    own = line.words[: len(line.words) - len(beside)]
    if beside:
        below[0] = Passage.join([below[0], printer.passage(beside)])
    if own:
        working = _WORKING.search(text_of(own)) or len(below) > bool(row.remark)
        (below if working else label).append(printer.passage(own))


def _room(run: Run) -> float:
    """How far to the right the labels run."""
    return max((row.label[-1].right for row in run.rows if row.label), default=0.0)


def _is_item(parsed: Parsed) -> bool:
    return bool(_ITEM.match(text_of(parsed.line.words[:3]) + " "))


def _is_listed(parsed: Parsed) -> bool:
    """Led by its number or letter, with or without brackets."""
    words = parsed.label or parsed.line.words
    bare = len(words) > 1 and words[0].text.isdigit() and len(words[0].text) <= 2 and words[1].text[0].isalpha()
    return _is_item(parsed) or (bare and words[1].left - words[0].right > PHRASE_GAP * parsed.line.height)


def _indent(line: Line, other: Line) -> float:
    return (line.words[0].left - other.words[0].left) / line.height


def _wraps(words: list[Word], onto: Line, room: float) -> bool:
    """Whether the words stop where they do because the next one would not fit, or in the middle of a phrase."""
    first = onto.words[0]
    if first.text[0].islower() or first.text[0] in "(&" or _DANGLING.search(words[-1].text):
        return True
    return not words[-1].text.endswith(":") and words[-1].right + first.right - first.left > room - onto.height


def _lines_up(line: Line, label: list[Word]) -> bool:
    """Starting with the label, or centred on it, or ending with it. Ends meet by chance, and so must be nearer."""
    left, right = line.words[0].left - label[0].left, line.words[-1].right - label[-1].right
    return min(abs(left), abs(left + right) / 2, abs(right) * 3) < _INDENT * line.height


def count_leading(lines: list[Parsed], run: Run, index: int) -> int:
    """How many of the lines before a row are the start of its label."""
    row = run.rows[index]
    if not lines or row.line.geometry is Geometry.GRID or _is_listed(row):
        return 0
    for count, (under, parsed) in enumerate(pairwise([row, *lines[::-1][:_MOST_LINES]]), 1):
        line = parsed.line
        if (
            under.line.gap_after(line) > _TIGHT
            or parsed.role is Role.HEADING
            or line.words[-1].right > row.cells[-1].left
        ):
            break
        if _is_item(parsed):
            hangs = row.period is None and _indent(row.line, line) > -_INDENT
            return count if hangs and not _has_sibling(run, index) else 0
    return int(bool(index) and _starts_label(lines, run, index))


def _has_sibling(run: Run, index: int) -> bool:
    """Whether the next row is like this one, so that the numbered line above them heads both."""
    if index + 1 == len(run.rows) or any(map(_is_item, run.before[index + 1])):
        return False
    return not _is_listed(run.rows[index + 1])


def _starts_label(lines: list[Parsed], run: Run, index: int) -> bool:
    row, line = run.rows[index], lines[-1].line
    above = lines[-2].line if len(lines) > 1 else run.rows[index - 1].line
    up, down = line.gap_after(above), row.line.gap_after(line)
    if line.geometry is not Geometry.PAGE or down > _TIGHT or up < down - _NEARER or not _is_wording(line):
        return False
    if not row.label:
        return not any(cell.left < line.words[-1].right and line.words[0].left < cell.right for cell in row.cells)
    if row.label[0].text[0].islower() and not _is_listed(row) and len(row.label[0].text) > 1:
        return True
    nearer = down < up - _NEARER or bool(_DANGLING.search(line.text))
    room = max(_room(run), line.words[-1].right)
    placed = _lines_up(line, row.label) or _indent(row.line, line) < 0 or down < 0
    return nearer and placed and (down < 0 or _wraps(line.words, row.line, room))


def _is_wording(line: Line) -> bool:
    worded = any(word.text[0].isalnum() or word.text[0] == "(" for word in line.words)
    return worded and len(line.words) <= _MOST_WORDS and not line.text.endswith(":")


def count_trailing(row: Parsed, lines: list[Parsed], under: Parsed | None, room: float | None = None) -> int:
    """How many of the lines after a row go on with it. `under` is what follows them in the table."""
    if row.line.geometry is not Geometry.PAGE:
        return 0
    count, above = 0, row.line
    for parsed, following in zip(lines[:_MOST_LINES], [*lines[1:], under]):
        line = parsed.line
        up = line.gap_after(above)
        down = following.line.gap_after(line) if following else float("inf")
        if not -1 < up < _TIGHT or down < up - _NEARER or _is_item(parsed) or _FOOTNOTE.match(line.text):
            break
        words = above.words if count else row.label
        in_remark = bool(row.remark) and line.words[0].left > row.cells[-1].right
        if not in_remark and not _goes_on(row, words, parsed, following, room or row.cells[0].left):
            break
        count, above = count + 1, line
    return count


def _goes_on(row: Parsed, words: list[Word], parsed: Parsed, following: Parsed | None, room: float) -> bool:
    line = parsed.line
    own = [word for word in line.words if not row.remark or word.left < row.cells[-1].right]
    if line.text[0] == "=" and _indent(line, row.line) > -_INDENT:
        return True
    if _is_item(row) and _indent(line, row.line) > _INDENT:
        return line.words[0].left < row.cells[0].left and (own[-1].right < row.cells[-1].left or "=" in line.text)
    if _is_listed(row) and following and _indent(line, following.line) < _INDENT:
        return False  # level with the line numbers, so a subheading
    figures_start = next((cell.left for cell in row.values if not cell.is_period), row.cells[0].left)
    if not _is_wording(line) or own[-1].right > figures_start or parsed.role is Role.HEADING:
        return False
    if line.words[0].text[0].isdigit() and row.line.words[0].text[0].isdigit():
        return False  # the next period or line number, which has no figures
    if not words:
        return line.gap_after(row.line) < 0 or bool(following and following.line.gap_after(line) > _TIGHT)
    heads = following and following.line.gap_after(line) < _TIGHT and _indent(following.line, line) > _INDENT
    placed = _lines_up(line, words) or (_indent(line, row.line) > 0 and not heads)
    overlaps = line.gap_after(row.line) < -_NEARER
    return placed and (overlaps or (_wraps(words, line, room) and not heads))


def take_own_lines(run: Run, above: list[Parsed], below: list[Parsed]) -> None:
    """Move the start of the first label out of `above`. Note which lines `below` finish the last row."""
    if leading := count_leading(above, run, 0):
        run.before[0] = above[-leading:]
        del above[-leading:]
    run.after = below[: count_trailing(run.rows[-1], below, None, _room(run))]


def _outer_labels(rows: list[Parsed]) -> list[list[list[Word]]]:
    """Each row's outer and inner label, where the inner ones repeat and an outer one is printed once for each round."""
    if len(rows) < _ROWS_OF_TWO_ROUNDS or not all(row.label for row in rows):
        return []
    parts = [Line(row.label, 0, row.line.height, row.line.geometry).phrases() for row in rows]
    if any(len(phrases) > 2 for phrases in parts):
        return []
    inner = [text_of(phrases[-1]) for phrases in parts]
    starts = [index for index, text in enumerate(inner) if text == inner[0]]
    labels: list[list[list[Word]]] = []
    for start, end in pairwise([*starts, len(rows)]):
        outer = [phrases[0] for phrases in parts[start:end] if len(phrases) == 2]
        if len(starts) < 2 or len(outer) != 1 or end - start < 2:
            return []
        labels += [[outer[0], phrases[-1]] for phrases in parts[start:end]]
    return labels
