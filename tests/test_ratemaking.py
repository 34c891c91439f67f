"""The ratemaking methods, against figures worked by hand or by another route."""

import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from tieout import recompute
from tieout.model import Figure, Place

# A function, its arguments, and the answer worked by hand.
WORKED = [
    (recompute.pure_premium, (0.06, 2500.0), 150),
    (recompute.combined_change, (0.10, -0.02), 0.078),
    (recompute.permissible_loss_ratio, (0.28, 0.05), 0.67),
    (recompute.loss_cost_multiplier, (0.31, 0.05, 0.96), 1.5),
    (recompute.indicated_rate, (280.0, 0.25, 0.05), 400),
    (recompute.indicated_change, (0.77, 0.25, 0.05), 0.10),
    (recompute.underwriting_gain, (500.0, 320.0, 140.0, 55.0), -15),
    (recompute.square_root_credibility, (360.0, 1000.0), 0.6),
    (recompute.square_root_credibility, (3600.0, 1000.0), 1),
    (recompute.buhlmann_credibility, (400.0, 600.0), 0.4),
    (recompute.credibility_weighted, (0.80, 0.60, 0.30), 0.66),
    (recompute.full_credibility_standard, (0.95, 0.05, 2.0), 5 * (1.959964 / 0.05) ** 2),
    (recompute.trended_present_rates, (0.122, 0.02, 2.0, 0.155, 0.05), 0.331),
    (recompute.on_level_factor, (1.32, 1.10), 1.2),
    (recompute.developed_losses, (640.0, 1.5), 960),
    (recompute.percent_reported, (2.5,), 0.4),
    (recompute.bornhuetter_ferguson, (300.0, 900.0, 1.5), 600),
    (recompute.relativity, (90.0, 120.0), 0.75),
]


def figure(number):
    return Figure(f"{number:.4f}", Decimal(f"{number:.4f}"), 4, 4, Place("made up"))


@pytest.mark.parametrize(("method", "arguments", "answer"), WORKED)
def test_numbers_series_and_figures_give_the_worked_answer(method, arguments, answer):
    assert method(*arguments) == pytest.approx(answer)
    series = method(pd.Series([arguments[0]] * 2, index=["a", "b"]), *arguments[1:])
    assert series.to_dict() == pytest.approx({"a": answer, "b": answer})
    assert method(*map(figure, arguments)).evaluate().value == pytest.approx(answer)


def test_the_indicated_premium_pays_for_every_load_and_leaves_the_profit():
    loads = {"catastrophe_load": 0.08, "adjustment_load": 0.12}
    rate = recompute.indicated_rate(410, 0.17, 0.04, fixed_expenses=35, **loads)
    assert rate - 410 * 1.08 * 1.12 - 35 - 0.17 * rate == pytest.approx(0.04 * rate)
    change = recompute.indicated_change(410 / 600, 0.17, 0.04, fixed_expenses=35 / 600, **loads)
    assert 600 * (1 + change) == pytest.approx(rate)


@pytest.mark.parametrize("term_months", [6, 12, 24])
@pytest.mark.parametrize("policy_year", [False, True])
def test_the_parallelogram_agrees_with_rerating_every_policy(term_months, policy_year):
    history = {2031.25: -0.04, 2029.5: 0.10, 2030.75: 0.06}
    written = np.arange(2027, 2033, 0.001) + 0.0005
    rates = np.prod([np.where(written >= when, 1 + change, 1) for when, change in history.items()], axis=0)
    years = pd.Series([2029, 2030, 2031])
    factors = recompute.parallelogram_factor(history.values(), history, years, term_months, policy_year=policy_year)
    for year, factor in zip(years, factors):
        earned = np.clip(np.minimum(written + term_months / 12, year + 1) - np.maximum(written, year), 0, None)
        weights = np.floor(written) == year if policy_year else earned
        assert factor == pytest.approx(rates[-1] / np.average(rates, weights=weights))


def test_the_parallelogram_takes_dates_and_figures():
    factor = recompute.parallelogram_factor([figure(0.08)], [datetime.date(2030, 7, 1)], datetime.date(2031, 1, 1))
    assert factor.evaluate().value == pytest.approx(1.08 / (0.125 + 0.875 * 1.08))


def test_indexes_and_shares_keep_the_index_of_a_series():
    changes = pd.Series({2030: 0.10, 2031: -0.10})
    assert recompute.rate_level_indexes(changes).to_dict() == pytest.approx({2030: 1.1, 2031: 0.99})
    assert recompute.shares(pd.Series({"a": 20, "b": 80})).to_dict() == {"a": 0.2, "b": 0.8}
    assert recompute.shares([figure(20), figure(80)])[1].evaluate().value == 0.8


def test_the_off_balance_keeps_the_premium():
    factor = recompute.off_balance([1.0, 1.2, 0.8], [1.0, 1.5, 0.7], [500, 300, 200])
    assert factor * (500 + 450 + 140) == pytest.approx(500 + 360 + 160)


def test_limits_and_deductibles_from_sizes_of_loss():
    sizes, counts = [100, 400, 2000], [6, 3, 1]
    factors = recompute.increased_limit_factor(sizes, pd.Series([250, 1000]), 250, counts)
    assert list(factors) == pytest.approx([1, 2800 / 1600])
    ratio = recompute.loss_elimination_ratio(map(figure, sizes), 250, counts)
    assert ratio.evaluate().value == pytest.approx(1600 / 3800)


@pytest.mark.parametrize(
    "call",
    [
        lambda: recompute.full_credibility_standard(90, 0.05),
        lambda: recompute.portion_at_new_rates(2030, 2030, term_months=0),
        lambda: recompute.parallelogram_factor([0.1, 0.2], [2030], 2030),
        lambda: recompute.limited_average_severity([], 100),
        recompute.combined_change,
    ],
)
def test_impossible_inputs_are_refused(call):
    with pytest.raises(ValueError, match=r"\w"):
        call()
