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
from tieout.extract.readers.pdf.drawing import drawing_on
from tieout.extract.readers.pdf.forms import fill_fields, filled_in
from tieout.extract.readers.pdf.text import SCAN_SHARE, pictured_share, read_text
from tieout.extract.readers.pdf.unread_ink import with_unread_ink
from tieout.extract.words import Word, lines_on_page
from tieout.model import Box, Page

ONE_THREAD = threading.RLock()  # PDFium is not thread-safe, and a caller may audit from threads
_STAMP_CHARACTERS = 600  # what a filing system may print on a scanned page


@contextmanager
def opened(content: bytes, password: str | None) -> Iterator[Any]:
    with ONE_THREAD:
        document = _unlocked(content, password)
        try:
            limits.require(len(document), limits.PAGES, "pages")
            if document.get_formtype() == pdfium.FORMTYPE_XFA_FULL:
                raise UnreadableError("it is a dynamic XFA form, which only Adobe's reader shows; print it to a PDF")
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
    """The number of pages, and whether the middle one is a scan: what it takes to plan the work."""
    with opened(content, password) as document:
        try:
            sample = document[len(document) // 2]
            pictured = pictured_share(Page(0, bounds=tuple(sample.get_bbox())), drawing_on(sample))
            return len(document), pictured > SCAN_SHARE and sample.get_textpage().count_chars() < _STAMP_CHARACTERS
        except (pypdfium2.PdfiumError, IndexError):
            return len(document), False


def read_pages(content: bytes, password: str | None, file: str, numbers: Iterable[int]) -> list[tuple[Page, Layout]]:
    pages = []
    with opened(content, password) as document:
        for number in numbers:
            try:
                pdf_page, fields = filled_in(document, number)
                pages.append(_read_page(pdf_page, fields, file, number))
                pdf_page.close()
            except Exception as error:  # one page's fault must not cost the others
                cause = str(error) if isinstance(error, UnreadableError) else f"{type(error).__name__}: {error}"
                pages.append((Page(number, error=cause), Layout([], [])))
    return pages


def _read_page(pdf_page: Any, fields: list[Box], file: str, number: int) -> tuple[Page, Layout]:
    page = Page(number, bounds=tuple(pdf_page.get_bbox()))
    width, height = page.size
    limits.require(width * height / 72**2, limits.PAGE_SQUARE_INCHES, "square inches of page")
    drawing = drawing_on(pdf_page)
    page, by_turn = with_unread_ink(pdf_page, drawing, read_text(pdf_page, page, drawing))
    fill_fields(by_turn.get(page.turn, []), [page.upright(box) for box in fields])
    turns = sorted(by_turn, key=lambda turn: turn != page.turn)
    frames = [page if turn == page.turn else replace(page, turn=turn) for turn in turns]
    return page, Layout.join([_lay_out(by_turn[frame.turn], file, frame) for frame in frames])


def _lay_out(words: list[Word], file: str, page: Page) -> Layout:
    return lay_out(lines_on_page(words), file, page.number, page.size)
