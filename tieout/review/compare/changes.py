"""Why each figure changed, and which should have changed and did not."""

from __future__ import annotations

import math
from collections import ChainMap, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum

from tieout.model import Audit, Basis, Entry, Figure, Status, Verdict
from tieout.recompute.expression import Expr, printed_range
from tieout.recompute.ranges import Range
from tieout.review.compare.matching import Matching
from tieout.review.compare.spots import value_of

_LONGEST_CHAIN = 40  # of figures worked from one another; it also ends a circle of them


class ChangeKind(StrEnum):
    INPUT = "input"  # the filing works from it, and does not derive it
    BROKEN = "broken"  # derived, and does not tie out
    CORRECTED = "corrected"  # was flagged, and is no longer
    REWORKED = "reworked"  # derived and ties out, though nothing that it is derived from changed
    FOLLOWS = "follows"  # derived from figures that changed, and ties out
    UNCHECKED = "unchecked"  # no check derives it or uses it
    ADDED = "added"
    REMOVED = "removed"


@dataclass(frozen=True, slots=True)
class Change:
    kind: ChangeKind
    old: Figure | None
    new: Figure | None
    because: tuple[Figure, ...] = ()  # the changed, added or removed figures that it is derived from

    @property
    def figure(self) -> Figure:
        """As it now stands or, if it was removed, as it last stood."""
        figure = self.new or self.old
        assert figure
        return figure


@dataclass(frozen=True, slots=True)
class Unmoved:
    """A figure that tied out, and was left as it was though what it is derived from has changed."""

    old: Figure
    new: Figure
    expected: float
    because: tuple[Figure, ...]  # changed, added or removed figures, or others that should have moved
    inferred: bool = False  # the formula is not printed, so which figure is derived from which is a guess


def _holds(entry: Entry) -> bool:
    return entry.verdict in (Verdict.EXACT, Verdict.WITHIN_ROUNDING)


def _equalities(audit: Audit) -> Mapping[Figure, list[Entry]]:
    found = defaultdict(list)
    for entry in audit.entries:
        if entry.relation == "=":
            found[entry.figure].append(entry)
    return found


