"""A document's sentences, and the spans of years and counts that they name."""

from __future__ import annotations

import math
import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from tieout.checks.anatomy.scope import Scope, once
from tieout.checks.anatomy.vocabulary import COUNTS
from tieout.model import Figure, Kind, Passage, Table

# After a word or a figure, but not after an initial, as in "U.S. Treasury".
_STOP = re.compile(r"(?:(?<=[a-z\d%)])|(?<=[A-Z]{2}))[.;] (?=[A-Z$*(])")
_ABBREVIATED = re.compile(r"\b(?:nos?|cols?|inc|vs|approx|avg|excl|incl|e\.g|i\.e)$", re.I)
_LONGEST_ABBREVIATION = 7
_COUNT = rf"(\d\d?|twenty|{'|'.join(COUNTS)})"
_LATEST = re.compile(
    rf"\b(?:latest|last|most recent|recent|final) {_COUNT}\b|\b{_COUNT}[- ](?:year|yr|point|pt)s?\b", re.I
)
_YEARS = r"(?:the )?(?:(?:policy|accident|calendar) years? |PYs? )?(?:beginning |starting )?"
_ASIDE = re.compile(
    r"\b(?:last year|(?:prior|previous|last|earlier) (?:filing|year's|review|revision|study)|previously|supersed|replac"
    r"|(?:currently|the) approved|expiring|former|compared (?:with|to)|versus|would|if\b|alternativ|sensitivity"
    r"|not (?:used|selected|adopted)|for (?:reference|comparison|example)|twice|(?:in|ex)cluding|without)",
    re.I,
)
_HEADING_SENTENCE = 5  # words: a shorter line among the headings only names a column
_CAPTION_WORDS = 15
_LEAD_IN = 60  # characters before a year, which hold the longest phrase that could govern it
_SPELT = {word: count for count, word in enumerate(COUNTS, 1)} | {"twenty": 20}


@dataclass(frozen=True, slots=True, eq=False)
class Sentence:
    passage: Passage
    caption: Passage | None  # the short line before it
    above: Table | None  # the last table before it
    below: Table | None  # the next table
    is_heading: bool = False  # perhaps the words of several columns run together

    @property
    def text(self) -> str:
        return self.passage.text

    def has(self, pattern: str) -> bool:
        return re.search(pattern, self.passage.text, re.I) is not None


@once
def sentences(scope: Scope) -> list[Sentence]:
    """Of the paragraphs, and of rows that state one figure, as "label = figure"."""
    found: list[Sentence] = []
    upcoming = iter(scope.tables)
    above, below = None, next(upcoming, None)
    caption: Passage | None = None
    for block in scope.document.blocks:
        if isinstance(block, Table):
            worded = (line for line in block.header if _length(line) >= _HEADING_SENTENCE)
            found += [Sentence(line, None, above, block, True) for line in worded]
            above, below = block, next(upcoming, None)
        for passage in [block] if isinstance(block, Passage) else _stated_in(block):
            ends = _sentence_ends(passage.text)
            for start, end in zip([0, *ends], [*ends, None]):
                found.append(Sentence(passage.part(start, end) if ends else passage, caption, above, below))
            caption = passage if _length(passage) <= _CAPTION_WORDS and "=" not in passage.text else None
    return found


def passages_on(page: int | None, scope: Scope) -> list[Passage]:
    """The sentences of one page."""
    return _by_page(scope).get(page or 0, [])


def passages_between(first: int, last: int, page: int, scope: Scope) -> list[Passage]:
    """Those of a page that start on these lines, in reading order. Where lines are not counted, all are on 0."""
    starts, passages = _starts(scope).get(page, []), passages_on(page, scope)
    within = starts[bisect_left(starts, (first, 0)) : bisect_left(starts, (last + 1, 0))]
    return [passages[at] for at in sorted(at for _, at in within)]


@once
def _starts(scope: Scope) -> dict[int, list[tuple[int, int]]]:
    """For each page, each sentence's line and its place in the reading order, from the top."""
    return {
        page: sorted(((one.place and one.place.line) or 0, at) for at, one in enumerate(passages))
        for page, passages in _by_page(scope).items()
    }


@once
def _by_page(scope: Scope) -> dict[int, list[Passage]]:
    found = defaultdict(list)
    for sentence in sentences(scope):
        if sentence.passage.place:
            found[sentence.passage.place.page or 0].append(sentence.passage)
    return found


def _length(passage: Passage) -> int:
    """In words."""
    return passage.text.count(" ") + 1


