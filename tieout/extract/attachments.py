"""The files inside a PDF: attached to the document, pinned to a page, or gathered in a portfolio."""

from __future__ import annotations

import ctypes
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import pypdfium2
import pypdfium2.raw as pdfium

from tieout.extract import limits
from tieout.extract.files import File, unpack
from tieout.extract.limits import UnreadableError
from tieout.extract.reader import is_pdf
from tieout.extract.readers.pdf.pages import opened

# What the program that made the PDF attaches of its own accord.
_CLUTTER = re.compile(r".*\.(?:joboptions|c2pa)|Content Credentials", re.I)
_PORTFOLIO_FOLDER = re.compile(r"^<\d+>")


def with_attachments(file: File, password: str | None) -> list[File]:
    """The file and all that it holds, each named as a member of a zip is."""
    found = [file]
    try:
        unpacked = 0
        for inner in _inside(file, password, depth=1):
            found.append(inner)
            unpacked += len(inner.content)
            limits.require(len(found) - 1, limits.MEMBERS, "attached files")
            limits.require(unpacked, limits.UNPACKED_BYTES, "unpacked bytes")
    except UnreadableError as error:
        return [File(file.name, error=str(error))]
    return found


def _inside(file: File, password: str | None, depth: int) -> Iterator[File]:
    for attached in _attached(file, password) if is_pdf(file) else ():
        if depth > limits.ZIP_DEPTH:
            yield File(attached.name, error=f"refused: files inside one another are limited to {limits.ZIP_DEPTH}")
            continue
        for member in unpack(attached):
            yield member
            yield from _inside(member, password, depth + 1)


def _attached(file: File, password: str | None) -> list[File]:
    found: list[File] = []
    names: Counter[str] = Counter()
    size = 0
    try:
        with opened(file.content, password) as document:
            for attachment in _attachments(document, file.content):
                name = _PORTFOLIO_FOLDER.sub("", attachment.get_name()) or "attachment"
                if _CLUTTER.fullmatch(name):
                    continue
                names[name] += 1
                name += f" [{names[name]}]" if names[name] > 1 else ""
                inner = _loaded(attachment, f"{file.name}/{name}")
                # A file may be listed by the document and pinned to a page as well.
                if inner.error or all(inner.content != other.content for other in found):
                    found.append(inner)
                size += len(inner.content)
                if size > limits.UNPACKED_BYTES or len(found) > limits.MEMBERS:
                    break  # enough for the caller to refuse
    except UnreadableError:
        return []  # the reader reports a PDF that will not open
    return found


def _attachments(document: Any, content: bytes) -> Iterator[Any]:
    for index in range(document.count_attachments()):
        yield document.get_attachment(index)
    # Looking on the pages means parsing them all. A stream's type is never compressed, so the bytes show the need.
    if b"/EmbeddedFile" not in content and b"/FileAttachment" not in content:
        return
    for index in range(len(document)):
        try:
            page = document[index]
        except pypdfium2.PdfiumError:
            continue  # the reader reports the page
        for at in range(pdfium.FPDFPage_GetAnnotCount(page)):
            annotation = pdfium.FPDFPage_GetAnnot(page, at)
            if pinned := pdfium.FPDFAnnot_GetFileAttachment(annotation):
                yield pypdfium2.PdfAttachment(pinned, document)
            pdfium.FPDFPage_CloseAnnot(annotation)
        page.close()


def _loaded(attachment: Any, name: str) -> File:
    try:
        size = ctypes.c_ulong()
        pdfium.FPDFAttachment_GetFile(attachment, None, 0, size)
        limits.require(size.value, limits.FILE_BYTES, "bytes")
        return File(name, bytes(attachment.get_data()))
    except UnreadableError as error:
        return File(name, error=str(error))
    except pypdfium2.PdfiumError:
        return File(name, error="this attachment is empty or damaged")
