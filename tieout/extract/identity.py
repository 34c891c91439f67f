"""Whose document it is, for which effective date, and which exhibit."""

from __future__ import annotations

import re
from collections import Counter

from tieout.extract.layout.page import Block
from tieout.extract.layout.tokens import EXHIBIT
from tieout.model import Identity, Passage

_ISSUER = re.compile(
    r"(?:^|(?<=name: )|(?<=company: ))[A-Z][\w&.,' -]{0,70}?"
    r"\b(?:(?:bureau|council|association)(?: o[fn](?: [A-Z]\w+){1,4})?|company|insurance co|mutual|exchange|inc)"
    r"(?=$|[.,])",
    re.I,
)
_DATED = re.compile(r"filing|effective|revision|loss costs?", re.I)


def identify(blocks: list[Block]) -> Identity:
    titles = [block for block in blocks if isinstance(block, Passage) and _is_title(block)]
    issuer = next((match[0] for title in titles[:12] if (match := _ISSUER.search(title.text))), None)
    exhibit = next((match[0] for title in titles[:12] if (match := EXHIBIT.match(title.text))), None)
    dates = Counter(
        figure.date
        for title in titles
        if _DATED.search(title.text) and not re.search(r"\bfrom\b|\bprior\b|^[*#+(]", title.text, re.I)
        for figure in title.figures[:1]
        if figure.date
    )
    return Identity(issuer, dates.most_common(1)[0][0] if dates else None, exhibit)


def _is_title(passage: Passage) -> bool:
    return passage.text.count(" ") < 30 and not re.search(r"[a-z]{4}\.$", passage.text, re.I)
