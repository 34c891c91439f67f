"""What a formula's references mean: for one row of a column formula, or one column of a line formula."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from tieout.checks.anatomy.line import View
from tieout.checks.anatomy.outline import Line
from tieout.checks.anatomy.scope import Filing
from tieout.checks.anatomy.tables import anatomy
from tieout.checks.anatomy.words import key_words, plain_words
from tieout.checks.formulas.building import Binding, BlankError
from tieout.checks.formulas.grammar import FormulaError
from tieout.checks.formulas.lexer import Reference
from tieout.model import Figure, Kind, Row, Table
from tieout.recompute.expression import Constant, Expr, expr


@dataclass(eq=False)
class Surroundings:
    """What a formula can refer to, the nearest first."""

    filing: Filing
    tables: list[Table]
    lines: list[Line]
    doubts: set[str] = field(default_factory=set)  # how a binding was guessed, for the one being built
    _columns: dict[Reference, tuple[Table, int] | None] = field(default_factory=dict)

    def index(self, table: Table) -> RowIndex:
        known: dict[Table, RowIndex] = self.filing.cache.setdefault(RowIndex, {})
        return known.get(table) or known.setdefault(table, RowIndex(anatomy(table, self.filing).down))

    def column(self, reference: Reference) -> tuple[Table, int] | None:
        if reference not in self._columns:  # every row asks the same question
            self._columns[reference] = self._column(reference)
        return self._columns[reference]

    def _column(self, reference: Reference) -> tuple[Table, int] | None:
        mark = "".join(reference.path)
        for table in self.tables[reference.of == "earlier" :] if reference.of != "line" else ():
            found = [at for at, column in enumerate(table.columns) if (column.mark or "").lower() == mark.lower()]
            if len(found) > 1:
                raise FormulaError(f"two columns are marked ({mark})")
            if found:
                return table, found[0]
        return None

    def line(self, reference: Reference) -> Line | None:
        found = [line for line in self.lines if "".join(line.path) == "".join(reference.path)]
        return found[0] if len(found) == 1 and reference.of != "column" else None


def best_match(words: str, names: Sequence[str]) -> int | None:
    """The one heading or label that has all these words, and the fewest others."""
    wanted = key_words(words)
    extra = {at: len(own - wanted) for at, name in enumerate(names) if wanted and wanted <= (own := key_words(name))}
    best = [at for at, count in extra.items() if count == min(extra.values())]
    return best[0] if len(best) == 1 and (len(extra) == 1 or not extra[best[0]]) else None


def _unmarked(reference: Reference) -> FormulaError:
    return FormulaError(f"no column or line near it is marked ({').('.join(reference.path)})")


class RowIndex:
    """A table's rows by name and by group, so that finding one does not mean a search."""

    def __init__(self, view: View) -> None:
        self.view, self.table = view, view.table
        self.lines = dict(zip(self.table.rows, view.lines))

    def is_total(self, row: Row) -> bool:
        return self.lines[row].is_named_total

    def is_average(self, row: Row) -> bool:
        statistic = self.lines[row].statistic
        return statistic is not None and statistic.kind in ("average", "simple", "weighted")

    def items_of(self, row: Row) -> list[Row]:
        return [self.table.rows[line.index] for line in self.view.items_of(self.lines[row])]

    @cached_property
    def by_name(self) -> dict[str, list[Row]]:
        found: dict[str, list[Row]] = {}
        for row in self.table.rows:
            for name in {row.name, row.label.text} - {""}:
                found.setdefault(name.lower(), []).append(row)
        return found

    @cached_property
    def groups(self) -> dict[Row, list[Row]]:
        """The rows that each row is summed with: those under one label, or else up to the next total."""
        labelled: dict[tuple[int, str], list[Row]] = {}
        for row in self.table.rows:
            labelled.setdefault((row.group, row.label.text), []).append(row)
        merged = {row: rows for (_, label), rows in labelled.items() if label and len(rows) > 1 for row in rows}
        return {row: merged.get(row) or self.items_of(row) for row in self.table.rows}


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
        if found := self.around.column(reference):
            return self._cell(*found, reference.row)
        line = self.around.line(reference)
        if line and line.row and len(line.row.figures) == 1:
            return expr(line.row.figures[0])
        raise _unmarked(reference)

    def name(self, words: str) -> Expr:
        headings = ["" if at == self.target else column.heading.text for at, column in enumerate(self.table.columns)]
        column = best_match(words, headings)
        if column is None:
            return super().name(words)
        if key_words(words) != key_words(plain_words(headings[column])):
            self.around.doubts.add("guess")
        return self._cell(self.table, column, "")

    def printed_average(self, reference: Reference) -> Expr | None:
        if self.around.index(self.table).lines[self.row].is_summary:
            return None
        try:
            return self.reference(reference._replace(row="average"))
        except BlankError:
            self.around.doubts.add("guess")  # its weights are not said
            return None

    def rows(self, so_far: bool = False) -> Sequence[Binding]:
        group = self.around.index(self.table).groups.get(self.row, [])
        group = group[: group.index(self.row) + 1] if so_far and self.row in group else group
        return [replace(self, row=row, at=self.table.rows.index(row)) for row in group]

    def _cell(self, table: Table, column: int, which: str) -> Expr:
        if table is self.table and not which and (own := self.row.cells[column]) and own.kind is not Kind.RESIDUE:
            return scaled(own, table, column, self.percents)
        rows = self._rows_meant(table, which)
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

    def _rows_meant(self, table: Table, which: str) -> list[Row]:
        if which in ("total", "average"):
            below = table.rows[self.at if table is self.table else 0 :]
            index = self.around.index(table)
            return [row for row in below if index.is_total(row) or (which == "average" and index.is_average(row))][:1]
        if table is not self.table:
            if not _runs_on(table, self.table):
                self.around.doubts.add("another table")
            names = self.around.index(table).by_name
            return names.get(self.row.name.lower()) or names.get(self.row.label.text.lower(), [])
        at = self.at + {"": 0, "next": 1, "prior": -1}[which] * (-1 if self.reverse else 1)
        inside = 0 <= at < len(table.rows) and (not which or not self.around.index(table).is_total(table.rows[at]))
        return [table.rows[at]] if inside else []


