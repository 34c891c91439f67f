"""Before a figure is accused, it and its inputs are read again by other means."""

from __future__ import annotations

import io
import logging
import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import groupby
from statistics import median
from typing import Any

from tieout.extract.readers.pdf.drawing import around, render, shared_area
from tieout.extract.readers.pdf.forms import filled_in
from tieout.extract.readers.pdf.pages import ONE_THREAD, opened
from tieout.extract.words import CERTAIN
from tieout.model import Box, Document, Figure, Page, Source

# Tesseract reports about 96 for clean print. Wrong digits with high confidence come from poor pages.
_SURE_FIGURE, _SURE_PAGE = 70.0, 90.0
_ENLARGEMENTS = (1.25, 1.45, 1.6)
_BORDER = 30  # pixels of white around a word, without which Tesseract misses it
_BASELINES = 4  # told apart in a point
_Digit = tuple[float, float, float, str]  # x, y, size


def unreliable(documents: list[Document], figures: Iterable[Figure], password: str | None) -> set[Figure]:
    """Those of the figures that a second reading does not confirm."""
    by_file: dict[str, dict[int, list[Figure]]] = {}
    for figure in sorted(figures, key=lambda figure: figure.place.position):
        if figure.place.page and figure.place.box:
            by_file.setdefault(figure.place.file, {}).setdefault(figure.place.page, []).append(figure)
    return {f for d in documents if d.content and d.file in by_file for f in _in_document(d, by_file[d.file], password)}


def prepare(documents: list[Document]) -> None:
    """Loads what a second reading would need, for a caller that has time to spare."""
    if any(document.content for document in documents):
        from tieout.extract.readers.pdf.shapes import templates

        with ONE_THREAD:
            templates()


def _in_document(document: Document, by_page: dict[int, list[Figure]], password: str | None) -> set[Figure]:
    from tieout.extract.readers.pdf.shapes import Verdict, compare  # a clean filing has no need of Pillow

    doubted: set[Figure] = set()
    unclear: list[tuple[Page, list[Figure]]] = []
    with opened(document.content, password) as pdf:
        for number, figures in sorted(by_page.items()):
            page, (pdf_page, _) = document.pages[number - 1], filled_in(pdf, number)
            scanned = [figure for figure in figures if _is_scanned(figure, page)]
            verdicts = {f: compare(pdf_page, page, f.place) for f in figures if not _is_scanned(f, page)}
            doubted |= _by_tesseract(pdf_page, page, scanned) if scanned else set()
            doubted |= {figure for figure, verdict in verdicts.items() if verdict is Verdict.DIFFERENT}
            if left := [figure for figure, verdict in verdicts.items() if verdict is Verdict.UNCLEAR]:
                unclear.append((page, left))
            pdf_page.close()
    return doubted | _by_pdfplumber(document.content, password, unclear) if unclear else doubted


def _is_scanned(figure: Figure, page: Page) -> bool:
    """A page read by OCR may have typeset figures too, and only they are certain."""
    return page.source is Source.OCR_LAYER or (page.source is Source.OCR and figure.confidence < CERTAIN)


def _by_pdfplumber(content: bytes, password: str | None, pages: list[tuple[Page, list[Figure]]]) -> set[Figure]:
    """For the few figures whose shapes cannot be made out. It must parse their whole pages, which is slow."""
    import pdfplumber

    logging.getLogger("pdfminer").setLevel(logging.CRITICAL)
    doubted: set[Figure] = set()
    for attempt in dict.fromkeys(("", password or "")):
        try:
            with pdfplumber.open(io.BytesIO(content), [page.number for page, _ in pages], password=attempt) as pdf:
                for pdf_page, (page, figures) in zip(pdf.pages, pages):
                    digits = _digits_on(pdf_page, page)
                    typed = [page.upright(box) for box in _annotated(pdf_page)]
                    drawn = [f for f in figures if f.place.box and not any(shared_area(f.place.box, b) for b in typed)]
                    doubted |= {figure for figure in drawn if not _is_drawn(figure, digits)}
                    pdf_page.close()
            break
        except Exception:  # a PDF that only PDFium can open keeps PDFium's reading
            continue
    return doubted


def _annotated(pdf_page: Any) -> list[Box]:
    """Where the form fields and typed annotations are, whose text pdfplumber does not place."""
    typed = [one["data"] for one in pdf_page.annots if re.search("Widget|FreeText", str(one["data"].get("Subtype")))]
    return [around([(x0, y0, x0, y0), (x1, y1, x1, y1)]) for x0, y0, x1, y1 in (one["Rect"] for one in typed)]


