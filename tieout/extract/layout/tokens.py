"""A line's words as tokens: figures made whole, blanks, footnote marks and text."""

from __future__ import annotations

import re
from functools import lru_cache

from tieout.extract.numbers import MONTH, Reading, read_figure
from tieout.extract.words import STRUCK, Geometry, Line, Word, text_of
from tieout.model import Kind

MARK = re.compile(r"[(\[] ?(\d\d?[a-z]?|[A-Za-z]) ?[)\]]")
EXHIBIT = re.compile(
    r"\b(?:exhibit|appendix|schedule)\s+((?-i:[A-Z]{0,4}-?\d(?:[\w.-]*\w)?|[IVX]+|[A-Z](?:-\d+)?))(?!\w)",
    re.I,
)
FAR_MINUS = "−"  # a dash known to be the sign of the next figure. Readers make every other minus a hyphen.
_OPENERS = frozenset(("$", "(", "$(", "($", "-$", "<", "$<", FAR_MINUS))  # accounting formats push these to the left
_BLANK = re.compile(rf"\$?-{{1,3}}%?|-\$|\*{{2,}}\.\*+|n/?a|n\.a\.|nil|nm|x{{2,}}|{re.escape(STRUCK)}", re.I)
_RAISED = r"\^[(\[]?\w{1,2}[)\]]?(?:,[(\[]?\w{1,2}[)\]]?)*"
_NOTE = re.compile(rf"[*#+†‡§]{{1,3}}|{_RAISED}|\(?(?:selected|selection|sel\.?|rounded|est\.?)\)?", re.I)
_TOUCHING_NOTE = re.compile(rf"([^^]*[\d%)>])([*#+†‡§]{{1,3}}|{_RAISED}|\([a-z\d]\)|(?<=[,.]\d{{3}})[a-e])")
_SPACED_THOUSANDS = re.compile(r"-?\$?[1-9]\d{0,2}(?: \d{3})+(?:\.\d+)?")
_SPACED_MINUS = re.compile(r"- ?\$? ?[\d.,]+ ?%?")
_SPLIT_DIGIT = re.compile(r"\d \d\d?(,\d{3})+")
_SPLIT_FIGURE = re.compile(
    r"[($-]*\d[\d,]* (?:,\d{3}[\d,.]*\)?)"  # 1 ,772,633
    r"|\S*\d \)?%\)?|\S*\d%? \)|\$?\( \S+"  # 25.70 %, ( 1,250)
    r"|\S*\d%? (?-i:CR|DR)"
    rf"|{MONTH} \d\d?(?:st|nd|rd|th)?,? \d{{4}}|\d\d? {MONTH} \d{{4}}|[\d-]{{10}} 00:00:00",
    re.I,
)
_PERIOD_LABEL = re.compile(r"(?:19|20)\d\d (?:- (?:[1-4]|(?:19|20)?\d\d)|Q[1-4]|(?:&|and) \w+)")
PERIODS = (Kind.YEAR, Kind.DATE)
_FIGURE_WORDS = 5  # the most that one cell's figure is split into
_NOTE_REACH = 3  # characters between a figure and its mark, in text, whose words have no height
_MAY_JOIN = re.compile(rf"[,%)(&-]|\$\(|Q\d|and$|00:|[CD]R$|{MONTH}$", re.I)


class Token:
    """What kind of thing it is gets asked many times over, and so is kept. Change it by `read_as`."""

    __slots__ = (
        "blank", "is_mark", "is_period", "is_strong", "is_value", "left", "note", "phrase", "reading", "right",
        "spilled", "text", "words",
    )  # fmt: skip

    def __init__(self, text: str, words: list[Word], phrase: int) -> None:
        self.text, self.note, self.blank, self.is_mark, meaning = _spelling(text)
        self.reading, self.is_value, self.is_period, self.is_strong = meaning
        self.words, self.phrase = words, phrase
        self.left, self.right = words[0].left, words[-1].right
        self.spilled = False  # set off from the label by no more than a word space

    @staticmethod
    def of_text(text: str, words: list[Word], phrase: int) -> Token:
        """Words that are no figure, whatever they spell."""
        token = Token("", words, phrase)
        token.text, token.is_mark = text, MARK.fullmatch(text) is not None
        return token

    def read_as(self, reading: Reading | None, blank: bool = False) -> None:
        """Take it for another figure than it spells, or for a blank, or for mere text."""
        self.blank = blank
        self.reading, self.is_value, self.is_period, self.is_strong = _meaning(self.text, reading, blank)


