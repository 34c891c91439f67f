"""The titles that name a filing by its date, such as "July 1, 2030 Loss Cost Filing"."""

from __future__ import annotations

from collections import defaultdict

from tieout.model import Document, Figure, Kind, Passage

_TITLE_WORDS = 16  # a longer line is prose


def dated_titles(document: Document) -> dict[str, list[Figure]]:
    """For each title's words, the date in each copy of it."""
    titles: dict[str, list[Figure]] = defaultdict(list)
    for block in document.blocks:
        for line in [block] if isinstance(block, Passage) else block.header:
            dates = [figure for figure in line.figures if figure.kind is Kind.DATE]
            words = line.text.lower()
            if len(dates) == 1 and "filing" in words and words.count(" ") < _TITLE_WORDS and not words.endswith("."):
                titles[words.replace(dates[0].text.lower(), "")].append(dates[0])
    return titles
