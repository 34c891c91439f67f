"""A formula's text as tokens. Every spelling of an operator or a reference ends here."""

from __future__ import annotations

import re
from decimal import Decimal
from functools import lru_cache

from tieout.checks.formulas.lexemes import OPERANDS, Lexeme, Reference
from tieout.checks.formulas.phrases import parts_instruction, rephrased
from tieout.model import Figure, Kind, Passage, Place

_ROW_WORDS = r"next|following|subsequent|prior|previous|prev\.?|preceding|totals?|tot|statewide|overall|base"
_ROW_UNIT = r"(?: ?(?:row|year|yr|period|line))?"
_PART = r"(?:\d\d?[a-z]?|[a-z])"
_MARK = rf"[(\[] ?(?:{_PART}|[a-z]\.\d\d?|\d\d?\.[a-z]) ?[)\]]"
# The 3F of "100% - 3F", and the letters of "c / d".
_UNBRACKETED = (
    r"(?-i:(?<![\w$.])\d[A-H]\b|(?<![\w.'])[a-w](?= [-+/*x×÷] (?:[a-w]\b|\([a-w1] ))"
    r"|(?<=[a-w1)] [-+/*x×÷] )[a-w]\b(?!\W?\w{2}))"
)
_LINE = r"(?:col(?:umn)?s?|lines?|rows?|items?|steps?)"
_EXHIBIT = r"(?:exhibit|appendix|schedule) (?-i:[A-Z]{0,4}-?\d[\w-]*|[IVX]+|[A-Z])\b"
_CITED_MARK = rf"{_LINE}\.? ?(?:\({_PART}\)|{_PART}\b)"
_PATTERNS = {
    "CITED": (
        rf"[(\[]{_EXHIBIT},? (?:{_CITED_MARK}|[a-z][a-z &-]+)[)\]]"
        rf"|(?<=[-+*/x×÷] ){_EXHIBIT},? {_CITED_MARK}|{_CITED_MARK},? (?:of|from|in) {_EXHIBIT}(?!,? (?:page|sheet))"
    ),
    "RANGE": (
        rf"sum(?: of)? (?:(?P<ranged>{_LINE})\.? )?(?P<ends>\d\d? ?(?:-|to|through|thru) ?\d\d?|\(\d\d?\)-\(\d\d?\))"
        r"(?![\d%]|[.,]\d| ?(?:year|yr|month))"
    ),
    "CHANGE": (
        r"(?:percent(?:age)?|%) change (?:in|of) (?P<changed>(?:col\w*\.? )?\(\d\d?\)|[a-z][a-z &.]+?)"
        r" (?:from|over|since) (?:the )?(?:prior|previous|preceding) (?P<period>year|quarter|period|row)\b"
    ),
    "PAGE": r",? ?(?:on |from |of )?(?:the )?(?:(?:prior|previous|preceding) page|page before)",
    "CAP": (
        r",? ?(?:but )?(?:limited to|capped at|subject to a max(?:imum)? of|not (?:to exceed|(?:more|greater) than)"
        r"|at most|max(?:imum)?(?: of)?(?= [\d.]+%?\.?$))(?: a max(?:imum)? of)?"
    ),
    "FLOOR": r",? ?(?:but )?(?:subject to a min(?:imum)? of|not less than|at least|floored at)",
    "WEIGHTED": r"(?:weighted|wtd\.?) (?:by|on|with|using)\b|(?:using|with) (?:the )?weights (?:in|from|of)\b",
    "FUNCTION": (
        r"(?:the )?(?P<function>sumproduct|sum|cumulative (?:product|sum)|product(?= of| ?[(\[])|sqrt|square root"
        r"|min(?:imum)?|max(?:imum)?|lesser|greater|(?:straight |simple |weighted )?(?:average|avg\.?)"
        r"|total(?= of)|ratio(?= of)|difference(?= between)|complement(?= of (?:[(\[]|line|col))|ln|exp"
        r"|round(?=\()|abs(?= ?[(\[]))"
        r"(?: of\b| between\b|(?= ?[(\[{])|(?= (?:col|line|row)))|(?P<sign>[√Σ∑])"
        rf"|(?P<instruction>divid|multiply|subtract|add)(?:e|ing)?(?= {_MARK}| {_LINE}\b)"
    ),
    "REFERENCE": (
        rf"(?:(?P<before>{_ROW_WORDS}){_ROW_UNIT}(?:'s| in)? (?=[(\[]|col))?"
        rf"(?:(?P<of>col(?:umn)?s?|lines?|rows?|items?|steps?)\.? ?"
        rf"(?:(?P<bare>\d\d?[a-z]?|(?-i:[A-Z]))\b(?![.,]\d)|(?=[(\[])))?"
        rf"(?(bare)|(?:(?P<marks>{_MARK}(?:\.{_MARK})*|{_UNBRACKETED})"
        rf"|\((?P<number>\d\d?),? ?(?P<inside>{_ROW_WORDS}){_ROW_UNIT}\)"
        rf"|\((?P<ahead>{_ROW_WORDS}){_ROW_UNIT} ?(?P<behind>\d\d?[a-z]?)\)))"
        rf"(?:,? ?(?:(?:for|of|from|in) )?(?:the )?(?P<after>{_ROW_WORDS})(?! page){_ROW_UNIT}\b"
        rf"| (?:for|in) (?P<year>(?:19|20)\d\d)(?= ?[)\]}}*/+×÷]| [-x] )"
        rf"|[ _]?[\[{{]?(?:yr|t|i|n) ?(?P<step>[-+]) ?1\b[\]}}]?)?"
    ),
    "THROUGH": r"through\b|thru\b|to\b|:|\+ ?(?:\.\.\.|…) ?\+|\.\.\.?",
    "COMMA": r", and\b|[,;]|and\b|&(?= [(\[])|or\b",
    "POWER": r"\^|\*\*|(?:raised )?to the power(?: of)?",
    "GARBLED": r"[\"~]",
    "TIMES": r"[*×·∙•]|x(?![a-z])|(?<=\))x|times\b|multiplied by",
    "DIVIDE": (
        rf"[/÷]|divided by|(?<=[)\]] )over(?= {_MARK})"
        r"|(?<=[)\]] )as an? (?:percent(?:age)?|%|ratio) (?:of|to)(?= [(\[$\d])"
    ),
    "PLUS": r"\+|plus\b",
    "MINUS": r"-|minus\b|less\b",
    "OPEN": r"[(\[{]",
    "CLOSE": r"[)\]}]",
    "EQUALS": (
        r"(?<![<>])=|≈|(?:is )?equals?(?: to)?\b|is(?= the (?:sum|product|ratio|difference|average) )"
        r"|is (?:calculated|computed|derived|obtained|determined|found) "
        r"(?:as\b|by(?= (?:divid|multiply|subtract|add)ing))"
    ),
    "UNITY": r"(?:one|unity)(?= (?:plus|minus|[-+]|and [(\[]))",
    "NAME": r"(?-i:[A-Z](?=-[A-Z]\b))|[a-z][\w'&]*(?:[-.][a-z][\w']*)*\.?|\d[\w.]*|[^\s$]",
}
_ORDER = ["CITED", "RANGE", "CHANGE", "PAGE", "CAP", "FLOOR", "WEIGHTED", "FUNCTION", "REFERENCE", "POWER", *_PATTERNS]
_LEXEME = re.compile("|".join(f"(?P<{name}>{_PATTERNS[name]})" for name in dict.fromkeys(_ORDER)), re.I)
_QUOTED = re.compile(r"""(["'])(.+?)\1""")
_TYPED_NUMBER = re.compile(r"\$?(?P<digits>\d+(?:,\d{3})*(?:\.\d+)?|\.\d+)(?P<percent>%)?(?![\w.]|-[A-Za-z]{2})")


