"""The one expression type. It evaluates to a range, and prints as a sentence or a spreadsheet formula."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from tieout.model import Figure, Kind
from tieout.recompute import ranges
from tieout.recompute.ranges import UNDEFINED, Range

Replacements = Mapping[Figure, Range]
Cell = Callable[[Figure, float], str]
AS_PRINTED: Replacements = {}

# Counting days over 360, 365 or 365.25, from the first or the last day of a period, moves a date this far.
DAY_COUNT_REACH = 2 / 365


class Expr:
    __slots__ = ()
    __array_ufunc__ = None  # so that a NumPy scalar on the left defers to the methods below

    def evaluate(self, replaced: Replacements = AS_PRINTED) -> Range:
        raise NotImplementedError

    def write(self, cell: Cell | None) -> str:
        """As a sentence or, given a way to name cells, as a spreadsheet formula."""
        raise NotImplementedError

    @property
    def terms(self) -> tuple[Expr, ...]:
        return ()

    def with_terms(self, terms: Sequence[Expr]) -> Expr:
        return self

    def walk(self) -> Iterator[Expr]:
        waiting: list[Expr] = [self]
        while waiting:
            yield (node := waiting.pop())
            waiting += node.terms[::-1]

    def figures(self) -> list[Figure]:
        found: dict[Figure, None] = {}
        self._gather(found)
        return list(found)

    def _gather(self, found: dict[Figure, None]) -> None:
        for term in self.terms:
            term._gather(found)

    def sentence(self) -> str:
        return self.write(None)

    def spreadsheet(self, cell: Cell) -> str:
        return self.write(cell)

    def __add__(self, other: Term) -> Expr:
        return Operation("+", self, expr(other))

    def __radd__(self, other: Term) -> Expr:
        return Operation("+", expr(other), self)

    def __sub__(self, other: Term) -> Expr:
        return Operation("-", self, expr(other))

    def __rsub__(self, other: Term) -> Expr:
        return Operation("-", expr(other), self)

    def __mul__(self, other: Term) -> Expr:
        return Operation("*", self, expr(other))

    def __rmul__(self, other: Term) -> Expr:
        return Operation("*", expr(other), self)

    def __truediv__(self, other: Term) -> Expr:
        return Operation("/", self, expr(other))

    def __rtruediv__(self, other: Term) -> Expr:
        return Operation("/", expr(other), self)

    def __pow__(self, other: Term) -> Expr:
        return Operation("^", self, expr(other))

    def __rpow__(self, other: Term) -> Expr:
        return Operation("^", expr(other), self)


Term = Expr | Figure | float


def expr(term: Term) -> Expr:
    if isinstance(term, Figure):
        return term.term or _printed(term)
    return term if isinstance(term, Expr) else Constant(float(term))


def printed_range(figure: Figure) -> Range:
    """Every value that rounds to the figure."""
    return (figure.term or _printed(figure)).range


def _printed(figure: Figure) -> Printed:
    if not figure.is_quantity:
        reach = DAY_COUNT_REACH if figure.date else 0.0
    else:
        reach = (figure.unit if figure.precision == figure.decimals else 10.0**-figure.precision) / 2
    figure.term = printed = Printed(figure, Range.around(figure.number, reach))
    return printed


def unpadded(figure: Figure) -> Expr:
    """A figure whose trailing zeros are meant, as those of a selected rate of 0.0500 are."""
    return Printed(figure, Range.around(figure.number, figure.unit / 2))


def exactly(figure: Figure) -> Expr:
    """A figure that is not rounded: a count, an exponent, a date, a chosen limit."""
    return Printed(figure, Range.around(figure.number))


@dataclass(slots=True, eq=False)
class Constant(Expr):
    value: float
    reach: float = 0.0

    def evaluate(self, replaced: Replacements = AS_PRINTED) -> Range:
        return Range.around(self.value, self.reach)

    def _gather(self, found: dict[Figure, None]) -> None:
        pass

    def write(self, cell: Cell | None) -> str:
        if not math.isfinite(self.value):
            return "NA()" if cell else "a number"
        text = f"{self.value:.15g}" if cell else f"{self.value:,.10g}"
        return f"({text})" if self.value < 0 else text


@dataclass(slots=True, eq=False)
class Printed(Expr):
    figure: Figure
    range: Range

    def evaluate(self, replaced: Replacements = AS_PRINTED) -> Range:
        if replaced and (other := replaced.get(self.figure)):
            return other if self.range.width or self.figure.decimals > 0 else Range.around(other.value)
        return self.range

    def _gather(self, found: dict[Figure, None]) -> None:
        found[self.figure] = None

    def write(self, cell: Cell | None) -> str:
        if cell:
            return cell(self.figure, self.range.value)
        if self.figure.kind is Kind.DATE:
            return self.figure.text
        text = self.figure.show(self.figure.number)
        return f"({text})" if self.range.value < 0 else text


class _Operator(NamedTuple):
    apply: Callable[[Range, Range], Range]
    binding: int
    symbol: str


OPERATORS = {
    "+": _Operator(ranges.add, 1, "+"),
    "-": _Operator(ranges.subtract, 1, "-"),
    "*": _Operator(ranges.multiply, 2, "x"),
    "/": _Operator(ranges.divide, 2, "/"),
    "^": _Operator(ranges.power, 3, "^"),
}
_TIGHTEST = 4  # a figure or a call, which needs no brackets


@dataclass(slots=True, eq=False)
class Operation(Expr):
    operator: str
    left: Expr
    right: Expr

    def evaluate(self, replaced: Replacements = AS_PRINTED) -> Range:
        return OPERATORS[self.operator].apply(self.left.evaluate(replaced), self.right.evaluate(replaced))

    @property
    def terms(self) -> tuple[Expr, ...]:
        return self.left, self.right

    def _gather(self, found: dict[Figure, None]) -> None:
        self.left._gather(found)
        self.right._gather(found)

    def with_terms(self, terms: Sequence[Expr]) -> Expr:
        return Operation(self.operator, *terms)

    def write(self, cell: Cell | None) -> str:
        _, binding, symbol = OPERATORS[self.operator]
        left = _bracketed(self.left, binding + (self.operator == "^"), cell)
        right = _bracketed(self.right, binding + 1, cell)
        return f"{left}{self.operator}{right}" if cell else f"{left} {symbol} {right}"


def _bracketed(term: Expr, binding: int, cell: Cell | None) -> str:
    own = _TIGHTEST
    if isinstance(term, Operation):
        own = OPERATORS[term.operator].binding
    elif isinstance(term, Function) and term.name == "sum" and not cell:
        own = OPERATORS["+"].binding
    return f"({term.write(cell)})" if own < binding else term.write(cell)


def _logarithm(values: Sequence[float]) -> float:
    return math.log(values[0]) if values[0] > 0 else -math.inf


_LARGEST_POWER = 700  # of e, beyond which a float overflows
_MOST_ARGUMENTS = 255  # of a function in Excel
# Each rises with every argument, so its range is its value at the arguments' lows and at their highs.
_FUNCTIONS: dict[str, tuple[Callable[[Sequence[float]], float], str]] = {
    "sum": (sum, "SUM({0})"),
    "average": (lambda values: sum(values) / len(values), "AVERAGE({0})"),
    "geometric average": (
        lambda values: math.prod(max(value, 0.0) ** (1 / len(values)) for value in values),
        "GEOMEAN({0})",
    ),
    "min": (min, "MIN({0})"),
    "max": (max, "MAX({0})"),
    "ln": (_logarithm, "LN({0})"),
    "exp": (lambda values: math.exp(values[0]) if values[0] < _LARGEST_POWER else math.inf, "EXP({0})"),
}


@dataclass(slots=True, eq=False)
class Function(Expr):
    name: str
    arguments: tuple[Expr, ...]

    def evaluate(self, replaced: Replacements = AS_PRINTED) -> Range:
        values, lows, highs = zip(*[argument.evaluate(replaced) for argument in self.arguments])
        if math.isnan(sum(values)):
            return UNDEFINED
        apply = _FUNCTIONS[self.name][0]
        return Range(apply(values), apply(lows), apply(highs))

    @property
    def terms(self) -> tuple[Expr, ...]:
        return self.arguments

    def with_terms(self, terms: Sequence[Expr]) -> Expr:
        return replace(self, arguments=tuple(terms))

    def write(self, cell: Cell | None) -> str:
        written = [argument.write(cell) for argument in self.arguments]
        if cell:
            return _in_spreadsheet(self.name, written)
        return (
            " + ".join(written).replace("+ 0 - ", "- ") if self.name == "sum" else f"{self.name}({'; '.join(written)})"
        )


def _in_spreadsheet(name: str, arguments: list[str]) -> str:
    """A call with too many arguments for a spreadsheet is made of calls on parts of them."""
    count = len(arguments)
    if count <= _MOST_ARGUMENTS:
        return _FUNCTIONS[name][1].format(",".join(arguments))
    parts = [arguments[start : start + _MOST_ARGUMENTS] for start in range(0, count, _MOST_ARGUMENTS)]
    total, high, low = (
        _in_spreadsheet(one, [_in_spreadsheet(one, part) for part in parts]) for one in ("sum", "max", "min")
    )
    roots = "*".join(f"GEOMEAN({','.join(part)})^({len(part)}/{count})" for part in parts)
    return {
        "sum": total,
        "max": high,
        "min": low,
        "average": f"({total}/{count})",
        "geometric average": f"({roots})",
    }[name]


def function(name: str, arguments: Iterable[Term]) -> Expr:
    return Function(name, tuple(map(expr, arguments)))


@dataclass(slots=True, eq=False)
class WeightedAverage(Expr):
    values: tuple[Expr, ...]
    weights: tuple[Expr, ...]

    def evaluate(self, replaced: Replacements = AS_PRINTED) -> Range:
        values = [value.evaluate(replaced) for value in self.values]
        return ranges.weighted_mean(values, [weight.evaluate(replaced) for weight in self.weights])

    @property
    def terms(self) -> tuple[Expr, ...]:
        return self.values + self.weights

    def with_terms(self, terms: Sequence[Expr]) -> Expr:
        return WeightedAverage(tuple(terms[: len(self.values)]), tuple(terms[len(self.values) :]))

    def write(self, cell: Cell | None) -> str:
        products = function("sum", (value * weight for value, weight in zip(self.values, self.weights)))
        return f"({(products / function('sum', self.weights)).write(cell)})"


@dataclass(slots=True, eq=False)
class Named(Expr):
    """An expression whose arithmetic is too long to read, with the words that stand for it."""

    words: str
    inner: Expr

    def evaluate(self, replaced: Replacements = AS_PRINTED) -> Range:
        return self.inner.evaluate(replaced)

    @property
    def terms(self) -> tuple[Expr, ...]:
        return (self.inner,)

    def with_terms(self, terms: Sequence[Expr]) -> Expr:
        return Named(self.words, terms[0])

    def write(self, cell: Cell | None) -> str:
        return f"({self.inner.write(cell)})" if cell else self.words
