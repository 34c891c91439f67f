"""Tables that are printed side by side, and the panels of one long list."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

from tieout.extract.layout.columns import Placement, Slots
from tieout.extract.layout.headings import Headings
from tieout.extract.layout.lines import Parsed
from tieout.extract.layout.tokens import Token
from tieout.extract.words import HEADING_GAP, PHRASE_GAP, Geometry, Line, text_of

_MOST = 0.7  # of a table's rows
_LONG_LIST = 8  # rows that it takes to tell a list by its figures alone
_FEWEST_COLUMNS = 3  # in two tables, of which the first has labels
_FEWEST_PERIODS = 3  # that are not the same by chance
_FEWEST_PANELS = 3  # where no headings show them


def gutters(rows: list[Parsed], placement: Placement, headings: Headings) -> list[float]:
    """Where to cut these rows, if they are more than one table."""
    if not placement.spans or placement.width < _FEWEST_COLUMNS:
        return []
    columns: list[Slots] = [list(column) for column in zip(*placement.rows)]
    names = [" ".join(map(text_of, phrases[-1:])) for phrases in headings.columns]
    labelled = sum(bool(row.label) for row in rows) > len(rows) / 2
    starts = _second_labels(rows, columns) if labelled else _repeats(columns, names) or _second_periods(columns)
    return [_gutter(placement, start) for start in starts]


def _gutter(placement: Placement, start: int) -> float:
    """Close to the table on the left, whose figures are set to the right. The next one's may be too."""
    right = max((cell.right for row in placement.rows if (cell := row[start - 1])), default=0.0)
    left = min((cell.left for row in placement.rows if (cell := row[start])), default=right)
    return right + (left - right) / 3


def _second_labels(rows: list[Parsed], columns: list[Slots]) -> list[int]:
    """The columns that give the rows' labels again, or number lines of their own."""
    starts = []
    for index in range(1, len(columns) - 1):
        beside = zip(columns[index], rows, columns[index + 1])
        again = sum(_is_label(cell, row, after) for cell, row, after in beside if cell and not cell.is_strong)
        if again > _MOST * len(rows) and any(cell and cell.reading for cell in columns[index - 1]):
            starts.append(index)
    return starts


def _is_label(cell: Token, row: Parsed, following: Token | None) -> bool:
    if following is None:
        return False
    if cell.is_mark:
        return row.is_numbered and not following.is_value
    return not cell.is_value and (
        cell.text == text_of(row.label) or (row.is_numbered and cell.words[0].text[-1] == ")")
    )


def _second_periods(columns: list[Slots]) -> list[int]:
    """The columns that give the first column's years again, with figures on either side."""
    periods = _periods(columns[0])
    if sum(map(bool, periods)) < _FEWEST_PERIODS:
        return []
    again = [at for at in range(2, len(columns) - 1) if _periods(columns[at]) == periods]
    return [at for at in again if _has_amounts(columns[at - 1]) and _has_amounts(columns[at + 1])]


def _periods(column: Slots) -> list[str | None]:
    return [cell.text if cell and cell.is_period else None for cell in column]


def _has_amounts(column: Slots) -> bool:
    return any(cell and cell.is_strong for cell in column)


def _repeats(columns: list[Slots], names: list[str]) -> list[int]:
    """Panels have the same headings, the first column's included. With none, they have the same kinds of figure."""
    if 2 * sum(map(bool, names)) > len(names):
        starts = [at for at in range(1, len(names)) if (names[at - 1], names[at]) == (names[-1], names[0])]
        if not starts or not names[0] or names[0] == names[-1]:
            return []
        return starts if all(_is_key(columns[start]) for start in (0, *starts)) else []
    if len(columns[0]) < _LONG_LIST:
        return []
    forms = list(map(_form, columns))
    for size in range(2, len(columns) // _FEWEST_PANELS + 1):
        same = forms == forms[:size] * (len(forms) // size) and len(set(forms)) > 1
        if same and all(map(_is_key, columns[::size])):
            return list(range(size, len(columns), size))
    return []


def _is_key(column: Slots) -> bool:
    """A list is kept in the order of its first column."""
    values = [float(cell.reading.value) for cell in column if cell and cell.reading]
    steps = [b - a for a, b in pairwise(values)]
    return len(steps) > 1 and max(sum(step > 0 for step in steps), sum(step < 0 for step in steps)) > _MOST * len(steps)


def _form(column: Slots) -> int | None:
    """The usual number of decimals."""
    decimals = sorted(cell.reading.decimals for cell in column if cell and cell.reading)
    return decimals[len(decimals) // 2] if decimals else None


def cut(lines: list[Line], at: list[float]) -> list[list[Line]]:
    """Each panel's lines. A phrase goes whole to the panel that holds its middle."""
    panels: list[list[Line]] = []
    for left, right in pairwise([float("-inf"), *at, float("inf")]):
        panels.append([])
        for line in lines:
            phrases = line.phrases(HEADING_GAP if line.geometry is Geometry.PAGE else PHRASE_GAP)
            words = [word for p in phrases if left <= (p[0].left + p[-1].right) / 2 < right for word in p]
            panels[-1] += [replace(line, words=words)] if words else []
    return panels
