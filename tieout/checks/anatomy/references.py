"""Words that point elsewhere, such as "Exhibit II, Sheets 1 and 2", and the supplied pages that they mean."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from tieout.checks.anatomy import vocabulary
from tieout.checks.anatomy.scope import Filing, Scope, once
from tieout.checks.anatomy.sections import Section, sections
from tieout.checks.anatomy.words import key_words

_LABEL = r"(?-i:[A-Z]{0,4}-?\d(?:[\w.-]*\w)?|[IVX]+(?:-\w{1,2})?|[A-Z](?:[-.]\d+)?)(?!\w)"
_NUMBERS = r"\d{1,3}(?:(?:, ?|,? and | ?& ?| through | thru | to | ?- ?)\d{1,3}\b)*"
_NUMBERED = re.compile(
    rf"(?:\b(?P<chapter>(?:chapter|section) \w{{1,4}}),? )?"
    rf"\b(?P<kind>exhibits?|exh?\.?|appendix|schedule|table|attachment) (?P<label>{_LABEL})"
    rf"(?P<more>(?:(?:, |,? and | & ){_LABEL})*)",
    re.I,
)
_TITLED = re.compile(
    r"\b(?i:from|see|per|in|source:) (?:the )?(?P<title>(?:(?:[A-Z][A-Za-z&/]*|&|of|and)[ -]?){1,7})"
    r"(?P<noun>\b(?:exhibit|worksheet|tab)\b)?(?:[ -]{0,3}(?P<number>\d\d?)\b(?![/,.]\d))?"
)
_SHEETS = re.compile(rf"[ ,-]*\b(?:sheets?|pages?|pg\.?|p\.) ?(?P<numbers>{_NUMBERS})\b(?! (?:shows|of \d))", re.I)
_NEIGHBOUR = re.compile(
    r"\b(?:from|see|on) (?:the )?((?:(?P<next>next|following)|previous|preceding|prior) page)\b", re.I
)
_MARK = re.compile(r"[ ,-]*\b(?:col(?:umn)?|line|row|item)\.? ?[(\[]?(\d\d?[a-z]?|[A-Z])\b[)\]]?", re.I)
_MARK_BEFORE = re.compile(r"(?:(?:\b(?:in|from) )\((\w\w?)\)|(?:col(?:umn)?|line|row) \(?(\w\w?)\)?) (?:in|of) $", re.I)
_LEADS = re.compile(r"(?:^\W*|[(\[=] ?|[,;:] |\b(?:from|see|per|in|on|of|to|source) (?:the )?)$", re.I)
_MAY_REFER = re.compile(
    r"\b(?:exh|ex\b|appendix|schedule|table|attachment|sheet|page|pg|p\.|from|see|per |source)", re.I
)
_IDLE_HYPHEN = re.compile(r"(?<=[a-z])-(?=[0-9])|(?<=[0-9])-(?=[a-z])")  # C-3 is C3, but 2-1 is not 21
_NOUNS = frozenset({"exhibit", "sheet", "worksheet", "tab", "page"})
_NEAREST = 60  # pages of one name that are considered, so that the work for a citation is bounded
_UNNUMBERED_REACH = 5  # pages either way that "page 3" may mean, where no page prints its number


@dataclass(eq=False)
class Reference:
    name: str  # as the user would ask for it
    start: int  # where its words begin and end
    end: int
    found: list[Section]  # the nearest first; empty if it was not supplied
    mark: str | None = None  # the column or line that it names
    is_sure: bool = True  # False if the pages are only those that it might mean


class _Entry(NamedTuple):
    position: int  # in the whole filing
    scope: Scope
    section: Section


class _Index:
    """Every section under each name that it might be cited by."""

    def __init__(self, filing: Filing) -> None:
        self.named: dict[Hashable, list[_Entry]] = defaultdict(list)
        pages = ((scope, section) for scope in filing.scopes for section in sections(scope))
        self.entries = [_Entry(at, scope, section) for at, (scope, section) in enumerate(pages)]
        self.positions = {entry.section: entry.position for entry in self.entries}
        for entry in self.entries:
            for name in set(_names(entry.section, entry.scope)):
                self.named[name].append(entry)

    def near(self, name: Hashable, own: Section, scope: Scope) -> list[Section]:
        entries, at = self.named.get(name, []), self.positions[own]
        middle = bisect_left(entries, at, key=lambda entry: entry.position)
        around = entries[max(middle - _NEAREST, 0) : middle + _NEAREST]
        around.sort(key=lambda entry: (entry.scope is not scope, abs(entry.position - at)))
        return [entry.section for entry in around[:_NEAREST] if scope.is_same_filing(entry.scope)]


@once
def _index(filing: Filing) -> _Index:
    return _Index(filing)


def _identifier(kind: str, label: str) -> str:
    kind = "exhibit" if kind.lower().startswith("ex") else kind.lower()
    return f"{kind} {_IDLE_HYPHEN.sub('', label.lower())}"


def _title(text: str) -> tuple[frozenset[str], str | None]:
    number = re.search(r"(?<=[ -])\d\d?$", text)
    return key_words(text[: number.start()] if number else text) - _NOUNS, number and number[0]


def _names(section: Section, scope: Scope) -> Iterator[Hashable]:
    lines = [*section.heads, *section.captions]
    over_tables = [table.title.text for table in section.tables]
    for line in (section.name or "", *lines, *over_tables):
        match = _NUMBERED.match(line)
        if match and (line == section.name or not match["kind"].lower().startswith("ex")):
            name = _identifier(match["kind"], match["label"])
            yield name
            yield (section.chapter or "").lower(), name
            if family := re.match(r"\w+ (?:\d+(?=\D)|[a-z]+(?=[\d.-]))", name):  # 2A, 2.1 and C-3 are in 2 and C
                yield "family", family[0]
    for line in lines:
        named = _NUMBERED.match(line)
        words, number = _title(line[named.end() :] if named else line)
        if words:
            yield from ((words, number), (words, None), (words, _number(section.sheet)))
    if section.printed_page:
        yield from ((scope, section.printed_page), (scope, "numbered"))


def _number(sheet: str | None) -> str | None:
    return sheet and sheet.split()[-1]


def _numbers(text: str) -> set[str]:
    """
    >>> sorted(_numbers("1, 3 through 5"))
    ['1', '3', '4', '5']
    """
    spans = re.findall(r"(\d+)(?:(?: through | thru | to | ?- ?)(\d+))?", text)
    return {str(number) for first, last in spans for number in range(int(first), int(last or first) + 1)}


def pages_of(exhibit: str, scope: Scope) -> list[tuple[Scope, Section]]:
    """All the pages of "Exhibit 4": in this document, or else in the first other of the filing that has it."""
    match = _NUMBERED.match(exhibit)
    entries = _index(scope.filing).named.get(_identifier(match["kind"], match["label"]), []) if match else []
    holders = dict.fromkeys(entry.scope for entry in entries)
    holder = scope if scope in holders else next(filter(scope.is_same_filing, holders), None)
    return [(entry.scope, entry.section) for entry in entries if entry.scope is holder]


@lru_cache(maxsize=1 << 12)
def _may_refer(text: str) -> bool:
    return bool(_MAY_REFER.search(text)) and not vocabulary.has(text, "citation.outside")


def reference_in(text: str, own: Section, scope: Scope) -> Reference | None:
    """The first place in the filing that the text cites."""
    if not _may_refer(text):
        return None
    titled = _titled(text, own, scope)
    found = titled if titled and titled.found else _numbered(text, own, scope) or titled
    found = found or _paged(text, own, scope) or _neighbour(text, own, scope)
    if found and (mark := _MARK.match(text, found.end)):
        found.mark, found.end = mark[1], mark.end()
    elif found and (mark := _MARK_BEFORE.search(text[: found.start])):
        found.mark = mark[1] or mark[2]
    return found


def _titled(text: str, own: Section, scope: Scope) -> Reference | None:
    """By its title: "From Loss Development Exhibit - 1"."""
    for match in _TITLED.finditer(text):
        words = key_words(match["title"])
        if not words - _NOUNS - {"chapter", "section", "appendix", "table", "schedule"}:
            continue
        is_exhibit = bool(match["noun"] or words & _NOUNS)
        if is_exhibit or match["number"] or (match.start() == 0 and match.end() >= len(text.rstrip("."))):
            named = _index(scope.filing).near((words - _NOUNS, match["number"]), own, scope)
            found = _likest([section for section in named if section is not own], own, scope)
            if found or (is_exhibit and not named):
                name = text[match.start("title") : match.end()].strip(" -")
                return Reference(name, match.start("title"), match.end(), found)
    return None


def _numbered(text: str, own: Section, scope: Scope) -> Reference | None:
    """By its number: "Exhibit 8A", "Exhibits 3 and 4", "Table 2-5"."""
    match = next((one for one in _NUMBERED.finditer(text) if _LEADS.search(text[: one.start()])), None)
    if not match:
        return None
    index, several = _index(scope.filing), match["kind"].lower() == "exhibits"
    chapter = (match["chapter"] or own.chapter or "").lower()
    found: list[Section] = []
    for label in (match["label"], *re.findall(_LABEL, match["more"] if several else "")):
        name = _identifier(match["kind"], label)
        named = index.near((chapter, name), own, scope)
        if not named and not (match["chapter"] and own.chapter):
            named = index.near(name, own, scope) or index.near(("family", name), own, scope)
        found += _likest(named, own, scope)
    end = match.end() if several else match.end("label")
    reference = Reference(text[match.start() : end], match.start(), end, found)
    if sheets := _SHEETS.match(text, end):
        wanted = _numbers(sheets["numbers"])
        same = [one for one in found if _number(one.sheet) in wanted]
        same = same or [one for one in found if not one.sheet and one.printed_page in wanted]
        reference.found, reference.end, reference.is_sure = same or found, sheets.end(), bool(same)
    elif own in found and not _MARK.match(text, end):
        reference.found = [one for one in found if one is not own]
        if not reference.found or not match.start():
            return None  # a heading, or talk of the page that it is on
    # The tables of a book or a statute are cited without being any part of the filing.
    return reference if found or match["kind"].lower() != "table" else None


def _paged(text: str, own: Section, scope: Scope) -> Reference | None:
    """By a page's printed number, or as a sheet of the citing exhibit."""
    match = next((one for one in _SHEETS.finditer(text) if _is_cited_page(text, one)), None)
    if not match or re.search(r"statement|report|\bAS\b", text):
        return None
    index, wanted = _index(scope.filing), _numbers(match["numbers"])
    exhibit = _NUMBERED.match(own.name or "")
    name = exhibit and ((own.chapter or "").lower(), _identifier(exhibit["kind"], exhibit["label"]))
    fellows = _likest(index.near(name, own, scope), own, scope)
    found = [one for one in fellows if _number(one.sheet) in wanted]
    title, number = _title(own.heads[0]) if own.heads and not found else (None, None)
    if number:  # "Loss Trend - 2" numbers its sheets in its title
        found = [one for n in sorted(wanted) for one in _likest(index.near((title, n), own, scope), own, scope)]
    found = found or [one for number in sorted(wanted) for one in index.near((scope, number), own, scope)[:1]]
    reference = Reference(match[0].strip(" ,-").lower(), match.start(), match.end(), found)
    if not found and (scope, "numbered") not in index.named:
        at = index.positions[own]
        nearby = index.entries[max(at - _UNNUMBERED_REACH, 0) : at + _UNNUMBERED_REACH + 1]
        reference.found, reference.is_sure = [entry.section for entry in nearby if entry.scope is scope], False
    return reference


