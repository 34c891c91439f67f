"""Fits and development factors, against NumPy and arithmetic done by hand."""

import numpy as np
import pandas as pd
import pytest

from tieout import recompute

TIMES = pd.Series([2030.0, 2030.25, 2030.5, 2031.0, 2031.25], index=list("abcde"))
SEVERITIES = pd.Series([1040.0, 1075.0, 1061.0, 1130.0, 1122.0], index=list("abcde"))


def test_a_linear_fit_agrees_with_numpy():
    line = np.polyfit(TIMES, SEVERITIES, 1)
    assert recompute.fitted_slope(TIMES, SEVERITIES) == pytest.approx(line[0])
    fitted = recompute.fitted_values(TIMES, SEVERITIES, linear=True)
    assert list(fitted.index) == list("abcde")
    assert list(fitted) == pytest.approx(np.polyval(line, TIMES))
    assert recompute.r_squared(TIMES, SEVERITIES, linear=True) == pytest.approx(TIMES.corr(SEVERITIES) ** 2)


def test_an_exponential_fit_agrees_with_numpy():
    line = np.polyfit(TIMES, np.log(SEVERITIES), 1)
    assert recompute.fitted_trend(TIMES, SEVERITIES) == pytest.approx(np.expm1(line[0]))
    assert recompute.fitted_values(TIMES, SEVERITIES, at=[2033]) == pytest.approx([np.exp(np.polyval(line, 2033))])
    assert recompute.r_squared(TIMES, SEVERITIES) == pytest.approx(TIMES.corr(np.log(SEVERITIES)) ** 2)


def test_a_fit_takes_dates():
    dates = pd.Series(pd.to_datetime(["2030-01-01", "2030-07-01", "2031-01-01"]))
    assert recompute.fitted_slope(dates, [10, 15, 20]) == pytest.approx(10)


@pytest.mark.parametrize(("times", "values"), [([1, 1], [2, 3]), ([1, 2], [2]), ([1, 2], [2, 0])])
def test_a_fit_refuses_what_it_cannot_fit(times, values):
    with pytest.raises(ValueError, match="fit needs"):
        recompute.fitted_trend(times, values)


def test_cumulative_factors_and_back():
    selected = pd.Series([1.5, 1.2, 1.1], index=[12, 24, 36])
    cumulative = recompute.cumulative_factors(selected, tail=1.05)
    assert cumulative.to_dict() == pytest.approx({12: 2.079, 24: 1.386, 36: 1.155})
    assert recompute.incremental_factors(cumulative).to_dict() == pytest.approx({12: 1.5, 24: 1.2, 36: 1.155})


def test_a_two_step_trend_on_a_series():
    factors = recompute.two_step_trend_factor(0.1, pd.Series([2, 1, 0]), 0.05, 2)
    assert list(factors) == pytest.approx([1.334025, 1.21275, 1.1025])
