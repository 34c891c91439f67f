"""An input from outside a formula's tables: another exhibit's line, or a constant that its page's words give."""

from __future__ import annotations

import re
from collections import defaultdict

from tieout.checks.anatomy.outline import outline
from tieout.checks.anatomy.prose import Sentence, sentences
from tieout.checks.anatomy.scope import Scope, once
from tieout.checks.anatomy.sections import Section, sections
from tieout.checks.formulas.grammar import FormulaError
from tieout.checks.formulas.lexemes import Reference
from tieout.checks.formulas.names import best_match
from tieout.model import Figure, Row, Table


def spelling(name: str) -> str:
    return re.sub(r"[\s-]", "", name.lower())


@once
def _exhibits(scope: Scope) -> dict[str, list[Section]]:
    found = defaultdict(list)
    for section in sections(scope):
        found[spelling(section.name or "")].append(section)
    return found


def _pages(reference: Reference, scope: Scope) -> list[tuple[Scope, Section]]:
    for other in (scope, *scope.filing.scopes):
        if (found := _exhibits(other).get(spelling(reference.exhibit))) and scope.is_same_filing(other):
            return [(other, section) for section in found]
    raise FormulaError(f"{reference.exhibit} is cited but was not supplied")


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


@once
def _sentences(scope: Scope) -> dict[int | None, list[Sentence]]:
    found = defaultdict(list)
    for sentence in sentences(scope):
        if sentence.passage.place and sentence.passage.figures:
            found[sentence.passage.place.page].append(sentence)
    return found


def defined_figure(words: str, table: Table, scope: Scope) -> Figure | None:
    """The one figure that the table's page gives a name to, as in "where K = 500,000"."""
    is_symbol = len(words) < 3
    naming = re.compile(rf"(?<![\w-]){re.escape(words)} ?(?:=|:|is|of) ?\$? ?", 0 if is_symbol else re.I)
    found = {}
    for sentence in _sentences(scope).get(table.place.page, []):
        ends = {match.end() for match in naming.finditer(sentence.text)}
        for start, end, figure in sentence.passage.spans() if ends else ():
            is_whole = not re.match(r" ?[-+*/x×÷^] ?[\d($]", sentence.text[end:])
            if ends & {start, start + 1} and figure.is_quantity and is_whole:
                found[figure.value] = figure
    return next(iter(found.values())) if len(found) == 1 else None
