"""Finds the formulas in headings, labels and footnotes, and what each is the formula of."""

from __future__ import annotations

import re
from collections.abc import Iterator

from tieout.checks.anatomy.outline import Line, marked, outline
from tieout.checks.anatomy.scope import Scope, once
from tieout.checks.anatomy.sections import Section, sections
from tieout.checks.formulas.conditions import branches
from tieout.checks.formulas.formula import Formula
from tieout.checks.formulas.lexemes import OPERATORS, Lexeme, Reference
from tieout.checks.formulas.lexer import lex
from tieout.checks.formulas.spotting import CONDITION, formula_at, formulas_in, in_brackets, may_hold_formula, working
from tieout.checks.formulas.surroundings import Surroundings
from tieout.checks.formulas.targets import Exhibit, aim, owner
from tieout.model import Passage, Row, Table

_TABLES_ABOVE, _TABLES_BELOW, _TABLES_OF_PAGE_BEFORE = 8, 2, 4  # within a formula's reach


@once
def printed_formulas(scope: Scope) -> list[Formula]:
    found: list[Formula] = []
    near: dict[Table | None, tuple[list[Table], list[Line]]] = {None: ([], [])}
    before: list[Table] = []
    exhibit = Exhibit(None)
    for section in sections(scope):
        lines = [line for line in outline(scope)[section] if line.row and not _is_note(line.row, section)]
        tables = section.tables
        if section.name is None or section.name != exhibit.name:
            exhibit = Exhibit(section.name)
        seen: list[Table] = []  # the nearest first
        near |= {table: (in_reach(at, tables, before), lines) for at, table in enumerate(tables)}
        for block in section.blocks:
            if isinstance(block, Table):
                seen.insert(0, block)
                exhibit.tables.append((block, lines))
                own = list(_in_table(block, section, lines))
                for formula in own:
                    exhibit.defines(formula, block)
                found += own
            reach = seen[:_TABLES_ABOVE] or tables[:_TABLES_BELOW]
            for note in [block] if isinstance(block, Passage) else _notes_in(block, section):
                if may_hold_formula(note.text):
                    under = _under_last_line(note, lines, section) if block is note else []
                    found += under or _aimed(note, section, reach, lines, exhibit)
        before = seen
    for formula in found:
        formula.around = Surroundings(scope, *near[owner(formula)])
    return _with_pieces_joined(found)


def in_reach(at: int, tables: list[Table], before: list[Table]) -> list[Table]:
    """A table and those around it, the nearest first. Column numbers may carry on from the page before."""
    above = tables[max(at - _TABLES_ABOVE, 0) : at][::-1]
    below = tables[at + 1 : at + 1 + _TABLES_ABOVE]
    return [tables[at], *above, *below, *before[:_TABLES_OF_PAGE_BEFORE]]


def _with_pieces_joined(formulas: list[Formula]) -> list[Formula]:
    """Where notes give one column several formulas, each is for some of its rows."""
    by_column: dict[object, dict[str, Formula]] = {}
    for formula in formulas:
        if formula.column is not None and not formula.line:
            texts = by_column.setdefault((formula.table, formula.column, formula.is_for_total), {})
            texts.setdefault(formula.text.partition("=")[2].replace(" ", ""), formula)
    joined: set[Formula] = set()
    for texts in by_column.values():
        pieces = [formula for formula in texts.values() if not formula.years and not formula.error]
        if pieces and len(texts) > 1:
            first = pieces[0]
            first.certain, first.is_piecewise = False, len(pieces) > 1
            first.trees = [tree for piece in pieces for tree in piece.trees]
            first.text = "; ".join(piece.text for piece in pieces)
            joined.update(pieces[1:])
    return [formula for formula in formulas if formula not in joined]


