"""What each figure is called on its page."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from tieout.checks.anatomy.scope import Filing, Scope
from tieout.checks.anatomy.sections import Section, section_of, sections
from tieout.checks.anatomy.tables import anatomy
from tieout.checks.anatomy.words import plain_words, row_name
from tieout.model import Figure, Name, Passage, Table

_LEADING_WORDS = 8


def figure_names(filing: Filing) -> dict[Figure, Name]:
    found: dict[Figure, Name] = {}
    for scope in filing.scopes:
        for section in sections(scope):
            for block in section.blocks:
                if isinstance(block, Table):
                    found.update(_in_table(block, section, scope))
                else:
                    found.update(_in_passage(block, Name(section.full_name)))
        for figure in (figure for figure in scope.document.figures if figure not in found):
            beside, place = section_of(figure, scope), figure.place
            words = _words_at(place.context, place.offset, place.offset + len(figure.text))
            found[figure] = Name(beside.full_name if beside else "", row=words)
    return found


def _in_table(table: Table, section: Section, scope: Scope) -> Iterator[tuple[Figure, Name]]:
    exhibit, title = section.full_name, table.title.text
    headings = [plain_words(column.heading.text) for column in table.columns]
    for column, heading in zip(table.columns, headings):
        yield from ((figure, Name(exhibit, title, "", heading or figure.text)) for figure in column.heading.figures)
    for line in (table.stub, *table.header):
        yield from _in_passage(line, Name(exhibit, title))
    page = section.page
    for row, called in zip(table.rows, _row_names(table, scope)):
        if row.figures and row.figures[0].place.page != page:  # it may have run on into another exhibit
            page, onto = row.figures[0].place.page, section_of(row.figures[0], scope)
            exhibit = (onto and onto.full_name) or exhibit
        for figure in row.label.figures:
            yield figure, Name(exhibit, title, called)
        for cell, heading in zip(row.cells, headings):
            if cell:
                yield cell, Name(exhibit, title, called, heading)
        for note in row.below:
            yield from _in_passage(note, Name(exhibit, title))


def _row_names(table: Table, scope: Scope) -> list[str]:
    """A name that several rows have is told apart by the subheading over each."""
    names = [row_name(row) for row in table.rows]
    counts = Counter(names)
    if len(counts) == len(names):
        return names
    groups = [plain_words(line.heading) for line in anatomy(table, scope.filing).rows]
    if len(set(groups)) == 1:
        return names
    return [f"{group}: {name}" if group and counts[name] > 1 else name for name, group in zip(names, groups)]


def _in_passage(passage: Passage, within: Name) -> Iterator[tuple[Figure, Name]]:
    for start, end, figure in passage.spans():
        yield figure, Name(within.exhibit, within.table, _words_at(passage.text, start, end))


def _words_at(text: str, start: int, end: int) -> str:
    """Those before a figure, or after it if it opens its line."""
    before = text[:start].rsplit(maxsplit=_LEADING_WORDS)[-_LEADING_WORDS:]
    if any(character.isalpha() for word in before for character in word):
        return " ".join(before)
    return " ".join(text[end:].split(maxsplit=_LEADING_WORDS)[:_LEADING_WORDS]).lstrip(".,;:)]= ")
