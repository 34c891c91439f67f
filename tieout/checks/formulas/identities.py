"""The formulas of identities.toml, parsed by the grammar of printed formulas."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files
from typing import NamedTuple

from tieout.checks.anatomy.quantities import ANY, POSITIONS, UNNAMED
from tieout.checks.anatomy.vocabulary import QUANTITIES
from tieout.checks.formulas.building import Binding, build
from tieout.checks.formulas.grammar import FormulaError, parse
from tieout.checks.formulas.lexemes import Lexeme
from tieout.recompute.expression import Constant, Expr, Operation
from tieout.recompute.ranges import UNDEFINED, Range

_NAME = r"[a-z]+(?:[ -][a-z]+)*"
_TOKEN = re.compile(
    rf"(?P<FUNCTION>min|max|sqrt)(?=\()|(?P<NAME>(?:{'|'.join(POSITIONS)})\({_NAME}\)|{_NAME}(?: \d)?\??)"
    r"|(?P<NUMBER>[\d.]+)|(?P<PLUS>\+)|(?P<MINUS>-)|(?P<TIMES>\*)|(?P<DIVIDE>/)|(?P<POWER>\^)"
    r"|(?P<OPEN>\()|(?P<CLOSE>\))|(?P<COMMA>,)|\S"
)
_TERM = re.compile(rf"(?:(?P<position>\w+)\()?(?P<quantity>{_NAME})(?: (?P<number>\d))?\)?(?P<optional>\?)?")


class Operand(NamedTuple):
    """A line that a formula needs."""

    quantity: str
    number: int
    optional: bool


@dataclass(slots=True, eq=False)
class Slot(Expr):
    """Where a figure of that line goes."""

    operand: Operand
    position: str

    def evaluate(self, replaced: object = None) -> Range:
        return UNDEFINED


@dataclass(eq=False)
class Identity:
    text: str
    template: Expr
    slots: list[Slot]
    operands: list[Operand]
    is_method: bool  # one way to estimate its quantity, and not what the name means

    @cached_property
    def is_definition(self) -> bool:
        """It is what the name means, and says which quantities it takes."""
        return not self.is_method and all(operand.quantity != ANY for operand in self.operands)

    @cached_property
    def slot_operands(self) -> list[tuple[Slot, int]]:
        """Each slot, with its operand's place among the operands."""
        return [(slot, self.operands.index(slot.operand)) for slot in self.slots]

    @cached_property
    def in_order(self) -> list[tuple[int | None, int]]:
        """The place of each operand such as "factor 2", after that of the one that must be printed before it."""
        places = {operand[:2]: at for at, operand in enumerate(self.operands)}
        numbered = [(at, one) for at, one in enumerate(self.operands) if one.number > 1]
        return [(places.get((one.quantity, one.number - 1)), at) for at, one in numbered]

    def filled(self, terms: Mapping[Slot, Expr]) -> Expr | None:
        """With these terms in its slots, and the other slots left out."""
        return _filled(self.template, terms)


def _filled(node: Expr, terms: Mapping[Slot, Expr]) -> Expr | None:
    if isinstance(node, Slot):
        return terms.get(node)
    if not isinstance(node, Operation):
        kept = [filled for term in node.terms if (filled := _filled(term, terms))]
        return kept[0] if len(kept) == 1 < len(node.terms) else node.with_terms(kept)
    left, right = _filled(node.left, terms), _filled(node.right, terms)
    if right is None or (node.operator == "*" and isinstance(right, Constant) and right.value == 1):
        return left
    if left is None:
        return 1 / right if node.operator == "/" else 0 - right if node.operator == "-" else right
    return Operation(node.operator, left, right)


class _Slots(Binding):
    def __init__(self) -> None:
        self.slots: dict[str, Slot] = {}

    def name(self, words: str) -> Expr:
        term = _TERM.fullmatch(words)
        if not term or term["quantity"] not in (*QUANTITIES, *UNNAMED):
            raise FormulaError(f'"{words}" is not a quantity in vocabulary.toml')
        operand = Operand(term["quantity"], int(term["number"] or 1), bool(term["optional"]))
        return self.slots.setdefault(words, Slot(operand, term["position"] or ""))


def identity(text: str, is_method: bool = False) -> Identity:
    """
    >>> [operand.quantity for operand in identity("1 - expense ratio - profit?").operands]
    ['expense ratio', 'profit']
    """
    lexemes = [
        Lexeme(token.lastgroup or "NAME", float(token[0]) if token["NUMBER"] else token[0], *token.span())
        for token in _TOKEN.finditer(text)
    ]
    binding = _Slots()
    try:
        trees, repaired = parse(lexemes)[:2]
        if repaired:
            raise FormulaError("its brackets do not match")
        template = build(trees[0], binding)
    except FormulaError as error:
        raise ValueError(f"identities.toml: {text}: {error}") from error
    slots = list(binding.slots.values())
    return Identity(text, template, slots, list(dict.fromkeys(slot.operand for slot in slots)), is_method)


@cache
def _listed() -> dict[str, dict[str, list[str]]]:
    listed = tomllib.loads(files("tieout.checks.anatomy").joinpath("identities.toml").read_text(encoding="utf-8"))
    if unknown := sorted({quantity for section in listed.values() for quantity in section} - set(QUANTITIES)):
        raise ValueError(f'identities.toml: "{unknown[0]}" is not a quantity in vocabulary.toml')
    return listed


@cache
def identities_of(quantity: str) -> list[Identity]:
    sections = _listed().items()
    return [identity(text, name == "method") for name, section in sections for text in section.get(quantity, ())]
