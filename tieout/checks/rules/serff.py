"""Each company's rate impact, and the filing's totals, in a SERFF summary."""

from __future__ import annotations

from collections.abc import Iterator

from tieout.checks.anatomy.exhibits.rate_information import Company, RateInformation, rate_information
from tieout.checks.anatomy.scope import Scope
from tieout.checks.rules.claim import Choice, Claim, Reading, Stance, one_of
from tieout.checks.rules.rule import Offer, rule
from tieout.model import Figure, Severity
from tieout.recompute import total, weighted_average
from tieout.recompute.expression import expr

_OTHER_WEIGHTS = "an overall indication may be weighted on other than written premium"


@rule("rate-impact", on=rate_information)
def rate_impact(table: RateInformation, scope: Scope) -> Iterator[Offer]:
    """A company's rate impact is its premium change over its written premium, and lies between its minimum and maximum.

    Written premium may be stated before or after the change. A minimum and maximum both left at zero are
    taken as not given.

    Example: -2.400% for a change of $-50,000 on $1,000,000; or a minimum of 12.000% under a maximum of 0.000%.
    """
    places = table.places("impact")
    for company in table.companies:
        impact, change, premium = map(company.figures.get, ("impact", "change", "premium"))
        if impact and change and premium and premium.value:
            subject = f"the rate impact for {company.name}"
            bases = (expr(premium), expr(premium) - change)
            yield Choice([Reading([Claim(impact, change / base, precision=places, subject=subject)]) for base in bases])
        if impact and company.extremes:
            least, most = company.extremes
            above = ("maximum", most) if company.has_extremes_reversed else ("overall impact", impact)
            yield _extreme("minimum", least, *above, company, table)
            yield _extreme("maximum", most, "overall impact", impact, company, table)


def _extreme(role: str, figure: Figure, other: str, bound: Figure, company: Company, table: RateInformation) -> Reading:
    relation, side = ("<=", "above") if role == "minimum" else (">=", "below")
    claim = Claim(figure, expr(bound), stance=Stance.GUARDS, relation=relation, ceiling=Severity.WARNING)
    claim.precision = min(table.places("impact"), table.places(role))
    claim.says = f"the {role} change for {company.name}, {{stated}}, is {side} its {other}, {bound.text}"
    return Reading([claim])


@rule("filing-total", on=rate_information)
def filing_totals(table: RateInformation, scope: Scope) -> Iterator[Offer]:
    """The filing's premium change and policyholders are the companies' sums, and its impact is their weighted average.

    Example: $-80,000 for the filing, where its two companies show $-50,000 and $-35,000.
    """
    doubt = "" if table.whole else "a company's row could not be read whole"
    premiums = table.column("premium")
    for role, figure in table.summary.items():
        parts = table.column(role)
        if role in ("change", "holders") and parts:
            subject = f"the filing's {'premium change' if role == 'change' else 'number of policyholders'}"
            yield Reading([Claim(figure, total(parts), doubt=doubt, subject=subject)])
        elif len(parts) == len(premiums) and any(premium.value for premium in premiums):
            means = [weighted_average(parts, premiums)]
            if role == "impact" and (changes := table.column("change")):
                means.insert(0, total(changes) / total(premiums))
            unsure = doubt if role == "impact" else _OTHER_WEIGHTS
            places, subject = table.places(role, figure), f"the filing's overall {role}"
            yield one_of(
                Claim(figure, mean, precision=places, subject=subject, doubt=unsure, ceiling=Severity.WARNING)
                for mean in means
            )