def lex(passage: Passage) -> list[Lexeme]:
    printed = tuple([(figure.text, figure.kind) for figure in passage.figures])
    lexemes, places = _lexed(passage.text, passage.starts, printed)
    own = list(lexemes)
    for at, which in places:
        kind, _, start, end, other = own[at]
        own[at] = Lexeme(kind, passage.figures[which], start, end, other)
    return own


@lru_cache(maxsize=1 << 11)
def _lexed(
    text: str, starts: tuple[int, ...], printed: tuple[tuple[str, Kind], ...]
) -> tuple[list[Lexeme], list[tuple[int, int]]]:
    """Every coverage repeats the same headings, so they are lexed once. Also says which lexeme is which figure."""
    blanks = tuple(Figure(digits, Decimal(), 0, 0, Place(""), kind) for digits, kind in printed)
    lexemes = _lex(Passage(text, blanks, starts))
    numbers = {blank: which for which, blank in enumerate(blanks)}
    return lexemes, [(at, numbers[one.value]) for at, one in enumerate(lexemes) if isinstance(one.value, Figure)]


def _lex(passage: Passage) -> list[Lexeme]:
    figures = {start: (end, figure) for start, end, figure in passage.spans()}
    text = passage.text
    lexemes: list[Lexeme] = []
    at = 0
    while at < len(text):
        match = _LEXEME.match(text, at)
        if at in figures and not (match and match.lastgroup in ("REFERENCE", "CITED")):
            end, figure = figures[at]
            lexemes += _number(figure, at, end, lexemes)
        elif match and match.lastgroup:
            end = match.end()
            _take(lexemes, match, match.lastgroup)
        else:
            end = at + 1
        at = max(end, at + 1)
    return rephrased(lexemes, text)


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
            _take(lexemes, match, match.lastgroup)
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


