"""Filled-in form fields and typed annotations, made part of the page so that they are read like its other text."""

from __future__ import annotations

import ctypes
from collections.abc import Iterator
from typing import Any

import pypdfium2.raw as pdfium

from tieout.extract.limits import UnreadableError
from tieout.extract.numbers import read_figure
from tieout.extract.words import Word
from tieout.model import Box

_TYPED = (pdfium.FPDF_ANNOT_WIDGET, pdfium.FPDF_ANNOT_FREETEXT)
# What writes on the page, covers it or strikes it out. Links, highlights and sticky notes only comment on it.
_ON_THE_PAGE = (
    *_TYPED,
    pdfium.FPDF_ANNOT_STAMP,
    pdfium.FPDF_ANNOT_SQUARE,
    pdfium.FPDF_ANNOT_LINE,
    pdfium.FPDF_ANNOT_STRIKEOUT,
)
_UNSEEN = pdfium.FPDF_ANNOT_FLAG_HIDDEN | pdfium.FPDF_ANNOT_FLAG_NOVIEW
_WIDEST_CELL = 12  # line heights: a wider field is a line for remarks
_TYPE_SIZE = 10.0  # points, for text that comes without an appearance
_LEADING, _INSET = 1.2, 2  # of such text: ems from line to line, and points from the side of its box
_PADDING = 0.35  # line heights, so that neighbouring fields stay a column's gap apart


def filled_in(document: Any, number: int) -> tuple[Any, list[Box]]:
    """The page, with its annotations drawn into it, and its fields' boxes. Only the copy in memory changes."""
    page = document[number - 1]
    comments = [at for at, annotation in _annotations(page) if not _is_on_the_page(annotation)]
    if len(comments) == pdfium.FPDFPage_GetAnnotCount(page):
        return page, []
    for at in reversed(comments):
        pdfium.FPDFPage_RemoveAnnot(page, at)
    page.render(scale=0.01)  # PDFium makes up the appearances that it can when it first draws them
    undrawn = [typed for _, annotation in _annotations(page) if (typed := _undrawn_text(annotation))]
    fields = [
        _box(one) for _, one in _annotations(page) if pdfium.FPDFAnnot_GetSubtype(one) == pdfium.FPDF_ANNOT_WIDGET
    ]
    _draw_annotations(document, page, number)
    for text, box in undrawn:
        _write(document, page, text, box)
    return page, fields


def _draw_annotations(document: Any, page: Any, number: int) -> None:
    """Flattening loses the size and fonts that a page inherits, so only what it adds is taken from the result."""
    page.set_mediabox(*page.get_bbox())
    outcome = pdfium.FPDFPage_Flatten(page, pdfium.FLAT_NORMALDISPLAY)
    if outcome == pdfium.FLATTEN_FAIL:
        raise UnreadableError("its form fields or annotations are damaged; print it to a PDF")
    flat = document[number - 1]
    added = pdfium.FPDFPage_GetObject(flat, pdfium.FPDFPage_CountObjects(flat) - 1)
    if outcome == pdfium.FLATTEN_SUCCESS and pdfium.FPDFPageObj_GetType(added) == pdfium.FPDF_PAGEOBJ_FORM:
        pdfium.FPDFPage_RemoveObject(flat, added)
        pdfium.FPDFPage_InsertObject(page, added)
    flat.close()


def fill_fields(words: list[Word], fields: list[Box]) -> None:
    """A figure alone in its field stands for the whole of it, since the headings are set over the field."""
    for left, top, right, bottom in fields:
        inside = [w for w in words if left <= w.left and w.right <= right and top < (w.top + w.bottom) / 2 < bottom]
        if len(inside) == 1 and read_figure((word := inside[0]).text):
            height = word.bottom - word.top
            if right - left < _WIDEST_CELL * height:
                padding = _PADDING * height
                word.left, word.right = left + padding, right - padding


def _box(annotation: Any) -> Box:
    pdfium.FPDFAnnot_GetRect(annotation, corners := pdfium.FS_RECTF())
    (left, right), (bottom, top) = sorted((corners.left, corners.right)), sorted((corners.bottom, corners.top))
    return left, bottom, right, top


def _annotations(page: Any) -> Iterator[tuple[int, Any]]:
    for at in range(pdfium.FPDFPage_GetAnnotCount(page)):
        annotation = pdfium.FPDFPage_GetAnnot(page, at)
        yield at, annotation
        pdfium.FPDFPage_CloseAnnot(annotation)


def _is_on_the_page(annotation: Any) -> bool:
    kind, flags = pdfium.FPDFAnnot_GetSubtype(annotation), pdfium.FPDFAnnot_GetFlags(annotation)
    return kind in _ON_THE_PAGE and not flags & _UNSEEN


def _undrawn_text(annotation: Any) -> tuple[str, Box] | None:
    """What was typed, and where, if the file leaves it to the viewer to draw."""
    kind = pdfium.FPDFAnnot_GetSubtype(annotation)
    if kind not in _TYPED or pdfium.FPDFAnnot_HasKey(annotation, b"AP") or _string(annotation, b"FT") == "Btn":
        return None
    text = _string(annotation, b"V" if kind == pdfium.FPDF_ANNOT_WIDGET else b"Contents")
    return (text, _box(annotation)) if text.strip() else None


def _string(annotation: Any, key: bytes) -> str:
    size = pdfium.FPDFAnnot_GetStringValue(annotation, key, None, 0)
    buffer = ctypes.create_string_buffer(size)
    pdfium.FPDFAnnot_GetStringValue(annotation, key, ctypes.cast(buffer, ctypes.POINTER(pdfium.FPDF_WCHAR)), size)
    return buffer.raw[:-2].decode("utf-16-le", "replace")


def _write(document: Any, page: Any, text: str, box: Box) -> None:
    left, bottom, _, top = box
    size = min(_TYPE_SIZE, top - bottom) or _TYPE_SIZE
    for number, line in enumerate(text.splitlines()):
        if line.strip():
            written = pdfium.FPDFPageObj_NewTextObj(document, b"Helvetica", size)
            characters = ctypes.create_string_buffer(f"{line}\0".encode("utf-16-le"))
            pdfium.FPDFText_SetText(written, ctypes.cast(characters, pdfium.FPDF_WIDESTRING))
            pdfium.FPDFPageObj_Transform(written, 1, 0, 0, 1, left + _INSET, top - size * (1 + _LEADING * number))
            pdfium.FPDFPage_InsertObject(page, written)
