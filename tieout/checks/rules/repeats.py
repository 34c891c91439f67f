"""Columns that are printed in more than one place."""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

from tieout.checks.anatomy.scope import Filing, Scope, whole_document
from tieout.checks.anatomy.words import key_words, plain_words
from tieout.checks.rules.claim import Certainty, Choice, Claim, Reading
from tieout.checks.rules.rule import Offer, rule
from tieout.model import Basis, Document, Figure, Table
from tieout.recompute.expression import expr

_SHORTEST = 3  # rows that make a column
_NEAREST = 12  # columns remembered for each figure, so that the search stays linear


@dataclass(eq=False)
class _Column:
    scope: Scope
    table: Table
    words: frozenset[str]
    cells: dict[object, Figure]  # by the row's year, date or name
    derived: bool


def _columns(scope: Scope) -> Iterator[_Column]:
    for table in scope.document.tables:
        for at, column in enumerate(table.columns):
            groups: dict[int, dict[object, Figure]] = defaultdict(dict)
            for row in table.rows:
                if row.placed and (cell := row.cells[at]) and cell.is_quantity and row.name:
                    groups[row.group if row.period else 0][row.period.value if row.period else row.name.lower()] = cell
            words = frozenset(word for word in key_words(plain_words(column.heading.text)) if not word.isdigit())
            for cells in groups.values():
                if len(cells) >= _SHORTEST:
                    derived = 2 * sum(cell in scope.filing.derived for cell in cells.values()) > len(cells)
                    yield _Column(scope, table, words, cells, derived)


def _sources(filing: Filing) -> dict[_Column, list[_Column]]:
    """For each column that is not derived, the derived or earlier columns that it may repeat, the likeliest first."""
    seen: dict[object, deque[_Column]] = defaultdict(lambda: deque(maxlen=_NEAREST))
    sources: dict[_Column, list[_Column]] = defaultdict(list)
    for column in (column for scope in filing.scopes for column in _columns(scope)):
        keys = [(row, cell.value) for row, cell in column.cells.items() if len(cell.digits.rstrip("0")) > 2]
        votes = Counter(chain.from_iterable(map(reversed, map(seen.__getitem__, keys))))
        for other, count in votes.most_common():
            copy, source = (other, column) if column.derived else (column, other)
            related = copy.scope.is_same_filing(source.scope) and (copy.words & source.words or source.derived)
            if count >= _SHORTEST and related and not copy.derived and other.table is not column.table:
                sources[copy].append(source)
        for key in keys:
            seen[key].append(column)
    return {copy: sorted(found, key=lambda source: not source.derived)[:_NEAREST] for copy, found in sources.items()}


def _reading(copy: _Column, source: _Column, filing: Filing) -> Reading:
    claims = [
        Claim(cell, expr(source.cells[row]), Basis.INFERRED)
        for row, cell in copy.cells.items()
        if row in source.cells and cell not in filing.derived
    ]
    if copy.words != source.words or len(copy.words) < 2:  # paid and incurred, or two methods, can agree on most rows
        for claim in claims:
            claim.doubt = "the column that it repeats has another heading, and may be another quantity"
    return Reading(claims, Certainty.GUESS)


@rule("repeated-column", on=whole_document)
def repeated_columns(document: Document, scope: Scope) -> Iterator[Offer]:
    """A column that is printed twice, for the same rows, is the same both times.

    Columns that differ are taken to be different quantities, unless they have the same heading and differ only
    by one slip of the pen.

    Example: 2031 earned premium is 4,182,500 in the indication, and 4,128,500 in the on-level exhibit.
    """
    filing = scope.filing
    if _sources not in filing.cache:
        filing.cache[_sources] = _sources(filing)
    for copy, sources in filing.cache[_sources].items():
        if copy.scope is scope:
            yield Choice(_reading(copy, source, filing) for source in sources)