def _take(lexemes: list[Lexeme], match: re.Match[str], name: str) -> None:
    """Some phrases are several lexemes, all at the phrase's place."""
    spelt: list[tuple[str, object]] = []
    if name == "RANGE":
        first, last = (Reference((mark,), of=_of(match["ranged"])) for mark in re.findall(r"\d+", match["ends"]))
        spelt = [("FUNCTION", "sum"), ("REFERENCE", first), ("THROUGH", ""), ("REFERENCE", last)]
    elif name == "CHANGE":
        marks = tuple(re.findall(r"\d+", match["changed"]))
        now = Reference(marks, name="" if marks else match["changed"])
        then = now._replace(row="year before" if match["period"].lower() == "year" else "prior")
        spelt = [("REFERENCE", now), ("DIVIDE", ""), ("REFERENCE", then), ("MINUS", ""), ("NUMBER", 1.0)]
    else:
        _append(lexemes, _lexeme(match, name), match.string)
    lexemes += [Lexeme(kind, value, *match.span()) for kind, value in spelt]


def _of(word: str | None) -> str:
    return "" if not word else "column" if word.lower().startswith("col") else "line"


def _path(mark: str) -> tuple[str, ...]:
    path = tuple(re.findall(r"\w+", mark))
    return (path[0][:-1], path[0][-1]) if len(path) == 1 and re.fullmatch(r"\d+[A-Za-z]", path[0]) else path


def _row(words: str) -> str:
    if not words or words == "base" or words.isdigit():
        return words
    if words.startswith(("tot", "statewide", "overall")):
        return "total"
    return "prior" if words.startswith(("p", "-")) else "next"


def _reference(match: re.Match[str]) -> Lexeme:
    path = _path(match["marks"] or match["bare"] or match["number"] or match["behind"])
    words = next(filter(None, match.group("inside", "ahead", "before", "after", "step", "year")), "")
    reference = Reference(path, _row(words.lower()), _of(match["of"]))
    if reference.row == "prior" and re.search(r"year|yr", match[0], re.I):
        reference = reference._replace(row="year before")
    # "Total" or "Prior" beside a reference may instead be a word of the heading.
    plain = ("REFERENCE", reference._replace(row="")) if match["after"] or match["before"] else None
    return Lexeme("REFERENCE", reference, *match.span(), plain)


def _cited(text: str) -> Reference:
    exhibit = re.search(_EXHIBIT, text, re.I)
    assert exhibit
    rest = text.replace(exhibit[0], "", 1)
    if mark := re.search(rf"\b({_LINE})\.? ?\(?({_PART})\b", rest, re.I):
        return Reference(_path(mark[2]), of=_of(mark[1]), exhibit=exhibit[0])
    return Reference((), of="line", exhibit=exhibit[0], name=rest.strip("()[], "))


def _lexeme(match: re.Match[str], name: str) -> Lexeme:
    span = match.span()
    if name == "REFERENCE":
        return _reference(match)
    if name == "CITED":
        return Lexeme("REFERENCE", _cited(match[0]), *span)
    if name == "FUNCTION":
        word = match["function"] or match["instruction"] or ("sqrt" if match["sign"] == "√" else "sum")
        return Lexeme(name, "divide" if word.lower() == "divid" else word.lower(), *span)
    if name == "GARBLED":  # what OCR makes of ^, and sometimes of *
        return Lexeme("POWER", match[0], *span, ("TIMES", match[0]))
    return Lexeme("NUMBER", 1.0, *span) if name == "UNITY" else Lexeme(name, match[0], *span)


def _append(lexemes: list[Lexeme], lexeme: Lexeme, text: str) -> None:
    last = lexemes[-1] if lexemes else None
    if last and last.type == "NUMBER" and lexeme.value == "of" and text[last.end - 1] == "%":
        is_share = re.match(r" (?:[(\[]\w\w?[)\]]|line|col)", text[lexeme.end :], re.I)  # 90% of (4)
        lexemes.append(lexeme._replace(type="TIMES") if is_share else lexeme)
    elif parts_instruction(lexeme, lexemes):
        lexemes.append(lexeme._replace(type="COMMA"))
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
