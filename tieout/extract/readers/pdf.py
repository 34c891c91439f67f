"""PDFs: each page by its own text where that is usable, and by OCR where it is not."""

from __future__ import annotations

import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import pypdfium2
import pypdfium2.raw as pdfium

from tieout.extract import limits
from tieout.extract.layout.page import Layout, lay_out
from tieout.extract.limits import UnreadableError
from tieout.extract.readers.pdf_words import read_words
from tieout.extract.words import Word, lines_on_page
from tieout.model import Page, Source

ONE_THREAD = threading.RLock()  # PDFium is not thread-safe, and a caller may audit from threads
_FEW_WORDS = 40  # a stamp or a running header on a scanned page


@contextmanager
def opened(content: bytes, password: str | None) -> Iterator[Any]:
    with ONE_THREAD:
        document = _unlocked(content, password)
        try:
            limits.require(len(document), limits.PAGES, "pages")
            yield document
        finally:
            document.close()


def _unlocked(content: bytes, password: str | None) -> Any:
    try:
        return _open(content, password)
    except pypdfium2.PdfiumError as error:
        if error.err_code != pdfium.FPDF_ERR_PASSWORD:
            raise UnreadableError("the PDF is damaged or cut short; download or export it again") from None
        cause = "the password given does not open it" if password else "the PDF needs a password"
        raise UnreadableError(f"{cause}: use --ask-password or set TIEOUT_PASSWORD") from None


def _open(content: bytes, password: str | None) -> Any:
    try:
        return pypdfium2.PdfDocument(content)
    except pypdfium2.PdfiumError as error:
        if password is None or error.err_code != pdfium.FPDF_ERR_PASSWORD:
            raise
        return pypdfium2.PdfDocument(content, password=password)


def survey(content: bytes, password: str | None) -> tuple[int, bool]:
    """The number of pages, and whether the first is a scan: what it takes to plan the work."""
    with opened(content, password) as document:
        try:
            return len(document), document[0].get_textpage().count_chars() < _FEW_WORDS
        except (pypdfium2.PdfiumError, IndexError):
            return len(document), False


def read_pages(content: bytes, password: str | None, file: str, numbers: Iterable[int]) -> list[tuple[Page, Layout]]:
    pages = []
    with opened(content, password) as document:
        for number in numbers:
            try:
                pdf_page = document[number - 1]
                pages.append(_read_page(pdf_page, file, number))
                pdf_page.close()
            except Exception as error:  # one page's fault must not cost the others
                cause = str(error) if isinstance(error, UnreadableError) else f"{type(error).__name__}: {error}"
                pages.append((Page(number, error=cause), Layout([], [])))
    return pages


def _read_page(pdf_page: Any, file: str, number: int) -> tuple[Page, Layout]:
    page = Page(number, bounds=tuple(pdf_page.get_bbox()))
    width, height = page.size
    limits.require(width * height / 72**2, limits.PAGE_SQUARE_INCHES, "square inches of page")
    pictured = _pictured_share(pdf_page, width * height)
    text = read_words(pdf_page, page, keep_invisible=pictured > 0.3)
    page, by_turn = text.page, text.by_turn
    drawn_as_shapes = not text.count and pdfium.FPDFPage_CountObjects(pdf_page.raw) > 0
    if text.unmapped or drawn_as_shapes or (pictured > 0.3 and text.count < _FEW_WORDS > text.invisible):
        from tieout.extract.readers import ocr  # NumPy and Pillow, which typeset pages do not need

        page, words = ocr.read_page(pdf_page, replace(page, turn=pdf_page.get_rotation() // 90))
        by_turn = {page.turn: words}
    elif pictured > 0.8 or 2 * text.invisible > text.count > 0 < pictured - 0.3:
        page = replace(page, source=Source.OCR_LAYER)
    elif pictured > 0.15:
        page = replace(page, pictures=True)
    turns = sorted(by_turn, key=lambda turn: turn != page.turn)
    return page, Layout.join([_lay_out(by_turn[turn], file, replace(page, turn=turn)) for turn in turns])


def _lay_out(words: list[Word], file: str, page: Page) -> Layout:
    return lay_out(lines_on_page(words), file, page.number, page.size)


def _pictured_share(pdf_page: Any, area: float) -> float:
    """How much of the page images cover. On a crowded page, a scan is among the first or last things drawn."""
    count = pdfium.FPDFPage_CountObjects(pdf_page.raw)
    covered = 0.0
    for index in range(count) if count <= 200 else [*range(20), *range(count - 20, count)]:
        drawn = pdfium.FPDFPage_GetObject(pdf_page.raw, index)
        if _is_picture(drawn):
            left, bottom, right, top = pypdfium2.PdfObject(drawn, page=pdf_page).get_bounds()
            covered += (right - left) * (top - bottom)
    return covered / area if area else 0.0


def _is_picture(drawn: Any, depth: int = 0) -> bool:
    kind = pdfium.FPDFPageObj_GetType(drawn)
    if kind == pdfium.FPDF_PAGEOBJ_FORM and depth < 3:
        first = pdfium.FPDFFormObj_CountObjects(drawn) > 0 and pdfium.FPDFFormObj_GetObject(drawn, 0)
        return bool(first) and _is_picture(first, depth + 1)
    return bool(kind == pdfium.FPDF_PAGEOBJ_IMAGE)
