"""The one layout stage: a page's lines into paragraphs and tables, whichever reader gave them."""

from __future__ import annotations

from itertools import groupby, takewhile
from operator import attrgetter
from typing import NamedTuple

from tieout.extract.layout.columns import Placement, place
from tieout.extract.layout.flattening import flattened
from tieout.extract.layout.furniture import Sorted, margin_lines, set_apart
from tieout.extract.layout.headings import count_heading_lines, divide
from tieout.extract.layout.labels import Run, take_own_lines
from tieout.extract.layout.lines import Parsed, parse
from tieout.extract.layout.mending import mended
from tieout.extract.layout.notes import in_reading_order
from tieout.extract.layout.panels import cut, gutters
from tieout.extract.layout.paragraphs import paragraphs
from tieout.extract.layout.printer import Printer
from tieout.extract.layout.runs import find_runs, is_stray, peel_headings, restore_keys
from tieout.extract.layout.tables import build_table, under_same_headings
from tieout.extract.words import Geometry, Line
from tieout.model import Figure, Passage, Table

Block = Table | Passage
_TITLE_LINES, TITLE_WORDS = 6, 30  # the most in a title, and in one of its lines
_LOOK_AHEAD = 6  # lines and runs after a run that may bear on it


class Layout(NamedTuple):
    blocks: list[Block]
    figures: list[Figure]
    furniture: tuple[Passage, ...] = ()
    margins: tuple[Passage, ...] = ()  # blocks that are furniture too if the other pages repeat them
    printed: str | None = None

    @staticmethod
    def join(parts: list[Layout]) -> Layout:
        """One page, from the parts of it whose text runs different ways."""
        return Layout(
            [block for part in parts for block in part.blocks],
            [figure for part in parts for figure in part.figures],
            tuple(passage for part in parts for passage in part.furniture),
            tuple(passage for part in parts for passage in part.margins),
            next((part.printed for part in parts if part.printed), None),
        )


def lay_out(lines: list[Line], file: str, page: int | None, size: tuple[float, float] | None = None) -> Layout:
    """`size` is the width and height of a measured page."""
    printer = Printer(file, page)
    lines = mended(flattened([line for line in lines if line.words]))
    body, furniture, printed = set_apart(lines, size and size[1]) if page else Sorted(lines, [])
    margins = margin_lines(body, size[1]) if size else set()
    parsed = _parse_page(in_reading_order(body))
    for one in parsed:
        one.in_margin = one.line in margins
    blocks = _blocks(parsed, printer, Passage())
    starts = {box[:2] for line in margins if (box := line.words[0].box)}
    in_margins = tuple(block for block in blocks if isinstance(block, Passage) and _corner(block) in starts)
    pieces = tuple(map(printer.passage, furniture))
    figures = sorted(printer.figures, key=attrgetter("place.position"))
    return Layout(blocks, figures, pieces, in_margins, printed)


def _corner(passage: Passage) -> tuple[float, float] | None:
    return passage.place.box[:2] if passage.place and passage.place.box else None


def _blocks(lines: list[Parsed], printer: Printer, title: Passage) -> list[Block]:
    """`title` is for a table that has no text above it."""
    blocks: list[Block] = []
    above: list[Parsed] = []
    segments = find_runs(lines)
    taken: list[Parsed] = []
    for index, segment in enumerate(segments):
        if isinstance(segment, Parsed):
            above += [segment] if segment not in taken else []
            continue
        above += peel_headings(segment, above)
        following = segments[index + 1 : index + 1 + _LOOK_AHEAD]
        if is_stray(segment, above, following):
            above += segment.rows
            continue
        restore_keys(segment, above)
        placement = place(segment.rows)
        if not placement.width:
            above += [line for before, row in zip(segment.before, segment.rows) for line in (*before, row)]
            continue
        below = takewhile(lambda one: isinstance(one, Parsed), following)
        take_own_lines(segment, above, [one for one in below if isinstance(one, Parsed)])
        taken = segment.after
        top = (segment.before[0] or segment.rows)[0].line
        split = len(above) - count_heading_lines(above, top, placement)
        text = _passages(above[:split], printer)
        tables = _tables(segment, placement, above[split:], _title(text) if text else title, printer)
        if blocks and len(text) + len(above) - split < 2:
            tables[0] = under_same_headings(blocks[-1], tables[0])
        blocks += [*text, *tables]
        above = []
    return [*blocks, *_passages(above, printer)]


def _tables(run: Run, placement: Placement, heading: list[Parsed], title: Passage, printer: Printer) -> list[Block]:
    """Usually one. Tables that stand side by side are cut apart, and laid out one after the other."""
    headings = divide(heading, run.rows, placement)
    body = [parsed for before, row in zip(run.before, run.rows) for parsed in (*before, row)]
    lines = [parsed.line for parsed in (*heading, *body, *run.after)]
    if cuts := gutters(run.rows, placement, headings):
        return [block for panel in cut(lines, cuts) for block in _blocks(_parse_page(panel), printer, title)]
    return [build_table(run, placement, headings, lines[0], title, printer)]


def _parse_page(lines: list[Line]) -> list[Parsed]:
    parsed = [parse(line) for line in lines]
    if any(row.line.geometry is Geometry.PAGE and not row.cells[-1].spilled for row in parsed if row.cells):
        # This page sets its cells apart, so a lone figure that closely follows words is part of them.
        return [Parsed(row.line) if len(row.cells) == 1 and row.cells[0].spilled else row for row in parsed]
    return parsed


def _passages(lines: list[Parsed], printer: Printer) -> list[Passage]:
    parts = [[parsed.line for parsed in part] for _, part in groupby(lines, key=lambda parsed: parsed.in_margin)]
    return [printer.passage(words) for part in parts for words in paragraphs(part)]


def _title(text: list[Passage]) -> Passage:
    title: list[Passage] = []
    for passage in reversed(text[-_TITLE_LINES:]):
        if passage.text.count(" ") >= TITLE_WORDS or passage.text.endswith("."):
            break
        title.insert(0, passage)
    return Passage.join(title)
