"""The standard identities of ratemaking, wherever headings or labels name their quantities."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

from tieout.checks.anatomy.line import Line, Role, carries_to_totals
from tieout.checks.anatomy.quantities import Named, surroundings
from tieout.checks.anatomy.scope import Filing, Scope, tables
from tieout.checks.anatomy.tables import anatomy
from tieout.checks.anatomy.vocabulary import has, quantities
from tieout.checks.formulas.identities import Identity, identities_of
from tieout.checks.formulas.identity_ways import Way, ways_to_work
from tieout.checks.rules.allowances import own_way
from tieout.checks.rules.claim import Certainty, Choice, Claim, Reading
from tieout.checks.rules.rule import rule
from tieout.model import Basis, Severity, Table
from tieout.recompute.shortlist import FINALISTS, finalists, sample_of, shortlist

_OWN_METHOD = own_way("it may be selected, or estimated in a way of its own")
_BLENDS = frozenset({"credibility weighted", "weighted average"})


@rule("identity", on=tables)
def identities(table: Table, scope: Scope) -> Iterator[Choice]:
    """A quantity of ratemaking follows from the others in the standard way, though no formula is printed.

    Loss ratios, pure premiums, permissible loss ratios, credibilities, indicated changes and the like are known by
    their headings or labels, in a column, a row or a list of lines. Their inputs may be earlier in the table,
    elsewhere on the page, or under the same row names on the page before. A filer may have a method of its own, so
    a miss is a warning at most.

    Example: a permissible loss ratio of 76.6% under expenses and profit that total 32.4%.
    """
    return _choices(table, scope, definitions=True)


@rule("usual-method", on=tables)
def usual_methods(table: Table, scope: Scope) -> Iterator[Choice]:
    """An estimate is made in one of the usual ways, and a change, share or difference is of the lines before it.

    These are the likes of trended losses, Bornhuetter-Ferguson ultimates and the premium of a rating example. Any row
    may have been estimated otherwise, so an estimate is questioned only if it is a plain slip of the pen.

    Example: an ultimate of 857,134 printed as 875,134, where the other years follow Bornhuetter-Ferguson.
    """
    return _choices(table, scope, definitions=False)


def _choices(table: Table, scope: Scope, definitions: bool) -> Iterator[Choice]:
    found, around = anatomy(table, scope.filing), surroundings(scope)
    for view in (found.down, found.across):
        for target in around.named(view):
            listed = _listed(target.quantities, definitions)
            if listed and (lines := _open_lines(target, scope.filing)):
                yield _choice(ways_to_work(listed, target, around), lines, scope.filing)


@lru_cache(maxsize=1 << 10)
def _listed(named: tuple[str, ...], definitions: bool) -> list[Identity]:
    return [one for quantity in named for one in identities_of(quantity) if one.is_definition == definitions]


def _open_lines(target: Named, filing: Filing) -> list[Line]:
    """Where the target has a figure to explain. What a printed formula gives for the rest, it gives for all."""
    if all(map(filing.derived.__contains__, target.field.figures)):
        return []
    lines = [line for line in target.view.lines if line.has_values and line.at(target.field)]
    left = [line for line in lines if line.at(target.field) not in filing.derived]
    items = [line for line in lines if not line.is_summary] or lines
    return left if 2 * len(set(items).intersection(left)) > len(items) else []


def _choice(ways: Iterator[Way], lines: list[Line], filing: Filing) -> Choice:
    sample = sample_of([line for line in lines if not line.is_summary and not _is_blend(line)] or lines)
    digits = shortlist((way, filter(None, map(way.on, sample))) for way in ways)
    if any(digits.values()):
        tried = finalists(digits)
    elif len(lines) == 1:  # a lone figure may be a slip, but a whole line that misses is worked in some other way
        unclaimed = (way for way in digits if not _gives_another(way, lines[0]))
        tried = {way: len(digits) * way.stands_for for way in unclaimed}
    else:
        tried = {}
    return Choice(_reading(way, tried[way], lines, filing) for way in islice(tried, FINALISTS))


def _reading(way: Way, tried: int, lines: list[Line], filing: Filing) -> Reading:
    return Reading(
        _claims(way, lines, filing),
        Certainty.LIKELY,
        kin=way.kin,
        tried=tried,
        is_implied=way.is_implied,
        is_optional=way.identity.is_method,
        siblings="column" if way.target.view.is_across else "row",
    )


def _gives_another(way: Way, line: Line) -> bool:
    """Of several changes in a list, the one that the identity gives is the one that it is about."""
    if not (pair := way.on(line)):
        return False
    figure, expression = pair
    others = (
        line.at(named.field)
        for named in way.around.namesakes(way.target)
        if named not in way.sources and not has(named.field.label, "role.selection")
    )
    return any(shortlist((other, [(other, expression)]) for other in others if other and other is not figure).values())


def _claims(way: Way, lines: list[Line], filing: Filing) -> Iterator[Claim]:
    basis = Basis.KNOWN if way.identity.is_definition else Basis.INFERRED
    is_selected = has(way.target.field.label, "role.selection")
    for line in lines:
        if pair := way.on(line):
            claim = Claim(*pair, basis, ceiling=Severity.WARNING)
            if is_selected or way.identity.is_method:
                claim.rivals = [_OWN_METHOD]
            claim.doubt = _doubt(claim, line, way.target)
            is_circular = filing.were_worked_from(claim.inputs, claim.figure)
            if math.isfinite(claim.expression.evaluate().value) and not is_circular:
                yield claim


def _doubt(claim: Claim, line: Line, target: Named) -> str:
    if line.role is Role.TOTAL and not carries_to_totals(claim.expression, line, target.view):
        return "the identity that its column follows need not apply to a total"
    if line.role in (Role.STATISTIC, Role.MEMO) or _is_blend(line):
        return "it may be an average of its own, to which the identity need not apply"
    return ""


def _is_blend(line: Line) -> bool:
    return not _BLENDS.isdisjoint(quantities(line.label))
