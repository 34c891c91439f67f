"""Which hidden rows and columns are part of an exhibit.

What is hidden is not on the page, and is not read. But a total on the page may count it, and would then seem wrong.
"""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right

from tieout.extract.readers.office.references import areas, only_adds
from tieout.extract.readers.office.sheets import Sheet

# Both leave out filtered rows. With a function number over 100, SUBTOTAL leaves out all hidden rows.
_SKIPS_FILTERED = re.compile(r"SUBTOTAL\(|AGGREGATE\(")
_SKIPS_HIDDEN = re.compile(r"SUBTOTAL\( *1\d\d|AGGREGATE\([^,]*, *[1357]")


def unseen(sheet: Sheet) -> tuple[set[int], set[int]]:
    """The rows and the columns to leave out."""
    if not sheet.hidden_rows and not sheet.hidden_columns:
        return set(), set()
    filtered = {row for row in sheet.hidden_rows if any(area.top < row <= area.bottom for area in sheet.filters)}
    hidden_by_hand = sorted(sheet.hidden_rows - filtered)
    all_rows, all_columns = sorted(sheet.hidden_rows), sorted(sheet.hidden_columns)
    rows, columns = set(all_rows), set(all_columns)
    has_live_totals = False
    for cell in sheet.cells:
        if not cell.formula or cell.row in sheet.hidden_rows or cell.column in sheet.hidden_columns:
            continue
        terms = areas(cell.formula)
        if len(terms) < 2 or not only_adds(cell.formula):
            terms = [area for area in terms if (area.left, area.top) != (area.right, area.bottom)]
        counted = hidden_by_hand if _SKIPS_FILTERED.search(cell.formula) else all_rows
        for area in terms:
            if area.left == area.right == cell.column:
                has_live_totals = True
                if not _SKIPS_HIDDEN.search(cell.formula):
                    rows.difference_update(_between(counted, area.top, area.bottom))
            elif area.top == area.bottom == cell.row:
                columns.difference_update(_between(all_columns, area.left, area.right))
    # Where totals were pasted as values, take them to be the usual ones: SUM, or SUBTOTAL under a filter.
    return rows if has_live_totals else filtered, columns


def _between(ordered: list[int], first: int, last: int) -> list[int]:
    return ordered[bisect_left(ordered, first) : bisect_right(ordered, last)]
