"""Figures quoted from another exhibit, page or filing."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from statistics import median

from tieout.checks.anatomy import vocabulary
from tieout.checks.anatomy.citations import Citation, Quoted, citations
from tieout.checks.anatomy.exhibits.timeline import RATE_OR_FACTOR
from tieout.checks.anatomy.keys import telling
from tieout.checks.anatomy.scope import Filing, Scope
from tieout.checks.anatomy.sources import Source, keyed_sources, single_sources
from tieout.checks.formulas.trend_statements import trend_statements
from tieout.checks.rules.claim import Certainty, Choice, Claim, Reading, Rival, between, copy_of
from tieout.checks.rules.rule import Offer, rule
from tieout.model import Basis, Figure, Gap, Kind, Severity
from tieout.recompute.expression import Expr, expr, function

_NAMED = 0.45  # the share of a quoted name that a cell must bear to be its source
_FULLY_NAMED = 0.69  # and to contradict it with no siblings: all of it, if only in the title
_CLEAR_LEAD = 0.1  # in fit, over the next cell with another value
_AS_LIKELY = 0.5  # cells that fit within so much of the best may be the one meant
_MOST_OFFERED = 30
_SHORT_RUN = 3  # so few cells may agree with the wrong column but for one
_UNNAMED = 100  # a run that has the keys but not the name counts as so many readings tried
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
    if trend := _trend_of_filing(citation, scope):
        yield Reading([trend])
        return
    keyed = _usable(keyed_sources(citation, filing), citation, filing)
    if len(citation.quoted) == 1:
        singles = _usable(single_sources(citation, citation.quoted, filing), citation, filing)
        yield Choice(_lone(citation, keyed + singles), unborne=untied)
    else:
        yield Choice(_runs(citation, keyed, filing), unborne=untied)
        yield from _unkeyed(citation, keyed, filing)
    if left := tuple(figure for figure in citation.figures if figure not in filing.derived):
        yield Gap(untied, left[0].place, left)


def _usable(sources: list[Source], citation: Citation, filing: Filing) -> list[Source]:
    """The best named first. A figure is not confirmed by one that was itself checked against it."""
    quoting = set(citation.figures)
    for source in sources:
        source.cells = {
            quoted: cell
            for quoted, cell in source.cells.items()
            if _are_alike(quoted.figure, cell) and not _is_echo(cell, quoting, filing)
        }
    return sorted((source for source in sources if source.cells), key=lambda source: -source.fit)


def _is_echo(figure: Figure, quoting: set[Figure], filing: Filing) -> bool:
    account = filing.derived.get(figure)
    return account is not None and len(account.inputs) == 1 and account.inputs[0] in quoting


def _are_alike(figure: Figure, cell: Figure) -> bool:
    """A percentage may be printed again as a decimal, but not as an amount or a count."""
    if figure.kind is cell.kind:
        return (figure.decimals > 0) == (cell.decimals > 0) or min(abs(figure.number), abs(cell.number)) >= 10
    plain = cell if figure.kind is Kind.PERCENT else figure
    return plain.decimals > 0 and "$" not in plain.text and (0 <= plain.number < 2 or plain.decimals != 2)


def _restated(source: Source) -> dict[Quoted, Expr]:
    """The cells in the quoted figures' units: 8.7% as 1.087, or dollars as thousands."""
    ours = median(abs(quoted.figure.number) for quoted in source.cells)
    theirs = median(abs(cell.number) for cell in source.cells.values())
    quoted, cell = next(iter(source.cells.items()))
    places = round(math.log10(ours / theirs)) if ours and theirs else 0
    cells = {quoted: expr(cell) for quoted, cell in source.cells.items()}
    if quoted.figure.kind is cell.kind:
        scaled = cell.kind is Kind.NUMBER and abs(places) in (3, 6)
    elif (
        abs(ours - theirs) > RATE_OR_FACTOR and max(ours, theirs) < 2 and (ours > theirs) == (cell.kind is Kind.PERCENT)
    ):
        return {quoted: 1 + term if ours > theirs else term - 1 for quoted, term in cells.items()}
    else:
        scaled = places == (2 if cell.kind is Kind.PERCENT else -2)
    if not scaled:
        return cells
    return {quoted: term * 10**places if places > 0 else term / 10**-places for quoted, term in cells.items()}


def _claims(citation: Citation, source: Source) -> list[Claim]:
    claims = []
    for quoted, expression in _restated(source).items():
        figure = quoted.figure
        claim = Claim(figure, expression, Basis.PRINTED)
        claim.alternatives = [function(end, (expression, bound)) for bound in citation.bounds for end in ("max", "min")]
        claim.rivals = _rivals(figure, expression, citation, source)
        if quoted.is_summary and len(source.cells) > 1 and not source.is_whole:
            claim.doubt = f"it may cover other rows than its like in {citation.reference.name}"
        claims.append(claim)
    return claims


def _rivals(figure: Figure, expression: Expr, citation: Citation, source: Source) -> Iterator[Rival]:
    if len(figure.digits) > 2:
        value = expression.evaluate({}).value
        near = between(value - figure.unit, value + figure.unit)
        yield Rival(near, "it is one out in the last place, as two workings may round", Severity.NOTICE)
    yield Rival(0 - expression, "it may follow another sign convention")
    if not source.is_keyed or len(source.cells) <= _SHORT_RUN:
        for section in citation.reference.found:
            for other in section.figures():
                if other.value == figure.value and other is not figure:
                    yield Rival(expr(other), f"{citation.reference.name} prints this number under another name")


