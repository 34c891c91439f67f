"""Finds the formulas in headings, labels and footnotes, and what each is the formula of."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from tieout.checks.anatomy.outline import Line, marked, outline
from tieout.checks.anatomy.scope import Scope, once
from tieout.checks.anatomy.sections import Section, sections
from tieout.checks.formulas.bindings import Surroundings, best_match
from tieout.checks.formulas.grammar import FormulaError, Node, extent, parse
from tieout.checks.formulas.lexer import OPERATORS, Lexeme, Reference, lex
from tieout.model import Passage, Place, Row, Table

_HINT = re.compile(
    r"[=/÷×*^+]|% of [(\[]|(?:[)\]]|(?:line|step|col\w*) \w+) ?[x-]|[x-] (?:\d[A-H]|[a-w])\b"
    r"|\b(?:sum|product|ratio|weighted|times|divided|plus|minus|less|equals?|sqrt|complement)\b",
    re.I,
)
_QUALIFIED = re.compile(r"[,;]? ?\(?(?:[a-z]|(?i:exhibit|page|for|if|except|from|adjusted|rounded|subject)\b)")
_CONDITION = re.compile(r"[<>≤≥]|\b(?:for|if|when|where|except)\b[^.]*\d", re.I)  # on which rows it is for
_CITING = re.compile(r"\b(?:exhibit|exh|appendix|attachment|schedule|page|sheet|table)\.? ?\S{1,8} ?[(\[]?$", re.I)


@dataclass(eq=False)
class Formula:
    text: str
    place: Place
    trees: list[Node] = field(default_factory=list)
    error: str | None = None
    certain: bool = True  # False if words qualify it, or it was only guessed to be a formula
    repaired: bool = False
    around: Surroundings = field(init=False)
    table: Table | None = None
    column: int | None = None  # with a table and no column, the heading does not show whose formula it is
    line: Line | None = None


@once
def printed_formulas(scope: Scope) -> list[Formula]:
    found: list[Formula] = []
    before: list[Table] = []
    for section in sections(scope):
        lines = outline(scope)[section]
        seen: list[Table] = []
        for block in section.blocks:
            seen = [block, *seen] if isinstance(block, Table) else seen
            # Columns of the page before are in reach when this page's numbers carry on from them.
            later = [table for table in section.tables if table not in seen]
            near = seen[:8] + later[:2] + before[:4]
            notes = [block] if isinstance(block, Passage) else [note for row in block.rows for note in row.below]
            own = list(_in_table(block, section, lines)) if isinstance(block, Table) else []
            own += [f for note in notes for f in _in_note(note, seen[:8] or later[:2], lines, section, block)]
            for formula in own:
                table = formula.table or (formula.line and formula.line.table)
                tables = [table, *(other for other in near if other is not table)] if table else []
                formula.around = Surroundings(scope.filing, tables, lines)
            found += own
        before = seen or before[:0]
    _mark_partial(found)
    return found


def _mark_partial(formulas: list[Formula]) -> None:
    """Where notes give one column two formulas, each is for some of its rows."""
    texts: dict[object, set[str]] = {}
    for formula in formulas:
        texts.setdefault((formula.table, formula.column), set()).add(formula.text.partition("=")[2].replace(" ", ""))
    for formula in formulas:
        formula.certain &= formula.column is None or len(texts[formula.table, formula.column]) == 1


def _in_table(table: Table, section: Section, lines: list[Line]) -> Iterator[Formula]:
    for at, column in enumerate(table.columns):
        for formula in formulas_in(column.heading, own_mark=column.mark)[:1]:
            formula.table, formula.column = table, at
            yield formula
    for passage in table.header:
        for formula in formulas_in(passage, every=True):
            formula.table = table
            yield formula
    numbered = {line.row: line for line in lines if line.table is table}
    for row in table.rows:
        line = numbered.get(row) or Line(("",), row.label, section, table, row)
        notes = [note for note in row.below[:1] if row in numbered and not _is_footnote(note)]
        for formula in [formula for text in (line.text, *notes) for formula in formulas_in(text)][:1]:
            formula.line = line
            own = formula.text in line.text.text or notes[0].text.lstrip("= ").startswith(formula.text)
            formula.certain &= own and (row in numbered or "=" in row.label.text)
            yield formula


def _is_footnote(note: Passage) -> bool:
    """It starts with a mark that names it, as in "(3) From..." or "(1)-(5) Inputs", and not with a term."""
    mark = marked(note)
    if mark is None:
        return False
    return not re.match(r" ?[-+*/x×÷^]", mark[1].text) or bool(re.match(r" ?- ?\(\w+\):? [A-Za-z]{2}", mark[1].text))


def _in_note(
    note: Passage, tables: list[Table], lines: list[Line], section: Section, block: Table | Passage
) -> Iterator[Formula]:
    if not _HINT.search(note.text):
        return
    if not _is_footnote(note):
        index = section.blocks.index(block)
        above = section.blocks[index - 1] if index and block is note else None
        last = next((line for line in lines[::-1] if isinstance(above, Table) and line.row is above.rows[-1]), None)
        if last and re.match(r"[=(\[{]|(?i:min|max|sum|sqrt)\b", note.text):  # under the last line of a list
            for formula in formulas_in(note)[:1]:
                formula.line = last
                yield formula
            return
    lexemes = lex(note)
    lead_in = _lead_in(note, section)
    signs = [at for at, lexeme in enumerate(lexemes) if lexeme.type == "EQUALS"]
    if not signs and _is_footnote(note) and lexemes[0].type == "REFERENCE":
        found = formulas_in(note.part(lexemes[0].end))[:1]
        for formula in found:  # arithmetic deep in a note's words need not be the whole of its formula
            formula.certain &= note.text[lexemes[0].end :].lstrip(" :.").startswith(formula.text)
        yield from (_aimed(formula, lexemes[0], tables, lines) for formula in found)
    for sign in signs:
        target = lexemes[sign - 1] if sign else None
        one_sentence = not re.search(r"[a-z\d)]\. [A-Z]", note.text[lexemes[0].end : lexemes[sign].start])
        if sign == signs[0] and lexemes[0].type == "REFERENCE" and _is_footnote(note) and one_sentence:
            target = lexemes[0]
        stated = _formula(note, lexemes[sign + 1 :], explicit=True)
        if stated and target:
            beside_target = note.text[: target.start] + note.text[target.end : lexemes[sign].end]
            stated.certain &= not _CONDITION.search(lead_in) and not _CONDITION.search(beside_target)
        if stated and target and target.type in ("REFERENCE", "NAME"):
            formula = _aimed(stated, target, tables, lines)
            # Words on each side of an equals sign are a formula only if they name columns or lines.
            if target.type == "REFERENCE" or formula.table or formula.line:
                yield formula


def _lead_in(note: Passage, section: Section) -> str:
    """The sentence that introduces a formula set on a line of its own."""
    at = section.blocks.index(note) if note in section.blocks else 0
    above = section.blocks[at - 1] if at else None
    return above.text if isinstance(above, Passage) and above.text.endswith(":") else ""


def _aimed(formula: Formula, target: Lexeme, tables: list[Table], lines: list[Line]) -> Formula:
    """Give a footnote's formula to the column or the line that it defines."""
    reference = target.value if isinstance(target.value, Reference) else None
    formula.text = f"({'.'.join(reference.path)}) = {formula.text}" if reference else f"{target.value} = {formula.text}"
    if not aim(formula, target, tables, lines):
        formula.error = formula.error or "the column or line that it defines is not on its page"
    return formula