def _neighbour(text: str, own: Section, scope: Scope) -> Reference | None:
    """By its place: "on the following page"."""
    if not (match := _NEIGHBOUR.search(text)):
        return None
    index = _index(scope.filing)
    at = index.positions[own] + (1 if match["next"] else -1)
    found = [entry.section for entry in index.entries[max(at, 0) : at + 1] if entry.scope is scope]
    return Reference(f"the {match[1].lower()}", match.start(), match.end(), found) if found else None


def _is_cited_page(text: str, match: re.Match[str]) -> bool:
    before = text[: match.start()]
    return re.search(r"(?:^\W*|\(|\b(?:see|from|per|in|on|source:))$", before.rstrip(), re.I) is not None


def _likest(named: list[Section], own: Section, scope: Scope) -> list[Section]:
    """Where each company or line has an exhibit of that name, the runs of pages headed most like the citing page."""
    positions, heads = _index(scope.filing).positions, set(own.heads)
    runs: list[list[Section]] = []
    for section in sorted(named, key=positions.__getitem__):
        if not runs or positions[section] > positions[runs[-1][-1]] + 1:
            runs.append([])
        runs[-1].append(section)
    shared = [max(len(heads.intersection(section.heads)) for section in run) for run in runs]
    kept = {section for run, count in zip(runs, shared) if count == max(shared) for section in run}
    return [section for section in named if section in kept]
