"""Which lines are the rows of one table: where a run of rows starts and where it breaks."""

from __future__ import annotations

import math
import re
from collections import Counter
from itertools import pairwise

from tieout.extract.layout.columns import overlap
from tieout.extract.layout.labels import Run
from tieout.extract.layout.lines import Parsed, Role, as_cells
from tieout.extract.layout.tokens import EXHIBIT, Token
from tieout.extract.words import CLOSE, Geometry, Line
from tieout.model import Kind

# In line heights.
_GAP_BETWEEN_ROWS, _GAP_BETWEEN_LIKE_ROWS = 4.5, 7  # the most, in one table
_BEFORE_COLUMN = 6  # by which a heading may start before the room of its column
_FLUSH = 0.2  # between the ends of figures in one column

_MOST_LINES_BETWEEN = 3  # of text, between two rows of one table
_RECENT_ROWS = 4  # the fullest of which shows a table's columns
_SUBHEADING_WORDS, _UNALIGNED_SUBHEADING_WORDS = 6, 5  # the most; a longer line is text between two tables
_FIRST_ROWS, _USUAL_ROWS, _BODY_ROWS = 3, 5, 6  # looked at under a row that may be a heading
_LINES_TO_TABLE = 3  # the most between a line of headings and its table
_SINGLE_ROW_PHRASES = 3  # the most: a line number, a label and a figure
_TICKS = 4  # evenly spaced numbers that show a chart's axis
_TITLE_AFTER_NAME = re.compile(r"(?:[\s:.–—-]+(?!Line|Row|Col|Page|Sheet)[A-Z][^=()]*)?")


def find_runs(lines: list[Parsed]) -> list[Run | Parsed]:
    segments: list[Run | Parsed] = []
    run: Run | None = None
    between: list[Parsed] = []
    for parsed in lines:
        if parsed.role is not Role.ROW:
            between.append(parsed)
            continue
        if run is None or _breaks(run, between, parsed):
            run = Run()
            segments += [*between, run]
            between = []
        run.rows.append(parsed)
        run.before.append(between)
        between = []
    return segments + between


def _breaks(run: Run, between: list[Parsed], row: Parsed) -> bool:
    """Whether this row starts a new table."""
    last = run.rows[-1]
    geometry = row.line.geometry
    if geometry is not last.line.geometry or len(between) > _MOST_LINES_BETWEEN:
        return True
    if between and any(parsed.role is Role.HEADING for parsed in between):
        return True
    above, widest = last.line, -math.inf
    for parsed in (*between, row):
        gap = parsed.line.gap_after(above)
        if parsed is not row and gap > CLOSE and _is_exhibit_title(parsed.line):
            return True
        above, widest = parsed.line, max(widest, gap)
    alike = len(row.cells) == len(last.cells) > 2
    if geometry is Geometry.PAGE and widest > (_GAP_BETWEEN_LIKE_ROWS if alike else _GAP_BETWEEN_ROWS):
        return True
    if not between and not row.label:
        return False  # with no text above it, only a short row's long label can start a table
    model = max(run.rows[-_RECENT_ROWS:], key=lambda one: len(one.cells))
    if not between and len(row.cells) >= len(model.cells) - 1:
        return False
    spans = [(cell.left, cell.right) for cell in model.values if not cell.is_period]
    aligned = geometry is Geometry.GRID or _cells_stand_apart(model)
    numbered = row.is_numbered and last.is_numbered
    worded = any(len(parsed.line.words) > _SUBHEADING_WORDS or len(parsed.line.phrases()) > 1 for parsed in between)
    if worded and not numbered and len(row.cells) != len(model.cells) and not _is_total(row):
        return True
    if aligned and spans:
        short = len(spans) > 1 and len(row.cells) < len(model.cells) - 1 and not _is_total(row)
        like_last = len(row.cells) == len(last.cells) and abs(row.cells[-1].right - last.cells[-1].right) < 1
        like_last |= bool(row.label) and any(abs(c.left - row.label[0].left) < 1 and not c.is_value for c in last.cells)
        intrudes = short and not like_last and bool(row.label) and row.label[-1].right > spans[0][1]
        if intrudes and (between or not _foots(row, spans)):
            return True
        starts_list = row.is_numbered and not last.is_numbered and widest > CLOSE
        if short and starts_list and not any(_ends_with_column(cell, spans, row.line) for cell in row.values):
            return True
        return any(_heads(parsed.line, spans) for parsed in between)
    if not between or numbered:
        return False
    if any("=" in parsed.line.text for parsed in between):
        return True
    if row.period is not None and last.period is not None:
        return row.period < last.period or len(row.cells) != len(last.cells)
    return (
        len(between) > 1
        or len(between[0].line.words) > _UNALIGNED_SUBHEADING_WORDS
        or len(row.cells) > len(model.cells)
    )


