"""The average excess ratio, and excess loss factors made from excess ratios."""

from __future__ import annotations

from collections.abc import Iterator

from tieout.checks.anatomy.exhibits.factor_study import (
    INFERRED_REACH,
    FactorColumn,
    FactorStudy,
    factor_studies,
    named_constants,
)
from tieout.checks.anatomy.exhibits.hazard_table import HazardTable, hazard_tables
from tieout.checks.anatomy.notes import notes_under_say
from tieout.checks.anatomy.scope import Scope
from tieout.checks.rules.allowances import one_out
from tieout.checks.rules.claim import Choice, Claim, Reading, Rival, Stance, copy_of, one_of
from tieout.checks.rules.rule import Offer, rule
from tieout.model import Basis, Figure, Severity
from tieout.recompute import excess_loss_factor, percentage_change, weighted_average, with_risk_load
from tieout.recompute.expression import Constant, Expr, exactly, expr


@rule("weighted-average", on=hazard_tables)
def weighted_average_ratio(exhibit: HazardTable, scope: Scope) -> Iterator[Offer]:
    """The total row's excess ratio is the groups' ratios weighted by premium.

    A simple average here, or last year's total, misstates the share of losses above the limit.

    Example: 0.1000 for ratios of 0.0500 and 0.1500 on premiums of 900 and 100, which give 0.0600.
    """
    if exhibit.average:
        ratios = exhibit.column(exhibit.ratio)
        means = [weighted_average(ratios, weights=exhibit.column(index)) for index in exhibit.premiums]
        claims = [Claim(exhibit.average, mean, subject="the average excess ratio") for mean in means]
        yield Choice(Reading([claim]) for claim in claims)


def _derived(column: FactorColumn) -> Iterator[tuple[Figure, Figure, Figure]]:
    """Each limit, the column's figure at it, and its source's."""
    for limit, figure in column.cells.items():
        if column.source and (source := column.source.at(limit)):
            yield limit, figure, source


def _constant(value: Figure | float, reach: float = 0.0) -> Expr:
    return expr(value) if isinstance(value, Figure) else Constant(value, reach)


@rule("cost-ratio", on=factor_studies)
def cost_ratio(study: FactorStudy, scope: Scope) -> Iterator[Offer]:
    """An excess loss factor is the excess ratio times the cost ratio.

    A cost ratio that is not printed is inferred from the columns, and a break is then a warning.

    Example: 0.312 for an excess ratio of 0.500 and a cost ratio of 0.6420, which give 0.321.
    """
    claims = []
    for column in study.columns:
        ratio = column.cost_ratio
        if ratio is None or column.load:
            continue
        printed = ratio if isinstance(ratio, Figure) else None
        for limit, figure, source in _derived(column):
            factor = excess_loss_factor(source, _constant(ratio, INFERRED_REACH))
            subject = f"the factor for {study.name(column)} at {limit.text}"
            claims.append(Claim(figure, factor, Basis.KNOWN if printed else Basis.INFERRED, subject=subject))
    yield Reading(claims, siblings="factor")
    ratios = [column.cost_ratio for column in study.columns if column.cost_ratio]
    headings = next((column.table.headings for column in study.columns if column.cost_ratio), [])
    for figure in named_constants("constant.cost_ratio", ratios, headings, scope):
        yield _as_used("the cost ratio", figure, [_constant(ratio, INFERRED_REACH) for ratio in ratios])


def _as_used(subject: str, figure: Figure, used: list[Expr]) -> Choice:
    """A figure that the words give for a constant, against what the rows use."""
    says = f"{subject} is given as {{stated}}, but the rows use {{computed}}"
    return one_of([Claim(figure, one, stance=Stance.DESCRIBES, says=says, subject=subject) for one in used])


@rule("risk-load", on=factor_studies)
def risk_load(study: FactorStudy, scope: Scope) -> Iterator[Offer]:
    """A loaded factor is the factor plus a flat risk load, capped at a share of the factor.

    A load that is not printed is inferred from the columns, and a break is then a warning.

    Example: 0.216 for a factor of 0.210, where every other cell adds 0.004.
    """
    claims = []
    for column in study.columns:
        if not column.load:
            continue
        flat, cap = column.load
        for limit, figure, source in _derived(column):
            factor = excess_loss_factor(source, column.cost_ratio) if column.cost_ratio else source
            loaded = with_risk_load(factor, exactly(flat) if isinstance(flat, Figure) else Constant(flat), cap)
            basis = Basis.KNOWN if isinstance(flat, Figure) else Basis.INFERRED
            subject = f"the loaded factor for {study.name(column)} at {limit.text}"
            claims.append(Claim(figure, loaded, basis, subject=subject))
    yield Reading(claims, siblings="factor")
    loads = [column.load[0] for column in study.columns if column.load]
    for figure in named_constants("constant.risk_load", loads, [], scope):
        yield _as_used("the risk load", figure, [_constant(load) for load in loads])


@rule("percentage-change", on=factor_studies)
def percentage_changes(study: FactorStudy, scope: Scope) -> Iterator[Offer]:
    """A year-on-year change is this year's factor over last year's, less one.

    Either year may stand on the left.

    Example: -4.8% for 0.210 against last year's 0.200, which gives 5.0%.
    """
    for column in study.columns:
        if not column.change:
            continue
        new, prior, form = column.change
        claims = []
        for limit, figure in column.cells.items():
            if (a := new.at(limit)) and (b := prior.at(limit)) and b.value:
                change = expr(a) / b if form == "ratio" else percentage_change(a, b)
                subject = f"the change for {study.name(column)} at {limit.text}"
                change = 100 * change if form == "points" else change
                claims.append(Claim(figure, change, series=column.table, subject=subject))
        yield Reading(claims)


@rule("repeated-factor", on=factor_studies)
def repeated_factors(study: FactorStudy, scope: Scope) -> Iterator[Offer]:
    """Factors printed on two pages are the same on both.

    Where a footnote says that they are adjusted, a difference of one in the last digit is a notice.

    Example: 0.241 on the comparison page for a factor that the calculation gives as 0.214.
    """
    for column in study.columns:
        if not column.copied:
            continue
        adjusted = notes_under_say(column.table, "note.rounding", scope)
        severity = Severity.NOTICE if adjusted else Severity.WARNING
        claims = []
        for limit, figure, source in _derived(column):
            claim = copy_of(figure, source, subject=f"the factor for {study.name(column)} at {limit.text}")
            claim.series = column.table
            claim.rivals = [
                Rival(one_out(claim.expression, figure), "a footnote says that these are adjusted", severity)
            ]
            claims.append(claim)
        yield Reading(claims)