class Differences:
    def __init__(self, old: Audit, new: Audit, matching: Matching) -> None:
        self._old, self._new, self._matching = old, new, matching
        self._was, self._now = _equalities(old), _equalities(new)
        self._pairs = matching.pairs
        self._back = {after: before for before, after in matching.pairs.items()}
        self._changed = {after for after, before in self._back.items() if value_of(after) != value_of(before)}
        self._moved = self._changed | set(matching.added)
        self._removed = set(matching.removed)

    def changes(self) -> list[Change]:
        """In the new version's order, and then what was removed."""
        changed = {figure: self._change(figure) for figure in self._new.statuses if figure in self._changed}
        for figure in _first_of_circles(changed):
            changed[figure] = Change(ChangeKind.INPUT, self._back[figure], figure)
        changed |= {figure: Change(ChangeKind.ADDED, None, figure) for figure in self._matching.added}
        return [
            *(changed[figure] for figure in self._new.statuses if figure in changed),
            *(Change(ChangeKind.REMOVED, figure, None) for figure in self._matching.removed),
        ]

    def _change(self, new: Figure) -> Change:
        old = self._back[new]
        was, status = self._old.statuses[old], self._new.statuses[new]
        holding = [entry for entry in self._now[new] if _holds(entry)]
        because = self._causes(old, holding or self._now[new])
        if status is Status.FLAGGED:
            # An audit may blame a sound change whose consequences were not carried through.
            if was is Status.INPUT and not self._now[new]:
                kind = ChangeKind.INPUT
            else:
                kind = ChangeKind.FOLLOWS if because and holding == self._now[new] else ChangeKind.BROKEN
        elif was is Status.FLAGGED and status is not Status.UNCHECKED:
            kind = ChangeKind.CORRECTED
        elif status is Status.VERIFIED:
            kind = ChangeKind.FOLLOWS if because else ChangeKind.REWORKED
        elif Status.INPUT in (was, status):
            kind = ChangeKind.INPUT
        else:
            kind = ChangeKind.UNCHECKED
        return Change(kind, old, new, () if kind in (ChangeKind.INPUT, ChangeKind.UNCHECKED) else because)

    def _causes(self, old: Figure, entries: list[Entry]) -> tuple[Figure, ...]:
        """What has moved among the inputs of these claims, and what has gone from those of their forerunners."""
        rules = {entry.rule for entry in entries}
        moved = [one for entry in entries for one in entry.formula.figures() if one in self._moved]
        earlier = [one for entry in self._was[old] if entry.rule in rules for one in entry.formula.figures()]
        causes = dict.fromkeys([*moved, *(one for one in earlier if one in self._removed)])
        return tuple(one for one in causes if one is not self._pairs[old])

    def unmoved(self, changes: list[Change]) -> list[Unmoved]:
        # Nothing should follow a figure that is itself wrong.
        wrong = {change.figure for change in changes if change.kind is ChangeKind.BROKEN}
        found = {one.new: one for one in self._failing_now(wrong)}
        found = {one.new: one for one in self._replayed(wrong, found)} | found
        return [found[figure] for figure in self._new.statuses if figure in found]

    def _failing_now(self, wrong: set[Figure]) -> Iterator[Unmoved]:
        """By the new version's own claims, which know of rows that were added or removed."""
        for entry in self._new.entries:
            new, old = entry.figure, self._back.get(entry.figure)
            # A miss that the new audit alone is unsure of counts, since the old version bears the reading out.
            unsure = entry.outcome == "not checked" and self._new.statuses[new] is not Status.VERIFIED
            stands = entry.verdict is Verdict.MISMATCH and (unsure or entry.outcome in ("error", "warning"))
            if stands and old and entry.relation == "=" and new not in self._changed:
                held = any(one.rule == entry.rule and _holds(one) for one in self._was[old])
                because = self._causes(old, [entry])
                if held and because and wrong.isdisjoint(because) and math.isfinite(entry.computed):
                    yield Unmoved(old, new, entry.computed, because, entry.basis is Basis.INFERRED)

    def _replayed(self, wrong: set[Figure], known: dict[Figure, Unmoved]) -> list[Unmoved]:
        """By the old version's formulas over the new figures.

        When a whole column is left behind, nothing in the new version bears its formula out, so the audit of
        that version alone cannot accuse it.
        """
        values = {self._back[new]: printed_range(new) for new in self._changed - wrong}
        values |= {one.old: Range.around(one.expected, one.new.unit / 2) for one in known.values()}
        users = self._users() if values else {}
        found: dict[Figure, Unmoved] = {}
        wave = set(values)
        for _ in range(_LONGEST_CHAIN):
            touched = sorted({at for figure in wave for at in users.get(figure, ())})
            wave = set()
            for entry in (self._old.entries[at] for at in touched):
                old, new = entry.figure, self._pairs[entry.figure]
                assert isinstance(entry.formula, Expr)
                result = entry.formula.evaluate(values)
                misses = result.low > entry.stated_high or result.high < entry.stated_low
                because = tuple(self._pairs[one] for one in entry.formula.figures() if one in values)
                earlier = found.get(new)
                if not misses or new in known or self._derived_anew(entry, ChainMap(found, known)):
                    continue
                if math.isfinite(result.value) and (not earlier or set(earlier.because) <= set(because)):
                    if not earlier or earlier.expected != result.value:
                        wave.add(old)
                    found[new] = Unmoved(old, new, result.value, because, entry.basis is Basis.INFERRED)
                    values[old] = Range.around(result.value, new.unit / 2)
        return list(found.values())

    def _users(self) -> dict[Figure, list[int]]:
        """For each old figure, the claims that use it, held, and still have their result and all their inputs."""
        users = defaultdict(list)
        for at, entry in enumerate(self._old.entries):
            new = self._pairs.get(entry.figure)
            sound = entry.relation == "=" and _holds(entry) and self._old.statuses[entry.figure] is Status.VERIFIED
            if new and sound and new.is_quantity and new not in self._changed:
                inputs = entry.formula.figures()
                if entry.figure not in inputs and all(one in self._pairs for one in inputs):
                    for one in inputs:
                        users[one].append(at)
        return users

    def _derived_anew(self, entry: Entry, unmoved: Mapping[Figure, Unmoved]) -> bool:
        """Whether the new version accounts for the figure in another way: over another window, or from another base."""
        same_rule = [one for one in self._now[self._pairs[entry.figure]] if one.rule == entry.rule]
        if not same_rule or not all(map(_holds, same_rule)):
            return False
        return not any(figure in unmoved for one in same_rule for figure in one.formula.figures())


def _first_of_circles(changes: dict[Figure, Change]) -> Iterator[Figure]:
    """Figures that repeat one another all seem to follow. The first of each such group is taken as its source."""
    followers = defaultdict(list)
    waiting = {figure: None for figure, change in changes.items() if change.kind is ChangeKind.FOLLOWS}
    for figure in waiting:
        for cause in changes[figure].because:
            followers[cause].append(figure)

    def settle(reached: list[Figure]) -> None:
        for cause in reached:
            for figure in followers.get(cause, ()):
                if figure in waiting:
                    del waiting[figure]
                    reached.append(figure)

    settle([cause for cause in followers if cause not in waiting])
    for figure in list(waiting):
        if figure in waiting:
            # It may only hang from a circle, so climb until a figure comes round again.
            climbed = set()
            while figure not in climbed:
                climbed.add(figure)
                figure = changes[figure].because[0]
            del waiting[figure]
            settle([figure])
            yield figure
