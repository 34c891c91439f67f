"""Development triangles: losses by age, their age-to-age factors, and the rows of averages under them."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from tieout.checks.anatomy.line import Line, Role, View
from tieout.checks.anatomy.scope import Scope, once
from tieout.checks.anatomy.tables import anatomy
from tieout.checks.anatomy.vocabulary import has
from tieout.model import Figure, Place, Row, Table

Ages = dict[int, Figure]  # a row's figures, by their column among the ages
_MOST = 0.8  # of the factors: enough to tell which losses they are from, with room for slips
_LEAST_FACTOR, _GREATEST_FACTOR = 0.5, 5  # for the median of a triangle of age-to-age factors
_MONTHS = r"(?: ?(?:months?|mos?|mths?)\.?)?"
_AGE = re.compile(
    rf"(?<![\d/,.])(\d{{1,3}}){_MONTHS}(?: ?(?:[-/:]|to) ?(?:(\d{{1,3}})|ult\w*\.?|tail))?{_MONTHS}\+?$", re.I
)
_DATED = re.compile(r"(?:[A-Z]{2} ?)?(?:\d\d?/\d|(?:19|20)\d\d)")
_FEWEST_AGES = 3
FACTOR_PLACES = 2  # the fewest that a development factor is printed to


class Link(NamedTuple):
    """One year's losses at two ages, and the factor between them if it is printed."""

    year: float | None
    before: Figure
    after: Figure
    factor: Figure | None

    @property
    def fits(self) -> bool:
        if not self.factor or not self.before.value:
            return False
        ratio = self.after.number / self.before.number
        reach = (self.after.unit + abs(ratio) * self.before.unit) / abs(self.before.number) + self.factor.unit
        return abs(ratio - self.factor.number) <= reach


@dataclass(eq=False)
class Block:
    """Consecutive rows led by rising years, and the labelled rows that follow them."""

    table: Table
    view: View  # the table, read down
    years: dict[str, Ages] = field(default_factory=dict)
    summaries: list[tuple[Line, Ages]] = field(default_factory=list)
    periods: dict[str, float | None] = field(default_factory=dict)  # of each of the years
    months: dict[int, int] = field(default_factory=dict)  # the age that heads each column, where one does

    @property
    def place(self) -> Place:
        return self.table.place

    @property
    def page(self) -> int:
        return self.table.place.page or 0

    @cached_property
    def cells(self) -> dict[tuple[float, int], Figure]:
        """By period and age, so that two triangles can be laid on one another."""
        rows = ((self.periods[year], ages) for year, ages in self.years.items())
        return {(when, self.months.get(age, age)): f for when, ages in rows if when for age, f in ages.items()}

    @cached_property
    def first_age(self) -> int:
        return min(age for _, age in self.cells)

    @cached_property
    def cell_before(self) -> dict[tuple[float, int], tuple[float, int]]:
        """For each of `cells`, its period's at the age before."""
        return {key: before for before, key in pairwise(sorted(self.cells)) if before[0] == key[0]}

    @cached_property
    def beside(self) -> list[dict[float, Figure]]:
        """Each period's premium, exposures or ultimate, where its table has such columns."""
        within = set(self.cells.values())
        dated = [line for line in self.view.lines if line.period and line.role is Role.ITEM]
        return [
            {line.period: figure for line in dated if line.period and (figure := line.at(column))}
            for column in self.view.values
            if within.isdisjoint(column.figures)
        ]

    @cached_property
    def diagonal(self) -> dict[float, Figure]:
        """Each period's latest figure, but for those that have since grown older than the last column."""
        rows = {when: ages for year, ages in self.years.items() if ages and (when := self.periods[year])}
        last = max(map(max, rows.values()), default=0)
        oldest = max((when for when, ages in rows.items() if last in ages), default=0)
        return {when: ages[max(ages)] for when, ages in rows.items() if when >= oldest}

    @property
    def is_ragged(self) -> bool:
        return len({max(ages, default=0) for ages in self.years.values()}) >= _FEWEST_AGES

    @cached_property
    def holds_factors(self) -> bool:
        figures = [figure for ages in self.years.values() for figure in ages.values()]
        have_places = all(figure.decimals >= FACTOR_PLACES for figure in figures)
        return have_places and _LEAST_FACTOR < median(figure.number for figure in figures) < _GREATEST_FACTOR

    def at(self, age: int) -> list[tuple[float | None, Figure]]:
        """Each period with its figure. Not to be changed, as every row of averages shares the list."""
        return self._by_age.get(age, [])

    @cached_property
    def _by_age(self) -> dict[int, list[tuple[float | None, Figure]]]:
        found: dict[int, list[tuple[float | None, Figure]]] = {}
        for year, ages in self.years.items():
            for age, figure in ages.items():
                found.setdefault(age, []).append((self.periods[year], figure))
        return found


