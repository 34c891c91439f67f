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
from tieout.checks.formulas.identities import Identity, Slot
from tieout.model import Figure
from tieout.recompute.expression import Expr, Printed

_MOST_WAYS = 24  # to pick the lines for one identity, the nearest first
_UNLISTED = 10  # ways that a filer has besides, for each one whose lines had to be looked for outside the table

Picks = list[Source | None]  # for each operand of an identity, or None to leave it out


@dataclass(slots=True, eq=False)
class Way:
    """An identity, with a line picked for each of its operands."""

    identity: Identity
    picks: Picks
    target: Named
    around: Surroundings
    term: Callable[[Source, str, str, Line], Expr | None]  # remembers its answers for all the ways of one target

    def on(self, line: Line) -> tuple[Figure, Expr] | None:
        terms: dict[Slot, Expr] = {}
        for slot, at in self.identity.slot_operands:
            if source := self.picks[at]:
                if term := self.term(source, slot.position, slot.operand.quantity, line):
                    terms[slot] = term
                elif not slot.operand.optional:
                    return None
        figure, expression = line.at(self.target.field), self.identity.filled(terms)
        if not figure or not expression or isinstance(expression, Printed):
            return None
        return figure, 100 * expression if self.target.field.unit == "%" else expression

    @property
    def sources(self) -> list[Source]:
        return [one for one in self.picks if one]

    @property
    def is_implied(self) -> bool:
        """It is what the target's name means, over other lines of the same table."""
        within = all(isinstance(one, Named) and one.view is self.target.view for one in self.sources)
        return within and self.identity.is_definition

    @property
    def stands_for(self) -> int:
        """How many ways count as tried with it."""
        return 1 if self.is_implied else _UNLISTED

    @property
    def kin(self) -> tuple[str, ...]:
        labels = (one.field.label for one in (self.target, *self.sources) if isinstance(one, Named))
        return self.identity.text, *labels


def ways_to_work(listed: list[Identity], target: Named, around: Surroundings) -> Iterator[Way]:
    """The plainest first: an identity early in its list, on the nearest lines."""
    sources = cache(lambda quantity: around.sources(target, quantity))
    term = cache(partial(around.term, target))

    def ways_of(place: int, identity: Identity) -> Iterator[tuple[int, Way]]:
        operands = identity.operands
        options = [[*sources(operand.quantity), *[None] * operand.optional] for operand in operands]
        for distance, ranks in _nearest_first(tuple(map(len, options))):
            picks = list(map(getitem, options, ranks))
            if _is_in_order(picks, identity) and _is_at_hand(picks, target):
                yield place + distance, Way(identity, picks, target, around, term)

    usable = [one for one in listed if all(operand.optional or sources(operand.quantity) for operand in one.operands)]
    each = [islice(ways_of(place // 2, identity), _MOST_WAYS) for place, identity in enumerate(usable)]
    return (way for _, way in merge(*each, key=itemgetter(0)))


@cache
def _nearest_first(counts: tuple[int, ...]) -> list[tuple[int, tuple[int, ...]]]:
    return sorted((sum(ranks), ranks) for ranks in product(*map(range, counts)))


def _is_in_order(picks: Picks, identity: Identity) -> bool:
    """The line for "factor 2" is printed after that for "factor", and no line is taken twice."""
    for earlier, later in identity.in_order:
        first = None if earlier is None else picks[earlier]
        if (second := picks[later]) and not (first and _is_before(first, second)):
            return False
    taken = list(filter(None, picks))
    return len(set(taken)) == len(taken)


def _is_at_hand(picks: Picks, target: Named) -> bool:
    """A line of figures is not worked out from constants alone, nor mostly from the page before."""
    has_a_line, away = len(target.field.figures) == 1, 0
    for source in picks:
        if isinstance(source, Named):
            has_a_line |= len(source.field.figures) > 1
            away += source.page != target.page
    return has_a_line and 2 * away <= len(picks) - picks.count(None)


def _is_before(first: Source, second: Source) -> bool:
    if isinstance(first, Named) and isinstance(second, Named) and first.view is second.view:
        return first.field.index < second.field.index
    return True
