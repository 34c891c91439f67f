import datetime
import math
import statistics
from decimal import Decimal

import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from tieout import recompute
from tieout.model import Figure, Place
from tieout.recompute.expression import expr, function


def test_years_are_in_twelfths():
    assert recompute.years_between(datetime.date(1984, 1, 1), datetime.date(2026, 12, 1)) == pytest.approx(42 + 11 / 12)
    assert recompute.years_between(datetime.date(2030, 6, 30), datetime.date(2030, 12, 31)) == pytest.approx(0.5)


def test_series_give_series():
    starts = pd.Series(pd.to_datetime(["2029-01-01", "2030-07-01"]))
    midpoints = recompute.policy_year_midpoint(starts)
    assert list(midpoints.dt.strftime("%Y-%m")) == ["2030-01", "2031-07"]
    years = recompute.years_between(datetime.date(2031, 1, 1), midpoints)
    assert list(years) == pytest.approx([-1, 0.5])
    factors = recompute.split_trend_factor(0.25, 0.21, years)
    assert list(recompute.loss_limit(1000, factors)) == pytest.approx([800, 1100])
    loaded = recompute.with_risk_load(recompute.excess_loss_factor(pd.Series([0.5, 0.01]), 0.6), 0.005, cap=0.5)
    assert list(loaded) == pytest.approx([0.305, 0.009])
    assert list(recompute.interpolate(pd.Series([100, 175]), [100, 200], [0.4, 0.2])) == pytest.approx([0.4, 0.25])
    assert recompute.weighted_average(pd.Series([0.1, 0.3]), pd.Series([3, 1])) == pytest.approx(0.15)


def test_fit_agrees_with_the_standard_library():
    times, limits = [1, 7.9167, 14.4167, 17.4167], [204_563, 457_840, 841_596, 852_441]
    slope = statistics.linear_regression(times, [math.log(limit) for limit in limits]).slope
    assert recompute.fitted_trend(times, limits) == pytest.approx(math.expm1(slope))


@pytest.mark.parametrize(
    "call",
    [
        lambda: recompute.average([1, 2], latest=3),
        lambda: recompute.weighted_average([1, 2], [1]),
        lambda: recompute.fitted_trend([1, 1], [2, 3]),
        lambda: recompute.interpolate(300, [100, 200], [0.4, 0.2]),
    ],
)
def test_impossible_requests_are_refused(call):
    with pytest.raises(ValueError):
        call()


def _printed(true, decimals):
    text = f"{true:.{decimals}f}"
    return expr(Figure(text, Decimal(text), decimals, decimals, Place("test"))), true


# Each operation on expressions, and the same on plain floats.
_OPERATIONS = [
    *(
        (operate, operate)
        for operate in (lambda a, b: a + b, lambda a, b: a - b, lambda a, b: a * b, lambda a, b: a / b)
    ),
    (lambda a, b: a**b, math.pow),
    (lambda a, b: a**2 - b**-3, lambda a, b: a**2 - b**-3),
    (lambda a, b: a**0.5, lambda a, b: math.sqrt(a)),
    (lambda a, b: function("min", [a, b]), min),
    (lambda a, b: function("max", [a, b]), max),
    (lambda a, b: function("exp", [function("ln", [a]) - b]), lambda a, b: math.exp(math.log(a) - b)),
    (lambda a, b: recompute.trimmed_average([a, b, 1.0]), lambda a, b: sorted([a, b, 1])[1]),
    (lambda a, b: recompute.standard_deviation([a, b]), lambda a, b: abs(a - b) / math.sqrt(2)),
    (lambda a, b: recompute.weighted_average([a, 2.0], [3.0, b]), lambda a, b: (3 * a + 2 * b) / (3 + b)),
    (lambda a, b: recompute.fitted_trend([0, 2], [a, b]), lambda a, b: math.exp((math.log(b) - math.log(a)) / 2) - 1),
]


def _combined(operation, left, right):
    try:
        true = operation[1](left[1], right[1])
    except (ValueError, ZeroDivisionError, OverflowError):
        assume(False)
    assume(abs(true) < 1e12)
    return operation[0](left[0], right[0]), true


_LEAVES = st.builds(_printed, st.floats(-20, 60).map(lambda value: round(value, 7)), st.integers(0, 4))
_TREES = st.recursive(
    _LEAVES, lambda inner: st.builds(_combined, st.sampled_from(_OPERATIONS), inner, inner), max_leaves=7
)


@given(st.lists(_TREES, min_size=4, max_size=4))
def test_the_range_of_any_expression_contains_its_true_value(trees):
    for expression, true in trees:
        _, low, high = expression.evaluate()
        noise = 1e-9 * (1 + abs(true))
        assert low - noise <= true <= high + noise, expression.sentence()


def test_an_undefined_weight_leaves_the_average_open():
    zero, _ = _printed(0.2, 0)
    assert recompute.weighted_average([zero, 2.0], [3.0, zero / zero]).evaluate()[1:] == (-math.inf, math.inf)


def test_an_expression_prints_with_the_brackets_it_needs():
    (a, _), (b, _), (c, _) = (_printed(value, 1) for value in (1.5, -2.0, 3.0))
    expression = ((a + b) / (c * a)) ** (1 / c)
    assert expression.sentence() == "((1.5 + (-2.0)) / (3.0 x 1.5)) ^ (1 / 3.0)"
    assert (a - (b - c)).spreadsheet(lambda figure, value: f"R{figure.text}") == "R1.5-(R-2.0-R3.0)"