@dataclass(eq=False)
class Triangle:
    factors: Block
    losses: Block | None = None
    shift: int = 0  # 1 where a factor is printed under the later of its two ages
    _links: dict[int, list[Link]] = field(default_factory=dict, init=False)

    @property
    def place(self) -> Place:
        return self.factors.place

    def links(self, age: int) -> list[Link]:
        if age not in self._links:  # each row of averages asks, in each of its readings
            self._links[age] = self._links_at(age)
        return self._links[age]

    def _links_at(self, age: int) -> list[Link]:
        at = age - self.shift
        return [
            Link(
                self.factors.periods.get(year) or _number(year),
                ages[at],
                ages[at + 1],
                self.factors.years.get(year, {}).get(age),
            )
            for year, ages in (self.losses.years.items() if self.losses else ())
            if at in ages and at + 1 in ages
        ]

    @cached_property
    def latest_ages(self) -> dict[float, int]:
        """For each period, the column of the first factor that it has yet to develop by."""
        block = self.losses or self.factors
        rows = {when: ages for year, ages in block.years.items() if ages and (when := block.periods[year])}
        if len(rows) < 2:
            return {}
        periods = sorted(rows)
        youngest = max(rows[periods[-1]]) + self.shift
        if not self.losses:  # the newest period has no factor yet, and so no row
            periods.append(2 * periods[-1] - periods[-2])
        return {when: youngest + older for older, when in enumerate(periods[::-1])}

    @property
    def selections(self) -> list[Ages]:
        """The rows of age-to-age factors that were chosen, the last first."""
        rows = (pair for pair in self.factors.summaries[::-1] if has(pair[0].label, "role.selection"))
        return [ages for line, ages in rows if not is_cumulative(line) and len(ages) > 1]

    @property
    def tail(self) -> Figure | None:
        """If it has a row of its own."""
        rows = (ages for line, ages in self.factors.summaries if has(line.label, "development.tail"))
        return next((figure for ages in rows if len(ages) == 1 for figure in ages.values()), None)

    @property
    def printed_links(self) -> list[Link]:
        ages = sorted({age for row in self.factors.years.values() for age in row})
        return [link for age in ages for link in self.links(age) if link.factor and link.before.value]


def _number(year: str) -> float | None:
    return float(match[0]) if (match := re.search(r"(?:19|20)\d\d", year)) else None


def is_cumulative(line: Line) -> bool:
    return has(line.label, "development.cumulative") and not has(line.label, "development.share")


@lru_cache(maxsize=1 << 10)
def _months(heading: str) -> int | None:
    """The age that a heading ends in, or the earlier of its two."""
    match = _AGE.search(heading)
    return min(int(age) for age in match.groups() if age) if match else None


def _age_columns(table: Table) -> list[int]:
    """Not the years, nor a full column beside the triangle, such as premium or ultimate losses."""
    keyed = any(row.period for row in table.rows)
    columns = list(range(keyed, len(table.columns)))
    dated = [row for row in table.rows if _year(row)]
    aged = [at for at in columns if _months(table.columns[at].heading.text) is not None]
    if not dated or len(aged) < _FEWEST_AGES:
        return columns
    unaged = (at for at in columns if at not in aged and table.columns[at].heading.text)
    beside = {at for at in unaged if all(row.cells[at] for row in dated)}
    return [at for at in columns if at not in beside]


def _ages(row: Row, table: Table, places: dict[int, int]) -> Ages:
    if not row.placed or not any(column.right for column in table.columns):
        return dict(enumerate(figure for figure in row.figures if figure.is_quantity))
    return {age: cell for at, age in places.items() if (cell := row.cells[at]) and cell.is_quantity}


