"""A formula's text as tokens. Every spelling of an operator or a reference ends here."""

from __future__ import annotations

import re
from typing import NamedTuple

from tieout.model import Figure, Kind, Passage


class Reference(NamedTuple):
    path: tuple[str, ...]  # ("B", "1") for (B).(1)
    row: str = ""  # "next", "prior" or "total"
    of: str = ""  # "column" or "line", if the words say


class Lexeme(NamedTuple):
    type: str
    value: object
    start: int
    end: int
    other: tuple[str, object] | None = None  # a second way to read it


_ROW_WORDS = r"next|following|subsequent|prior|previous|prev\.?|preceding|totals?|statewide|overall"
_ROW_UNIT = r"(?: ?(?:row|year|yr|period|line))?"
_PART = r"(?:\d\d?[a-z]?|[a-z])"
_MARK = rf"[(\[] ?(?:{_PART}|[a-z]\.\d\d?|\d\d?\.[a-z]) ?[)\]]"
# The 3F of "100% - 3F", and the letters of "c / d".
_UNBRACKETED = (
    r"(?-i:(?<![\w$.])\d[A-H]\b|(?<![\w.'])[a-w](?= [-+/*x×÷] (?:[a-w]\b|\([a-w1] ))"
    r"|(?<=[a-w1)] [-+/*x×÷] )[a-w]\b(?!\W?\w{2}))"
)
_PATTERNS = {
    "PAGE": r",? ?(?:on |from |of )?(?:the )?(?:(?:prior|previous|preceding) page|page before)",
    "CAP": (
        r",? ?(?:but )?(?:limited to|capped at|subject to a max(?:imum)? of|not (?:to exceed|(?:more|greater) than)"
        r"|at most|max(?:imum)? of(?= [\d.]+%?\.?$))(?: a max(?:imum)? of)?"
    ),
    "FLOOR": r",? ?(?:but )?(?:subject to a min(?:imum)? of|not less than|at least|floored at)",
    "WEIGHTED": r"(?:weighted|wtd\.?) (?:by|on|with|using)\b",
    "FUNCTION": (
        r"(?:the )?(?P<function>sumproduct|sum|cumulative (?:product|sum)|product(?= of| ?[(\[])|sqrt|square root"
        r"|min(?:imum)?|max(?:imum)?|lesser|greater|(?:straight |simple |weighted )?(?:average|avg\.?)"
        r"|total(?= of)|ratio(?= of)|difference(?= between)|complement(?= of (?:[(\[]|line|col))|ln|exp)"
        r"(?: of\b| between\b|(?= ?[(\[{])|(?= (?:col|line|row)))|(?P<sign>[√Σ∑])"
    ),
    "REFERENCE": (
        rf"(?:(?P<before>{_ROW_WORDS}){_ROW_UNIT}(?:'s)? (?=[(\[]|col))?"
        rf"(?:(?P<of>col(?:umn)?s?|lines?|rows?|items?|steps?)\.? ?"
        rf"(?:(?P<bare>\d\d?[a-z]?|(?-i:[A-Z]))\b(?![.,]\d)|(?=[(\[])))?"
        rf"(?(bare)|(?:(?P<marks>{_MARK}(?:\.{_MARK})*|{_UNBRACKETED})"
        rf"|\((?P<number>\d\d?),? ?(?P<inside>{_ROW_WORDS}){_ROW_UNIT}\)))"
        rf"(?:,? ?(?:(?:for|of|from|in) )?(?:the )?(?P<after>{_ROW_WORDS})(?! page){_ROW_UNIT}\b"
        rf"|[ _]?[\[{{]?(?:yr|t|i|n) ?(?P<step>[-+]) ?1\b[\]}}]?)?"
    ),
    "THROUGH": r"through\b|thru\b|to\b|:|\+ ?(?:\.\.\.|…) ?\+|\.\.\.?",
    "COMMA": r", and\b|[,;]|and\b|&(?= [(\[])|or\b",
    "POWER": r"\^|\*\*|(?:raised )?to the power(?: of)?",
    "GARBLED": r"[\"~]",
    "TIMES": r"[*×·∙•]|x(?![a-z])|(?<=\))x|times\b|multiplied by",
    "DIVIDE": r"[/÷]|divided by",
    "PLUS": r"\+|plus\b",
    "MINUS": r"-|minus\b|less\b",
    "OPEN": r"[(\[{]",
    "CLOSE": r"[)\]}]",
    "EQUALS": (
        r"=|(?:is )?equals?(?: to)?\b|is(?= the (?:sum|product|ratio|difference|average) )"
        r"|is (?:calculated|computed) as"
    ),
    "UNITY": r"(?:one|unity)(?= (?:plus|minus|[-+]))",
    "NAME": r"[a-z][\w'&]*(?:[-.][a-z][\w']*)*\.?|\d[\w.]*|[^\s$]",
}
_ORDER = ["PAGE", "CAP", "FLOOR", "WEIGHTED", "FUNCTION", "REFERENCE", "POWER", *_PATTERNS]
_LEXEME = re.compile("|".join(f"(?P<{name}>{_PATTERNS[name]})" for name in dict.fromkeys(_ORDER)), re.I)
_QUOTED = re.compile(r"""(["'])(.+?)\1""")
_TYPED_NUMBER = re.compile(r"\$?(?P<digits>\d+(?:,\d{3})*(?:\.\d+)?|\.\d+)(?P<percent>%)?(?![\w.]|-[A-Za-z]{2})")
OPERANDS = ("NUMBER", "REFERENCE", "NAME", "CLOSE")
OPERATORS = ("PLUS", "MINUS", "TIMES", "DIVIDE", "POWER", "WEIGHTED")


