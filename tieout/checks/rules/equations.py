"""Equations written out in figures, and averages stated in words."""

from __future__ import annotations

from collections.abc import Iterator

from tieout.checks.anatomy.exhibits.timeline import Timeline, timelines
from tieout.checks.anatomy.prose import Sentence, latest_count, sentences, spans_in
from tieout.checks.anatomy.scope import Scope, once, plain_words
from tieout.checks.formulas.equations import Equation, equations
from tieout.checks.formulas.shorthand import with_changes_as_factors
from tieout.checks.rules.claim import Claim, Stance, closest, copy_of, is_near, looks_like_slip
from tieout.checks.rules.rule import rule
from tieout.model import Basis, Figure, Gap, Kind, Passage
from tieout.recompute import average, years_between
from tieout.recompute.expression import Constant, Expr, Function, Operation, Printed, expr


def _words(sentence: Sentence) -> Passage:
    """An equation's own words, or the line above it if it has none."""
    own = sentence.has(r"[a-z]{3}.*=") or sentence.caption is None
    return (
        sentence.passage.part(0, sentence.text.find("=") % (len(sentence.text) + 1))
        if own
        else sentence.caption or Passage()
    )


def _averaged(equation: Equation) -> tuple[list[Figure], Figure] | None:
    """The terms and the divisor, if the equation is a sum over a count."""
    top = equation.readings[0] if equation.readings else None
    top = top.left if isinstance(top, Operation) and top.operator == "/" else top
    if not isinstance(top, Function) or top.name not in ("sum", "average") or equation.terms[-1].decimals:
        return None
    whole = top is not equation.readings[0] or top.name == "average"
    simple = all(isinstance(term, Printed) for term in top.terms) and len(equation.terms) == len(top.terms) + 1
    named = top.name == "average" or "average" in _words(equation.sentence).text.lower()
    return (equation.terms[:-1], equation.terms[-1]) if whole and simple and named else None


def _result(equation: Equation, subject: str) -> Claim:
    result = equation.result
    readings = equation.readings + [reading - 1 for reading in equation.readings if _is_rate_of(result, reading)]
    readings += [
        reading / 100 for reading in equation.readings if result.kind is Kind.PERCENT and "100" in reading.sentence()
    ]
    readings += [
        short
        for reading in equation.readings
        for short in with_changes_as_factors(reading)
        if Claim(result, short).holds
    ]
    claim = closest([Claim(result, reading, Basis.PRINTED, subject=subject) for reading in readings])
    # Far from its result, it has more likely been misread or abbreviated than miscalculated.
    certain = equation.whole and (claim.holds or is_near(result, claim.computed().value))
    claim.stance = Stance.DERIVES if certain else Stance.TENTATIVE
    return claim


def _is_rate_of(result: Figure, factor: Expr) -> bool:
    """A growth factor is often followed by its rate: (110 / 100) = 10%."""
    return (
        isinstance(factor, Operation) and factor.operator in "^/" and abs(result.number) < 0.5 < factor.evaluate().value
    )


@rule("equation", on=lambda scope: [one for one in equations(scope) if not _averaged(one)])
def equation(found: Equation, scope: Scope) -> Iterator[Claim | Gap]:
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
    words = _words(found.sentence)
    name = plain_words(words.text)
    claim = _result(
        found, f'"{name}"' if 0 < name.count(" ") < 10 and name[0].isalpha() else "the result of the equation"
    )
    # The second reading of a scan confirms figures, not operators, and a misread operator lands far away.
    value = claim.computed().value
    close = looks_like_slip(found.result, value) or abs(found.result.number - value) < 0.1 * abs(value)
    if scope.filing.is_scanned([found.result]) and not close:
        claim.stance = Stance.TENTATIVE
    yield claim
    yield from _terms(found, scope)
    spans = [span for span in spans_in(words) if span.first and span.last]
    roots = [node.right for node in claim.expression.walk() if isinstance(node, Operation) and node.operator == "^"]
    counts = [figure for root in roots for figure in root.figures() if figure.value != 1]
    first, last = spans[0][:2] if len(spans) == len(counts) == 1 else (None, None)
    if first and last and first.kind is last.kind:
        says = f"{first.text} to {last.text} is {{computed}} years, but the exponent says {{stated}}"
        yield Claim(
            counts[0],
            years_between(first, last),
            Basis.PRINTED,
            Stance.DESCRIBES,
            says=says,
            subject="the number of years",
        )


