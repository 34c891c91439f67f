"""The cells of a cited exhibit that quoted figures could have come from, found by name and keys and never by value."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from tieout.checks.anatomy.citations import Citation, Quoted
from tieout.checks.anatomy.descriptions import RESULT, SHORTEST_RUN, Description, Part, named_figures, parts_of
from tieout.checks.anatomy.keys import COVERAGES, Period, Terms, contrast, telling, terms
from tieout.checks.anatomy.scope import Filing
from tieout.checks.anatomy.tables import lines_through
from tieout.model import Figure, Kind, Table

# A source's fit is the share of the quoted name's terms that its own row and column have, plus its standing and these.
_IN_TITLE = 0.7  # what a term counts for if only the title has it
_CITED_BY_NUMBER = 1.0
_SAME_NAME = 0.2
_SAME_COVERAGE = 0.2
_EXTRA_TERM, _MOST_EXTRA = -0.04, 5
_CONTRAST = -1.0

_NAMED = 0.45  # the share of a quoted name that a cell must bear to be its source
_FULLY_NAMED = 0.69  # and to be so with no siblings: all of it, if only in the title
_CLEAR_LEAD = 0.1  # in fit, over the next cell with another value
_AS_LIKELY = 0.5  # cells that fit within so much of the best may be the one meant
_MOST_SOURCES = 30  # so that the work for a citation is bounded
_SHORT_RUN = 3  # so few cells may agree with the wrong column but for one
_UNNAMED = 100  # a run that has the keys but not the name is one of about so many
_LEAST_AMOUNT = 10  # from here up, one exhibit may drop the decimals that another prints
GREATEST_RATIO = 2  # a decimal above this is no percentage, unless it only lacks the sign
_CENTS = 2  # decimals


@dataclass(eq=False)
class Source:
    """One way to give quoted figures their cells."""

    description: Description
    cells: dict[Quoted, Figure] = field(default_factory=dict)
    fit: float = 0.0
    share: float = 0.0  # of the quoted name that it bears
    is_keyed: bool = True  # each figure has a cell of its own
    is_whole: bool = False  # it is all of its row or column and all that is quoted, so their totals cover the same
    has_same_name: bool = False

    @property
    def is_named(self) -> bool:
        return self.share >= _NAMED

    @property
    def is_fully_named(self) -> bool:
        return self.share >= _FULLY_NAMED

    @property
    def is_long_run(self) -> bool:
        return self.is_keyed and len(self.cells) > _SHORT_RUN

    @property
    def tried(self) -> int:
        """How many sources were as likely as this."""
        return 1 if self.is_named else _UNNAMED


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
    source.has_same_name = wanted == theirs
    source.fit += _SAME_NAME * (bool(wanted) and source.has_same_name)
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
    return _usable([_weighed(source, citation) for source in found], citation, filing)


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


def _single_sources(citation: Citation, quoted: list[Quoted], filing: Filing) -> list[Source]:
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
            if cells:
                found.append(_weighed(Source(description, cells, is_keyed=False), citation))
    return _usable(found, citation, filing)


def _usable(sources: list[Source], citation: Citation, filing: Filing) -> list[Source]:
    """The best named first. A figure is not confirmed by one that was itself checked against it."""
    quoting = set(citation.figures)
    for source in sources:
        source.cells = {
            quoted: cell
            for quoted, cell in source.cells.items()
            if _are_alike(quoted.figure, cell) and not _is_echo(cell, quoting, filing)
        }
    return sorted((source for source in sources if source.cells), key=lambda source: -source.fit)


def _is_echo(figure: Figure, quoting: set[Figure], filing: Filing) -> bool:
    account = filing.derived.get(figure)
    return account is not None and len(account.inputs) == 1 and account.inputs[0] in quoting


def _are_alike(figure: Figure, cell: Figure) -> bool:
    """A percentage may be printed again as a decimal, but not as an amount or a count."""
    if figure.kind is cell.kind:
        return (figure.decimals > 0) == (cell.decimals > 0) or min(
            abs(figure.number), abs(cell.number)
        ) >= _LEAST_AMOUNT
    plain = cell if figure.kind is Kind.PERCENT else figure
    is_money = "$" in plain.text or (plain.decimals == _CENTS and not 0 <= plain.number < GREATEST_RATIO)
    return plain.decimals > 0 and not is_money


def run_sources(citation: Citation, keyed: list[Source], filing: Filing) -> list[Source]:
    """For a row or a column: a cell for each key, or one figure for them all. The longest first."""
    runs = [source for source in keyed if len(source.cells) > 1][:_MOST_SOURCES]
    singles = _likely(_single_sources(citation, _alike(citation.quoted), filing))
    shared = [source for source in singles if len(source.cells) > 1]
    return sorted(runs + shared, key=lambda source: -len(source.cells))


class LoneSource(NamedTuple):
    """The cell that best bears one figure's name."""

    best: Source
    others: list[Source]  # as likely, and with other values

    @property
    def is_clear(self) -> bool:
        return self.best.is_fully_named and (not self.others or self.best.fit - self.others[0].fit >= _CLEAR_LEAD)


def lone_source(citation: Citation, keyed: list[Source], filing: Filing) -> LoneSource | None:
    """For a figure quoted alone, or the one figure of a row that an exhibit for one coverage has."""
    if len(citation.quoted) == 1:
        sources = keyed + _single_sources(citation, citation.quoted, filing)
    elif all(len(source.cells) == 1 for source in keyed):
        sources = [source for source in keyed if source.cells.keys() == keyed[0].cells.keys()]
    else:
        return None
    results = [source for source in sources if source.description.is_result and citation.table]
    sources = _likely(sorted(sources, key=lambda source: -source.fit)) or results[:_MOST_SOURCES]
    if not sources:
        return None
    best, *others = sources
    (cell,) = best.cells.values()
    return LoneSource(best, [one for one in others if any(other.value != cell.value for other in one.cells.values())])


def unkeyed_sources(citation: Citation, keyed: list[Source], filing: Filing) -> Iterator[list[Source]]:
    """For figures whose keys the source lacks, as when it has one for liability and one for physical damage."""
    placed = {quoted for source in keyed for quoted in source.cells}
    left = [one for one in citation.quoted if one not in placed and one.figure not in filing.derived]
    for group in _by_value([one for one in left if not (one.key.period or one.is_summary) and one.figure.value]):
        yield [source for source in _likely(_single_sources(citation, group, filing)) if source.is_fully_named]


def _likely(sources: list[Source]) -> list[Source]:
    named = [source for source in sources if source.is_named]
    return [source for source in named if source.fit >= named[0].fit - _AS_LIKELY][:_MOST_SOURCES]


def _alike(quoted: list[Quoted]) -> list[Quoted]:
    """All of them, if they repeat one figure with at most one exception."""
    most = len(_by_value(quoted)[0])
    return quoted if most >= max(len(quoted) - 1, 2) else []


def _by_value(quoted: list[Quoted]) -> list[list[Quoted]]:
    groups = defaultdict(list)
    for one in quoted:
        groups[one.figure.value].append(one)
    return sorted(groups.values(), key=len, reverse=True)