_Meaning = tuple[Reading | None, bool, bool, bool]


@lru_cache(maxsize=1 << 14)
def _spelling(text: str) -> tuple[str, str, bool, bool, _Meaning]:
    """The text without any footnote mark, that mark, whether it is a dash or n/a, and whether a reference."""
    reading, note = read_figure(text), ""
    if not reading and (noted := _TOUCHING_NOTE.fullmatch(text)) and (reading := read_figure(noted[1])):
        text, note = noted.groups()
    blank = not reading and _BLANK.fullmatch(text) is not None
    return text, note, blank, MARK.fullmatch(text) is not None, _meaning(text, reading, blank)


def _meaning(text: str, reading: Reading | None, blank: bool) -> _Meaning:
    """The reading, and whether it is a value (a figure or a blank), a period, and strong.

    A strong figure is written as only an amount or a ratio is, and not as a count, a year or a reference.
    """
    if reading is None:
        return None, blank, False, False
    is_period = reading.kind in PERIODS
    return reading, True, is_period, not (is_period or text.isdigit() or MARK.fullmatch(text))


def is_next_mark(mark: str, following: str) -> bool:
    """Whether one column's number or letter comes straight after another's."""
    if mark.isdigit() and following.isdigit():
        return int(following) == int(mark) + 1
    return len(mark) == len(following) == 1 and ord(following) == ord(mark) + 1


def joined(tokens: list[Token]) -> Token:
    words = [word for token in tokens for word in token.words]
    whole = Token(text_of(words), words, tokens[0].phrase)
    whole.note = whole.note or tokens[-1].note
    return whole


def tokenize(line: Line) -> list[Token]:
    tokens: list[Token] = []
    phrases = line.phrases()
    for index, phrase in enumerate(phrases):
        if len(phrase) > 1:
            for token in _phrase_tokens(phrase, index, line.geometry, alone=len(phrases) == 1):
                _append(tokens, token, line)
            continue
        token = Token(phrase[0].text, phrase, index)
        if token.text[-1] == "-" and tokens and tokens[-1].reading:
            _read_trailing_minus(token)
        if token.reading and tokens and tokens[-1].reading:
            tokens.append(token)  # the usual cell: one figure after another
        else:
            _append(tokens, token, line)
    if "$" in line.text:
        tokens = [token for token in tokens if token.text != "$"]
    has_operator = ("+" in line.text or "*" in line.text) and any(token.text in ("+", "*") for token in tokens)
    return _with_operators(tokens) if has_operator else tokens


def _append(tokens: list[Token], token: Token, line: Line) -> None:
    """Add a token, which may take up the sign or mark before it, or be the mark of the figure before it."""
    if tokens:
        last = tokens[-1]
        if last.reading:
            if not token.reading and _is_note(token, last):
                last.note = f"{last.note} {token.text}".strip()
                return
        elif last.text in _OPENERS:
            token = _opened(tokens, token, line) or token
        elif token.reading and last.text[0] == "^" and last.phrase == token.phrase and not _is_operand(tokens):
            token.note = f"{tokens.pop().text} {token.note}".strip()  # a footnote mark before its figure
    tokens.append(token)


