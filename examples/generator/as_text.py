"""A filing as converters return it."""

import csv
import io
import textwrap

from .content import Grid, Title

LAYOUTS = ("aligned", "tabs", "single", "markdown", "stacked", "csv")


def heading_lines(grid):
    """The headings as rows of cells, each column's last line at the bottom."""
    parts = [heading.split("\n") for heading in grid.headings]
    depth = max(map(len, parts))
    return [list(line) for line in zip(*([""] * (depth - len(part)) + part for part in parts)) if any(line)]


def _one_line_headings(grid):
    spans = {first: text for text, first, _ in grid.spans}
    lines = [[spans.get(at, "") for at in range(len(grid.headings))]] * bool(spans)
    return lines + [[heading.replace("\n", " ") for heading in grid.headings]] * any(grid.headings)


def _aligned(grid):
    rows = heading_lines(grid) + grid.rows
    widths = [max(len(row[at]) for row in rows) + 3 for at in range(len(rows[0]))]
    spans = " " * widths[0] + "".join(text.center(sum(widths[a : b + 1])) for text, a, b in grid.spans)
    lines = [row[0].ljust(widths[0]) + "".join(map(str.rjust, row[1:], widths[1:])) for row in rows]
    return [line.rstrip() for line in [spans] * bool(grid.spans) + lines]


def _markdown(grid):
    lines = [f"| {' | '.join(row)} |".replace("$", "\\$") for row in _one_line_headings(grid) + grid.rows]
    return [lines[0], "|" + "---|" * len(grid.headings), *lines[1:]]


def _stacked(grid):
    """Column after column, a cell a line, and the blank cells lost."""
    lines = []
    for at, heading in enumerate(grid.headings):
        lines += [*heading.split("\n"), "", *(row[at] for row in grid.rows if row[at] not in ("", "-")), ""]
    return lines


def _records(rows):
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(rows)
    return stream.getvalue().splitlines()


_GRIDS = {
    "aligned": _aligned,
    "tabs": lambda grid: ["\t".join(row) for row in _one_line_headings(grid) + grid.rows],
    "single": lambda grid: (
        [" ".join(text for text, _, _ in grid.spans)] * bool(grid.spans)
        + [" ".join(filter(None, row)) for row in heading_lines(grid) + grid.rows]
    ),
    "markdown": _markdown,
    "stacked": _stacked,
    "csv": lambda grid: _records(_one_line_headings(grid) + grid.rows),
}


def as_text(filing, layout="aligned"):
    lines = []
    for page in filing.pages:
        for block in page:
            if isinstance(block, Grid):
                lines += _GRIDS[layout](block)
            elif layout == "csv":
                lines += _records([[block.text]])
            elif layout == "markdown":
                lines.append(f"{'## ' * isinstance(block, Title)}{block.text}".replace("$", "\\$"))
            else:
                lines += [block.text] if layout == "tabs" else textwrap.wrap(block.text, 88, break_on_hyphens=False)
            lines.append("")
        lines.append("")
    return "\n".join(lines).rstrip() + "\n"