def _digits_on(pdf_page: Any, page: Page) -> list[_Digit]:
    """Each digit's centre on the upright page, from the layout itself: `chars` takes twice as long."""
    left, bottom, right, top = pdf_page.page_obj.mediabox
    digits = []
    waiting = [pdf_page.layout]
    while waiting:
        item = waiting.pop()
        if not hasattr(item, "fontname"):
            waiting += item if isinstance(item, Iterable) else ()
        elif item.get_text().isdigit():
            x, y = (item.x0 + item.x1) / 2, (item.y0 + item.y1) / 2
            turned = {90: (right - y, bottom + x), 180: (right - x, top - y), 270: (left + y, top - x)}
            x, y = turned.get(pdf_page.rotation, (left + x, bottom + y))
            x, y = page.upright((x, y, x, y))[:2]
            if not any(box[0] < x < box[2] and box[1] < y < box[3] for box in page.struck):
                digits.append((x, y, item.size, item.get_text()))
    return sorted(digits)


def _is_drawn(figure: Figure, digits: list[_Digit]) -> bool:
    assert figure.place.box
    left, top, right, bottom = figure.place.box
    margin = bottom - top  # a figure inside a longer word has only an estimated box
    # Digits of a watermark or of hidden text may cross the box, on baselines of their own.
    lines: dict[tuple[int, float], str] = defaultdict(str)
    for x, y, size, digit in digits:
        if left - margin < x < right + margin and top < y < bottom:
            lines[round(_BASELINES * y), round(size, 1)] += digit
    wanted = _digits(figure.place.context[figure.place.offset :][: figure.place.width])
    # Overprinted digits come twice.
    once = "".join(digit for digit, _ in groupby(wanted))
    found = [*lines.values(), "".join(lines.values())]
    return not wanted or any(
        wanted in line or (len(line) > len(wanted) and once in "".join(d for d, _ in groupby(line))) for line in found
    )


def _digits(text: str) -> str:
    return re.sub(r"\D", "", text)


def _signature(text: str) -> str:
    """What must read the same: the digits, the point, the sign and the percent sign."""
    return re.sub(r"[^\d.%-]", "", re.sub("[–—−]", "-", text))


def _by_tesseract(pdf_page: Any, page: Page, figures: list[Figure]) -> set[Figure]:
    from PIL import Image, ImageOps

    from tieout.extract.readers.scans import ocr
    from tieout.extract.readers.scans.page_image import Straightened

    if not ocr.available() or page.confidence < _SURE_PAGE:
        return set(figures)
    straight = Straightened(render(pdf_page, page, ocr.resolution(page)))
    scale = ocr.resolution(page) / 72
    crops = []
    for figure in figures:
        assert figure.place.box
        left, top, right, bottom = (side * scale for side in figure.place.box)
        crop = straight.word_at((left, top, right, bottom))
        for factor in _ENLARGEMENTS:
            size = (round(crop.width * factor), round(crop.height * factor))
            crops.append(ImageOps.expand(crop.resize(size, Image.Resampling.LANCZOS), _BORDER, 255))
    readings: list[list[ocr.Recognised]] = [[] for _ in crops]
    for word in ocr.tesseract(crops, ocr.AS_LINE):
        readings[word.image].append(word)
    doubted = set()
    for index, figure in enumerate(figures):
        own = readings[index * len(_ENLARGEMENTS) : (index + 1) * len(_ENLARGEMENTS)]
        texts = ["".join(word.text for word in words) for words in own]
        sureness = [figure.confidence, *(min((word.confidence for word in words), default=0.0) for words in own)]
        if not _confirmed(figure, texts) or median(sureness) < _SURE_FIGURE:
            doubted.add(figure)
    return doubted


def _confirmed(figure: Figure, texts: list[str]) -> bool:
    """Every reading agrees, but for one that has merely lost characters, as Tesseract's of a lone word often do."""
    others = [text for text in texts if not _reads_as(figure, text)]
    return len(others) < 2 and all(len(_signature(text)) < len(_signature(figure.text)) for text in others)


def _reads_as(figure: Figure, text: str) -> bool:
    place = figure.place
    wanted = _signature(place.context[place.offset : place.offset + place.width])
    pieces = re.split(r"[^\d.,%–—−-]+" if figure.date is None else r"[()]", text)
    return any(_signature(piece).rstrip(".") == wanted.rstrip(".") for piece in pieces)
