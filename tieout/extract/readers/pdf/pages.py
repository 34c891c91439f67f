"""PDFs: each page by its own text where that is usable, and by OCR where it is not."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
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
_PAGES_PER_OPENING = 64  # PDFium keeps all that it has parsed until the file is closed


@contextmanager
def opened(content: bytes, password: str | None) -> Iterator[Any]:
    with ONE_THREAD, closing(_readable(content, password)) as document:
        yield document


def _readable(content: bytes, password: str | None) -> Any:
    document = _unlocked(content, password)
    try:
        limits.require(len(document), limits.PAGES, "pages")
        if document.get_formtype() == pdfium.FORMTYPE_XFA_FULL:
            raise UnreadableError("it is a dynamic XFA form, which only Adobe's reader shows; print it to a PDF")
    except UnreadableError:
        document.close()
        raise
    return document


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


class PageReader:
    """Reads a PDF a few pages at a call. The file stays open between calls, since its fonts are slow to load.

    It can be sent to another process, and opens the file afresh there.
    """

    def __init__(self, content: bytes, password: str | None, file: str) -> None:
        self._content, self._password, self._file = content, password, file
        self._document: Any = None
        self._pages_read = 0  # since it was opened

    def __reduce__(self) -> tuple[object, ...]:
        return PageReader, (self._content, self._password, self._file)

    def __call__(self, numbers: range) -> list[tuple[Page, Layout]]:
        with ONE_THREAD:
            if self._document is None:
                self._document, self._pages_read = _readable(self._content, self._password), 0
            pages = [self._page(number) for number in numbers]
            self._pages_read += len(pages)
            if self._pages_read >= _PAGES_PER_OPENING:
                self.close()
            return pages

    def _page(self, number: int) -> tuple[Page, Layout]:
        try:
            pdf_page, fields = filled_in(self._document, number)
            with closing(pdf_page):
                return _read_page(pdf_page, fields, self._file, number)
        except Exception as error:  # one page's fault must not cost the others
            cause = str(error) if isinstance(error, UnreadableError) else f"{type(error).__name__}: {error}"
            return Page(number, error=cause), Layout([], [])

    def close(self) -> None:
        if self._document is not None:
            with ONE_THREAD:
                self._document.close()
                self._document = None

    __del__ = close  # a worker just drops its copy, and pypdfium2 would then close the file without the lock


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
