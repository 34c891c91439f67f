"""Words that limit a formula to some of its column's rows."""

from __future__ import annotations

import re

_YEAR = r"(?:19|20)\d\d"
_YEARS = (
    rf"(?:(?:accident|policy|calendar|report) )?(?:years? |[ACP]Ys? ?)?(?P<first>{_YEAR})"
    rf"(?: ?(?:-|to|through|thru) ?(?P<last>{_YEAR})| (?:and|&) (?:(?P<earlier>prior|earlier|before)"
    r"|(?P<later>subsequent|later|after|onwards?)))?"
)
_BEFORE = re.compile(rf"(?:^|(?<=[.;:)\]] ))(?:for )?{_YEARS}(?:[:,] ?| uses? | (?=(?:max|min|avg|average)\b))", re.I)
_AFTER = re.compile(rf",? \(?for {_YEARS}(?: only)?\)?(?=$|[.;](?!\d))", re.I)
_BRANCH = re.compile(r"\b(?:then|else|otherwise),? ", re.I)
_EVER = range(1800, 2200)


def _years(match: re.Match[str]) -> range:
    first = int(match["first"])
    if match["earlier"] or match["later"]:
        return range(_EVER.start, first + 1) if match["earlier"] else range(first, _EVER.stop)
    return range(first, int(match["last"] or first) + 1)


def years_after(rest: str) -> range | None:
    """
    >>> years_after(" for accident years 2021-2024.")
    range(2021, 2025)
    """
    match = _AFTER.match(rest)
    return _years(match) if match else None


def branches(note: str) -> dict[int, range | None]:
    """Where each formula of a rule that differs by row begins, with its years if it is by year.

    >>> branches("(4) 2021-2023: (2). 2024 uses (3) only")
    {15: range(2021, 2024), 30: range(2024, 2025)}
    """
    found: dict[int, range | None] = {match.end(): _years(match) for match in _BEFORE.finditer(note)}
    if re.search(r"\bif\b", note, re.I):
        found |= {match.end(): None for match in _BRANCH.finditer(note)}
    return found
