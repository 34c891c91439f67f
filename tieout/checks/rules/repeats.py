"""Columns that are printed in more than one place."""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

from tieout.checks.anatomy.scope import Filing, Scope, key_words, plain_words, whole_document
from tieout.checks.rules.claim import Claim, agree, copy_of, looks_like_slip
from tieout.checks.rules.rule import rule
from tieout.model import Basis, Document, Figure, Table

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
                if len(cells) >= 3:
                    derived = 2 * sum(cell in scope.filing.derived for cell in cells.values()) > len(cells)
                    yield _Column(scope, table, words, cells, derived)


def _copies(filing: Filing) -> dict[Scope, list[tuple[_Column, _Column]]]:
    """Each column that is not derived, with the derived or earlier column that it repeats."""
    columns = [column for scope in filing.scopes for column in _columns(scope)]
    seen: dict[object, deque[_Column]] = defaultdict(lambda: deque(maxlen=_NEAREST))
    sources: dict[_Column, _Column] = {}
    for column in columns:
        keys = [(row, cell.value) for row, cell in column.cells.items() if len(cell.digits.rstrip("0")) > 2]
        votes = Counter(chain.from_iterable(map(reversed, map(seen.__getitem__, keys))))
        for other, count in votes.most_common():
            copy, source = (other, column) if column.derived else (column, other)
            wanted = count >= 3 and not copy.derived and other.table is not column.table
            better = copy not in sources or source.derived > sources[copy].derived
            if wanted and better and sources.get(source) is not copy and _repeats(copy, source):
                sources[copy] = source
        for key in keys:
            seen[key].append(column)
    found = defaultdict(list)
    for copy, source in sources.items():
        found[copy.scope].append((copy, source))
    return found


def _repeats(copy: _Column, source: _Column) -> bool:
    if not copy.scope.is_same_filing(source.scope) or not (copy.words & source.words or source.derived):
        return False
    pairs = [(cell, source.cells[row]) for row, cell in copy.cells.items() if row in source.cells]
    differing = [(a, b) for a, b in pairs if not agree(a, b)]
    if len({a.value for a, _ in pairs}) - len(differing) < 3:
        return False
    # Paid and incurred, or two methods, can agree on all rows but one. Only a slip of the pen is accused.
    slip = (
        len(differing) == 1
        and len(differing[0][0].digits) > 4
        and looks_like_slip(differing[0][0], differing[0][1].number)
    )
    return not differing or (slip and copy.words == source.words and len(copy.words) > 1)


@rule("repeated-column", on=whole_document)
def repeated_columns(document: Document, scope: Scope) -> Iterator[Claim]:
    """A column that is printed twice, for the same rows, is the same both times.

    Columns that differ are taken to be different quantities, unless they have the same heading and differ only
    by one slip of the pen.

    Example: 2031 earned premium is 4,182,500 in the indication, and 4,128,500 in the on-level exhibit.
    """
    filing = scope.filing
    if _copies not in filing.cache:
        filing.cache[_copies] = _copies(filing)
    for copy, source in filing.cache[_copies].get(scope, ()):
        for row, cell in copy.cells.items():
            if row in source.cells and cell not in filing.derived:
                claim = copy_of(cell, source.cells[row])
                claim.basis, claim.series = Basis.INFERRED, copy
                yield claim
