"""The triangles that a table may draw on, and the columns that draw on them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from tieout.checks.anatomy.exhibits.triangle import Block, Triangle, blocks, is_cumulative, triangles
from tieout.checks.anatomy.line import Line, Role, View
from tieout.checks.anatomy.scope import Scope, once
from tieout.model import Figure, Kind, Place

_FEWEST_YEARS = 3
_PAGES_BACK = 2  # paid and reported triangles often take a page each, before the page that uses both
_MOST_TRIANGLES = 6

_FACTOR_PLACES = 2  # the fewest that a development factor is printed to
# A filing may print every coverage's losses, then every coverage's counts, and only then their ratios.
_LOOK_BACK = 80
_NEAR = 4  # triangles back, for what is worked from one alone
_FEWEST_CELLS = 6  # as three years have


class Sourced(NamedTuple):
    block: Block
    earlier: list[Block]  # the nearest first. A source is printed before what is worked from it.

    @property
    def place(self) -> Place:
        return self.block.table.place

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
    """What a table on each page may draw on, the nearest first."""
    found: dict[int, Nearby] = defaultdict(lambda: Nearby([], []))
    for back in range(_PAGES_BACK + 1):
        for triangle in triangles(scope)[::-1]:
            found[triangle.factors.page + back].triangles.append(triangle)
        for block in blocks(scope)[::-1]:
            if not block.holds_factors:
                found[block.page + back].blocks.append(block)
    return dict(found)


def triangles_near(view: View, scope: Scope) -> Nearby:
    """A text file is all one page, so there the lines decide."""
    place = view.table.place
    found = _by_page(scope).get(place.page or 0, Nearby([], []))

    def distance(block: Block) -> tuple[int, int]:
        return (place.page or 0) - block.page, abs((place.line or 0) - (block.table.place.line or 0))

    nearest = sorted(found.triangles, key=lambda triangle: distance(triangle.factors))
    return Nearby(nearest[:_MOST_TRIANGLES], sorted(found.blocks, key=distance)[:_MOST_TRIANGLES])


def by_year(view: View, field: Line) -> dict[float, Figure]:
    """Empty unless the field has a figure for each of several different periods."""
    dated = [line for line in view.lines if line.period is not None and line.role is Role.ITEM]
    found = {line.period: figure for line in dated if line.period and (figure := line.at(field))}
    return found if len(found) == len(dated) >= _FEWEST_YEARS else {}


def holds_factors(field: Line) -> bool:
    return len(field.figures) > 1 and all(map(_is_factor, field.figures))


def _is_factor(figure: Figure) -> bool:
    return figure.kind is Kind.NUMBER and figure.decimals >= _FACTOR_PLACES and figure.number > 0


def holds_cumulative_factors(field: Line) -> bool:
    return is_cumulative(field) and holds_factors(field) and len(field.figures) >= _FEWEST_YEARS


def repeats_diagonal(own: dict[float, Figure], diagonal: dict[float, Figure]) -> bool:
    """Old years have stopped developing, so that their ultimates repeat the diagonal too; the newest have not."""
    same = [own[year].value == diagonal[year].value for year in sorted(own) if year in diagonal]
    return len(same) >= _FEWEST_YEARS and same.count(False) <= 1 and not _only_newest_differs(same)


def _only_newest_differs(same: list[bool]) -> bool:
    return all(same[:-1]) and not same[-1]
