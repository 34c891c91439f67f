"""An input from outside a formula's tables: another exhibit's line, or a constant that its page's words give."""

from __future__ import annotations

import re

from tieout.checks.anatomy.outline import outline
from tieout.checks.anatomy.prose import passages_on
from tieout.checks.anatomy.references import pages_of
from tieout.checks.anatomy.scope import Scope
from tieout.checks.anatomy.sections import Section
from tieout.checks.formulas.grammar import FormulaError
from tieout.checks.formulas.lexemes import Reference
from tieout.checks.formulas.names import best_match
from tieout.model import Figure, Row, Table


def _pages(reference: Reference, scope: Scope) -> list[tuple[Scope, Section]]:
    if not (pages := pages_of(reference.exhibit, scope)):
        raise FormulaError(f"{reference.exhibit} is cited but was not supplied")
    return pages


def cited_column(reference: Reference, scope: Scope) -> tuple[Table, int] | None:
    tables = [table for _, section in _pages(reference, scope) for table in section.tables]
    mark = "".join(reference.path)
    found = [(table, at) for table in tables for at, column in enumerate(table.columns) if column.mark == mark]
    return found[0] if len(found) == 1 and reference.of != "line" else None


def cited_line(reference: Reference, scope: Scope) -> tuple[Table, Row]:
    pages = _pages(reference, scope)
    if reference.name:
        rows = [(table, row) for _, section in pages for table in section.tables for row in table.rows]
        at = best_match(reference.name, [row.label.text for _, row in rows])
        found = [] if at is None else [rows[at]]
    else:
        lines = [line for other, section in pages for line in outline(other)[section]]
        marked = [line for line in lines if line.is_marked("".join(reference.path)) and reference.of != "column"]
        found = [(line.table, line.row) for line in marked if line.table and line.row]
    if len(found) != 1:
        raise FormulaError(f"no one line of {reference.exhibit} is {reference.name or ''.join(reference.path)}")
    return found[0]


def defined_figure(words: str, table: Table, scope: Scope) -> Figure | None:
    """The one figure that the table's page gives a name to, as in "where K = 500,000"."""
    is_symbol = len(words) < 3  # K and k may be two constants
    naming = re.compile(rf"(?<![\w-]){re.escape(words)} ?(?:=|:|is|of) ?\$? ?", 0 if is_symbol else re.I)
    found = {}
    for passage in passages_on(table.place.page, scope):
        ends = {match.end() for match in naming.finditer(passage.text)} if passage.figures else set()
        for start, end, figure in passage.spans() if ends else ():
            is_whole = not re.match(r" ?[-+*/x×÷^] ?[\d($]", passage.text[end:])
            if ends & {start, start + 1} and figure.is_quantity and is_whole:
                found[figure.value] = figure
    return next(iter(found.values())) if len(found) == 1 else None
