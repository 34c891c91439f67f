"""The loss limits and excess ratios that an exhibit's narrative, titles and footnotes name."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from tieout.checks.anatomy.exhibits.hazard_table import hazard_tables
from tieout.checks.anatomy.exhibits.timeline import timelines
from tieout.checks.anatomy.prose import Sentence, is_aside, sentences
from tieout.checks.anatomy.scope import Scope, once
from tieout.checks.formulas.equations import equations
from tieout.checks.formulas.trend_statements import trend_statements
from tieout.model import Figure, Kind, Passage

_EXHIBIT_PAGES = 5  # an exhibit's narrative stands within so many pages of its tables
_LEAST_LIMIT = 10_000
_CAPTION_WORDS = 10

_LIMIT = r"limit|\bcap(?:ped)?\b|retention|threshold"
_NOT_A_LIMIT = re.compile(r"premium\w* (?:\w+ ){0,2}$|[*×] $", re.I)
_CURRENT = re.compile(
    r"(?:current|this|proposed) (?:\w+ )?(?:filing|revision)|limited (?:at|to)|capped at|tied to"
    r"|per (?:claim|accident|occurrence)|select|propos|appropriate",
    re.I,
)
_FORMER = re.compile(
    r"\b(?:from|prior|previous(?:ly)?|last year|expiring|was|former"
    r"|above|below|over|under|exceed\w*|up to|than)\b[^,;$]{0,40}$",
    re.I,
)
_ANOTHER_BASIS = re.compile(r"\b(?:pre|post)-|basis|benefit level|equivalent", re.I)

_EXCESS_RATIO = re.compile(r"excess (?:\w+ ){0,3}(?:ratio|factor)|\belf\b", re.I)
_OVERALL = re.compile(r"(?:average|weighted|overall|composite|combined|statewide)\b[^.;]{0,60}$", re.I)
_OF_HISTORY = re.compile(r"(?:consistent with|correspond\w* to|for|at)\b[^.;]{0,40}$", re.I)
_ADJUSTED = re.compile(r"\b(?:from|last year|previous|after adj\w+|prior (?!to))\b[^,;]{0,40}$", re.I)
_PART_OR_MOVE = re.compile(
    r"(?:group|class) (?:[a-z]|[iv]+|\d\w*)\b(?! ?(?:-|to|through))|\b(?:change|difference|[id]\w+crease) in\b| by $",
    re.I,
)
_FEWEST_CELLS = 4  # figures, in a sentence that is really a row of a table
_NAME_REACH = 70  # characters before a figure, in which its name may stand
_RATIO_PLACES = 3  # excess ratios are printed to three or four


class LimitMention(NamedTuple):
    figure: Figure
    passage: Passage
    lead: str  # the words before it
    date: Figure | None  # the date or policy year it is said to be for
    is_heading: bool

    @property
    def is_cued(self) -> bool:
        """Whether something says that it is this filing's limit, or a given year's."""
        return bool(self.is_heading or self.date or _CURRENT.search(self.passage.text))

    @property
    def is_aside(self) -> bool:
        return bool(_FORMER.search(self.lead)) or is_aside(self.passage, self.figure)

    @property
    def is_on_another_basis(self) -> bool:
        return _ANOTHER_BASIS.search(self.passage.text) is not None


@once
def limit_mentions(scope: Scope) -> list[LimitMention]:
    pages = [t.place.page or 0 for t in timelines(scope)] + [h.place.page or 0 for h in hazard_tables(scope)]
    if not pages:
        return []
    passages = {s.passage: False for s in sentences(scope) if _speaks_of_limits(s, pages, scope)}
    for hazard in hazard_tables(scope):
        passages |= dict.fromkeys((hazard.table.columns[hazard.ratio].heading, *hazard.table.header), True)
    worked = {figure for one in equations(scope) for figure in (one.result, *one.terms)}
    found = (mention for passage, is_heading in passages.items() for mention in _limits_in(passage, is_heading))
    return list({mention.figure: mention for mention in found if mention.figure not in worked}.values())


def _speaks_of_limits(sentence: Sentence, pages: list[int], scope: Scope) -> bool:
    place = sentence.passage.place
    if not place or not sentence.has(_LIMIT) or min(abs((place.page or 0) - page) for page in pages) > _EXHIBIT_PAGES:
        return False
    heads_a_base = sentence.is_heading and any(t.trended and t.table is sentence.below for t in timelines(scope))
    is_unread_table = len(sentence.passage.figures) >= max(_FEWEST_CELLS, sentence.text.count(" ") / 2)
    return not heads_a_base and not is_unread_table


def _limits_in(passage: Passage, is_heading: bool) -> Iterator[LimitMention]:
    dates = [(start, figure) for start, _, figure in passage.spans() if figure.kind in (Kind.DATE, Kind.YEAR)]
    amounts = [(start, f) for start, _, f in passage.spans() if f.kind is Kind.NUMBER and f.number >= _LEAST_LIMIT]
    ends = [start for start, _ in amounts[1:]] + [len(passage.text)]
    for (start, figure), end in zip(amounts, ends):
        lead = passage.text[:start]
        own = [date for at, date in dates if start < at < end] or [date for _, date in dates if len(amounts) == 1]
        if not figure.text.isdigit() and not _NOT_A_LIMIT.search(lead):
            yield LimitMention(figure, passage, lead, own[0] if len(own) == 1 else None, is_heading)


class RatioMention(NamedTuple):
    figure: Figure
    is_overall: bool  # it is said to be the average over the hazard groups
    is_of_history: bool  # it is said to be the ratio that the limits are set at
    is_aside: bool  # it may be another year's, one group's, or a change


@once
def history_ratios(scope: Scope) -> list[Figure]:
    """The excess ratios in the headings of limit histories."""
    histories = [timeline for timeline in timelines(scope) if not timeline.trended]
    headings = [heading for h in histories for heading in (h.table.columns[h.limit].heading, *h.table.header)]
    return [figure for heading in headings for figure in heading.figures if _could_be_ratio(figure)]


def ratio_mentions(scope: Scope) -> Iterator[RatioMention]:
    others = {*history_ratios(scope), *(statement.figure for statement in trend_statements(scope))}
    for sentence in sentences(scope):
        for start, _, figure in sentence.passage.spans() if _EXCESS_RATIO.search(sentence.text) else ():
            if _could_be_ratio(figure) and figure not in others:
                yield _ratio_mention(figure, sentence.passage, sentence.text[:start])


def _ratio_mention(figure: Figure, passage: Passage, words_before: str) -> RatioMention:
    lead = re.sub(r"from [\d.%]+ to $", "to ", words_before, flags=re.I)
    own_words = re.split(r"\d\.\d+%?\W", lead)[-1]  # since the figure before it
    is_named = _EXCESS_RATIO.search(own_words[-_NAME_REACH:]) or passage.text.count(" ") < _CAPTION_WORDS
    qualified = _ADJUSTED.search(lead) or _PART_OR_MOVE.search(own_words) or is_aside(passage, figure)
    return RatioMention(
        figure, bool(_OVERALL.search(lead)), bool(_OF_HISTORY.search(lead)), bool(qualified or not is_named)
    )


def _could_be_ratio(figure: Figure) -> bool:
    return figure.is_quantity and 0 < figure.number < 1 and figure.decimals >= _RATIO_PLACES
