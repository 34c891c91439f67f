"""What a formula's references mean: for one row of a column formula, or one column of a line formula."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from tieout.checks.anatomy.line import View
from tieout.checks.anatomy.outline import Line
from tieout.checks.anatomy.prose import year_of
from tieout.checks.anatomy.scope import Scope
from tieout.checks.anatomy.tables import anatomy
from tieout.checks.anatomy.vocabulary import has
from tieout.checks.formulas import names
from tieout.checks.formulas.building import MOST_TERMS, Binding, BlankError
from tieout.checks.formulas.cited import cited_column, cited_line, defined_figure
from tieout.checks.formulas.grammar import FormulaError
from tieout.checks.formulas.lexemes import Reference
from tieout.model import Figure, Kind, Row, Table
from tieout.recompute.expression import Constant, Expr, expr, function

_QUARTER, _QUARTERS = re.compile(r"\b(?:[1-4] ?Q|Q ?[1-4])|\dQ[1-4]\b|\b[1-4](?:st|nd|rd|th) q", re.I), 4


@dataclass(eq=False)
class Surroundings:
    """What a formula can refer to, the nearest first."""

    scope: Scope
    tables: list[Table]
    lines: list[Line]
    doubts: set[str] = field(default_factory=set)  # how a binding was guessed, for the one being built
    _columns: dict[Reference, tuple[Table, int] | None] = field(default_factory=dict)

    _rows: dict[object, tuple[Table, Row, bool] | None] = field(default_factory=dict)
    _constants: dict[str, Figure | None] = field(default_factory=dict)
    _headings: dict[object, names.Match | None] = field(default_factory=dict)

    def index(self, table: Table) -> RowIndex:
        known: dict[Table, RowIndex] = self.scope.filing.cache.setdefault(RowIndex, {})
        return known.get(table) or known.setdefault(table, RowIndex(anatomy(table, self.scope.filing).down))

    def column(self, reference: Reference) -> tuple[Table, int] | None:
        if reference not in self._columns:  # every row asks the same question
            self._columns[reference] = self._column(reference)
        return self._columns[reference]

    def _column(self, reference: Reference) -> tuple[Table, int] | None:
        if reference.exhibit:
            return cited_column(reference, self.scope)
        mark = "".join(reference.path)
        for table in self.tables[reference.of == "earlier" :] if reference.of != "line" else ():
            found = [at for at, column in enumerate(table.columns) if (column.mark or "").lower() == mark.lower()]
            if len(found) > 1:
                raise FormulaError(f"two columns are marked ({mark})")
            if found:
                return table, found[0]
        return None

    def line(self, reference: Reference) -> Line | None:
        found = [line for line in self.lines if line.is_marked("".join(reference.path))]
        return found[0] if len(found) == 1 and reference.of != "column" else None

    def row_named(self, words: str, but: Row | None) -> tuple[Table, Row] | None:
        """The line with this label or symbol, in the nearest table that has one."""
        if (words, but) not in self._rows:
            self._rows[words, but] = self._row_named(words, but)
        found = self._rows[words, but]
        self.doubts |= {"guess"} if found and not found[2] else set()
        return found[:2] if found else None

    def _row_named(self, words: str, but: Row | None) -> tuple[Table, Row, bool] | None:
        for table in self.tables:
            if table.place.page == self.tables[0].place.page:
                rows = [row for row in table.rows if row is not but]
                if match := names.find(words, [row.label.text for row in rows]):
                    return table, rows[match.at], match.is_exact and table is self.tables[0]
        return None

    def constant(self, words: str) -> Expr:
        if words not in self._constants:
            self._constants[words] = defined_figure(words, self.tables[0], self.scope)
        if not (figure := self._constants[words]):
            raise FormulaError(f'no heading or label matches "{words}"')
        self.doubts.add("guess")
        return expr(figure)

    def heading_named(self, words: str, table: Table, but: int) -> int | None:
        if (words, table, but) not in self._headings:
            headings = ["" if at == but else column.heading.text for at, column in enumerate(table.columns)]
            self._headings[words, table, but] = names.find(words, headings)
        match = self._headings[words, table, but]
        self.doubts |= {"guess"} if match and not match.is_exact else set()
        return match.at if match else None


def _unmarked(reference: Reference) -> FormulaError:
    return FormulaError(f"no column or line near it is marked ({').('.join(reference.path)})")


def _as_mark(words: str) -> str | None:
    """A letter alone, or the number of L3 or C3."""
    match = re.fullmatch(r"([A-Za-z])\.?|[LC](\d\d?)", words)
    return match and (match[1] or match[2])


def _only_figure(row: Row) -> Expr:
    if len(row.figures) != 1:
        raise FormulaError(f'it does not say which figure of "{row.label.text[:40]}" is meant')
    return expr(row.figures[0])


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

    @cached_property
    def year_before(self) -> dict[Row, Row]:
        """Empty unless the rows are quarters or months, for which a year ago is not the row above."""
        quarters = [row for row in self.table.rows if _QUARTER.search(row.label.text)]
        if len(quarters) > _QUARTERS and all(self.lines[row].period is None for row in quarters):
            return dict(zip(quarters[_QUARTERS:], quarters))
        dated = [(round(line.period, 2), row) for row, line in self.lines.items() if line.period is not None]
        rows = dict(dated)
        if len(rows) < len(dated) or len({int(period) for period in rows}) == len(rows):
            return {}
        return {row: rows[earlier] for period, row in dated if (earlier := round(period - 1, 2)) in rows}

    def year_of(self, row: Row) -> int | None:
        if row.period:
            return year_of(row.period)
        period = self.lines[row].period
        return None if period is None else int(period)

    def of_year(self, year: int) -> list[Row]:
        return [row for row in self.table.rows if self.year_of(row) == year]

    @cached_property
    def bases(self) -> list[Row]:
        return [row for row in self.table.rows if has(f"{row.label.text} {row.note}", "formula.base")]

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
        if not reference.path and not reference.exhibit:
            return self._named(reference.name, reference.row)
        self.around.doubts |= {"guess"} if reference.name else set()
        if found := self.around.column(reference):
            self.around.doubts |= {"another exhibit"} if reference.exhibit else set()
            return self._cell(*found, reference.row)
        if reference.exhibit:
            self.around.doubts.add("another exhibit")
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
            if not _runs_on(table, self.table):
                self.around.doubts.add("another table")
            names = self.around.index(table).by_name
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
