"""Which column each cell of a run of rows belongs to: by position where that is kept, else by order and shape."""

from __future__ import annotations

import math
import re
from collections import Counter
from dataclasses import dataclass
from itertools import accumulate, pairwise

from tieout.extract.layout.lines import Parsed
from tieout.extract.layout.tokens import Token, joined
from tieout.extract.words import Geometry
from tieout.model import Kind

Span = tuple[float, float]
Slots = list[Token | None]
# How badly a cell fits a column. Each power of ten outside the column's figures counts 1.
_WRONG_KIND = 10.0  # a percentage in a column of amounts, say
_WRONG_PLACES = 3.0
_WRONG_SIZE = 4.0  # at most
_CLEARLY_WORSE = 1.0
_NEXT_TO_ZERO = 1e-3  # which gives zero a size
_STRAY_ROWS = 4  # a stray column has a figure in no more than one of so many rows
_STRAY_REACH = 2  # line heights between a stray and its column
_FLUSH = 2  # characters by which the edges of aligned figures may differ
_BASE_ROW_CELLS = 4  # the fewest among which a 0 or a 1 is taken for a base row's
_MOST, _NEARLY_ALL = 0.6, 0.8
_DASH_REACH = 2.5  # line heights by which a centred dash may miss the figures of its column


@dataclass(slots=True)
class Placement:
    rows: list[Slots]
    placed: list[bool]
    spans: list[Span]  # empty when the text has lost its alignment

    @property
    def width(self) -> int:
        return len(self.rows[0])


def overlap(span: Span, left: float, right: float) -> float:
    """Negative by the distance when they lie apart."""
    start, end = span
    return (right if right < end else end) - (left if left > start else start)  # thrice as fast as min and max


def place(rows: list[Parsed]) -> Placement:
    geometry = rows[0].line.geometry
    spilled = [cell for row in rows for cell in row.cells if cell.spilled]
    crowded = len(spilled)
    if geometry is Geometry.TEXT:
        crowded += sum(a.phrase == b.phrase for row in rows for a, b in pairwise(row.cells))
    if 2 * crowded < sum(len(row.cells) for row in rows):
        placement = _by_position(rows)
        homeless = set(spilled).difference(*placement.rows) if spilled else set()
        whole = not any(cell.is_strong for cell in homeless)
        if geometry is Geometry.PAGE or (whole and _lines_up(placement, geometry)):
            _keep_in_label(rows, homeless)
            return placement
    return _by_order(rows)


def _lines_up(placement: Placement, geometry: Geometry) -> bool:
    """Text can have wide gaps and no alignment. Then its fullest rows do not share their columns."""
    patterns = [tuple(cell is not None for cell in row) for row in placement.rows]
    fullest = max(map(sum, patterns))
    full = Counter(pattern for pattern in patterns if sum(pattern) == fullest)
    if not all(placement.placed) or (len(full) > 1 and max(full.values()) < _NEARLY_ALL * full.total()):
        return geometry is Geometry.GRID and not _shifted(placement)
    return not _shifted(placement) and (geometry is Geometry.GRID or _flush(placement))


def _flush(placement: Placement) -> bool:
    """Aligned figures share a left edge, a right edge, a centre or a decimal point."""
    for column in zip(*placement.rows):
        cells = [cell for cell in column if cell and cell.reading and not cell.note]
        edges = (
            [cell.left for cell in cells],
            [cell.right for cell in cells],
            [(cell.left + cell.right) / 2 for cell in cells],
            [cell.left + cell.text.find(".") for cell in cells],
        )
        if cells and min(max(edge) - min(edge) for edge in edges) > _FLUSH:
            return all(all(row) for row in placement.rows)
    return True


def _shifted(placement: Placement) -> bool:
    """Whether a lost blank cell has pushed a short row's figures under columns of another shape."""
    full = [row for row in placement.rows if all(row)]
    if 2 * len(full) < len(placement.rows):
        return False
    shapes = _shapes(full)
    for row in placement.rows:
        cells = [cell for cell in row if cell]
        if len(cells) < len(row) and all(row[: len(cells)]):
            slots, sure = _by_shape(cells, shapes)
            if sure and slots != row and sum(map(_misfit, cells, shapes)) >= _WRONG_PLACES:
                return True
    return False


def _by_position(rows: list[Parsed]) -> Placement:
    columns = _Columns()
    fullest_first = sorted(rows, key=lambda row: -len(row.cells))
    cells = [cell for row in fullest_first for cell in row.cells]
    homes = {cell: columns.home(cell) for cell in cells if cell.reading and not cell.spilled}
    _merge_strays(rows, columns.spans, homes)
    live = set(homes.values())
    placed = [True] * len(rows)
    if len(homes) < len(cells):
        for row in fullest_first:
            _place_the_rest(row, columns, homes, live)
        placed = _clear_of_far_minus(rows, homes)
    order = sorted(live, key=lambda index: columns.spans[index])
    position = {index: at for at, index in enumerate(order)}
    slotted: list[Slots] = [[None] * len(order) for _ in rows]
    for number, (row, slots) in enumerate(zip(rows, slotted)):
        for cell in row.cells:
            if cell in homes:
                at = position[homes[cell]]
                if slots[at]:
                    placed[number] = False
                slots[at] = cell
    return Placement(slotted, placed, [columns.spans[index] for index in order])


