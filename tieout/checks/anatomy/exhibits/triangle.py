"""Development triangles: losses by age, their age-to-age factors, and the rows of averages under them."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from statistics import median
from typing import NamedTuple

from tieout.checks.anatomy.line import Line
from tieout.checks.anatomy.scope import Scope, once
from tieout.checks.anatomy.tables import anatomy
from tieout.checks.anatomy.vocabulary import has
from tieout.model import Figure, Place, Row, Table

Ages = dict[int, Figure]  # a row's figures, by their column among the ages
_MOST = 0.8  # of the factors: enough to tell which losses they are from, with room for slips


class Link(NamedTuple):
    """One year's losses at two ages, and the factor between them if it is printed."""

    year: float | None
    before: Figure
    after: Figure
    factor: Figure | None

    @property
    def fits(self) -> bool:
        if not self.factor or not self.before.value:
            return False
        ratio = self.after.number / self.before.number
        reach = (self.after.unit + abs(ratio) * self.before.unit) / abs(self.before.number) + self.factor.unit
        return abs(ratio - self.factor.number) <= reach


@dataclass(eq=False)
class Block:
    """Consecutive rows led by rising years, and the labelled rows that follow them."""

    table: Table
    years: dict[str, Ages] = field(default_factory=dict)
    summaries: list[tuple[Line, Ages]] = field(default_factory=list)

    @property
    def is_ragged(self) -> bool:
        return len({max(ages, default=0) for ages in self.years.values()}) >= 3

    @property
    def holds_factors(self) -> bool:
        figures = [figure for ages in self.years.values() for figure in ages.values()]
        return all(f.decimals >= 2 for f in figures) and 0.5 < median(f.number for f in figures) < 5

    def at(self, age: int) -> list[tuple[float | None, Figure]]:
        return [(_number(year), ages[age]) for year, ages in self.years.items() if age in ages]


@dataclass(eq=False)
class Triangle:
    factors: Block
    losses: Block | None = None
    shift: int = 0  # 1 where a factor is printed under the later of its two ages

    @property
    def place(self) -> Place:
        return self.factors.table.place

    def links(self, age: int) -> list[Link]:
        at = age - self.shift
        return [
            Link(_number(year), ages[at], ages[at + 1], self.factors.years.get(year, {}).get(age))
            for year, ages in (self.losses.years.items() if self.losses else ())
            if at in ages and at + 1 in ages
        ]

    @property
    def printed_links(self) -> list[Link]:
        ages = sorted({age for row in self.factors.years.values() for age in row})
        return [link for age in ages for link in self.links(age) if link.factor and link.before.value]


def _number(year: str) -> float | None:
    return float(match[0]) if (match := re.search(r"(?:19|20)\d\d", year)) else None


def _ages(row: Row, table: Table, keyed: bool) -> Ages:
    if not row.placed or not any(column.right for column in table.columns):
        return dict(enumerate(figure for figure in row.figures if figure.is_quantity))
    return {at - keyed: cell for at, cell in enumerate(row.cells) if cell and cell.is_quantity}


def _year(row: Row) -> str | None:
    label = row.period.text if row.period else row.label.text
    return label if re.match(r"(?:[A-Z]{2} ?)?(?:\d\d?/\d|(?:19|20)\d\d)", label) else None


def _blocks(scope: Scope) -> list[Block]:
    blocks: list[Block] = []
    block: Block | None = None
    for table in scope.document.tables:
        keyed = any(row.period for row in table.rows)
        if block and table.place.page != block.table.place.page:
            block = None
        for row, line in zip(table.rows, anatomy(table, scope.filing).rows):
            if year := _year(row):
                if not block or block.table is not table or block.summaries or year in block.years:
                    blocks.append(block := Block(table))
                block.years[year] = _ages(row, table, keyed)
            elif block:
                block.summaries.append((line, _ages(row, table, keyed)))
    return [block for block in blocks if block.is_ragged]


@once
def triangles(scope: Scope) -> list[Triangle]:
    blocks = _blocks(scope)
    found = []
    for at, block in enumerate(blocks):
        if not block.holds_factors:
            continue
        readings = (_linked(block, losses, shift) for shift in (0, 1) for losses in blocks[max(at - 2, 0) : at][::-1])
        if linked := next(filter(_is_linked, readings), None):
            found.append(linked)
        elif has(block.table.wording, "development.topic"):
            found.append(Triangle(block))
    return found


def _is_linked(triangle: Triangle) -> bool:
    links = triangle.printed_links
    return sum(link.fits for link in links) >= _MOST * len(links) > 0


def _linked(factors: Block, losses: Block, shift: int) -> Triangle:
    aligned = any(column.right for column in factors.table.columns)
    linked = Triangle(Block(factors.table, {}, factors.summaries), losses, shift)
    for year, ages in factors.years.items():
        amounts = losses.years.get(year, {})
        # Unaligned text does not show that a row's first factors, on zero losses, were left blank.
        skips = range(1 if aligned else 1 + sum(not amount.value for amount in amounts.values()))
        moved = [{age + skip: factor for age, factor in ages.items()} for skip in skips]
        linked.factors.years[year] = max(moved, key=lambda one: _fitting(one, amounts, shift))
    return linked


def _fitting(factors: Ages, amounts: Ages, shift: int) -> int:
    pairs = ((amounts.get(age - shift), amounts.get(age - shift + 1), factor) for age, factor in factors.items())
    return sum(Link(None, before, after, factor).fits for before, after, factor in pairs if before and after)
