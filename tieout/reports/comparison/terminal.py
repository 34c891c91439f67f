"""A comparison for a terminal or a log."""

from __future__ import annotations

from collections.abc import Iterator

import click

from tieout.reports import wording
from tieout.reports.comparison import Subject, outline
from tieout.reports.safety import visible
from tieout.review.compare import Comparison

_SHOWN, _ROUTINE_SHOWN = 30, 8
_COLOURS = {"unmoved": "red", "new": "red", "broken": "red", "remaining": "yellow", "unconfirmed": "yellow"}


def render(subject: Subject) -> Iterator[str]:
    return (click.unstyle(line) + "\n" for line in lines(subject.comparison, whole=True))


def lines(comparison: Comparison, whole: bool = False) -> Iterator[str]:
    for section in outline.sections(comparison):
        yield click.style(f"{section.title} ({section.size:,})", fg=_COLOURS.get(section.key), bold=True)
        shown = section.items if whole else section.items[: _ROUTINE_SHOWN if section.routine else _SHOWN]
        yield from _items(shown)
        if more := len(section.items) - len(shown):
            yield f"  and {wording.counted(more, 'more line')}: --report FILE.txt lists them all"
        yield ""
    for label, audit in (("old", comparison.old), ("new", comparison.new)):
        yield from (click.style(f"{label}: {visible(line)}", dim=True) for line in wording.file_lines(audit))
    yield from (f"not compared: {visible(problem)}" for problem in comparison.problems if whole)
    yield f"{wording.TOOL}: {click.style(outline.headline(comparison), bold=True)}"
    yield from outline.tallies(comparison)


def _items(items: list[outline.Item]) -> Iterator[str]:
    table = ""
    for item in items:
        if item.table and item.table != table:
            yield f"  {visible(item.table)}"
        table = item.table
        indent = "    " if table else "  "
        figure = (item.new or item.old)[0]
        # A page is named with its table; a line or a cell is the figure's own.
        own_place = f"  [{figure.place.within}]" if (figure.place.line or figure.place.cell) and item.table else ""
        yield indent + visible(item.text + own_place)
        yield from (click.style(f"{indent}  {visible(detail)}", dim=True) for detail in item.details)
