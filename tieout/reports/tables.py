"""Tables as they were read: for the terminal, and as CSV."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import PurePath

from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from tieout.checks.anatomy.line import Line
from tieout.checks.anatomy.tables import dissect
from tieout.model import Table
from tieout.reports.safety import frame_as_csv, visible

_HEADING_WIDTH = 12  # characters
_UNWRAPPED = 100_000  # a console wider than any table


def shown(table: Table, number: int) -> Iterator[str]:
    yield visible(f"Table {number}: {table.place.file}, {table.place.within}")
    yield from (f"  {visible(line.text)}" for line in (table.title, *table.header) if line.text)
    labelled = any(row.label.text for row in table.rows)
    anatomy = dissect(table)
    rows = [
        [row.label.text] * labelled
        + [cell.text if cell else row.texts.get(at, "") for at, cell in enumerate(row.cells)]
        + [" ".join(filter(None, (row.note, _role(line), "" if row.placed else "(columns uncertain)")))]
        for row, line in zip(table.rows, anatomy.rows)
    ]
    roles = [""] * labelled + [_role(line) for line in anatomy.columns] + [""]
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False)
    headings = [table.stub.text] * labelled + [column.heading.text for column in table.columns] + [""]
    for at, heading in enumerate(headings):
        heading = f"{heading} {roles[at]}".strip()
        # Figures are never wrapped or cut short; headings are wrapped to suit them.
        width = max(
            min(len(heading), _HEADING_WIDTH),
            *map(len, heading.split() or [""]),
            *(len(row[at]) for row in rows),
        )
        grid.add_column(Text(visible(heading)), justify="left" if labelled and not at else "right", width=width)
    for row_texts in rows:
        grid.add_row(*(Text(visible(text)) for text in row_texts))
    console = Console(width=_UNWRAPPED, color_system=None)
    with console.capture() as captured:
        console.print(grid)
    yield from (line.rstrip() for line in captured.get().split("\n"))


def _role(line: Line) -> str:
    return f"[{line}]" if str(line) else ""


def file_name(table: Table, number: int) -> str:
    stem = re.sub(r"[^\w.-]+", "_", PurePath(table.place.file).stem).lstrip(".")
    return f"{stem}-table-{number}.csv"


def as_csv(table: Table) -> str:
    frame = table.to_frame()
    for name in frame.select_dtypes("datetime"):
        frame[name] = frame[name].dt.strftime("%Y-%m-%d")
    return frame_as_csv(frame)