def _in_table(table: Table, section: Section, lines: list[Line]) -> Iterator[Formula]:
    has_marks = any(column.mark for column in table.columns)
    for at, column in enumerate(table.columns):
        for formula in formulas_in(column.heading, own_mark=column.mark)[:1] or in_brackets(column.heading):
            formula.table, formula.column = table, at
            yield from [formula] if has_marks or not formula.is_bare else ()
    for passage in table.header:
        for formula in formulas_in(passage, every=True):
            formula.table = table
            yield from () if formula.is_bare else [formula]
    numbered = {line.row: line for line in lines if line.table is table}
    for row in table.rows:
        if not row.below and not may_hold_formula(row.label.text) and row not in numbered:
            continue
        line = numbered.get(row) or Line(("",), row.label, section, table, row)
        notes = [note for note in row.below[:1] if not _is_footnote(note)]
        texts = [line.text, *notes] if row in numbered else [line.text]
        stated = [formula for text in texts for formula in formulas_in(text) if row in numbered or not formula.is_bare]
        if not stated and row in numbered:
            stated = in_brackets(line.text)
        for formula in [] if _is_note(row, section) else stated[:1]:
            formula.line = line
            own = formula.text in line.text.text or notes[0].text.lstrip("= ").startswith(formula.text)
            formula.certain &= own and (row in numbered or "=" in row.label.text)
            yield formula
        if not stated and notes and len(row.figures) == 1 and (worked := working(notes[0])):
            worked.line = line
            worked.guessed |= not notes[0].text.startswith("=")
            yield worked


def _is_note(row: Row, section: Section) -> bool:
    """A column's note that ends in a figure can be taken for a row: "(4) = (3), at most 100%"."""
    mark = marked(row.label) if len(row.figures) == 1 and "=" in row.label.text else None
    if mark is None or not mark[1].text.lstrip().startswith("="):
        return False
    return any(column.mark == "".join(mark[0]) for table in section.tables for column in table.columns)


def _notes_in(table: Table, section: Section) -> Iterator[Passage]:
    for row in table.rows:
        if _is_note(row, section):
            (figure,) = row.figures
            yield Passage.join([row.label, Passage(figure.text, (figure,), (0,))])
        yield from row.below


def _own_mark(note: Passage, lexemes: list[Lexeme]) -> Lexeme | None:
    """The mark of the column or line that a footnote is about."""
    if not _is_footnote(note):
        return None
    if lexemes[0].type == "REFERENCE":
        return lexemes[0]
    number = re.match(r"(\d\d?)[.)](?= ?=| \()", note.text)
    return number and Lexeme("REFERENCE", Reference((number[1],)), *number.span())


def _is_footnote(note: Passage) -> bool:
    """It starts with a mark that names it, as in "(3) From..." or "(1)-(5) Inputs", and not with a term."""
    mark = marked(note)
    if mark is None:
        return False
    return not re.match(r" ?[-+*/x×÷^]", mark[1].text) or bool(re.match(r" ?- ?\(\w+\):? [A-Za-z]{2}", mark[1].text))


def _block_above(note: Passage, section: Section) -> Table | Passage | None:
    at = section.blocks.index(note) if note in section.blocks else 0
    return section.blocks[at - 1] if at else None


def _under_last_line(note: Passage, lines: list[Line], section: Section) -> list[Formula]:
    """The working of a list's last line is no longer inside its table."""
    if _is_footnote(note) or not re.match(r"[=(\[{]|(?i:min|max|sum|sqrt)\b", note.text):
        return []
    above = _block_above(note, section)
    if not isinstance(above, Table) or re.match(r"\(\w+\) ?=", note.text):
        return []
    row = above.rows[-1]
    last = next((line for line in lines[::-1] if line.row is row), None)
    found = formulas_in(note)[:1] if last else []
    if not found and note.text.startswith("=") and len(row.figures) == 1 and (worked := working(note)):
        found = [worked]
    for formula in found:
        formula.line = last or Line(("",), row.label, section, above, row)
    return found


