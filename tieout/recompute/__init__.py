"""The mathematics of a filing, on numbers and pandas Series. Never sees a file."""

from tieout.recompute.arithmetic import average, percentage_change, total, weighted_average
from tieout.recompute.credibility import (
    buhlmann_credibility,
    credibility_weighted,
    full_credibility_standard,
    shares,
    square_root_credibility,
    trended_present_rates,
)
from tieout.recompute.development import cumulative_factors, incremental_factors
from tieout.recompute.excess import excess_loss_factor, interpolate, with_risk_load
from tieout.recompute.fits import fitted_slope, fitted_trend, fitted_values, r_squared
from tieout.recompute.indication import (
    combined_change,
    indicated_change,
    indicated_rate,
    loss_cost_multiplier,
    permissible_loss_ratio,
    pure_premium,
    underwriting_gain,
)
from tieout.recompute.rate_level import on_level_factor, parallelogram_factor, portion_at_new_rates, rate_level_indexes
from tieout.recompute.relativities import (
    increased_limit_factor,
    limited_average_severity,
    loss_elimination_ratio,
    off_balance,
    relativity,
)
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
from tieout.recompute.ultimates import bornhuetter_ferguson, developed_losses, percent_reported

__all__ = [
    "annualised_change",
    "average",
    "bornhuetter_ferguson",
    "buhlmann_credibility",
    "combined_change",
    "compound_trend_factor",
    "credibility_weighted",
    "cumulative_factors",
    "developed_losses",
    "excess_loss_factor",
    "fitted_slope",
    "fitted_trend",
    "fitted_values",
    "full_credibility_standard",
    "geometric_average",
    "increased_limit_factor",
    "incremental_factors",
    "indicated_change",
    "indicated_rate",
    "interpolate",
    "limited_average_severity",
    "loss_cost_multiplier",
    "loss_elimination_ratio",
    "loss_limit",
    "median",
    "off_balance",
    "on_level_factor",
    "parallelogram_factor",
    "percent_reported",
    "percentage_change",
    "permissible_loss_ratio",
    "policy_year_midpoint",
    "portion_at_new_rates",
    "pure_premium",
    "r_squared",
    "rate_level_indexes",
    "ratio_to_base",
    "relativity",
    "shares",
    "split_trend_factor",
    "square_root_credibility",
    "standard_deviation",
    "total",
    "trend_factor",
    "trended_present_rates",
    "trimmed_average",
    "two_step_trend_factor",
    "underwriting_gain",
    "weighted_average",
    "with_risk_load",
    "years_between",
]
