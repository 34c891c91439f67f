"""The role, nature and unit of every row and column, worked out once for each table."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from tieout.checks.anatomy import vocabulary
from tieout.checks.anatomy.line import Line, Nature, Role, View
from tieout.checks.anatomy.scope import Filing, Scope
from tieout.checks.anatomy.statistic import says_nothing_else, statistic_of, year_span
from tieout.checks.anatomy.totals import find_parts
from tieout.checks.anatomy.words import plain_words
from tieout.model import Figure, Kind, Passage, Row, Table

_PERIOD = re.compile(
    r"(?:[A-Z]{2} ?|Q(?P<lead>[1-4]) ?|(?P<first>[1-4])Q ?)?(?P<year>(?:19|20)\d\d)"
    r"(?: ?(?:-|Q|-Q|/) ?(?P<quarter>[1-4])| ?[-/] ?(?:\d\d|\d{4}))?"
)
_NUMBERED = re.compile(r"^(?:\d{1,3}[A-Ha-h]?[.)]?|[A-Za-z][.)]) (?=[A-Z][A-Za-z])(?!(?i:years?|yrs?|pts?|points?)\b)")
_NIL = re.compile(r"[$\s]*-{1,3}%?|nil|n/?a", re.I)
_SUBHEADING_WORDS = 8
_CHARACTER_POINTS = 3.0
_LARGE = 100_000  # nobody prints a ratio or a factor so large, whatever its heading: "Premium at Current Rates"
_DATED = (Kind.YEAR, Kind.DATE)
_SPREADS = ("other", "standard deviation", "minimum", "maximum", "median")
_SHARE_OF_TOTAL = re.compile(r"(?:%|percent|\bof|\bto) (?:the )?total", re.I)
_AGE_STEPS = (1, 3, 6, 12)
_SHORTEST_SEQUENCE = 4  # fewer whole numbers count upward by chance
_MOST_STEPS = 0.75  # of a sequence: it may skip a number here and there
_QUARTERS = 4


@dataclass(eq=False)
class Anatomy:
    down: View
    across: View

    @property
    def rows(self) -> list[Line]:
        return self.down.lines

    @property
    def columns(self) -> list[Line]:
        return self.across.lines


def anatomy(table: Table, filing: Filing) -> Anatomy:
    known: dict[Table, Anatomy] = filing.cache.setdefault(Anatomy, {})
    return known.get(table) or known.setdefault(table, dissect(table))


def lines_through(figure: Figure, filing: Filing) -> tuple[Line, Line] | None:
    """The row and the column of a figure in a table."""
    if not (cell := filing.cells.get(figure)):
        return None
    found = anatomy(cell.table, filing)
    return found.rows[cell.row], found.columns[cell.column]


def read_down(scope: Scope) -> list[View]:
    return [anatomy(table, scope.filing).down for table in scope.tables]


def read_across(scope: Scope) -> list[View]:
    return [anatomy(table, scope.filing).across for table in scope.tables]


def read_both_ways(scope: Scope) -> list[View]:
    return read_down(scope) + read_across(scope)


def dissect(table: Table) -> Anatomy:
    rows = _rows(table)
    columns = _columns(table, rows)
    found = Anatomy(View(table, rows, columns), View(table, columns, rows, is_across=True))
    for column in columns:
        column.role = _key_role(column, table)
    if len(rows) > 1 and _counts_up(rows[0].figures, _AGE_STEPS):
        rows[0].role = Role.CODE  # ages across the top
    _set_keys(rows, columns)
    for view in (found.down, found.across):
        _set_roles(view)
    for view in (found.down, found.across):
        find_parts(view)
    return found


def _rows(table: Table) -> list[Line]:
    rows = []
    heading = table.stub.text or " ".join(table.title.text.split()[-_SUBHEADING_WORDS:])
    heading = table.opening[-1].text if table.opening else heading
    everywhere = frozenset(range(len(table.columns)))
    for index, row in enumerate(table.rows):
        label = _label(row.label.text)
        cells = row.cells if row.placed else (None,) * len(row.cells)
        line = Line(index, label, cells, heading, row.group, _indent(row))
        line.unread = _unread(row) if row.placed else everywhere
        if not all(row.cells):
            line.blank = _places([at for at, cell in enumerate(row.cells) if not cell and at not in row.texts])
        line.period = row.period.number if row.period else _period(label)
        rows.append(line)
        for note in filter(_is_subheading, row.below):
            heading = note.text
    return rows


@lru_cache(maxsize=1 << 12)
def _label(text: str) -> str:
    return _NUMBERED.sub("", plain_words(text))


def _places(indexes: Iterable[int]) -> frozenset[int]:
    return _shared(tuple(indexes))


@lru_cache(maxsize=1 << 10)
def _shared(indexes: tuple[int, ...]) -> frozenset[int]:
    """A set is large, and most lines have the same few."""
    return frozenset(indexes)


def _indent(row: Row) -> float:
    place = row.label.place
    if place is None:
        return 0.0
    return place.box[0] if place.box else _CHARACTER_POINTS * place.offset


def _is_subheading(note: Passage) -> bool:
    return note.text.count(" ") < _SUBHEADING_WORDS and "=" not in note.text and not note.text.endswith(".")


def _unread(row: Row) -> frozenset[int]:
    for note in row.below:
        if len(note.figures) > 1 and not re.search("[a-z]{4}", note.text, re.I):
            return frozenset(range(len(row.cells)))  # a row of figures under it was taken for text
    withheld = [at for at, text in row.texts.items() if not _NIL.fullmatch(text)]
    others = (at for at, cell in enumerate(row.cells) if cell and not cell.is_quantity and cell.kind is Kind.RESIDUE)
    return _places([*withheld, *others])


@lru_cache(maxsize=1 << 12)
def _period(label: str) -> float | None:
    if not (match := _PERIOD.fullmatch(label)) or ((span := year_span(label)) and span[1] > span[0] + 1):
        return None
    quarter = int(match["lead"] or match["first"] or match["quarter"] or 1)
    return int(match["year"]) + (quarter - 1) / _QUARTERS


def _columns(table: Table, rows: list[Line]) -> list[Line]:
    columns = []
    with_unread = [row for row in rows if row.unread]
    for index, column in enumerate(table.columns):
        line = Line(index, plain_words(column.heading.text), tuple([row.cells[index] for row in rows]))
        line.unread = _places([row.index for row in with_unread if index in row.unread])
        line.blank = _places([row.index for row in rows if index in row.blank])
        dates = [figure for figure in column.heading.figures if figure.kind in _DATED]
        span = year_span(line.label)
        line.period = dates[-1].number if dates and not (span and span[1] > span[0] + 1) else _period(line.label)
        columns.append(line)
    if len({line.period for line in columns} - {None}) < 2:  # "Losses at 12/31/2030" is not one of a run of periods
        for line in columns:
            line.period = None
    if table.header and columns and vocabulary.ends_with(table.header[-1].text, "role.total"):
        columns[-1].label = columns[-1].label or "Total"  # headings that could not be divided among the columns
    return columns


def _key_role(column: Line, table: Table) -> Role:
    """Whether a column says which row is which, rather than how much."""
    cells = [cell for row in table.rows if (cell := row.cells[column.index])]
    if not cells:
        return Role.LABEL
    if 2 * len([cell for cell in cells if cell.kind in _DATED]) > len(cells):
        return Role.PERIOD
    if not all(cell.text.isdigit() for cell in cells):
        return Role.ITEM
    padded = any(len(cell.text) > 1 and cell.text[0] == "0" for cell in cells)
    named = vocabulary.ends_with(column.label, "role.code") and not vocabulary.first_of(column.label, "nature")
    outermost = column.index in (0, len(table.columns) - 1) and len(table.columns) > 1
    return Role.CODE if padded or (outermost and _counts_up(cells, (1,))) or (named and column.index < 2) else Role.ITEM


def _counts_up(figures: list[Figure], usual_steps: tuple[int, ...]) -> bool:
    numbers = [figure.number for figure in figures if figure.text.isdigit()]
    steps = [b - a for a, b in pairwise(numbers)]
    even = any(steps.count(step) >= _MOST_STEPS * (len(figures) - 1) for step in usual_steps)
    return len(numbers) >= _SHORTEST_SEQUENCE and even


def _set_keys(rows: list[Line], columns: list[Line]) -> None:
    """Where each group lists the same years or classes, a total may be of one year or class."""
    codes = next((column for column in columns[:2] if column.role is Role.CODE), None)
    keys = [row.period or (codes and (code := row.at(codes)) and code.text) for row in rows]
    counts = Counter(keys)
    for row, key in zip(rows, keys):
        row.key = key if key and counts[key] > 1 else None


def _set_roles(view: View) -> None:
    dated = [line for line in view.lines if line.period is not None]
    # A label merged down a group of years may have been given its total's name.
    group_totals = {(line.group, line.label) for line in view.lines if line.period is None}
    for line in view.lines:
        if line.role is Role.ITEM:
            after_periods = len(dated) > 1 and line.period is None and line.index > dated[0].index
            merged = line.period is not None and (line.group, line.label) in group_totals
            line.role = Role.ITEM if merged else _role(line, view, after_periods)
            above = view.lines[line.index - 1] if line.index else None
            # "All", printed once beside the first of its classes, is the label of the rest too.
            if above and above.is_named_total and not line.label and None not in (above.key, line.key):
                line.role = Role.TOTAL
        line.is_named_total = line.role is Role.TOTAL
        line.nature = _nature(line)
        line.unit = _unit(line)


def _role(line: Line, view: View, after_periods: bool) -> Role:
    label = line.label
    if not label:
        return Role.ITEM
    if vocabulary.starts_with(label, "role.memo") or _is_stray_heading(line, view):
        return Role.MEMO
    if vocabulary.has(label, "role.selection") and not vocabulary.has(label, "role.total"):
        return Role.SELECTION if after_periods or vocabulary.is_only(label, "role.selection") else Role.ITEM
    if line.period is None and (after_periods or says_nothing_else(label)):
        line.statistic = statistic_of(label, line.heading)
        if line.statistic:
            return Role.STATISTIC
    says_total = vocabulary.has(label, "role.total") and not _SHARE_OF_TOTAL.search(label)
    if says_total or vocabulary.is_only(label, "role.whole"):
        return Role.TOTAL
    return Role.TOTAL if after_periods and _spans_periods(line, view) else Role.ITEM


def _spans_periods(line: Line, view: View) -> bool:
    """Whether it is named for a run of the years above it, and is not just a longer period of its own."""
    span = year_span(line.label)
    if not span or not says_nothing_else(line.label):
        return False
    return sum(span[0] <= (other.period or 0) < span[1] + 1 for other in view.lines[: line.index]) > 1


def _is_stray_heading(line: Line, view: View) -> bool:
    """A subheading with a figure left on it."""
    if view.is_across or len(line.figures) != 1 or len(view.fields) <= 2 or line is view.lines[-1]:
        return False
    return view.table.rows[line.index].label.text.endswith(":") and len(view.lines[line.index + 1].figures) > 2


def _nature(line: Line) -> Nature:
    if not line.has_values:
        return Nature.IDENTIFIER
    if line.statistic and line.statistic.kind in _SPREADS:
        return Nature.SPREAD
    if not line.label or line.role is Role.STATISTIC:
        return Nature.UNSAID
    said = Nature(vocabulary.first_of(line.label, "nature") or "")
    if said in (Nature.RATIO, Nature.FACTOR) and not vocabulary.has(line.label, "statistic.average"):
        large = sum(abs(figure.number) >= _LARGE for figure in line.figures)
        return Nature.AMOUNT if 2 * large > len(line.figures) else said
    return said


def _unit(line: Line) -> str:
    if "%" in line.label and not any(figure.kind is Kind.PERCENT for figure in line.figures):
        return "%"
    return vocabulary.first_of(line.label, "unit") or ""
