"""Equations written out in figures, and averages stated in words."""

from __future__ import annotations

from collections.abc import Iterator

from tieout.checks.anatomy.exhibits.timeline import RATE_OR_FACTOR, Timeline, timelines
from tieout.checks.anatomy.prose import Sentence, latest_count, spans_in
from tieout.checks.anatomy.scope import Scope
from tieout.checks.formulas.averages import averaged, is_rounded_by_choice, stated_averages
from tieout.checks.formulas.equations import Equation, equations
from tieout.checks.formulas.shorthand import with_changes_as_factors
from tieout.checks.rules.claim import Certainty, Choice, Claim, Reading, Rival, Stance, between, copy_of, one_of
from tieout.checks.rules.rule import Offer, rule
from tieout.model import Basis, Figure, Gap, Kind, Passage
from tieout.recompute import average, years_between
from tieout.recompute.expression import Constant, Expr, Operation, expr

_LONG_TERM = 5  # digits, which no two limits share by chance
_FAR = ((1.1, 1000.0), (-1000.0, 0.9))  # multiples of the computed value: more than a tenth from it, either way
_MISREAD = "an operator in its equation may have been misread"


def _result(equation: Equation, subject: str, scope: Scope) -> Choice:
    result = equation.result
    readings = equation.readings + [reading - 1 for reading in equation.readings if _is_rate_of(result, reading)]
    if result.kind is Kind.PERCENT:
        readings += [reading / 100 for reading in equation.readings if "100" in reading.sentence()]
    shorthand = [short for reading in equation.readings for short in with_changes_as_factors(reading)]
    claims = [Claim(result, reading, Basis.PRINTED, subject=subject, alternatives=shorthand) for reading in readings]
    for claim in claims:
        if not equation.whole:
            claim.doubt = "words beside its equation may be part of the arithmetic"
        elif scope.filing.is_scanned([result]):
            # The second reading of a scan confirms figures, not operators, and a misread operator lands far away.
            value = claim.expression.evaluate().value
            claim.rivals = [Rival(between(*sorted((a * value, b * value))), _MISREAD) for a, b in _FAR]
    return one_of(claims, Certainty.LIKELY if equation.is_implied else Certainty.STATED)


def _is_rate_of(result: Figure, factor: Expr) -> bool:
    """A growth factor is often followed by its rate: (110 / 100) = 10%."""
    is_growth = isinstance(factor, Operation) and factor.operator in "^/"
    return is_growth and abs(result.number) < RATE_OR_FACTOR < factor.evaluate().value


@rule("equation", on=lambda scope: [one for one in equations(scope) if not averaged(one)])
def equation(found: Equation, scope: Scope) -> Iterator[Offer]:
    """An equation written out in figures holds, and its exponent is the span that its words name.

    Brackets missing from a / b ^ (1/n), and the ~ or * that OCR gives for ^, are allowed for.

    Example: "trend from 7/1/2020 to 7/1/2030 = (1,480,000 / 1,000,000) ^ (1/9)", where the span is 10 years.
    """
    if found.error:
        yield Gap(
            f"the equation for {found.result.text} was not checked: {found.error}",
            found.place,
            (found.result,),
        )
        return
    words = found.words
    yield _result(found, f'"{found.name}"' if found.name else "the result of the equation", scope)
    if found.is_implied:
        return
    yield from _terms(found, scope)
    spans = [span for span in spans_in(words) if span.first and span.last]
    roots = [node.right for node in found.readings[-1].walk() if isinstance(node, Operation) and node.operator == "^"]
    counts = [figure for root in roots for figure in root.figures() if figure.value != 1]
    first, last = spans[0][:2] if len(spans) == len(counts) == 1 else (None, None)
    if first and last and first.kind is last.kind:
        says = f"{first.text} to {last.text} is {{computed}} years, but the exponent says {{stated}}"
        years = years_between(first, last)
        yield Reading(
            [Claim(counts[0], years, Basis.PRINTED, Stance.DESCRIBES, says=says, subject="the number of years")]
        )


def _terms(found: Equation, scope: Scope) -> Iterator[Reading]:
    """A long term is a limit from the table, or the value of another equation."""
    cells = [limit for timeline in timelines(scope) for _, limit in timeline.column(timeline.limit)]
    if not cells:
        return
    sources = [*map(expr, cells), *(e.readings[0] for e in equations(scope) if e.readings and e is not found)]
    for term in found.terms:
        if len(term.digits) >= _LONG_TERM:
            sources.sort(key=lambda source: -_digits_in_common(term, source))
            yield Reading([Claim(term, sources[0], subject="the term")], Certainty.LIKELY)


def _digits_in_common(term: Figure, source: Expr) -> int:
    written = term.show(term.number), term.show(source.evaluate().value)
    return sum(a == b for a, b in zip(*written)) - abs(len(written[0]) - len(written[1])) * len(written[0])


def _averages(scope: Scope) -> list[Equation | tuple[Sentence, Figure]]:
    return [*(one for one in equations(scope) if averaged(one)), *stated_averages(scope)]


def _window(words: Passage, timeline: Timeline) -> tuple[str, list[Figure]] | None:
    limits = timeline.column(timeline.limit)
    if span := next((span for span in spans_in(words) if span.first and span.last), None):
        inside = [limit for row, limit in limits if span.holds(timeline.date(row, timeline.start))]
        return (f"for {span}", inside) if inside else None
    count = latest_count(words)
    years = count[0] if count else 0
    if not 0 < years <= len(limits):
        return None
    return f"of the latest {years} years", [limit for _, limit in limits[-years:]]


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
    windows = [window for timeline in timelines(scope) if (window := _window(sentence.passage, timeline))]
    claims = [
        Claim(figure, average(limits), Basis.PRINTED, subject=f"the average loss limit {words}")
        for words, limits in windows
    ]
    if not claims:
        yield Gap("the years of this average are not in the table", figure.place, (figure,))
        return
    for claim in claims:
        if sum(other.value == figure.value for other in scope.document.figures) > 1:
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
    for timeline in timelines(scope):
        limits = [limit for _, limit in timeline.column(timeline.limit)]
        window = _window(words, timeline)
        meant = window[1] if window and len(window[1]) == len(terms) else limits
        by_value = {limit.value: limit for limit in meant}
        strays = [term for term in terms if term.value not in by_value]
        if 2 * len(strays) < len(terms):
            pairs = [(term, by_value[term.value]) for term in terms if term not in strays]
            unused = [limit for limit in meant if limit.value not in {term.value for term in terms}]
            pairs += zip(strays, unused) if len(unused) == len(strays) else ()
            yield from (Reading([copy_of(term, limit, subject="the term")]) for term, limit in pairs)
            return
