"""The result of comparing two audits."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from tieout.model import Audit, Conclusion, Figure, Name, Status
from tieout.model.notebook import html_view
from tieout.review.compare.changes import Change, ChangeKind, Differences, Unmoved
from tieout.review.compare.findings import Fate, FindingChange, finding_changes
from tieout.review.compare.matching import match
from tieout.review.compare.spots import value_of
from tieout.review.decisions import Decisions

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, slots=True)
class ConclusionChange:
    """A figure that either version exists to state, in both."""

    subject: str
    old: Figure | None
    new: Figure | None
    would_be: float | None = None  # in the new version, with its errors corrected or its changes carried through
    because: tuple[Figure, ...] = ()  # the changes that moved it, followed back to where they begin

    @property
    def moved(self) -> bool:
        return not (self.old and self.new) or value_of(self.old) != value_of(self.new)


@dataclass(frozen=True, eq=False)
class Comparison:
    """Two versions of a filing. `figures` is `changes` as a DataFrame."""

    old: Audit
    new: Audit
    pairs: Mapping[Figure, Figure]  # each old figure that is still there, and what it has become
    changes: tuple[Change, ...]
    unmoved: tuple[Unmoved, ...]
    conclusions: tuple[ConclusionChange, ...]
    findings: tuple[FindingChange, ...]
    decisions: Decisions

    def of_kind(self, kind: str) -> list[Change]:
        return [change for change in self.changes if change.kind is ChangeKind(kind)]

    def with_fate(self, fate: str) -> list[FindingChange]:
        return [change for change in self.findings if change.fate is Fate(fate)]

    def name(self, figure: Figure) -> Name:
        return self.new.names.get(figure) or self.old.names.get(figure) or Name()

    def status(self, figure: Figure) -> Status:
        return self.new.statuses.get(figure) or self.old.statuses[figure]

    @property
    def unchanged(self) -> int:
        return len(self.pairs) - sum(bool(change.old and change.new) for change in self.changes)

    @cached_property
    def no_longer_verified(self) -> list[Figure]:
        """Figures of the new version that were verified in the old, and are now taken on trust or not checked."""
        was = {new for old, new in self.pairs.items() if old.is_quantity and self.old.statuses[old] is Status.VERIFIED}
        untested = (Status.INPUT, Status.UNCHECKED)
        return [figure for figure, status in self.new.statuses.items() if status in untested and figure in was]

    @property
    def problems(self) -> list[str]:
        # An old version in which nothing could be checked can still be compared, if it was read whole.
        old = self.old
        read_whole = old.statuses and not any(d.error for d in old.documents) and not any(g.fault for g in old.gaps)
        return list(dict.fromkeys([*(() if read_whole else old.problems), *self.new.problems]))

    def exit_code(self, fail_on: str = "error") -> int:
        """That of the new version's audit, where a figure that should have moved counts as a warning."""
        if self.problems:
            return 2
        waived = {finding.figure for finding in self.new.results if finding.waived}
        left_behind = any(one.new not in waived and waived.isdisjoint(one.because) for one in self.unmoved)
        return int(self.new.exit_code(fail_on) or (fail_on == "warning" and left_behind))

    @cached_property
    def figures(self) -> pd.DataFrame:
        import pandas as pd

        types = dict.fromkeys(("kind", *Name._fields, "old", "new"), "string")
        types |= {"old_value": "float64", "new_value": "float64", "old_page": "Int64", "new_page": "Int64"}
        rows = []
        for change in self.changes:
            sides = (change.old, change.new)
            texts, values = [f and f.text for f in sides], [f and f.number for f in sides]
            pages = [f and f.place.page for f in sides]
            rows.append([change.kind.value, *self.name(change.figure), *texts, *values, *pages])
        return pd.DataFrame(rows, columns=list(types)).astype(types)

    def _counts(self) -> dict[str, str]:
        kinds, fates = Counter(c.kind for c in self.changes), Counter(c.fate for c in self.findings)
        return {
            "changes": ", ".join(f"{kinds[kind]:,} {kind}" for kind in ChangeKind if kinds[kind]) or "none",
            "should have moved": f"{len(self.unmoved):,}",
            "findings": ", ".join(f"{fates[fate]:,} {fate}" for fate in Fate if fates[fate]) or "none",
        }

    def __repr__(self) -> str:
        counts = "; ".join(f"{what}: {count}" for what, count in self._counts().items())
        return f"<Comparison of {self.old.name!r} with {self.new.name!r}; {counts}>"

    def _repr_html_(self) -> str:
        first = sorted(self.changes, key=lambda change: list(ChangeKind).index(change.kind))
        rows = [(c.kind, *self.name(c.figure)[2:], c.old and c.old.text, c.new and c.new.text) for c in first]
        facts = self._counts() | {"incomplete": "; ".join(self.problems)}
        return html_view(f"{self.old.name} and {self.new.name}", facts, ("Change", "Row", "Column", "Old", "New"), rows)


def compare_audits(old: Audit, new: Audit, decisions: Decisions | None = None) -> Comparison:
    decisions = decisions or Decisions()
    old, new = decisions.applied(old), decisions.applied(new)
    matching = match(old, new)
    differences = Differences(old, new, matching)
    changes = differences.changes()
    unmoved = differences.unmoved(changes)
    return Comparison(
        old,
        new,
        matching.pairs,
        tuple(changes),
        tuple(unmoved),
        tuple(_conclusions(old, new, matching.pairs, changes, unmoved)),
        tuple(finding_changes(old, new, matching.pairs)),
        decisions,
    )


def _conclusions(
    old: Audit, new: Audit, pairs: Mapping[Figure, Figure], changes: list[Change], unmoved: list[Unmoved]
) -> Iterator[ConclusionChange]:
    back = {after: before for before, after in pairs.items()}
    by_figure = {change.figure: change for change in changes}
    expected = {one.new: one.expected for one in unmoved}
    stated: dict[Figure, Conclusion] = {conclusion.figure: conclusion for conclusion in new.conclusions}
    for conclusion in old.conclusions:
        stated.setdefault(pairs.get(conclusion.figure, conclusion.figure), conclusion)
    for figure, conclusion in stated.items():
        if figure in new.statuses:
            corrected = conclusion.would_be if conclusion.figure is figure else None
            would_be = expected.get(figure, corrected)
            yield ConclusionChange(conclusion.subject, back.get(figure), figure, would_be, _origins(figure, by_figure))
        else:
            yield ConclusionChange(conclusion.subject, figure, None)


def _origins(figure: Figure, changes: Mapping[Figure, Change]) -> tuple[Figure, ...]:
    if figure not in changes:
        return ()
    reached, seen, origins = [figure], {figure}, []
    for step in reached:
        change = changes[step]
        if step is not figure and change.kind is not ChangeKind.FOLLOWS:
            origins.append(step)
        else:
            reached += [cause for cause in change.because if cause not in seen]
            seen.update(change.because)
    return tuple(origins)