def _is_exhibit_title(line: Line) -> bool:
    """An exhibit's name, alone or before its title. A citation goes on, as "Exhibit 4, line 2" does."""
    named = EXHIBIT.match(line.text)
    return named is not None and _TITLE_AFTER_NAME.fullmatch(line.text[named.end() :]) is not None


def _foots(row: Parsed, spans: list[tuple[float, float]]) -> bool:
    """Whether it has several figures, and each ends where a column does."""
    under = all(_ends_with_column(cell, spans, row.line) for cell in row.values)
    return row.line.geometry is Geometry.PAGE and len(row.values) > 2 and under


def _ends_with_column(cell: Token, spans: list[tuple[float, float]], line: Line) -> bool:
    return any(abs(cell.right - end) < line.height for _, end in spans)


def _is_total(row: Parsed) -> bool:
    return 0 < len(row.label) <= 2 and "total" in row.label[0].text.lower()


def _cells_stand_apart(row: Parsed) -> bool:
    """Whether each is a phrase of its own, so that where it stands says which column it is in."""
    if len(row.cells) == 1:
        return not row.cells[0].spilled
    return row.cells[-1].phrase >= len(row.cells) - 1


def _heads(line: Line, spans: list[tuple[float, float]]) -> bool:
    """Whether a line of text stands over most of the figures' columns."""
    phrases = line.phrases()
    covered = sum(any(overlap(span, p[0].left, p[-1].right) > 0 for p in phrases) for span in spans)
    start, end = spans[0]
    earliest = start - (end - start) - _BEFORE_COLUMN * line.height
    beside = sum(phrase[0].left > earliest for phrase in phrases[1:])
    return 2 * max(covered, beside) >= len(spans) + (len(spans) > 2)


def peel_headings(run: Run, above: list[Parsed]) -> list[Parsed]:
    """Take off the top rows that are headings with a figure in them, such as a base limit."""
    peeled: list[Parsed] = []
    while len(run.rows) > 1:
        row = run.rows[0]
        usual = Counter(len(other.values) for other in run.rows[1 : 1 + _USUAL_ROWS]).most_common(1)[0][0]
        body = max(run.rows[1 : 1 + _FIRST_ROWS], key=lambda other: len(other.values))
        worded = len(row.line.phrases()) > len(row.cells) + 1 or (
            bool(row.label) and row.label[-1].right > body.cells[0].left and not row.is_numbered
        )
        sparse = row.period is None and 2 * len(row.values) <= usual and (worded or not row.label)
        ends_formula = any(before.line.text[-1] in "*×/^" for before in (above + peeled)[-1:])
        is_data = not sparse or (not ends_formula and _is_like_body(row, run.rows[1:], worded))
        if is_data and not _names_columns(row, body):
            break
        peeled += [run.rows.pop(0), *run.before.pop(1)]
    return peeled


def restore_keys(run: Run, above: list[Parsed]) -> None:
    """A first row such as "1  Initial  --" looks like a heading or a label, until 2 and 3 are seen under the 1."""
    if len(run.rows) > 2 and run.rows[0].label and _counts_into(run.rows[0].line, run.rows[1:3]):
        run.rows[0] = as_cells(run.rows[0].line)
    elif (
        len(run.rows) > 1
        and above
        and above[-1].role is not Role.HEADING
        and _counts_into(above[-1].line, run.rows[:2])
    ):
        run.rows.insert(0, as_cells(above.pop().line))
        run.before.insert(0, [])


