"""Equations written out in figures, such as 1.21 = (1,100 / 1,000) ^ 2."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from tieout.checks.anatomy.exhibits.timeline import RATE_OR_FACTOR
from tieout.checks.anatomy.prose import Sentence, sentences, spans_in
from tieout.checks.anatomy.scope import Scope, once
from tieout.checks.anatomy.vocabulary import first_of
from tieout.checks.anatomy.words import plain_words
from tieout.checks.formulas.building import Binding, build
from tieout.checks.formulas.grammar import FormulaError, extent, parse
from tieout.checks.formulas.lexemes import OPERATORS, Lexeme
from tieout.checks.formulas.lexer import lex
from tieout.model import Figure, Kind, Passage, Place
from tieout.recompute.expression import Expr, Operation

_HINT = re.compile(r"=|[\d%)] ?(?:[+*×÷^]|[x/] |times|plus|divided by|multiplied by) ?[$\d(]|[\d,.]{4}/[$\d]")
_WORDS_BEFORE_SIGN = r"[a-z]{3}.*="
_NAME_WORDS = 10  # more are a sentence, and no name
_LONG_TERM = 5  # digits, which no two limits share by chance
_LABEL_DIGITS = 3  # at most, in a limit of 100/300, an age or a line's number
_WORDED_SHARE = re.compile(r"\b(?:half|third|quarter|twice|double|complement|reciprocal)(?: of)?$")
_IMPLIED = ("IMPLIED", None)  # marks a lexeme that stands in for words
_IN_ARITHMETIC = ("NUMBER", "OPEN", "CLOSE", *OPERATORS)
_ENDS, _BEGINNINGS = ("NUMBER", "CLOSE"), ("NUMBER", "OPEN", "FUNCTION")


@dataclass(eq=False)
class Equation:
    sentence: Sentence
    result: Figure
    terms: list[Figure]
    readings: list[Expr] = field(default_factory=list)
    error: str | None = None
    is_implied: bool = False  # it has no equals sign, or has words among its terms
    whole: bool = True  # False if words or damage may hide a part of it

    @property
    def place(self) -> Place:
        return self.result.place

    @property
    def words(self) -> Passage:
        """Its own words, or the line above it if it has none."""
        sentence = self.sentence
        if sentence.caption is not None and not sentence.has(_WORDS_BEFORE_SIGN):
            return sentence.caption
        before_sign = sentence.text.partition("=")[0]
        return sentence.passage.part(0, len(before_sign))

    @property
    def name(self) -> str | None:
        """Its words, if they are a phrase short enough to call it by."""
        name = plain_words(self.words.text)
        return name if 0 < name.count(" ") < _NAME_WORDS and name[0].isalpha() else None

    @property
    def in_other_units(self) -> list[Expr]:
        """Its readings as the result may be printed: (110 / 100) = 10%, or 100 x 3 / 4 = 75%."""
        found = [reading - 1 for reading in self.readings if _is_rate_of(self.result, reading)]
        if self.result.kind is Kind.PERCENT:
            found += [reading / 100 for reading in self.readings if "100" in reading.sentence()]
        return found

    @property
    def long_terms(self) -> list[Figure]:
        return [term for term in self.terms if len(term.digits) >= _LONG_TERM]

    @property
    def exponent_span(self) -> tuple[Figure, Figure, Figure] | None:
        """The count in its one exponent, and the ends of the one span that its words name."""
        spans = [(span.first, span.last) for span in spans_in(self.words) if span.first and span.last]
        powers = (node for node in self.readings[-1].walk() if isinstance(node, Operation) and node.operator == "^")
        counts = [figure for power in powers for figure in power.right.figures() if figure.value != 1]
        if len(spans) == len(counts) == 1 and spans[0][0].kind is spans[0][1].kind:
            return counts[0], *spans[0]
        return None


def _is_rate_of(result: Figure, factor: Expr) -> bool:
    is_growth = isinstance(factor, Operation) and factor.operator in "^/"
    return is_growth and abs(result.number) < RATE_OR_FACTOR < factor.evaluate().value


@once
def equations(scope: Scope) -> list[Equation]:
    worked = (one for one in sentences(scope) if len(one.passage.figures) > 2 and _HINT.search(one.text))
    return [equation for sentence in worked for equation in _equations(sentence)]


def _with_signs(lexemes: list[Lexeme]) -> list[Lexeme]:
    """With an equals sign for the words that do its work, and without the units of "1,200 policies"."""
    found: list[Lexeme] = []
    for at, lexeme in enumerate(lexemes):
        last = [x.type for x in found[-2:]]
        following = lexemes[at + 1] if at + 1 < len(lexemes) else Lexeme("", "", 0, 0)
        word = str(lexeme.value).lower()
        is_sign = lexeme.type == "EQUALS" and not word.endswith((" by", " as")) and word != "is"
        is_or = word == "or" and last == ["NUMBER", "COMMA"] and following.type == "NUMBER"
        if lexeme.type == "NAME" and last[-1:] == ["NUMBER"] and _is_unit(word, following):
            found[-1] = found[-1]._replace(other=_IMPLIED)
        elif is_or or (word != "=" and is_sign):
            if is_or:
                found.pop()  # the comma of "0.25, or 3 / 12"
            found.append(Lexeme("EQUALS", "=", lexeme.start, lexeme.end, _IMPLIED))
        elif lexeme.type == "OPEN" and last[-1:] == ["NUMBER"] and found[-1].end < lexeme.start:
            found += [lexeme] if following.type == "EQUALS" else _aside(lexemes[at:])
        elif not (word in ("i.e.", ",") and found and found[-1].type == "EQUALS"):
            found.append(lexeme)
    return found


def _is_unit(words: str, following: Lexeme) -> bool:
    is_term = following.type in ("TIMES", "DIVIDE", "PLUS") or following.value == "="
    return is_term and words.count(" ") < 2 and bool(first_of(words, "nature")) and not first_of(words, "unit")


def _aside(lexemes: list[Lexeme]) -> list[Lexeme]:
    """The opening of "1.155 (1.05 x 1.10)", if its brackets hold arithmetic and nothing else."""
    inside = lexemes[3:] if str(lexemes[1:2] and lexemes[1].value).lower() == "i.e." else lexemes[1:]
    length = extent(inside)
    is_closed = length < len(inside) and inside[length].type == "CLOSE"
    is_range = all(x.type in ("NUMBER", "MINUS") for x in inside[:length])
    is_working = is_closed and not is_range and _is_arithmetic(inside[:length])
    sign = Lexeme("EQUALS", "=", lexemes[0].end, lexemes[0].end, _IMPLIED)
    return [lexemes[0], sign] if is_working else lexemes[:1]


def _equations(sentence: Sentence) -> Iterator[Equation]:
    lexemes = _with_signs(lex(sentence.passage))
    signs = [index for index, lexeme in enumerate(lexemes) if lexeme.value == "="]
    parts = [lexemes[start + 1 : end] for start, end in pairwise([-1, *signs, len(lexemes)])]
    for sign, (before, after) in zip(signs, pairwise(parts)):
        is_aside = bool(before) and before[-1].type == "OPEN"  # 4.2% ( = 20% x 21%)
        before = before[:-1] if is_aside else before
        right = after[: extent(after)]
        left = before[-1:] if is_aside and len(right) > 1 else before[_start(before) :]
        for single, sum_side in ((left, right), (right, left)):
            figures = [x.value for x in sum_side if isinstance(x.value, Figure)]
            result = single[0].value if len(single) == 1 else None
            if not isinstance(result, Figure) or len(figures) < 2 or not _is_arithmetic(sum_side):
                continue
            if result.kind is Kind.YEAR or any(figure.kind is Kind.YEAR for figure in figures):
                continue
            rest = after[len(right) :]
            equation = Equation(sentence, result, figures)
            equation.is_implied = any(x.other == _IMPLIED for x in (lexemes[sign], *left, *right))
            if equation.is_implied and _could_be_label(sum_side, figures):
                continue
            equation.whole = not any(x.type in ("NUMBER", *OPERATORS) for x in rest[:2]) or single is right
            equation.whole &= not _is_led_by_more(before[: len(before) - len(left)], left)
            equation.whole &= not _could_be_label(sum_side, figures)
            try:
                equation.readings = [build(tree, Binding()) for tree in parse(_plain(sum_side))[0]]
            except FormulaError as error:
                equation.error = str(error)
            if not (equation.is_implied and equation.error):
                yield equation


def _plain(lexemes: list[Lexeme]) -> list[Lexeme]:
    return [x._replace(other=None) if x.other == _IMPLIED else x for x in lexemes]


def _is_arithmetic(lexemes: list[Lexeme]) -> bool:
    exponent = [a.type == "POWER" and b.type == "REFERENCE" for a, b in pairwise(lexemes)]
    others = sum(x.type not in (*_IN_ARITHMETIC, "FUNCTION", "COMMA") for x in lexemes)
    return others == sum(exponent) and any(x.type in (*OPERATORS, "FUNCTION") for x in lexemes)


def _is_led_by_more(lead: list[Lexeme], own: list[Lexeme]) -> bool:
    """As in "90% of 882 x 0.6" or "the square root of 612 / 1,082"."""
    if not lead:
        return False
    if lead[-1].type == "OPEN":  # 2 x (3 + 4 = 7)
        return len(lead) > 1 and lead[-2].type in ("FUNCTION", *OPERATORS)
    share = lead[-1].value == "of" and len(lead) > 1 and lead[-2].type == "NUMBER"
    worded = _WORDED_SHARE.search(str(lead[-1].value))
    called = bool(own) and own[0].type == "OPEN" and lead[-1].end == own[0].start
    return lead[-1].type in ("NUMBER", "CLOSE", "FUNCTION", *OPERATORS) or share or called or worded is not None


def _could_be_label(lexemes: list[Lexeme], figures: list[Figure]) -> bool:
    """Limits of 100/300, ages 16 - 20, lines 2 / 4; or $1,000 - 10%, which is no subtraction."""
    types = {lexeme.type for lexeme in lexemes}
    are_short = all(figure.text.isdigit() and len(figure.text) <= _LABEL_DIGITS for figure in figures)
    if are_short and types.isdisjoint(("PLUS", "POWER", "FUNCTION")):
        return True
    mixed = any(f.kind is Kind.PERCENT for f in figures) and any(f.number > 100 for f in figures)
    return mixed and types.isdisjoint(("TIMES", "DIVIDE"))


def _start(lexemes: list[Lexeme]) -> int:
    """Where the arithmetic that ends these lexemes begins."""
    start, depth = len(lexemes), 0
    while start:
        own, following = lexemes[start - 1].type, lexemes[start].type if start < len(lexemes) else ""
        in_call = (own == "COMMA" and depth > 0) or (own == "FUNCTION" and following == "OPEN")
        if (own not in _IN_ARITHMETIC and not in_call) or (own in _ENDS and following in _BEGINNINGS):
            break
        depth += (own == "CLOSE") - (own == "OPEN")
        start -= 1
    while depth < 0 and lexemes[start].type == "OPEN":  # the whole equation is in brackets
        start, depth = start + 1, depth + 1
    return start
