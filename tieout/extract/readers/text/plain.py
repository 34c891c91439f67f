"""Plain text, Markdown and CSV, in whatever encoding it was saved."""

from __future__ import annotations

import codecs
import re
from collections import Counter
from contextlib import suppress
from itertools import pairwise

from tieout.extract import limits
from tieout.extract.limits import UnreadableError
from tieout.extract.numbers import read_figure
from tieout.extract.readers.text.stacked import restack
from tieout.extract.words import TEXT_HEIGHT, Geometry, Line, Word, clean, in_cell

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORD = re.compile(r"(?:(?!<br ?/?>)\S)+(?:<br ?/?>)?|<br ?/?>")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_RULE = re.compile(r"[\s|:+]*(?:[-=_]{3,}[\s|:+]*)+|\s*\|[\s|:-]*")
_SAMPLE_BYTES, _SAMPLE_LINES = 4096, 2000  # from which to tell the encoding, and the separator
_MOSTLY_ZERO = 0.6  # of every other byte, in UTF-16
_PER_CONTROL = 100  # more control characters than one in so many make a file binary
_LONGEST_RULE, _LONGEST_RECORD = 2000, 5000  # characters; the patterns are slow on longer lines
_LABEL_WORDS = 4  # the most; a longer cell alone in its row is a sentence
_CELL_LINES = 20  # the most that a quoted cell runs over, so that an unclosed quote cannot take the whole file


def decode(content: bytes) -> str:
    limits.require(len(content), limits.TEXT_BYTES, "bytes of text")
    encodings = [name for mark, name in _MARKS if content.startswith(mark)][:1]
    if not encodings:
        sample = content[:_SAMPLE_BYTES]
        halves = {"utf-16-be": sample[0::2], "utf-16-le": sample[1::2]}
        encodings = [name for name, half in halves.items() if half.count(0) > _MOSTLY_ZERO * len(half) > 0][:1]
    encoding = encodings[0] if encodings else _unmarked(content)
    with suppress(UnicodeDecodeError):
        text = content.decode(encoding, "surrogateescape" if encoding == "utf-8" else "strict").rstrip("\x00\x1a")
        text = _STRAY_BYTE.sub(lambda byte: byte[0].encode("utf-8", "surrogateescape").decode("cp1252"), text)
        if len(re.findall(r"[\x00-\x08\x0e-\x1a\x1c-\x1f]", text)) <= len(text) / _PER_CONTROL:
            return text.replace("\x00", " ")  # fixed-width exports pad with it
    raise UnreadableError("not a PDF, a workbook or text in UTF-8, UTF-16 or Windows-1252: it looks binary")


def _unmarked(content: bytes) -> str:
    """A byte or two pasted in from Windows-1252 must not turn each of UTF-8's minus signs into three letters."""
    beyond_ascii = re.sub(r"[\x00-\x7f]+", "", content.decode("utf-8", "surrogateescape"))
    return "cp1252" if 2 * len(_STRAY_BYTE.findall(beyond_ascii)) > len(beyond_ascii) else "utf-8"


def split_lines(text: str) -> list[str]:
    return re.split(r"\r\r?\n|[\n\r\x85\u2028]", text)


def read_pages(source: list[str]) -> list[list[Line]]:
    """The lines of each page. Form feeds part the pages."""
    separator = _separator(source)
    filled = [index for index, text in enumerate(source) if text.strip()]
    double_spaced = all(b - a > 1 for a, b in pairwise(filled))
    pages: list[list[Line]] = [[]]
    pending = 0
    for index, text in enumerate(source):
        pages += [[] for _ in range(text.count("\f"))]
        if index < pending or not text.strip() or (len(text) < _LONGEST_RULE and _RULE.fullmatch(text)):
            continue
        top = index * TEXT_HEIGHT / (1 + double_spaced)
        cells, pending = _cells(source, index, separator)
        line = _grid_line(source, cells, top) if cells else _text_line(text, index, top)
        pages[-1] += [line] if line.words else []
    refuse_other_locales([word for page in pages for line in page for word in line.words])
    return [restack(page) for page in pages]


def words_in(text: str, number: int | None, start: int = 0, end: int | None = None) -> list[Word]:
    words = []
    for match in _WORD.finditer(text, start, len(text) if end is None else end):
        if cleaned := clean(match[0]):
            offset, width = match.start(), len(match[0])
            words.append(Word(cleaned, offset, offset + width, line=number, context=text, offset=offset, width=width))
    return words


def _text_line(text: str, index: int, top: float) -> Line:
    words = words_in(text, index + 1)
    if len(words) > 1 and set(words[0].text) == {"#"} and words[1].text[0].isalpha():
        words.pop(0)  # a Markdown heading
    return Line(words, top, TEXT_HEIGHT, Geometry.TEXT)


