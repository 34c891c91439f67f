"""Development triangles: losses by age, their age-to-age factors, and the rows of averages under them."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from statistics import median

from tieout.checks.anatomy.scope import Scope, once
from tieout.checks.rules.claim import Claim, best_reading, share_holding
from tieout.model import Figure, Place, Row, Table
from tieout.recompute.expression import expr

Ages = dict[int, Figure]  # a row's figures, by their column among the ages
_TOPIC = re.compile(r"age.to.age|development|link|\bldfs?\b|\b12 ?(?:-|/|:|to) ?24\b", re.I)


@dataclass(eq=False)
class Block:
    """Consecutive rows led by rising years, and the labelled rows that follow them."""

    table: Table
    years: dict[str, Ages] = field(default_factory=dict)
    summaries: list[tuple[Row, Ages]] = field(default_factory=list)

    @property
    def is_ragged(self) -> bool:
        return len({max(ages, default=0) for ages in self.years.values()}) >= 3

    @property
    def holds_factors(self) -> bool:
        figures = [figure for ages in self.years.values() for figure in ages.values()]
        return all(f.decimals >= 2 for f in figures) and 0.5 < median(f.number for f in figures) < 5


@dataclass(eq=False)
class Triangle:
    factors: Block
    losses: Block | None = None
    shift: int = 0  # 1 where a factor is printed under the later of its two ages
    claims: list[Claim] = field(default_factory=list)  # each factor from its two losses

    @property
    def place(self) -> Place:
        return self.factors.table.place

    def loss_pairs(self, age: int) -> list[tuple[Figure, Figure]]:
        rows = self.losses.years.values() if self.losses else []
        return [(ages[at], ages[at + 1]) for ages in rows if (at := age - self.shift) in ages and at + 1 in ages]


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
        if block and (table.place.page != block.table.place.page or block.summaries):
            block = None
        for row in table.rows:
            if year := _year(row):
                if not block or block.table is not table or block.summaries or year in block.years:
                    blocks.append(block := Block(table))
                block.years[year] = _ages(row, table, keyed)
            elif block:
                block.summaries.append((row, _ages(row, table, keyed)))
    return [block for block in blocks if block.is_ragged]


@once
def triangles(scope: Scope) -> list[Triangle]:
    blocks = _blocks(scope)
    found = []
    for at, block in enumerate(blocks):
        if not block.holds_factors:
            continue
        readings = (_linked(block, losses, shift) for shift in (0, 1) for losses in blocks[max(at - 2, 0) : at][::-1])
        if linked := next((triangle for triangle in readings if share_holding(triangle.claims) >= 0.8), None):
            found.append(linked)
        elif _TOPIC.search(block.table.wording):
            found.append(Triangle(block))
    return found


def _linked(factors: Block, losses: Block, shift: int) -> Triangle:
    aligned = any(column.right for column in factors.table.columns)
    linked = Triangle(Block(factors.table, {}, factors.summaries), losses, shift)
    for year, ages in factors.years.items():
        amounts = losses.years.get(year, {})
        # Unaligned text does not show that a row's first factors, on zero losses, were left blank.
        skips = range(1 if aligned else 1 + sum(not amount.value for amount in amounts.values()))
        moved = [{age + skip: factor for age, factor in ages.items()} for skip in skips]
        readings = [
            [_link(factor, amounts, age - shift, linked) for age, factor in one.items() if _has(amounts, age - shift)]
            for one in moved
        ]
        best = best_reading(readings)
        linked.factors.years[year] = moved[readings.index(best)] if best else ages
        linked.claims += best
    return linked


def _has(amounts: Ages, age: int) -> bool:
    return age in amounts and age + 1 in amounts and bool(amounts[age].value)


def _link(factor: Figure, amounts: Ages, age: int, triangle: Triangle) -> Claim:
    return Claim(factor, expr(amounts[age + 1]) / amounts[age], series=triangle)
