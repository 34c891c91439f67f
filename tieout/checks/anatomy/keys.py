"""What lets a figure be found on another exhibit: the terms of its name, and its keys (coverage, period, class)."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from tieout.checks.anatomy import vocabulary
from tieout.checks.anatomy.line import Line, Role, View
from tieout.checks.anatomy.scope import Scope, once
from tieout.checks.anatomy.sections import is_caption, sections
from tieout.model import Kind, Passage, Table

Terms = frozenset[str]
NO_TERMS: Terms = frozenset()
COVERAGES: Terms = frozenset(vocabulary.lists("coverage"))

_TERM = re.compile(r"[a-z]+(?:&[a-z]+)?|\d+(?:[,.]\d+)*")
_PLURAL = re.compile(r"(?<=ss)es$|(?<=x)es$|(?<=[a-z][^s])s$")
_FILLER = frozenset({"the", "of", "and", "for", "to", "in", "at", "on", "by", "from", "as", "with", "is", "per"})
_CAPTION_LINES = 6
_CLAUSE_WORDS = 12


@lru_cache(maxsize=1 << 14)
def terms(text: str) -> Terms:
    """A name's words, with synonyms made alike.

    >>> terms("Bodily Injury Prospective Trends") == terms("Projected Trend - BI")
    True
    """
    text = vocabulary.renamed(vocabulary.renamed(text, "coverage"), "synonym")
    return frozenset(_PLURAL.sub("", word.replace("ies", "y")) for word in _TERM.findall(text)) - _FILLER


@lru_cache(maxsize=1 << 14)
def telling(words: Terms) -> Terms:
    """The terms that say which quantity it is."""
    named = (word for word in words - COVERAGES if len(word) > 1 and not word[0].isdigit())
    return frozenset(word for word in named if not vocabulary.is_only(word, "citation.weak"))


@lru_cache(maxsize=1 << 14)
def contrast(ours: Terms, theirs: Terms) -> bool:
    """Whether one says paid and the other reported, or the like."""
    for group in vocabulary.lists("contrast").values():
        said, other = ours.intersection(group), theirs.intersection(group)
        if said and other and said.isdisjoint(other):
            return True
    return False


def words_around(passage: Passage, at: int) -> str:
    """The words about a passage's nth figure, as far as the amounts on either side."""
    spans = list(passage.spans())
    start, end, _ = spans[at]
    before = max((stop for _, stop, other in spans[:at] if other.kind is Kind.PERCENT or other.decimals), default=0)
    after = min((begin for begin, _, other in spans[at + 1 :] if other.is_quantity), default=len(passage.text))
    leading = re.split(r"[.;] ", passage.text[before:start])[-1].split()[-_CLAUSE_WORDS:]
    trailing = re.split(r"[.;,(] ?", passage.text[end:after])[0].split()[:_CLAUSE_WORDS]
    return " ".join(leading + trailing)


class Period(NamedTuple):
    year: int
    month: int | None = None  # counted from the start of the year; None for the whole year

    def fits(self, other: Period) -> bool:
        return self.year == other.year and (self.month == other.month or None in (self.month, other.month))


class Key(NamedTuple):
    """Which of its fellows a row or a column is."""

    words: Terms = NO_TERMS
    period: Period | None = None


def key_of(line: Line, view: View) -> Key:
    """Of one of a view's lines."""
    if line.period is None:
        return Key(frozenset({"total"}) if _is_grand_total(line) else terms(line.label) or _code(line, view))
    if view.is_across:
        dates = [f for f in view.table.columns[line.index].heading.figures if f.kind in (Kind.YEAR, Kind.DATE)]
        printed = dates[-1] if dates else None
    else:
        printed = view.table.rows[line.index].period
    if printed and printed.date:
        period = Period(printed.date.year, printed.date.month)
    else:
        period = Period(int(line.period), None if printed else round(line.period % 1 * 12))
    words = terms(line.label)
    # Beside a period, a column's words say what kind of year it is, and a row's say whose.
    return Key(words & COVERAGES if view.is_across or not printed else words, period)


def _is_grand_total(line: Line) -> bool:
    return line.role is Role.TOTAL and vocabulary.is_only(line.label, "role.whole")


def _code(line: Line, view: View) -> Terms:
    """A row with no label may be led by its territory, class or limit."""
    first = None if view.is_across else next(filter(None, line.cells[:1]), None)
    return terms(first.text) if first and first.is_quantity and first.decimals <= 0 else NO_TERMS


@once
def captions(scope: Scope) -> dict[Table, Terms]:
    """What the lines over each table say. A table with none continues the one before, and so does its coverage."""
    found = {}
    for section in sections(scope):
        above: list[str] = []
        said = NO_TERMS
        for block in section.blocks:
            if isinstance(block, Table):
                own = NO_TERMS.union(*map(terms, above[-_CAPTION_LINES:]))
                said = (own if own & COVERAGES else own | (said & COVERAGES)) if own else said
                found[block], above = said, []
            elif is_caption(block) and "=" not in block.text and not block.text.startswith(("(", "*")):
                above.append(block.text)
    return found