def _opened(tokens: list[Token], token: Token, line: Line) -> Token | None:
    """The token with the dollar sign, minus or bracket before it, which is taken off `tokens`."""
    if not token.is_value and not token.text[0].isdigit():
        return None
    if tokens[-1].text == "$":
        tokens.pop()
        opened = tokens and tokens[-1].text in (FAR_MINUS, "(") and _opened(tokens, token, line)
        return opened or token
    opener, first = tokens[-1], token.words[0]
    if opener.text == "-$":
        # Converters turn the zero "$ -" into "-$", and then put every other dollar sign after its figure too.
        reversed_order = first.context[first.offset : first.offset + first.width].endswith("$")
        if reversed_order or (line.geometry is Geometry.GRID and opener.phrase != token.phrase) or "$" in token.text:
            return None
    sign = "-" if opener.text in (FAR_MINUS, "-$") else f"{opener.text} "
    whole = Token(sign + token.text, opener.words + token.words, token.phrase)
    if not whole.reading and opener.text not in ("(", "$("):
        return None
    tokens.pop()
    if sign == "-":
        whole.left = token.left  # the column is where the digits are
    whole.note = whole.note or token.note
    return whole


def _read_trailing_minus(cell: Token) -> None:
    """Alone, 660- may start a range. In a cell of its own after another figure, it is a ledger's negative."""
    reading = read_figure(cell.text[:-1]) if cell.text[:-1].isdigit() else None
    if reading and reading.kind is not Kind.YEAR:
        cell.read_as(reading._replace(value=-reading.value))


def _is_operand(tokens: list[Token]) -> bool:
    """Whether the last token has something before it in its phrase, of which it may be the power."""
    return len(tokens) > 1 and tokens[-2].phrase == tokens[-1].phrase


def _is_note(token: Token, figure: Token) -> bool:
    if token.blank or token.text in "+*" or not _NOTE.fullmatch(token.text):
        return False
    if token.phrase == figure.phrase and figure.text.isdigit() and token.text.isalpha():
        return False  # "3 Selected" begins a label
    return not figure.is_period and not figure.is_mark


def _with_operators(tokens: list[Token]) -> list[Token]:
    """A + or * after a figure is its footnote mark if it ends the phrase, and otherwise an operator."""
    kept: list[Token] = []
    for token, following in zip(tokens, [*tokens[1:], None]):
        ends = following is None or following.phrase != token.phrase
        alone = ends and bool(kept) and kept[-1].phrase != token.phrase
        reach = max(token.words[0].bottom - token.words[0].top, _NOTE_REACH)
        close = bool(kept) and token.left - kept[-1].right < reach
        if token.text in "+*" and ends and kept and kept[-1].is_strong and close and not _is_sum(kept):
            kept[-1].note += token.text
        else:
            if token.text == "*" and alone and not _is_sum(kept):
                token.read_as(None, blank=True)  # "not available"
            kept.append(token)
    return kept


def _is_sum(tokens: list[Token]) -> bool:
    return any(token.text[0] in "+=" and not token.reading for token in tokens)


def _phrase_tokens(words: list[Word], phrase: int, geometry: Geometry, alone: bool) -> list[Token]:
    tokens = [Token(word.text, [word], phrase) for word in words]
    if not any(token.reading for token in tokens):
        return tokens
    if not alone and len(words) <= _FIGURE_WORDS:
        text = text_of(words).removeprefix("$ ")
        spaced = geometry is not Geometry.TEXT and _SPACED_THOUSANDS.fullmatch(text)
        if (spaced or _SPACED_MINUS.fullmatch(text)) and (whole := joined(tokens)).reading:
            return [whole]
        if len(words) == 2 and tokens[0].is_strong and tokens[1].is_mark:
            tokens[0].note = tokens[1].text
            return tokens[:1]
    if not any(_MAY_JOIN.match(word.text) or word.text == "$" for word in words):
        return tokens
    merged: list[Token] = []
    for token in tokens:
        merged.append(token)
        for count in (3, 2):
            if len(merged) >= count and _is_one(merged, count):
                merged[-count:] = [joined(merged[-count:])]
    return merged


def _is_one(tokens: list[Token], count: int) -> bool:
    text = " ".join([token.text for token in tokens[-count:]]).rstrip("*#†‡")
    if len(tokens) == count and _PERIOD_LABEL.fullmatch(text):
        return True
    after_dollar = len(tokens) > count and tokens[-count - 1].text == "$"
    split = _SPLIT_FIGURE.fullmatch(text) or (after_dollar and _SPLIT_DIGIT.fullmatch(text))
    return bool(split and read_figure(text))
