"""The rate changes that a filing exists to state, known by their labels."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from tieout.checks.anatomy import vocabulary
from tieout.checks.anatomy.keys import COVERAGES, Terms, captions, terms
from tieout.checks.anatomy.line import Line, Role, View
from tieout.checks.anatomy.scope import Scope, once
from tieout.checks.anatomy.sections import Section, is_caption, sections
from tieout.checks.anatomy.tables import anatomy
from tieout.checks.anatomy.words import plain_words
from tieout.model import Figure, Kind, Passage

_FEW = 6  # companies or forms. More rows than this, and none a coverage, are classes or territories
_LONGEST_LABEL = 10  # words: more are a sentence


class Result(NamedTuple):
    figure: Figure
    label: str
    of: str  # its coverage, company or total; empty if the exhibit has only the one
    section: Section
    coverages: Terms  # that its table is for
    is_overall: bool

    @property
    def subject(self) -> str:
        return f"{self.label} for {self.of}" if self.of else self.label


@once
def results(scope: Scope) -> dict[Figure, Result]:
    """In reading order. A change before credibility is left out where its exhibit goes on to one after."""
    found = [result for section in sections(scope) for result in _in_section(section, scope)]
    alike: dict[Hashable, list[Result]] = defaultdict(list)
    for one in found:
        exhibit = one.section.full_name or one.section
        alike[exhibit, one.coverages, terms(one.of), vocabulary.has(one.label, "conclusion.indicated")].append(one)
    superseded = {
        one.figure
        for group in alike.values()
        if any(vocabulary.has(one.label, "conclusion.final") for one in group)
        for one in group
        if not vocabulary.has(one.label, "conclusion.final")
    }
    return {one.figure: one for one in found if one.figure not in superseded}


def _names_a_result(label: str) -> bool:
    if vocabulary.has(label, "conclusion.impact"):
        named = True
    elif vocabulary.has(label, "conclusion.indicated"):
        named = vocabulary.has(label, "conclusion.change") or vocabulary.ends_with(label, "conclusion.indication")
    else:
        return False
    return named and label.count(" ") < _LONGEST_LABEL and not vocabulary.has(label, "conclusion.other")


def _in_section(section: Section, scope: Scope) -> Iterator[Result]:
    for block in section.blocks:
        if isinstance(block, Passage):
            yield from _in_line(block, section)
            continue
        parts = anatomy(block, scope.filing)
        for view in (parts.down, parts.across):
            for field in view.values:
                is_fragment = len(block.rows) == 1 and " " not in field.label  # the end of a label that wraps
                if _names_a_result(field.label) and not is_fragment:
                    yield from _along(field, view, section, captions(scope)[block] & COVERAGES)


def _in_line(line: Passage, section: Section) -> Iterator[Result]:
    """A label and its figure, alone on a line."""
    if line.figures and is_caption(line) and (figure := line.figures[-1]).kind is Kind.PERCENT:
        label = plain_words(line.text[: line.starts[-1]].rstrip(" :=+"))
        if line.text.endswith(figure.text) and _names_a_result(label):
            yield Result(figure, label, "", section, terms(label) & COVERAGES, True)


def _along(field: Line, view: View, section: Section, coverages: Terms) -> Iterator[Result]:
    cells = [(line, cell) for line in view.lines if (cell := field.at(line))]
    cells = [(line, cell) for line, cell in cells if cell.kind is Kind.PERCENT or field.unit == "%"]
    is_alone = len(cells) == 1
    by_coverage = any(terms(line.label) & COVERAGES for line, _ in cells)
    has_total = any(line.role is Role.TOTAL for line, _ in cells)
    for line, cell in cells:
        is_listed = by_coverage or (len(cells) <= _FEW and not has_total and line.label and line.period is None)
        if is_alone or is_listed or line.role is Role.TOTAL:
            of = line.label if not is_alone or by_coverage else ""
            is_overall = line.role is Role.TOTAL or not (of or coverages)
            yield Result(cell, field.label, of, section, frozenset() if by_coverage else coverages, is_overall)
    # Where the coverages run across, their overall change may have a line of its own under theirs.
    for under in view.fields[field.index + 1 : field.index + 2] if view.is_across and by_coverage else ():
        if vocabulary.is_only(under.label, "role.whole") and [f.kind for f in under.figures] == [Kind.PERCENT]:
            yield Result(under.figures[0], field.label, under.label, section, frozenset(), True)
