"""A filing's figures by exhibit and table, and among them those that are left for a person."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from tieout.model import Audit, Figure, Finding, Gap, Name, Severity, Status
from tieout.reports import titles
from tieout.review.decisions import Topic

_IN_TEXT = "Figures in the text"


@dataclass
class Part:
    """The tables of one exhibit that share a title, or the exhibit's running text."""

    exhibit: str
    whole_title: str
    title: str = ""  # in brief
    figures: list[Figure] = field(default_factory=list)  # but for the routine ones in text, such as page numbers
    coverage: Counter[Status] = field(default_factory=Counter)
    left: dict[str, list[Figure]] = field(default_factory=dict)  # those not checked, by the reason
    holds_conclusion: bool = False  # one that was not checked
    feeds_conclusion: bool = False  # a conclusion takes one of its figures on trust

    @property
    def name(self) -> str:
        return f"{self.exhibit}, {self.title}" if self.exhibit else self.title

    @property
    def count_left(self) -> int:
        return sum(map(len, self.left.values()))

    @property
    def first_left(self) -> Figure:
        return next(iter(self.left.values()))[0]

    @property
    def matters(self) -> bool:
        return self.holds_conclusion or self.feeds_conclusion

    @property
    def bearing(self) -> str:
        if self.holds_conclusion:
            return "holds a conclusion"
        return "feeds a conclusion" if self.feeds_conclusion else ""

    @cached_property
    def topic(self) -> Topic:
        return Topic.of_table(f"{self.exhibit} {self.whole_title}", self.figures)._replace(name=self.name)


def parts(audit: Audit) -> list[Part]:
    """In reading order."""
    found = {key: Part(*key[1:], figures=figures) for key, figures in _grouped(audit).items()}
    left = _reasons_left(audit)
    stated = {conclusion.figure for conclusion in audit.conclusions}
    trusted = {figure for conclusion in audit.conclusions for figure in conclusion.inputs}
    for part in found.values():
        part.coverage = Counter(map(audit.statuses.__getitem__, part.figures))
        part.feeds_conclusion = not trusted.isdisjoint(part.figures)
        for figure in filter(left.__contains__, part.figures):
            why = left[figure]
            if figure in stated and not part.holds_conclusion:  # it leads its part, so that even a short list names it
                part.left = {why: [figure, *part.left.pop(why, [])], **part.left}
                part.holds_conclusion = True
            else:
                part.left.setdefault(why, []).append(figure)
    for document in audit.documents:
        own = [part for (file, _, _), part in found.items() if file == document.file]
        titled = [(part.exhibit, part.whole_title) for part in own if part.whole_title != _IN_TEXT]
        letterhead = titles.letterhead(document, titled)
        for part in own:
            part.title = titles.brief(part.whole_title, part.exhibit, letterhead)
    return list(found.values())


def _grouped(audit: Audit) -> dict[tuple[str, str, str], list[Figure]]:
    """By file, exhibit and title."""
    in_tables, unnamed = _titles(audit), Name()
    found = defaultdict(list)
    for figure in audit.statuses:
        title = in_tables.get(figure)
        if title or not (figure in audit.reasons and audit.reasons[figure].routine):
            found[figure.place.file, audit.names.get(figure, unnamed).exhibit, title or _IN_TEXT].append(figure)
    return found


def _reasons_left(audit: Audit) -> dict[Figure, str]:
    """An input counts as left when the filing derives it in a way that could not be followed."""
    doubted = ((figure, gap.reason) for gap in audit.gaps if not gap.source for figure in gap.figures)
    left = {figure: why for figure, why in doubted if audit.statuses.get(figure) is Status.INPUT}
    return left | {figure: reason.text for figure, reason in audit.reasons.items() if not reason.routine}


def _titles(audit: Audit) -> dict[Figure, str]:
    found: dict[Figure, str] = {}
    for document in audit.documents:
        for table in document.tables:
            cells = [figure for row in table.rows for figure in row.figures]
            found |= dict.fromkeys(cells, table.title.text or titles.by_headings(table))
    return found


def standing(audit: Audit) -> list[Finding]:
    """The errors and warnings that are not waived."""
    return [finding for finding in audit.results if finding.severity is not Severity.NOTICE and not finding.waived]


def left_to_check(audit: Audit) -> list[Part]:
    """The parts with something left in them, first those that the conclusions rest on."""
    left = [part for part in parts(audit) if part.left]
    return sorted(left, key=lambda part: (not part.holds_conclusion, not part.feeds_conclusion))


def by_exhibit(some: Iterable[Part]) -> dict[tuple[str, str], list[Part]]:
    """By file and exhibit."""
    found = defaultdict(list)
    for part in some:
        found[part.figures[0].place.file, part.exhibit].append(part)
    return found


def routine(audit: Audit) -> dict[str, list[Figure]]:
    """The unchecked figures with nothing to recompute, by the reason."""
    found: dict[str, list[Figure]] = defaultdict(list)
    for figure, reason in audit.reasons.items():
        if reason.routine:
            found[reason.text].append(figure)
    return dict(sorted(found.items(), key=lambda item: -len(item[1])))


def other_gaps(audit: Audit) -> list[Gap]:
    """What was not checked, and is no matter of particular figures: a missing source, a picture, a rule left off."""
    return [gap for gap in audit.gaps if not gap.fault and (gap.source or not gap.figures)]


@dataclass
class Exhibit:
    name: str  # empty for the pages that name none
    first: Figure
    coverage: Counter[Status] = field(default_factory=Counter)
    pages: set[int] = field(default_factory=set)
    parts: list[Part] = field(default_factory=list)

    @property
    def title(self) -> str:
        return next((part.title for part in self.parts if self.name and part.title != _IN_TEXT), "")


def exhibits(audit: Audit) -> list[Exhibit]:
    """In reading order, with the pages that name none last in their file. Together they hold every figure."""
    found: dict[tuple[str, str], Exhibit] = {}
    for figure, status in audit.statuses.items():
        place, name = figure.place, audit.names.get(figure, Name()).exhibit
        exhibit = found.get((place.file, name)) or found.setdefault((place.file, name), Exhibit(name, figure))
        exhibit.coverage[status] += 1
        exhibit.pages.add(place.page or 1)
    for key, own in by_exhibit(parts(audit)).items():
        found[key].parts = own
    files = {document.file: index for index, document in enumerate(audit.documents)}
    return sorted(found.values(), key=lambda one: (files[one.first.place.file], not one.name))