def _runs(citation: Citation, keyed: list[Source], filing: Filing) -> Iterator[Reading]:
    """For a row or a column: a cell for each key, or one figure for them all."""
    singles = _usable(single_sources(citation, _alike(citation.quoted), filing), citation, filing)
    runs = [source for source in keyed if len(source.cells) > 1][:_MOST_OFFERED]
    shared = [source for source in _likely(singles) if len(source.cells) > 1]
    for source in sorted(runs + shared, key=lambda source: -len(source.cells)):
        claims = _claims(citation, source)
        named = source.share >= _NAMED
        is_sure = source.is_keyed and (len(claims) > _SHORT_RUN or _has_same_name(source, citation))
        for claim in claims:
            claim.ceiling = None if is_sure else Severity.WARNING
        yield Reading(claims, _certainty(citation, named), by_majority=True, tried=1 if named else _UNNAMED)
    if not runs:  # an exhibit for one coverage only
        lone = [source for source in keyed if len(source.cells) == 1]
        yield from _lone(citation, [source for source in lone if source.cells.keys() == lone[0].cells.keys()])


def _has_same_name(source: Source, citation: Citation) -> bool:
    return telling(source.description.own) == telling(citation.name)


def _certainty(citation: Citation, named: bool) -> Certainty:
    if vocabulary.has(citation.wording, "note.exception") and not citation.bounds:
        return Certainty.GUESS
    return Certainty.STATED if named and not citation.is_loose else Certainty.LIKELY


def _by_value(quoted: list[Quoted]) -> list[list[Quoted]]:
    groups = defaultdict(list)
    for one in quoted:
        groups[one.figure.value].append(one)
    return sorted(groups.values(), key=len, reverse=True)


def _alike(quoted: list[Quoted]) -> list[Quoted]:
    """All of them, if they repeat one figure with at most one exception."""
    most = len(_by_value(quoted)[0])
    return quoted if most >= max(len(quoted) - 1, 2) else []


def _unkeyed(citation: Citation, keyed: list[Source], filing: Filing) -> Iterator[Choice]:
    """Figures whose keys the source does not print, as when it has one for liability and one for physical damage."""
    placed = {quoted for source in keyed for quoted in source.cells}
    left = [one for one in citation.quoted if one not in placed and one.figure not in filing.derived]
    for group in _by_value([one for one in left if not (one.key.period or one.is_summary) and one.figure.value]):
        singles = _likely(_usable(single_sources(citation, group, filing), citation, filing))
        sources = [source for source in singles if source.share >= _FULLY_NAMED]
        yield Choice(_doubted(_claims(citation, source), citation, len(sources)) for source in sources)


def _doubted(claims: list[Claim], citation: Citation, tried: int) -> Reading:
    for claim in claims:
        claim.doubt = _UNSURE.format(citation.reference.name)
    return Reading(claims, Certainty.LIKELY, tried=tried)


def _likely(sources: list[Source]) -> list[Source]:
    named = [source for source in sources if source.share >= _NAMED]
    return [source for source in named if source.fit >= named[0].fit - _AS_LIKELY][:_MOST_OFFERED]


def _lone(citation: Citation, sources: list[Source]) -> Iterator[Reading]:
    """One figure has no siblings to bear out its source, so the name must do it."""
    results = [source for source in sources if source.description.is_result and citation.table]
    sources = _likely(sorted(sources, key=lambda source: -source.fit)) or results[:_MOST_OFFERED]
    if not sources:
        return
    best, *others = sources
    (claim,), (cell,) = _claims(citation, best), best.cells.values()
    others = [source for source in others if any(other.value != cell.value for other in source.cells.values())]
    is_clear = best.share >= _FULLY_NAMED and (not others or best.fit - others[0].fit >= _CLEAR_LEAD)
    same_name = _has_same_name(best, citation)
    if not (is_clear and same_name):
        claim.alternatives = [*claim.alternatives, *(term for one in others for term in _restated(one).values())]
    if not is_clear or _certainty(citation, named=True) is not Certainty.STATED:
        yield _doubted([claim], citation, len(others) + 1)
        return
    certain = citation.table and citation.reference.is_sure and (same_name or citation.reference.mark)
    claim.ceiling = None if certain else Severity.WARNING
    yield Reading([claim], Certainty.STATED)


def _trend_of_filing(citation: Citation, scope: Scope) -> Claim | None:
    """A trend said to be an earlier filing's is one of those that it states."""
    figure = citation.figures[0]
    if not citation.of_filing or not any(s.figure is figure and s.is_cited for s in trend_statements(scope)):
        return None
    files = {section.blocks[0].place.file for section in citation.reference.found if section.blocks[0].place}
    stated = [
        s.figure for file in sorted(files) for s in trend_statements(scope.filing.by_file[file]) if not s.is_factor
    ]
    if not stated or figure.number >= RATE_OR_FACTOR:
        return None
    nearest = min(stated, key=lambda source: abs(source.number - figure.number))
    return copy_of(figure, nearest, subject=f"the trend cited from {citation.reference.name}")
