"""The standard identities of ratemaking, wherever headings or labels name their quantities."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from heapq import merge
from itertools import islice, product
from operator import getitem, itemgetter

from tieout.checks.anatomy.line import Line, Role, carries_to_totals
from tieout.checks.anatomy.quantities import Named, Source, Surroundings, surroundings
from tieout.checks.anatomy.scope import Filing, Scope, tables
from tieout.checks.anatomy.tables import anatomy
from tieout.checks.anatomy.vocabulary import has, quantities
from tieout.checks.formulas.identities import Identity, Operand, Slot, identities_of
from tieout.checks.rules.claim import Certainty, Choice, Claim, Reading, own_way
from tieout.checks.rules.rule import rule
from tieout.model import Basis, Figure, Severity, Table
from tieout.recompute.expression import Expr, Printed
from tieout.recompute.shortlist import finalists, shortlist

_MOST_WAYS = 24  # to pick the lines for one identity, the nearest first
_SAMPLE = 3  # every way is tried on so many rows, and only the finalists on the rest
_FINALISTS = 4
_UNLISTED = 10  # ways that a filer has besides, for each one whose lines had to be looked for outside the table
_DEEPEST = 200  # figures followed back, to see that an input was not itself worked out from the result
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
                yield _choice(_ways(listed, target, around), lines, scope.filing)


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


@dataclass(eq=False)
class _Way:
    """An identity, with a line picked for each of its operands."""

    identity: Identity
    sources: dict[Operand, Source]
    target: Named
    around: Surroundings
    term: Callable[[Source, str, str, Line], Expr | None]  # remembers its answers for all the ways of one target

    def on(self, line: Line) -> tuple[Figure, Expr] | None:
        terms: dict[Slot, Expr] = {}
        for slot in self.identity.slots:
            if source := self.sources.get(slot.operand):
                if term := self.term(source, slot.position, slot.operand.quantity, line):
                    terms[slot] = term
                elif not slot.operand.optional:
                    return None
        figure, expression = line.at(self.target.field), self.identity.filled(terms)
        if not figure or not expression or isinstance(expression, Printed):
            return None
        return figure, 100 * expression if self.target.field.unit == "%" else expression

    @property
    def is_implied(self) -> bool:
        """It is what the target's name means, over other lines of the same table."""
        within = all(isinstance(one, Named) and one.view is self.target.view for one in self.sources.values())
        return within and self.identity.is_definition

    @property
    def kin(self) -> tuple[str, ...]:
        labels = (one.field.label for one in (self.target, *self.sources.values()) if isinstance(one, Named))
        return self.identity.text, *labels