class _Columns:
    """Where the columns stand. Each grows to hold the cells that touch it alone."""

    def __init__(self) -> None:
        self.spans: list[Span] = []
        self._known: dict[Span, int] = {}  # many cells stand exactly under an earlier one

    def home(self, cell: Token) -> int:
        spans = self.spans
        left, right = extent = cell.left, cell.right
        if extent in self._known:
            return self._known[extent]
        touched = [index for index, (start, end) in enumerate(spans) if start < right and left < end]
        if not touched:
            spans.append(extent)
            self._known.clear()
            return len(spans) - 1
        home = touched[0]
        start, end = spans[home]
        if len(touched) > 1:
            home = max(touched, key=lambda index: overlap(spans[index], left, right))
        elif left < start or end < right:
            spans[home] = (min(start, left), max(end, right))
            self._known.clear()
            return home
        self._known[extent] = home
        return home


def _merge_strays(rows: list[Parsed], spans: list[Span], homes: dict[Token, int]) -> None:
    """A few figures aligned otherwise than their column (a centred total, a noted selection) rejoin it."""
    members: list[set[int]] = [set() for _ in spans]
    for number, row in enumerate(rows):
        for cell in row.cells:
            if cell in homes:
                members[homes[cell]].add(number)
    height = rows[0].line.height
    for stray in sorted(range(len(spans)), key=lambda index: len(members[index])):
        others = [index for index in range(len(spans)) if index != stray and members[index]]
        if not others or len(members[stray]) > math.ceil(len(rows) / _STRAY_ROWS):
            break
        nearest = max(others, key=lambda index: overlap(spans[index], *spans[stray]))
        close = overlap(spans[nearest], *spans[stray]) > -_STRAY_REACH * height
        if close and not members[stray] & members[nearest]:
            homes.update({cell: nearest for cell, home in homes.items() if home == stray})
            members[nearest], members[stray] = members[nearest] | members[stray], set()


def _place_the_rest(row: Parsed, columns: _Columns, homes: dict[Token, int], live: set[int]) -> None:
    """Dashes, words and figures close to the label take a free column between their neighbours.

    `live` is the columns that are home to some cell.
    """
    if not (rest := [cell for cell in row.cells if cell not in homes]):
        return
    taken = [(cell.left, homes[cell]) for cell in row.cells if cell in homes]
    dash_reach = 0.0 if row.line.geometry is Geometry.GRID else _DASH_REACH * row.line.height
    for cell in rest:
        after, before = _room(cell, taken, columns.spans)
        best, most = None, -dash_reach if cell.blank and not cell.spilled else 0.0
        for index in live:
            span = columns.spans[index]
            if after < span[0] < before and (shared := overlap(span, cell.left, cell.right)) > most:
                best, most = index, shared
        if best is None and cell.spilled:
            continue
        homes[cell] = columns.home(cell) if best is None else best
        live.add(homes[cell])
        taken.append((cell.left, homes[cell]))


def _room(cell: Token, taken: list[tuple[float, int]], spans: list[Span]) -> Span:
    """The starts of the nearest columns on each side that the row's other cells have taken."""
    after, before = -math.inf, math.inf
    for left, home in taken:
        start = spans[home][0]
        if left < cell.left and start > after:
            after = start
        elif left > cell.left and start < before:
            before = start
    return after, before


def _clear_of_far_minus(rows: list[Parsed], homes: dict[Token, int]) -> list[bool]:
    """A dash that only some rows have, where no figures are, may be a minus that its cell's format pushed away."""
    figured = {home for cell, home in homes.items() if cell.reading}
    if rows[0].line.geometry is Geometry.GRID or figured.issuperset(homes.values()):
        return [True] * len(rows)
    filled = Counter(homes.values())

    def may_be_minus(dash: Token, following: Token) -> bool:
        if dash.text != "-" or dash not in homes or homes[dash] in figured or not following.reading:
            return False
        return following in homes and filled[homes[dash]] < _NEARLY_ALL * filled[homes[following]]

    return [not any(may_be_minus(*pair) for pair in pairwise(row.cells)) for row in rows]


def _keep_in_label(rows: list[Parsed], homeless: set[Token]) -> None:
    for row in rows if homeless else ():
        row.label += [word for cell in row.cells if cell in homeless for word in cell.words]
        row.cells = [cell for cell in row.cells if cell not in homeless]


