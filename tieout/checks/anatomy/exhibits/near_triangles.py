"""The triangles that a table may draw on, and the columns that draw on them."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple, TypeVar

from tieout.checks.anatomy.exhibits.triangle import FACTOR_PLACES, Block, Triangle, blocks, is_cumulative, triangles
from tieout.checks.anatomy.line import Line, Role, View
from tieout.checks.anatomy.scope import Scope, once
from tieout.model import Figure, Kind, Place

_FEWEST_YEARS = 3
_PAGES_BACK = 2  # paid and reported triangles often take a page each, before the page that uses both
_MOST_TRIANGLES = 6
# A filing may print every coverage's losses, then every coverage's counts, and only then their ratios.
_LOOK_BACK = 80
_NEAR = 4  # triangles back, for what is worked from one alone
_FEWEST_CELLS = 6  # as three years have

Placed = TypeVar("Placed", Block, Triangle)


class Sourced(NamedTuple):
    block: Block
    earlier: list[Block]  # the nearest first. A source is printed before what is worked from it.

    @property
    def place(self) -> Place:
        return self.block.place

    @property
    def nearest(self) -> list[Block]:
        return self.earlier[:_NEAR]


def sourced_triangles(scope: Scope) -> Iterator[Sourced]:
    every = blocks(scope)
    for at, block in enumerate(every):
        yield Sourced(block, every[max(at - _LOOK_BACK, 0) : at][::-1])


def open_cells(block: Block, scope: Scope) -> dict[tuple[float, int], Figure]:
    """Those that are yet to be derived, if they are enough to be called a triangle."""
    cells = {key: figure for key, figure in block.cells.items() if figure not in scope.filing.derived}
    return cells if len(cells) >= _FEWEST_CELLS and 2 * len(cells) >= len(block.cells) else {}


class Nearby(NamedTuple):
    triangles: list[Triangle]
    blocks: list[Block]


@once
def _by_page(scope: Scope) -> dict[int, Nearby]:
    """Each page's own, in reading order."""
    found: dict[int, Nearby] = defaultdict(lambda: Nearby([], []))
    for triangle in triangles(scope):
        found[triangle.factors.page].triangles.append(triangle)
    for block in blocks(scope):
        if not block.holds_factors:
            found[block.page].blocks.append(block)
    return dict(found)


def triangles_near(view: View, scope: Scope) -> Nearby:
    """What a table may draw on, the nearest first."""
    place, by_page = view.table.place, _by_page(scope)
    near = Nearby([], [])
    for back in range(_PAGES_BACK + 1):
        if found := by_page.get((place.page or 0) - back):
            near.triangles.extend(_nearest(found.triangles, place))
            near.blocks.extend(_nearest(found.blocks, place))
    return Nearby(near.triangles[:_MOST_TRIANGLES], near.blocks[:_MOST_TRIANGLES])


def _nearest(on_page: list[Placed], place: Place) -> list[Placed]:
    """A text file may be all one page, so there the lines decide. Otherwise the last is the nearest."""
    line = place.line or 0
    at = bisect_right(on_page, line, key=lambda one: one.place.line or 0)
    last_first = on_page[max(at - _MOST_TRIANGLES, 0) : at + _MOST_TRIANGLES][::-1]
    return sorted(last_first, key=lambda one: abs(line - (one.place.line or 0)))


def by_year(view: View, field: Line) -> dict[float, Figure]:
    """Empty unless the field has a figure for each of several different periods."""
    dated = [line for line in view.lines if line.period is not None and line.role is Role.ITEM]
    found = {line.period: figure for line in dated if line.period and (figure := line.at(field))}
    return found if len(found) == len(dated) >= _FEWEST_YEARS else {}


def holds_factors(field: Line) -> bool:
    return len(field.figures) > 1 and all(map(_is_factor, field.figures))


def _is_factor(figure: Figure) -> bool:
    return figure.kind is Kind.NUMBER and figure.decimals >= FACTOR_PLACES and figure.number > 0


def holds_cumulative_factors(field: Line) -> bool:
    return is_cumulative(field) and holds_factors(field) and len(field.figures) >= _FEWEST_YEARS


def repeats_diagonal(own: dict[float, Figure], diagonal: dict[float, Figure]) -> bool:
    """Old years have stopped developing, so that their ultimates repeat the diagonal too; the newest have not."""
    same = [own[year].value == diagonal[year].value for year in sorted(own) if year in diagonal]
    return len(same) >= _FEWEST_YEARS and same.count(False) <= 1 and not _only_newest_differs(same)


def _only_newest_differs(same: list[bool]) -> bool:
    return all(same[:-1]) and not same[-1]
