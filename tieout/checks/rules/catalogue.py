"""Every rule, in the order they run. A later rule leaves alone what an earlier one has derived."""

import difflib
from collections.abc import Iterable

from tieout.checks.rules import citations, declared, formulas, identities, relations, repeats, residue, serff, totals
from tieout.checks.rules.bureau import (
    across_filings,
    excess_ratios,
    form,
    limits,
    shape,
    stated_figures,
    time,
    trend_factors,
    trend_statements,
)
from tieout.checks.rules.development import (
    derived_triangles,
    on_level,
    trend_fits,
    trend_periods,
    trending,
    triangles,
    ultimates,
)
from tieout.checks.rules.narrative import equations, stated_changes, titles
from tieout.checks.rules.rule import Rule

RULE_GROUPS: dict[str, tuple[Rule, ...]] = {
    "Your own": (declared.declared_check,),
    "Loss limit exhibits": (
        form.exhibit_form,
        time.midpoint,
        time.time,
        trend_factors.trend_factors,
        limits.loss_limits,
        limits.ratios,
        limits.annual_changes,
        limits.heading_constants,
        limits.selection,
    ),
    "Excess ratios and excess loss factors": (
        excess_ratios.weighted_average_ratio,
        excess_ratios.cost_ratio,
        excess_ratios.risk_load,
        excess_ratios.percentage_changes,
        excess_ratios.repeated_factors,
        shape.ratio_range,
        shape.falls_with_limit,
        shape.convex,
        shape.hazard_order,
    ),
    "Narrative and footnotes": (
        equations.equation,
        equations.averages,
        trend_statements.trend_method,
        trend_statements.stated_trend,
        trend_statements.stated_span,
        stated_figures.stated_limits,
        stated_figures.stated_ratios,
        stated_changes.stated_changes,
        titles.title_dates,
    ),
    "Selecting development factors": (
        triangles.development_averages,
        ultimates.cumulative_factors,
    ),
    "Printed formulas and totals": (
        formulas.line_formula,
        serff.rate_impact,
        serff.filing_totals,
        totals.totals_down,
        formulas.column_formula,
        totals.totals_across,
    ),
    "Triangles and ultimates": (
        triangles.age_to_age,
        ultimates.factors_to_ultimate,
        ultimates.latest_diagonal,
        ultimates.percent_developed,
        derived_triangles.derived_triangles,
    ),
    "On-level factors and trend": (
        on_level.parallelogram,
        trend_periods.trend_periods,
        trending.trend_compounding,
        trending.trended_amounts,
        trend_fits.trend_fits,
    ),
    "Figures with no printed formula": (
        identities.identities,
        relations.relations,
        identities.usual_methods,
        residue.spreadsheet_residue,
    ),
    "Between exhibits and years": (
        across_filings.interpolated_ratios,
        across_filings.history,
        across_filings.prior_column,
        citations.cited_figures,
        repeats.repeated_columns,
    ),
}
RULES: dict[str, Rule] = {rule.name: rule for group in RULE_GROUPS.values() for rule in group}


def check_names(names: Iterable[str]) -> None:
    for name in sorted(set(names) - set(RULES)):
        like = difflib.get_close_matches(name, RULES, 1)
        hint = f"did you mean {like[0]!r}?" if like else "`tieout rules` lists them"
        raise ValueError(f"there is no rule {name!r}; {hint}")
