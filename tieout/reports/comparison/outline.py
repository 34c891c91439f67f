"""What a comparison says, in the order that a reviewer wants it. The terminal and the HTML report both show this."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from tieout.model import Figure, Kind, Severity, Status
from tieout.reports import contents, titles
from tieout.reports.wording import as_printed, capitalised, counted, shortened
from tieout.review.compare import Change, ChangeKind, Comparison, ConclusionChange, Fate, FindingChange, Unmoved
from tieout.review.decisions import Choice, Topic

_CAUSES_NAMED = 3
_LONGEST_TITLE, _LONGEST_LABEL, _LONGEST_LINE = 70, 60, 160  # characters


class Item(NamedTuple):
    text: str
    details: tuple[str, ...]
    old: tuple[Figure, ...]
    new: tuple[Figure, ...]
    table: str = ""  # the exhibit and table that it is listed under


class Section(NamedTuple):
    key: str
    title: str
    size: int  # in figures or findings
    items: list[Item]
    routine: bool = False  # there is seldom need to read it all


_TITLES = {
    "conclusions": "Conclusions",
    "unmoved": "Should have moved, and did not",
    Fate.NEW: "New findings",
    ChangeKind.BROKEN: "Changed, and do not tie out",
    ChangeKind.INPUT: "Inputs that changed",
    ChangeKind.CORRECTED: "Corrected",
    ChangeKind.REWORKED: "Changed, though nothing behind them did",
    ChangeKind.UNCHECKED: "Changed, and not checked",
    Fate.UNCONFIRMED: "Findings no longer reported, but not shown to be fixed",
    Fate.REMAINING: "Findings that remain",
    Fate.FIXED: "Findings fixed",
    "unticked": "Checked by hand, and to be checked again",
    ChangeKind.FOLLOWS: "Follow from other changes",
    ChangeKind.ADDED: "Added",
    ChangeKind.REMOVED: "Removed",
    "unverified": "Verified before, and not now",
}
_RENAMED = "it is renamed, or has more figures"
_ROUTINE = (ChangeKind.FOLLOWS, ChangeKind.ADDED, ChangeKind.REMOVED, "unverified")


def headline(comparison: Comparison) -> str:
    if comparison.problems:
        return "The comparison is incomplete"
    if comparison.new.count(Severity.ERROR):
        return "The new version contradicts itself"
    if comparison.unmoved:
        return "The new version leaves figures behind"
    if comparison.new.count(Severity.WARNING) or comparison.with_fate(Fate.UNCONFIRMED):
        return "No contradiction found in the new version, but there are questions to ask"
    if any(finding.waived for finding in comparison.new.results):
        return "Nothing stands in the new version but what was waived"
    return "The figures that could be checked in the new version tie out"


def tallies(comparison: Comparison) -> list[str]:
    added, removed = (len(comparison.of_kind(kind)) for kind in (ChangeKind.ADDED, ChangeKind.REMOVED))
    changed = len(comparison.changes) - added - removed
    fates = {fate: len(comparison.with_fate(fate)) for fate in (Fate.FIXED, Fate.NEW, Fate.REMAINING)}
    if unconfirmed := len(comparison.with_fate(Fate.UNCONFIRMED)):
        fates[Fate.UNCONFIRMED] = unconfirmed
    old, new = (f"{a.coverage[Status.VERIFIED]:,} of {len(a.statuses):,}" for a in (comparison.old, comparison.new))
    left = f" ({len(comparison.unmoved):,} should have moved)" * bool(comparison.unmoved)
    return [
        f"figures: {changed:,} changed, {added:,} added, {removed:,} removed, {comparison.unchanged:,} the same{left}",
        "findings: " + ", ".join(f"{count:,} {fate}" for fate, count in fates.items()),
        f"verified: {old} before, {new} now",
    ]


def sections(comparison: Comparison) -> list[Section]:
    writer = _Writer(comparison)
    by_line: dict[str, list[Figure]] = {"unverified": comparison.no_longer_verified}
    by_line |= {kind: [c.figure for c in comparison.of_kind(kind)] for kind in (ChangeKind.ADDED, ChangeKind.REMOVED)}
    items: dict[str, Iterable[Item]] = {kind: writer.changes(comparison.of_kind(kind)) for kind in ChangeKind}
    items |= {key: writer.rows(figures, key == ChangeKind.REMOVED) for key, figures in by_line.items()}
    items |= {fate: map(writer.finding, comparison.with_fate(fate)) for fate in Fate}
    items["conclusions"] = map(writer.conclusion, comparison.conclusions)
    items["unmoved"] = map(writer.unmoved, comparison.unmoved)
    items["unticked"] = writer.lapsed_ticks()
    sizes = Counter[str](change.kind for change in comparison.changes) + Counter(unverified=len(by_line["unverified"]))
    return [
        Section(key, title, sizes[key] or len(listed), listed, key in _ROUTINE)
        for key, title in _TITLES.items()
        if (listed := list(items[key]))
    ]


def _some(figure: Figure | None) -> tuple[Figure, ...]:
    return (figure,) if figure else ()


def _movement(old: Figure, new: Figure) -> str:
    """Such as 1,000 -> 1,100 (+10.0%)."""
    text = f"{old.text} -> {new.text}"
    if old.kind is new.kind is Kind.PERCENT:
        places = max(old.decimals - 2, new.decimals - 2, 0)
        return f"{text} ({100 * (new.number - old.number):+,.{places}f} points)"
    if old.kind is new.kind is Kind.NUMBER and old.number > 0 and new.number > 0:
        share = f"{new.number / old.number - 1:+,.1%}"
        return text if share[1:] == "0.0%" else f"{text} ({share})"
    return text


class _Writer:
    def __init__(self, comparison: Comparison) -> None:
        self._comparison = comparison
        self._changes = {change.figure: change for change in comparison.changes}
        self._back = {new: old for old, new in comparison.pairs.items()}

    def conclusion(self, one: ConclusionChange) -> Item:
        figure = one.new or one.old
        assert figure
        if one.old and one.new:
            said = _movement(one.old, one.new) if one.moved else f"{one.new.text}, as before"
        else:
            said = f"{figure.text}, {'added' if one.new else 'removed'}"
        details = [f"{self._place(figure)}; {self._comparison.status(figure)}", *self._because(one.because)]
        if one.would_be is not None:
            details.append(f"would be {as_printed(figure, one.would_be)} if put right")
        return Item(f"{capitalised(one.subject)}: {said}", tuple(details), _some(one.old), _some(one.new))

    def unmoved(self, one: Unmoved) -> Item:
        text = f"{self._label(one.new)}still {one.new.text}, but would now be {as_printed(one.new, one.expected)}"
        caution = ("the formula is inferred from the other rows, and may run the other way",) * one.inferred
        return Item(text, self._because(one.because) + caution, (one.old,), (one.new,), self._table(one.new))

    def finding(self, one: FindingChange) -> Item:
        finding = one.finding
        old = one.old.figure if one.old else self._back.get(finding.figure)
        new = one.new.figure if one.new else self._comparison.pairs.get(finding.figure)
        cause = one.fate is Fate.NEW and finding.cause and f"cause: {finding.cause}"
        decision = self._comparison.decisions.on(Topic.of_finding(one.old or finding))
        asked = decision and decision.choice is Choice.ASK and f"asked of the filer: {decision.note}".rstrip(": ")
        waived = finding.waived and f"waived: {finding.waived}"
        details = (self._place(new or finding.figure), one.note, cause, asked, waived)
        text = f"{finding.severity}[{finding.rule}]: {finding.message}"
        return Item(text, tuple(detail for detail in details if detail), _some(old), _some(new))

    def changes(self, changes: list[Change]) -> Iterator[Item]:
        """A running head or a print stamp is listed once, and not for each page."""
        margins = {f for one in self._comparison.new.documents for line in one.furniture for f in line.figures}
        alike: dict[object, list[tuple[Figure, Figure]]] = defaultdict(list)
        for one in changes:
            assert one.old and one.new
            alike[(one.old.text, one.new.text) if one.new in margins else one.new].append((one.old, one.new))
        for pairs in alike.values():
            olds, news = zip(*pairs)
            text = self._label(news[0]) + _movement(*pairs[0]) + f", on {len(pairs):,} pages" * (len(pairs) > 1)
            yield Item(text, self._because(self._changes[news[0]].because), olds, news, self._table(news[0]))

    def lapsed_ticks(self) -> Iterator[Item]:
        """Tables of the old version that the reviewer ticked off, and whose tick does not carry over."""
        comparison, decisions = self._comparison, self._comparison.decisions
        if not decisions.by_key:
            return
        current = {part.topic.key for part in contents.parts(comparison.new)}
        changed = {change.old for change in comparison.changes}
        for part in contents.parts(comparison.old):
            kept = [figure for figure in part.figures if figure in comparison.pairs]
            if kept and decisions.choice(part.topic) is Choice.CHECKED and part.topic.key not in current:
                count = len(changed.intersection(part.figures))
                why = f"{counted(count, 'figure')} changed or removed" if count else _RENAMED
                first = next(filter(changed.__contains__, kept), kept[0])
                yield Item(part.name, (why,), (first,), (comparison.pairs[first],))

    def rows(self, figures: list[Figure], removed: bool) -> Iterator[Item]:
        """The figures of one printed line together."""
        for _, group in groupby(figures, lambda figure: (*figure.place[:3], figure.place.context)):
            line = tuple(group)
            texts = "  ".join(figure.text for figure in line)
            name = self._comparison.name(line[0])
            if not (name.table or name.column):
                text = " ".join(line[0].place.context.split())
                text = f'{texts}, in "{text}"' if text != " ".join(texts.split()) else texts
            elif len(line) == 1:
                text = self._label(line[0]) + texts
            else:
                text = texts if name.row in texts else f"{name.row}: {texts}"
            old = line if removed else tuple(self._back[figure] for figure in line if figure in self._back)
            yield Item(shortened(text, _LONGEST_LINE), (), old, () if removed else line, self._table(line[0]))

    def _because(self, causes: tuple[Figure, ...]) -> tuple[str, ...]:
        named = [self._cause(figure) for figure in causes[:_CAUSES_NAMED]]
        if len(causes) > _CAUSES_NAMED:
            named.append(f"and {counted(len(causes) - _CAUSES_NAMED, 'other')}")
        return (f"because: {'; '.join(named)}",) if named else ()

    def _cause(self, figure: Figure) -> str:
        change = self._changes.get(figure)
        if not change:
            return f"{self._label(figure)}{figure.text} should have moved"
        if change.old and change.new:
            return f"{self._label(figure)}{change.old.text} -> {change.new.text}"
        return f"{self._label(figure)}{figure.text} was {change.kind}"

    def _label(self, figure: Figure) -> str:
        name = self._comparison.name(figure)
        label = ", ".join(
            shortened(part, _LONGEST_LABEL) for part in (name.row, name.column) if part and part != figure.text
        )
        return f"{label}: " if label else ""

    def _table(self, figure: Figure) -> str:
        name = self._comparison.name(figure)
        table = titles.ending(name.table.removeprefix(name.exhibit).strip(), _LONGEST_TITLE)
        title = ", ".join(part for part in (name.exhibit, table) if part)
        place = self._place(figure, to_the_line=False)
        return f"{title} ({place})" if title and place else title or place

    def _place(self, figure: Figure, to_the_line: bool = True) -> str:
        place = figure.place
        audit = self._comparison.new if figure in self._comparison.new.statuses else self._comparison.old
        page = f"page {place.page}" if place.page and not place.cell else ""
        parts = (place.file if len(audit.documents) > 1 else "", place.within if to_the_line else page)
        return ", ".join(part for part in parts if part)
