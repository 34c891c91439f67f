"""The lines on and near a table that name a quantity of ratemaking, and their figures for each of its rows."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from itertools import islice
from operator import mul

from tieout.checks.anatomy.line import Line, Role, View
from tieout.checks.anatomy.scope import Scope, once
from tieout.checks.anatomy.tables import anatomy
from tieout.checks.anatomy.vocabulary import quantities
from tieout.checks.anatomy.words import key_words
from tieout.model import Figure, Kind, Passage, Table
from tieout.recompute import total, weighted_average
from tieout.recompute.expression import Expr, expr

ANY, HEADING, ITSELF, FACTORS = UNNAMED = "any", "heading", "itself", "factors above"
POSITIONS = ("previous", "next", "first", "latest", "base", "total", "overall", "sum", "weighted")

_NEAREST = 4  # of the lines that name a quantity, in the table itself and again outside it
_FARTHER_AMOUNTS = 2  # where any line will do: an amount is often printed with a run of percentages after it
_LONGEST_LIST = 14  # of lines that one sum or one subheading covers
_MOST_FACTORS, _LARGEST_FACTOR = 60, 10
_BLOCKS_BEFORE, _BLOCKS_AFTER = 24, 12  # tables and paragraphs that a reader has in sight
_LONGEST_STATEMENT = 80  # characters, in a line of text that only names a figure


@dataclass(eq=False)
class Named:
    """A row or a column, as a field of the view that reads along it."""

    view: View
    field: Line
    quantities: tuple[str, ...]
    page: int | None

    @property
    def heading(self) -> Passage:
        table, at = self.view.table, self.field.index
        return table.rows[at].label if self.view.is_across else table.columns[at].heading

    @cached_property
    def items(self) -> list[Line]:
        return [line for line in self.view.lines if line.role is Role.ITEM and line.at(self.field)]

    @cached_property
    def totals(self) -> list[Line]:
        return [line for line in self.view.lines if line.role is Role.TOTAL and line.at(self.field)]

    @cached_property
    def base(self) -> Line | None:
        return next((line for line in self.items if (cell := line.at(self.field)) and cell.value == 1), None)

    @cached_property
    def by_name(self) -> dict[object, Figure]:
        """Its figures, under each name that only one of them has."""
        pairs = [(name, cell) for line in self.view.lines if (cell := line.at(self.field)) for name in _names(line)]
        found = dict(pairs)
        if len(found) == len(pairs):
            return found
        counts = Counter(name for name, _ in pairs)
        return {name: cell for name, cell in pairs if counts[name] == 1}

    def term(self, figure: Figure | None) -> Expr | None:
        if figure is None:
            return None
        return expr(figure) / 100 if self.field.unit == "%" else expr(figure)

    def on(self, line: Line | None) -> Expr | None:
        return self.term(line.at(self.field)) if line else None


def _names(line: Line) -> list[object]:
    return _names_for(line.label, line.period)


@lru_cache(maxsize=1 << 12)
def _names_for(label: str, period: float | None) -> list[object]:
    """What a line is called in another table, the fullest name first."""
    words = key_words(label)
    return [name for name in ((words, period) if words or period else None, words, period) if name]


Source = Named | Figure


class Surroundings:
    """What the lines of one document are, worked out as they are asked for."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.blocks = scope.document.blocks
        self.places = {block: at for at, block in enumerate(self.blocks) if isinstance(block, Table)}
        self._named: dict[View, list[Named]] = {}
        self._indexes: dict[View, dict[str, list[Named]]] = {}
        self._nearby: dict[Table, dict[str, list[Source]]] = {}

    def named(self, view: View) -> list[Named]:
        """Each field that has figures."""
        if view not in self._named:
            subheadings = _subheadings(view.table) if view.is_across else {}
            self._named[view] = [
                Named(view, field, _quantities(field, subheadings.get(field.index, "")), view.table.place.page)
                for field in view.values
                if field.figures
            ]
        return self._named[view]

    def _index(self, view: View) -> dict[str, list[Named]]:
        if view not in self._indexes:
            index = self._indexes[view] = defaultdict(list)
            for named in self.named(view):
                for quantity in (ANY, *named.quantities):
                    index[quantity].append(named)
        return self._indexes[view]

    def before(self, target: Named, quantity: str, most: int) -> list[Named]:
        """The nearest first. Exhibits work rightward and downward, so an input is printed before its result."""
        lines = self._index(target.view).get(quantity, [])
        end = bisect_left(lines, target.field.index, key=lambda named: named.field.index)
        return lines[max(end - most, 0) : end][::-1]

    def namesakes(self, target: Named) -> list[Named]:
        """The nearest lines above that name a quantity that the target does."""
        return [named for quantity in target.quantities for named in self.before(target, quantity, _NEAREST)]

    def sources(self, target: Named, quantity: str) -> list[Source]:
        """The lines and lone figures that could be this quantity in working out the target, the likeliest first."""
        if quantity == ITSELF:
            return [target]
        if quantity == FACTORS:  # the whole run, or only from one of its lines
            return [target, *self.before(target, ANY, _LONGEST_LIST)[2:]]
        if quantity == HEADING:
            return [figure for figure in target.heading.figures if figure.is_quantity and figure.text[0] != "("]
        outside = (one for one in self._around(target.view.table).get(quantity, ()) if _can_serve(one, target))
        own = self.before(target, quantity, _LONGEST_LIST if quantity == ANY else _NEAREST)
        amounts = [named for named in own[_NEAREST:] if named.field.figures[0].kind is not Kind.PERCENT]
        return [*own[:_NEAREST], *amounts[:_FARTHER_AMOUNTS], *islice(outside, _NEAREST)]

    def _around(self, table: Table) -> dict[str, list[Source]]:
        """What the table's page names, and the tables of the page before."""
        if table not in self._nearby:
            found = self._nearby[table] = defaultdict(list)
            at, page = self.places[table], table.place.page or 0
            before = self.blocks[max(at - _BLOCKS_BEFORE, 0) : at + 1][::-1]
            for block in (*before, *self.blocks[at + 1 : at + 1 + _BLOCKS_AFTER]):
                for names, source in self._offered(block, page):
                    for quantity in names:
                        found[quantity].append(source)
        return self._nearby[table]

    def _offered(self, block: Table | Passage, page: int) -> Iterator[tuple[tuple[str, ...], Source]]:
        pages_back = page - ((block.place and block.place.page) or 0)
        if isinstance(block, Table):
            if pages_back in (0, 1):
                found = anatomy(block, self.scope.filing)
                lines = (*self.named(found.down), *self.named(found.across))
                yield from [(named.quantities, named) for named in lines[::-1] if named.quantities]
        elif not pages_back and len(block.text) < _LONGEST_STATEMENT and len(block.figures) == 1:
            figure = block.figures[0]
            numbers_a_page = figure.text.isdigit() and not block.text.removesuffix(figure.text).endswith((": ", "= "))
            if figure.is_quantity and not numbers_a_page and block.text.rstrip(".").endswith(figure.text):
                yield quantities(block.text), figure

    def term(self, target: Named, source: Source, position: str, quantity: str, line: Line) -> Expr | None:
        """What the source gives for one line of the target."""
        if isinstance(source, Figure):
            return None if position else expr(source)
        if quantity == FACTORS:
            return self._factors(source, target, line)
        if position == "weighted":
            return self._weighted(source) if len(target.field.figures) == 1 else None
        if source.view is not target.view:
            return None if position else source.term(_matching(source, target, line))
        if position == "sum":
            lines = self.before(target, quantity, _LONGEST_LIST)
            terms = [term for named in lines[::-1] if not named.field.is_summary and (term := named.on(line))]
            return total(terms) if len(terms) > 1 and source is lines[0] else None
        if position:
            return _elsewhere(source, position, target, line)
        figures = source.field.figures
        return source.on(line) or (source.term(figures[0]) if len(figures) == 1 else None)

    def _factors(self, first: Named, target: Named, line: Line) -> Expr | None:
        """The product of the run of factors that ends at the target. A blank is a factor that does not apply."""
        factors: list[Figure] = []
        combined: set[Figure] = set()  # into a subtotal that is among the factors
        for named in self.before(target, ANY, _MOST_FACTORS):
            if (cell := line.at(named.field)) and "fixed expense" not in named.quantities:
                if "base rate" in named.quantities or not cell.decimals or not 0 < cell.number < _LARGEST_FACTOR:
                    if first is not target:
                        return None
                    break
                if cell not in combined:
                    factors.append(cell)
                if account := self.scope.filing.derived.get(cell):
                    combined.update(account.inputs)
            if named is first:
                break
        return reduce(mul, map(expr, factors[::-1])) if len(factors) > 1 else None

    def _weighted(self, source: Named) -> Expr | None:
        weights = next((named for named in self._index(source.view).get("weight", ()) if named is not source), None)
        pairs = [(source.on(line), weight) for line in source.items if weights and (weight := weights.on(line))]
        return weighted_average(*zip(*pairs)) if len(pairs) > 1 else None


