"""Searches a table for columns that are, on nearly every row, simple arithmetic on others."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, permutations
from typing import Any

import numpy as np

from tieout.recompute.expression import Constant

MOST_COLUMNS = 40
_SCREEN_ROWS = 16  # every candidate is tried on this many rows, and only the survivors on the rest
_NEARLY_ALL = 0.75


@dataclass(frozen=True, eq=False)
class Form:
    """`apply` takes arrays and expressions alike."""

    apply: Callable[..., Any]
    operands: Callable[[int], Any]  # which columns, of so many, to try
    lag: int = 0  # the second operand is the first's own column, so many rows above
    kind: str = ""  # "change", "ratio" or "share", which a heading may confirm
    of_total: bool = False  # the second operand is the first's column total


def _singles(count: int) -> Any:
    return ((at,) for at in range(count))


def _with_itself(count: int) -> Any:
    return ((at, at) for at in range(count))


def _pairs(count: int) -> Any:
    return combinations(range(count), 2)


def _ordered(count: int) -> Any:
    return permutations(range(count), 2)


def _triples(count: int) -> Any:
    return (trio for trio in combinations(range(count), 3) if count <= 12 or trio[2] - trio[0] <= 4)


def _runs(length: int) -> Callable[[int], Any]:
    return lambda count: (tuple(range(at, at + length)) for at in range(count - length + 1))


def _in_points(form: Form) -> Form:
    return Form(lambda *terms: 100 * form.apply(*terms), form.operands, form.lag, form.kind, form.of_total)


_PROPORTIONS = [
    Form(lambda a, b: a / b, _ordered, kind="ratio"),
    Form(lambda a, b: a / b - 1, _ordered, kind="change"),
    Form(lambda a, b: a / b, _with_itself, kind="share", of_total=True),
    *(Form(lambda a, b: a / b - 1, _with_itself, lag, "change") for lag in (1, -1, 4)),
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
]


@dataclass(frozen=True, eq=False)
class Relation:
    target: int
    operands: tuple[int, ...]
    form: Form
    evidence: float  # the odds against chance, in powers of ten, after allowing for all that was tried
    rank: tuple[float, ...]


@lru_cache(maxsize=MOST_COLUMNS)
def _candidates(count: int) -> list[tuple[Form, Any]]:
    listed = [(form, np.array(list(form.operands(count)), dtype=int)) for form in FORMS]
    return [(form, operands) for form, operands in listed if len(operands)]


def _terms(form: Form, operands: Any, values: Any, rows: Any) -> list[Any]:
    """Each operand's values: an array of candidates by rows."""
    terms = [values[operands[:, at]][:, rows] for at in range(operands.shape[1])]
    if form.of_total:
        terms[1] = np.nansum(values, axis=1)[operands[:, 1], None] + 0 * terms[1]
    elif form.lag:
        source = rows - form.lag
        inside = (source >= 0) & (source < values.shape[1])
        terms[1] = np.where(inside, values[operands[:, 1]][:, source % values.shape[1]], np.nan)
    return terms


def _predict(form: Form, operands: Any, values: Any, halves: Any, rows: Any) -> tuple[Any, Any]:
    """The value, and how far the operands' rounding could move it."""
    terms, reaches = _terms(form, operands, values, rows), _terms(form, operands, halves, rows)
    value = form.apply(*terms)
    moved = (form.apply(*terms[:at], terms[at] + reaches[at], *terms[at + 1 :]) for at in range(len(terms)))
    return value, 1.05 * sum(np.abs(other - value) for other in moved)


def search(values: Any, halves: Any, targets: list[int]) -> list[Relation]:
    """`values` is columns by rows, NaN where blank; `halves` is half a unit of each. The best come first."""
    count, length = values.shape
    every = np.arange(length)
    sample = every if length <= _SCREEN_ROWS else np.linspace(0, length - 1, _SCREEN_ROWS).astype(int)
    tried = len(targets) * (count + sum(len(operands) for _, operands in _candidates(count)))
    wanted, slack = values[targets][:, None, sample], halves[targets][:, None, sample]
    found: list[Relation] = []
    with np.errstate(all="ignore"):
        for form, operands in _candidates(count):
            value, reach = _predict(form, operands, values, halves, sample)
            miss = np.abs(wanted - value)
            close = ((miss <= slack) | (miss <= slack + reach) & (reach < np.abs(wanted) + 10 * slack)).sum(
                axis=2
            )
            for at, index in zip(*np.nonzero((close >= 3) & (close >= 0.6 * np.isfinite(miss).sum(axis=2)))):
                if targets[at] not in operands[index] and len(found) < 50 * count:
                    found += _weigh(targets[at], form, operands[index : index + 1], values, halves, tried)
        found += _multiples(values, halves, targets, tried)
    return sorted(found, key=lambda relation: relation.rank, reverse=True)


def _multiples(values: Any, halves: Any, targets: list[int], tried: int) -> Iterator[Relation]:
    for target in targets:
        ratios = values[target] / values
        reach = np.abs(ratios) * (halves[target] / np.abs(values[target]) + halves / np.abs(values))
        known = np.isfinite(ratios + reach)
        middle = np.sort(np.where(known, ratios, np.inf), axis=1)[
            np.arange(len(values)), known.sum(axis=1) // 2 % values.shape[1]
        ]
        near = np.abs(ratios - middle[:, None]) <= 2 * reach + 1e-12
        for source in np.nonzero(near.sum(axis=1) >= np.maximum(4, _NEARLY_ALL * known.sum(axis=1)))[0]:
            low, high = ((ratios[source] + sign * reach[source])[near[source]] for sign in (-1, 1))
            multiple, width = float(low.max() + high.min()) / 2, float(abs(high.min() - low.max())) / 2
            if source != target and abs(multiple - 1) > 0.002 and multiple:
                constant = Constant(float(f"{multiple:.8g}"), width + abs(multiple) * 1e-8)
                form = Form(
                    lambda a, k=constant: a * (k.value if isinstance(a, np.ndarray) else k),
                    _singles,
                    kind="multiple",
                )
                yield from _weigh(target, form, np.array([[source]]), values, halves, tried)


def _weigh(
    target: int, form: Form, operands: Any, values: Any, halves: Any, tried: int
) -> Iterator[Relation]:
    value, reach = _predict(form, operands, values, halves, np.arange(values.shape[1]))
    stated, miss = values[target], np.abs(values[target] - value[0])
    window = halves[target] + reach[0]
    known = np.isfinite(miss + window)
    holds = known & (miss <= window * (1 + 1e-9))
    if holds.sum() < max(3, _NEARLY_ALL * known.sum()):
        return
    # By chance, a figure could lie anywhere in its column's spread, or merely near another column.
    spread = np.ptp(stated[holds])
    room = np.fmin(spread, np.fmin.reduce(np.abs(stated - np.delete(values, target, axis=0))))
    exact = miss <= halves[target] * (1 + 1e-9)
    from_print = exact.sum() >= _NEARLY_ALL * known.sum() and form.kind != "multiple"
    digits = np.log10(np.maximum(room / (2 * np.where(exact & from_print, halves[target], window)), 1))
    distinct = {value: digit for value, digit in zip(stated[holds], digits[holds])}
    earned = sorted(distinct.values())[
        : -1 if form.kind == "multiple" else None
    ]  # one row went to fit the multiple
    evidence = sum(earned) - math.log10(tried * math.comb(int(known.sum()), int(holds.sum())))
    rank = (int(holds.sum()), int(exact.sum()), -operands.shape[1], float(target > operands.max()), evidence)
    yield Relation(target, tuple(map(int, operands[0])), form, float(evidence), rank)
