"""Pairs the items of two lists, surest first, in time proportional to their length. It knows nothing of filings."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import pairwise
from typing import Generic, NamedTuple, TypeVar

Item = TypeVar("Item")

# These bound the work for one item, however long the lists are and however much in them repeats.
_CLUES, _NEIGHBOURS, _CANDIDATES = 24, 4, 5
# Reached by seven words in ten or by two values in two, and not by one value alone.
_ALIKE = 0.35


class Profile(NamedTuple):
    words: frozenset[str]
    values: frozenset[Hashable]

    def likeness(self, other: Profile) -> float:
        """From 0 to 1. Words and values count equally, since an amendment may replace all of either."""
        words = len(self.words & other.words) / (math.sqrt(len(self.words) * len(other.words)) or 1)
        # The half discounts a short list, whose values may agree by chance.
        values = len(self.values & other.values) / (math.sqrt(len(self.values) * len(other.values)) + 0.5)
        return (words + values) / 2


class Alignment(Generic[Item]):
    """Each method pairs some of the items that earlier calls left free. A key of None pairs nothing."""

    def __init__(self, old: Sequence[Item], new: Sequence[Item]) -> None:
        self._old, self._new = old, new
        # The two starts are a pair, and so are the two ends.
        self._forward = {-1: -1, len(old): len(new)}
        self._taken = {-1, len(new)}

    def pairs(self) -> list[tuple[Item, Item]]:
        return [(self._old[a], self._new[b]) for a, b in sorted(self._forward.items())[1:-1]]

    def join(self, old: int, new: int) -> None:
        self._forward[old] = new
        self._taken.add(new)

    def by_key(self, key: Callable[[Item], Hashable]) -> None:
        """Items with equal keys. Where a key repeats, its neighbours decide, and then its order."""
        old, new = self._keys(key)
        self._in_order(old, new, lambda olds, news: olds == news == 1)
        self._spread(old, new)
        self._in_order(old, new, lambda olds, news: olds == news)
        self._spread(old, new)

    def by_neighbours(self, key: Callable[[Item], Hashable]) -> None:
        """Items with equal keys that stand next to a pair."""
        self._spread(*self._keys(key))

    def by_likeness(
        self, profile: Callable[[Item], Profile | None], may_pair: Callable[[Item, Item], bool] = lambda old, new: True
    ) -> None:
        """Items that share enough, the most alike first, and of those equally alike the nearest."""
        olds, news = self._free()
        if not olds or not news:
            return
        profiles = {at: found for at in news if (found := profile(self._new[at]))}
        holders: dict[Hashable, list[int]] = defaultdict(list)
        for at, found in profiles.items():
            for clue in (*found.words, *found.values):
                holders[clue].append(at)
        offers = []
        for at, expected in self._expected_places():
            if own := profile(self._old[at]):
                for other in _candidates(own, holders, expected):
                    offers.append((-own.likeness(profiles[other]), abs(other - expected), at, other))
        for unlikeness, _, at, other in sorted(offers):
            if -unlikeness >= _ALIKE and self._both_free(at, other) and may_pair(self._old[at], self._new[other]):
                self.join(at, other)

    def by_position(self, may_pair: Callable[[Item, Item], bool]) -> None:
        """Runs of equal length that lie between the same two pairs."""
        anchors = sorted(self._forward.items())
        for (old_start, new_start), (old_end, new_end) in pairwise(anchors):
            if old_end - old_start == new_end - new_start:
                for at, other in zip(range(old_start + 1, old_end), range(new_start + 1, new_end)):
                    if self._both_free(at, other) and may_pair(self._old[at], self._new[other]):
                        self.join(at, other)

    def _free(self) -> tuple[list[int], list[int]]:
        return (
            [at for at in range(len(self._old)) if at not in self._forward],
            [at for at in range(len(self._new)) if at not in self._taken],
        )

    def _both_free(self, old: int, new: int) -> bool:
        return old not in self._forward and new not in self._taken

    def _keys(self, key: Callable[[Item], Hashable]) -> tuple[dict[int, Hashable], dict[int, Hashable]]:
        olds, news = self._free()
        return (
            {at: found for at in olds if (found := key(self._old[at])) is not None},
            {at: found for at in news if (found := key(self._new[at])) is not None},
        )

    def _in_order(self, old: dict[int, Hashable], new: dict[int, Hashable], sure: Callable[[int, int], bool]) -> None:
        groups: dict[Hashable, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        for at, key in old.items():
            if at not in self._forward:
                groups[key][0].append(at)
        for at, key in new.items():
            if at not in self._taken:
                groups[key][1].append(at)
        for olds, news in groups.values():
            if sure(len(olds), len(news)):
                for at, other in zip(olds, news):
                    self.join(at, other)

    def _spread(self, old: dict[int, Hashable], new: dict[int, Hashable]) -> None:
        if not old or not new:
            return
        for step in (1, -1):
            for at, other in sorted(self._forward.items()):
                at, other = at + step, other + step
                while at in old and old[at] == new.get(other) and self._both_free(at, other):
                    self.join(at, other)
                    at, other = at + step, other + step

    def _expected_places(self) -> Iterator[tuple[int, int]]:
        """Each free old item, and where it would stand had it moved with the last pair before it."""
        shift = 0
        for at in range(len(self._old)):
            if at in self._forward:
                shift = self._forward[at] - at
            else:
                yield at, at + shift


def _candidates(own: Profile, holders: dict[Hashable, list[int]], expected: int) -> list[int]:
    """The few items worth a full comparison: those that hold this one's rarest words and values."""
    votes: dict[int, float] = defaultdict(float)
    for clues in (own.words, own.values):
        held = sorted((holders[clue] for clue in clues if clue in holders), key=_rarity)
        for places in held[:_CLUES]:
            middle = bisect_left(places, expected)
            for place in places[max(middle - _NEIGHBOURS, 0) : middle + _NEIGHBOURS]:
                votes[place] += 1 / len(places)
    return sorted(votes, key=lambda place: (-round(votes[place], 9), abs(place - expected), place))[:_CANDIDATES]


def _rarity(places: list[int]) -> tuple[int, list[int]]:
    return len(places), places  # the places settle a tie, so that the order of a set decides nothing
