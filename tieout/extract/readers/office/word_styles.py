"""What a Word document's styles and lists add to its text: the type of a run, and a paragraph's automatic number."""

from __future__ import annotations

import re
from xml.etree.ElementTree import Element

from tieout.extract.readers.office.package import is_on, is_true, setting

_LEVELS = 9
_ROMAN = (
    (1000, "M"), (900, "CM"), (500, "D"), (400, "CD"), (100, "C"), (90, "XC"), (50, "L"), (40, "XL"), (10, "X"),
    (9, "IX"), (5, "V"), (4, "IV"), (1, "I"),
)  # fmt: skip
_LAST_IN_LETTERS = 780  # zzz…, thirty times over; Word goes no further
_LONGEST_DESCENT = 20  # of a style from others, which a damaged file may make a circle
_LONGEST_NUMBER = 100  # characters of a paragraph's number, which is repeated for every paragraph


class Styles:
    def __init__(self, root: Element) -> None:
        self._styles = {style.get("styleId", ""): style for style in root.iter("style")}
        self._found: dict[tuple[str, str], Element | None] = {}

    def find(self, name: str, path: str) -> Element | None:
        """A property of a style, or of the nearest style that it is based on."""
        if (name, path) not in self._found:
            style, found = self._styles.get(name), None
            for _ in range(_LONGEST_DESCENT):
                if style is None or (found := style.find(path)) is not None:
                    break
                style = self._styles.get(setting(style, "basedOn"))
            self._found[name, path] = found
        return self._found[name, path]

    def of_paragraph(self, paragraph: Element, path: str) -> Element | None:
        own = paragraph.find(path)
        return self.find(setting(paragraph, "pPr/pStyle"), path) if own is None else own

    def of_run(self, run: Element, paragraph_style: str) -> dict[str, str]:
        """The `val` of each property that decides whether and where a run is seen."""
        own = {one.tag: one.get("val", "1") for font in run.findall("rPr") for one in font}
        for name in ("strike", "dstrike", "vanish", "vertAlign"):
            for style in (own.get("rStyle", ""), paragraph_style):
                if name not in own and (found := self.find(style, f"rPr/{name}")) is not None:
                    own[name] = found.get("val", "1")
        return own


def is_unseen(font: dict[str, str]) -> bool:
    return any(is_true(font.get(name)) for name in ("strike", "dstrike", "vanish"))


class Numbering:
    """Counts the paragraphs of each list as they go by. The numbers themselves are not in the file."""

    def __init__(self, root: Element, styles: Styles) -> None:
        self._styles = styles
        self._patterns = {one.get("abstractNumId", ""): one for one in root.iter("abstractNum")}
        self._lists = {one.get("numId", ""): one for one in root.iter("num")}
        self._counts: dict[Element, dict[int, int]] = {}  # lists of one pattern count on from one another
        self._begun: set[tuple[str, int]] = set()

    def next_label(self, paragraph: Element) -> str:
        name = setting(self._styles.of_paragraph(paragraph, "pPr/numPr/numId"), ".")
        if (pattern := self._pattern(name)) is None:
            return ""
        levels = {
            int(level.get("ilvl", 0)): level for owner in (pattern, self._lists[name]) for level in owner.iter("lvl")
        }
        style = setting(paragraph, "pPr/pStyle", "none")
        by_style = next((at for at, level in levels.items() if setting(level, "pStyle") == style), 0)
        depth = int(setting(self._styles.of_paragraph(paragraph, "pPr/numPr/ilvl"), ".", str(by_style)))
        if depth not in levels or not 0 <= depth < _LEVELS:
            return ""
        counts = self._counted(name, pattern, levels, depth)
        if setting(levels[depth], "numFmt") == "bullet":
            return "•"

        def number(slot: re.Match[str]) -> str:
            at = int(slot[1]) - 1
            form = "decimal" if is_on(levels[depth], "isLgl") else setting(levels.get(at), "numFmt")
            return _written(counts.get(at, 1), form)

        return re.sub(r"%(\d)", number, setting(levels[depth], "lvlText")[:_LONGEST_NUMBER])

    def _pattern(self, name: str) -> Element | None:
        pattern = self._patterns.get(setting(self._lists.get(name), "abstractNumId", "none"))
        if style := setting(pattern, "numStyleLink"):
            linked = self._lists.get(setting(self._styles.find(style, "pPr/numPr/numId"), "."))
            return self._patterns.get(setting(linked, "abstractNumId", "none"))
        return pattern

    def _counted(self, name: str, pattern: Element, levels: dict[int, Element], depth: int) -> dict[int, int]:
        counts = self._counts.setdefault(pattern, {})
        restart = setting(self._lists[name], f"lvlOverride[@ilvl='{depth}']/startOverride")
        if restart and (name, depth) not in self._begun:
            counts[depth] = int(restart)
        elif depth in counts:
            counts[depth] += 1
        self._begun.add((name, depth))
        for at in range(depth + 1):
            counts.setdefault(at, int(setting(levels.get(at), "start", "0")))
        for at in range(depth + 1, _LEVELS):
            if depth < int(setting(levels.get(at), "lvlRestart", str(at))):
                counts.pop(at, None)
        return counts


def _written(count: int, form: str) -> str:
    """
    >>> [_written(14, form) for form in ("decimal", "lowerLetter", "upperRoman")], _written(28, "upperLetter")
    (['14', 'n', 'XIV'], 'BB')
    """
    if form == "none":
        return ""
    if not form.endswith(("Letter", "Roman")) or not 0 < count <= _LAST_IN_LETTERS:
        return str(count).zfill(2 if form == "decimalZero" else 1)
    text = ""
    if form.endswith("Letter"):
        rounds, letter = divmod(count - 1, 26)
        text = chr(ord("A") + letter) * (rounds + 1)
    else:
        for value, numeral in _ROMAN:
            times, count = divmod(count, value)
            text += numeral * times
    return text.lower() if form.startswith("lower") else text
