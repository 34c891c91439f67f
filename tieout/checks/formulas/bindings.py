"""What a formula's references mean: for one row of a column formula, or one column of a line formula."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from tieout.checks.anatomy.outline import Line
from tieout.checks.formulas import names
from tieout.checks.formulas.building import MOST_TERMS, Binding, BlankError
from tieout.checks.formulas.cited import cited_line
from tieout.checks.formulas.grammar import FormulaError
from tieout.checks.formulas.lexemes import Reference
from tieout.checks.formulas.surroundings import Surroundings
from tieout.model import Figure, Kind, Row, Table
from tieout.recompute.expression import Constant, Expr, expr, function

_QUOTED = 40  # characters of a label, in a reason


def _unmarked(reference: Reference) -> FormulaError:
    return FormulaError(f"no column or line near it is marked ({').('.join(reference.path)})")


def _as_mark(words: str) -> str | None:
    """A letter alone, or the number of L3 or C3."""
    match = re.fullmatch(r"([A-Za-z])\.?|[LC](\d\d?)", words)
    return match and (match[1] or match[2])


def _only_figure(row: Row) -> Expr:
    if len(row.figures) != 1:
        raise FormulaError(f'it does not say which figure of "{row.label.text[:_QUOTED]}" is meant')
    return expr(row.figures[0])


@dataclass(eq=False)
class RowBinding(Binding):
    around: Surroundings
    table: Table
    row: Row
    at: int
    target: int
    reverse: bool = False  # the latest year is at the top, so the prior row is below
    percents: bool = False  # under a heading with a percent sign, 5.0 is 5.0%

    def reference(self, reference: Reference) -> Expr:
        if not reference.path and not reference.exhibit:
            return self._named(reference.name, reference.row)
        if reference.name:
            self.around.doubts.add("guess")
        if reference.exhibit:
            self.around.doubts.add("another exhibit")
        if found := self.around.column(reference):
            return self._cell(*found, reference.row)
        if reference.exhibit:
            return _only_figure(cited_line(reference, self.around.scope)[1])
        line = self.around.line(reference)
        if line and line.row and len(line.row.figures) == 1:
            return expr(line.row.figures[0])
        symbol = names.defining("".join(reference.path), [column.heading.text for column in self.table.columns])
        if symbol and symbol.is_exact and symbol.at != self.target:
            return self._cell(self.table, symbol.at, reference.row)
        raise _unmarked(reference)

    def name(self, words: str) -> Expr:
        return self._named(words, "")

    def _named(self, words: str, which: str) -> Expr:
        if (mark := _as_mark(words)) and (found := self.around.column(Reference((mark,)))):
            return self._cell(*found, which)
        if (column := self.around.heading_named(words, self.table, self.target)) is not None:
            return self._cell(self.table, column, which)
        line = self.around.row_named(words, self.row)
        if line and len(line[1].figures) == 1 and not which:
            self.around.doubts.add("guess")
            return _only_figure(line[1])
        return self.around.constant(words)

    def printed_average(self, reference: Reference) -> Expr | None:
        if self.around.index(self.table).lines[self.row].is_summary:
            return None
        try:
            return self.reference(reference._replace(row="average"))
        except BlankError:
            self.around.doubts.add("guess")  # its weights are not said
            return None

    def rows(self, so_far: bool = False) -> Sequence[Binding]:
        return self._items(so_far)

    def _items(self, so_far: bool = False) -> list[RowBinding]:
        group = self.around.index(self.table).groups.get(self.row, [])
        group = group[: group.index(self.row) + 1] if so_far and self.row in group else group
        return [replace(self, row=row, at=self.table.rows.index(row)) for row in group]

    def across(self, reference: Reference) -> Sequence[Binding]:
        mark = "".join(reference.path)
        columns = [at for at, column in enumerate(self.table.columns) if column.mark == mark]
        if len(columns) < 2 or columns != list(range(columns[0], columns[-1] + 1)):
            return []
        self.around.doubts.add("guess")
        return [SpannedBinding(self, at) for at in columns]

    def _cell(self, table: Table, column: int, which: str) -> Expr:
        if table is self.table and not which and (own := self.row.cells[column]) and own.kind is not Kind.RESIDUE:
            return scaled(own, table, column, self.percents)
        rows = self._rows_meant(table, which)
        if which == "total" and not rows and table is self.table:  # the total is not printed
            if not 0 < len(items := self._items()) <= MOST_TERMS:
                raise BlankError("an input is blank")
            self.around.doubts.add("guess")
            return function("sum", [item._cell(table, column, "") for item in items])
        cells = [cell for row in rows if row.placed and (cell := row.cells[column])]
        if which in ("total", "average") and rows and not rows[0].placed:
            # A short row of unaligned text: its figure for this column is the one that looks like the column's.
            shapes = {(figure.kind, figure.decimals) for figure in table.figures(column)}
            cells = [figure for figure in rows[0].figures if (figure.kind, figure.decimals) in shapes][-1:]
            self.around.doubts.add("guess")
        if not cells and len(rows) == 1 and not which:
            if rows[0].texts.get(column, "?").strip("$%") in ("-", "--"):
                return Constant(0.0)
            group = self.around.index(table).groups.get(rows[0], [])
            merged = rows[0].label.text and all(row.label.text == rows[0].label.text for row in group)
            cells = [cell for row in group if (cell := row.cells[column])] if merged else []
        if len(cells) != 1 or cells[0].kind is Kind.RESIDUE:
            raise BlankError("an input is blank")
        return scaled(cells[0], table, column, self.percents)

    def _base_rows(self, table: Table) -> list[Row]:
        """The row that is called the base, or else the one whose relativity is 1."""
        if bases := self.around.index(table).bases:
            return bases
        self.around.doubts.add("guess")
        group = self.around.index(self.table).groups.get(self.row, []) if table is self.table else []
        return [row for row in group if (cell := row.cells[self.target]) and cell.value == 1][:1]

    def _rows_meant(self, table: Table, which: str) -> list[Row]:
        if which == "base":
            return self._base_rows(table)
        if which.isdigit():
            return self.around.index(table).of_year(int(which))
        if which == "year before":
            if earlier := self.around.index(table).year_before:
                return [earlier[self.row]] if self.row in earlier else []
            which = "prior"
        if which in ("total", "average"):
            below = table.rows[self.at if table is self.table else 0 :]
            index = self.around.index(table)
            return [row for row in below if index.is_total(row) or (which == "average" and index.is_average(row))][:1]
        if table is not self.table:
            other = self.around.index(table)
            if not self.around.index(self.table).runs_on_from(other):
                self.around.doubts.add("another table")
            names = other.by_name
            return names.get(self.row.name.lower()) or names.get(self.row.label.text.lower(), [])
        at = self.at + {"": 0, "next": 1, "prior": -1}[which] * (-1 if self.reverse else 1)
        inside = 0 <= at < len(table.rows) and (not which or not self.around.index(table).is_total(table.rows[at]))
        return [table.rows[at]] if inside else []


@dataclass(eq=False)
class SpannedBinding(Binding):
    """One of several columns under a single mark, for a weighted average that runs across them."""

    of_row: RowBinding
    column: int

    def reference(self, reference: Reference) -> Expr:
        if self.of_row.table.columns[self.column].mark == "".join(reference.path):
            row = self.of_row.row
        elif (line := self.of_row.around.line(reference)) and line.row and line.table is self.of_row.table:
            row = line.row
        else:
            raise _unmarked(reference)
        if not (cell := row.cells[self.column]):
            raise BlankError("an input is blank")
        return expr(cell)


def scaled(figure: Figure, table: Table, column: int, percents: bool) -> Expr:
    return expr(figure) / 100 if percents and is_in_points(figure, table, column) else expr(figure)


def is_in_points(figure: Figure, table: Table, column: int) -> bool:
    return figure.kind is Kind.NUMBER and "%" in table.columns[column].heading.text


@dataclass(eq=False)
class LineBinding(Binding):
    around: Surroundings
    line: Line
    column: int
    choice: int | None = -1  # which of another line's figures, if the page does not show; None counts from the left
    year: int | None = None  # of the row that it takes from a column

    def reference(self, reference: Reference) -> Expr:
        if reference.exhibit:
            self.around.doubts.add("another exhibit")
            if reference.of == "column" and (found := self.around.column(reference)):
                return self._of_column(*found, reference)
            return self._figure(*cited_line(reference, self.around.scope))
        if not reference.path:
            raise FormulaError("it compares two periods of a line")
        self.around.doubts |= {"guess"} if reference.name else set()
        other = self.line.find(reference.path) if reference.of != "column" else None
        if other and other.row and other.table:
            return self._figure(other.table, other.row)
        if found := self.around.column(reference):
            return self._of_column(*found, reference)
        other = self.around.line(reference)
        if other and other.row and other.table and other is not self.line:
            self.around.doubts.add("guess")
            return self._figure(other.table, other.row)
        symbol = "".join(reference.path)
        if symbol.isupper() and (defined := self.around.row_named(symbol, self.line.row)):
            return self._figure(*defined)
        raise _unmarked(reference)

    def _of_column(self, table: Table, column: int, reference: Reference) -> Expr:
        """A column's total, unless the formula names another of its rows."""
        index = self.around.index(table)
        year = int(reference.row) if reference.row.isdigit() else None if reference.row else self.year
        if year:
            rows = index.of_year(year)
        elif reference.row == "base":
            rows = index.bases
        else:
            rows = [row for row in table.rows if index.is_total(row)] or list(table.rows[: len(table.rows) == 1])
        if not rows or not (cell := rows[-1].cells[column]):
            raise FormulaError(f"it does not say which row of column ({reference.path[0]}) is meant")
        self.around.doubts |= {"guess"} if len(rows) > 1 else set()
        return expr(cell)

    def name(self, words: str) -> Expr:
        lettered = self.line.find((mark,)) if (mark := _as_mark(words)) else None
        if lettered and lettered.table and lettered.row:
            return self._figure(lettered.table, lettered.row)
        found = self.around.row_named(words, self.line.row)
        return self._figure(*found) if found else self.around.constant(words)

    def rows(self, so_far: bool = False) -> Sequence[Binding]:
        table = next((table for table in self.around.tables if any(c.mark for c in table.columns)), None)
        if table is None or so_far:
            return super().rows()
        self.around.doubts.add("guess")
        marked = [at for at, column in enumerate(table.columns) if column.mark]
        items = self.around.index(table).items_of(table.rows[0])
        body = [row for row in items if row is not self.line.row and any(row.cells[at] for at in marked)]
        return [RowBinding(self.around, table, row, table.rows.index(row), -1) for row in body]

    def _figure(self, table: Table, row: Row) -> Expr:
        own = self.line.row
        assert own
        figures = [figure for figure in row.figures if figure.kind is not Kind.RESIDUE]
        # A long formula in the label can push its row's figures along.
        is_pushed = own.cells[-1] and not row.cells[-1] and len(figures) == len(own.figures) > 1
        if table is self.line.table and row.placed and own.placed and not (is_pushed and self.choice is None):
            if (cell := row.cells[self.column]) and cell in figures:
                return expr(cell)
            if row.texts.get(self.column) == "-":
                return Constant(0.0)
        if not figures:
            raise BlankError("an input is blank")
        if len(figures) == len(own.figures) and (table is not self.line.table or len(figures) == 1):
            return expr(figures[sum(map(bool, own.cells[: self.column]))])
        self.around.doubts.add("guess")
        if self.choice is None:
            if (index := sum(map(bool, own.cells[: self.column]))) >= len(figures):
                raise BlankError("an input is blank")
            return expr(figures[index])
        return expr(figures[max(self.choice, -len(figures))])
