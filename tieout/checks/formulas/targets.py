"""The column or line that a note's formula defines, in every table that the note is for."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from tieout.checks.anatomy.outline import Line
from tieout.checks.anatomy.sections import Section
from tieout.checks.anatomy.words import plain_words
from tieout.checks.formulas.formula import Formula
from tieout.checks.formulas.lexemes import Lexeme, Reference
from tieout.checks.formulas.names import best_match
from tieout.model import Row, Table

MOST_TABLES = 60  # that one note is looked for in: an exhibit's, for each coverage and company


def aim(formula: Formula, target: Lexeme, tables: Sequence[Table], lines: list[Line]) -> bool:
    """Set the formula's column or line, if one of the tables has what the target names."""
    is_letter = re.fullmatch(r"[A-Z]", str(target.value))
    reference = Reference((str(target.value),)) if is_letter else target.value
    for table in tables:
        if isinstance(reference, Reference):
            mark = "".join(reference.path)
            own = [line for line in lines if line.table is table and line.is_marked(mark)]
            formula.line = own[-1] if own and reference.of != "column" and not reference.row else None
            marks = [(column.mark or "").lower() for column in table.columns if reference.of != "line"]
            formula.column = marks.index(mark.lower()) if mark.lower() in marks else None
            formula.is_for_total = reference.row == "total"
        else:
            words = re.split(r"[.:] ", str(target.value))[-1]
            formula.column = best_match(words, [column.heading.text for column in table.columns])
            at = best_match(words, [row.label.text for row in table.rows])
            formula.line = None if at is None else _line_of(table.rows[at], table, lines)
        if formula.line or formula.column is not None:
            formula.table = None if formula.line else table
            return True
    return False


def _line_of(row: Row, table: Table, lines: list[Line]) -> Line:
    return next((line for line in lines if line.row is row), None) or Line(("",), row.label, Section(None), table, row)


def owner(formula: Formula) -> Table | None:
    return formula.line.table if formula.line else formula.table


def _layout(formula: Formula) -> object:
    """Tables are the same exhibit for another coverage if this is the same."""
    if formula.line:
        return plain_words(formula.line.text.text)
    assert formula.table
    return [(column.mark, plain_words(column.heading.text)) for column in formula.table.columns if column.mark]


@dataclass
class Exhibit:
    """The tables of an exhibit so far. Its notes may be printed once, after the last of them."""

    name: str | None
    tables: list[tuple[Table, list[Line]]] = field(default_factory=list)
    _notes: dict[object, object] = field(default_factory=dict)  # which note defines each column or line

    def defines(self, formula: Formula, note: object) -> bool:
        """Whether this note is the first for the formula's column or line."""
        key = formula.line.row if formula.line else (formula.table, formula.column, formula.is_for_total)
        return self._notes.setdefault(key, note) is note

    def earlier(self, formula: Formula, target: Lexeme, note: object) -> Iterator[Formula]:
        """The formula in each earlier table of the same layout, back to one that has its own."""
        layout = _layout(formula) if owner(formula) else None
        for table, lines in reversed(self.tables[-MOST_TABLES:]):
            other = replace(formula, guessed=True, table=None, column=None, line=None)
            if table is owner(formula) or not aim(other, target, [table], lines):
                continue
            layout = layout or _layout(other)
            if _layout(other) == layout:
                if not self.defines(other, note):
                    return
                yield other
