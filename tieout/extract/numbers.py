"""Numbers and dates as filings print them."""

from __future__ import annotations

import datetime
import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from tieout.model import Kind, time_in_years

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)\.?"
)
_LONGEST_FIGURE = 48  # characters
_FIRST_YEAR, _LAST_YEAR = 1900, 2100  # four bare digits outside these are a number
_DATE_YEARS = range(1801, 2200)  # outside these, what looks like a date is a code
_DATE_PLACES = 3  # of a year, which tell one day from the next
_LAST_CENTURY_FROM = 60  # of a year in two digits
_SCALES = {"thousand": 3, "million": 6, "billion": 9}
_DIGITS = r"(?:[1-9]\d{0,2}(?:,\d{3}){1,5}(?:\.\d{1,15})?|\d{1,18}(?:\.\d{1,18})?|\.\d{1,18})"
_RESIDUE = r"#(?:DIV/0!|REF!|VALUE!|NAME\?|NUM!|NULL!|N/A)|#{4,}"
_DATES = (
    r"(?P<m>\d{1,2})(?P<s>[/-])(?P<d>\d{1,2})(?P=s)(?P<y>\d{4}|\d\d)",
    r"(?P<y>\d{4})(?P<s>[/-])(?P<m>\d\d?)(?P=s)(?P<d>\d\d?)(?:[ T]00:00(?::00)?)?",
    rf"(?P<m>{MONTH}) (?P<d>\d\d?)(?:st|nd|rd|th)?, ?(?P<y>\d{{4}})",
    rf"(?P<m>{MONTH}) (?P<d>\d\d?) (?P<y>\d{{4}})",
    rf"(?P<d>\d\d?)(?P<s>[ -])(?P<m>{MONTH})(?P=s)(?P<y>\d{{4}}|(?<=-)\d\d)",
    r"(?P<d>\d\d?)\.(?P<m>\d\d?)\.(?P<y>\d{4})",
)
_DATE_FORMS = [re.compile(form, re.I | re.A) for form in _DATES]
_ANY_DATE = "|".join(re.sub(r"\?P<\w>", "?:", form).replace("(?P=s)", "[ /-]") for form in _DATES)
_EXPONENT = r"(?:e[-+]\d\d?|(?:(?<=\.\d)|(?<=\.\d\d)|(?<=\.\d{3}))e\d\d?)"  # 12E3 is a code, and 1.2E3 a number
_NUMBER = re.compile(
    rf"[$€£]?(?:(?P<open>\()|(?P<angle><))?(?P<sign>[-+])?[$€£]?(?P<digits>{_DIGITS})(?P<exponent>{_EXPONENT})?"
    r"(?P<percent>%)?(?(open)\))(?(angle)>)(?P<late>%)?"
    rf"(?:(?P<trailing>-)|(?P<credit>(?-i:CR))|(?-i:DR))?(?P<scale>{'|'.join(_SCALES)})?",
    re.I | re.A,
)
_MAY_START_FIGURE = rf"(?=[-+#(\[$.\d]|\b(?:{'|'.join(MONTHS)}))"  # spares trying every form at every letter
_IN_PROSE = re.compile(
    rf"{_MAY_START_FIGURE}(?:{_RESIDUE}"
    rf"|(?<![\w/.])(?:{_ANY_DATE})(?![\w/]|[.,]\d)"
    r"|(?P<mark>(?<!\^)(?<!\^ )[(\[] ?\d\d?(?:[a-z]|(?: ?(?:next|pr|tot))[a-z ]*)? ?[)\]])"
    # Brackets are a minus sign, unless both sides of a product have them: then they only group.
    rf"|(?<!\) [*/x×÷] )(?<!\)[*/x×÷])(?<!\^)(?<!\^ )\(\$?(?=\d+[,.]\d){_DIGITS}%?\)(?=$|[ .,;])(?! ?[*/x×÷] ?\()"
    rf"|(?:(?<![\w)\]%/-])[-+])?(?:\$ ?-?|(?<![\w.])|(?<=\dx)|(?<=[ )]x)){_DIGITS}{_EXPONENT}?"
    rf"(?: ?%| (?:{'|'.join(_SCALES)})\b|(?![,.]?\d|[a-wyz]|x[a-z])))",
    re.I | re.A,
)
_MAY_HOLD_FIGURES = re.compile(r"[0-9#]")  # much the quicker to search for


class Reading(NamedTuple):
    value: Decimal
    decimals: int
    kind: Kind
    date: datetime.date | None = None


def read_date(text: str) -> datetime.date | None:
    for form in _DATE_FORMS:
        if match := form.fullmatch(text):
            year, month = int(match["y"]), match["m"]
            if len(match["y"]) == 2:
                year += 1900 if year >= _LAST_CENTURY_FROM else 2000
            number = int(month) if month.isdigit() else MONTHS.index(month[:3].lower()) + 1
            try:
                return datetime.date(year, number, int(match["d"])) if year in _DATE_YEARS else None
            except ValueError:
                return None
    return None


@lru_cache(maxsize=1 << 14)
def read_figure(text: str) -> Reading | None:
    """The number or date that the whole text spells, if it spells one.

    >>> read_figure("$ (1,250)").value, read_figure("25.70 %").value
    (Decimal('-1250'), Decimal('0.2570'))
    """
    if len(text) > _LONGEST_FIGURE or not _MAY_HOLD_FIGURES.search(text):
        return None
    if match := _NUMBER.fullmatch(text.replace(" ", "")):
        return _read_number(match, text)
    if day := read_date(text):
        return Reading(Decimal(repr(time_in_years(day))), _DATE_PLACES, Kind.DATE, day)
    return Reading(Decimal("NaN"), 0, Kind.RESIDUE) if re.fullmatch(_RESIDUE, text) else None


def _read_number(match: re.Match[str], text: str) -> Reading | None:
    bracket, angle, sign, digits, exponent, percent, late_percent, trailing_minus, credit, scale = match.groups()
    if trailing_minus and digits.isdigit():
        return None  # the start of a range, such as "66-"
    if percent or late_percent:
        kind, shift = Kind.PERCENT, -2
    elif len(text) == 4 and text.isdigit() and _FIRST_YEAR <= int(text) <= _LAST_YEAR:
        kind, shift = Kind.YEAR, 0
    else:
        kind, shift = Kind.NUMBER, _SCALES[scale.lower()] if scale else 0
    if exponent:
        shift += int(exponent[1:])
    value = Decimal(digits.replace(",", "")).scaleb(shift)
    if sign == "-" or bracket or angle or trailing_minus or credit:
        value = -value
    return Reading(value, len(digits.partition(".")[2]) - shift, kind)


@lru_cache(maxsize=1 << 10)  # headings and labels recur
def figures_in(text: str) -> tuple[tuple[int, str, Reading], ...]:
    """Each figure in running text, with where it starts. References such as (4) are not figures."""
    if not _MAY_HOLD_FIGURES.search(text):
        return ()
    matches = [match for match in _IN_PROSE.finditer(text) if not match["mark"]]
    return tuple((match.start(), match[0], reading) for match in matches if (reading := read_figure(match[0])))
