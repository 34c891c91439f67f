"""The ways to bind a standard identity to the lines of a page."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from heapq import merge
from itertools import islice, product
from operator import getitem, itemgetter

from tieout.checks.anatomy.line import Line
from tieout.checks.anatomy.quantities import Named, Source, Surroundings
from tieout.checks.formulas.identities import Identity, Operand, Slot
from tieout.model import Figure
from tieout.recompute.expression import Expr, Printed

_MOST_WAYS = 24  # to pick the lines for one identity, the nearest first
_UNLISTED = 10  # ways that a filer has besides, for each one whose lines had to be looked for outside the table


@dataclass(eq=False)
class Way:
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
    def stands_for(self) -> int:
        """How many ways count as tried with it."""
        return 1 if self.is_implied else _UNLISTED

    @property
    def kin(self) -> tuple[str, ...]:
        labels = (one.field.label for one in (self.target, *self.sources.values()) if isinstance(one, Named))
        return self.identity.text, *labels


def ways_to_work(listed: list[Identity], target: Named, around: Surroundings) -> Iterator[Way]:
    """The plainest first: an identity early in its list, on the nearest lines."""
    sources = cache(lambda quantity: around.sources(target, quantity))
    term = cache(partial(around.term, target))

    def ways_of(place: int, identity: Identity) -> Iterator[tuple[int, Way]]:
        operands = identity.operands
        options = [[*sources(operand.quantity), *[None] * operand.optional] for operand in operands]
        for distance, ranks in _nearest_first(tuple(map(len, options))):
            picked = {operand: one for operand, one in zip(operands, map(getitem, options, ranks)) if one}
            if _is_in_order(picked, identity) and _is_at_hand(picked, target):
                yield place + distance, Way(identity, picked, target, around, term)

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