@once
def surroundings(scope: Scope) -> Surroundings:
    return Surroundings(scope)


def _subheadings(table: Table) -> dict[int, str]:
    """For each row of a short list, all the lines of the subheading over it."""
    found = {}
    text, start = "", 0
    for at, row in enumerate(table.rows):
        if text and at - start <= _LONGEST_LIST:
            found[at] = text
        if row.below:
            text, start = " ".join(note.text for note in row.below if "=" not in note.text), at
    return found


def _quantities(field: Line, subheading: str) -> tuple[str, ...]:
    if not field.label:
        return ()
    kinds = dict.fromkeys([figure.kind for figure in field.figures[:_LONGEST_LIST]])
    found: tuple[str, ...] = ()
    for sign in (" %" if kind is Kind.PERCENT else "" for kind in kinds):
        found += quantities(field.label + sign) or quantities(f"{subheading} {field.label}{sign}")
    return tuple(dict.fromkeys(found))


def _can_serve(source: Source, target: Named) -> bool:
    if isinstance(source, Figure):
        return True
    if source.view is target.view:  # an assumption may be printed under the table
        return len(source.field.figures) == 1 < len(target.field.figures) and source.field.index > target.field.index
    if source.view.table is target.view.table:
        return len(source.field.figures) == 1 and source.field.figures[0] not in target.field.figures
    lines = [*target.items[:2], *target.totals[-1:]]
    return len(target.field.figures) == 1 or any(_matching(source, target, line) for line in lines)


