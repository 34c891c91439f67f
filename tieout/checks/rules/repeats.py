"""Columns and rows that are printed in more than one place, with no citation."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, takewhile

from tieout.checks.anatomy.keys import COVERAGES, Key, Terms, captions, key_of, terms
from tieout.checks.anatomy.line import Line, View
from tieout.checks.anatomy.scope import Filing, Scope, once, whole_document
from tieout.checks.anatomy.tables import anatomy
from tieout.checks.rules.claim import Certainty, Choice, Claim, Reading
from tieout.checks.rules.rule import Offer, rule
from tieout.model import Basis, Document, Figure, Table
from tieout.recompute.expression import expr

_SHORTEST = 3  # rows that make a column
_NEAREST = 12  # columns remembered for each figure, so that the search stays linear


@dataclass(eq=False)
class _Column:
    """A column, or a row of a table that runs across."""

    scope: Scope
    table: Table
    words: Terms
    coverages: Terms
    cells: dict[Key, Figure]
    derived: bool


def _columns(scope: Scope) -> Iterator[_Column]:
    for table in scope.document.tables:
        parts, coverages = anatomy(table, scope.filing), captions(scope)[table] & COVERAGES
        for view in (parts.down, parts.across):
            keyed = _keyed(view) if len(view.lines) >= _SHORTEST else []
            for field in view.values if len(keyed) >= _SHORTEST else ():
                groups: dict[int, dict[Key, Figure]] = defaultdict(dict)
                for line, key in keyed:
                    if cell := field.at(line):
                        groups[line.group if key.period else 0][key] = cell
                for cells in (cells for cells in groups.values() if len(cells) >= _SHORTEST):
                    accounts = list(filter(None, map(scope.filing.derived.get, cells.values())))
                    if 2 * sum([account.is_copy for account in accounts]) > len(cells):
                        continue  # it is quoted, and cannot vouch for its own source
                    derived = 2 * len(accounts) > len(cells)
                    yield _Column(scope, table, _words(field.label), coverages, cells, derived)


@lru_cache(maxsize=1 << 12)
def _words(label: str) -> Terms:
    return frozenset(word for word in terms(label) if not word[0].isdigit())


def _keyed(view: View) -> list[tuple[Line, Key]]:
    """Rows go by any name. Columns are keys only when they are periods or coverages."""
    keyed = [(line, key_of(line, view)) for line in view.lines if line.figures and line.has_values]
    if view.is_across:
        keyed = [(line, key) for line, key in keyed if key.period or (key.words and key.words <= COVERAGES)]
    return [(line, Key(period=key.period) if key.period else key) for line, key in keyed if key.period or key.words]


@once
def _sources(filing: Filing) -> dict[_Column, list[_Column]]:
    """For each column that is not derived, the derived or earlier columns that it may repeat, the likeliest first."""
    seen: dict[object, list[_Column]] = defaultdict(list)
    sources: dict[_Column, list[_Column]] = defaultdict(list)
    for column in (column for scope in filing.scopes for column in _columns(scope)):
        alike = [seen[row, cell.number] for row, cell in column.cells.items() if _is_telling(cell)]
        votes = Counter(chain.from_iterable(map(reversed, alike)))
        for other, _ in takewhile(lambda vote: vote[1] >= _SHORTEST, votes.most_common()):
            copy, source = (other, column) if column.derived else (column, other)
            if copy.derived or other.table is column.table:
                continue
            if (source.derived or copy.words & source.words) and copy.scope.is_same_filing(source.scope):
                sources[copy].append(source)
        for columns in alike:
            columns.append(column)
            del columns[:-_NEAREST]
    return {copy: sorted(found, key=lambda source: not source.derived)[:_NEAREST] for copy, found in sources.items()}


def _is_telling(figure: Figure) -> bool:
    """Any two columns may share a figure of two digits."""
    return len(figure.digits.rstrip("0")) > 2


def _reading(copy: _Column, source: _Column, filing: Filing) -> Reading:
    claims = [
        Claim(cell, expr(source.cells[row]), Basis.INFERRED)
        for row, cell in copy.cells.items()
        if row in source.cells and cell not in filing.derived
    ]
    # Paid and incurred, two methods or two coverages can agree on most rows.
    if copy.words != source.words or len(copy.words) < 2 or copy.coverages != source.coverages:
        for claim in claims:
            claim.doubt = "the column that it repeats has another heading, and may be another quantity"
    return Reading(claims, Certainty.GUESS)


@rule("repeated-column", on=whole_document)
def repeated_columns(document: Document, scope: Scope) -> Iterator[Offer]:
    """A column that is printed twice, for the same rows, is the same both times.

    One of the two may run across the page. Columns that differ are taken to be different quantities, unless they
    have the same heading and coverage, and differ only by one slip of the pen.

    Example: 2031 earned premium is 4,182,500 in the indication, and 4,128,500 in the on-level exhibit.
    """
    filing = scope.filing
    for copy, sources in _sources(filing).items():
        if copy.scope is scope:
            yield Choice(_reading(copy, source, filing) for source in sources)
