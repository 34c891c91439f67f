"""Histories of rate changes, and the on-level factors that may be worked from them."""

from __future__ import annotations

from collections import defaultdict

from tieout.checks.anatomy.line import Line, Role, View
from tieout.checks.anatomy.scope import Scope, once
from tieout.checks.anatomy.tables import read_down
from tieout.checks.anatomy.vocabulary import has
from tieout.model import Figure, Kind, Table

History = list[tuple[float, Figure]]  # when each change took effect, and the change

_PAGES_BACK = 2  # a history stands with its factors, or just before them
_MOST_HISTORIES = 8  # that are tried for one column
_LONGEST_HISTORY = 30  # a longer run of dated percentages is a monthly or quarterly series
_FACTOR_DECIMALS = 3  # with fewer, a figure under "On-Level" is an average premium


@once
def _by_page(scope: Scope) -> dict[int, list[History]]:
    """By page. A table with a column for each coverage holds several."""
    found = defaultdict(list)
    for view in read_down(scope):
        dates = next((field for field in view.fields if field.role is Role.PERIOD), None)
        if not dates or not has(view.table.wording, "trend.rate_history"):
            continue
        dated = [(when.number, line) for line in view.lines if (when := line.cells[dates.index]) and when.date]
        for field in view.values:
            history = [(when, change) for when, line in dated if (change := line.at(field))]
            if 0 < len(history) <= _LONGEST_HISTORY and all(change.kind is Kind.PERCENT for _, change in history):
                found[view.table.place.page or 0].append(history)
    return found


def histories_near(table: Table, scope: Scope) -> list[History]:
    """The nearest first. A text file may be all one page, so there the lines decide."""
    page, line = table.place.page or 0, table.place.line or 0

    def lines_away(history: History) -> int:
        _, change = history[0]
        return abs((change.place.line or 0) - line)

    pages = (_by_page(scope).get(at, []) for at in range(page, page - _PAGES_BACK - 1, -1))
    return [history for found in pages for history in sorted(found, key=lines_away)][:_MOST_HISTORIES]


def on_level_factors_in(field: Line, view: View) -> dict[Line, Figure]:
    """Empty unless it is a row or a column of on-level factors by year."""
    if not has(field.label, "trend.on_level"):
        return {}
    dated = (line for line in view.lines if line.role is Role.ITEM and line.period is not None)
    cells = ((line, cell) for line in dated if (cell := line.at(field)))
    return {line: cell for line, cell in cells if cell.kind is Kind.NUMBER and cell.decimals >= _FACTOR_DECIMALS}


def to_year_start(factors: dict[Line, Figure], view: View) -> tuple[int, ...]:
    """From a line's period to the start of its year. A date is more often the year's end."""
    periods = (view.table.rows[line.index].period for line in factors if not view.is_across)
    return (-1, 0) if view.is_across or any(when and when.date for when in periods) else (0,)
