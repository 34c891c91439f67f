"""Where a formula begins and ends among other words."""

from __future__ import annotations

import re
from functools import lru_cache

from tieout.checks.anatomy.vocabulary import has
from tieout.checks.formulas.conditions import years_after
from tieout.checks.formulas.formula import Formula
from tieout.checks.formulas.grammar import FormulaError, extent, parse
from tieout.checks.formulas.lexemes import OPERATORS, Lexeme
from tieout.checks.formulas.lexer import lex
from tieout.model import Figure, Kind, Passage

_HINT = re.compile(
    r"[=/÷×*^+]|% (?:of )?[(\[]|(?:[)\]%]|(?:line|step|col\w*) \w+) ?[x-]|[x-] (?:\d[A-H]|[a-w])\b"
    r"|\d x [\d($]|\d - \d\d?[)\]]|\) (?:over|as a)|\b(?:max|min) ?[(\[]"
    r"|\b(?:sum|product|ratio|weighted|times|divid\w+|multipl\w+|add|adding|subtract\w*|plus|minus|less|equals?"
    r"|sqrt|complement|(?:average|total) of|change (?:in|of))\b",
    re.I,
)
CONDITION = re.compile(r"[<>≤≥]|\b(?:for|if|when|where|except)\b[^.]*\d", re.I)  # on which rows it is for
_SIGNS_OF_MARKS = frozenset("*×+")
_QUALIFIED = re.compile(r"[,;]? ?\(?(?:[a-z]|(?i:exhibit|page|for|if|except|from|adjusted|rounded|subject)\b)")
_CITING = re.compile(r"\b(?:exhibit|exh|appendix|attachment|schedule|page|sheet|table)\.? ?\S{1,8} ?[(\[]?$", re.I)


@lru_cache(maxsize=1 << 12)
def may_hold_formula(text: str) -> bool:
    """Only such text is lexed, which spares most of a filing's words."""
    return _HINT.search(text) is not None


def formulas_in(passage: Passage, own_mark: str | None = None, every: bool = False) -> list[Formula]:
    """After an equals sign if there is one; otherwise any arithmetic on references."""
    if not may_hold_formula(passage.text):
        return []
    lexemes = lex(passage)
    starts = [at + 1 for at, lexeme in enumerate(lexemes) if lexeme.type == "EQUALS"]
    found = [formula for at in starts if (formula := formula_at(passage, lexemes[at:], explicit=True, heading=True))]
    if found or (starts and not every):
        for formula in found:
            formula.guessed |= len(starts) > 1  # the formulas of several columns may have run together
        if own_mark and found:
            found[0].text = f"({own_mark}) = {found[0].text}"
        return found
    if not _may_refer(lexemes):
        return []
    at = 0
    while at < len(lexemes):
        begins = lexemes[at].type in ("REFERENCE", "NUMBER", "OPEN", "FUNCTION")
        if begins and not (at and lexemes[at - 1].type in OPERATORS):
            length = max(extent(lexemes[at:]), 1)
            if formula := formula_at(passage, lexemes[at:], explicit=False, heading=True):
                found.append(formula)
                at += length - 1
        at += 1
    return found


def _may_refer(lexemes: list[Lexeme]) -> bool:
    """To columns or lines, by their marks or by bare numbers. Ages such as 12/24 do neither."""
    return any(x.type == "REFERENCE" or (isinstance(x.value, str) and x.value in _SIGNS_OF_MARKS) for x in lexemes)


def formula_at(passage: Passage, lexemes: list[Lexeme], explicit: bool, heading: bool = False) -> Formula | None:
    """The formula that these lexemes start with."""
    own = lexemes[: extent(lexemes)]
    types = {lexeme.type for lexeme in own}
    has_arithmetic = bool(types & {*OPERATORS, "FUNCTION"})
    is_bare = _is_all_marks(own)
    if "REFERENCE" not in types and not is_bare and not (explicit and has_arithmetic and "NAME" in types):
        return None
    if (not explicit and (not has_arithmetic or len(own) < 2)) or passage.place is None:
        return None
    formula = _parsed(passage, own)
    formula.is_bare = is_bare
    rest = passage.text[own[-1].end :].lstrip(" $")
    formula.years = years_after(passage.text[own[-1].end :])
    if formula.years or (not heading and _is_another_matter(rest, lexemes[len(own) :])):
        formula.guessed = True
    else:
        formula.certain = not _QUALIFIED.match(rest) and (heading or not re.search(r"[A-Za-z]{3}", rest))
    cut_short = own[-1].type == "NAME" and any(x.type == "REFERENCE" for x in lexemes[len(own) :][:1])  # Variable 3F
    formula.certain &= not cut_short
    # "Exhibit 3, (5) x (6)" is a formula in that exhibit's numbers.
    formula.certain &= not _CITING.search(passage.text[: own[0].start])
    return formula


