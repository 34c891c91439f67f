"""What is printed above or below its line (exponents, footnote marks, fractions), written into that line."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import groupby, pairwise

from tieout.extract.numbers import read_figure
from tieout.extract.words import CERTAIN, Geometry, Line, Word, lines_on_page, stretched, text_of

Phrase = list[Word]
_SMALL = 0.8  # of its line's type, for an exponent or a subscript
_OVERLAPS = -0.25  # the gap, in line heights, between lines that share some of their height
_CENTRED = 0.5  # line heights by which the middles of a numerator and its denominator may differ
_TOUCHING = 0.13  # line heights; half a word space
_BESIDE = 1.5  # line heights between the parts of one equation
_WORD_SPACE = 0.2  # line heights; narrow enough that no reader of the line sees a gap between cells
_BEFORE_SUBSCRIPT = 0.3  # line heights; a subscript hugs its letter
_UNDER_RULE = 0.6  # line heights between a numerator and its denominator
_HIGHEST, _LOWEST = -0.2, 1.15  # where a script's middle may be, from 0 at its line's top to 1 at its foot
_LONGEST_EXPONENT, _LONGEST_SCRIPT = 6, 12  # characters; longer small print is text in its own right
_GRAZE = 0.15  # line heights by which words may overlap and not collide
_FLUSH = 0.1  # line heights between the starts of a line and the one it wraps onto
_INDENT = 2  # line heights; a denominator starts further in than this
_ARITHMETIC = re.compile(r"[\w)\]%] ?[-+*/×÷] ?[\w(\[$]")
_FIGURE_SO_FAR = re.compile(r"\(?\$?\d{1,3}(?:,\d{3})*(?:,|\.\d*)?")
_ACCENTS = "ˆ˜¯~"
_OPERATORS = "=-+*/×÷x"


def flattened(lines: list[Line]) -> list[Line]:
    if not lines or lines[0].geometry is not Geometry.PAGE:
        return lines
    return _with_merged_cells(_with_fractions(_with_scripts(lines)))


def _on_line(line: Line, words: list[Word]) -> Line:
    """The words as one line, level with `line`. Their boxes still say where they are printed."""
    return lines_on_page([replace(word, top=line.top, bottom=line.top + line.height) for word in words])[0]


def _collides(words: list[Word], line: Line) -> bool:
    slack = _GRAZE * line.height
    return any(own.left < word.right - slack and word.left + slack < own.right for word in words for own in line.words)


def _with_scripts(lines: list[Line]) -> list[Line]:
    lines = [_with_own_punctuation(_with_own_exponents(line)) for line in lines]
    for index in reversed(range(len(lines))):
        small = lines[index]
        for at in (index + 1, index - 1):
            if (
                0 <= at < len(lines)
                and small.height < _SMALL * lines[at].height
                and (whole := _scripted(lines[at], small))
            ):
                lines[at] = whole
                del lines[index]
                break
    return lines


def _with_own_punctuation(line: Line) -> Line:
    """Equation editors draw a figure's digits first, and then put its commas and point in the gaps."""
    spaced = f" {line.text} "
    if " , " not in spaced and " . " not in spaced:
        return line
    words = line.words[:1]
    for word in line.words[1:]:
        last = words[-1]
        touching = word.left - last.right < _TOUCHING * line.height and last.text[-1] in "0123456789,."
        if word.text in (",", ".") and last.text[-1].isdigit() and last.left < word.left and word.right < last.right:
            words[-1] = replace(last, text=_punctuated(last, word))
        elif touching and _FIGURE_SO_FAR.fullmatch(last.text + word.text):
            box = stretched(last.box, word.box)
            words[-1] = replace(last, text=last.text + word.text, right=word.right, box=box)
        else:
            words.append(word)
    return _on_line(line, words)


def _punctuated(figure: Word, mark: Word) -> str:
    """A comma goes before a whole number of threes. The nearest such place to where it is drawn is the one."""
    text = figure.text
    drawn = len(text) * (mark.left - figure.left) / (figure.right - figure.left)
    places = [at for at in range(1, len(text)) if mark.text == "." or (len(text) - at) % 3 == 0]
    at = min(places, key=lambda place: abs(place - drawn), default=len(text))
    return text[:at] + mark.text + text[at:]