def _sentence_ends(text: str) -> list[int]:
    ends = []
    for stop in _STOP.finditer(text):
        abbreviated = _ABBREVIATED.search(text, max(stop.start() - _LONGEST_ABBREVIATION, 0), stop.start())
        # Where all is in capitals, a capital does not show that the clause has ended.
        goes_on = text.startswith(("; AND ", "; OR ", "; BUT ", "; WHICH "), stop.start())
        if not goes_on and not (abbreviated and stop[0] == ". "):
            ends.append(stop.end())
    return ends


def _stated_in(table: Table) -> Iterator[Passage]:
    for row in table.rows:
        if len(figures := row.figures) == 1 and _length(row.label) > 1:
            label = row.label.part(0, len(row.label.text.rstrip("=: ")))
            yield Passage.join([label, Passage(f"= {figures[0].text}", (figures[0],), (2,))])
        yield from row.below


class Span(NamedTuple):
    """Years or dates that words name. An open end is None."""

    first: Figure | None
    last: Figure | None
    start: int  # where the words begin and end in their sentence
    end: int
    exclusive: bool = False

    def holds(self, when: Figure) -> bool:
        def edge(bound: Figure) -> float:
            by_year = Kind.YEAR in (bound.kind, when.kind)
            return year_of(when) - year_of(bound) if by_year else round(when.number - bound.number, 2)

        after = self.first is None or edge(self.first) > 0 or (edge(self.first) == 0 and not self.exclusive)
        return after and (self.last is None or edge(self.last) < 0 or (edge(self.last) == 0 and not self.exclusive))

    def __str__(self) -> str:
        if self.first and self.last:
            return f"{self.first.text} through {self.last.text}"
        if self.first:
            return f"the years after {self.first.text}" if self.exclusive else f"{self.first.text} and later"
        assert self.last
        return f"the years before {self.last.text}" if self.exclusive else f"{self.last.text} and earlier"


def is_aside(passage: Passage, figure: Figure) -> bool:
    """Whether the figure's clause speaks of another filing, a variant or a might-have-been, and not of this one."""
    amounts = [(start, other) for start, _, other in passage.spans() if other.is_quantity]
    cuts = [0, *(match.end() for match in re.finditer(r"[,;] ", passage.text)), len(passage.text)]
    clauses = [(a, b, [other for start, other in amounts if a <= start < b]) for a, b in pairwise(cuts)]
    return any(_ASIDE.search(passage.text[a:b]) for a, b, own in clauses if not own or figure in own)


def year_of(when: Figure) -> int:
    return when.date.year if when.date else math.floor(when.number)


def spans_in(passage: Passage) -> list[Span]:
    periods = [span for span in passage.spans() if span[2].kind in (Kind.YEAR, Kind.DATE)]
    found: list[Span] = []
    text = passage.text.lower()
    for index, (start, end, when) in enumerate(periods):
        if found and found[-1].end >= end:
            continue
        before, after = text[max(start - _LEAD_IN, 0) : start], text[end:]
        if index + 1 < len(periods):
            link = text[end : periods[index + 1][0]]
            joins = "to|through|thru|until|-" + "|and" * bool(re.search(rf"between {_YEARS}$", before, re.I))
            if re.fullmatch(rf" ?(?:{joins}) ?{_YEARS}", link, re.I):
                found.append(Span(when, periods[index + 1][2], start, periods[index + 1][1]))
                continue
        if re.match(r" (?:and|&|or) (?:all )?(?:prior|earlier|before)", after):
            found.append(Span(None, when, start, end))
        elif re.match(
            r" (?:(?:and|&|or) (?:all )?(?:subsequent|later|after|beyond|thereafter|following)"
            r"|(?:and )?(?:on|forward)(?:wards?)?\b(?! \w+ \d| the))",
            after,
        ):
            found.append(Span(when, None, start, end))
        elif match := re.search(
            rf"\b(on or )?(?:(after|subsequent to|later than|following)|prior to|before|earlier than) {_YEARS}$",
            before,
            re.I,
        ):
            first, last = (when, None) if match[2] else (None, when)
            found.append(Span(first, last, start, end, exclusive=not match[1]))
        elif re.search(rf"\b(?:through|up to|until) {_YEARS}$", before, re.I):
            found.append(Span(None, when, start, end))
        elif re.search(rf"\b(?:since|back to) {_YEARS}$", before, re.I):
            found.append(Span(when, None, start, end))
    return found


def latest_count(passage: Passage) -> tuple[int, Figure | None] | None:
    """The n of "latest n years" or "n-year", and its figure if it is not spelt out."""
    if not (match := _LATEST.search(passage.text)):
        return None
    word = (match[1] or match[2]).lower()
    figure = next((f for start, _, f in passage.spans() if start == match.start(match.lastindex or 0)), None)
    return int(word) if word.isdigit() else _SPELT[word], figure
