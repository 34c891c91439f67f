"""The number format language of spreadsheets: a value and a format code into the text that a cell shows."""

from __future__ import annotations

import calendar
import datetime
import math
import operator
import re
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from functools import cached_property, lru_cache

EPOCH_1900, EPOCH_1904 = datetime.datetime(1899, 12, 30), datetime.datetime(1904, 1, 1)

# The formats that a file may give by number alone, as Excel shows them in the United States.
BUILT_IN = {
    1: "0", 2: "0.00", 3: "#,##0", 4: "#,##0.00", 5: "$#,##0_);($#,##0)", 6: "$#,##0_);[Red]($#,##0)",
    7: "$#,##0.00_);($#,##0.00)", 8: "$#,##0.00_);[Red]($#,##0.00)", 9: "0%", 10: "0.00%", 11: "0.00E+00",
    12: "# ?/?", 13: "# ??/??", 14: "m/d/yyyy", 15: "d-mmm-yy", 16: "d-mmm", 17: "mmm-yy", 18: "h:mm AM/PM",
    19: "h:mm:ss AM/PM", 20: "h:mm", 21: "h:mm:ss", 22: "m/d/yyyy h:mm", 37: "#,##0_);(#,##0)",
    38: "#,##0_);[Red](#,##0)", 39: "#,##0.00_);(#,##0.00)", 40: "#,##0.00_);[Red](#,##0.00)",
    41: '#,##0_);(#,##0);"-"_)', 42: '$* #,##0_);$* (#,##0);$* "-"_)', 43: '#,##0.00_);(#,##0.00);"-"??_)',
    44: '$* #,##0.00_);$* (#,##0.00);$* "-"??_)', 45: "mm:ss", 46: "[h]:mm:ss", 47: "mm:ss.0", 48: "##0.0E+0", 49: "@",
}  # fmt: skip

_TOKEN = re.compile(r'"[^"]*"?|[\\_*].|\[[^\]]*\]|General|AM/PM|A/P|E[+-]|y+|m+|d+|h+|s+|.', re.I | re.S)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?[\d.]*\d)\]")
_COMPARISONS = {
    "<": operator.lt, "<=": operator.le, "=": operator.eq, "<>": operator.ne, ">": operator.gt, ">=": operator.ge
}  # fmt: skip
_CALENDAR = re.compile(r"y+|m+|d+|h+|s+|\[(?:h+|m+|s+)\]|am/pm|a/p", re.I)
_PLACES = frozenset("0#?")
_UNFILLED = {"0": "0", "?": " ", "#": ""}  # what each place shows when it has no digit
_LONGEST_CODE = 255  # that Excel accepts
_GENERAL_WIDTH = 11  # characters that the General format shows at most
_ROUNDING = Context(prec=700, rounding=ROUND_HALF_UP)
_KEPT_DIGITS = 15  # all that a spreadsheet holds
_DAY = 86_400  # seconds


@dataclass(frozen=True)
class Section:
    """One of the parts that semicolons divide a format into."""

    tokens: tuple[str, ...]

    @cached_property
    def condition(self) -> tuple[str, float] | None:
        found = next(filter(None, map(_CONDITION.fullmatch, self.tokens)), None)
        return (found[1], float(found[2])) if found else None

    @cached_property
    def is_date(self) -> bool:
        return any(map(_CALENDAR.fullmatch, self.tokens)) and not {"#", "?"} & set(self.tokens)

    @cached_property
    def names_a_day(self) -> bool:
        return self.is_date and {"y", "m", "d"} <= {token[0].lower() for token in self.tokens}

    @cached_property
    def is_red(self) -> bool:
        return any(token.lower() in ("[red]", "[color3]") for token in self.tokens)


@lru_cache(maxsize=1024)
def sections(code: str) -> tuple[Section, ...]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(code if 0 < len(code) <= _LONGEST_CODE else "General"):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return tuple(Section(tuple(part)) for part in parts)


def section_for(value: float, code: str) -> tuple[Section, bool]:
    """The section that shows a number, and whether a minus sign goes before it."""
    numeric = [section for section in sections(code)[:3] if "@" not in section.tokens]
    unstated = {2: [(">=", 0.0), None], 3: [(">", 0.0), ("<", 0.0), None]}.get(len(numeric), [None])
    for index, (section, default) in enumerate(zip(numeric, unstated)):
        condition = section.condition or default
        if condition is None:
            # What is left over after the numbers that are not negative needs no sign to tell it from them.
            first = numeric[0].condition or (">=", 0.0)
            return section, value < 0 and not (index == 1 and first[0] in (">", ">=") and first[1] <= 0)
        comparison, bound = condition
        if _COMPARISONS[comparison](value, bound):
            return section, value < 0 and not (comparison in ("<", "<=", "=") and bound <= 0)
    return sections("General")[0], value < 0


