"""A document's exhibits: each page, or each stretch of text under an exhibit's name."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import takewhile

from tieout.checks.anatomy.scope import Scope, once
from tieout.extract.layout.tokens import EXHIBIT
from tieout.model import Figure, Passage, Place, Table

_PAGE_NUMBER = re.compile(r"(?:^|(?<!from )(?<!see )(?<!on )\b(?:page|sheet) )(\d{1,3})(?: of \d+)?$", re.I)
_SHEET = re.compile(r"\b(?:sheet|page) (\d{1,3})\b", re.I)
_CHAPTER = re.compile(r"(?:chapter|section) (\d{1,2}|[IVX]+|[A-Z])\b", re.I)
_CITING = re.compile(r"[(*=]|^\W*\d|\b(?:see|from|per|in|on|to|of|and|source|sources)\W*$", re.I)
_CAPTION_WORDS = 12
_HEAD_LINES = 8
_TOP, _FOOT = 3, 2  # blocks at a page's edges, where its name and number are printed
_TITLE_WORDS = 15  # of a line that starts with an exhibit's name, and is not a sentence about it


@dataclass(eq=False)
class Section:
    page: int | None
    blocks: list[Table | Passage] = field(default_factory=list)
    name: str | None = None  # such as "Exhibit 3"
    printed_page: str | None = None
    sheet: str | None = None  # its number within its exhibit
    chapter: str | None = None  # where each chapter numbers its exhibits afresh

    @property
    def full_name(self) -> str:
        """Such as "Chapter 7, Exhibit II"."""
        return ", ".join(filter(None, (self.chapter, self.name))) if self.name else ""

    @property
    def heads(self) -> list[str]:
        """The short lines before its first table or paragraph."""
        return [block.text for block in takewhile(is_caption, self.blocks[:_HEAD_LINES]) if isinstance(block, Passage)]

    @property
    def tables(self) -> list[Table]:
        return [block for block in self.blocks if isinstance(block, Table)]

    @property
    def captions(self) -> list[str]:
        """The short lines at its head and foot, by which other exhibits may call it."""
        edges = self.blocks[:_TOP] + self.blocks[_TOP:][-_FOOT:]
        return [block.text for block in edges if isinstance(block, Passage) and is_caption(block)]

    def figures(self) -> list[Figure]:
        found: list[Figure] = []
        for block in self.blocks:
            found += block.figures if isinstance(block, Passage) else [f for row in block.rows for f in row.figures]
        return found


def is_caption(block: Table | Passage) -> bool:
    return isinstance(block, Passage) and block.text.count(" ") < _CAPTION_WORDS


def _over_first_table(section: Section) -> list[str]:
    """A page's heading may stand so near its table as to be read with the columns' own."""
    first = section.blocks[0]
    return [line.text for line in first.header] if isinstance(first, Table) else []


def _name_at_edge(section: Section, furniture: list[str]) -> str | None:
    """A name in a running head or foot, or set to the right of a title on the same line."""
    for line in (*section.heads[:_TOP], *_over_first_table(section), *furniture):
        match = EXHIBIT.search(line)
        if match and not line.endswith(".") and not _CITING.search(line[: match.start()]):
            after = _SHEET.sub("", line[match.end() :])
            if line in furniture or not re.search("[a-z]{3}", after):
                return match[0]
    return None


def _number_within(section: Section, furniture: list[str]) -> None:
    """Its sheet and chapter. "Page 2" is a sheet only beside the exhibit's name, or among the heads."""
    beside = [line for line in (*section.captions, *furniture) if section.name and section.name in line]
    for line in (*beside, *section.heads[: _TOP + 1], *_over_first_table(section)):
        if (match := _SHEET.search(line)) and not _CITING.search(line[: match.start()]):
            section.sheet = section.sheet or match[0].capitalize()
        if match := _CHAPTER.match(line):
            section.chapter = section.chapter or match[0]


def _exhibit_name(block: Table | Passage) -> str | None:
    if not isinstance(block, Passage) or block.text.count(" ") >= _TITLE_WORDS or block.text.endswith("."):
        return None
    match = EXHIBIT.search(block.text)
    return match[0] if match and not re.search(r"[a-z]{2}|[(*]", block.text[: match.start()], re.I) else None


@once
def sections(scope: Scope) -> list[Section]:
    found: list[Section] = []
    for block in scope.document.blocks:
        page = block.place.page if block.place else None
        name = _exhibit_name(block)
        if not found or page != found[-1].page or (name and found[-1].name and name != found[-1].name):
            found.append(Section(page))
        found[-1].blocks.append(block)
        found[-1].name = found[-1].name or name
    furniture: dict[int | None, list[str]] = defaultdict(list)
    for line in scope.document.furniture:
        furniture[line.place.page if line.place else None].append(line.text)
    for section in found:
        section.name = section.name or _name_at_edge(section, furniture[section.page])
        _number_within(section, furniture[section.page])
    names = {section.name for section in found} - {None}
    printed: dict[int | None, str | None] = {page.number: page.printed for page in scope.document.pages}
    for section in found:
        if len(names) == 1 and found[0].name:  # named once, on the cover
            section.name = found[0].name
        numbers = (match[1] for caption in section.captions if (match := _PAGE_NUMBER.search(caption)))
        section.printed_page = next(numbers, printed.get(section.page))
    return found


@once
def _by_page(scope: Scope) -> dict[int | None, list[Section]]:
    found = defaultdict(list)
    for section in sections(scope):
        if section.blocks[0].place:
            found[section.page].append(section)
    return found


def section_of(figure: Figure, scope: Scope) -> Section | None:
    return section_at(figure.place, scope)


def section_at(place: Place, scope: Scope) -> Section | None:
    on_page = _by_page(scope).get(place.page, [])
    begun = bisect_right(on_page, place.line or -1, key=_first_line)
    return on_page[max(begun - 1, 0)] if on_page else None


def _first_line(section: Section) -> int:
    place = section.blocks[0].place
    return (place and place.line) or 0
