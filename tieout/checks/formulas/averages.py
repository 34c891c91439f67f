"""Averages in the narrative: those worked out in figures, and those only stated."""

from __future__ import annotations

from tieout.checks.anatomy.exhibits.timeline import LEAST_LIMIT, Timeline, timelines
from tieout.checks.anatomy.prose import Sentence, latest_count, sentences, spans_in
from tieout.checks.anatomy.scope import Scope, once
from tieout.checks.formulas.equations import Equation, equations
from tieout.model import Figure, Kind, Passage
from tieout.recompute.expression import Function, Operation, Printed

_AVERAGE = r"\b(?:average|mean|avg)\b(?! (?:annual|excess))"
_NOT_A_PLAIN_MEAN = r"weighted|exclud"
_CHOSEN = r"round|select"


def averaged(equation: Equation) -> tuple[list[Figure], Figure] | None:
    """The terms and the divisor, if the equation is a sum over a count."""
    top = equation.readings[0] if equation.readings else None
    top = top.left if isinstance(top, Operation) and top.operator == "/" else top
    if not isinstance(top, Function) or top.name not in ("sum", "average") or equation.terms[-1].decimals:
        return None
    whole = top is not equation.readings[0] or top.name == "average"
    simple = all(isinstance(term, Printed) for term in top.terms) and len(equation.terms) == len(top.terms) + 1
    named = top.name == "average" or "average" in equation.words.text.lower()
    return (equation.terms[:-1], equation.terms[-1]) if whole and simple and named else None


@once
def stated_averages(scope: Scope) -> list[tuple[Sentence, Figure]]:
    """Limits that the words call an average over so many years."""
    found = []
    worked = {one.sentence for one in equations(scope)}
    for sentence in sentences(scope) if timelines(scope) else ():
        amounts = [f for f in sentence.passage.figures if f.kind is Kind.NUMBER and f.number >= LEAST_LIMIT]
        windowed = latest_count(sentence.passage) or any(s.first and s.last for s in spans_in(sentence.passage))
        is_mean = sentence.has(_AVERAGE) and not sentence.has(_NOT_A_PLAIN_MEAN)
        if len(amounts) == 1 and is_mean and windowed and sentence not in worked and not sentence.is_heading:
            found.append((sentence, amounts[0]))
    return found


def is_rounded_by_choice(average: Figure, sentence: Sentence) -> bool:
    return sentence.has(_CHOSEN) and average.text.endswith("000")


def is_repeated(average: Figure, scope: Scope) -> bool:
    """An average that is printed again is the limit that the filing goes on to use."""
    return any(other.value == average.value and other is not average for other in scope.document.figures)


def window_of(words: Passage, timeline: Timeline) -> tuple[str, list[Figure]] | None:
    """The years that the words name, for a message, and the table's limits for them."""
    if span := next((span for span in spans_in(words) if span.first and span.last), None):
        inside = timeline.limits_in(span)
        return (f"for {span}", inside) if inside else None
    years, _ = latest_count(words) or (0, None)
    limits = timeline.limits
    return (f"of the latest {years} years", limits[-years:]) if 0 < years <= len(limits) else None


def limits_of_terms(terms: list[Figure], words: Passage, scope: Scope) -> list[tuple[Figure, Figure]]:
    """Each term with the limit that it stands for, in the first table that has most of them.

    Terms have no keys and may come in any order, so they are known by their values, and the rest by what is left.
    """
    values = {term.value for term in terms}
    for timeline in timelines(scope):
        _, window = window_of(words, timeline) or ("", [])
        meant = window if len(window) == len(terms) else timeline.limits
        by_value = {limit.value: limit for limit in meant}
        known = [(term, by_value[term.value]) for term in terms if term.value in by_value]
        strays = [term for term in terms if term.value not in by_value]
        if len(known) > len(strays):
            unused = [limit for limit in meant if limit.value not in values]
            return known + list(zip(strays, unused)) if len(unused) == len(strays) else known
    return []
