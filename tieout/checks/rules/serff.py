"""Each company's rate impact, and the filing's totals, in a SERFF summary."""

from __future__ import annotations

from collections.abc import Iterator

from tieout.checks.anatomy.exhibits.rate_information import RateInformation, rate_information
from tieout.checks.anatomy.scope import Scope
from tieout.checks.rules.claim import Choice, Claim, Reading, Stance, one_of
from tieout.checks.rules.rule import Offer, rule
from tieout.model import Severity
from tieout.recompute import total, weighted_average
from tieout.recompute.expression import expr


@rule("rate-impact", on=rate_information)
def rate_impact(table: RateInformation, scope: Scope) -> Iterator[Offer]:
    """A company's rate impact is its premium change over its written premium, and lies between its minimum and maximum.

    Written premium may be stated before or after the change. A minimum and maximum both left at zero are
    taken as not given.

    Example: -2.400% for a change of $-50,000 on $1,000,000; or a minimum of 12.000% under a maximum of 0.000%.
    """
    places = table.places("impact")
    for row, figures in table.companies:
        impact, change, premium = (figures.get(role) for role in ("impact", "change", "premium"))
        company = row.label.text or "the company"
        if impact and change and premium and premium.value:
            bases = [expr(premium), expr(premium) - change]
            claims = [
                Claim(impact, expr(change) / base, precision=places, subject=f"the rate impact for {company}")
                for base in bases
            ]
            yield Choice(Reading([claim]) for claim in claims)
        most, least = figures.get("maximum"), figures.get("minimum")
        if impact and most and least and (most.value or least.value):
            lowest = most if least.value > most.value else impact
            for figure, relation, bound, words in (
                (least, "<=", lowest, "minimum"),
                (most, ">=", impact, "maximum"),
            ):
                other = "maximum" if bound is most else "overall impact"
                side = "above" if relation == "<=" else "below"
                says = f"the {words} change for {company}, {{stated}}, is {side} its {other}, {bound.text}"
                precision = min(places, table.places(words))
                claim = Claim(
                    figure,
                    expr(bound),
                    stance=Stance.GUARDS,
                    relation=relation,
                    precision=precision,
                    says=says,
                    ceiling=Severity.WARNING,
                )
                yield Reading([claim])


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
            means = (
                [total(table.column("change")) / total(premiums)] if role == "impact" and table.column("change") else []
            )
            means.append(weighted_average(parts, premiums))
            places = max(table.places(role), -int(figure.value.normalize().as_tuple().exponent))
            unsure = (
                doubt if role == "impact" else "an overall indication may be weighted on other than written premium"
            )
            subject = f"the filing's overall {role}"
            yield one_of(
                [
                    Claim(figure, mean, precision=places, subject=subject, doubt=unsure, ceiling=Severity.WARNING)
                    for mean in means
                ]
            )