def _by_order(rows: list[Parsed]) -> Placement:
    counts = Counter(len(row.cells) for row in rows)
    usual, often = max(counts.items(), key=lambda item: (item[1], item[0]))
    if often >= _MOST * len(rows):
        for row in rows:
            _mend(row, usual)
    # Where years lead the rows, a label such as "Average" stands in the years' place.
    dated = sum(row.period is not None for row in rows) >= 2
    padded: list[Slots] = [[None] * (dated and row.period is None and bool(row.label)) + [*row.cells] for row in rows]
    width = max(map(len, padded))
    shapes = _shapes([slots for slots in padded if len(slots) == width])
    if dated:
        shapes[0] = _Shape({Kind.DATE}, set(), [0.0, 0.0])
    aligned = [
        (slots, True) if len(slots) == width else _by_shape(row.cells, shapes) for row, slots in zip(rows, padded)
    ]
    for index, (row, (slots, _)) in enumerate(zip(rows, aligned)):
        if (
            any(cell and _misfit(cell, shape) >= _WRONG_KIND for cell, shape in zip(slots, shapes))
            and None in slots[dated:]
        ):
            _rejoin(row, len(row.cells) - 1)
            aligned[index] = _by_shape(row.cells, shapes)
    return Placement([slots for slots, _ in aligned], [sure for _, sure in aligned], [])


_SPLITS = (r"- [\d$.]\S*", r"-?[\d ]*\d \d{3}", r"\d \d\d?(,\d{3})+")


def _mend(row: Parsed, usual: int) -> None:
    """A row with more cells than the others has figures split by spaces, or a label that looks like one."""
    if len(row.cells) > usual:
        _rejoin(row, usual)
    if len(row.cells) == usual + 1 > 1 and not row.cells[0].is_strong and not row.cells[0].is_period:
        row.label += row.cells.pop(0).words


def _rejoin(row: Parsed, usual: int) -> None:
    for split in _SPLITS:
        cells: list[Token] = []
        for cell in row.cells:
            if cells and re.fullmatch(split, f"{cells[-1].text} {cell.text}"):
                cell = joined([cells.pop(), cell])
            cells.append(cell)
        if len(cells) == usual and all(cell.is_value for cell in cells):
            row.cells = cells
            return


@dataclass(slots=True)
class _Shape:
    kinds: set[Kind]
    decimals: set[int]
    sizes: list[float]


def _kind(cell: Token) -> Kind:
    assert cell.reading
    return Kind.DATE if cell.is_period else cell.reading.kind


def _size(cell: Token) -> float:
    assert cell.reading
    return math.log10(abs(float(cell.reading.value)) + _NEXT_TO_ZERO) if cell.reading.kind is not Kind.RESIDUE else 0


def _shapes(full_rows: list[Slots]) -> list[_Shape]:
    shapes = []
    for column in zip(*full_rows):
        cells = [cell for cell in column if cell and cell.reading]
        decimals = {cell.reading.decimals for cell in cells if cell.reading}
        sizes = sorted(map(_size, cells))
        shapes.append(_Shape(set(map(_kind, cells)), decimals, sizes[:1] + sizes[-1:]))
    return shapes


def _misfit(cell: Token, shape: _Shape) -> float:
    if not cell.reading or not shape.kinds:
        return 0.0
    if _kind(cell) not in shape.kinds:
        return _WRONG_KIND
    if cell.is_period:
        return 0.0
    size = _size(cell)
    outside = max(shape.sizes[0] - size, size - shape.sizes[-1], 0.0)
    return _WRONG_PLACES * (cell.reading.decimals not in shape.decimals) + min(outside, _WRONG_SIZE)


def _by_shape(cells: list[Token], shapes: list[_Shape]) -> tuple[Slots, bool]:
    """A short row's cells under the columns they resemble, and whether no other way fits nearly as well."""
    spare = len(shapes) - len(cells)
    if not spare or not cells:
        return [*cells, *[None] * spare], True
    # costs[i][k]: cell i stands k columns to the right of its place in a packed row.
    costs = [[_misfit(cell, shapes[i + k]) for k in range(spare + 1)] for i, cell in enumerate(cells)]
    forward = _cheapest(costs)
    backward = [row[::-1] for row in _cheapest([row[::-1] for row in costs[::-1]])[::-1]]
    totals = [[f + b - c for f, b, c in zip(*parts)] for parts in zip(forward, backward, costs)]
    # A base row's 0 or 1 does no harm in either of two columns that it resembles.
    harmless = [len(cells) >= _BASE_ROW_CELLS and cell.reading and cell.reading.value in (0, 1) for cell in cells]
    clear = [is_harmless or sorted(row)[1] - min(row) >= _CLEARLY_WORSE for is_harmless, row in zip(harmless, totals)]
    sure = all(clear) and min(totals[0]) < _WRONG_KIND
    first = next((k for k, cost in enumerate(costs[0]) if cost < _WRONG_KIND), 0)
    slots: Slots = [None] * len(shapes)
    shift = 0
    for index, (cell, row) in enumerate(zip(cells, totals)):
        shift = min((round(row[k], 6), k) for k in range(shift, spare + 1))[1] if sure else first
        slots[index + shift] = cell
    return slots, sure


def _cheapest(costs: list[list[float]]) -> list[list[float]]:
    best = [costs[0]]
    for row in costs[1:]:
        best.append([cost + before for cost, before in zip(row, accumulate(best[-1], min))])
    return best
