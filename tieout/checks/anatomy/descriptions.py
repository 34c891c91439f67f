"""What each cell of a cited exhibit is called, indexed once by its keys and by the terms of its name."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from tieout.checks.anatomy import vocabulary
from tieout.checks.anatomy.keys import COVERAGES, NO_TERMS, Key, Terms, captions, key_of, telling, terms, words_around
from tieout.checks.anatomy.line import Line, Role, View
from tieout.checks.anatomy.outline import marked
from tieout.checks.anatomy.prose import year_of
from tieout.checks.anatomy.scope import Filing, Scope, once
from tieout.checks.anatomy.sections import Section, section_of, sections
from tieout.checks.anatomy.tables import anatomy
from tieout.model import Figure, Passage

# A cell's standing as the figure that its exhibit is cited for.
_SELECTED = 0.25  # an exhibit exists to give its selection, or else its last line or its total
_LAST_LINE = 0.15
_TOTAL = 0.1
_ONE_OF_A_SERIES = -0.2  # a year's figure, where no year is asked for
SHORTEST_RUN = 3
RESULT = "="  # in place of a term, for the figures that an exhibit ends on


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
class Part:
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
        if self.view.is_across or len(lengths) < SHORTEST_RUN or not self.fields:
            return None
        first = self.describe(self.fields[0])
        return first._replace(own=first.own | terms(self.view.table.stub.text), marks=())

    @cached_property
    def by_age(self) -> list[tuple[Line, Description]]:
        """Its rows of selected or cumulative factors, if its columns are ages."""
        ages = [line for line in self.fields if line.figures and line.period is None]
        numbered = sum(any(map(str.isdigit, line.label)) for line in ages)
        if self.view.is_across or len(ages) < SHORTEST_RUN or 2 * numbered < len(ages):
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


def parts_of(section: Section, filing: Filing) -> list[Part]:
    known: dict[Section, list[Part]] = filing.cache.setdefault(Part, {})
    if section not in known:
        known[section] = []
        if place := section.blocks[0].place:
            scope = filing.by_file[place.file]
            title = NO_TERMS.union(*map(terms, section.heads))
            for down, rows in _rows_by_section(scope)[section].items():
                caption = captions(scope)[down.table] if down.table in section.tables else title
                for view in (down, anatomy(down.table, filing).across):
                    known[section].append(Part(view, section, caption, title - COVERAGES, rows))
    return known[section]


def named_figures(section: Section, filing: Filing) -> dict[str, list[tuple[Figure, Description]]]:
    """Its figures under each term of their names, and under their marks."""
    known = filing.cache.setdefault(named_figures, {})
    if section not in known:
        known[section] = defaultdict(list)
        for figure, description in _described(section, filing):
            names = telling(description.own | description.around)
            for entry in (*names, *filter(None, description.marks), *[RESULT] * description.is_result):
                known[section][entry].append((figure, description))
    found: dict[str, list[tuple[Figure, Description]]] = known[section]
    return found


def _described(section: Section, filing: Filing) -> Iterator[tuple[Figure, Description]]:
    for part in parts_of(section, filing):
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