def aim(formula: Formula, target: Lexeme, tables: list[Table], lines: list[Line]) -> bool:
    """Set the formula's column or line, if one of the tables has what the target names."""
    reference = target.value if isinstance(target.value, Reference) else None
    for table in tables:
        if reference:
            mark = "".join(reference.path)
            own = [line for line in lines if line.table is table and "".join(line.path) == mark]
            formula.line = own[-1] if own and reference.of != "column" else None
            marks = [column.mark if reference.of != "line" else None for column in table.columns]
            formula.column = marks.index(mark) if mark in marks else None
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


def formulas_in(passage: Passage, own_mark: str | None = None, every: bool = False) -> list[Formula]:
    """After an equals sign if there is one; otherwise any arithmetic on references."""
    if not _HINT.search(passage.text):
        return []
    lexemes = lex(passage)
    starts = [at + 1 for at, lexeme in enumerate(lexemes) if lexeme.type == "EQUALS"]
    found = [formula for at in starts if (formula := _formula(passage, lexemes[at:], explicit=True, heading=True))]
    if found or (starts and not every):
        if own_mark and found:
            found[0].text = f"({own_mark}) = {found[0].text}"
        return found
    at = 0
    while at < len(lexemes):
        begins = lexemes[at].type in ("REFERENCE", "NUMBER", "OPEN", "FUNCTION")
        if begins and not (at and lexemes[at - 1].type in OPERATORS):
            length = max(extent(lexemes[at:]), 1)
            if formula := _formula(passage, lexemes[at:], explicit=False, heading=True):
                found.append(formula)
                at += length - 1
        at += 1
    return found


def _formula(passage: Passage, lexemes: list[Lexeme], explicit: bool, heading: bool = False) -> Formula | None:
    own = lexemes[: extent(lexemes)]
    types = {lexeme.type for lexeme in own}
    has_arithmetic = bool(types & {*OPERATORS, "FUNCTION"})
    if "REFERENCE" not in types and not (explicit and has_arithmetic and "NAME" in types):
        return None
    if (not explicit and (not has_arithmetic or len(own) < 2)) or passage.place is None:
        return None
    formula = Formula(passage.text[own[0].start : own[-1].end], passage.place)
    rest = passage.text[own[-1].end :].lstrip(" $")
    formula.certain = not _QUALIFIED.match(rest) and (heading or not re.search(r"[A-Za-z]{3}", rest))
    cut_short = own[-1].type == "NAME" and any(x.type == "REFERENCE" for x in lexemes[len(own) :][:1])  # Variable 3F
    formula.certain &= not cut_short
    # "Exhibit 3, (5) x (6)" is a formula in that exhibit's numbers.
    formula.certain &= not _CITING.search(passage.text[: own[0].start])
    try:
        formula.trees, formula.repaired = parse(own)
    except FormulaError as error:
        formula.error = str(error)
    return formula
