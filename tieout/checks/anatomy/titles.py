"""The titles that name a filing by its date, such as "July 1, 2030 Loss Cost Filing"."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator

from tieout.model import Document, Figure, Kind, Passage

_TITLE_WORDS = 16  # a longer line is prose


def repeated_titles(document: Document) -> Iterator[tuple[Figure, list[Figure]]]:
    """Each title's usual date, and the dates in its other copies. With two odd ones, they name different filings."""
    for dates in _dated_titles(document).values():
        usual, count = Counter(date.value for date in dates).most_common(1)[0]
        if count > 1 and len(dates) - count <= 1:
            source = next(date for date in dates if date.value == usual)
            yield source, [date for date in dates if date is not source]


def _dated_titles(document: Document) -> dict[str, list[Figure]]:
    """For each title's words, the date in each copy of it."""
    titles: dict[str, list[Figure]] = defaultdict(list)
    for block in document.blocks:
        for line in [block] if isinstance(block, Passage) else block.header:
            dates = [figure for figure in line.figures if figure.kind is Kind.DATE]
            words = line.text.lower()
            if len(dates) == 1 and "filing" in words and words.count(" ") < _TITLE_WORDS and not words.endswith("."):
                titles[words.replace(dates[0].text.lower(), "")].append(dates[0])
    return titles