def _aimed(note: Passage, section: Section, tables: list[Table], lines: list[Line], exhibit: Exhibit) -> list[Formula]:
    """Give each of a note's formulas to the column or the line that it defines."""
    found = []
    for formula, target in _in_note(note, section):
        reference = target.value if isinstance(target.value, Reference) else None
        name = f"{'Total ' * (reference.row == 'total')}({'.'.join(reference.path)})" if reference else target.value
        formula.text = f"{name} = {formula.text}"
        if is_here := aim(formula, target, tables, lines):
            exhibit.defines(formula, note)
        # A page of notes alone is for the pages before it.
        is_carried = reference and _is_footnote(note) and (is_here or not section.tables)
        earlier = list(exhibit.earlier(formula, target, note)) if is_carried else []
        if not is_here:
            formula.error = formula.error or "the column or line that it defines is not on its page"
        # Words on each side of an equals sign are a formula only if they name columns or lines.
        if is_here or (reference and not earlier):
            found.append(formula)
        found += earlier
    return found


def _in_note(note: Passage, section: Section) -> Iterator[tuple[Formula, Lexeme]]:
    lexemes = lex(note)
    own_mark = _own_mark(note, lexemes)
    by_row = branches(note.text)
    pieces = [(formula, own_mark) for formula in _pieces(note, by_row)] if own_mark else []
    yield from pieces
    signs = [at for at, lexeme in enumerate(lexemes) if lexeme.type == "EQUALS"]
    if own_mark and not signs and not pieces:
        for formula in formulas_in(note.part(own_mark.end))[:1]:
            # Arithmetic deep in a note's words need not be the whole of its formula.
            formula.certain &= note.text[own_mark.end :].lstrip(" :.").startswith(formula.text)
            yield from () if formula.is_bare else [(formula, own_mark)]
    for sign in filter(None, signs):
        target = lexemes[sign - 1]
        one_sentence = not re.search(r"[a-z\d)]\. [A-Z]", note.text[lexemes[0].end : lexemes[sign].start])
        if sign == signs[0] and own_mark and one_sentence:
            target = own_mark
        elif sign > 1 and lexemes[sign - 2].type in OPERATORS:
            yield from _result_last(note, lexemes, sign)
            continue
        stated = formula_at(note, lexemes[sign + 1 :], explicit=True)
        if not stated or target.type not in ("REFERENCE", "NAME") or (stated.is_bare and target is not own_mark):
            continue
        if pieces and stated.text.lower().startswith("if "):
            continue
        if years := by_row.get(target.start):  # For 2030, (9) = (8)
            stated.years, stated.guessed = years, True
        else:
            beside_target = note.text[: target.start] + note.text[target.end : lexemes[sign].end]
            stated.certain &= not CONDITION.search(_lead_in(note, section)) and not CONDITION.search(beside_target)
        yield stated, target


def _result_last(note: Passage, lexemes: list[Lexeme], sign: int) -> Iterator[tuple[Formula, Lexeme]]:
    """As in "(1) x (2) = (3)"."""
    result = lexemes[sign + 1 :]
    if len(result) == 1 and result[0].type == "REFERENCE":
        formula = formula_at(note.part(0, lexemes[sign - 1].end), lexemes[:sign], explicit=False)
        if formula and len(formula.text) == lexemes[sign - 1].end:
            yield formula, result[0]


def _pieces(note: Passage, by_row: dict[int, range | None]) -> Iterator[Formula]:
    """The formulas of "2021-2023: max[(2), (5)] 2024 uses (7)", or of "if ... then (2) else (3)"."""
    for start, years in by_row.items():
        own = lex(note.part(start))
        if any(lexeme.type == "EQUALS" for lexeme in own[:2]):
            continue
        formula = formula_at(note.part(start), own, explicit=True, heading=True)
        if formula and not formula.error and not formula.is_bare and any(x.type == "REFERENCE" for x in own):
            formula.years, formula.guessed = years, True
            ends_there = re.match(r"\W*(?:$|only\b|\d{4}|[A-Z])", note.text[start + len(formula.text) :])
            formula.certain = years is not None and ends_there is not None
            yield formula


def _lead_in(note: Passage, section: Section) -> str:
    """The sentence that introduces a formula set on a line of its own."""
    above = _block_above(note, section)
    return above.text if isinstance(above, Passage) and above.text.endswith(":") else ""
