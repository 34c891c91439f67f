"""The kinds of arithmetic by which one column may be worked from others, and which columns to try for each."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations, permutations
from typing import Any

LAGS = (1, -1, 4)  # the row above, the row below, and the same quarter a year before
_NEAR = 3  # columns apart, for the forms that would otherwise have too many ways to fit by chance
_NARROW = 12  # columns, of which any three may be tried


@dataclass(frozen=True, eq=False)
class Form:
    """`apply` takes arrays and expressions alike."""

    apply: Callable[..., Any]
    operands: Callable[[int], Any]  # which columns, of so many, to try
    lag: int = 0  # the second operand is taken so many rows above
    kind: str = ""  # "change", "ratio" or "share", which a heading may confirm
    of_total: bool = False  # the second operand is the first's column total
    is_running: bool = False  # the second operand is the target's own column


def _singles(count: int) -> Any:
    return ((at,) for at in range(count))


def _with_itself(count: int) -> Any:
    return ((at, at) for at in range(count))


def _pairs(count: int) -> Any:
    return combinations(range(count), 2)


def _ordered(count: int) -> Any:
    return permutations(range(count), 2)


def _triples(count: int) -> Any:
    return (trio for trio in combinations(range(count), 3) if count <= _NARROW or trio[2] - trio[0] <= _NEAR + 1)


def _neighbours(count: int) -> Any:
    return (trio for trio in combinations(range(count), 3) if trio[2] - trio[0] <= _NEAR)


def _shortly_before(count: int) -> Any:
    return (pair for pair in combinations(range(count), 2) if pair[1] - pair[0] <= _NEAR)


def _runs(length: int) -> Callable[[int], Any]:
    return lambda count: (tuple(range(at, at + length)) for at in range(count - length + 1))


def _in_points(form: Form) -> Form:
    return Form(lambda *terms: 100 * form.apply(*terms), form.operands, form.lag, form.kind, form.of_total)


_PROPORTIONS = [
    Form(lambda a, b: a / b, _ordered, kind="ratio"),
    Form(lambda a, b: a / b - 1, _ordered, kind="change"),
    Form(lambda a, b: a / b, _with_itself, kind="share", of_total=True),
    *(Form(lambda a, b: a / b - 1, _with_itself, lag, "change") for lag in LAGS),
]
FORMS = [
    Form(lambda a, b: a + b, _pairs),
    Form(lambda a, b: a - b, _ordered),
    Form(lambda a, b: a * b, _pairs),
    *_PROPORTIONS,
    *map(_in_points, _PROPORTIONS),
    Form(lambda a, b: a / b, _with_itself, lag=1, kind="change"),
    Form(lambda a: 1 + a, _singles),
    Form(lambda a: 1 - a, _singles),
    Form(lambda a, b: a * (1 + b), _ordered),
    Form(lambda a, b: (1 + a) ** b, _ordered),
    Form(lambda a, b, c: a * b * c, _triples),
    Form(lambda a, b, c: a + b + c, _triples),
    *(Form(lambda first, *rest: sum(rest, first), _runs(length)) for length in (4, 5, 6)),
    *(Form(lambda first, *rest: math.prod(rest, start=first), _runs(length)) for length in (4, 5, 6)),
    Form(lambda a: 1 / a, _singles),
    Form(lambda a, b: (1 + a) * (1 + b) - 1, _shortly_before, kind="change"),
    Form(lambda a, b: a * (1 - b), _shortly_before),
    Form(lambda a, b: a / (1 - b), _shortly_before),
    Form(lambda a, b, c: a - b - c, _neighbours),
    Form(lambda a, b, c: a + b - c, _neighbours),
    Form(lambda a, b, c: a * b + c, _neighbours),
    Form(lambda a, b, c: a * b / c, _neighbours),
    Form(lambda a, b, c: (a + b) / c, _neighbours, kind="ratio"),
    Form(lambda a, b, c: (b + c) / a, _neighbours, kind="ratio"),
    Form(lambda a, b: a - b, _with_itself, lag=1, kind="change"),
    Form(lambda _, b: b + 1, _with_itself, lag=1),  # a band starts where the one before it ended
    *(
        Form(apply, _shortly_before, lag, is_running=True)
        for apply in (lambda a, b: b + a, lambda a, b: b * a)
        for lag in (1, -1)
    ),
]
