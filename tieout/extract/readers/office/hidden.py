"""Which hidden rows and columns are part of an exhibit.

What is hidden is not on the page, and is not read. But a total on the page may count it, and would then seem wrong.
"""

from __future__ import annotations

import math
import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable
from itertools import groupby

from tieout.extract.readers.office.references import areas, only_adds
from tieout.extract.readers.office.sheets import Sheet

# Both leave out filtered rows. With a function number over 100, SUBTOTAL leaves out all hidden rows.
_SKIPS_FILTERED = re.compile(r"SUBTOTAL\(|AGGREGATE\(")
_SKIPS_HIDDEN = re.compile(r"SUBTOTAL\( *1\d\d|AGGREGATE\([^,]*, *[1357]")
_SAME_TOTAL = 1e-4  # as a share of it: room for parts that were rounded before they were pasted


def unseen(sheet: Sheet) -> tuple[set[int], set[int]]:
    """The rows and the columns to leave out."""
    if not sheet.hidden_rows and not sheet.hidden_columns:
        return set(), set()
    filtered = {row for row in sheet.hidden_rows if any(area.top < row <= area.bottom for area in sheet.filters)}
    rows, columns, has_live_totals = _counted_by_formulas(sheet, filtered)
    if not has_live_totals:
        # Unless the pasted totals show otherwise, take them to be the usual ones: SUM, or SUBTOTAL under a filter.
        rows = sheet.hidden_rows - filtered
    down = _counted_by_values(((cell.column, cell.row, cell.value) for cell in sheet.cells), sheet.hidden_rows)
    across = _counted_by_values(((cell.row, cell.column, cell.value) for cell in sheet.cells), sheet.hidden_columns)
    return _left_out(sheet.hidden_rows, rows, down), _left_out(sheet.hidden_columns, columns, across)


def _left_out(hidden: set[int], counted: set[int], evidence: Counter[int]) -> set[int]:
    return {line for line in hidden if evidence[line] < 0 or (evidence[line] == 0 and line not in counted)}


def _counted_by_formulas(sheet: Sheet, filtered: set[int]) -> tuple[set[int], set[int], bool]:
    """The hidden rows and columns that visible formulas add up, and whether any formula adds up a column."""
    hidden_by_hand = sorted(sheet.hidden_rows - filtered)
    hidden_rows, hidden_columns = sorted(sheet.hidden_rows), sorted(sheet.hidden_columns)
    rows: set[int] = set()
    columns: set[int] = set()
    has_live_totals = False
    for cell in sheet.cells:
        if not cell.formula or cell.row in sheet.hidden_rows or cell.column in sheet.hidden_columns:
            continue
        terms = areas(cell.formula)
        if len(terms) < 2 or not only_adds(cell.formula):
            terms = [area for area in terms if (area.left, area.top) != (area.right, area.bottom)]
        countable = hidden_by_hand if _SKIPS_FILTERED.search(cell.formula) else hidden_rows
        for area in terms:
            if area.left == area.right == cell.column:
                has_live_totals = True
                if not _SKIPS_HIDDEN.search(cell.formula):
                    rows.update(_between(countable, area.top, area.bottom))
            elif area.top == area.bottom == cell.row:
                columns.update(_between(hidden_columns, area.left, area.right))
    return rows, columns, has_live_totals


def _between(ordered: list[int], first: int, last: int) -> list[int]:
    return ordered[bisect_left(ordered, first) : bisect_right(ordered, last)]


def _counted_by_values(cells: Iterable[tuple[int, int, float | str | None]], hidden: set[int]) -> Counter[int]:
    """For each hidden line, the totals that come out with it, less those that come out without it.

    Each cell is given as its column, row and value; or as its row, column and value, for totals across.
    """
    evidence: Counter[int] = Counter()
    ordered = sorted(cells, key=lambda cell: cell[:2]) if hidden else []
    for _, line in groupby(ordered, key=lambda cell: cell[0]):
        terms, seen_sum, hidden_sum = 0, 0.0, 0.0
        passed: list[int] = []
        for _, at, value in line:
            if not isinstance(value, float):
                if at not in hidden:  # a heading begins a new table
                    terms, seen_sum, hidden_sum, passed = 0, 0.0, 0.0, []
            elif at in hidden:
                hidden_sum += value
                passed.append(at)
            else:
                whole, part = (math.isclose(value, s, rel_tol=_SAME_TOTAL) for s in (seen_sum + hidden_sum, seen_sum))
                if terms > 1 and value and whole != part:
                    evidence.update(dict.fromkeys(passed, 1 if whole else -1))
                    terms, seen_sum, hidden_sum, passed = 0, 0.0, 0.0, []
                else:
                    terms, seen_sum = terms + 1, seen_sum + value
    return evidence