def _with_own_exponents(line: Line) -> Line:
    """Small raised figures that were near enough to be gathered with their line."""
    highest = line.top + _SMALL * line.height
    if not (raised := [word for word in line.words if word.bottom < highest]):
        return line
    raised = [word for word in raised if word.text[-1].isdigit() and word.text[0] != "^" and word.confidence == CERTAIN]
    if not raised or 2 * len(raised) > len(line.words) or any(len(word.text) > _LONGEST_EXPONENT for word in raised):
        return line
    return _on_line(line, [_raised([word]) if word in raised else word for word in line.words])


def _scripted(line: Line, small: Line) -> Line | None:
    middle = (small.top + small.height / 2 - line.top) / line.height
    phrases = small.phrases()
    if not _HIGHEST < middle < _LOWEST or _collides(small.words, line):
        return None
    if any(len(text_of(phrase)) > _LONGEST_SCRIPT for phrase in phrases):
        return None
    is_subscript = middle >= 0.5
    words = list(line.words)
    for phrase in phrases:
        before = next((word for word in reversed(words) if phrase[0].right - word.right > 0), None)
        distance = phrase[0].left - before.right if before else words[0].left - phrase[-1].right
        if distance > (_BEFORE_SUBSCRIPT if is_subscript else _BESIDE) * line.height or (is_subscript and not before):
            return None
        if before and is_subscript:
            words[words.index(before)] = replace(before, text=f"{before.text}_{phrase[0].text}", right=phrase[0].right)
            words += phrase[1:]
        else:
            words.append(_raised(phrase))
        words.sort(key=lambda word: word.left)
    return _on_line(line, words)


def _raised(phrase: Phrase) -> Word:
    text = "".join(word.text for word in phrase).lstrip("^")
    if any(map(str.isalnum, text)):
        text = f"^({text})" if _ARITHMETIC.search(text) and text[0] != "(" else f"^{text}"
    first, last = phrase[0], phrase[-1]
    return replace(first, text=text, right=last.right, box=stretched(first.box, last.box))


def _with_fractions(lines: list[Line]) -> list[Line]:
    lines = list(lines)
    for index in reversed(range(len(lines) - 1)):
        if index + 1 >= len(lines) or "=" not in lines[index].text:
            continue
        if index and (whole := _built_up(*lines[index - 1 : index + 2])):
            lines[index - 1 : index + 2] = [whole]
        elif whole := _underlined(lines[index], lines[index + 1]):
            lines[index : index + 2] = [whole]
    return lines


def _middle(phrase: Phrase) -> float:
    return (phrase[0].left + phrase[-1].right) / 2


def _built_up(upper: Line, line: Line, lower: Line) -> Line | None:
    """Fractions whose bars are level with the equals sign. Half an equation would mislead, so it is all or none."""
    if max(line.gap_after(upper), lower.gap_after(line)) > _OVERLAPS / 2:
        return None
    words = list(line.words)
    used: set[Word] = set()
    for top in _between_words(upper, line):
        for bottom in _between_words(lower, line):
            left, right = min(top[0].left, bottom[0].left), max(top[-1].right, bottom[-1].right)
            reach = _BESIDE * line.height
            joined = any(
                (left - word.left > 0 and left - word.right < reach and word.text[-1] in _OPERATORS)
                or (word.right - right > 0 and word.left - right < reach and word.text[0] in _OPERATORS)
                for word in line.words
            )
            if joined and abs(_middle(top) - _middle(bottom)) < _CENTRED * line.height:
                words += _fraction(top, bottom)
                used.update(top, bottom)
    left_over = [word for word in (*upper.words, *lower.words) if word not in used and word.text not in _ACCENTS]
    return _closed_up(line, words) if used and not left_over else None


