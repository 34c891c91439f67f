"""Which figures a filing says it has taken from elsewhere: by a note, a heading, a label or a sentence."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import NamedTuple

from tieout.checks.anatomy import vocabulary
from tieout.checks.anatomy.keys import COVERAGES, NO_TERMS, Key, Terms, captions, key_of, telling, terms, words_around
from tieout.checks.anatomy.line import Line, View
from tieout.checks.anatomy.outline import marked
from tieout.checks.anatomy.prose import is_aside, sentences
from tieout.checks.anatomy.references import Reference, reference_in
from tieout.checks.anatomy.scope import Scope, once
from tieout.checks.anatomy.sections import Section, is_caption, section_at, sections
from tieout.checks.anatomy.tables import anatomy
from tieout.model import Figure, Passage, Place, Table

_KIND = r"(?i:(?:col(?:umn)?|row|line|item)s?\.? ?)"
_ONE = r"(?:\d\d?[A-Za-z]?|[A-Za-z])"
_JOIN = r"(?:,? and |, ?| ?& ?| ?- ?| through | thru | to )"
_BRACKETED = rf"[(\[] ?{_ONE} ?[)\]]"
_MARKS = re.compile(
    rf"(?i:notes?:? )?(?P<marks>{_KIND}?{_BRACKETED}(?:{_JOIN}{_KIND}?{_BRACKETED})*"
    rf"|{_KIND}{_ONE}\b(?:{_JOIN}\d\d?\b)*|\d\d?[.)](?= ))[ =:.-]*"
)
_NEXT_NOTE = re.compile(rf"(?<=[.;] )(?={_KIND}?{_BRACKETED})")
_SYMBOL = re.compile(r"[*#+†‡]+")
_SYMBOL_AFTER = re.compile(r"(?<![(\d])[*#+†‡]+(?= \(|$| \$)")
_ARITHMETIC = re.compile(r"^[x×*/+^] |[\d)\]%] ?[x×*/+^] ?[(\[{$]|[\d)\]%] [x×*/+^] |[)\]] - [(\[]| [x×*/] [(\[]")
_WHOLE_TABLE = re.compile(r"(?:data )?sources?:", re.I)
_NO_KEY = Key()
_LONGEST_MARK = 3  # characters: a dash, a star or "N/A" beside a row cites nothing
_WORDS_BEFORE, _WORDS_AFTER = 45, 30  # characters around a date, in which "filing" makes it a filing's date
_LONGEST_SENTENCE = 60  # a longer sentence quotes too much to tell which figure its citation is for


@dataclass(frozen=True, slots=True, eq=False)
class Quoted:
    figure: Figure
    key: Key = _NO_KEY
    is_summary: bool = False  # a total may cover other rows than its source's does


@dataclass(eq=False)
class Citation:
    reference: Reference
    place: Place
    wording: str
    quoted: list[Quoted] = field(default_factory=list)
    name: Terms = NO_TERMS  # of the quantity
    coverages: Terms = NO_TERMS  # that the whole of it is for
    table: Table | None = None  # None in a sentence
    bounds: tuple[Figure, ...] = ()  # at which the note says that the figures are capped
    is_loose: bool = False  # the figures may be worked out from the source, and not printed there
    of_filing: bool = False

    @property
    def figures(self) -> list[Figure]:
        return [one.figure for one in self.quoted]

    @property
    def is_adjusted(self) -> bool:
        """Its words say that the figures were changed, and not how."""
        return vocabulary.has(self.wording, "note.exception") and not self.bounds

    def printed_again(self, figure: Figure) -> Iterator[Figure]:
        """The same number on the cited pages, under whatever name."""
        for section in self.reference.found:
            yield from (other for other in section.figures() if other.value == figure.value and other is not figure)


class _Target(NamedTuple):
    """A column or a row that may be cited for. It is one of its view's fields."""

    field: Line
    view: View


@once
def citations(scope: Scope) -> list[Citation]:
    found: list[Citation] = []
    waiting: dict[str, list[_Target]] = defaultdict(list)  # by their marks, until a note speaks for them
    exhibit: object = None
    for section in sections(scope):
        # Notes printed once, on an exhibit's last page, are for all its pages.
        if not section.name or exhibit != (section.chapter, section.name):
            waiting.clear()
        exhibit = section.chapter, section.name
        found += _in_section(section, waiting, scope)
    spoken_for = {figure for citation in found for figure in citation.figures}
    found = [block for citation in found for block in _blocks(citation)]
    found += (one for one in _in_sentences(scope) if spoken_for.isdisjoint(one.figures))
    return found + list(_of_filings(scope))


