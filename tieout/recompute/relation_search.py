"""Searches a table for columns that are, on nearly every row, simple arithmetic on others."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from tieout.model import Figure
from tieout.recompute.expression import Constant
from tieout.recompute.relation_forms import FORMS, LAGS, Form

MOST_COLUMNS, FEWEST_ROWS = 40, 3
_WORTH_OFFERING = 4.0  # odds below which no relation is believed unless its heading names it
_SCREEN_ROWS = 16  # every candidate is tried on this many rows, and only the survivors on the rest
_TO_SURVIVE = 0.6  # of those rows: fewer than `_NEARLY_ALL`, as they may have more than their share of misses
_FINALISTS = 3  # of one form, for one column
_NEARLY_ALL = 0.75
_CURVATURE = 1.05  # operands are moved one at a time and one way, and together they reach a little further
_LAST_PLACE = 10  # half units: a reach within them leaves only the last digit open, even of a figure near zero
_SAME_FIGURES = 0.002  # a multiple this near 1 is a copy
_FLOAT_NOISE, _NO_REACH = 1e-9, 1e-12
_MULTIPLE_DIGITS = 8

# What an operand can be on a row: its column there, the column so many rows above, or the column's total.
_SOURCES = (0, *LAGS, "total")


@dataclass(frozen=True, eq=False)
class Relation:
    target: int
    operands: tuple[int, ...]
    form: Form
    evidence: float  # the odds against chance, in powers of ten, after allowing for all that was tried
    rank: tuple[float, ...]


class _Batch(NamedTuple):
    """A form, with every set of columns that it is tried on."""

    form: Form
    operands: Any  # candidates by operands
    lookup: Any  # into `_sources`: by operand, then as printed and with each operand raised in turn, then by candidate

    @property
    def arity(self) -> int:
        return len(self.lookup)


def _batch(form: Form, operands: Any, count: int) -> _Batch:
    arity = operands.shape[1]
    sources = np.zeros(arity, dtype=int)
    sources[1:2] = _SOURCES.index("total" if form.of_total else form.lag)
    raised = np.eye(arity, arity + 1, 1, dtype=int) * len(_SOURCES)
    return _Batch(form, operands, ((sources[:, None] + raised) * count)[:, :, None] + operands.T[:, None, :])


class _Candidates:
    """Every form on every set of columns, numbered, for a table of so many columns."""

    def __init__(self, count: int) -> None:
        picks = {pick: np.array(list(pick(count)), dtype=int) for pick in {form.operands for form in FORMS}}
        batches = [_batch(form, picks[form.operands], count) for form in FORMS if len(picks[form.operands])]
        self.batches = sorted(batches, key=lambda batch: batch.arity)  # `_predict` takes neighbours together
        sizes = [len(batch.operands) for batch in self.batches]
        self.count = sum(sizes)
        self.batch_of = np.repeat(np.arange(len(sizes)), sizes)
        self.starts = np.cumsum([0, *sizes])
        self.may_give = np.concatenate([_may_give(batch, count) for batch in self.batches], axis=1)

    def __getitem__(self, number: int) -> _Batch:
        which = self.batch_of[number]
        form, operands, lookup = self.batches[which]
        at = number - self.starts[which]
        return _Batch(form, operands[at : at + 1], lookup[:, :, at : at + 1])


def _may_give(batch: _Batch, count: int) -> Any:
    """Columns by candidates. Only a running form takes its own column."""
    columns = np.arange(count)[:, None]
    if batch.form.is_running:
        return batch.operands[:, 1] == columns
    return (batch.operands.T[:, None, :] != columns).all(axis=0)


_candidates = lru_cache(maxsize=MOST_COLUMNS)(_Candidates)


def _sources(values: Any, halves: Any) -> Any:
    """Every column as each of `_SOURCES`, as printed and then at the top of its rounding."""
    count, length = values.shape
    both = np.array([values, values + halves])
    stacked = np.full((2, len(_SOURCES), count, length), np.nan)
    for at, lag in enumerate((0, *LAGS)):
        if (overlap := length - abs(lag)) > 0:
            into, start = max(lag, 0), max(-lag, 0)
            stacked[:, at, :, into : into + overlap] = both[:, :, start : start + overlap]
    stacked[:, -1] = np.nansum(both, axis=2, keepdims=True)
    return stacked.reshape(-1, length)


def _predict(batches: list[_Batch], sources: Any) -> tuple[Any, Any]:
    """For each candidate and row, the value, and how far the operands' rounding could move it."""
    values, reaches = [], []
    for _, alike in groupby(batches, key=lambda batch: batch.arity):
        results = np.concatenate([one.form.apply(*sources.take(one.lookup, axis=0)) for one in alike], axis=1)
        values.append(results[0])
        reaches.append(np.add.reduce(np.abs(results[1:] - results[0])))
    return np.concatenate(values), _CURVATURE * np.concatenate(reaches)