def _matched(table: Table, columns: list[int], block: Block) -> dict[int, int]:
    """The block's column for each of another table's, by their headings. Empty unless most of them agree."""
    own = {months: age for age, months in block.months.items()}
    headed = {at: _months(table.columns[at].heading.text) for at in columns}
    places = {at: own[months] for at, months in headed.items() if months is not None and months in own}
    if len(set(places.values())) < max(len(places), _FEWEST_AGES):
        return {}
    last = max(places)
    return places | {at: places[last] + at - last for at in columns if at > last}  # such as the tail


def _year(row: Row) -> str | None:
    label = row.period.text if row.period else row.label.text
    return label if _DATED.match(label) else None


@once
def blocks(scope: Scope) -> list[Block]:
    """Every triangle of figures, whatever they are."""
    found: list[Block] = []
    block: Block | None = None
    for table in scope.tables:
        columns = _age_columns(table)
        places = {at: age for age, at in enumerate(columns)}
        matched = _matched(table, columns, block) if block else {}
        # Under "12-Ult, 24-Ult", a row is of cumulative factors whatever its label.
        to_ultimate = bool(matched) and all(
            has(table.columns[at].heading.text, "development.ultimate") for at in matched
        )
        pages_on = (table.place.page or 0) - block.page if block else 0
        # Rows on the next page are its own only if they have its ages and come before any other triangle.
        if pages_on > bool(matched):
            block = None
        view = anatomy(table, scope.filing).down
        for row, line in zip(table.rows, view.lines):
            if year := _year(row):
                if not block or block.table is not table or block.summaries or year in block.years:
                    headed = {age: _months(table.columns[at].heading.text) for at, age in places.items()}
                    months = {age: at for age, at in headed.items() if at}
                    distinct = len(set(months.values())) == len(months) >= _FEWEST_AGES
                    found.append(block := Block(table, view, months=months if distinct else {}))
                block.years[year] = _ages(row, table, places)
                block.periods[year] = line.period or _number(year)
            elif block:
                line = replace(line, label=f"{line.label} to Ultimate") if to_ultimate else line
                block.summaries.append((line, _ages(row, table, places if block.table is table else matched or places)))
    return [block for block in found if block.is_ragged]


@once
def triangles(scope: Scope) -> list[Triangle]:
    every = blocks(scope)
    found = []
    for at, block in enumerate(every):
        if not block.holds_factors:
            continue
        readings = (_linked(block, losses, shift) for shift in (0, 1) for losses in every[max(at - 2, 0) : at][::-1])
        if linked := next(filter(_is_linked, readings), None):
            found.append(linked)
        elif has(block.table.wording, "development.topic"):
            found.append(Triangle(block))
    return found


def averaged_triangles(scope: Scope) -> list[Triangle]:
    """Those of factors, and those of severities or ratios that have rows of averages too."""
    of_factors = {triangle.factors.table for triangle in triangles(scope)}
    others = (block for block in blocks(scope) if block.summaries and block.table not in of_factors)
    return triangles(scope) + [Triangle(block) for block in others if _are_alike(block)]


def _are_alike(block: Block) -> bool:
    """Whether the rows under a triangle are in its units, as factors or trends under one of losses are not."""
    own = next(figure for ages in block.years.values() for figure in ages.values())
    under = (figure for _, ages in block.summaries for figure in ages.values())
    return all((figure.kind, figure.decimals) == (own.kind, own.decimals) for figure in under)


def _is_linked(triangle: Triangle) -> bool:
    links = triangle.printed_links
    return sum(link.fits for link in links) >= _MOST * len(links) > 0


def _linked(factors: Block, losses: Block, shift: int) -> Triangle:
    aligned = any(column.right for column in factors.table.columns)
    linked = Triangle(replace(factors, years={}), losses, shift)
    for year, ages in factors.years.items():
        amounts = losses.years.get(year, {})
        # Unaligned text does not show that a row's first factors, on zero losses, were left blank.
        zeros = 0 if aligned else sum(not amount.value for amount in amounts.values())
        moved = ({age + skip: factor for age, factor in ages.items()} for skip in range(1 + zeros))
        linked.factors.years[year] = max(moved, key=lambda one: _fitting(one, amounts, shift)) if zeros else ages
    return linked


def _fitting(factors: Ages, amounts: Ages, shift: int) -> int:
    pairs = ((amounts.get(age - shift), amounts.get(age - shift + 1), factor) for age, factor in factors.items())
    return sum(Link(None, before, after, factor).fits for before, after, factor in pairs if before and after)
