"""The cells of a cited exhibit that quoted figures could have come from, found by name and keys and never by value."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field

from tieout.checks.anatomy.citations import Citation, Quoted
from tieout.checks.anatomy.descriptions import RESULT, SHORTEST_RUN, Description, Part, named_figures, parts_of
from tieout.checks.anatomy.keys import COVERAGES, Period, Terms, contrast, telling, terms
from tieout.checks.anatomy.scope import Filing
from tieout.checks.anatomy.tables import lines_through
from tieout.model import Figure, Table

# A source's fit is the share of the quoted name's terms that its own row and column have, plus its standing and these.
_IN_TITLE = 0.7  # what a term counts for if only the title has it
_CITED_BY_NUMBER = 1.0
_SAME_NAME = 0.2
_SAME_COVERAGE = 0.2
_EXTRA_TERM, _MOST_EXTRA = -0.04, 5
_CONTRAST = -1.0


@dataclass(eq=False)
class Source:
    """One way to give quoted figures their cells."""

    description: Description
    cells: dict[Quoted, Figure] = field(default_factory=dict)
    fit: float = 0.0
    share: float = 0.0  # of the quoted name that it bears
    is_keyed: bool = True  # each figure has a cell of its own
    is_whole: bool = False  # it is all of its row or column and all that is quoted, so their totals cover the same


def _cited_parts(citation: Citation, filing: Filing) -> list[Part]:
    parts = (part for section in citation.reference.found for part in parts_of(section, filing))
    return [part for part in parts if not _is_own(part.view.table, part.section.page, citation)]


def _is_own(table: Table, page: int | None, citation: Citation) -> bool:
    return table is citation.table and page == citation.figures[0].place.page


def _weighed(source: Source, citation: Citation) -> Source:
    own, around, coverages, marks, standing = source.description
    wanted, theirs = telling(citation.name), telling(own)
    if citation.table:
        borne = len(wanted & own) + _IN_TITLE * len(wanted & around - own)
        source.share = borne / len(wanted) if wanted else 0.0
    else:  # a sentence has words to spare, so it is the cell's name that must be found in it
        source.share = _overlap(wanted, theirs)
        source.share = max(source.share, _IN_TITLE * _overlap(citation.name, own)) if source.share else 0.0
    source.fit = source.share + standing + _EXTRA_TERM * min(len(theirs - wanted), _MOST_EXTRA)
    source.fit += _SAME_NAME * (bool(wanted) and wanted == theirs)
    source.fit += _SAME_COVERAGE * (bool(coverages) and coverages == citation.coverages)
    if contrast(citation.name, own):
        source.fit, source.share = source.fit + _CONTRAST, 0.0
    if citation.reference.mark and citation.reference.mark in marks:
        source.fit, source.share = source.fit + _CITED_BY_NUMBER, 1.0
    return source


def _overlap(ours: Terms, theirs: Terms) -> float:
    """As a share of the shorter name. One word in common is never the whole of a name."""
    return len(ours & theirs) / max(min(len(ours), len(theirs)), 2)


def _is_for(description: Description, quoted: Quoted, citation: Citation) -> bool:
    ours = quoted.key.words & COVERAGES or citation.coverages
    return not ours or not description.coverages or not ours.isdisjoint(description.coverages)


def keyed_sources(citation: Citation, filing: Filing) -> list[Source]:
    """Runs of cells that have the quoted figures' keys, in their rows, their columns or the captions over them."""
    runs: dict[Hashable, list[Source]] = defaultdict(list)
    for part in _cited_parts(citation, filing):
        for quoted in citation.quoted:
            for run, description, cell in _cells_for(quoted, part, citation):
                if not description.coverages or _is_for(description, quoted, citation):
                    _place(quoted, cell, description, runs[run])
    found = [source for alike in runs.values() for source in alike]
    for source in found:
        cells = list(source.cells.values())
        lines = lines_through(cells[0], filing) if len(cells) == len(citation.quoted) else None
        source.is_whole = any(line.figures == cells for line in lines or ())
    return [_weighed(source, citation) for source in found]


def _place(quoted: Quoted, cell: Figure, description: Description, alike: list[Source]) -> None:
    """Where the source goes through the same keys again, that is another run."""
    for source in alike:
        if quoted not in source.cells:
            source.cells[quoted] = cell
            return
    alike.append(Source(description, {quoted: cell}))


def _cells_for(quoted: Quoted, part: Part, citation: Citation) -> Iterator[tuple[Hashable, Description, Figure]]:
    """Each cell with the figure's key, and what it shares with the cells for the other keys."""
    words, period = quoted.key
    by_caption = bool(words) and words <= part.caption
    if period:
        lines = [
            (line, key) for line, key in part.by_key.get(period.year, []) if key.period and key.period.fits(period)
        ]
    elif by_caption and not part.view.is_across:
        lines = [(line, key) for line, key in part.keyed if not key.period] or part.keyed[-1:]
    else:
        lines = min((part.by_key.get(word, []) for word in words), key=len, default=[])
    for line, key in lines:
        on_line = words <= key.words | terms(line.heading)
        if on_line or by_caption:
            rest = key.words - words
            # The years and their total are one run, and so is each coverage's table.
            where = part.view.is_across, part.view.table if on_line else None, rest, None if period else key.period
            for across in part.fields:
                if cell := line.at(across):
                    run = where, across.label, across.index if on_line else None
                    yield run, part.describe(across, None if period else line, rest), cell
            if period and part.diagonal:
                yield (where, "diagonal"), part.diagonal, line.figures[-1]
    if period and part.by_age:
        yield from _by_age(period, part, citation)
    if not part.by_key and not period:
        yield from _by_position(quoted, part, citation)


def _by_age(period: Period, part: Part, citation: Citation) -> Iterator[tuple[Hashable, Description, Figure]]:
    """A row of factors runs from the youngest age, so its first is for the latest period."""
    periods = {one.key.period for one in citation.quoted if one.key.period}
    later = sum((other.year, other.month or 0) > (period.year, period.month or 0) for other in periods)
    # The quoted years may stop short of the latest that the triangle has.
    for skipped in sorted({0, max(part.latest_year - max(other.year for other in periods), 0)}):
        for line, description in part.by_age:
            if later + skipped < len(line.figures):
                yield (line, skipped), description, line.figures[later + skipped]


def _by_position(quoted: Quoted, part: Part, citation: Citation) -> Iterator[tuple[Hashable, Description, Figure]]:
    """Where the source's columns have no headings, but are as many."""
    if len(part.keyed) == len(citation.quoted) >= SHORTEST_RUN:
        line, _ = part.keyed[citation.quoted.index(quoted)]
        for across in part.fields:
            if cell := line.at(across):
                yield across, part.describe(across), cell


def single_sources(citation: Citation, quoted: list[Quoted], filing: Filing) -> list[Source]:
    """Single figures, in a table or a sentence, that bear the quoted name. One of them may serve a whole row."""
    if not quoted:
        return []
    entries = [*sorted(telling(citation.name)), citation.reference.mark or "", *[RESULT] * bool(citation.table)]
    own = set(citation.figures)
    named = {
        figure: description
        for section in citation.reference.found
        for entry in entries
        for figure, description in named_figures(section, filing).get(entry, ())
    }
    found = []
    for figure, description in named.items():
        cell = filing.cells.get(figure)
        if figure not in own and not (cell and _is_own(cell.table, figure.place.page, citation)):
            cells = {one: figure for one in quoted if _is_for(description, one, citation)}
            found += [_weighed(Source(description, cells, is_keyed=False), citation)] if cells else []
    return found