def as_arrays(columns: list[list[Figure | None]]) -> tuple[Any, Any]:
    """The `values` and `halves` to search."""
    values = np.array([[cell.number if cell else np.nan for cell in column] for column in columns])
    halves = np.array([[0.5 * 10.0**-cell.precision if cell else np.nan for cell in column] for column in columns])
    return values, halves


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
        count = len(values)
        self.candidates = _candidates(count)
        self.tried = math.log10(len(odds) * (count + self.candidates.count))
        # By chance, a figure could lie anywhere in its column's spread, or merely near another column.
        apart = np.abs(values[:, None] - values)
        apart[range(count), range(count)] = np.nan
        spread = np.fmax.reduce(values, axis=1) - np.fmin.reduce(values, axis=1)
        self.room = np.fmin(spread[:, None], np.fmin.reduce(apart, axis=1))
        at_best = np.nansum(_digits(self.room, halves), axis=1) - self.tried
        self.targets = [at for at in odds if at_best[at] >= odds[at]]

    def relations(self) -> Iterator[Relation]:
        if not self.targets:
            return
        sources, length = _sources(self.values, self.halves), self.values.shape[1]
        is_short = length <= _SCREEN_ROWS
        sample = slice(None) if is_short else np.linspace(0, length - 1, _SCREEN_ROWS).round().astype(int)
        value, reach = _predict(self.candidates.batches, sources[:, sample])
        by_row = np.ascontiguousarray(value.T), np.ascontiguousarray(reach.T)  # NumPy is slow along a short last axis
        for target in self.targets:
            if numbers := self._finalists(target, sample, *by_row):
                finalists = [self.candidates[number] for number in numbers]
                predicted = (value[numbers], reach[numbers]) if is_short else _predict(finalists, sources)
                yield from self._weigh(target, finalists, *predicted)
            if multiples := list(self._multiples(target)):
                yield from self._weigh(target, multiples, *_predict(multiples, sources))

    def _finalists(self, target: int, sample: Any, value: Any, reach: Any) -> list[int]:
        """The candidates that do best on the sample. `value` and `reach` are its rows by the candidates."""
        wanted, slack = self.values[target, sample, None], self.halves[target, sample, None]
        miss = np.abs(wanted - value)
        exact = miss <= slack
        is_close = (miss <= slack + reach) & (reach < np.abs(wanted) + _LAST_PLACE * slack) | exact
        close, known = _count(is_close, axis=0), _count(np.isfinite(miss), axis=0)
        survives = (close >= FEWEST_ROWS) & (close >= _TO_SURVIVE * known) & self.candidates.may_give[target]
        numbers = survives.nonzero()[0]
        if not len(numbers):
            return []
        ranked = numbers[np.argsort(-close[numbers] - _count(exact[:, numbers], axis=0), kind="stable")]
        taken: Counter[int] = Counter()
        finalists = []
        for number, batch in zip(ranked.tolist(), self.candidates.batch_of[ranked].tolist()):
            if taken[batch] < _FINALISTS:
                taken[batch] += 1
                finalists.append(number)
        return finalists

    def _multiples(self, target: int) -> Iterator[_Batch]:
        """The columns that the target is a constant multiple of."""
        values, halves = self.values, self.halves
        ratios = values[target] / values
        reach = np.abs(ratios) * (halves[target] / np.abs(values[target]) + halves / np.abs(values))
        known = np.isfinite(ratios + reach)
        rows = _count(known)
        ordered = np.sort(np.where(known, ratios, np.inf), axis=1)
        middle = ordered[np.arange(len(values)), rows // 2]
        near = np.abs(ratios - middle[:, None]) <= 2 * reach + _NO_REACH
        enough = np.maximum(FEWEST_ROWS + 1, _NEARLY_ALL * rows)  # one row goes to fit the multiple
        for source in (_count(near) >= enough).nonzero()[0].tolist():
            if source == target:
                continue
            low, high = (ratios[source] - reach[source])[near[source]], (ratios[source] + reach[source])[near[source]]
            multiple, width = float(low.max() + high.min()) / 2, float(abs(high.min() - low.max())) / 2
            if abs(multiple - 1) > _SAME_FIGURES and multiple:
                rounded = Constant(
                    float(f"{multiple:.{_MULTIPLE_DIGITS}g}"), width + abs(multiple) * 10.0**-_MULTIPLE_DIGITS
                )
                yield _batch(_times(rounded), np.array([[source]]), len(values))

    def _weigh(self, target: int, finalists: list[_Batch], value: Any, reach: Any) -> Iterator[Relation]:
        """On every row."""
        stated, half = self.values[target], self.halves[target]
        miss, window = np.abs(stated - value) * (1 - _FLOAT_NOISE), half + reach
        known = np.isfinite(miss + window)
        holds, exact = known & (miss <= window), known & (miss <= half)
        rows, holding, exactly = _count(known), _count(holds), _count(exact)
        fitted = finalists[0].form.kind == "multiple"
        from_print = (exactly >= _NEARLY_ALL * rows) & (not fitted)
        digits = _digits(self.room[target], np.where(exact & from_print[:, None], half, window))
        at_most = np.where(holds, digits, 0).sum(axis=1) - self.tried + _FLOAT_NOISE
        hopeful = (holding >= np.maximum(FEWEST_ROWS, _NEARLY_ALL * rows)) & (at_most >= self.odds[target])
        for at in hopeful.nonzero()[0].tolist():
            # A value that repeats is evidence once, and one row goes to fit a multiple.
            distinct = dict(zip(stated[holds[at]].tolist(), digits[at, holds[at]].tolist()))
            earned = sorted(distinct.values())[: -1 if fitted else None]
            evidence = sum(earned) - self.tried - math.log10(math.comb(int(rows[at]), int(holding[at])))
            if evidence >= self.odds[target]:
                operands = tuple(finalists[at].operands[0].tolist())
                rank = (int(holding[at]), int(exactly[at]), -len(operands), float(target >= max(operands)), evidence)
                yield Relation(target, operands, finalists[at].form, evidence, rank)


def _count(rows: Any, axis: int = 1) -> Any:
    return np.add.reduce(rows, axis=axis, dtype=np.int32)


def _digits(room: Any, window: Any) -> Any:
    """For each row, how many powers of ten against landing in so narrow a window by chance."""
    return np.log10(np.maximum(room / (2 * window), 1))


def _times(multiple: Constant) -> Form:
    return Form(
        lambda a: a * (multiple.value if isinstance(a, np.ndarray) else multiple), lambda _: (), kind="multiple"
    )