def shown(value: float | str, code: str, epoch: datetime.datetime = EPOCH_1900) -> str:
    """A cell as a spreadsheet shows it in a column that is wide enough, less any characters that fill the width.

    >>> shown(-1250.4, "#,##0_);(#,##0)"), shown(0.06265, "0.00%"), shown(1 / 3, "General"), shown(2, '"("0")"')
    ('(1,250)', '6.27%', '0.333333333', '(2)')
    """
    if isinstance(value, str):
        last = sections(code)[-1]
        if "@" not in last.tokens and len(sections(code)) < 4:
            return value
        return "".join(value if token == "@" else _literal(token) for token in last.tokens)
    if not math.isfinite(value):
        return "#NUM!"
    section, signed = section_for(value, code)
    if section.is_date:
        return _date(value, section.tokens, epoch)
    size = Decimal(f"{abs(value):.15g}")  # a spreadsheet keeps 15 digits, so 2.675 rounds up
    text = _number(size, section.tokens)
    rounds_to_zero = signed and text == _number(Decimal(0), section.tokens)
    return f"-{text}" if signed and not rounds_to_zero else text


def moment(serial: float, epoch: datetime.datetime) -> datetime.datetime | None:
    # The 1900 calendar counts a 29 February 1900, which is day 60.
    days = serial + (epoch == EPOCH_1900 and 1 <= serial < 60)
    try:
        return epoch + datetime.timedelta(seconds=round(days * _DAY, 3)) if serial >= 0 else None
    except OverflowError:
        return None


def _literal(token: str) -> str:
    if token.startswith("[$"):  # a currency sign and a locale
        return token[2:-1].partition("-")[0]
    if len(token) == 1:
        return token
    return {'"': token.strip('"'), "\\": token[1:], "_": " ", "*": "", "[": ""}.get(token[0], token)


def _literals(tokens: tuple[str, ...]) -> str:
    return "".join(map(_literal, tokens))


def _rounded(size: Decimal, places: int) -> Decimal:
    return size.quantize(Decimal(1).scaleb(-places), context=_ROUNDING)


def _number(size: Decimal, tokens: tuple[str, ...]) -> str:
    if any(token.lower() == "general" for token in tokens):
        return "".join(_general(size) if token.lower() == "general" else _literal(token) for token in tokens)
    if _PLACES.isdisjoint(tokens):
        return _literals(tokens)
    size = size.scaleb(2 * ("%" in tokens))
    for at, token in enumerate(tokens[1:-1], 1):
        if token.upper() in ("E+", "E-"):
            return _scientific(size, tokens[:at], token, tokens[at + 1 :])
        if token == "/" and tokens[at - 1] in _PLACES and (tokens[at + 1] in _PLACES or tokens[at + 1].isdigit()):
            return _fraction(size, tokens[:at], tokens[at + 1 :])
    return _decimal(size, tokens)


def _general(size: Decimal) -> str:
    """Whole numbers are shown in full, where a narrow column would turn to an exponent and lose their digits."""
    whole_digits = max(size.adjusted() + 1, 1)
    rounded = _rounded(size, max(_GENERAL_WIDTH - 1 - whole_digits, 0))
    if size and (not rounded or whole_digits > _KEPT_DIGITS):
        return f"{float(size):.5G}"
    return f"{rounded.normalize():f}"


def _decimal(size: Decimal, tokens: tuple[str, ...]) -> str:
    point = tokens.index(".") if "." in tokens else len(tokens)
    whole, grouped, thousands = _without_commas(tokens[:point])
    fraction, _, more_thousands = _without_commas(tokens[point + 1 :])
    places = sum(token in _PLACES for token in fraction)
    digits, _, decimals = f"{_rounded(size.scaleb(-3 * (thousands + more_thousands)), places):f}".partition(".")
    left = iter(decimals.rstrip("0"))
    after = "".join(next(left, _UNFILLED[token]) if token in _PLACES else _literal(token) for token in fraction)
    # Excel keeps a point with nothing after it, which would read as the end of a sentence.
    bare_point = places > 0 and not decimals.rstrip("0") and {"0", "?"}.isdisjoint(fraction)
    return _whole(digits.lstrip("0"), whole, grouped) + "." * (point < len(tokens) and not bare_point) + after


