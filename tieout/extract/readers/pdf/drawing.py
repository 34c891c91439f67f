"""What a PDF page draws, sorted into text, pictures, thin lines and outlines, and how it looks when rendered."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import pypdfium2
import pypdfium2.raw as pdfium

from tieout.extract.readers.pdf import calls
from tieout.extract.readers.pdf.calls import Handle, Slots
from tieout.model import Box, Page

_THIN = 3.0  # points: the heaviest line that strikes text out, with the margin that PDFium gives a stroke
_RECTANGLE_SEGMENTS = 5
_PLAIN_SEGMENTS = (2, 3, _RECTANGLE_SEGMENTS)  # a line, a closed line or a rectangle
_LINE_PIXELS = 2  # a picture of no more each way is a colour, stretched to draw a line
_LETTER_SEGMENTS = 12  # fewer make a box, an arrow or a tick
_MOST_LINE_SEGMENTS = 2_000  # a longer path is a chart or a map


class Drawn(NamedTuple):
    handle: Handle
    box: Box  # in the PDF's coordinates


@dataclass(slots=True)
class Drawing:
    texts: dict[Handle, Box] = field(default_factory=dict)  # in the order they are painted
    pictures: list[Drawn] = field(default_factory=list)
    texts_before: list[int] = field(default_factory=list)  # for each picture, how many texts were painted first
    lines: list[Drawn] = field(default_factory=list)
    outlines: list[Drawn] = field(default_factory=list)  # paths intricate enough to be letters
    outline_segments: int = 0


def drawing_on(pdf_page: Any) -> Drawing:
    drawing, page = Drawing(), calls.address(pdf_page.raw)
    _collect([calls.page_object(page, at) for at in range(calls.page_object_count(page))], None, drawing)
    return drawing


def _collect(handles: list[Handle], to_page: Any, drawing: Drawing) -> None:
    """`to_page` is the matrix of the forms that these objects are inside. PDFium limits how deep they go."""
    bounds = Slots(ctypes.c_float, 4)
    left, bottom, right, top = bounds.references
    for handle in handles:
        drawn = calls.reference(handle)
        kind = calls.object_type(drawn)
        if kind == pdfium.FPDF_PAGEOBJ_FORM:
            inside = [calls.form_object(handle, at) for at in range(calls.form_object_count(handle))]
            _collect(inside, _matrix(handle, to_page), drawing)
            continue
        calls.object_bounds(drawn, left, bottom, right, top)
        box = _moved(bounds.read(), to_page) if to_page else bounds.read()
        if kind == pdfium.FPDF_PAGEOBJ_TEXT:
            drawing.texts[handle] = box
        elif _is_thin(box) and _is_plain(handle, kind):
            drawing.lines.append(Drawn(handle, box))
        elif kind == pdfium.FPDF_PAGEOBJ_IMAGE:
            drawing.pictures.append(Drawn(handle, box))
            drawing.texts_before.append(len(drawing.texts))
        elif kind == pdfium.FPDF_PAGEOBJ_PATH:
            _add_path(Drawn(handle, box), to_page, drawing)


def _is_thin(box: Box) -> bool:
    left, bottom, right, top = box
    return right - left <= _THIN or top - bottom <= _THIN


def _is_plain(handle: Handle, kind: int) -> bool:
    """Whether a thin thing is one line, and not several in a row or one strip of a picture."""
    if kind == pdfium.FPDF_PAGEOBJ_PATH:
        return calls.segment_count(handle) in _PLAIN_SEGMENTS
    width, height = ctypes.c_uint(), ctypes.c_uint()
    pdfium.FPDFImageObj_GetImagePixelSize(ctypes.cast(handle, pdfium.FPDF_PAGEOBJECT), width, height)
    return max(width.value, height.value) <= _LINE_PIXELS


def _add_path(path: Drawn, to_page: Any, drawing: Drawing) -> None:
    count = calls.segment_count(path.handle)
    if count in _PLAIN_SEGMENTS:
        return
    strokes = _straight_strokes(path.handle, count, to_page) if count <= _MOST_LINE_SEGMENTS else None
    if strokes is not None:
        drawing.lines += [Drawn(path.handle, box) for box in strokes if _is_thin(box)]
    elif count >= _LETTER_SEGMENTS:
        drawing.outlines.append(path)
        drawing.outline_segments += count


def _straight_strokes(handle: Handle, count: int, to_page: Any) -> list[Box] | None:
    """The box of each part of a path that is made only of lines and rectangles."""
    point = Slots(ctypes.c_float, 2)
    parts: list[list[tuple[float, float]]] = []
    for index in range(count):
        segment = calls.segment(handle, index)
        kind = calls.segment_type(segment)
        if kind == pdfium.FPDF_SEGMENT_MOVETO or not parts:
            parts.append([])
        elif kind == pdfium.FPDF_SEGMENT_BEZIERTO or len(parts[-1]) >= _RECTANGLE_SEGMENTS:
            return None
        calls.segment_point(segment, *point.references)
        parts[-1].append(point.read())
    matrix = _matrix(handle, to_page)
    return [_moved(around((x, y, x, y) for x, y in part), matrix) for part in parts]


def _matrix(handle: Handle, outer: Any) -> Any:
    """From the object's coordinates to the page's, or None if they are the same."""
    own = Slots(ctypes.c_float, 6)
    calls.object_matrix(handle, own.references[0])
    matrix = pypdfium2.PdfMatrix(*own.read())
    matrix = matrix.multiply(outer) if outer else matrix
    return None if matrix.get() == (1, 0, 0, 1, 0, 0) else matrix


def _moved(box: Any, matrix: Any) -> Box:
    left, bottom, right, top = box
    if matrix is None:
        return left, bottom, right, top
    if matrix.b == matrix.c == 0 and matrix.a > 0 < matrix.d:  # the usual case, and much the quicker
        across, up, x, y = matrix.a, matrix.d, matrix.e, matrix.f
        return across * left + x, up * bottom + y, across * right + x, up * top + y
    moved: Box = matrix.on_rect(left, bottom, right, top)
    return moved


def around(boxes: Iterable[Box]) -> Box:
    lefts, tops, rights, bottoms = zip(*boxes)
    return min(lefts), min(tops), max(rights), max(bottoms)


def shared_area(one: Box, other: Box) -> float:
    width = min(one[2], other[2]) - max(one[0], other[0])
    height = min(one[3], other[3]) - max(one[1], other[1])
    return width * height if width > 0 and height > 0 else 0.0


def switch(handles: Iterable[Handle], on: bool) -> None:
    """An object that is off is neither rendered nor read. The file is not changed."""
    for handle in handles:
        calls.set_active(handle, on)


@contextmanager
def without(handles: Iterable[Handle]) -> Iterator[None]:
    left_out = list(handles)
    switch(left_out, on=False)
    try:
        yield
    finally:
        switch(left_out, on=True)


class Rendering(NamedTuple):
    pixels: Any  # a ctypes array, row by row: a byte of grey, or three of blue, green and red
    width: int
    height: int
    left: int  # of the part rendered, in pixels of the whole page
    top: int

    def colours(self) -> Any:
        """As a PIL image."""
        from PIL import Image

        return Image.frombytes("RGB", (self.width, self.height), self.pixels, "raw", "BGR")


@lru_cache(maxsize=1)
def _canvas(size: int) -> Any:
    """Fresh memory for each page would cost half as much again as drawing the page."""
    return ctypes.create_string_buffer(size)


def render_part(pdf_page: Any, page: Page, scale: float, part: Box | None = None, grey: bool = True) -> Rendering:
    """Part of the upright page, at `scale` pixels to the point, without its annotations.

    The next rendering may overwrite its pixels.
    """
    width, height = (max(round(side * scale), 1) for side in page.size)
    left, top, right, bottom = (side * scale for side in part) if part else (0, 0, width, height)
    left, top = (min(max(math.floor(start), 0), end - 1) for start, end in ((left, width), (top, height)))
    across, down = max(min(math.ceil(right), width) - left, 1), max(min(math.ceil(bottom), height) - top, 1)
    kind, row_bytes = (pdfium.FPDFBitmap_Gray, across) if grey else (pdfium.FPDFBitmap_BGR, 3 * across)
    pixels = _canvas(row_bytes * down)
    ctypes.memset(pixels, 255, len(pixels))
    bitmap = pdfium.FPDFBitmap_CreateEx(across, down, kind, pixels, row_bytes)
    if not bitmap:
        raise pypdfium2.PdfiumError("the page could not be rendered")
    quarter_turns = (page.turn - pdf_page.get_rotation() // 90) % 4
    pdfium.FPDF_RenderPageBitmap(bitmap, pdf_page.raw, -left, -top, width, height, quarter_turns, 0)
    pdfium.FPDFBitmap_Destroy(bitmap)  # which leaves the pixels
    return Rendering(pixels, across, down, left, top)


def render(pdf_page: Any, page: Page, dots_per_inch: float, grey: bool = True) -> Any:
    """The page as a PIL image, turned so that its text is upright."""
    rotation = (90 * page.turn - pdf_page.get_rotation()) % 360
    image = pdf_page.render(scale=dots_per_inch / 72, rotation=rotation, grayscale=grey).to_pil()
    return image.convert("L" if grey else "RGB")