def lex(passage: Passage) -> list[Lexeme]:
    figures = {start: (end, figure) for start, end, figure in passage.spans()}
    text = passage.text
    lexemes: list[Lexeme] = []
    at = 0
    while at < len(text):
        match = _LEXEME.match(text, at)
        if at in figures and not (match and match.lastgroup == "REFERENCE"):
            end, figure = figures[at]
            lexemes += _number(figure, at, end, lexemes)
        elif match and match.lastgroup:
            end = match.end()
            _append(lexemes, _lexeme(match, match.lastgroup), text)
        else:
            end = at + 1
        at = max(end, at + 1)
    return lexemes


def lex_typed(text: str) -> list[Lexeme]:
    """A formula that a user wrote. Its numbers are exact, and a name in quotes may hold any sign."""
    lexemes: list[Lexeme] = []
    at = 0
    while at < len(text):
        match = _LEXEME.match(text, at)
        if quoted := _QUOTED.match(text, at):
            lexemes.append(Lexeme("NAME", quoted[2], *quoted.span()))
        elif number := _TYPED_NUMBER.match(text, at):
            value = float(number["digits"].replace(",", "")) / (100 if number["percent"] else 1)
            lexemes.append(Lexeme("NUMBER", value, *number.span()))
        elif match and match.lastgroup:
            _append(lexemes, _lexeme(match, match.lastgroup), text)
        at = max(lexemes[-1].end if lexemes else 0, at + 1)
    return lexemes


def _number(figure: Figure, start: int, end: int, before: list[Lexeme]) -> list[Lexeme]:
    if not figure.is_quantity and figure.kind is not Kind.YEAR:
        return [Lexeme("NAME", figure.text, start, end)]
    types = [lexeme.type for lexeme in before[-2:]]
    lexeme = Lexeme("NUMBER", figure, start, end)
    if figure.text.isdigit() and len(figure.text) <= 2:
        as_mark = ("REFERENCE", Reference((figure.text,)))
        listed = len(before) > 1 and isinstance(before[-2].value, Reference) and before[-2].value.of
        if listed and types[-1] in ("THROUGH", "COMMA"):  # the 20 of "Lines 15 through 20"
            return [Lexeme(*as_mark, start, end)]
        if types == ["POWER", "OPEN"] or types[-1:] == ["POWER"]:  # LaTeX sets ^(4) as ^{4}
            lexeme = lexeme._replace(other=as_mark)
    if figure.text[0] in "+-(" and types and types[-1] in OPERANDS and types[-1] != "NAME":
        # The sign is the operator: add the signed figure.
        return [Lexeme("TIMES" if figure.text[0] == "(" else "PLUS", "", start, start), lexeme]
    return [lexeme]


def _lexeme(match: re.Match[str], name: str) -> Lexeme:
    span = match.span()
    if name == "REFERENCE":
        path = tuple(re.findall(r"\w+", match["marks"] or match["bare"] or match["number"]))
        path = (path[0][:-1], path[0][-1]) if re.fullmatch(r"\d+[A-Za-z]", path[0]) and len(path) == 1 else path
        of = "column" if (match["of"] or "").lower().startswith("col") else "line" if match["of"] else ""
        words = (match["inside"] or match["before"] or match["after"] or match["step"] or "").lower()
        row = (
            "" if not words else "total" if words[:2] in ("to", "st", "ov") else "prior" if words[0] in "p-" else "next"
        )
        # "Total" or "Prior" beside a reference may instead be a word of the heading.
        plain = ("REFERENCE", Reference(path, "", of)) if match["after"] or match["before"] else None
        return Lexeme(name, Reference(path, row, of), *span, plain)
    if name == "FUNCTION":
        return Lexeme(name, (match["function"] or {"√": "sqrt"}.get(match["sign"], "sum")).lower(), *span)
    if name == "GARBLED":  # what OCR makes of ^, and sometimes of *
        return Lexeme("POWER", match[0], *span, ("TIMES", match[0]))
    return Lexeme("NUMBER", 1.0, *span) if name == "UNITY" else Lexeme(name, match[0], *span)


def _append(lexemes: list[Lexeme], lexeme: Lexeme, text: str) -> None:
    last = lexemes[-1] if lexemes else None
    if last and last.type == "NUMBER" and lexeme.value == "of" and text[last.end - 1] == "%":
        is_share = re.match(r" (?:[(\[]\w\w?[)\]]|line|col)", text[lexeme.end :], re.I)  # 90% of (4)
        lexemes.append(lexeme._replace(type="TIMES") if is_share else lexeme)
    elif lexeme.type == "PAGE":
        if last and isinstance(last.value, Reference):
            lexemes[-1] = last._replace(value=last.value._replace(of="earlier"), end=lexeme.end)
    elif (last and last.type == lexeme.type == "NAME") or (
        last and last.type == "NAME" and lexeme.value in ("to", "and") and _in_name(text, lexeme, lexemes)
    ):
        lexemes[-1] = Lexeme("NAME", text[last.start : lexeme.end], last.start, lexeme.end)
    else:
        lexemes.append(lexeme)


def _in_name(text: str, lexeme: Lexeme, before: list[Lexeme]) -> bool:
    """The "to" of "Factor to Ultimate", as against that of "the ratio of losses to premium"."""
    return not any(earlier.type == "FUNCTION" for earlier in before) and text[lexeme.end :][:2].strip().isalpha()
