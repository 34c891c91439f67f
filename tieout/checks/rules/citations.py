"""Figures quoted from another exhibit, page or filing."""

from __future__ import annotations

from collections.abc import Iterator

from tieout.checks.anatomy.citations import Citation, citations
from tieout.checks.anatomy.scope import Filing, Scope
from tieout.checks.anatomy.sources import LoneSource, Source, keyed_sources, lone_source, run_sources, unkeyed_sources
from tieout.checks.formulas.quotations import cited_trends, restated
from tieout.checks.rules.allowances import rounded_otherwise
from tieout.checks.rules.claim import Certainty, Choice, Claim, Reading, Rival, copy_of, one_of
from tieout.checks.rules.rule import Offer, rule
from tieout.model import Basis, Figure, Gap, Severity
from tieout.recompute.expression import Expr, expr, function

_UNSURE = "which figure of {} it quotes is not certain"


@rule("cited-figure", on=citations)
def cited_figures(citation: Citation, scope: Scope) -> Iterator[Offer]:
    """A figure quoted from another exhibit, page or filing agrees with its source.

    The source is the cell with the same name and keys (coverage, period, class), whichever way its table runs. It
    may be a triangle's diagonal, a factor for the year's age, a percentage for a factor, or in thousands. An equal
    number elsewhere in the exhibit verifies nothing. A source that was not supplied is listed, so that it can be
    asked for. Pages go by their printed numbers.

    Example: "Commission (Exhibit 4) 15.0%", where Exhibit 4 shows Commission as 15.5%.
    """
    source, filing = citation.reference.name, scope.filing
    if not citation.reference.found:
        yield Gap(f"{source} is cited but was not supplied", citation.place, tuple(citation.figures), source)
        return
    if not citation.quoted:
        return
    untied = f"{source} is cited, but no figure in it could be tied to these"
    if trends := cited_trends(citation, scope):
        yield one_of(copy_of(citation.figures[0], trend, subject=f"the trend cited from {source}") for trend in trends)
        return
    keyed = keyed_sources(citation, filing)
    yield Choice(_readings(citation, keyed, filing), unborne=untied)
    for sources in unkeyed_sources(citation, keyed, filing) if len(citation.quoted) > 1 else ():
        yield Choice(_doubted(_claims(citation, one), citation, len(sources)) for one in sources)
    if left := tuple(figure for figure in citation.figures if figure not in filing.derived):
        yield Gap(untied, left[0].place, left)


def _claims(citation: Citation, source: Source) -> list[Claim]:
    claims = []
    for quoted, expression in restated(source).items():
        figure = quoted.figure
        claim = Claim(figure, expression, Basis.PRINTED)
        claim.alternatives = [function(end, (expression, bound)) for bound in citation.bounds for end in ("max", "min")]
        claim.rivals = _rivals(figure, expression, citation, source)
        if quoted.is_summary and len(source.cells) > 1 and not source.is_whole:
            claim.doubt = f"it may cover other rows than its like in {citation.reference.name}"
        claims.append(claim)
    return claims


def _rivals(figure: Figure, expression: Expr, citation: Citation, source: Source) -> Iterator[Rival]:
    yield from rounded_otherwise(expression, figure)
    yield Rival(0 - expression, "it may follow another sign convention")
    for other in () if source.is_long_run else citation.printed_again(figure):
        yield Rival(expr(other), f"{citation.reference.name} prints this number under another name")


def _readings(citation: Citation, keyed: list[Source], filing: Filing) -> Iterator[Reading]:
    for source in run_sources(citation, keyed, filing) if len(citation.quoted) > 1 else ():
        claims = _claims(citation, source)
        is_sure = source.is_long_run or (source.is_keyed and source.has_same_name)
        for claim in claims:
            claim.ceiling = None if is_sure else Severity.WARNING
        yield Reading(claims, _certainty(citation, source), by_majority=True, tried=source.tried)
    if lone := lone_source(citation, keyed, filing):
        yield _lone(citation, lone)


def _certainty(citation: Citation, source: Source) -> Certainty:
    if citation.is_adjusted:
        return Certainty.GUESS
    return Certainty.STATED if source.is_named and not citation.is_loose else Certainty.LIKELY


def _doubted(claims: list[Claim], citation: Citation, tried: int) -> Reading:
    for claim in claims:
        claim.doubt = _UNSURE.format(citation.reference.name)
    return Reading(claims, Certainty.LIKELY, tried=tried)


def _lone(citation: Citation, lone: LoneSource) -> Reading:
    """One figure has no siblings to bear out its source, so the name must do it."""
    best, others = lone
    (claim,) = _claims(citation, best)
    if not (lone.is_clear and best.has_same_name):
        claim.alternatives = [*claim.alternatives, *(term for one in others for term in restated(one).values())]
    if not lone.is_clear or _certainty(citation, best) is not Certainty.STATED:
        return _doubted([claim], citation, len(others) + 1)
    is_sure = citation.table and citation.reference.is_sure and (best.has_same_name or citation.reference.mark)
    claim.ceiling = None if is_sure else Severity.WARNING
    return Reading([claim], Certainty.STATED)
