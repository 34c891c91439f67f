"""Finds the columns and lines that a declared check is for."""

from __future__ import annotations

import re
from collections.abc import Iterator

from tieout.checks.anatomy.outline import outline
from tieout.checks.anatomy.scope import Scope
from tieout.checks.anatomy.sections import Section, sections
from tieout.checks.formulas.check import Check
from tieout.checks.formulas.formula import Formula
from tieout.checks.formulas.grammar import FormulaError, Node, parse
from tieout.checks.formulas.lexemes import Lexeme
from tieout.checks.formulas.lexer import lex_typed
from tieout.checks.formulas.printed import in_reach
from tieout.checks.formulas.surroundings import Surroundings
from tieout.checks.formulas.targets import aim
from tieout.model import Table


def sides(check: Check) -> tuple[Lexeme, list[Node]]:
    """What the check defines, and its formula. Nothing is repaired or left unread, as it may be in print."""
    lexemes = lex_typed(check.formula)
    if len(lexemes) < 3 or lexemes[0].type not in ("REFERENCE", "NAME") or lexemes[1].type != "EQUALS":
        raise FormulaError("it must start with one mark or name and an equals sign; put a name with signs in quotes")
    trees, repaired = parse(lexemes[2:])
    if repaired:
        raise FormulaError("its brackets or quotes do not pair up")
    return lexemes[0], trees[:1]


def _spelling(name: str) -> str:
    return re.sub(r"[\s-]", "", name.lower())


def is_for(check: Check, section: Section) -> bool:
    if check.page is not None and check.page != (section.page or 1):
        return False
    if check.exhibit is None or _spelling(check.exhibit) == _spelling(section.name or ""):
        return True
    titles = [*section.captions, *(table.title.text for table in section.tables)]
    return any(title.strip().lower() == check.exhibit.strip().lower() for title in titles)


def declared_formulas(check: Check, scope: Scope) -> Iterator[list[Formula]]:
    """For each page that the check is for, its formula in every table that has what it defines."""
    target, trees = sides(check)
    before: list[Table] = []
    for section in sections(scope):
        tables = section.tables
        if is_for(check, section):
            lines = outline(scope)[section]
            found = []
            for at, table in enumerate(tables):
                formula = Formula(check.formula, table.place, trees)
                if aim(formula, target, [table], lines):
                    formula.around = Surroundings(scope, in_reach(at, tables, before), lines)
                    found.append(formula)
            yield found
        before = tables[::-1]