def _counts_into(line: Line, rows: list[Parsed]) -> bool:
    key, *beside = line.phrases()[0]
    numbers = [key.text, *(row.cells[0].text for row in rows)]
    if beside or line.geometry is not Geometry.PAGE or any(row.label for row in rows):
        return False
    if not all(map(str.isdecimal, numbers)) or rows[0].line.gap_after(line) > CLOSE:
        return False
    first, second, third = map(int, numbers)
    return (
        second - first == third - second > 0
        and overlap((key.left, key.right), rows[0].cells[0].left, rows[0].cells[0].right) > 0
    )


def _is_like_body(row: Parsed, body: list[Parsed], worded: bool) -> bool:
    """A first row with few cells is still data if it has no words, and they are printed as those below are."""
    if worded or len(row.values) < len(row.cells) or row.remark or row.line.geometry is Geometry.TEXT:
        return False
    below = [cell for other in body[:_BODY_ROWS] for cell in other.values]
    alike = [
        any(abs(cell.right - other.right) < _FLUSH * row.line.height and _form(cell) == _form(other) for other in below)
        for cell in row.values
    ]
    return all(alike) and (len(alike) > 1 or row.values[0].is_strong)


def _form(cell: Token) -> tuple[Kind, int] | None:
    return cell.reading and (cell.reading.kind, cell.reading.decimals)


def _names_columns(row: Parsed, body: Parsed) -> bool:
    """Territories or classes 1, 2, 3 across the top, beside a word that stands over a column of figures."""
    numbers = [cell.text for cell in row.cells if cell.reading]
    counted = [str(number) for number in range(1, len(numbers) + 1)]
    if len(numbers) < 2 or len(set(numbers)) < 2 or numbers != counted[: len(set(numbers))] * numbers.count("1"):
        return False
    spans = [(cell.left, cell.right) for cell in body.values]
    words = [word for word in row.line.words if word.text.isalpha()]
    over_figures = any(overlap(span, word.left, word.right) > 0 for word in words for span in spans)
    amounts_below = all(cell.is_strong or len(cell.text) > 2 for cell in body.values[-len(numbers) :])
    return (over_figures and row.line.geometry is not Geometry.TEXT) or (len(numbers) > 2 and amounts_below)


def is_stray(run: Run, above: list[Parsed], following: list[Run | Parsed]) -> bool:
    """A lone row may be a page number, a stated figure, or one line of the next table's headings."""
    if len(run.rows) > 1:
        return False
    row = run.rows[0]
    if row.is_numbered:
        return False
    after = following[0] if following else None
    marks_below = isinstance(after, Parsed) and after.role is Role.HEADING and after.line.gap_after(row.line) < CLOSE
    if marks_below and len(row.cells) - len(row.values) > 1:
        return True
    if len(row.values) == 1:
        return not _is_single_row(row, after)
    gap = next((index for index, segment in enumerate(following) if isinstance(segment, Run)), None)
    strong = any(value.is_strong for value in row.values)
    return not strong and (_is_axis(row) or (gap is not None and 0 < gap <= _LINES_TO_TABLE and bool(above)))


def _is_single_row(row: Parsed, after: Run | Parsed | None) -> bool:
    """A label and its one figure, set apart from it as a cell is, with no table close below to be the heading of."""
    cell = row.cells[0]
    set_as_row = row.line.geometry is Geometry.PAGE and cell.is_strong and not cell.spilled and not row.remark
    under = after.rows[0] if isinstance(after, Run) else after
    heads = under is not None and under.line.gap_after(row.line) < CLOSE and len(under.line.phrases()) > 2
    worded = 2 * sum(word.text[:2].isalpha() and len(word.text) > 1 for word in row.label) >= len(row.label) > 0
    is_simple = len(row.line.phrases()) <= _SINGLE_ROW_PHRASES and "=" not in row.line.text
    return set_as_row and is_simple and worded and not heads


def _is_axis(row: Parsed) -> bool:
    numbers = [cell.reading.value for cell in row.cells[:_TICKS] if cell.reading]
    return not row.label and len(numbers) == _TICKS and len({b - a for a, b in pairwise(numbers)}) == 1
