"""Tables that run over a page break."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace

from tieout.extract.layout.page import Block
from tieout.model import Passage, Table


def join_pages(pages: list[list[Block]]) -> list[Block]:
    running = Counter(_wording(block) for page in pages for block in page if isinstance(block, Passage))
    blocks: list[Block] = []
    open_table: int | None = None
    for page in pages:
        tables = [index for index, block in enumerate(page) if isinstance(block, Table)]
        joined = None
        if tables and open_table is not None:
            start, rest = blocks[open_table], page[tables[0]]
            assert isinstance(start, Table) and isinstance(rest, Table)
            own_words = [b for b in page[: tables[0]] if isinstance(b, Passage) and running[_wording(b)] < 2]
            if _continues(start, rest, own_words):
                shift = start.rows[-1].group
                rows = tuple(replace(row, group=row.group + shift) for row in rest.rows)
                blocks[open_table], joined = replace(start, rows=start.rows + rows), tables[0]
        for index, block in enumerate(page):
            if index != joined:
                blocks.append(block)
                open_table = len(blocks) - 1 if isinstance(block, Table) else open_table
        open_table = open_table if tables else None
    return blocks


def _wording(passage: Passage) -> str:
    """Without its digits, so that a running header is the same on every page."""
    return re.sub(r"\d+", "", passage.text)


def _continues(start: Table, rest: Table, own_words: list[Passage]) -> bool:
    if len(start.columns) != len(rest.columns) or re.match(r"(grand )?totals?$", start.rows[-1].name, re.I):
        return False
    if any(len(p.text.split()) > 2 and not re.search(r"cont(inued|d|'d)", p.text, re.I) for p in own_words):
        return False
    if any(start.kind(index) != rest.kind(index) for index in range(1, len(start.columns))):
        return False
    headings = [[column.heading.text for column in table.columns] for table in (start, rest)]
    if 2 * sum(map(bool, headings[1])) > len(headings[1]) and headings[0] != headings[1]:
        return False
    # The same rows under the same headings are another coverage's table.
    keys = [{row.name or row.figures[0].text for row in table.rows if row.figures} for table in (start, rest)]
    return 4 * len(keys[0] & keys[1]) <= len(keys[1]) and not re.match(r"\(1\)", rest.rows[0].label.text)