def _runs_on(earlier: Table, table: Table) -> bool:
    """Whether a table's column numbers carry on from another's, so that the two are one exhibit."""
    first, second = ([int(c.mark) for c in one.columns if c.mark and c.mark.isdigit()] for one in (earlier, table))
    return bool(first and second) and max(first) + 1 == min(second)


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

    def reference(self, reference: Reference) -> Expr:
        other = self.line.find(reference.path) if reference.of != "column" else None
        if other and other.row and other.table:
            return self._figure(other.table, other.row)
        if not (found := self.around.column(reference)):
            other = self.around.line(reference)
            if other and other.row and other.table and other is not self.line:
                self.around.doubts.add("guess")
                return self._figure(other.table, other.row)
            raise _unmarked(reference)
        table, column = found
        rows = [row for row in table.rows if self.around.index(table).is_total(row)] or table.rows[
            : len(table.rows) == 1
        ]
        if not rows or not (cell := rows[-1].cells[column]):
            raise FormulaError(f"it does not say which row of column ({reference.path[0]}) is meant")
        self.around.doubts |= {"guess"} if len(rows) > 1 else set()
        return expr(cell)

    def name(self, words: str) -> Expr:
        table = self.line.table
        rows = [row for row in table.rows if row is not self.line.row] if table else []
        at = best_match(words, [row.label.text.partition("=")[0] for row in rows])
        return super().name(words) if at is None or table is None else self._figure(table, rows[at])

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
        if table is self.line.table and row.placed and own.placed:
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
