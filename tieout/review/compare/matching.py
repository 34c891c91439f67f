"""Which figure of the new version is which of the old.

Tables and passages are paired first, then a table's rows and columns, so that a figure is known by where it
stands and not by what it says. Only what that leaves over is paired by value.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple

from tieout.model import Audit, Figure
from tieout.review.compare.alignment import Alignment, Profile
from tieout.review.compare.spots import Block, Spot, blocks, letters

Pairs = Iterator[tuple[Spot, Spot]]

_ROUNDS = 4  # a table that one version breaks over pages is paired a piece in each round
_RETITLED = 0.5  # the share of its values that shows a table or a row to be the same under another name
_CODE_DIGITS = 3  # fewer is a line number, which an inserted line changes
_TELLING_DIGITS = 4  # a value with fewer turns up twice by chance


class Matching(NamedTuple):
    pairs: dict[Figure, Figure]  # old to new
    removed: list[Figure]
    added: list[Figure]


class _Line(NamedTuple):
    """A row or a column of a table."""

    name: str
    spots: list[Spot]

    @property
    def values(self) -> tuple[Hashable, ...]:
        return tuple(spot.value for spot in self.spots)

    @property
    def code(self) -> str | None:
        """The class code or the year that leads its label."""
        first = self.name.partition(" ")[0]
        return first if self.spots[0].labelled and first.isdigit() and len(first) >= _CODE_DIGITS else None

    @property
    def profile(self) -> Profile:
        return Profile(frozenset(self.name.split()), frozenset(self.values))


def match(old: Audit, new: Audit) -> Matching:
    old_blocks, new_blocks = blocks(old), blocks(new)
    pairs: dict[Figure, Figure] = {}
    for _ in range(_ROUNDS):
        before = len(pairs)
        for one, other in _paired_blocks(_left(old_blocks, set(pairs)), _left(new_blocks, set(pairs.values()))):
            pairs |= {a.figure: b.figure for a, b in _within(one, other)}
        if len(pairs) == before:
            break
    pairs |= {a.figure: b.figure for a, b in _strays(old_blocks, new_blocks, pairs)}
    taken = set(pairs.values())
    return Matching(
        pairs,
        [spot.figure for block in old_blocks for spot in block.spots if spot.figure not in pairs],
        [spot.figure for block in new_blocks for spot in block.spots if spot.figure not in taken],
    )


def _left(whole: list[Block], paired: set[Figure]) -> list[Block]:
    """The blocks without the figures already paired. Those left empty still show where their neighbours belong."""
    return [block._replace(spots=tuple(s for s in block.spots if s.figure not in paired)) for block in whole]


def _paired_blocks(old: list[Block], new: list[Block]) -> list[tuple[Block, Block]]:
    alignment = Alignment(old, new)
    alignment.by_key(lambda block: (block.exhibit, block.content))
    alignment.by_key(lambda block: block.content)
    alignment.by_likeness(lambda block: block.profile, _may_be_one_block)
    alignment.by_likeness(lambda block: block.layout, _may_be_one_block)
    alignment.by_position(lambda one, other: _same_headings(one, other) and _may_be_one_block(one, other))
    return alignment.pairs()


def _may_be_one_block(old: Block, new: Block) -> bool:
    """The table for collision is not an amended table for liability, however alike they are laid out."""
    if not (old.is_table and new.is_table) or old.subject <= new.subject or new.subject <= old.subject:
        return True
    olds, news = ({spot.value for spot in block.spots if spot.figure.is_quantity} for block in (old, new))
    return len(olds & news) >= _RETITLED * min(len(olds), len(news))


def _same_headings(old: Block, new: Block) -> bool:
    return old.is_table and new.is_table and {s.column for s in old.spots} == {s.column for s in new.spots}


def _within(old: Block, new: Block) -> Pairs:
    if old.content == new.content:
        yield from zip(old.spots, new.spots)
    elif old.is_table and new.is_table:
        yield from _in_tables(old.spots, _turned(new.spots) if _is_turned(old, new) else new.spots)
    else:
        yield from _in_passages(old.spots, new.spots)


def _in_passages(old: Sequence[Spot], new: Sequence[Spot]) -> Pairs:
    alignment = Alignment(old, new)
    alignment.by_key(lambda spot: (spot.row, spot.column, spot.value))
    alignment.by_key(lambda spot: (spot.row, spot.column, spot.figure.is_quantity) if spot.row or spot.column else None)
    alignment.by_key(lambda spot: spot.value)
    alignment.by_key(lambda spot: (spot.row, spot.figure.kind) if spot.row else None)
    alignment.by_key(lambda spot: (spot.column, spot.figure.kind) if spot.column else None)
    alignment.by_position(_same_kind)
    yield from alignment.pairs()


def _same_kind(old: Spot, new: Spot) -> bool:
    return old.figure.kind is new.figure.kind


def _is_turned(old: Block, new: Block) -> bool:
    """Whether the rows of one table are the columns of the other."""
    old_rows, new_rows = ({spot.row for spot in block.spots} - {""} for block in (old, new))
    old_columns, new_columns = ({spot.column for spot in block.spots} - {""} for block in (old, new))
    across = min(len(old_rows & new_columns), len(old_columns & new_rows))
    return across > max(len(old_rows & new_rows), len(old_columns & new_columns))


def _turned(spots: Sequence[Spot]) -> list[Spot]:
    cells = [spot for spot in spots if spot.column_index is not None]
    return [Spot(s.figure, s.value, s.column, s.row, s.column_index, s.row_index, bool(s.column)) for s in cells]


def _in_tables(old: Sequence[Spot], new: Sequence[Spot]) -> Pairs:
    columns = _paired_lines(_columns(old), _columns(new), lambda one, other: _same_kind(one.spots[-1], other.spots[-1]))
    column_of = {one.spots[0].column_index: other.spots[0].column_index for one, other in columns}
    for one, other in _paired_lines(_rows(old), _rows(new), _may_be_one_row):
        cells = {spot.column_index: spot for spot in other.spots if spot.column_index is not None}
        found = [(s, cells[at]) for s in one.spots if (at := column_of.get(s.column_index)) in cells]
        headings_differ = not found or not all(a.column and a.column == b.column for a, b in found)
        if one.values == other.values and headings_differ:  # the row is the same, and only its reading is not
            found = list(zip(one.spots, other.spots))
        yield from found
        paired = {spot.figure for pair in found for spot in pair}
        rest = [[spot for spot in line.spots if spot.figure not in paired] for line in (one, other)]
        yield from _outside_columns(*rest)


def _outside_columns(old: list[Spot], new: list[Spot]) -> Pairs:
    """What is left of one row: the figures in its label, and cells that either reading could not place."""
    if any(spot.column_index is None for spot in (*old, *new)):
        alignment = Alignment(old, new)
        alignment.by_key(lambda spot: spot.value)
        alignment.by_position(_same_kind)
        yield from alignment.pairs()


def _rows(spots: Sequence[Spot]) -> list[_Line]:
    return [_Line(line[0].row, line) for line in _grouped(spots, lambda spot: spot.row_index)]


def _columns(spots: Sequence[Spot]) -> list[_Line]:
    return [_Line(line[0].column, line) for line in _grouped(spots, lambda spot: spot.column_index)]


def _grouped(spots: Sequence[Spot], index: Callable[[Spot], int | None]) -> list[list[Spot]]:
    groups = defaultdict(list)
    for spot in spots:
        if (at := index(spot)) is not None:
            groups[at].append(spot)
    return [groups[at] for at in sorted(groups)]


def _paired_lines(
    old: list[_Line], new: list[_Line], may_pair: Callable[[_Line, _Line], bool]
) -> list[tuple[_Line, _Line]]:
    alignment = Alignment(old, new)
    alignment.by_key(lambda line: (line.name, line.values))
    alignment.by_key(lambda line: line.name or None)
    alignment.by_key(lambda line: line.code)
    alignment.by_likeness(lambda line: line.profile, _codes_allow)
    alignment.by_position(lambda one, other: _codes_allow(one, other) and may_pair(one, other))
    return alignment.pairs()


def _codes_allow(old: _Line, new: _Line) -> bool:
    """Class 8811 is not class 8810 amended, unless its figures show that only the code has changed."""
    if not old.code or not new.code or old.code == new.code:
        return True
    return len(set(old.values) & set(new.values)) > _RETITLED * min(len(old.values), len(new.values))


def _may_be_one_row(old: _Line, new: _Line) -> bool:
    """A row that takes the place of another is a new row, if its label and all its figures are new."""
    if not (old.spots[0].labelled and new.spots[0].labelled):
        return True
    return bool(set(letters(old.name)) & set(letters(new.name)) or set(old.values) & set(new.values))


def _strays(old: list[Block], new: list[Block], pairs: dict[Figure, Figure]) -> Pairs:
    """Figures that the two readings put in unlike blocks, as when a table in one is loose text in the other."""
    olds, news = ([spot for block in side for spot in block.spots] for side in (old, new))
    tables = {spot.figure: (b.exhibit, b.wording) for b in (*old, *new) if b.is_table for spot in b.spots}
    alignment = Alignment(olds, news)
    place = {spot.figure: at for at, spot in enumerate(news)}
    for at, spot in enumerate(olds):
        if spot.figure in pairs:
            alignment.join(at, place[pairs[spot.figure]])
    alignment.by_key(lambda s: (s.row, s.column, s.value) if s.row and s.column else None)
    alignment.by_key(lambda s: (tables[s.figure], s.row, s.column) if s.labelled and s.column else None)
    alignment.by_key(lambda s: s.value if _is_telling(s.figure) else None)
    alignment.by_neighbours(lambda spot: spot.value)
    alignment.by_position(lambda one, other: _same_kind(one, other) and one.labelled != other.labelled)
    for one, other in alignment.pairs():
        in_other_rows = one.labelled and other.labelled and one.row != other.row and one.column == other.column
        if one.figure not in pairs and not in_other_rows:
            yield one, other


def _is_telling(figure: Figure) -> bool:
    return figure.is_quantity and len(figure.digits.rstrip("0")) >= _TELLING_DIGITS
