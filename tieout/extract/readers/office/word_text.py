"""The text of one paragraph of a Word document, with its tracked changes accepted."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from tieout.extract.readers.office.drawings import is_large
from tieout.extract.readers.office.package import setting
from tieout.extract.readers.office.runs import Run, as_text
from tieout.extract.readers.office.word_equations import as_typed
from tieout.extract.readers.office.word_styles import Styles, is_unseen

PAGE_BREAK = "\f"
_CHARACTERS = {"tab": "\t", "ptab": "\t", "cr": "\n", "br": "\n", "noBreakHyphen": "-"}
_PASSED_OVER = ("del", "moveFrom", "pPr", "sdtPr")
# The Symbol font has its own codes, which Word stores from F000 up. Its digits and brackets are where ASCII has them.
_SYMBOLS = {
    0xA3: "≤", 0xB3: "≥", 0xB1: "±", 0xB4: "×", 0xB7: "•", 0xB8: "÷", 0xB9: "≠", 0xBB: "≈", 0x40: "≅", 0xD6: "√",
    0xD7: "×", 0xE5: "∑", 0xAE: "→", 0x44: "Δ", 0x53: "Σ",
    **dict(zip(b"abcdefghijklmnopqrstuvwxyz", "αβχδεφγηιϕκλμνοπθρστυϖωξψζ")),
}  # fmt: skip
_SYMBOL_FONT = {0xF000 + code: _SYMBOLS.get(code, chr(code) if code < 0x7F else "•") for code in range(0x20, 0x100)}


@dataclass
class Paragraph:
    text: str = ""
    boxes: list[Element] = field(default_factory=list)  # text boxes anchored in it
    unread: list[str] = field(default_factory=list)


def read_paragraph(element: Element, styles: Styles, note_mark: Callable[[Element], str]) -> Paragraph:
    paragraph = Paragraph()
    style = setting(element, "pPr/pStyle")

    def runs(parent: Element) -> Iterator[Run]:
        for child in parent:
            if child.tag in ("oMath", "oMathPara"):
                yield Run(as_typed(child))
            elif child.tag == "r" and not is_unseen(font := styles.of_run(child, style)):
                yield from (one for inner in child for one in contents(inner, font.get("vertAlign") == "superscript"))
            elif child.tag not in (*_PASSED_OVER, "r"):  # insertions, links, fields and content controls
                yield from runs(child)

    def contents(inner: Element, raised: bool) -> Iterator[Run]:
        if inner.tag == "t":
            yield Run((inner.text or "").translate(_SYMBOL_FONT), raised)
        elif inner.tag == "sym":
            code = 0xF000 | (int(inner.get("char", "20"), 16) & 0xFF)
            yield Run(_SYMBOL_FONT.get(code, " ") if inner.get("font") == "Symbol" else "•", raised)
        elif inner.tag in _CHARACTERS:
            yield Run(PAGE_BREAK if inner.get("type") == "page" else _CHARACTERS[inner.tag])
        elif inner.tag in ("footnoteReference", "endnoteReference"):
            yield Run(note_mark(inner))
        elif inner.tag in ("drawing", "pict", "object", "AlternateContent"):
            paragraph.boxes += _outermost_boxes(inner)
            if kind := _unread_kind(inner):
                paragraph.unread.append(kind)
                yield Run(" [object] " * (inner.tag == "object"))  # it may be a term of the arithmetic around it

    paragraph.text = as_text(runs(element))
    return paragraph


def _outermost_boxes(parent: Element) -> Iterator[Element]:
    for child in parent:
        yield from [child] if child.tag == "txbxContent" else _outermost_boxes(child)


def _unread_kind(drawing: Element) -> str | None:
    inside = {element.tag: element for element in drawing.iter()}
    if "OLEObject" in inside or "objectEmbed" in inside:
        program = inside["OLEObject"].get("ProgID", "") if "OLEObject" in inside else ""
        return "embedded equation" if program.startswith("Equation") else "embedded object"
    if "chart" in inside or "relIds" in inside:
        return "chart"
    return "picture" if ("pic" in inside or "imagedata" in inside) and is_large(inside.get("extent")) else None