def _between_words(other: Line, line: Line) -> list[Phrase]:
    """The other line's phrases that stand where this line leaves room."""
    room = [word for word in other.words if not _collides([word], line)]
    gaps = groupby(room, key=lambda word: sum(own.left < word.left for own in line.words))
    return [phrase for _, words in gaps for phrase in replace(other, words=list(words)).phrases(_BESIDE)]


def _underlined(line: Line, lower: Line) -> Line | None:
    """A spreadsheet's fraction: the numerator follows the equals sign, and the denominator is centred below it."""
    bottom = lower.words
    if lower.gap_after(line) > _UNDER_RULE or len(lower.phrases()) > 1:
        return None
    if "=" in lower.text or bottom[0].text in _OPERATORS:
        return None
    if bottom[0].left < line.words[0].left + _INDENT * line.height:
        return None
    for phrase in line.phrases():
        start = max((at + 1 for at, word in enumerate(phrase) if word.text == "="), default=0)
        if not start and not any(word.text.endswith("=") and word.right <= phrase[0].left for word in line.words):
            continue
        top = phrase[start:]
        if not top or top[-1].text[-1] in _OPERATORS + ",.":
            continue
        flush = abs(top[0].left - bottom[0].left) < _FLUSH * line.height
        arithmetic = _ARITHMETIC.search(text_of(top)) or _ARITHMETIC.search(lower.text)
        at_start = phrase[0] is line.words[0] or line.phrases()[1][0] is phrase[0]
        heading = sum(word.text[0] == "(" or word.text == "=" for word in line.words if word.left > top[-1].right) > 1
        centred = abs(_middle(top) - _middle(bottom)) < _CENTRED * line.height
        if centred and arithmetic and at_start and not flush and not heading:
            return _closed_up(line, [word for word in line.words if word not in top] + _fraction(top, bottom))
    return None


def _fraction(top: Phrase, bottom: Phrase) -> Phrase:
    """Written as (top) / (bottom), in the width that the fraction takes up."""
    left, right = min(top[0].left, bottom[0].left), max(top[-1].right, bottom[-1].right)
    words = [*_bracketed(top), replace(top[-1], text="/"), *_bracketed(bottom)]
    pitch = (right - left) / len(words)
    return [replace(word, left=left + at * pitch, right=left + (at + 0.5) * pitch) for at, word in enumerate(words)]


def _bracketed(phrase: Phrase) -> Phrase:
    text = text_of(phrase)
    if read_figure(text) or (len(phrase) == 1 and not _ARITHMETIC.search(text)):
        return phrase
    words = [_widened(phrase[0], "(", ""), *phrase[1:]]
    return [*words[:-1], _widened(words[-1], "", ")")]


def _widened(word: Word, before: str, after: str) -> Word:
    """With a box that has room for the brackets, so that the share of it given to a figure is still right."""
    box = word.box
    if box:
        letter = (box[2] - box[0]) / len(word.text)
        box = (box[0] - letter * len(before), box[1], box[2] + letter * len(after), box[3])
    return replace(word, text=before + word.text + after, box=box)


def _closed_up(line: Line, words: list[Word]) -> Line:
    """The equation as one phrase, so that none of its terms is taken for a cell. Any cells after it stay apart."""
    words = [replace(word) for word in sorted(words, key=lambda word: word.left)]
    for word, following in pairwise(words):
        gap = (following.left - word.right) / line.height
        joined = word.text[-1] in _OPERATORS or following.text in _OPERATORS or following.text in ".,"
        if gap > _WORD_SPACE and (gap < _BESIDE or joined):
            word.right = following.left - _WORD_SPACE * line.height
    return _on_line(line, words)


def _with_merged_cells(lines: list[Line]) -> list[Line]:
    """A figure in a cell that is merged down two rows stands between them, and is given to the first."""
    kept = lines[:1]
    for line in lines[1:]:
        row = kept[-1]
        between = line.gap_after(row) < _OVERLAPS and 2 * len(line.words) < len(row.words)
        figures = between and all(read_figure(word.text) for word in (*line.words, row.words[-1]))
        if figures and not _collides(line.words, row):
            kept[-1] = _on_line(row, row.words + line.words)
        else:
            kept.append(line)
    return kept
