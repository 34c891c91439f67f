"""A row or a column, and what it is. A table read across is the same table, so both are Lines."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from tieout.checks.anatomy import vocabulary
from tieout.checks.anatomy.statistic import Statistic
from tieout.model import Figure, Kind, Table
from tieout.recompute.expression import Constant, Expr, Function, Operation, Printed


class Role(StrEnum):
    ITEM = "item"
    TOTAL = "total"
    STATISTIC = "statistic"
    SELECTION = "selection"
    MEMO = "memo"  # shown beside the items, and no part of their total
    CODE = "code"  # line numbers, class codes, territories
    PERIOD = "period"  # the years or dates that lead the rows
    LABEL = "label"  # words alone


class Nature(StrEnum):
    """How figures combine."""

    AMOUNT = "amount"  # they add
    COUNT = "count"  # they add, unless one policy is counted on several lines
    RATIO = "ratio"  # they are weighted, or add if they share a base
    FACTOR = "factor"  # they multiply
    SPREAD = "spread"  # standard errors, percentiles and extremes do none of these
    IDENTIFIER = "identifier"
    UNSAID = ""


_KEYS = frozenset({Role.CODE, Role.PERIOD, Role.LABEL})
_SUMMARIES = frozenset({Role.TOTAL, Role.STATISTIC, Role.SELECTION})
_AGAINST_ADDING = (
    Nature.UNSAID, Nature.AMOUNT, Nature.COUNT, Nature.RATIO, Nature.FACTOR, Nature.SPREAD, Nature.IDENTIFIER,
)  # fmt: skip


class Part(NamedTuple):
    line: Line
    sign: int = 1


@dataclass(slots=True, eq=False)
class Line:
    index: int
    label: str  # without its number, formula or footnote marks
    cells: tuple[Figure | None, ...]  # by the index of the line that crosses it
    heading: str = ""  # the subheading that governs it
    group: int = 0
    indent: float = 0.0
    unread: frozenset[int] = frozenset()  # where something is printed or withheld that is not a figure
    blank: frozenset[int] = frozenset()  # where nothing at all is printed
    period: float | None = None  # the year or date that it is for
    key: object = None  # its period or code, where groups of lines repeat them
    role: Role = Role.ITEM
    nature: Nature = Nature.UNSAID
    unit: str = ""  # "%" where only the heading has the sign, or a key of [unit] in the vocabulary
    statistic: Statistic | None = None
    # Of a total:
    parts: list[Part] = field(default_factory=list)
    is_named_total: bool = False
    is_excerpt: bool = False  # the lines above it are only some of those that it covers
    left_out: Line | None = None  # one of its parts, without which it would add up
    tried: int = 1  # how many sets of parts were as likely as these; 1 under a bare "Total"
    figures: list[Figure] = field(init=False)  # its numbers and percentages

    def __post_init__(self) -> None:
        self.figures = [cell for cell in self.cells if cell and cell.is_quantity]

    @property
    def quantities(self) -> tuple[str, ...]:
        return vocabulary.quantities(self.label)

    @property
    def has_values(self) -> bool:
        return self.role not in _KEYS

    @property
    def is_summary(self) -> bool:
        """Not worked out as the items are."""
        return self.role in _SUMMARIES

    def __str__(self) -> str:
        """What it is, in a few words."""
        if self.parts:
            return f"total of {len(self.parts)}"
        if self.role is Role.ITEM:
            return ", ".join(filter(None, (self.nature, self.unit, *self.quantities[:1])))
        return str(self.statistic or self.role)

    def covered(self) -> list[Line]:
        """Its parts, their parts and so on."""
        found = [self]
        for line in found:
            found += [part.line for part in line.parts if part.line not in found]
        return found[1:]

    def at(self, crossing: Line) -> Figure | None:
        """Its number or percentage where the other line crosses it."""
        cell = self.cells[crossing.index]
        return cell if cell and cell.is_quantity else None


def nature_at(line: Line, crossing: Line) -> Nature:
    """Of the figure where two lines cross: whichever of them says more against adding it."""
    figure = line.cells[crossing.index]
    printed = Nature.RATIO if figure and figure.kind is Kind.PERCENT else Nature.UNSAID
    return max(line.nature, crossing.nature, printed, key=_AGAINST_ADDING.index)


def carries_to_totals(expression: Expr, total: Line, view: View) -> bool:
    """Whether what is true of each item must be true of their total: a sum of amounts, or one such over another."""
    adding = (Nature.AMOUNT, Nature.COUNT, Nature.UNSAID)
    amounts = {total.at(field) for field in view.values if nature_at(total, field) in adding}

    def adds(node: Expr) -> bool:
        summed = (
            node.operator in "+-" if isinstance(node, Operation) else isinstance(node, Function) and node.name == "sum"
        )
        return all(map(adds, node.terms)) if summed else isinstance(node, Printed) and node.figure in amounts

    while isinstance(expression, Operation) and any(isinstance(term, Constant) for term in expression.terms):
        expression = expression.right if isinstance(expression.left, Constant) else expression.left
    if isinstance(expression, Operation) and expression.operator == "/":
        return adds(expression.left) and adds(expression.right)
    return adds(expression)


@dataclass(eq=False)
class View:
    """A table read one way. Read down, its lines are the rows and its fields the columns."""

    table: Table
    lines: list[Line]
    fields: list[Line]
    is_across: bool = False

    @cached_property
    def values(self) -> list[Line]:
        """The fields that hold figures to work with."""
        return [line for line in self.fields if line.has_values]

    def having(self, role: Role) -> list[Line]:
        return [line for line in self.lines if line.role is role]

    def items_of(self, summary: Line) -> list[Line]:
        """The run of items that a statistic stands after, or an item stands in."""
        return self._runs[summary.index]

    def within_reach_of(self, total: Line) -> list[Line]:
        """A total's parts, and the lines among or beside them that gave no figures."""
        parts = {part.line for part in total.parts}
        start, end = min(line.index for line in (total, *parts)), max(line.index for line in (total, *parts))
        while start and not self.lines[start - 1].figures:
            start -= 1
        return [line for line in self.lines[start : end + 1] if line in parts or not line.figures]

    @cached_property
    def _runs(self) -> list[list[Line]]:
        runs: list[list[Line]] = []
        run: list[Line] = []
        closed = False
        for line in self.lines:
            if line.role is Role.ITEM:
                run, closed = [] if closed else run, False
                run.append(line)
            closed |= line.is_summary
            runs.append(run)
        return runs
