"""The cells of a cited exhibit that quoted figures could have come from, found by name and keys and never by value."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from tieout.checks.anatomy import vocabulary
from tieout.checks.anatomy.citations import Citation, Quoted
from tieout.checks.anatomy.keys import (
    COVERAGES,
    NO_TERMS,
    Key,
    Period,
    Terms,
    captions,
    contrast,
    key_of,
    telling,
    terms,
    words_around,
)
from tieout.checks.anatomy.line import Line, Role, View
from tieout.checks.anatomy.outline import marked
from tieout.checks.anatomy.prose import year_of
from tieout.checks.anatomy.scope import Filing, Scope, once
from tieout.checks.anatomy.sections import Section, section_of, sections
from tieout.checks.anatomy.tables import anatomy, lines_through
from tieout.model import Figure, Passage, Table

# A source's fit is the share of the quoted name's terms that its own row and column have, with these added.
_IN_TITLE = 0.7  # what a term counts for if only the title has it
_CITED_BY_NUMBER = 1.0
_SAME_NAME = 0.2
_SELECTED = 0.25  # an exhibit exists to give its selection, or else its last line or its total
_LAST_LINE = 0.15
_TOTAL = 0.1
_SAME_COVERAGE = 0.2
_ONE_OF_A_SERIES = -0.2  # a year's figure, where no year is asked for
_EXTRA_TERM, _MOST_EXTRA = -0.04, 5
_CONTRAST = -1.0
_SHORTEST_TRIANGLE = 3
_RESULT = "="  # in place of a term, for the figures that an exhibit ends on


class Description(NamedTuple):
    """What the page calls a cell or a run of cells."""

    own: Terms  # its row's and column's terms
    around: Terms  # its subheading's and titles'
    coverages: Terms = NO_TERMS
    marks: tuple[str | None, ...] = ()
    standing: float = 0.0  # as its exhibit's result

    @property
    def is_result(self) -> bool:
        return self.standing >= _LAST_LINE


@dataclass(eq=False)
class Source:
    """One way to give quoted figures their cells."""

    description: Description
    cells: dict[Quoted, Figure] = field(default_factory=dict)
    fit: float = 0.0
    share: float = 0.0  # of the quoted name that it bears
    is_keyed: bool = True  # each figure has a cell of its own
    is_whole: bool = False  # it is all of its row or column and all that is quoted, so their totals cover the same


@dataclass(eq=False)
class _Part:
    """As much of a table as is on one page, read one way."""

    view: View
    section: Section
    caption: Terms
    title: Terms
    rows: set[int]
    _described: dict[Hashable, Description] = field(default_factory=dict)

    @cached_property
    def keyed(self) -> list[tuple[Line, Key]]:
        lines = [line for line in self.view.lines if line.has_values and line.figures]
        return [(line, key_of(line, self.view)) for line in lines if self.view.is_across or line.index in self.rows]

    @cached_property
    def fields(self) -> list[Line]:
        return [line for line in self.view.values if not self.view.is_across or line.index in self.rows]

    @cached_property
    def by_key(self) -> dict[Hashable, list[tuple[Line, Key]]]:
        """Its lines under their year, and under each term of their label and subheading."""
        found: dict[Hashable, list[tuple[Line, Key]]] = defaultdict(list)
        for line, key in self.keyed:
            for entry in (*key.words | terms(line.heading), *([key.period.year] if key.period else [])):
                found[entry].append((line, key))
        return found

    def describe(self, across: Line, line: Line | None = None, words: Terms = NO_TERMS) -> Description:
        """A field, or its cell on a line whose label has these further words."""
        key = across, line, words
        return self._described.get(key) or self._described.setdefault(key, self._description(across, line, words))

    @cached_property
    def diagonal(self) -> Description | None:
        """Of its latest diagonal, if it is a triangle."""
        lengths = {len(line.figures) for line, key in self.keyed if key.period}
        if self.view.is_across or len(lengths) < _SHORTEST_TRIANGLE or not self.fields:
            return None
        first = self.describe(self.fields[0])
        return first._replace(own=first.own | terms(self.view.table.stub.text), marks=())

    @cached_property
    def by_age(self) -> list[tuple[Line, Description]]:
        """Its rows of selected or cumulative factors, if its columns are ages."""
        ages = [line for line in self.fields if line.figures and line.period is None]
        numbered = sum(any(map(str.isdigit, line.label)) for line in ages)
        if self.view.is_across or len(ages) < _SHORTEST_TRIANGLE or 2 * numbered < len(ages):
            return []
        found = []
        for line, key in self.keyed:
            if not key.period and line.role is not Role.STATISTIC:
                standing = _SELECTED * vocabulary.has(line.label, "development.cumulative")
                found.append((line, self.describe(ages[0], line)._replace(own=key.words, standing=standing)))
        return found

    @cached_property
    def latest_year(self) -> int:
        rows = (row for table in self.section.tables for row in table.rows)
        return max((year_of(row.period) for row in rows if row.period), default=0)

    def _description(self, across: Line, line: Line | None, words: Terms) -> Description:
        lines = [across, line] if line else [across]
        own = terms(across.label) | words
        headings = NO_TERMS.union(*(terms(one.heading) for one in lines))
        coverages = own & COVERAGES or headings & COVERAGES or self.caption & COVERAGES
        selected = any(vocabulary.has(one.label, "role.selection") for one in lines)
        standing = _SELECTED if selected else _TOTAL * any(one.role is Role.TOTAL for one in lines)
        marks = self._mark(across, not self.view.is_across), self._mark(line, self.view.is_across) if line else None
        return Description(own, headings | self.caption | self.title, coverages, marks, standing)

    def _mark(self, line: Line, is_column: bool) -> str | None:
        if is_column:
            return self.view.table.columns[line.index].mark
        mark = marked(self.view.table.rows[line.index].label)
        return mark[0][0] if mark else None


@once
def _rows_by_section(scope: Scope) -> dict[Section, dict[View, set[int]]]:
    """A table that runs over a page break may run into another exhibit."""
    found: dict[Section, dict[View, set[int]]] = defaultdict(lambda: defaultdict(set))
    for section in sections(scope):
        for table in section.tables:
            view = anatomy(table, scope.filing).down
            for at, row in enumerate(table.rows):
                moved = row.figures and row.figures[0].place.page != section.page
                found[(moved and section_of(row.figures[0], scope)) or section][view].add(at)
    return found


def _parts(section: Section, filing: Filing) -> list[_Part]:
    known: dict[Section, list[_Part]] = filing.cache.setdefault(_Part, {})
    if section not in known:
        known[section] = []
        if place := section.blocks[0].place:
            scope = filing.by_file[place.file]
            title = NO_TERMS.union(*map(terms, section.heads))
            for down, rows in _rows_by_section(scope)[section].items():
                caption = captions(scope)[down.table] if down.table in section.tables else title
                for view in (down, anatomy(down.table, filing).across):
                    known[section].append(_Part(view, section, caption, title - COVERAGES, rows))
    return known[section]


def _cited_parts(citation: Citation, filing: Filing) -> list[_Part]:
    parts = (part for section in citation.reference.found for part in _parts(section, filing))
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


def _cells_for(quoted: Quoted, part: _Part, citation: Citation) -> Iterator[tuple[Hashable, Description, Figure]]:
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


def _by_age(period: Period, part: _Part, citation: Citation) -> Iterator[tuple[Hashable, Description, Figure]]:
    """A row of factors runs from the youngest age, so its first is for the latest period."""
    periods = {one.key.period for one in citation.quoted if one.key.period}
    later = sum((other.year, other.month or 0) > (period.year, period.month or 0) for other in periods)
    # The quoted years may stop short of the latest that the triangle has.
    for skipped in sorted({0, max(part.latest_year - max(other.year for other in periods), 0)}):
        for line, description in part.by_age:
            if later + skipped < len(line.figures):
                yield (line, skipped), description, line.figures[later + skipped]


def _by_position(quoted: Quoted, part: _Part, citation: Citation) -> Iterator[tuple[Hashable, Description, Figure]]:
    """Where the source's columns have no headings, but are as many."""
    if len(part.keyed) == len(citation.quoted) >= _SHORTEST_TRIANGLE:
        line, _ = part.keyed[citation.quoted.index(quoted)]
        for across in part.fields:
            if cell := line.at(across):
                yield across, part.describe(across), cell


