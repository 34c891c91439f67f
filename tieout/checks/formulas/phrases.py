"""Turns of phrase that stand for a figure or an operator, rewritten so that the grammar need not know them."""

from __future__ import annotations

import re

from tieout.checks.anatomy.vocabulary import first_of
from tieout.checks.formulas.lexemes import INSTRUCTIONS, OPERATORS, Lexeme, Reference
from tieout.model import Figure, Kind

_LONGEST_REMARK = 12  # lexemes
_PLURAL = re.compile(r"(?:line|col|column|row|item|step)s\b", re.I)


def rephrased(lexemes: list[Lexeme], text: str) -> list[Lexeme]:
    done: list[Lexeme] = []
    at = 0
    while at < len(lexemes):
        lexeme = lexemes[at]
        if _is_named_figure(done, lexeme):
            lexeme = lexeme._replace(start=done.pop().start)
        elif _is_share_of(done, lexeme, text):
            done.append(Lexeme("TIMES", "", lexeme.start, lexeme.start))
        elif _is_named_mark(done, lexeme, lexemes[at + 1 : at + 2]):
            assert isinstance(lexeme.value, Reference)
            name = done.pop()
            lexeme = lexeme._replace(value=lexeme.value._replace(name=str(name.value)), start=name.start, other=None)
        elif _is_name_of_mark(done, lexeme, lexemes[at + 1 : at + 3]):
            mark = done.pop()
            assert isinstance(mark.value, Reference)
            lexeme = mark._replace(value=mark.value._replace(name=str(lexeme.value)), end=lexeme.end, other=None)
        elif _ends_one_plus(done, lexeme):
            done.insert(-2, Lexeme("OPEN", "(", done[-2].start, done[-2].start))
            done.append(lexeme)
            lexeme = Lexeme("CLOSE", ")", lexeme.end, lexeme.end)
        elif listed := _listed_mark(done, lexeme, text):
            lexeme = listed
        done.append(lexeme)
        at += 1 + _remark_length(done, lexemes[at + 1 : at + _LONGEST_REMARK])
    return done


def _types(lexemes: list[Lexeme], count: int) -> list[str]:
    return [""] * (count - len(lexemes)) + [lexeme.type for lexeme in lexemes[-count:]]


def _is_named_figure(before: list[Lexeme], lexeme: Lexeme) -> bool:
    """The "on level factor of 0.800" that is a term of a formula."""
    lead, last = _types(before, 2)
    if lexeme.type != "NUMBER" or last != "NAME" or lead not in (*OPERATORS, "OPEN"):
        return False
    *words, link = str(before[-1].value).lower().split()
    is_quantity = isinstance(lexeme.value, Figure) and lexeme.value.is_quantity
    return link == "of" and bool(words) and is_quantity and first_of(words[-1], "nature") is not None


def _is_heading(lexeme: Lexeme) -> bool:
    words = str(lexeme.value)
    return lexeme.type == "NAME" and words[0].isupper() and first_of(words, "nature") is not None


def _is_named_mark(before: list[Lexeme], lexeme: Lexeme, following: list[Lexeme]) -> bool:
    """As in "= Premium (1) x Trend Factor (2)"."""
    lead, last = _types(before, 2)
    if lexeme.type != "REFERENCE" or last != "NAME" or not _is_heading(before[-1]):
        return False
    if lead == "EQUALS":
        return _types(following, 1)[0] in OPERATORS
    is_named_too = len(before) > 2 and isinstance(first := before[-3].value, Reference) and bool(first.name)
    return lead in OPERATORS and is_named_too


def _is_name_of_mark(before: list[Lexeme], lexeme: Lexeme, following: list[Lexeme]) -> bool:
    """As in "= (1) Premium x (2) Trend Factor"."""
    lead, last = _types(before, 2)
    operator, operand = _types(following, 2)
    is_term = lead in ("EQUALS", *OPERATORS) and last == "REFERENCE"
    return is_term and operator in OPERATORS and operand == "REFERENCE" and _is_heading(lexeme)


def _ends_one_plus(before: list[Lexeme], lexeme: Lexeme) -> bool:
    """In words, "times one plus (3)" is times their sum."""
    lead, _, sign = _types(before, 3)
    is_factor = lead in ("TIMES", "DIVIDE") and sign in ("PLUS", "MINUS") and isinstance(before[-2].value, float)
    return is_factor and lexeme.type in ("REFERENCE", "NAME")


def _is_share_of(before: list[Lexeme], lexeme: Lexeme, text: str) -> bool:
    """The product in "[120% (5)]" and "(c) + 1/2 (d)"."""
    lead, last = _types(before, 2)
    if lexeme.type != "REFERENCE" or last != "NUMBER" or not isinstance(share := before[-1].value, Figure):
        return False
    if share.kind is Kind.PERCENT:
        return lead == "OPEN" and text[lexeme.end : lexeme.end + 1] in (")", "]")
    return re.search(r"(?<![\d.,])\d/\d$", text[: before[-1].end][-4:]) is not None


def _listed_mark(before: list[Lexeme], lexeme: Lexeme, text: str) -> Lexeme | None:
    """The 2 and the 5 of "Lines 1+2+5"."""
    digits = text[lexeme.start : lexeme.end].lstrip("+")
    if lexeme.type != "NUMBER" or not re.fullmatch(r"\d\d?", digits):
        return None
    if _types(before, 1) != ["PLUS"] and not (len(before) > 1 and _PLURAL.match(text, before[-2].start)):
        return None  # the 2 of "Lines 3+4 / 2"
    at = len(before) - 2
    while (
        at >= 0
        and before[at + 1].type in ("PLUS", "TIMES", "DIVIDE")
        and isinstance(first := before[at].value, Reference)
    ):
        if _PLURAL.match(text, before[at].start):
            return Lexeme("REFERENCE", first._replace(path=(digits,)), lexeme.start, lexeme.end)
        at -= 2
    return None


def _remark_length(done: list[Lexeme], following: list[Lexeme]) -> int:
    """How many lexemes only say where a figure is from, as in "x (18.2%, Exhibit 9, Tax Rate)"."""
    lead, *own = _types(done, 3)
    if lead not in OPERATORS or own != ["OPEN", "NUMBER"] or [x.type for x in following[:2]] != ["COMMA", "NAME"]:
        return 0
    length = next((at for at, lexeme in enumerate(following) if lexeme.type == "CLOSE"), 0)
    return 0 if any(lexeme.type in OPERATORS for lexeme in following[:length]) else length


def parts_instruction(lexeme: Lexeme, before: list[Lexeme]) -> bool:
    """The "by" of "Divide line 3 by line 5", or the "from" of "Subtract (2) from (1)"."""
    if len(before) < 2 or before[-2].type != "FUNCTION" or before[-1].type != "REFERENCE":
        return False
    return INSTRUCTIONS.get(str(before[-2].value)) == str(lexeme.value).lower()
