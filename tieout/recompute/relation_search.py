"""Searches a table for columns that are, on nearly every row, simple arithmetic on others."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, permutations
from typing import Any

import numpy as np

from tieout.recompute.expression import Constant

MOST_COLUMNS, FEWEST_ROWS = 40, 3
_WORTH_OFFERING = 4.0  # odds below which no relation is believed unless its heading names it
_SCREEN_ROWS = 16  # every candidate is tried on this many rows, and only the survivors on the rest
_FINALISTS = 3  # of one form, for one column
_NEARLY_ALL = 0.75
_LAGS = (1, -1, 4)  # the row above, the row below, and the same quarter a year before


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
    return (trio for trio in combinations(range(count), 3) if count <= 12 or trio[2] - trio[0] <= 4)


def _neighbours(count: int) -> Any:
    return (trio for trio in combinations(range(count), 3) if trio[2] - trio[0] <= 3)


def _shortly_before(count: int) -> Any:
    return (pair for pair in combinations(range(count), 2) if pair[1] - pair[0] <= 3)


def _runs(length: int) -> Callable[[int], Any]:
    return lambda count: (tuple(range(at, at + length)) for at in range(count - length + 1))


def _in_points(form: Form) -> Form:
    return Form(lambda *terms: 100 * form.apply(*terms), form.operands, form.lag, form.kind, form.of_total)


_PROPORTIONS = [
    Form(lambda a, b: a / b, _ordered, kind="ratio"),
    Form(lambda a, b: a / b - 1, _ordered, kind="change"),
    Form(lambda a, b: a / b, _with_itself, kind="share", of_total=True),
    *(Form(lambda a, b: a / b - 1, _with_itself, lag, "change") for lag in _LAGS),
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


def _sources(values: Any, rows: Any) -> dict[object, Any]:
    """What an operand can be on these rows: a column, a column so many rows above, or a column's total."""
    sources: dict[object, Any] = {0: values[:, rows], "total": np.nansum(values, axis=1)[:, None]}
    for lag in _LAGS:
        inside = (rows >= lag) & (rows - lag < values.shape[1])
        sources[lag] = np.where(inside, values[:, (rows - lag) % values.shape[1]], np.nan)
    return sources


def _predict(form: Form, operands: Any, values: dict[object, Any], raised: dict[object, Any]) -> tuple[Any, Any]:
    """For each candidate and row, the value, and how far the operands' rounding could move it."""
    keys = [0, "total" if form.of_total else form.lag, 0, 0, 0, 0][: operands.shape[1]]
    terms = [values[key][operands[:, at]] for at, key in enumerate(keys)]
    value, reach = form.apply(*terms), 0.0
    for at, key in enumerate(keys):
        reach = reach + np.abs(form.apply(*terms[:at], raised[key][operands[:, at]], *terms[at + 1 :]) - value)
    return value, 1.05 * reach


def search(values: Any, halves: Any, targets: list[int], named: set[int]) -> list[Relation]:
    """The relations found for the target columns, the best first.

    `values` is columns by rows, NaN where blank, and `halves` is half a unit of each.
    """
    odds = {at: 0.0 if at in named else _WORTH_OFFERING for at in targets}
    with np.errstate(all="ignore"):
        return sorted(_Search(values, halves, odds).relations(), key=lambda relation: relation.rank, reverse=True)