def _named_figures(section: Section, filing: Filing) -> dict[str, list[tuple[Figure, Description]]]:
    """Its figures under each term of their names, and under their marks."""
    known = filing.cache.setdefault(_named_figures, {})
    if section not in known:
        known[section] = defaultdict(list)
        for figure, description in _described(section, filing):
            names = telling(description.own | description.around)
            for entry in (*names, *filter(None, description.marks), *[_RESULT] * description.is_result):
                known[section][entry].append((figure, description))
    found: dict[str, list[tuple[Figure, Description]]] = known[section]
    return found


def _described(section: Section, filing: Filing) -> Iterator[tuple[Figure, Description]]:
    for part in _parts(section, filing):
        for line, key in () if part.view.is_across else part.keyed[::-1]:
            for across in part.fields:
                if cell := line.at(across):
                    description = part.describe(across, line, key.words)
                    if key.period or across.period:
                        description = description._replace(standing=_ONE_OF_A_SERIES)
                    elif line.figures == [cell] and cell is _last_figure(section):
                        description = description._replace(standing=max(description.standing, _LAST_LINE))
                    yield cell, description
    title = NO_TERMS.union(*map(terms, section.heads))
    for block in section.blocks:
        for at, figure in enumerate(block.figures) if isinstance(block, Passage) else ():
            if isinstance(block, Passage) and figure.is_quantity and not figure.text.isdigit():
                own = terms(words_around(block, at))
                yield figure, Description(own, NO_TERMS, own & COVERAGES or title & COVERAGES)


def _last_figure(section: Section) -> Figure | None:
    rows = [row for table in section.tables[-1:] for row in table.rows[-1:] if row.figures]
    return rows[0].figures[-1] if rows else None


def single_sources(citation: Citation, quoted: list[Quoted], filing: Filing) -> list[Source]:
    """Single figures, in a table or a sentence, that bear the quoted name. One of them may serve a whole row."""
    if not quoted:
        return []
    entries = [*sorted(telling(citation.name)), citation.reference.mark or "", *[_RESULT] * bool(citation.table)]
    own = set(citation.figures)
    named = {
        figure: description
        for section in citation.reference.found
        for entry in entries
        for figure, description in _named_figures(section, filing).get(entry, ())
    }
    found = []
    for figure, description in named.items():
        cell = filing.cells.get(figure)
        if figure not in own and not (cell and _is_own(cell.table, figure.place.page, citation)):
            cells = {one: figure for one in quoted if _is_for(description, one, citation)}
            found += [_weighed(Source(description, cells, is_keyed=False), citation)] if cells else []
    return found