Cell = list[tuple[int, int, int]]  # line index, start and end; a quoted cell may run over several lines


def _grid_line(source: list[str], cells: list[Cell], top: float) -> Line:
    filled = [[w for i, start, end in cell for w in words_in(source[i], i + 1, start, end)] for cell in cells]
    if filled[0] and not any(filled[1:]) and not read_figure(filled[0][0].text) and len(filled[0]) > _LABEL_WORDS:
        return Line(filled[0], top, TEXT_HEIGHT, Geometry.TEXT)  # a sentence in a sheet's first column
    words = [word for column, cell in enumerate(filled) for word in in_cell(cell, column)]
    return Line(words, top, TEXT_HEIGHT, Geometry.GRID)


def _cells(source: list[str], index: int, separator: str | None) -> tuple[list[Cell], int]:
    """A line's cells if it has any, and the index of the line after them."""
    text = source[index]
    if separator:
        return _quoted_cells(source, index, separator)
    if "\t" in text:
        fields = list(re.finditer(r"(?:^|(?<=\t))[^\t]*", text))
    elif text.count("|") >= 2 or re.search(r"[^\s|]\|[^\s|]", text):
        fields = list(re.finditer(r"(?:^|(?<=\|))(?:\\\||[^|])*", text))[text.lstrip().startswith("|") :]
    else:
        return [], index + 1
    return [[(index, *field.span())] for field in fields], index + 1


def _quoted_cells(source: list[str], index: int, separator: str) -> tuple[list[Cell], int]:
    # The csv module would do, but it does not say where each cell stands.
    field = re.compile(rf' *"((?:[^"]|"")*)" *(?:{separator}|$)| *"((?:[^"]|"")*)$|([^{separator}]*){separator}?')
    cells: list[Cell] = []
    at = 0
    while at < len(source[index]) and (match := field.match(source[index], at)):
        cells.append([(index, *match.span(match.lastindex or 0))])
        at = match.end()
        for later in range(index + 1, min(index + _CELL_LINES, len(source))) if match[2] is not None else ():
            closing = re.match(rf'((?:[^"]|"")*)("{separator}?)?', source[later])
            assert closing
            cells[-1].append((later, *closing.span(1)))
            index, at = later, closing.end()
            if closing[2]:
                break
    return cells, index + 1


def _separator(source: list[str]) -> str | None:
    """The separator, if most lines that hold figures are CSV records and not numbers grouped by commas."""
    lines = [text for text in source[:_SAMPLE_LINES] if len(text) < _LONGEST_RECORD and re.search(r"\d", text)]
    votes: Counter[str] = Counter()
    for text in lines:
        bare = re.sub(r'"[^"]*"', "0", text)
        if "\t" in bare:
            votes["\t"] += '"\t' in text or '\t"' in text
        elif re.search(r"; ?[\d$(.-]|[\d%];|;;", bare):
            votes[";"] += 1
        elif "," in bare:
            ungrouped = re.sub(r"(?<![\d.,])(?<![A-Za-z],)\d{1,3} ?(?:,\d{3})+(?!\d)(?!,\S)", "0", bare)
            votes[","] += bool(re.search(r",(?! )|, [\d.$-]+(?:,|$)(?<!, \d{4})", ungrouped))
    separator, count = votes.most_common(1)[0] if votes else (None, 0)
    return separator if count >= max(2, 0.5 * len(lines)) else None


def _where(word: Word) -> str:
    return word.cell or f"line {word.line}"


def refuse_other_locales(words: list[Word]) -> None:
    """With decimal commas or day-first dates, figures would be misread without a sign of it."""
    commas = [word for word in words if re.fullmatch(r"-?\d[\d.]*,(?:\d\d?|\d{4,})%?|-?0,\d{3}", word.text)]
    points = sum(bool(re.fullmatch(r"-?\d*\.(?:\d\d?|\d{4,})%?|-?0\.\d{3}", word.text)) for word in words)
    certain = sum(bool(re.fullmatch(r"-?0,\d+%?|-?[1-9]\d{0,2}(?:\.\d{3}){2,}", word.text)) for word in words)
    if len(commas) > max(points, 2) or (commas and certain > 1 and not points):
        raise UnreadableError(
            f"{_where(commas[0])} writes {commas[0].text} with a decimal comma; save it with decimal points"
        )
    day_first = [word for word in words if re.fullmatch(r"(?:1[3-9]|2\d|3[01])/(?:0?\d|1[012])/\d{4}", word.text)]
    if len(day_first) > 2:
        raise UnreadableError(
            f"{_where(day_first[0])} writes {day_first[0].text} day first; save it with month-first or ISO dates"
        )
