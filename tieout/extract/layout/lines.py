"""What a line is: a table's row, a line of column numbers or ages, or text."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import groupby, pairwise
from operator import attrgetter

from tieout.extract.layout.tokens import MARK, Token, is_next_mark, tokenize
from tieout.extract.limits import TABLE_COLUMNS
from tieout.extract.words import Geometry, Line, Word
from tieout.model import Kind

OPERATOR = re.compile(r"[=+*/^×÷~xX-]|.*[=(\[{/^×÷]|.*[\d)\]][+*x-]")
# After one of these, a number belongs to the words and is not a cell.
_LEADS_ON = re.compile(
    r"of|to|at|is|by|in|on|for|from|and|or|was|are|be|than|through|thru|since|after|before|with|between|the|a"
    r"|effective|beginning|approximately|about|&|@|.*,",
    re.I,
)
_REFERS = re.compile(
    r"pages?|exhibit|lines?|columns?|col\.?|no\.?|part|sheet|table|bill|quarter|last|latest|weighted", re.I
)
_AGE_SPAN = re.compile(r"(?<![\d.,/-])(\d{1,3}) ?(?:-|/|:|to) ?(\d{1,3})(?![\d.,/])")
# Words before figures that run on from them. More than this is a sentence, and no row.
_LONGEST_LABEL, _LONGEST_BEFORE_WEAK_FIGURES = 14, 6
_FORM_LINE = re.compile(r"\d\d?[A-H]?\.")
_IN_FORMULA = re.compile(r"=|\)\.|\([A-Z]\.\d\d?\)")
_BRACKETED_YEAR = re.compile(r"\((?:19|20)\d\d\)")
_THOUSANDS = re.compile(r"\$?\( ?\$? ?,?000(?:,000)? ?\)")
_END_YEAR = re.compile(r"[-/](?:19|20)\d\d")
_NOTE_ON_COLUMN = re.compile(r"(?:col(?:umn)?\.?|row|line) \(\w+\) =", re.I)
_MAY_HOLD_CELLS = re.compile(r"[\d#]|[(\[] ?\w ?[)\]]")
_WORDED = re.compile(r"[a-z]{4}", re.I)
_GARBLED = re.compile(r"(?=(?:\D*\d){2})\S{2,16}")
_AGE_STEPS = (3, 6, 12)  # months
_FEWEST_AGES, _FEWEST_COUNTED = 3, 5  # in a line of headings; 1, 2, 3 is more often chance than 12, 24, 36
_PHRASES_PER_VALUE = 3  # the most in a row
_SHORTEST_RUN = 3  # figures after a word such as "of" that are cells, and not part of its sentence
_MOST_TOKENS = 4 * TABLE_COLUMNS  # a row has a few to each cell at most
_PHRASE, _IS_VALUE = attrgetter("phrase"), attrgetter("is_value")


class Role(Enum):
    ROW = auto()
    HEADING = auto()
    TEXT = auto()


@dataclass(slots=True, eq=False)
class Parsed:
    line: Line
    role: Role = Role.TEXT
    label: list[Word] = field(default_factory=list)
    cells: list[Token] = field(default_factory=list)  # figures, blanks, and text between them
    remark: list[Word] = field(default_factory=list)  # text after the last figure
    in_margin: bool = False

    @property
    def values(self) -> list[Token]:
        return [cell for cell in self.cells if cell.is_value]

    @property
    def period(self) -> float | None:
        reading = self.cells[0].reading if self.cells and self.cells[0].is_period else None
        return float(reading.value) if reading else None

    @property
    def is_numbered(self) -> bool:
        return bool(MARK.match(self.line.text))


def parse(line: Line) -> Parsed:
    if not _MAY_HOLD_CELLS.search(line.text) and len(line.phrases()) == 1:
        return Parsed(line)  # most lines of prose, for which tokens would be wasted
    tokens = tokenize(line)
    if "(" in line.text:
        _unread_years(tokens)
    if _is_heading(line, tokens):
        return Parsed(line, Role.HEADING)
    if len(tokens) > _MOST_TOKENS or not any(map(_IS_VALUE, tokens)):
        return Parsed(line)
    start = _first_cell(tokens, line.geometry)
    cells = _cells(tokens[start:])
    end = len(cells)
    while end and not cells[end - 1].is_value:
        end -= 1
    if not end:
        return Parsed(line)
    label = [word for token in tokens[:start] for word in token.words]
    parsed = Parsed(line, Role.ROW, label, cells[:end], [word for cell in cells[end:] for word in cell.words])
    return parsed if _is_row(parsed, len(cells)) else Parsed(line)


def as_cells(line: Line) -> Parsed:
    """A row with no label, for a line that the rows around it show to be one."""
    return Parsed(line, Role.ROW, cells=_cells(tokenize(line)))


def _unread_years(tokens: list[Token]) -> None:
    """In "2.4 (1993)" the year explains what it follows, and is no negative amount."""
    for before, token in pairwise(tokens):
        if token.text[0] == "(" and before.phrase == token.phrase and _BRACKETED_YEAR.fullmatch(token.text):
            plain = any(other.text.isdigit() and len(other.text) > 3 and not other.is_period for other in tokens)
            token.read_as(token.reading if plain else None)


def _is_heading(line: Line, tokens: list[Token]) -> bool:
    """Column numbers, development ages or years across the top look like figures and are not."""
    if len(tokens) < 2:
        return bool(tokens) and tokens[0].is_mark and line.geometry is Geometry.PAGE
    strong = len([token for token in tokens if token.is_strong])
    marks = [token.text[1:-1].strip() for token in tokens if token.is_mark]
    if len(marks) >= 2 and not _NOTE_ON_COLUMN.match(line.text) and _has_column_marks(tokens, marks, strong):
        return True
    if strong:
        # The second line of headings that break after "2022" in "2022-2023".
        return strong > 1 and all(_END_YEAR.fullmatch(token.text) for token in tokens if token.reading)
    spans = _AGE_SPAN.findall(line.text)
    if sum(end == start for (_, end), (start, _) in pairwise(spans)) >= 2:
        return True
    numbers = [token.reading for token in tokens if token.reading]
    # Triangles side by side each start again.
    values = [float(number.value) for number in numbers]
    steps = {b - a for a, b in pairwise(values) if not b == values[0] < a}
    step = steps.pop() if len(steps) == 1 else None
    ages = (step in _AGE_STEPS and len(numbers) >= _FEWEST_AGES) or (step == 1 and len(numbers) >= _FEWEST_COUNTED)
    years = len(numbers) >= 2 and all(number.kind is Kind.YEAR for number in numbers)
    return ages or (years and (tokens[-1].phrase > 0 or 2 * len(numbers) > len(tokens)))


def _has_column_marks(tokens: list[Token], marks: list[str], strong: int) -> bool:
    # A mark that follows an operator is part of a formula; one that follows anything else heads a column.
    heads = [
        token.text[1:-1].strip()
        for before, token in zip([None, *tokens], tokens)
        if token.is_mark and not (before and OPERATOR.fullmatch(before.text) and before.phrase == token.phrase)
    ]
    in_order = sum(is_next_mark(a, b) for a, b in pairwise(heads))
    spread = tokens[-1].phrase > 0 and not strong and "=" in (token.text for token in tokens)
    if len(heads) >= 2 and spread and tokens[-1].is_mark:
        return True
    if len(heads) == len(tokens) and heads == sorted(set(heads), key=lambda head: (len(head), head)):
        return True
    worded = sum(bool(_WORDED.search(token.text)) for token in tokens)
    return in_order > strong and (in_order >= worded or tokens[-1].phrase >= in_order >= 2)


def _first_cell(tokens: list[Token], geometry: Geometry) -> int:
    """Where the label ends."""
    start = boundary = _first_valued_phrase(tokens, geometry)
    if geometry is not Geometry.GRID:
        while start and (tokens[start - 1].is_value or _is_garbled(tokens, start - 1)):
            start -= 1
    while start < len(tokens) and start and _belongs_to_label(tokens, start, boundary):
        start += 1
    for token in tokens[start:boundary]:
        token.spilled = True
    return start


def _first_valued_phrase(tokens: list[Token], geometry: Geometry) -> int:
    """How many tokens come before the first phrase that is all values."""
    phrases = (list(group) for _, group in groupby(tokens, key=_PHRASE))
    count = 0
    for phrase in phrases:
        if _is_valued(phrase, geometry):
            if count or len(phrase) > 1 or phrase[0].is_period:
                return count
            label = next(phrases, [])
            if 1 + len(label) == len(tokens) or _is_valued(label, geometry):
                return 0
            count += len(label)  # a line number came before it
        count += len(phrase)
    return count


def _is_valued(phrase: list[Token], geometry: Geometry) -> bool:
    if len(phrase) == 1:
        return phrase[0].is_value
    if geometry is Geometry.GRID or all(token.is_mark or token.blank for token in phrase):
        return False
    return all(token.is_value for token in phrase)


def _is_garbled(tokens: list[Token], index: int) -> bool:
    """A figure spoilt by OCR keeps its place between sound ones."""
    between = 0 < index < len(tokens) - 1 and tokens[index - 1].reading and tokens[index + 1].is_strong
    text = tokens[index].text
    return bool(
        between and not tokens[index - 1].is_mark and _GARBLED.fullmatch(text) and not re.search(r"[=+^/×*()]", text)
    )


def _belongs_to_label(tokens: list[Token], index: int, boundary: int) -> bool:
    before, token = tokens[index - 1], tokens[index]
    if index >= boundary:
        return before.text == "=" and not tokens[0].is_mark and not _FORM_LINE.fullmatch(tokens[0].text)
    formula = any(other.is_mark or _IN_FORMULA.search(other.text) for other in tokens[1:index])
    if token.blank:
        return formula or boundary < len(tokens) or not before.text.isalpha() or index >= len(tokens) - 2
    if OPERATOR.fullmatch(before.text) and (formula or not before.text.isalpha()):
        numbered = tokens[0].is_mark or _FORM_LINE.fullmatch(tokens[0].text)
        return not (before.text == "=" and numbered and index == len(tokens) - 1 and index > 2)
    if token.is_strong:
        run = boundary - index
        return bool(_LEADS_ON.fullmatch(before.text)) and run < _SHORTEST_RUN and not (index == 1 and run > 1)
    led_on = _LEADS_ON.fullmatch(before.text) and index > 1
    set_apart = boundary < len(tokens) and index == boundary - 1
    return bool(led_on or set_apart or _REFERS.fullmatch(before.text) or (token.is_mark and formula))


def _cells(tokens: list[Token]) -> list[Token]:
    """Values stay single; a phrase with words in it becomes one cell of text."""
    if all(map(_IS_VALUE, tokens)):
        return tokens
    cells: list[Token] = []
    for _, group in groupby(tokens, key=_PHRASE):
        phrase = list(group)
        if len(phrase) == 1 or all(token.is_value or token.spilled for token in phrase):
            cells += phrase
        else:
            words = [word for token in phrase for word in token.words]
            text = " ".join(token.text for token in phrase)
            cells.append(Token.of_text(text, words, phrase[0].phrase))
    return cells


def _is_row(parsed: Parsed, cell_count: int) -> bool:
    values = parsed.values
    figures = [value for value in values if value.reading and not value.is_period]
    if not figures:
        return bool(parsed.label and values) and all(value.blank and not value.spilled for value in values)
    if not parsed.label and len(values) == 1 and not figures[0].is_strong:
        return False  # a page number
    if "000" in figures[0].text and all(_THOUSANDS.fullmatch(figure.text) for figure in figures):
        return False  # the unit, in a line of headings
    if len(values) > TABLE_COLUMNS or cell_count - len(values) > max(len(values), 1):
        return False
    if cell_count - len(values) > 1 and len(parsed.line.phrases()) > _PHRASES_PER_VALUE * len(values):
        return False  # the last line of wrapped headings, with their constants
    if "=" in parsed.line.text and any(cell.text[0] == "=" for cell in parsed.cells):
        return False
    if parsed.remark and not parsed.label and len(values) < 2:
        return False
    if not values[-1].spilled:  # those that spill come first
        return True
    if parsed.is_numbered:
        return not all(figure.is_mark for figure in figures)
    if any(figure.is_strong for figure in figures):
        return len(parsed.label) <= _LONGEST_LABEL
    return len(figures) > 1 and len(parsed.label) <= _LONGEST_BEFORE_WEAK_FIGURES
