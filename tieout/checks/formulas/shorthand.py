"""What actuaries leave out when they write a formula."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice, product

from tieout.checks.formulas.grammar import Node
from tieout.checks.formulas.lexemes import Reference
from tieout.model import Figure, Kind
from tieout.recompute.expression import Expr, Operation, Printed

_MOST_READINGS, _MOST_OF_A_TERM = 16, 8  # each percentage doubles them; four are more than filings chain
_LARGEST_CHANGE = 0.5  # a larger percentage is a ratio or a share


def with_numbers_as_marks(node: Node, least: int = 2) -> Node:
    """Forms print "2 / (6 - 3F)" for line 2 over line 6 less line 3F. A 1 may be a mark, or unity."""
    first = node.parts[0]
    if node.kind == "number" and isinstance(first, Figure) and re.fullmatch(r"[-+]?\d\d?", first.text):
        mark = Node("reference", (Reference((first.text.lstrip("+-"),)),))
        if abs(first.value) >= least:
            return Node("negate", (mark,)) if first.value < 0 else mark
    parts = (with_numbers_as_marks(part, least) if isinstance(part, Node) else part for part in node.parts)
    return Node(node.kind, tuple(parts))


def with_changes_as_factors(expression: Expr) -> list[Expr]:
    """Each reading like 74.2% x 1.04 for "74.2% x 4.0%", or 1.05 x 1.03 - 1 for "5% x 3%"."""
    readings = list(islice(_factored(expression), 1, _MOST_READINGS))
    return readings + [reading - 1 for reading in readings]


def _factored(node: Expr) -> Iterator[Expr]:
    if isinstance(node, Operation) and node.operator in "*/":
        yield from (
            node.with_terms(terms) for terms in product(*(islice(_factored(t), _MOST_OF_A_TERM) for t in node.terms))
        )
        return
    yield node
    if isinstance(node, Printed) and node.figure.kind is Kind.PERCENT and abs(node.figure.number) < _LARGEST_CHANGE:
        yield 1 + node
