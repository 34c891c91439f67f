"""The average excess ratio: hazard groups, their premiums and their ratios at one limit."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from statistics import median

from tieout.checks.anatomy.scope import Scope, once
from tieout.model import Column, Figure, Kind, Place, Row, Table

GROUP = r"(?:[A-I]|[IVX]{1,4}|[1-9])"
_MOST_ROWS = 14  # nine hazard groups, and a few rows of totals
_MOST_ROWS_ACROSS = 4  # premiums and ratios, and perhaps the weights and their products
_LONGEST_NAME = 3  # in words: "Hazard Group A"
_LEAST_PREMIUM = 100  # smaller figures are ratios, weights or the groups' numbers
_NEAR_TOTAL = 0.05  # of the sum: near enough to be the total, though one figure has a slip
_ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")
_TOPIC = re.compile(r"excess|hazard|\belf\b|\bxs\b")
_BY_GROUP = re.compile(r"hazard|\bgroup|excess ratio")
_EXCESS = re.compile(r"excess|elf|xs")
_OVERALL = re.compile(r"total|average|avg|\ball\b|overall|combined|composite|statewide|weighted", re.I)


@dataclass(eq=False)
class HazardTable:
    table: Table
    groups: list[Row]
    total: Row
    premiums: list[int]  # columns that could be the weights, the likeliest first
    ratio: int

    @property
    def place(self) -> Place:
        return self.table.place

    def column(self, index: int) -> list[Figure]:
        return [cell for row in self.groups if (cell := row.cells[index])]

    @property
    def average(self) -> Figure | None:
        return self.total.cells[self.ratio]

    @property
    def names(self) -> list[str]:
        def name(row: Row, number: int) -> str:
            if row.label.text:
                return row.label.text.split()[-1]
            first = row.figures[0].text
            return first if len(first) == 1 else f"in row {number}"

        return [name(row, number) for number, row in enumerate(self.groups, 1)]


def group_order(names: list[str], values: list[float]) -> list[int]:
    """Indexes from the least hazardous group to the most: by name, or failing that by the ratios' drift."""
    indexes = list(range(len(names)))
    if len(set(names)) == len(names):
        if all(name in _ROMAN for name in names):
            return sorted(indexes, key=lambda index: _ROMAN.index(names[index]))
        if all(re.fullmatch("[A-I]", name) for name in names) or all(re.fullmatch("[1-9]", n) for n in names):
            return sorted(indexes, key=names.__getitem__)
    return indexes if values[0] <= values[-1] else indexes[::-1]


@once
def hazard_tables(scope: Scope) -> list[HazardTable]:
    return [found for table in scope.tables for found in _recognise(table) or _across(table)]


def has_last_years_ratios(exhibit: HazardTable, scope: Scope) -> bool:
    def values(one: HazardTable) -> list[object]:
        return [ratio.value for ratio in one.column(one.ratio)]

    return any(values(other) == values(exhibit) for earlier in scope.earlier for other in hazard_tables(earlier))


def _across(table: Table) -> list[HazardTable]:
    """Groups across the top, with a row of premiums and a row of ratios."""
    rows = [row for row in table.rows if row.placed]
    if (
        not 2 <= len(rows) <= _MOST_ROWS_ACROSS
        or not table.columns
        or not _OVERALL.search(table.columns[-1].heading.text)
    ):
        return []
    turned = (Row(column.heading, tuple(row.cells[at] for row in rows)) for at, column in enumerate(table.columns))
    return _recognise(replace(table, columns=tuple(Column(row.label) for row in rows), rows=tuple(turned)))


def _recognise(table: Table) -> list[HazardTable]:
    if not 3 <= len(table.rows) <= _MOST_ROWS or not _TOPIC.search(table.wording):
        return []
    end = next((i for i, row in enumerate(table.rows) if _OVERALL.search(row.label.text)), len(table.rows) - 1)
    groups, totals = list(table.rows[:end]), table.rows[end:]
    if len(groups) < 2 or any(
        row.period or not row.placed or len(row.label.text.split()) > _LONGEST_NAME for row in groups
    ):
        return []
    named = all(re.search(rf"(?:^|\s){GROUP}$", row.label.text or row.figures[0].text) for row in groups if row.figures)
    if not named and not _BY_GROUP.search(table.wording):
        return []
    columns = ([cell for row in groups if (cell := row.cells[index])] for index in range(len(table.columns)))
    full = {index: cells for index, cells in enumerate(columns) if len(cells) == len(groups)}
    middle = {index: median(cell.number for cell in cells) for index, cells in full.items()}
    premiums = [i for i, value in middle.items() if value >= _LEAST_PREMIUM and full[i][0].kind is Kind.NUMBER]
    headings = [column.heading.text.lower() for column in table.columns]
    premiums.sort(key=lambda index: "premium" not in headings[index])
    if not premiums or not (_OVERALL.search(totals[0].label.text) or _is_largest(totals[0], premiums[0], full)):
        return []
    shares = {index for index, cells in full.items() if _adds_up(cells, totals[0].cells[index])}
    ratios = [i for i, value in middle.items() if 0 < value < 1 and full[i][0].decimals >= 2 and i not in shares]
    ratios = [i for i in ratios if _EXCESS.search(headings[i])] or (ratios if len(ratios) == 1 else [])
    found = []
    for ratio in ratios:
        total = next((row for row in totals if row.cells[ratio]), totals[0])
        found.append(HazardTable(table, groups, total, premiums, ratio))
    return found


def _is_largest(row: Row, column: int, full: dict[int, list[Figure]]) -> bool:
    """A total whose label was lost."""
    cell = row.cells[column]
    return cell is not None and abs(cell.number / sum(f.number for f in full[column]) - 1) < _NEAR_TOTAL


def _adds_up(cells: list[Figure], total: Figure | None) -> bool:
    """Weights and weighted parts are summed, not averaged."""
    whole = sum(cell.number for cell in cells)
    return total is not None and abs(total.number - whole) <= len(cells) * cells[0].unit
