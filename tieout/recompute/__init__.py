"""The mathematics of a filing, on numbers and pandas Series. Never sees a file."""

from tieout.recompute.arithmetic import average, percentage_change, total, weighted_average
from tieout.recompute.excess import excess_loss_factor, interpolate, with_risk_load
from tieout.recompute.statistics import geometric_average, median, standard_deviation, trimmed_average
from tieout.recompute.trend import (
    annualised_change,
    compound_trend_factor,
    fitted_trend,
    loss_limit,
    policy_year_midpoint,
    ratio_to_base,
    split_trend_factor,
    trend_factor,
    years_between,
)

__all__ = [
    "annualised_change",
    "average",
    "compound_trend_factor",
    "excess_loss_factor",
    "fitted_trend",
    "geometric_average",
    "interpolate",
    "loss_limit",
    "median",
    "percentage_change",
    "policy_year_midpoint",
    "ratio_to_base",
    "split_trend_factor",
    "standard_deviation",
    "total",
    "trend_factor",
    "trimmed_average",
    "weighted_average",
    "with_risk_load",
    "years_between",
]
