"""Tables that run over a page break."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from tieout.extract.layout.page import Block
from tieout.extract.layout.tokens import EXHIBIT
from tieout.model import Passage, Table

_CONTINUED = re.compile(r"cont(inued|d|'d)", re.I)


def join_pages(pages: list[list[Block]]) -> list[Block]:
    running = _wordings(pages)
    blocks: list[Block] = []
    open_table: int | None = None
    exhibit = ""
    for page in pages:
        tables = [index for index, block in enumerate(page) if isinstance(block, Table)]
        joined = None
        if tables and open_table is not None:
            start, rest = blocks[open_table], page[tables[0]]
            assert isinstance(start, Table) and isinstance(rest, Table)
            above = [block for block in page[: tables[0]] if isinstance(block, Passage)]
            own_words = (passage for passage in above if running[_wording(passage.text)] < 2)
            is_new_exhibit = bool(exhibit) and _exhibit(above, exhibit) != exhibit
            if _widens(start, rest, above):
                blocks[open_table], joined = _side_by_side(start, rest), tables[0]
            elif not is_new_exhibit and _continues(start, rest, own_words):
                shift = start.rows[-1].group
                rows = tuple(replace(row, group=row.group + shift) for row in rest.rows) if shift else rest.rows
                blocks[open_table], joined = replace(start, rows=start.rows + rows), tables[0]
        for index, block in enumerate(page):
            if index != joined:
                blocks.append(block)
                open_table = len(blocks) - 1 if isinstance(block, Table) else open_table
        open_table = open_table if tables else None
        exhibit = _exhibit(page[: tables[-1]] if tables else page, exhibit)
    return blocks


def _exhibit(blocks: Sequence[Block], so_far: str) -> str:
    """The last exhibit that these blocks name in a title."""
    titles = (block.text for block in reversed(blocks) if isinstance(block, Passage))
    return next((named[1] for title in titles if (named := EXHIBIT.match(title))), so_far)


def _wordings(pages: list[list[Block]]) -> Counter[bytes]:
    return Counter([_wording(block.text) for page in pages for block in page if isinstance(block, Passage)])


def _wording(text: str) -> bytes:
    """Without its digits, so that a running header is the same on every page. Bytes are much the faster to strip."""
    return text.encode(errors="replace").translate(None, b"0123456789")


def _widens(start: Table, rest: Table, above: list[Passage]) -> bool:
    """Whether the second table has more columns for the rows of the first."""
    if len(start.rows) != len(rest.rows) or start.stub.text != rest.stub.text:
        return False
    names = [[row.name for row in table.rows] for table in (start, rest)]
    if names[0] != names[1] or len(set(names[0])) < 3:
        return False
    added = [rest.columns[index] for index in _added(rest)]
    known = {column.heading.text for column in start.columns}
    if not added or any(not column.heading.text or column.heading.text in known for column in added):
        return False
    last, first = start.columns[-1].mark, added[0].mark
    if last and first:
        return (
            int(first) == int(last) + 1 if (last + first).isdigit() else len(last) == 1 and first == chr(ord(last) + 1)
        )
    return any(_CONTINUED.search(passage.text) for passage in above)


def _added(rest: Table) -> range:
    """The columns of a table's second part, without the years that it repeats."""
    dated = any(row.period is not None and row.period is row.cells[0] for row in rest.rows)
    return range(dated, len(rest.columns))


def _side_by_side(start: Table, rest: Table) -> Table:
    added = _added(rest)
    shift = len(start.columns) - added.start
    rows = tuple(
        replace(
            row,
            cells=row.cells + more.cells[added.start :],
            texts={**row.texts, **{index + shift: text for index, text in more.texts.items() if index in added}},
            note=f"{row.note} {more.note}".strip(),
            placed=row.placed and more.placed,
        )
        for row, more in zip(start.rows, rest.rows)
    )
    return replace(
        start, columns=start.columns + rest.columns[added.start :], rows=rows, header=start.header + rest.header
    )


def _continues(start: Table, rest: Table, own_words: Iterable[Passage]) -> bool:
    if len(start.columns) != len(rest.columns) or re.match(r"(grand )?totals?$", start.rows[-1].name, re.I):
        return False
    if any(len(p.text.split()) > 2 and not _CONTINUED.search(p.text) for p in own_words):
        return False
    headings = [[column.heading.text for column in table.columns] for table in (start, rest)]
    if 2 * sum(map(bool, headings[1])) > len(headings[1]) and headings[0] != headings[1]:
        return False
    if any(start.kind(index) != rest.kind(index) for index in range(1, len(start.columns))):
        return False
    # The same rows under the same headings are another coverage's table.
    keys = [{row.name or row.figures[0].text for row in table.rows if row.figures} for table in (start, rest)]
    return 4 * len(keys[0] & keys[1]) <= len(keys[1]) and not re.match(r"\(1\)", rest.rows[0].label.text)
