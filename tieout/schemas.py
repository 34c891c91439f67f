"""pandera schemas for a bureau's own DataFrames, to check an exhibit before it is printed.

Each tests the exhibit's form and its arithmetic. A column is taken to be rounded to the most decimals that
any of its values has, and is judged within that rounding.
"""

from __future__ import annotations

from collections.abc import Callable
from copy import deepcopy
from decimal import Decimal

import pandas as pd
import pandera.pandas as pa

from tieout import recompute
from tieout.checks.anatomy.exhibits import frames
from tieout.checks.judge.judged import overlaps
from tieout.checks.judge.ledger_schema import LEDGER
from tieout.recompute.expression import Constant, Expr, expr
from tieout.recompute.ranges import with_noise

__all__ = [
    "AVERAGE_EXCESS_RATIO",
    "COMPARISON",
    "EXCESS_LOSS_FACTORS",
    "LEDGER",
    "LIMIT_HISTORY",
    "POLICY_YEAR_LIMITS",
]

Columns = dict[str, list[Expr]]


def _rounded(values: pd.Series) -> list[Expr]:
    places = max((-int(Decimal(f"{value:.12g}").as_tuple().exponent) for value in values.dropna()), default=0)
    return [Constant(float(value), 0.5 * 10.0 ** -max(places, 0)) for value in values]


def _follows(name: str, stated: str, needs: list[str], computed: Callable[[Columns, int], Expr | None]) -> pa.Check:
    """A check that each row's `stated` is what `computed` gives; None excuses a row."""

    def check(frame: pd.DataFrame) -> pd.Series:
        if not {stated, *needs} <= set(frame):
            return pd.Series(True, index=frame.index)
        columns = {column: _rounded(frame[column]) for column in (stated, *needs) if column != "date"}
        if "date" in needs:
            columns["years"] = [expr(years) for years in recompute.years_between(frame["date"].iloc[0], frame["date"])]
        results = [computed(columns, row) for row in range(len(frame))]
        holds = [
            r is None or overlaps(s.evaluate(), with_noise(r.evaluate())) for s, r in zip(columns[stated], results)
        ]
        return pd.Series(holds, index=frame.index)

    return pa.Check(check, name=name, ignore_na=False)


def _with(schema: pa.DataFrameSchema, *checks: pa.Check) -> pa.DataFrameSchema:
    checked = deepcopy(schema)
    checked.checks = [*schema.checks, *checks]
    return checked


def _of_base(columns: Columns, index: str, row: int) -> Expr | None:
    """A row's limit over the limit of the row whose index is 1."""
    base = next((at for at, value in enumerate(columns[index]) if value.evaluate().value == 1), None)
    return None if base is None else columns["limit"][row] / columns["limit"][base]


def _step(columns: Columns, row: int) -> Expr | None:
    factors = [factor.evaluate().value for factor in columns["factor"]]
    base = factors.index(1.0) if 1.0 in factors else 0
    other = row + (1 if row < base else -1)
    if row == base:
        return None
    grown: Expr = recompute.trend_factor(columns["trend"][row], columns["years"][row] - columns["years"][other])
    return columns["factor"][other] * grown


def _last_row(column: str, combine: Callable[[Columns], Expr]) -> Callable[[Columns, int], Expr | None]:
    return lambda columns, row: combine(columns) if row == len(columns[column]) - 1 else None


def _falls(frame: pd.DataFrame) -> pd.Series:
    ordered = frame.reset_index(drop=True).sort_values("limit")
    return ordered.groupby("group")["excess_ratio"].diff().fillna(0).le(0).sort_index().set_axis(frame.index)


_TIME = _follows(
    "time follows the dates", "time", ["date"], lambda c, row: c["time"][0].evaluate().value + c["years"][row]
)
_IN_RANGE = pa.Check(lambda frame: frame["excess_ratio"].between(0, 1), name="excess ratio is between 0 and 1")

LIMIT_HISTORY = _with(
    frames.LIMIT_HISTORY,
    _TIME,
    _follows("ratio is limit over base", "ratio", ["limit"], lambda c, row: _of_base(c, "ratio", row)),
)
POLICY_YEAR_LIMITS = _with(
    frames.POLICY_YEAR_LIMITS,
    _TIME,
    _follows("factor compounds the trend", "factor", ["trend", "date"], _step),
    _follows("limit is base times factor", "factor", ["limit"], lambda c, row: _of_base(c, "factor", row)),
)
AVERAGE_EXCESS_RATIO = _with(
    frames.AVERAGE_EXCESS_RATIO,
    _IN_RANGE,
    _follows(
        "last row's premium is the total",
        "premium",
        [],
        _last_row("premium", lambda c: recompute.total(c["premium"][:-1])),
    ),
    _follows(
        "last row's ratio is weighted by premium",
        "excess_ratio",
        ["premium"],
        _last_row("premium", lambda c: recompute.weighted_average(c["excess_ratio"][:-1], c["premium"][:-1])),
    ),
)
EXCESS_LOSS_FACTORS = _with(
    frames.EXCESS_LOSS_FACTORS,
    _IN_RANGE,
    pa.Check(_falls, name="excess ratio falls as the limit rises"),
    _follows(
        "factor is excess ratio times cost ratio",
        "factor",
        ["excess_ratio", "cost_ratio"],
        lambda c, row: recompute.excess_loss_factor(c["excess_ratio"][row], c["cost_ratio"][row].evaluate().value),
    ),
)
COMPARISON = _with(
    frames.COMPARISON,
    _follows(
        "change is proposed over prior, less one",
        "change",
        ["proposed", "prior"],
        lambda c, row: recompute.percentage_change(c["proposed"][row], c["prior"][row]),
    ),
)
