"""A table's title as a list should show it: without the lines that head every exhibit."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable

from tieout.model import Document, Table

_HEADINGS_FOR_A_TITLE = 3
_LONGEST_TITLE = 130  # characters
_EXHIBITS_FOR_A_LETTERHEAD = 3


def by_headings(table: Table) -> str:
    """For a table with no title."""
    headings = list(dict.fromkeys(column.heading.text for column in table.columns if column.heading.text))
    headings = headings or [row.label.text for row in table.rows if row.label.text]
    more = ", ..." * (len(headings) > _HEADINGS_FOR_A_TITLE)
    return f"Table of {', '.join(headings[:_HEADINGS_FOR_A_TITLE])}{more}" if headings else "Untitled table"


def letterhead(document: Document, titled: Iterable[tuple[str, str]]) -> list[str]:
    """The lines, such as the company and the state, that several exhibits put over most of their tables.

    `titled` gives each title with its exhibit. A coverage's name recurs too, but over one table of the many.
    """
    titles = defaultdict(list)
    for exhibit, title in titled:
        titles[exhibit].append(title.casefold())
    printed = Counter(paragraph.text.casefold() for paragraph in document.paragraphs)
    found = [document.identity.issuer] if document.identity.issuer else []
    for line in (line for line, times in printed.items() if times >= _EXHIBITS_FOR_A_LETTERHEAD and " " in line):
        headed = sum(2 * sum(line in title for title in own) > len(own) for own in titles.values())
        if headed >= _EXHIBITS_FOR_A_LETTERHEAD:
            found.append(line)
    return sorted(found, key=len, reverse=True)


def brief(title: str, exhibit: str, letterhead: list[str]) -> str:
    """Of a title that is still long, the lines nearest the table say most."""
    label = title.removeprefix(exhibit)
    for line in letterhead:
        label = re.sub(rf"(?<!\S){re.escape(line)}(?!\S)", "", label, flags=re.I)
    label = " ".join(label.split()).lstrip("-:, ") or title
    return ending(label, _LONGEST_TITLE)


def ending(title: str, length: int) -> str:
    """Titles begin alike, with the company and the state."""
    return title if len(title) <= length else "... " + title[-length:].split(" ", 1)[-1]
