"""An equation from Word's editor, written on one line as a filing would type it."""

from __future__ import annotations

import re
from xml.etree.ElementTree import Element

from tieout.extract.readers.office.package import is_on, setting
from tieout.extract.readers.office.runs import grouped

_TIMES = str.maketrans("∙·⋅", "×××")
_DELETED = ("del", "moveFrom")


def as_typed(equation: Element) -> str:
    text = _written(equation).translate(_TIMES)
    text = re.sub(r"(?<=[\w)\]%]) *([-−+]) *", r" \1 ", text)  # between terms, and not as a sign
    return re.sub(r" *([=×÷≈]) *", r" \1 ", text)


def _written(element: Element | None) -> str:
    if element is None or element.tag in _DELETED or element.tag.endswith("Pr"):
        return ""
    if element.tag == "t":
        return (element.text or "").replace("&", "")  # it marks where the lines of an array align
    if element.tag == "r" and is_on(element, "rPr/strike"):
        return ""
    if element.find(f"{element.tag}Pr/ctrlPr/del") is None and (built := _built(element)) is not None:
        return built
    text = ""
    for child in element:
        piece = _written(child)
        # A fraction is one term, which matters after a division sign or another term.
        text += f"({piece})" if child.tag == "f" and piece and re.search(r"[\d/÷)]$", text) else piece
    return text


def _built(element: Element) -> str | None:
    """The parts of a fraction, a power and so on, with the signs that their arrangement stands for."""

    def part(name: str) -> str:
        return _written(element.find(name))

    def script(sign: str, name: str) -> str:
        return sign + grouped(text) if (text := part(name)) else ""

    match element.tag:
        case "f":
            return f"{grouped(part('num'))} / {grouped(part('den'))}"
        case "sSup" | "sSub" | "sSubSup" | "sPre":
            return grouped(part("e")) + script("_", "sub") + script("^", "sup")
        case "rad":
            degree, base = part("deg"), part("e")
            return f"{grouped(base)}^(1/{grouped(degree)})" if degree else f"sqrt({base})"
        case "d":
            inside = setting(element, "dPr/sepChr", "|").join(map(_written, element.findall("e")))
            return setting(element, "dPr/begChr", "(") + inside + setting(element, "dPr/endChr", ")")
        case "nary":
            return f"{setting(element, 'naryPr/chr', '∫')}{script('_', 'sub')}{script('^', 'sup')} {grouped(part('e'))}"
        case "func":
            argument = part("e")
            return part("fName") + (argument if argument.startswith("(") else f"({argument})")
        case "limLow" | "limUpp":
            return part("e") + script("_", "lim")
        case "eqArr" | "m" | "oMathPara":
            return "\n".join(filter(None, map(_written, element)))
        case "mr":
            return "; ".join(map(_written, element))
        case "phant":
            return part("e") if setting(element, "phantPr/show", "1") in ("1", "on", "true") else ""
    return None
