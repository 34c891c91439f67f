"""A document's exhibits: each page, or each stretch of text under an exhibit's name."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from tieout.checks.anatomy.scope import Scope, once
from tieout.extract.identity import EXHIBIT
from tieout.model import Figure, Passage, Table

_PAGE_NUMBER = re.compile(r"(?:^|(?<!from )(?<!see )(?<!on )\b(?:page|sheet) )(\d{1,3})(?: of \d+)?$", re.I)


@dataclass(eq=False)
class Section:
    page: int | None
    blocks: list[Table | Passage] = field(default_factory=list)
    name: str | None = None  # such as "Exhibit 3"
    printed_page: str | None = None

    @property
    def tables(self) -> list[Table]:
        return [block for block in self.blocks if isinstance(block, Table)]

    @property
    def captions(self) -> list[str]:
        """The short lines at its head and foot, by which other exhibits may call it."""
        edges = self.blocks[:3] + self.blocks[3:][-2:]
        return [block.text for block in edges if isinstance(block, Passage) and block.text.count(" ") < 12]

    def figures(self) -> list[Figure]:
        found: list[Figure] = []
        for block in self.blocks:
            found += block.figures if isinstance(block, Passage) else [f for row in block.rows for f in row.figures]
        return found


def _exhibit_name(block: Table | Passage) -> str | None:
    if not isinstance(block, Passage) or block.text.count(" ") > 14 or block.text.endswith("."):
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
    names = {section.name for section in found} - {None}
    printed: dict[int | None, str | None] = {page.number: page.printed for page in scope.document.pages}
    for section in found:
        if len(names) == 1 and found[0].name:  # named once, on the cover
            section.name = found[0].name
        numbers = (match[1] for caption in section.captions if (match := _PAGE_NUMBER.search(caption)))
        section.printed_page = next(numbers, printed.get(section.page))
    return found


def section_of(figure: Figure, scope: Scope) -> Section | None:
    found = None
    for section in sections(scope):
        start = section.blocks[0].place
        if (
            start
            and section.page == figure.place.page
            and (not found or (start.line or 0) <= (figure.place.line or -1))
        ):
            found = section
    return found