def _terms(found: Equation, scope: Scope) -> Iterator[Claim]:
    """A long term is a limit from the table, or the value of another equation."""
    cells = [limit for timeline in timelines(scope) for _, limit in timeline.column(timeline.limit)]
    sources = [expr(cell) for cell in cells] + [
        e.readings[0] for e in equations(scope) if e.readings and e is not found
    ]
    for term in found.terms:
        if len(term.digits) >= 5 and sources and cells:
            claim = closest([Claim(term, source, subject="the term") for source in sources])
            slips = [source for source in sources if looks_like_slip(term, source.evaluate().value)]
            if claim.holds and claim.is_exact:
                yield claim
            elif len(slips) == 1 and len(term.digits.rstrip("0")) >= 5:
                yield Claim(term, slips[0], subject="the term")


@once
def stated_averages(scope: Scope) -> list[tuple[Sentence, Figure]]:
    """Limits that the words call an average over so many years."""
    found = []
    worked = {one.sentence for one in equations(scope)}
    for sentence in sentences(scope) if timelines(scope) else ():
        amounts = [f for f in sentence.passage.figures if f.kind is Kind.NUMBER and f.number >= 5000]
        windowed = latest_count(sentence.passage) or any(s.first and s.last for s in spans_in(sentence.passage))
        averaged = sentence.has(r"\b(?:average|mean|avg)\b(?! (?:annual|excess))") and not sentence.has(
            r"weighted|exclud"
        )
        if len(amounts) == 1 and averaged and windowed and sentence not in worked and not sentence.is_heading:
            found.append((sentence, amounts[0]))
    return found


def _averages(scope: Scope) -> list[Equation | tuple[Sentence, Figure]]:
    return [*(one for one in equations(scope) if _averaged(one)), *stated_averages(scope)]


def _window(words: Passage, timeline: Timeline) -> tuple[str, list[Figure]] | None:
    limits = timeline.column(timeline.limit)
    if span := next((span for span in spans_in(words) if span.first and span.last), None):
        inside = [limit for row, limit in limits if span.holds(timeline.date(row, timeline.start))]
        return (f"for {span}", inside) if inside else None
    count = latest_count(words)
    return (
        (f"of the latest {count[0]} years", [f for _, f in limits[-count[0] :]])
        if count and 0 < count[0] <= len(limits)
        else None
    )


@rule("average", on=_averages)
def averages(found: Equation | tuple[Sentence, Figure], scope: Scope) -> Iterator[Claim | Gap]:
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
    # If it fits neither table, the one with a slip among these years is the one meant.
    derived = scope.filing.derived
    spoilt = [c for c in claims if any(f in derived and not derived[f].holds for f in c.inputs)]
    claim = closest([claim for claim in claims if claim.holds] or spoilt or claims)
    if sum(other.value == figure.value for other in scope.document.figures) > 1:
        claim.subject = "the filing's loss limit"
    if sentence.has(r"round|select") and figure.text.endswith("000"):
        claim.stance, claim.says = Stance.SELECTS, "{stated} is selected where the average is {computed}"
    yield claim


def _worked_average(found: Equation, scope: Scope) -> Iterator[Claim]:
    parts = _averaged(found)
    assert parts
    terms, divisor = parts
    words = _words(found.sentence)
    count = latest_count(words)
    yield _result(found, f"the average of the latest {count[0]} years" if count else "the average")
    shown = Constant(len(terms))
    says = "the sum has {computed} terms, but is divided by {stated}"
    yield Claim(divisor, shown, Basis.PRINTED, says=says, subject="the divisor")
    if count:
        says = f"the words say {count[0]} years, but the average has {len(terms)} terms"
        stated, wanted = (count[1], shown) if count[1] else (divisor, Constant(count[0]))
        yield Claim(stated, wanted, Basis.PRINTED, Stance.DESCRIBES, says=says, subject="the number of years")
    for timeline in timelines(scope):
        limits = [limit for _, limit in timeline.column(timeline.limit)]
        window = _window(words, timeline)
        meant = window[1] if window and len(window[1]) == len(terms) else limits
        by_value = {limit.value: limit for limit in meant}
        strays = [term for term in terms if term.value not in by_value]
        if 2 * len(strays) < len(terms):
            yield from (copy_of(term, by_value[term.value], subject="the term") for term in terms if term not in strays)
            unused = [limit for limit in meant if limit.value not in {term.value for term in terms}]
            if len(unused) == len(strays):
                yield from (copy_of(term, limit, subject="the term") for term, limit in zip(strays, unused))
            return