def _without_commas(tokens: tuple[str, ...]) -> tuple[tuple[str, ...], bool, int]:
    """A comma between places groups the digits. Each one after the last place divides by a thousand."""
    kept: list[str] = []
    grouped, thousands = False, 0
    for at, token in enumerate(tokens):
        if token != "," or not kept or kept[-1] not in _PLACES:
            kept.append(token)
        elif _PLACES.isdisjoint(tokens[at:]):
            thousands += 1
        else:
            grouped = True
    return tuple(kept), grouped, thousands


def _whole(digits: str, tokens: tuple[str, ...], grouped: bool = False) -> str:
    """Digits fill the places from the right, and the first place takes all that remain."""
    places = [at for at, token in enumerate(tokens) if token in _PLACES]
    pieces = [_literal(token) for token in tokens]
    if not places:
        return "".join(pieces) + digits
    filled = [_UNFILLED[tokens[at]] for at in places[: max(len(places) - len(digits), 0)]] + list(digits)
    if grouped:
        for at in range(len(filled) - 4, -1, -3):
            filled[at] += "," * filled[at].isdigit()
    extra = len(filled) - len(places) + 1
    for at, piece in zip(places, ["".join(filled[:extra]), *filled[extra:]]):
        pieces[at] = piece
    return "".join(pieces)


def _scientific(size: Decimal, mantissa: tuple[str, ...], letter: str, power: tuple[str, ...]) -> str:
    point = mantissa.index(".") if "." in mantissa else len(mantissa)
    step = max(sum(token in _PLACES for token in mantissa[:point]), 1)  # ##0.0E+0 goes by thousands
    places = sum(token in _PLACES for token in mantissa[point:])
    exponent = size.adjusted() // step * step if size else 0
    if _rounded(size.scaleb(-exponent), places) >= 10**step:
        exponent += step
    sign = "-" if exponent < 0 else "+" * (letter[1] == "+")
    return _decimal(size.scaleb(-exponent), mantissa) + letter[0] + sign + _whole(str(abs(exponent)), power)


def _fraction(size: Decimal, above: tuple[str, ...], below: tuple[str, ...]) -> str:
    start = next((at + 1 for at in reversed(range(len(above))) if above[at] not in _PLACES), 0)
    end = next((at for at, token in enumerate(below) if token not in _PLACES and not token.isdigit()), len(below))
    before, written, after = above[:start], "".join(below[:end]), _literals(below[end:])
    if written.isdigit() and int(written):
        numerator, denominator = int(_rounded(size * int(written), 0)), int(written)
    else:
        numerator, denominator = Fraction(size).limit_denominator(10**end - 1).as_integer_ratio()
    if _PLACES.isdisjoint(before):
        return f"{_literals(before)}{numerator}/{denominator}{after}"
    whole, numerator = divmod(numerator, denominator)
    if not numerator:
        return _whole(str(whole), before) + after
    return f"{_whole(str(whole or ''), before)}{numerator}/{denominator}{after}"


def _date(serial: float, tokens: tuple[str, ...], epoch: datetime.datetime) -> str:
    when = moment(serial, epoch)
    if when is None:
        return "########"
    codes = [token.lower() for token in tokens if _CALENDAR.fullmatch(token)]
    twelve_hours = "am/pm" in codes or "a/p" in codes
    counts = {"d": when.day, "h": (when.hour % 12 or 12) if twelve_hours else when.hour, "s": when.second}
    thousandths = iter(f"{when.microsecond // 1000:03}")
    pieces, seen = [], 0
    for token in tokens:
        if not _CALENDAR.fullmatch(token):
            pieces.append(next(thousandths, "0") if token == "0" else _literal(token))
            continue
        code, seen = token.lower(), seen + 1
        # An m is minutes when it follows hours or comes before seconds.
        is_minutes = (seen > 1 and "h" in codes[seen - 2]) or (seen < len(codes) and codes[seen][0] == "s")
        pieces.append(_date_part(code, serial, when, counts | {"m": when.minute if is_minutes else when.month}))
    return "".join(pieces)


def _date_part(code: str, serial: float, when: datetime.datetime, counts: dict[str, int]) -> str:
    if code[0] == "[":  # time elapsed
        seconds = {"h": 3600, "m": 60, "s": 1}[code[1]]
        return str(round(serial * _DAY) // seconds).zfill(len(code) - 2)
    if code[0] == "a":
        return code.upper().split("/")[when.hour >= 12]
    if code[0] == "y":
        return str(when.year)[-2 if len(code) <= 2 else 0 :]
    if len(code) <= 2 or code[0] in "hs":
        return str(counts[code[0]]).zfill(min(len(code), 2))
    name = calendar.month_name[when.month] if code[0] == "m" else calendar.day_name[when.weekday()]
    return name[:3] if len(code) == 3 else name[0] if code == "mmmmm" else name
