"""What a formula can refer to: the tables and lines around it, indexed."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cached_property

from tieout.checks.anatomy.line import View
from tieout.checks.anatomy.outline import Line
from tieout.checks.anatomy.prose import year_of
from tieout.checks.anatomy.scope import Scope
from tieout.checks.anatomy.tables import anatomy
from tieout.checks.anatomy.vocabulary import has
from tieout.checks.formulas import names
from tieout.checks.formulas.cited import cited_column, defined_figure
from tieout.checks.formulas.grammar import FormulaError
from tieout.checks.formulas.lexemes import Reference
from tieout.model import Figure, Row, Table
from tieout.recompute.expression import Expr, expr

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


class RowIndex:
    """A table's rows by name and by group, so that finding one does not mean a search."""

    def __init__(self, view: View) -> None:
        self.view, self.table = view, view.table
        self.lines = dict(zip(self.table.rows, view.lines))

    @cached_property
    def numbers(self) -> list[int]:
        """Those that mark its columns, the lowest first."""
        return sorted(int(column.mark) for column in self.table.columns if column.mark and column.mark.isdigit())

    def runs_on_from(self, earlier: RowIndex) -> bool:
        """Whether its column numbers carry on from the other's, so that the two are one exhibit."""
        return bool(self.numbers and earlier.numbers) and earlier.numbers[-1] + 1 == self.numbers[0]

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
