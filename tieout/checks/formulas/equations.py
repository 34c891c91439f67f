"""Equations written out in figures, such as 1.21 = (1,100 / 1,000) ^ 2."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from tieout.checks.formulas.building import Binding, build
from tieout.checks.formulas.grammar import FormulaError, extent, parse
from tieout.checks.formulas.lexer import OPERATORS, Lexeme, lex
from tieout.checks.prose import Sentence, sentences
from tieout.checks.scope import Scope, once
from tieout.model import Figure, Kind, Place
from tieout.recompute.expression import Expr

_IN_ARITHMETIC = ("NUMBER", "OPEN", "CLOSE", *OPERATORS)


@dataclass(eq=False)
class Equation:
    sentence: Sentence
    result: Figure
    terms: list[Figure]
    readings: list[Expr] = field(default_factory=list)
    error: str | None = None
    whole: bool = True  # False if words or damage may hide a part of it

    @property
    def place(self) -> Place:
        return self.result.place


@once
def equations(scope: Scope) -> list[Equation]:
    return [e for s in sentences(scope) if "=" in s.text and len(s.passage.figures) > 2 for e in _equations(s)]


def _equations(sentence: Sentence) -> Iterator[Equation]:
    lexemes = lex(sentence.passage)
    signs = [index for index, lexeme in enumerate(lexemes) if lexeme.value == "="]
    parts = [lexemes[start + 1 : end] for start, end in pairwise([-1, *signs, len(lexemes)])]
    for before, after in pairwise(parts):
        before = before[:-1] if before and before[-1].type == "OPEN" else before  # 4.2% ( = 20% x 21%)
        left, right = before[_start(before) :], after[: extent(after)]
        for single, sum_side in ((left, right), (right, left)):
            figures = [x.value for x in sum_side if isinstance(x.value, Figure)]
            result = single[0].value if len(single) == 1 else None
            if not isinstance(result, Figure) or len(figures) < 2 or not _is_arithmetic(sum_side):
                continue
            if result.kind is Kind.YEAR or any(figure.kind is Kind.YEAR for figure in figures):
                continue
            rest = after[len(right) :]
            equation = Equation(sentence, result, figures)
            equation.whole = not any(x.type in ("NUMBER", *OPERATORS) for x in rest[:2]) or single is right
            equation.whole &= len(left) == len(before) or before[-len(left) - 1].type not in (
                "NUMBER",
                *OPERATORS,
            )
            try:
                equation.readings = [build(tree, Binding()) for tree in parse(sum_side)[0]]
            except FormulaError as error:
                equation.error = str(error)
            yield equation


def _is_arithmetic(lexemes: list[Lexeme]) -> bool:
    exponent = [a.type == "POWER" and b.type == "REFERENCE" for a, b in pairwise(lexemes)]
    others = sum(x.type not in (*_IN_ARITHMETIC, "FUNCTION", "COMMA") for x in lexemes)
    return others == sum(exponent) and any(x.type in (*OPERATORS, "FUNCTION") for x in lexemes)


def _start(lexemes: list[Lexeme]) -> int:
    """Where the arithmetic that ends these lexemes begins."""
    start = len(lexemes)
    while start and lexemes[start - 1].type in _IN_ARITHMETIC:
        if (
            start < len(lexemes)
            and lexemes[start - 1].type in ("NUMBER", "CLOSE")
            and lexemes[start].type in ("NUMBER", "OPEN")
        ):
            break
        start -= 1
    return start
