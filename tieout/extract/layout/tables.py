"""Builds one Table from its rows, its headings and the text between its rows."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from tieout.extract.layout.columns import Placement, Slots
from tieout.extract.layout.headings import column_marks, divide
from tieout.extract.layout.lines import Parsed
from tieout.extract.layout.printer import Printer
from tieout.extract.layout.tokens import Token
from tieout.extract.numbers import Reading, read_figure
from tieout.extract.words import Geometry, Line, Word
from tieout.model import Column, Figure, Kind, Passage, Row, Table


@dataclass(slots=True)
class Run:
    """Consecutive rows, and the lines of text that stand before each."""

    rows: list[Parsed] = field(default_factory=list)
    before: list[list[Parsed]] = field(default_factory=list)


def build_table(run: Run, placement: Placement, heading: list[Parsed], title: Passage, printer: Printer) -> Table:
    label_right = max((row.label[-1].right for row in run.rows if row.label), default=None)
    if label_right is not None and placement.spans:
        label_right = min(row.label[-1].right for row in run.rows if row.label)
        if 2 * sum(bool(row.label) for row in run.rows) < len(run.rows) and label_right > placement.spans[0][0]:
            label_right = None  # only "Total" is a label, and it stands in the first column
    headings = divide(heading, placement, label_right)

    def passage(phrases: list[list[Word]]) -> Passage:
        return Passage.join(map(printer.passage, phrases))

    stub = passage(headings.stub)
    header = tuple(map(printer.passage, headings.undivided))
    named = [passage(phrases) for phrases in headings.columns]
    spans = placement.spans or [(0.0, 0.0)] * placement.width
    marks = column_marks([name.text for name in named])
    columns = tuple(Column(name, mark, *span) for name, mark, span in zip(named, marks, spans))
    rows = _rows(run, placement, printer)
    first = (heading or run.rows)[0].line.words
    return Table(columns, rows, printer.place(first), title, stub, header)


def _rows(run: Run, placement: Placement, printer: Printer) -> tuple[Row, ...]:
    labels, below, subheaded = _labels(run, printer)
    groups = _cycles(run.rows)
    if groups and sum(bool(label.text) for label in labels) < len(labels):
        merged = {group: Passage.join(t for t, g in zip(labels, groups) if g == group) for group in set(groups)}
        labels = [merged[group] for group in groups]
    for column in zip(*placement.rows):
        _carry_percent_sign([cell for cell in column if cell and cell.reading])
    styles = [_style(list(column)) for column in zip(*placement.rows)]
    rows = []
    for index, (parsed, slots) in enumerate(zip(run.rows, placement.rows)):
        cells = tuple(_figure(cell, *style, printer) for cell, style in zip(slots, styles))
        texts = {at: cell.text for at, cell in enumerate(slots) if cell and not cell.reading}
        kept = set(slots)
        for cell in parsed.cells:  # what found no column is still listed, as unchecked
            if not cell.blank and (cell not in kept or not cell.reading):
                printer.passage(cell.words)
        note = " ".join(cell.note for cell in parsed.cells if cell.note)
        group = (groups or subheaded)[index]
        rows.append(Row(labels[index], cells, texts, note, tuple(below[index]), group, placement.placed[index]))
    return tuple(rows)


def _labels(run: Run, printer: Printer) -> tuple[list[Passage], list[list[Passage]], list[int]]:
    """Text between two rows is a wrapped label, a note on the row above, or a subheading."""
    labels = [[printer.passage(row.label)] for row in run.rows]
    below = [[printer.passage(row.remark)] if row.remark else [] for row in run.rows]
    groups = [0]
    for index, lines in enumerate(run.before):
        groups.append(groups[-1])
        leading: list[Passage] = []
        for parsed in lines:
            passage = printer.passage(parsed.line.words)
            owner = _owner(parsed, run.rows, index)
            if owner == index:
                leading.append(passage)
            elif owner is not None:
                labels[owner].append(passage)
            else:
                below[index - 1].append(passage)
                groups[-1] += 1
        labels[index][:0] = leading
    return [Passage.join(parts) for parts in labels], below, groups[1:]


def _owner(parsed: Parsed, rows: list[Parsed], index: int) -> int | None:
    """The row whose label this line of text is part of."""
    line = parsed.line
    if not index:
        return index
    above, under = rows[index - 1], rows[index]
    listed = parsed.is_numbered or above.is_numbered or re.match(r"(?:\d\d?[A-H]?|[A-Z])\. [A-Z]", line.text)
    if line.geometry is not Geometry.PAGE or listed or len(line.words) > 6:
        return None
    up, down = line.gap_after(above.line), under.line.gap_after(line)
    if min(up, down) > 0.5 or not any(word.text[0].isalnum() or word.text[0] == "(" for word in line.words):
        return None
    if abs(up - down) > 0.12:
        return index - 1 if up < down else index
    if not under.label or under.label[0].text[0].islower():
        return index
    return index - 1 if _same_indent(line, above) and not line.text.endswith(":") else None


def _same_indent(line: Line, row: Parsed) -> bool:
    return bool(row.label) and line.words[0].left > row.label[0].left - 0.3 * line.height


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
    if len(cells) < 4 or not cells[0].text.endswith("%") or any("%" in cell.text for cell in cells[1:-1]):
        return
    signed = [read_figure(cell.text.rstrip("%") + "%") for cell in cells]
    if all(signed) and len({reading.decimals for reading in signed if reading}) == 1 and "." in cells[0].text:
        for cell, reading in zip(cells, signed):
            cell.reading = reading


def _style(column: Slots) -> tuple[int | None, bool]:
    """The places a column uses if it pads with zeros, and whether it holds years."""
    readings = {cell.reading for cell in column if cell and cell.reading}
    years = 3 * sum(reading.kind in (Kind.YEAR, Kind.DATE) for reading in readings) >= 2 * len(readings)
    amounts = [reading for reading in readings if reading.kind in (Kind.NUMBER, Kind.PERCENT) and reading.value]
    if len(amounts) < 2:
        return None, years
    printed = min(reading.decimals for reading in amounts)
    used = -1000
    for reading in amounts:
        used = max(used, -int(reading.value.normalize().as_tuple().exponent))
        if used >= printed:
            return None, years
    # Whole years or round rates are exact, not coarse, so a fraction keeps one of its places.
    # Nobody rounds amounts to fewer than three digits, or more coarsely than to thousands.
    coarsest = max(-3, 2 - max(reading.value.adjusted() for reading in amounts))
    floor = 3 if amounts[0].kind is Kind.PERCENT else 1 if printed > 0 else coarsest
    used = max(used, floor)
    # Zeros in that many places of that many different figures are not chance.
    return (used if (printed - used) * len(amounts) >= 6 else None), years


def _figure(cell: Token | None, used: int | None, years: bool, printer: Printer) -> Figure | None:
    if cell is None or cell.reading is None:
        return None
    reading: Reading = cell.reading
    if reading.kind is Kind.YEAR and not years:
        reading = reading._replace(kind=Kind.NUMBER)
    precision = reading.decimals if used is None or cell.is_period else min(used, reading.decimals)
    return printer.figure(cell.text, reading, cell.words, precision)
