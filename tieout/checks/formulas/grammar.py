"""The one grammar of printed formulas. Parsing gives a tree; nothing is ever evaluated as code."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import accumulate, islice, product
from typing import Any, NamedTuple

from lark import Lark, Token, Tree
from lark.exceptions import LarkError
from lark.lexer import Lexer

from tieout.checks.formulas.lexemes import OPERANDS, OPERATORS, Lexeme
from tieout.model import Figure

MOST_TOKENS, MOST_DEPTH, LARGEST_EXPONENT = 400, 30, 1000

_GRAMMAR = """
?start: limited
?limited: weighted | limited _CAP sum -> min | limited _FLOOR sum -> max
?weighted: sum | sum _WEIGHTED sum -> weighted
?sum: product | sum _PLUS product -> add | sum _MINUS product -> subtract
?product: signed | product _TIMES signed -> multiply | product _DIVIDE signed -> divide
?signed: power | _MINUS signed -> negate
?power: atom | atom _POWER signed -> power
?atom: NUMBER -> number
     | item
     | _OPEN limited _CLOSE -> group
     | FUNCTION _OPEN limited (_COMMA limited)* _CLOSE -> call
     | FUNCTION item (_COMMA (item | number))* -> call
number: NUMBER
?item: single | single _THROUGH single -> span
?single: REFERENCE -> reference | NAME -> name
%declare NUMBER REFERENCE NAME FUNCTION _CAP _FLOOR _WEIGHTED _PLUS _MINUS _TIMES _DIVIDE _POWER
%declare _OPEN _CLOSE _COMMA _THROUGH
"""
_MOST_READINGS = 8  # of a formula with tokens that can be read in two ways: enough for three of them
_KEPT = ("NUMBER", "REFERENCE", "NAME", "FUNCTION")


class FormulaError(Exception):
    """A formula cannot be parsed or bound. The message is the reason shown to the user."""


class Node(NamedTuple):
    kind: str
    parts: tuple[Any, ...]

    def walk(self) -> Iterator[Node]:
        yield self
        for part in self.parts:
            if isinstance(part, Node):
                yield from part.walk()


class _Given(Lexer):
    def __init__(self, _: object) -> None:
        pass

    def lex(self, types: Any) -> Iterator[Token]:  # type: ignore[override]
        for index, name in enumerate(types):
            yield Token(name if name in _KEPT else f"_{name}", str(index))


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer=_Given)


@lru_cache(maxsize=1 << 10)
def _tree(types: Any) -> Tree[Token]:
    """The tree depends on the types of the tokens alone, and a filing uses few shapes of formula."""
    return _parser().parse(types)


def extent(lexemes: Sequence[Lexeme]) -> int:
    """How many of the lexemes are the formula: it ends where words follow with no operator between."""
    depth, listing = 0, False
    for index, lexeme in enumerate(lexemes):
        last = lexemes[index - 1] if index else None
        after_operand = last is not None and last.type in OPERANDS
        touching = last is not None and last.end == lexeme.start and last.type != "NAME"
        if lexeme.type == "EQUALS" or (lexeme.type == "CLOSE" and not depth and not _goes_on(lexemes, index)):
            return index
        if after_operand and lexeme.type in ("NUMBER", "REFERENCE", "NAME", "FUNCTION", "OPEN"):
            if not touching or lexeme.type in ("NAME", "FUNCTION"):
                return index
        elif lexeme.type in ("COMMA", "THROUGH") and not depth:
            following = lexemes[index + 1].type if index + 1 < len(lexemes) else ""
            named = following == "NAME" and listing and last is not None and last.type == "NAME"
            if not named and (following not in ("REFERENCE", "NUMBER") or (lexeme.type == "COMMA" and not listing)):
                return index
        listing |= lexeme.type == "FUNCTION"
        depth = max(depth + (lexeme.type == "OPEN") - (lexeme.type == "CLOSE"), 0)
    return len(lexemes)


def _goes_on(lexemes: Sequence[Lexeme], index: int) -> bool:
    return index + 1 < len(lexemes) and lexemes[index + 1].type in OPERATORS


def parse(lexemes: Sequence[Lexeme]) -> tuple[list[Node], bool]:
    """Each way to read the formula, the plainest first, and whether it had to be repaired."""
    if len(lexemes) > MOST_TOKENS:
        raise FormulaError(f"it is longer than the limit of {MOST_TOKENS} terms and operators")
    if max(accumulate((x.type in ("OPEN", "POWER")) - (x.type == "CLOSE") for x in lexemes), default=0) > MOST_DEPTH:
        raise FormulaError(f"it is nested deeper than the limit of {MOST_DEPTH}")
    mended = _mended(lexemes)
    choices = [[x, x._replace(type=x.other[0], value=x.other[1])] if x.other else [x] for x in mended]
    trees = []
    for reading in islice(product(*choices), _MOST_READINGS):
        try:
            trees.append(_node(_tree(tuple(lexeme.type for lexeme in reading)), reading))
        except LarkError:
            continue
    if not trees:
        raise FormulaError("it could not be parsed")
    trees += [regrouped for tree in trees if (regrouped := _root_of_ratio(tree)) != tree]
    brackets = [[x.value for x in some if x.type in ("OPEN", "CLOSE")] for some in (lexemes, mended)]
    return trees, brackets[0] != brackets[1] or any(x.value in ('"', "~") for x in mended if x.type == "POWER")


def _mended(lexemes: Sequence[Lexeme]) -> list[Lexeme]:
    """Close the brackets left open, and write out the multiplication of brackets that touch."""
    mended: list[Lexeme] = []
    opened: list[str] = []
    for lexeme in lexemes:
        last = mended[-1] if mended else None
        if last and last.type in OPERANDS and lexeme.type in ("NUMBER", "REFERENCE", "OPEN"):
            if opened[-1:] == ["]"] and isinstance(lexeme.value, Figure) and lexeme.value.text == "1":
                lexeme = lexeme._replace(type="CLOSE", value="]")  # OCR reads ] as 1
            else:
                lost = ("POWER", "") if last.type == "CLOSE" else None  # OCR drops a small raised ^
                mended.append(lexeme._replace(type="TIMES", value="", other=lost))
        if lexeme.type == "OPEN":
            opened.append({"(": ")", "[": "]", "{": "}"}[str(lexeme.value)])
        elif lexeme.type == "CLOSE":
            while lexeme.value in opened and opened[-1] != lexeme.value:
                mended.append(lexeme._replace(value=opened.pop()))
            if opened:
                opened.pop()
            else:
                mended.insert(0, lexeme._replace(type="OPEN", value="("))
        mended.append(lexeme)
    return mended + [Lexeme("CLOSE", bracket, 0, 0) for bracket in reversed(opened)]


def _node(tree: Tree[Token], lexemes: Sequence[Lexeme]) -> Node:
    parts = [lexemes[int(part)].value if isinstance(part, Token) else _node(part, lexemes) for part in tree.children]
    first = parts[0]
    if tree.data == "add" and isinstance(first, Node) and first.kind == "add":
        return Node("add", (*first.parts, *parts[1:]))
    return Node(str(tree.data), tuple(parts))


def _root_of_ratio(node: Node) -> Node:
    """a / b ^ (1/n) is printed for (a / b) ^ (1/n), and OCR gives * for the ^."""
    parts = tuple(_root_of_ratio(part) if isinstance(part, Node) else part for part in node.parts)
    if node.kind == "divide" and parts[1].kind == "power" and _is_reciprocal(parts[1].parts[1]):
        return Node("power", (Node("divide", (parts[0], parts[1].parts[0])), parts[1].parts[1]))
    ratio = parts[0].parts[0] if node.kind == "multiply" and parts[0].kind == "group" else parts[0]
    if node.kind == "multiply" and ratio.kind == "divide" and _is_reciprocal(parts[1]):
        return Node("power", parts)
    return Node(node.kind, parts)


def _is_reciprocal(node: Node) -> bool:
    inner = node.parts[0] if node.kind == "group" else node
    top = inner.parts[0].parts[0] if inner.kind == "divide" else None
    return isinstance(top, Figure) and top.value == 1
