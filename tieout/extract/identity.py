"""Whose document it is, for which effective date, and which exhibit."""

from __future__ import annotations

import re
from collections import Counter
from itertools import islice

from tieout.extract.layout.page import TITLE_WORDS, Block
from tieout.extract.layout.tokens import EXHIBIT
from tieout.model import Identity, Passage

_ISSUER = re.compile(
    r"(?:^|(?<=name: )|(?<=company: ))[A-Z][\w&.,' -]{0,70}?"
    r"\b(?:(?:bureau|council|association)(?: o[fn](?: [A-Z]\w+){1,4})?|company|insurance co|mutual|exchange|inc)"
    r"(?=$|[.,])",
    re.I,
)
_DATED = re.compile(r"filing|effective|revision|loss costs?", re.I)
_EARLIER_OR_NOTE = re.compile(r"\bfrom\b|\bprior\b|^[*#+(]", re.I)
_ENDS_SENTENCE = re.compile(r"[a-z]{4}\.$", re.I)
_OPENING_TITLES = 12  # among which a document says whose it is


def identify(blocks: list[Block]) -> Identity:
    passages = [block for block in blocks if isinstance(block, Passage)]
    titles = list(islice(filter(_is_title, passages), _OPENING_TITLES))
    issuer = next((match[0] for title in titles if (match := _ISSUER.search(title.text))), None)
    exhibit = next((match[0] for title in titles if (match := EXHIBIT.match(title.text))), None)
    dates = Counter(passage.figures[0].date for passage in passages if _gives_effective_date(passage))
    return Identity(issuer, dates.most_common(1)[0][0] if dates else None, exhibit)


def _gives_effective_date(passage: Passage) -> bool:
    if not passage.figures or not passage.figures[0].date:
        return False
    return _is_title(passage) and bool(_DATED.search(passage.text)) and not _EARLIER_OR_NOTE.search(passage.text)


def _is_title(passage: Passage) -> bool:
    return passage.text.count(" ") < TITLE_WORDS and not _ENDS_SENTENCE.search(passage.text)
