"""Tables that run over a page break."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from tieout.extract.layout.page import Block
from tieout.extract.layout.tokens import EXHIBIT, PERIODS, is_next_mark
from tieout.model import Kind, Passage, Table

_CONTINUED = re.compile(r"cont(inued|d|'d)", re.I)
_TOTAL = re.compile(r"(grand )?totals?$", re.I)
_TELLING_ROWS = 3  # different names, that it takes to know two tables' rows for the same
_SHARED_ROWS = 0.25  # the share of its rows that a table's second part may name again
_MOST_OWN_WORDS = 2  # in a line above a table's second part; more are the title of another


class _Tally:
    """What a table's rows hold. It is added to page by page, so that a long table is not gone through again."""

    def __init__(self, table: Table) -> None:
        self.table = table

    @cached_property
    def kinds(self) -> list[Counter[Kind]]:
        """Of each column but the first, which may hold labels."""
        columns = range(1, len(self.table.columns))
        return [Counter([figure.kind for figure in self.table.figures(at)]) for at in columns]

    @cached_property
    def keys(self) -> set[str]:
        return {row.name or row.figures[0].text for row in self.table.rows if row.figures}

    def usual_kinds(self) -> list[Kind | None]:
        return [max(kinds, key=kinds.__getitem__, default=None) for kinds in self.kinds]

    def extend(self, rest: _Tally) -> None:
        for kinds, more in zip(self.kinds, rest.kinds):
            kinds.update(more)
        self.keys.update(rest.keys)
        shift, rows = self.table.rows[-1].group, rest.table.rows
        if shift:
            rows = tuple(replace(row, group=row.group + shift) for row in rows)
        self.table = replace(self.table, rows=self.table.rows + rows)


def join_pages(pages: list[list[Block]]) -> list[Block]:
    running = _wordings(pages)
    blocks: list[Block] = []
    start: _Tally | None = None  # the last table of the page before
    start_at, exhibit = 0, ""
    for page in pages:
        tables = {index: block for index, block in enumerate(page) if isinstance(block, Table)}
        joined = None
        if tables and start:
            first = min(tables)
            rest, above = _Tally(tables[first]), [block for block in page[:first] if isinstance(block, Passage)]
            own_words = (passage for passage in above if running[_wording(passage.text)] < 2)
            is_new_exhibit = bool(exhibit) and _exhibit(above, exhibit) != exhibit
            if _widens(start.table, rest.table, above):
                start, joined = _Tally(_side_by_side(start.table, rest.table)), first
            elif not is_new_exhibit and _continues(start, rest, own_words):
                start.extend(rest)
                joined = first
            blocks[start_at] = start.table
        for index, block in enumerate(page):
            if index != joined:
                if isinstance(block, Table):
                    start, start_at = _Tally(block), len(blocks)
                blocks.append(block)
        start = start if tables else None
        exhibit = _exhibit(page[: max(tables)] if tables else page, exhibit)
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
    added = [rest.columns[index] for index in _added(rest)]
    known = {column.heading.text for column in start.columns}
    if not added or any(not column.heading.text or column.heading.text in known for column in added):
        return False
    last, first = start.columns[-1].mark, added[0].mark
    if not (is_next_mark(last, first) if last and first else any(_CONTINUED.search(passage.text) for passage in above)):
        return False
    names = [row.name for row in start.rows]
    return names == [row.name for row in rest.rows] and len(set(names)) >= _TELLING_ROWS


def _added(rest: Table) -> range:
    """The columns of a table's second part, without the years that it repeats."""
    dated = any(row.cells[0] and row.cells[0].kind in PERIODS for row in rest.rows)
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


def _continues(start: _Tally, rest: _Tally, own_words: Iterable[Passage]) -> bool:
    headings, again = ([column.heading.text for column in part.table.columns] for part in (start, rest))
    is_headed = 2 * sum(map(bool, again)) > len(again)
    if len(headings) != len(again) or (is_headed and headings != again):
        return False
    if _TOTAL.match(start.table.rows[-1].name) or rest.table.rows[0].label.text.startswith("(1)"):
        return False
    if any(len(words.text.split()) > _MOST_OWN_WORDS and not _CONTINUED.search(words.text) for words in own_words):
        return False
    # The same rows under the same headings are another coverage's table.
    return len(start.keys & rest.keys) <= _SHARED_ROWS * len(rest.keys) and start.usual_kinds() == rest.usual_kinds()
