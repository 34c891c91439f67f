"""The list of what was not checked, once the figures' statuses are known."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

from tieout.model import Document, Figure, Gap, Place, Status

_FEW = 3  # figures: a table with no more is not worth a line of its own


def not_checked(documents: list[Document], gaps: list[Gap], statuses: Mapping[Figure, Status]) -> tuple[Gap, ...]:
    kept: dict[object, Gap] = {}
    for gap in gaps:
        left = tuple(figure for figure in gap.figures if statuses[figure] in (Status.UNCHECKED, Status.INPUT))
        # What one rule had to leave, another may have verified.
        if left or not gap.figures or gap.source:
            key = (gap.place.file, gap.source) if gap.source else (gap.reason, gap.place)
            kept.setdefault(key, replace(gap, figures=left))
    explained = {figure for gap in kept.values() for figure in gap.figures}
    found = [
        *kept.values(),
        *(gap for document in documents for gap in _untouched(document, statuses, explained)),
    ]
    return tuple(sorted(found, key=lambda gap: (not gap.fault, gap.place.file, gap.place.position)))


def _untouched(document: Document, statuses: Mapping[Figure, Status], explained: set[Figure]) -> Iterator[Gap]:
    for page in document.pages:
        place = Place(document.file, page.number)
        if page.error:
            yield Gap(f"not read: {page.error}", place, fault=True)
        elif page.pictures:
            yield Gap("the pictures on this page were not read", place)
    yield from (Gap(reason, place) for reason, place in document.left_out)
    if document.error:
        return
    if all(statuses[figure] is Status.UNCHECKED for figure in document.figures):
        yield Gap("nothing in this file could be checked", Place(document.file))
        return
    for table in document.tables:
        figures = tuple(figure for row in table.rows for figure in row.figures if figure.is_quantity)
        if len(figures) > _FEW and all(statuses[f] is Status.UNCHECKED and f not in explained for f in figures):
            yield Gap(
                f"no formula or relation was found for this table of {len(figures):,} figures",
                table.place,
                figures,
            )
