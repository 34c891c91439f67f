"""Builds one Table from its rows, its headings and the text between its rows."""

from __future__ import annotations

from dataclasses import replace

from tieout.extract.layout.columns import Placement
from tieout.extract.layout.headings import Headings, column_marks
from tieout.extract.layout.labels import Run, read_labels
from tieout.extract.layout.lines import Parsed
from tieout.extract.layout.printer import Printer
from tieout.extract.layout.tokens import PERIODS, Token
from tieout.extract.numbers import Reading, read_figure
from tieout.extract.words import Line, Word
from tieout.model import Column, Figure, Kind, Passage, Row, Table
from tieout.model.figure import QUANTITIES

_TELLING_ZEROS = 6  # final zeros among different figures, which chance gives once in a million
_FEWEST_COLUMNS = 3  # that do not stand under the numbered ones by chance
_FEWEST_UNSIGNED = 2  # between a column's first figure and its total, to show that the sign is left out
_TENTHS_OF_A_PERCENT = 3  # places
_FEWEST_DIGITS, _THOUSANDS = 3, -3  # nobody rounds amounts to fewer digits, or to a coarser place


def build_table(
    run: Run, placement: Placement, headings: Headings, start: Line, title: Passage, printer: Printer
) -> Table:
    def passage(phrases: list[list[Word]]) -> Passage:
        return Passage.join([printer.passage(phrase) for phrase in phrases])

    stub = passage(headings.stub)
    header = tuple(map(printer.passage, headings.undivided))
    named = [passage(phrases) for phrases in headings.columns]
    spans = placement.spans or [(0.0, 0.0)] * placement.width
    marks = column_marks([name.text for name in named])
    columns = tuple(Column(name, mark, *span) for name, mark, span in zip(named, marks, spans))
    rows = _rows(run, placement, printer)
    opening = tuple(map(printer.passage, headings.opening))
    return Table(columns, rows, printer.place(start.words), title, stub, header, opening)


def under_same_headings(first: Table | Passage, second: Table | Passage) -> Table | Passage:
    """A second block of rows in the same numbered columns is printed without their headings."""
    if not isinstance(first, Table) or not isinstance(second, Table) or len(first.columns) != len(second.columns):
        return second
    pairs = list(zip(first.columns, second.columns))
    own = {column.heading for column in second.columns if column.heading.text}
    if len(pairs) < _FEWEST_COLUMNS or 2 * len(own) > len(pairs) or any(column.mark for column in second.columns):
        return second
    if not all(upper.mark and upper.left < lower.right and lower.left < upper.right for upper, lower in pairs):
        return second
    columns = tuple(
        replace(lower, heading=Passage.join([_without_band(upper), lower.heading]), mark=upper.mark)
        for upper, lower in pairs
    )
    return replace(second, columns=columns)


def _without_band(column: Column) -> Passage:
    """Where the number is under the heading, what is under the number belongs to the first block alone."""
    start = column.heading.text.find(f"({column.mark})")
    return column.heading.part(0, column.heading.text.index(")", start) + 1) if start > 0 else column.heading


def _rows(run: Run, placement: Placement, printer: Printer) -> tuple[Row, ...]:
    labels, below, subheaded = read_labels(run, printer)
    groups = _cycles(run.rows)
    if groups and sum(bool(label.text) for label in labels) < len(labels):
        labels = _merged_down(labels, groups, run.rows)
    columns = [[cell for cell in column if cell and cell.reading] for column in zip(*placement.rows)]
    for column in columns:
        _carry_percent_sign(column)
    styles = [_style(column) for column in columns]
    rows = []
    for index, (parsed, slots) in enumerate(zip(run.rows, placement.rows)):
        cells: list[Figure | None] = []
        texts = {}
        for cell, (used, years) in zip(slots, styles):
            if cell and (reading := cell.reading):
                if cell.is_period and not years and reading.kind is Kind.YEAR:
                    reading = reading._replace(kind=Kind.NUMBER)
                precision = reading.decimals if used is None or cell.is_period else min(used, reading.decimals)
                cells.append(printer.figure(cell.text, reading, cell.words, precision))
                continue
            if cell:
                texts[len(cells)] = cell.text
            cells.append(None)
        if texts or slots != parsed.cells:
            _print_the_rest(parsed.cells, set(slots), printer)
        note = " ".join([cell.note for cell in parsed.cells if cell.note])
        group = (groups or subheaded)[index]
        rows.append(Row(labels[index], tuple(cells), texts, note, tuple(below[index]), group, placement.placed[index]))
    return tuple(rows)


def _print_the_rest(cells: list[Token], placed: set[Token | None], printer: Printer) -> None:
    """The figures among a cell's words, and those that found no column, are still listed, as unchecked."""
    for cell in cells:
        if not cell.blank and (cell not in placed or not cell.reading):
            printer.passage(cell.words)


def _merged_down(labels: list[Passage], groups: list[int], rows: list[Parsed]) -> list[Passage]:
    """A label printed once beside a round of years belongs to each of them. A total's label is its own."""
    dated = [(label, group) for label, group, row in zip(labels, groups, rows) if row.period is not None]
    merged = {group: Passage.join(label for label, own in dated if own == group) for group in set(groups)}
    return [label if row.period is None else merged[group] for label, group, row in zip(labels, groups, rows)]


def _cycles(rows: list[Parsed]) -> list[int]:
    """Group numbers, if the years or dates that lead the rows start again and again."""
    first = rows[0].period
    if first is None or sum(row.period == first for row in rows) < 2 or rows[1].period == first:
        return []
    groups = [0]
    for row in rows[1:]:
        groups.append(groups[-1] + (row.period == first))
    return groups


def _carry_percent_sign(cells: list[Token]) -> None:
    """Some tables print the sign on a column's first figure, and perhaps its total, alone."""
    if (
        len(cells) - 2 < _FEWEST_UNSIGNED
        or not cells[0].text.endswith("%")
        or any("%" in cell.text for cell in cells[1:-1])
    ):
        return
    signed = [read_figure(cell.text.rstrip("%") + "%") for cell in cells]
    if all(signed) and len({reading.decimals for reading in signed if reading}) == 1 and "." in cells[0].text:
        for cell, reading in zip(cells, signed):
            cell.read_as(reading)


def _style(column: list[Token]) -> tuple[int | None, bool]:
    """The places a column uses if it pads with zeros, and whether it holds years."""
    readings = dict.fromkeys([cell.reading for cell in column if cell.reading])
    years = 3 * len([reading for reading in readings if reading.kind in PERIODS]) >= 2 * len(readings)
    amounts = [reading for reading in readings if reading.kind in QUANTITIES and reading.value]
    if len(amounts) < 2:
        return None, years
    printed = min([reading.decimals for reading in amounts])
    if any(_places_used(reading) >= printed for reading in amounts):
        return None, years
    used = max(_fewest_places(amounts, printed), *map(_places_used, amounts))
    zeros = (printed - used) * len(amounts)
    return (used if zeros >= _TELLING_ZEROS else None), years


def _fewest_places(amounts: list[Reading], printed: int) -> int:
    """Whole years or round rates are exact, not coarse, so a fraction keeps one of its places."""
    if any(reading.kind is Kind.PERCENT for reading in amounts):
        return _TENTHS_OF_A_PERCENT
    if printed > 0:
        return 1
    digits = max(reading.value.adjusted() for reading in amounts) + 1
    return max(_THOUSANDS, _FEWEST_DIGITS - digits)


def _places_used(reading: Reading) -> int:
    return -int(reading.value.normalize().as_tuple().exponent)