def _blocks(citation: Citation) -> list[Citation]:
    """Where a column goes through the same years again, for another scenario, each run has a source of its own."""
    runs: list[dict[object, Quoted]] = [{}]
    for one in citation.quoted:
        key = one.figure if one.key == _NO_KEY else one.key
        if key in runs[-1] and not one.is_summary:
            runs.append({})
        runs[-1][one.figure if key in runs[-1] else key] = one
    return [replace(citation, quoted=list(run.values())) for run in runs]


def _in_section(section: Section, waiting: dict[str, list[_Target]], scope: Scope) -> Iterator[Citation]:
    last: Table | None = None
    for block in section.blocks:
        notes = [block] if isinstance(block, Passage) else [note for row in block.rows for note in row.below]
        if isinstance(block, Table):
            last = block
            for target, mark, passages in _targets(block, scope):
                if mark:
                    waiting[mark].append(target)
                for symbol in _SYMBOL_AFTER.findall(passages[0].text):
                    waiting[symbol].append(target)
                yield from _beside(target, passages, section, scope)
        for note in chain.from_iterable(map(_separate, notes)):
            yield from _of_note(note, waiting, last, section, scope)


def _targets(table: Table, scope: Scope) -> Iterator[tuple[_Target, str | None, list[Passage]]]:
    """Each column and row, with its mark and the words printed beside it."""
    parts = anatomy(table, scope.filing)
    for line, column in zip(parts.columns, table.columns):
        if line.has_values:
            yield _Target(line, parts.down), column.mark, [column.heading]
    for line, row in zip(parts.rows, table.rows):
        mark = marked(row.label)
        beside = [
            Passage(text, place=row.label.place)
            for text in (*row.texts.values(), row.note)
            if len(text) > _LONGEST_MARK
        ]
        under = [note for note in row.below[:1] if not _MARKS.match(note.text) and not _SYMBOL.match(note.text)]
        yield _Target(line, parts.across), mark[0][0] if mark else None, [row.label, *beside, *under]


def _beside(target: _Target, passages: list[Passage], section: Section, scope: Scope) -> Iterator[Citation]:
    for passage in passages:
        if reference := reference_in(passage.text, section, scope):
            is_worked = any(_is_arithmetic(other.text) for other in passages)
            yield _citation(reference, passage, None if is_worked else target, scope)
            return


def _separate(note: Passage) -> list[Passage]:
    """Notes that run on in one paragraph."""
    starts = [match.start() for match in _NEXT_NOTE.finditer(note.text)] if _MARKS.match(note.text) else []
    return [note.part(start, end) for start, end in zip([0, *starts], [*starts, None])] if starts else [note]


def _marks(text: str) -> list[str]:
    """
    >>> _marks("Cols (1), (3)-(5)")
    ['1', '3', '4', '5']
    """
    text = re.sub(rf"\b{_KIND}|[()\[\]]", "", text)
    found: list[str] = []
    for first, last in re.findall(rf"\b({_ONE})\b(?: ?(?:-|through|thru|to) ?({_ONE})\b)?", text):
        counted = first.isdigit() and last.isdigit()
        found += map(str, range(int(first), int(last) + 1)) if counted else filter(None, (first, last))
    return found


def _of_note(
    note: Passage, waiting: dict[str, list[_Target]], last: Table | None, section: Section, scope: Scope
) -> Iterator[Citation]:
    """A footnote speaks for the columns or lines that carry its marks, and "Source:" for the table above it."""
    if match := _MARKS.match(note.text):
        targets = [one for mark in _marks(match["marks"]) for one in _take(waiting, mark, match["marks"])]
    elif match := _SYMBOL.match(note.text):
        targets = waiting.pop(match[0], [])
    elif last and (match := _WHOLE_TABLE.match(note.text)):
        view = anatomy(last, scope.filing).down
        targets = [_Target(column, view) for column in view.values]
    else:
        return
    said = note.part(match.end())
    if not note.place or not (reference := reference_in(said.text.strip(), section, scope)):
        return
    if not targets or _is_arithmetic(said.text):
        yield _citation(reference, said, None, scope)
        return
    for target in targets:
        citation = _citation(reference, said, target, scope)
        citation.is_loose |= match.re is _WHOLE_TABLE
        yield citation


