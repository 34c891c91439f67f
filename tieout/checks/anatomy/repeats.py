"""Columns and rows that are printed in more than one place, with no citation."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain

from tieout.checks.anatomy.keys import COVERAGES, Key, Terms, captions, key_of, terms
from tieout.checks.anatomy.line import Line, View
from tieout.checks.anatomy.scope import Filing, Scope, once
from tieout.checks.anatomy.tables import anatomy
from tieout.model import Figure, Table

_SHORTEST = 3  # rows that make a column
_TELLING_DIGITS = 3  # any two columns may share a figure of fewer
_NEAREST = 12  # columns remembered for each figure, so that the search stays linear


@dataclass(eq=False)
class Column:
    """A column, or a row of a table that runs across."""

    scope: Scope
    table: Table
    words: Terms
    coverages: Terms
    cells: dict[int, Figure]  # by the number of each row's key
    derived: bool

    def is_namesake_of(self, other: Column) -> bool:
        """Paid and incurred, two methods or two coverages can agree on most rows, and one word names too little."""
        return self.words == other.words and len(self.words) > 1 and self.coverages == other.coverages


def _columns(scope: Scope, numbers: dict[Key, int]) -> Iterator[Column]:
    """Each row's key gets a number in `numbers` when it is first met, since a key is slow to look up."""
    for table in scope.tables:
        parts, coverages = anatomy(table, scope.filing), captions(scope)[table] & COVERAGES
        for view in (parts.down, parts.across):
            keyed = _keyed(view) if len(view.lines) >= _SHORTEST else []
            rows = [numbers.setdefault(key, len(numbers)) for _, key in keyed]
            for field in view.values if len(keyed) >= _SHORTEST else ():
                groups: dict[int, dict[int, Figure]] = defaultdict(dict)
                for (line, key), row in zip(keyed, rows):
                    if cell := field.at(line):
                        groups[line.group if key.period else 0][row] = cell
                for cells in (cells for cells in groups.values() if len(cells) >= _SHORTEST):
                    accounts = list(filter(None, map(scope.filing.derived.get, cells.values())))
                    if 2 * sum([account.is_copy for account in accounts]) > len(cells):
                        continue  # it is quoted, and cannot vouch for its own source
                    derived = 2 * len(accounts) > len(cells)
                    yield Column(scope, table, _words(field.label), coverages, cells, derived)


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
def repeated(filing: Filing) -> dict[Column, list[Column]]:
    """For each column that is not derived, the derived or earlier columns that it may repeat, the likeliest first."""
    seen: dict[object, list[Column]] = defaultdict(list)
    sources: dict[Column, list[Column]] = defaultdict(list)
    numbers: dict[Key, int] = {}
    for column in (column for scope in filing.scopes for column in _columns(scope, numbers)):
        alike = [seen[row, cell.number] for row, cell in column.cells.items() if _is_telling(cell)]
        for other in _most_alike(alike):
            copy, source = (other, column) if column.derived else (column, other)
            if copy.derived or other.table is column.table:
                continue
            if (source.derived or copy.words & source.words) and copy.scope.is_same_filing(source.scope):
                sources[copy].append(source)
        for columns in alike:
            columns.append(column)
            del columns[:-_NEAREST]
    return {copy: sorted(found, key=lambda source: not source.derived)[:_NEAREST] for copy, found in sources.items()}


def _most_alike(alike: list[list[Column]]) -> list[Column]:
    """Of the columns that have each of some figures, those that have enough. Among equals, the latest is first."""
    votes = Counter(chain.from_iterable(map(reversed, alike)))
    return [column for column, count in votes.most_common() if count >= _SHORTEST]


def _is_telling(figure: Figure) -> bool:
    return len(figure.digits.rstrip("0")) >= _TELLING_DIGITS
