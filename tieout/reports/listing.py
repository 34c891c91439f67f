"""A text file, a workbook or a Word document as lines, with where each figure stands in them."""

from __future__ import annotations

from tieout.model import Document, Figure
from tieout.reports.safety import visible


def listing(document: Document) -> list[tuple[str, list[tuple[str, Figure | None]]]]:
    """For each line, its number or cell, and its pieces: plain text, or a figure."""
    # A workbook's figures have no line number, but each holds the very string that is its row.
    index_of = {id(text): index for index, text in enumerate(document.lines)}
    figures: dict[int, list[Figure]] = {}
    for figure in document.figures:
        place = figure.place
        figures.setdefault(place.line - 1 if place.line else index_of.get(id(place.context), -1), []).append(figure)
    lines = []
    for index, text in enumerate(document.lines):
        own = sorted(figures.get(index, []), key=lambda figure: figure.place.offset)
        shown = "".join(raw if raw == "\t" else safe for raw, safe in zip(text, visible(text)))
        pieces: list[tuple[str, Figure | None]] = []
        at = 0
        for figure in own:
            start, end = figure.place.offset, figure.place.offset + figure.place.width
            if start >= at:
                pieces += [(shown[at:start], None), (shown[start:end], figure)]
                at = end
        cell = (own[0].place.cell or "") if own else ""
        name = str(index + 1) if document.format == "text" else cell
        lines.append((name, [*pieces, (shown[at:], None)]))
    return lines