def _take(waiting: dict[str, list[_Target]], mark: str, wording: str) -> list[_Target]:
    """The last line with this mark, and those like it in the tables before."""
    targets = waiting.get(mark, [])
    if kind := re.match(r"(col)|row|line", wording, re.I):
        targets = [one for one in targets if one.view.is_across != bool(kind[1])]
    waiting[mark] = [one for one in waiting.get(mark, []) if one not in targets]
    if not targets:
        return []
    line, view = targets[-1]
    return [one for one in targets if one.field.label == line.label or (one.view is view and not view.is_across)]


def _is_arithmetic(text: str) -> bool:
    return _ARITHMETIC.search(text) is not None


def _citation(reference: Reference, said: Passage, target: _Target | None, scope: Scope) -> Citation:
    place = said.place or (target.view.table.place if target else Place(scope.document.file))
    citation = Citation(reference, place, said.text)
    if target is None:
        return citation
    line, view = target
    citation.table = view.table
    citation.quoted = [
        Quoted(figure, _key(crossing, view), crossing.is_summary)
        for crossing in view.lines
        if crossing.has_values and (figure := line.at(crossing))
    ]
    label = re.sub(r"[(\[][^)\]]*[)\]]?", " ", line.label.replace(reference.name, " "))
    citation.name = terms(label) - {"see"}
    crossing = [other for other in view.lines if other.has_values and line.at(other)]
    is_only_a_key = view.is_across and len(crossing) == 1 and not telling(citation.name)
    if is_only_a_key:  # the column then has the name
        citation.name |= terms(crossing[0].label)
        citation.quoted = [Quoted(citation.figures[0], _key(line, anatomy(view.table, scope.filing).down))]
    around = terms(line.heading) & COVERAGES or captions(scope)[view.table] & COVERAGES
    citation.coverages = citation.name & COVERAGES or around
    citation.is_loose = vocabulary.has(said.text, "citation.loose")
    if vocabulary.has(said.text, "note.bound"):
        citation.bounds = tuple(f for start, _, f in said.spans() if start > reference.end and f.is_quantity)
    return citation


def _key(line: Line, view: View) -> Key:
    key = key_of(line, view)
    return key if key.words & COVERAGES else key._replace(words=key.words | (terms(line.heading) & COVERAGES))


def _in_sentences(scope: Scope) -> Iterator[Citation]:
    """A sentence cites for its own figures."""
    for sentence in sentences(scope):
        passage = sentence.passage
        section = section_at(passage.place, scope) if passage.place else None
        if not section or not passage.place or sentence.is_heading or _is_title(passage):
            continue
        if not (reference := reference_in(passage.text, section, scope)):
            continue
        yield Citation(reference, passage.place, passage.text)
        if passage.text.count(" ") < _LONGEST_SENTENCE and not _is_arithmetic(passage.text):
            yield from _of_sentence(reference, passage, passage.place, scope)


def _is_title(passage: Passage) -> bool:
    return is_caption(passage) and not re.search(r"\b(?:from|see|per|in|on|source:)\s|\(", passage.text, re.I)


def _of_sentence(reference: Reference, passage: Passage, place: Place, scope: Scope) -> Iterator[Citation]:
    amounts = [
        (at, figure)
        for at, (start, _, figure) in enumerate(passage.spans())
        if figure.is_quantity and not figure.text.isdigit() and not reference.start <= start < reference.end
    ]
    before = [figure for at, figure in amounts if passage.starts[at] < reference.start]
    cited = before[-1] if before else amounts[0][1] if len(amounts) == 1 else None
    for at, figure in amounts:
        if figure not in scope.filing.cells:
            name = terms(words_around(passage, at))
            loose = figure is not cited or is_aside(passage, figure)
            yield Citation(reference, place, passage.text, [Quoted(figure)], name, name & COVERAGES, is_loose=loose)


def _of_filings(scope: Scope) -> Iterator[Citation]:
    own = scope.document.identity.effective
    for sentence in sentences(scope) if own else ():
        for start, end, figure in sentence.passage.spans():
            near = sentence.text[max(start - _WORDS_BEFORE, 0) : end + _WORDS_AFTER]
            if figure.date and own and figure.date < own and re.search(r"\bfiling\b", near, re.I):
                earlier = [other for other in scope.earlier if other.document.identity.effective == figure.date]
                name = f"the filing effective {figure.date.month}/{figure.date.day}/{figure.date.year}"
                reference = Reference(name, start, end, [one for other in earlier for one in sections(other)])
                yield Citation(reference, figure.place, sentence.text)
                for citation in _of_sentence(reference, sentence.passage, figure.place, scope):
                    citation.of_filing = citation.is_loose = True
                    yield citation