class _Search:
    def __init__(self, values: Any, halves: Any, odds: dict[int, float]) -> None:
        self.values, self.halves, self.odds = values, halves, odds
        count, length = values.shape
        self.tried = math.log10(len(odds) * (count + sum(len(operands) for _, operands in _candidates(count))))
        # By chance, a figure could lie anywhere in its column's spread, or merely near another column.
        self.room = {
            at: np.fmin(
                np.nanmax(values[at]) - np.nanmin(values[at]),
                np.fmin.reduce(np.abs(values[at] - np.delete(values, at, axis=0))),
            )
            for at in odds
        }
        self.targets = [at for at in odds if np.nansum(self._digits(at, halves[at])) - self.tried >= odds[at]]
        self.sample = np.unique(np.linspace(0, length - 1, min(length, _SCREEN_ROWS)).round().astype(int))

    def _digits(self, target: int, window: Any) -> Any:
        """For each row, how many powers of ten against landing in so narrow a window by chance."""
        return np.log10(np.maximum(self.room[target] / (2 * window), 1))

    def relations(self) -> Iterator[Relation]:
        if not self.targets:
            return
        screen = _sources(self.values, self.sample), _sources(self.values + self.halves, self.sample)
        every = np.arange(self.values.shape[1])
        self.whole = (
            screen
            if len(every) == len(self.sample)
            else (_sources(self.values, every), _sources(self.values + self.halves, every))
        )
        candidates = _candidates(len(self.values))
        value, reach = map(np.concatenate, zip(*(_predict(form, operands, *screen) for form, operands in candidates)))
        starts = np.cumsum([0, *(len(operands) for _, operands in candidates)])
        for target in self.targets:
            wanted, slack = self.values[target, self.sample], self.halves[target, self.sample]
            miss = np.abs(wanted - value)
            exact = miss <= slack
            close = ((miss <= slack + reach) & (reach < np.abs(wanted) + 10 * slack) | exact).sum(axis=1)
            passed = np.nonzero((close >= FEWEST_ROWS) & (close >= 0.6 * np.isfinite(miss).sum(axis=1)))[0]
            finalists: Counter[int] = Counter()
            for index in passed[np.argsort(-close[passed] - exact[passed].sum(axis=1), kind="stable")].tolist():
                which = int(starts.searchsorted(index, "right")) - 1
                form, operands = candidates[which][0], candidates[which][1][index - starts[which]]
                if finalists[which] < _FINALISTS and (
                    operands[1] == target if form.is_running else target not in operands
                ):
                    finalists[which] += 1
                    yield from self._weigh(target, form, operands[None])
            yield from self._multiples(target)

    def _multiples(self, target: int) -> Iterator[Relation]:
        values, halves = self.values, self.halves
        ratios = values[target] / values
        reach = np.abs(ratios) * (halves[target] / np.abs(values[target]) + halves / np.abs(values))
        known = np.isfinite(ratios + reach)
        ordered = np.sort(np.where(known, ratios, np.inf), axis=1)
        middle = ordered[np.arange(len(values)), known.sum(axis=1) // 2]
        near = np.abs(ratios - middle[:, None]) <= 2 * reach + 1e-12
        for source in np.nonzero(near.sum(axis=1) >= np.maximum(4, _NEARLY_ALL * known.sum(axis=1)))[0]:
            low, high = ((ratios[source] + sign * reach[source])[near[source]] for sign in (-1, 1))
            multiple, width = float(low.max() + high.min()) / 2, float(abs(high.min() - low.max())) / 2
            if source != target and abs(multiple - 1) > 0.002 and multiple:
                form = _times(Constant(float(f"{multiple:.8g}"), width + abs(multiple) * 1e-8))
                yield from self._weigh(target, form, np.array([[source]]))

    def _weigh(self, target: int, form: Form, operands: Any) -> Iterator[Relation]:
        stated, half = self.values[target], self.halves[target]
        value, reach = _predict(form, operands, *self.whole)
        miss, window = np.abs(stated - value[0]) * (1 - 1e-9), half + reach[0]
        known = np.isfinite(miss + window)
        holds, exact = known & (miss <= window), known & (miss <= half)
        rows, holding, exactly = int(known.sum()), int(holds.sum()), int(exact.sum())
        if holding < max(FEWEST_ROWS, _NEARLY_ALL * rows):
            return
        fitted = form.kind == "multiple"
        from_print = exactly >= _NEARLY_ALL * rows and not fitted
        digits = self._digits(target, np.where(exact & from_print, half, window))
        # A value that repeats is evidence once, and one row goes to fit a multiple.
        earned = sorted(dict(zip(stated[holds], digits[holds])).values())[: -1 if fitted else None]
        evidence = float(sum(earned)) - self.tried - math.log10(math.comb(rows, holding))
        if evidence >= self.odds[target]:
            rank = (holding, exactly, -operands.shape[1], float(target >= operands.max()), evidence)
            yield Relation(target, tuple(map(int, operands[0])), form, evidence, rank)


def _times(multiple: Constant) -> Form:
    return Form(lambda a: a * (multiple.value if isinstance(a, np.ndarray) else multiple), _singles, kind="multiple")