def in_brackets(label: Passage) -> list[Formula]:
    """Arithmetic on names, letters or bare marks, which brackets or the label's end set apart: "Ratio (A/B)"."""
    if not may_hold_formula(label.text) or label.place is None:
        return []
    lexemes = lex(label)
    for at, lexeme in enumerate(lexemes):
        if lexeme.type not in ("EQUALS", "OPEN", "NAME"):
            continue
        if lexeme.type == "EQUALS":
            own = lexemes[at + 1 :]
        elif lexeme.type == "OPEN":
            own = lexemes[at:]
        else:
            own = _letters_to_end(lexemes[at:])
        types = {x.type for x in own}
        terms = [x for x in own if x.type in ("NAME", "NUMBER")]
        if len(terms) < 2 or extent(own) < len(own) or not all(map(_could_name, terms)):
            continue
        if not types & {*OPERATORS} or "POWER" in types:  # a raised figure is a footnote's mark
            continue
        formula = _parsed(label, own)
        if formula.error or formula.guessed or (at and lexemes[at - 1].type in OPERATORS):
            return []
        formula.is_tentative, formula.guessed, formula.is_bare = True, True, "NAME" not in types
        # (BI/PD) may be a pair, (1/2) a half and (A - C) a range.
        formula.certain = bool(types & {"TIMES", "PLUS"} or re.search(r" [/÷] |÷|\b[A-Z]/[A-Z]\b", formula.text))
        return [formula]
    return []


def _letters_to_end(lexemes: list[Lexeme]) -> list[Lexeme]:
    """The "A x B" that ends a heading, without the words before it."""
    first = lexemes[0]
    if first.type != "NAME" or not re.search(r"(?:^| )[A-Z]$", str(first.value)):
        return []
    own = [first._replace(value=str(first.value)[-1], start=first.end - 1), *lexemes[1:]]
    return own if all(x.end - x.start == 1 for x in own if x.type == "NAME") else []


def _could_name(term: Lexeme) -> bool:
    return not isinstance(term.value, Figure) or re.fullmatch(r"[-+]?[1-9]\d?|1\.0+", term.value.text) is not None


def working(note: Passage) -> Formula | None:
    """Arithmetic in figures alone, printed beside or under its line: "= 0.25 x 21%"."""
    if not may_hold_formula(note.text) or note.place is None:
        return None
    lexemes = lex(note)
    after_sign = lexemes[0].type == "EQUALS"
    own = lexemes[after_sign:][: extent(lexemes[after_sign:])]
    types = {lexeme.type for lexeme in own}
    figures = [lexeme.value for lexeme in own if isinstance(lexeme.value, Figure)]
    if len(figures) < 2 or not types <= {"NUMBER", "OPEN", "CLOSE", *OPERATORS}:
        return None
    # Without a sign before it, 100/300 is a limit and 16 - 20 an age.
    if any(figure.kind is Kind.YEAR for figure in figures) or not (after_sign or types & {"TIMES", "POWER"}):
        return None
    rest = note.text[own[-1].end :].strip(" .")
    if rest and not re.fullmatch(r"\([A-Za-z][^()]*\)", rest):
        return None
    formula = _parsed(note, own)
    formula.is_bare = True
    return None if formula.error else formula


def _parsed(passage: Passage, own: list[Lexeme]) -> Formula:
    assert passage.place
    formula = Formula(passage.text[own[0].start : own[-1].end], passage.place)
    try:
        formula.trees, formula.guessed = parse(own)
    except FormulaError as error:
        formula.error = str(error)
    return formula


def _is_all_marks(lexemes: list[Lexeme]) -> bool:
    """As "2*3+4*5" is. Limits of 25/50 and ages of 16-20 have neither sign."""
    types = {lexeme.type for lexeme in lexemes}
    texts = [lexeme.value.text.lstrip("+-") for lexeme in lexemes if isinstance(lexeme.value, Figure)]
    if len(texts) < 2 or not types <= {"NUMBER", "OPEN", "CLOSE", *OPERATORS} or not types & {"TIMES", "PLUS"}:
        return False
    signs = {lexeme.value for lexeme in lexemes}
    return all(re.fullmatch(r"[1-9]\d?", text) for text in texts) and bool(signs & _SIGNS_OF_MARKS)


def _is_another_matter(rest: str, lexemes: list[Lexeme]) -> bool:
    """A new sentence that says nothing of rows, columns or exceptions."""
    if not re.match(r"(?:\. )?[A-Z][a-z]+\b", rest) or _QUALIFIED.match(rest) or CONDITION.search(rest):
        return False
    return not has(rest, "note.exception") and not any(x.type in ("REFERENCE", *OPERATORS) for x in lexemes)
