"""A parsed formula into an expression, given a way to find what its references mean."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import mul

from tieout.checks.formulas.grammar import LARGEST_EXPONENT, FormulaError, Node
from tieout.checks.formulas.lexemes import INSTRUCTIONS, Reference
from tieout.model import Figure, Kind
from tieout.recompute import weighted_average
from tieout.recompute.expression import Constant, Expr, Function, Operation, exactly, expr, function

MOST_TERMS = 200  # of a sum over rows, which each row would otherwise repeat at any length
_OPERATORS = {"subtract": "-", "multiply": "*", "divide": "/"}
_SAME_AS = {
    "minimum": "min", "lesser": "min", "maximum": "max", "greater": "max", "total": "sum", "square root": "sqrt",
    "avg": "average", "avg.": "average", "straight average": "average", "simple average": "average",
    "weighted average": "average", "add": "sum", "multiply": "product", "divide": "ratio",
}  # fmt: skip


class BlankError(FormulaError):
    """This row or column does not print an input, so the formula does not apply to it."""


class Binding:
    """By itself, binds nothing: for an equation that is all figures."""

    def reference(self, reference: Reference) -> Expr:
        if len(reference.path) == 1 and reference.path[0].isdigit() and not reference.exhibit:
            return Constant(float(reference.path[0]))
        raise FormulaError(f"nothing on the page is marked ({'.'.join(reference.path)})")

    def name(self, words: str) -> Expr:
        raise FormulaError(f'no heading or label matches "{words}"')

    def printed_average(self, reference: Reference) -> Expr | None:
        """A column's average as the table itself prints it."""
        return None

    def across(self, reference: Reference) -> Sequence[Binding]:
        """The columns that one mark spans, if it is over several."""
        return []

    def rows(self, so_far: bool = False) -> Sequence[Binding]:
        """The rows that a sum or a weighted average runs over."""
        raise FormulaError("it runs over rows that were not found")


def build(node: Node, binding: Binding, exact: bool = False) -> Expr:
    kind, parts = node
    if kind == "number":
        return _constant(parts[0], exact)
    if kind == "reference":
        return binding.reference(parts[0])
    if kind == "name":
        return binding.name(parts[0])
    if kind == "call":
        if parts[0] in INSTRUCTIONS and len(parts) == 2 and parts[1].kind != "span":
            raise FormulaError("its second term was not understood")
        return _call(_SAME_AS.get(parts[0], parts[0]), parts[1:], binding)
    if kind == "span":
        return _call("sum", [node], binding)
    if kind == "weighted":
        values = parts[0].parts[1] if parts[0].kind == "call" else parts[0]  # "average of (3) weighted by (1)"
        spanned = binding.across(parts[1].parts[0]) if parts[1].kind == "reference" else []
        rows = spanned or binding.rows()
        result: Expr = weighted_average(*([build(part, row) for row in rows] for part in (values, parts[1])))
        return result
    if kind == "power":
        exponent = build(parts[1], binding, exact=True)
        if abs(exponent.evaluate().value) > LARGEST_EXPONENT:
            raise FormulaError(f"its exponent is past the limit of {LARGEST_EXPONENT}")
        is_natural = parts[0] == Node("name", ("e",))
        return function("exp", [exponent]) if is_natural else build(parts[0], binding) ** exponent
    terms = [build(part, binding, exact) for part in parts]
    if kind == "group":
        return terms[0]
    if kind == "negate":
        return 0 - terms[0]
    if kind == "add" and len(terms) == 2:
        return terms[0] + terms[1]
    if kind in _OPERATORS:
        return _average(*terms) if kind == "divide" else Operation(_OPERATORS[kind], *terms)
    return function("sum" if kind == "add" else kind, terms)


def _average(top: Expr, bottom: Expr) -> Expr:
    """A sum over its own count is an average, which has its own usual slips."""
    count = bottom.evaluate()
    if isinstance(top, Function) and top.name == "sum" and count.low == count.high == len(top.terms):
        return function("average", top.terms)
    return top / bottom


def _constant(value: Figure | float, exact: bool) -> Expr:
    """Counts, short exponents and the likes of 1.0 and 0.2 are exact. Other constants may be rounded."""
    if not isinstance(value, Figure):
        return Constant(value)
    tenths = value.decimals == 1 and abs(value.number) < 1
    count = value.decimals == 0 and value.kind is not Kind.PERCENT and "," not in value.text
    return (
        exactly(value)
        if count or tenths or abs(value.number) in (0, 0.5, 1, 2) or (exact and value.decimals < 2)
        else expr(value)
    )


def _call(name: str, arguments: Sequence[Node], binding: Binding) -> Expr:
    if name == "subtract":
        return _call("difference", arguments[::-1], binding)
    if name in ("ratio", "difference"):
        pair = arguments[0].parts if arguments[0].kind == "span" else arguments
        if len(pair) != 2:
            raise FormulaError(f"a {name} needs two terms")
        return Operation("/" if name == "ratio" else "-", build(pair[0], binding), build(pair[1], binding))
    if name == "sumproduct":
        return function("sum", (reduce(mul, (build(a, row) for a in arguments)) for row in binding.rows()))
    listed = [item for argument in arguments for item in _spread(argument)]
    if name == "round":  # a figure is judged at the places that it prints, so only coarser rounding is more to say
        if len(arguments) != 2 or build(arguments[1], binding).evaluate().value < 0:
            raise FormulaError("it rounds to tens or more")
        return build(arguments[0], binding)
    if name == "abs":
        signed = build(listed[0], binding)
        return function("max", [signed, 0 - signed])
    if name == "complement":
        return 1 - build(listed[0], binding)
    if name in ("sqrt", "ln", "exp"):
        return build(listed[0], binding) ** 0.5 if name == "sqrt" else function(name, [build(listed[0], binding)])
    one_column = name == "average" and len(listed) == 1 and listed[0].kind == "reference"
    if one_column and (printed := binding.printed_average(listed[0].parts[0])):
        return printed
    if len(listed) > 1:
        terms = [build(item, binding) for item in listed]
    elif name == "sum" and listed[0].kind == "add":
        return build(listed[0], binding)
    else:
        terms = [build(listed[0], row) for row in binding.rows(so_far=name.startswith("cumulative"))]
    name = name.removeprefix("cumulative ")
    if not terms or len(terms) > MOST_TERMS:
        raise FormulaError("it runs over no rows, or too many")
    return reduce(mul, terms) if name == "product" else function(name, terms)


def _spread(node: Node) -> list[Node]:
    """(1):(4) as its four references."""
    if node.kind != "span":
        return [node]
    first, last = (part.parts[0] for part in node.parts)
    if isinstance(first, Reference) and isinstance(last, Reference) and first.path[:-1] == last.path[:-1]:
        a, b = first.path[-1], last.path[-1]
        marks: list[str] = []
        if a.isdigit() and b.isdigit():
            marks = [str(number) for number in range(int(a), int(b) + 1)]
        elif a.isalpha() and b.isalpha() and len(a + b) == 2:
            marks = [chr(code) for code in range(ord(a), ord(b) + 1)]
        if marks:
            return [Node("reference", (first._replace(path=(*first.path[:-1], mark)),)) for mark in marks]
    raise FormulaError("its range is not one of numbered columns or lines")
