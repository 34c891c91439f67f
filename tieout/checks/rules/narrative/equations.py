"""Equations written out in figures, and averages stated in words."""

from __future__ import annotations

from collections.abc import Iterator

from tieout.checks.anatomy.exhibits.timeline import timelines
from tieout.checks.anatomy.prose import Sentence, latest_count
from tieout.checks.anatomy.scope import Scope
from tieout.checks.formulas.averages import (
    averaged,
    is_repeated,
    is_rounded_by_choice,
    limits_of_terms,
    stated_averages,
    window_of,
)
from tieout.checks.formulas.equations import Equation, equations
from tieout.checks.formulas.shorthand import with_changes_as_factors
from tieout.checks.rules.allowances import far_from
from tieout.checks.rules.claim import (
    Certainty,
    Choice,
    Claim,
    Reading,
    Stance,
    copy_of,
    one_of,
)
from tieout.checks.rules.rule import Offer, rule
from tieout.model import Basis, Figure, Gap
from tieout.recompute import average, years_between
from tieout.recompute.expression import Constant, expr

_MISREAD = "an operator in its equation may have been misread"


def _result(equation: Equation, subject: str, scope: Scope) -> Choice:
    result = equation.result
    readings = equation.readings + equation.in_other_units
    shorthand = [short for reading in equation.readings for short in with_changes_as_factors(reading)]
    claims = [Claim(result, reading, Basis.PRINTED, subject=subject, alternatives=shorthand) for reading in readings]
    for claim in claims:
        if not equation.whole:
            claim.doubt = "words beside its equation may be part of the arithmetic"
        elif scope.filing.is_scanned([result]):
            # The second reading of a scan confirms figures, not operators, and a misread operator lands far away.
            claim.rivals = list(far_from(claim.expression, _MISREAD))
    return one_of(claims, Certainty.LIKELY if equation.is_implied else Certainty.STATED)


@rule("equation", on=lambda scope: [one for one in equations(scope) if not averaged(one)])
def equation(found: Equation, scope: Scope) -> Iterator[Offer]:
    """An equation written out in figures holds, and its exponent is the span that its words name.

    Brackets missing from a / b ^ (1/n), and the ~ or * that OCR gives for ^, are allowed for.

    Example: "trend from 7/1/2020 to 7/1/2030 = (1,480,000 / 1,000,000) ^ (1/9)", where the span is 10 years.
    """
    if found.error:
        yield Gap(f"the equation for {found.result.text} was not checked: {found.error}", found.place, (found.result,))
        return
    yield _result(found, f'"{found.name}"' if found.name else "the result of the equation", scope)
    if found.is_implied:
        return
    yield from _terms(found, scope)
    if spanned := found.exponent_span:
        count, first, last = spanned
        says = f"{first.text} to {last.text} is {{computed}} years, but the exponent says {{stated}}"
        years = years_between(first, last)
        yield Reading([Claim(count, years, Basis.PRINTED, Stance.DESCRIBES, says=says, subject="the number of years")])


def _terms(found: Equation, scope: Scope) -> Iterator[Choice]:
    """A long term is a limit from the table, or the value of another equation."""
    limits = [expr(limit) for timeline in timelines(scope) for limit in timeline.limits]
    if not limits:
        return
    sources = limits + [other.readings[0] for other in equations(scope) if other.readings and other is not found]
    for term in found.long_terms:
        readings = [Reading([Claim(term, source, subject="the term")], Certainty.LIKELY) for source in sources]
        yield Choice(readings, likest=True)


def _averages(scope: Scope) -> list[Equation | tuple[Sentence, Figure]]:
    return [*(one for one in equations(scope) if averaged(one)), *stated_averages(scope)]


@rule("average", on=_averages)
def averages(found: Equation | tuple[Sentence, Figure], scope: Scope) -> Iterator[Offer]:
    """An average is the mean of the terms it shows, and of the years it names.

    When a year is added, the list of terms is often extended and the result left as it was.

    Example: "average of latest 3 years: 150 = (100 + 200 + 300) / 3".
    """
    if isinstance(found, Equation):
        yield from _worked_average(found, scope)
        return
    sentence, figure = found
    windows = [window for timeline in timelines(scope) if (window := window_of(sentence.passage, timeline))]
    claims = [
        Claim(figure, average(limits), Basis.PRINTED, subject=f"the average loss limit {words}")
        for words, limits in windows
    ]
    if not claims:
        yield Gap("the years of this average are not in the table", figure.place, (figure,))
        return
    for claim in claims:
        if is_repeated(figure, scope):
            claim.subject = "the filing's loss limit"
        if is_rounded_by_choice(figure, sentence):
            claim.stance, claim.says = Stance.SELECTS, "{stated} is selected where the average is {computed}"
    # If it fits neither table, the one with a slip among these years is the one meant.
    filing = scope.filing
    spoilt = [c for c in claims if any(f in filing.derived and not filing.is_sound(f) for f in c.inputs)]
    yield Choice(one_of(spoilt or claims).readings, rivals=one_of(claims).readings, nearest=True)


def _worked_average(found: Equation, scope: Scope) -> Iterator[Offer]:
    parts = averaged(found)
    assert parts
    terms, divisor = parts
    words = found.words
    count = latest_count(words)
    yield _result(found, f"the average of the latest {count[0]} years" if count else "the average", scope)
    if found.is_implied:
        return
    shown = Constant(len(terms))
    says = "the sum has {computed} terms, but is divided by {stated}"
    yield Reading([Claim(divisor, shown, Basis.PRINTED, says=says, subject="the divisor")])
    if count:
        says = f"the words say {count[0]} years, but the average has {len(terms)} terms"
        stated, wanted = (count[1], shown) if count[1] else (divisor, Constant(count[0]))
        yield Reading(
            [Claim(stated, wanted, Basis.PRINTED, Stance.DESCRIBES, says=says, subject="the number of years")]
        )
    for term, limit in limits_of_terms(terms, words, scope):
        yield Reading([copy_of(term, limit, subject="the term")])
