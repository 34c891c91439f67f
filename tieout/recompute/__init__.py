"""The mathematics of a filing, on numbers and pandas Series. Never sees a file."""

from tieout.recompute.arithmetic import average, percentage_change, total, weighted_average
from tieout.recompute.development import cumulative_factors, incremental_factors
from tieout.recompute.excess import excess_loss_factor, interpolate, with_risk_load
from tieout.recompute.fits import fitted_slope, fitted_trend, fitted_values, r_squared
from tieout.recompute.statistics import geometric_average, median, standard_deviation, trimmed_average
from tieout.recompute.trend import (
    annualised_change,
    compound_trend_factor,
    loss_limit,
    policy_year_midpoint,
    ratio_to_base,
    split_trend_factor,
    trend_factor,
    two_step_trend_factor,
    years_between,
)

__all__ = [
    "annualised_change",
    "average",
    "compound_trend_factor",
    "cumulative_factors",
    "excess_loss_factor",
    "fitted_slope",
    "fitted_trend",
    "fitted_values",
    "geometric_average",
    "incremental_factors",
    "interpolate",
    "loss_limit",
    "median",
    "percentage_change",
    "policy_year_midpoint",
    "r_squared",
    "ratio_to_base",
    "split_trend_factor",
    "standard_deviation",
    "total",
    "trend_factor",
    "trimmed_average",
    "two_step_trend_factor",
    "weighted_average",
    "with_risk_load",
    "years_between",
]
