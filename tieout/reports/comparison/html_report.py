"""A comparison as one self-contained HTML file: the changes beside the two versions' pages."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from tieout.model import Document, Figure
from tieout.reports import wording
from tieout.reports.comparison import Subject, outline
from tieout.reports.html import templating
from tieout.reports.html.html_sheets import Picture, pictures, sheets
from tieout.reports.listing import listing
from tieout.review.compare import Comparison

# What marks a figure that is listed in several sections: the first of these.
_MARKS = ("unmoved", "broken", "input", "corrected", "reworked", "unchecked", "follows", "added", "removed")


class Entry(NamedTuple):
    """An item of the list, and where each side turns to for it."""

    item: outline.Item
    old: list[int]
    new: list[int]
    near: int | None  # for a side that lacks it: the figure there that it would follow


def render(subject: Subject) -> Iterator[str]:
    comparison = subject.comparison
    sections = outline.sections(comparison)
    nearest = _nearest(comparison)
    ids: dict[Figure, int] = {}
    marks: dict[Figure, str] = {}

    def number(figure: Figure) -> int:
        return ids.setdefault(figure, len(ids))

    def entry(item: outline.Item) -> Entry:
        near = None if item.old and item.new else nearest.get((item.old or item.new)[0])
        return Entry(item, [number(f) for f in item.old], [number(f) for f in item.new], number(near) if near else None)

    for section in sorted(sections, key=lambda one: _MARKS.index(one.key) if one.key in _MARKS else len(_MARKS)):
        for item in section.items:
            for figure in (*item.old, *item.new):
                marks.setdefault(figure, section.key)
    listed = [(section, [entry(item) for item in section.items]) for section in sections]
    template = templating.environment("templates", keep_tabs=True).get_template("comparison.html")
    yield from template.generate(
        comparison=comparison,
        outline=outline,
        wording=wording,
        listed=listed,
        ids=ids,
        marks=marks,
        listing=listing,
        pages=lambda document: _pages(document, ids, subject.password),
        **templating.inlined("templates", styles=["comparison"], scripts=["comparison"]),
    )


def _nearest(comparison: Comparison) -> dict[Figure, Figure]:
    """For a figure that only one version has, the other's counterpart of the last figure before it that both have."""
    back = {new: old for old, new in comparison.pairs.items()}
    found = {}
    for audit, counterparts in ((comparison.old, comparison.pairs), (comparison.new, back)):
        last = None
        for figure in audit.statuses:
            if figure in counterparts:
                last = counterparts[figure]
            elif last:
                found[figure] = last
    return found


def _pages(
    document: Document, shown: Mapping[Figure, int], password: str | None
) -> Iterator[tuple[Picture, list[Figure]]]:
    """Only the pages that the list leads to, each with its listed figures."""
    wanted = [sheet for sheet in sheets(document) if any(figure in shown for figure in sheet.figures)]
    for picture in pictures(wanted, password) if wanted else ():
        yield picture, [figure for figure in picture.sheet.figures if figure in shown and figure.place.box]