def _ways(listed: list[Identity], target: Named, around: Surroundings) -> Iterator[_Way]:
    """The plainest first: an identity early in its list, on the nearest lines."""
    sources = cache(lambda quantity: around.sources(target, quantity))
    term = cache(partial(around.term, target))

    def ways_of(place: int, identity: Identity) -> Iterator[tuple[int, _Way]]:
        operands = identity.operands
        options = [[*sources(operand.quantity), *[None] * operand.optional] for operand in operands]
        for distance, ranks in _nearest_first(tuple(map(len, options))):
            picked = {operand: one for operand, one in zip(operands, map(getitem, options, ranks)) if one}
            if _is_in_order(picked, identity) and _is_at_hand(picked, target):
                yield place + distance, _Way(identity, picked, target, around, term)

    usable = [one for one in listed if all(operand.optional or sources(operand.quantity) for operand in one.operands)]
    each = [islice(ways_of(place // 2, identity), _MOST_WAYS) for place, identity in enumerate(usable)]
    return (way for _, way in merge(*each, key=itemgetter(0)))


@cache
def _nearest_first(counts: tuple[int, ...]) -> list[tuple[int, tuple[int, ...]]]:
    return sorted((sum(ranks), ranks) for ranks in product(*map(range, counts)))


def _is_in_order(picked: dict[Operand, Source], identity: Identity) -> bool:
    """No line is taken twice, and "factor 2" is printed after "factor"."""
    if len(set(picked.values())) < len(picked):
        return False
    for earlier, later in identity.in_order:
        if later in picked and not (earlier and earlier in picked and _is_before(picked[earlier], picked[later])):
            return False
    return True


def _is_at_hand(picked: dict[Operand, Source], target: Named) -> bool:
    """A line of figures is not worked out from constants alone, nor mostly from the page before."""
    has_a_line, away = len(target.field.figures) == 1, 0
    for source in picked.values():
        if isinstance(source, Named):
            has_a_line |= len(source.field.figures) > 1
            away += source.page != target.page
    return has_a_line and 2 * away <= len(picked)


def _is_before(first: Source, second: Source) -> bool:
    if isinstance(first, Named) and isinstance(second, Named) and first.view is second.view:
        return first.field.index < second.field.index
    return True


def _choice(ways: Iterator[_Way], lines: list[Line], filing: Filing) -> Choice:
    sample = _spread([line for line in lines if not line.is_summary and not _is_blend(line)] or lines)
    digits = shortlist((way, filter(None, map(way.on, sample))) for way in ways)
    if any(digits.values()):
        tried = finalists(digits)
    elif len(lines) == 1:  # a lone figure may be a slip, but a whole line that misses is worked in some other way
        unclaimed = (way for way in digits if not _gives_another(way, lines[0]))
        tried = {way: len(digits) * (1 if way.is_implied else _UNLISTED) for way in unclaimed}
    else:
        tried = {}
    return Choice(_reading(way, tried[way], lines, filing) for way in islice(tried, _FINALISTS))


def _reading(way: _Way, tried: int, lines: list[Line], filing: Filing) -> Reading:
    return Reading(
        _claims(way, lines, filing),
        Certainty.LIKELY,
        kin=way.kin,
        tried=tried,
        is_implied=way.is_implied,
        is_optional=way.identity.is_method,
        siblings="column" if way.target.view.is_across else "row",
    )


def _gives_another(way: _Way, line: Line) -> bool:
    """Of several changes in a list, the one that the identity gives is the one that it is about."""
    if not (pair := way.on(line)):
        return False
    figure, expression = pair
    others = (
        line.at(named.field)
        for named in way.around.namesakes(way.target)
        if named not in way.sources.values() and not has(named.field.label, "role.selection")
    )
    return any(shortlist((other, [(other, expression)]) for other in others if other and other is not figure).values())


def _spread(lines: list[Line]) -> Sequence[Line]:
    """The first row often has no row before it, and the oldest years have factors of 1."""
    return lines if len(lines) <= _SAMPLE else [lines[-2], lines[len(lines) // 2 - 1], lines[-1]]


def _claims(way: _Way, lines: list[Line], filing: Filing) -> Iterator[Claim]:
    basis = Basis.KNOWN if way.identity.is_definition else Basis.INFERRED
    is_selected = has(way.target.field.label, "role.selection")
    for line in lines:
        if pair := way.on(line):
            claim = Claim(*pair, basis, ceiling=Severity.WARNING)
            if is_selected or way.identity.is_method:
                claim.rivals = [_OWN_METHOD]
            claim.doubt = _doubt(claim, line, way.target)
            if math.isfinite(claim.expression.evaluate().value) and not _is_circular(claim, filing):
                yield claim


def _doubt(claim: Claim, line: Line, target: Named) -> str:
    if line.role is Role.TOTAL and not carries_to_totals(claim.expression, line, target.view):
        return "the identity that its column follows need not apply to a total"
    if line.role in (Role.STATISTIC, Role.MEMO) or _is_blend(line):
        return "it may be an average of its own, to which the identity need not apply"
    return ""


def _is_blend(line: Line) -> bool:
    return not _BLENDS.isdisjoint(quantities(line.label))


def _is_circular(claim: Claim, filing: Filing) -> bool:
    """A figure is not verified by working backwards from what it was used for."""
    behind = list(claim.inputs)
    for figure in islice(behind, _DEEPEST):
        if figure is claim.figure:
            return True
        if account := filing.derived.get(figure):
            behind += account.inputs
    return False
