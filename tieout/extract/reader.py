"""Bytes to Document: tell a file's type by its content, and give it to that type's reader."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from tieout.extract.files import File
from tieout.extract.identity import identify
from tieout.extract.layout.continuation import join_pages
from tieout.extract.layout.furniture import running
from tieout.extract.layout.page import Layout, lay_out
from tieout.extract.limits import UnreadableError
from tieout.extract.readers.pdf import pages as pdf
from tieout.extract.readers.text import plain
from tieout.model import Document, Page, Place

if TYPE_CHECKING:
    from tieout.extract.readers.office.grid import Contents

_UNSUPPORTED = {
    rb"GIF8": "an image in GIF; save the scan as PNG, JPEG, TIFF or PDF",
    rb"\{\\rtf": "an RTF document; save it as PDF or text",
    rb"\x1f\x8b|7z\xbc\xaf|Rar!": "an archive that is not a zip; unpack it first",
}
_STRUCK = "the text that is struck out on this page was not read"
_WEB_PAGE = re.compile(r"\s*(?:<\?xml[^>]*>\s*)?(?:<!--.*?-->\s*)?<(?:!doctype html|html|head|body)", re.I | re.S)
_HEAD = 4096  # characters, within which a web page shows itself


def is_pdf(file: File) -> bool:
    return re.match(rb"(?s).{0,1024}?%PDF-\d", file.content) is not None


def read(file: File, password: str | None = None, pages: Iterable[tuple[Page, Layout]] | None = None) -> Document:
    """Never raises for a bad file: the Document then carries the cause. `pages` are a PDF's, if read elsewhere."""
    if file.error:
        return Document(file.name, error=file.error)
    document = Document(file.name, hashlib.sha256(file.content).hexdigest())
    try:
        if is_pdf(file):
            if pages is None:
                count, _ = pdf.survey(file.content, password)
                pages = pdf.PageReader(file.content, password, file.name)(range(1, count + 1))
            return _of_pdf_pages(replace(document, format="pdf", content=file.content), list(pages))
        if file.content.startswith(b"PK\x03\x04"):
            return _read_package(document, file.content)
        if file.content.startswith(b"\xd0\xcf\x11\xe0"):
            return _read_old_workbook(document, file.content)
        return _read_text(document, file.content)
    except UnreadableError as error:
        return Document(file.name, document.sha256, error=str(error))
    except Exception as error:  # the parsers of PDF and XML raise what they like on damaged files
        return Document(file.name, document.sha256, error=f"could not be read ({type(error).__name__}: {error})")


def _of_pdf_pages(document: Document, read_pages: list[tuple[Page, Layout]]) -> Document:
    pages, layouts = [page for page, _ in read_pages], [layout for _, layout in read_pages]
    struck = [(_STRUCK, Place(document.file, page.number, box=page.struck[0])) for page in pages if page.struck]
    return _assembled(replace(document, left_out=tuple(struck)), pages, layouts)


def _read_text(document: Document, content: bytes) -> Document:
    for signature, what in _UNSUPPORTED.items():
        if re.match(signature, content):
            raise UnreadableError(f"unsupported type: it is {what}")
    decoded = plain.decode(content)
    if not decoded.strip():
        raise UnreadableError("the file is empty")
    if _WEB_PAGE.match(decoded[:_HEAD]):
        raise UnreadableError("it is a web page, not a filing; if it was a download, that failed")
    source = plain.split_lines(decoded)
    pages = plain.read_pages(source)
    while len(pages) > 1 and not pages[-1]:
        pages.pop()
    paged = len(pages) > 1
    layouts = [lay_out(lines, document.file, number if paged else None) for number, lines in enumerate(pages, 1)]
    document = replace(document, format="text", lines=tuple(source))
    return _assembled(document, [Page(number + 1) for number in range(len(pages))], layouts)


def _read_package(document: Document, content: bytes) -> Document:
    from tieout.extract.readers.office import docx, workbook, xlsx  # most audits have no need of them
    from tieout.extract.readers.office.package import Package

    package = Package(content)
    if package.main.lower().startswith("word/"):
        return _of_parts(replace(document, format="word"), docx.contents(package, document.file))
    if package.main.lower().startswith("xl/") and package.main.lower().endswith(".xml"):
        return _of_parts(
            replace(document, format="workbook"), workbook.contents(xlsx.read_book(package), document.file)
        )
    raise UnreadableError(
        "unsupported type: it is an office document but not .xlsx or .docx; save it as one, or as PDF"
    )


def _read_old_workbook(document: Document, content: bytes) -> Document:
    from tieout.extract.readers.office import workbook, xls  # few audits need xlrd

    return _of_parts(replace(document, format="workbook"), workbook.contents(xls.read_book(content), document.file))


def _of_parts(document: Document, contents: Contents) -> Document:
    pages, layouts, source = [], [], []
    for number, part in enumerate(contents.parts, 1):
        lines = [line for line in part.lines if line.words]
        pages.append(Page(number, error=part.error))
        layouts.append(lay_out(lines, document.file, number))
        source += [line.words[0].context for line in lines]
    return _assembled(replace(document, lines=tuple(source), left_out=tuple(contents.left_out)), pages, layouts)


def _assembled(document: Document, pages: list[Page], layouts: list[Layout]) -> Document:
    repeated = running([layout.margins for layout in layouts])
    furniture = (*(piece for layout in layouts for piece in layout.furniture), *repeated)
    identity = identify([block for layout in layouts for block in layout.blocks])
    apart = set(repeated)
    per_page = [[block for block in layout.blocks if block not in apart] for layout in layouts]
    joinable = document.format != "workbook"
    blocks = join_pages(per_page) if joinable else [block for page in per_page for block in page]
    figures = tuple(figure for layout in layouts for figure in layout.figures)
    numbered = tuple(replace(page, printed=layout.printed) for page, layout in zip(pages, layouts))
    return replace(
        document, pages=numbered, blocks=tuple(blocks), figures=figures, identity=identity, furniture=furniture
    )
