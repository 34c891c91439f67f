"""What became of each finding."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum

from tieout.model import Audit, Figure, Finding, Status
from tieout.review.compare.spots import value_of


class Fate(StrEnum):
    NEW = "new"
    REMAINING = "remaining"
    UNCONFIRMED = "unconfirmed"  # no longer reported, but nothing shows that it was put right
    FIXED = "fixed"


@dataclass(frozen=True, slots=True)
class FindingChange:
    fate: Fate
    old: Finding | None
    new: Finding | None
    note: str = ""

    @property
    def finding(self) -> Finding:
        """As it now stands or, if it is gone, as it last stood."""
        finding = self.new or self.old
        assert finding
        return finding


def finding_changes(old: Audit, new: Audit, pairs: Mapping[Figure, Figure]) -> list[FindingChange]:
    earlier = _forerunners(old.results, new.results, pairs)
    found = []
    for at, finding in enumerate(new.results):
        if at in earlier:
            before = old.results[earlier[at]]
            found.append(FindingChange(Fate.REMAINING, before, finding, _how_it_remains(before, finding)))
        else:
            found.append(FindingChange(Fate.NEW, None, finding))
    remaining = set(earlier.values())
    incomplete = bool(new.problems)
    found += [_gone(f, new, pairs, incomplete) for at, f in enumerate(old.results) if at not in remaining]
    return sorted(found, key=lambda change: list(Fate).index(change.fate))


def _forerunners(old: tuple[Finding, ...], new: tuple[Finding, ...], pairs: Mapping[Figure, Figure]) -> dict[int, int]:
    """For each new finding that is an old one still, the old one's position."""

    def blamed(finding: Finding) -> list[Figure]:
        return [pairs.get(figure, figure) for figure in (finding.figure, *finding.candidates)]

    def involved(finding: Finding) -> list[Figure]:
        return [pairs.get(figure, figure) for figure in finding.figures]

    surest_first: list[Callable[[Finding], Iterable[Hashable]]] = [
        lambda finding: [(finding.rule, blamed(finding)[0])],
        lambda finding: [(figure, finding.key[1:]) for figure in blamed(finding)],
        lambda finding: [(finding.rule, figure) for figure in blamed(finding)],
        lambda finding: [(finding.severity, blamed(finding)[0])],
        lambda finding: [(finding.rule, frozenset(involved(finding)))],
        lambda finding: [finding.key],
    ]
    earlier: dict[int, int] = {}
    taken: set[int] = set()
    for keys in surest_first:
        holders: dict[Hashable, deque[int]] = defaultdict(deque)
        for at, finding in enumerate(old):
            for key in keys(finding) if at not in taken else ():
                holders[key].append(at)
        for at, finding in enumerate(new):
            for key in keys(finding):
                while at not in earlier and holders[key]:
                    if (before := holders[key].popleft()) not in taken:
                        earlier[at] = before
                        taken.add(before)
    return earlier


def _how_it_remains(old: Finding, new: Finding) -> str:
    notes = []
    if old.key[1:] != new.key[1:]:
        notes.append(f"it was {old.key[1]} against {old.key[2]}")
    if old.severity is not new.severity:
        notes.append(f"its severity was {old.severity}")
    if old.waived and not new.waived:
        notes.append(f"its waiver has lapsed ({old.waived})")
    return "; ".join(notes)


def _gone(finding: Finding, new: Audit, pairs: Mapping[Figure, Figure], incomplete: bool) -> FindingChange:
    """Fixed only on evidence: a finding also goes when the new layout can no longer be read."""
    was, now = finding.figure, pairs.get(finding.figure)
    if not now:
        if incomplete:
            return FindingChange(Fate.UNCONFIRMED, finding, None, "it was not found in what could be read")
        return FindingChange(Fate.FIXED, finding, None, f"{was.text} is no longer printed")
    changed = value_of(was) != value_of(now)
    if finding.computed is None:
        as_asked = any(one not in pairs or value_of(one) != value_of(pairs[one]) for one in finding.figures)
    else:
        as_asked = changed and now.show(now.number) == now.show(finding.computed)
    if as_asked or new.statuses[now] is Status.VERIFIED:
        note = f"{was.text} is now {now.text}" if changed else f"{now.text} stands, and the filing now agrees with it"
        return FindingChange(Fate.FIXED, finding, None, note)
    said = f"{was.text} is now {now.text}, which" if changed else f"{now.text} is still printed, and"
    state = "is blamed in another finding" if new.statuses[now] is Status.FLAGGED else "is no longer checked"
    return FindingChange(Fate.UNCONFIRMED, finding, None, f"{said} {state}")