def _matching(source: Named, target: Named, line: Line) -> Figure | None:
    """Another table's figure for a line: the one of the same name, a lone figure, or for a lone line the total."""
    for name in _names(line):
        if found := source.by_name.get(name):
            return found
    if source.page != target.page and not source.view.is_across:
        return None
    if len(source.field.figures) == 1:
        return source.field.figures[0]
    if len(target.field.figures) == 1 and source.totals:
        return source.totals[-1].at(source.field)
    # The later parts of a list do not repeat its headings.
    is_continued = target.view.is_across and source.view.is_across and not line.label
    return source.view.lines[line.index].at(source.field) if is_continued and _is_as_wide(source, target) else None


def _is_as_wide(source: Named, target: Named) -> bool:
    return len(source.view.lines) == len(target.view.lines)


def _elsewhere(source: Named, position: str, target: Named, line: Line) -> Expr | None:
    """The source's figure on another line than this."""
    if line.role is not Role.ITEM or len(source.items) < 2:
        return None
    run = source.view.items_of(line)
    if position in ("previous", "next"):
        at = bisect_left(run, line.index, key=lambda item: item.index) + (1 if position == "next" else -1)
        return source.on(run[at]) if 0 <= at < len(run) else None
    if position in ("first", "latest", "base"):
        other = {"first": run[0], "latest": run[-1], "base": target.base}[position]
        return None if other is line else source.on(other)
    if position == "overall":
        return source.on(source.totals[-1]) if len(source.totals) > 1 else None
    at = bisect_left(source.totals, line.index, key=lambda one: one.index)
    return source.on(source.totals[at]) if at < len(source.totals) else None
