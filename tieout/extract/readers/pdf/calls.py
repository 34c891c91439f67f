"""The PDFium functions that run for every word or shape of a filing, bound to take plain addresses or references.

pypdfium2's own bindings wrap each handle in a Python object, which costs more than the call does.
"""

from __future__ import annotations

import ctypes
import struct
from collections.abc import Callable
from ctypes import c_double, c_int, c_uint, c_void_p
from functools import partial
from typing import Any

import pypdfium2.raw as pdfium

Handle = int  # the address of something that PDFium owns


def address(pointer: Any) -> Handle:
    return ctypes.cast(pointer, c_void_p).value or 0


def _bound(function: Any, result: Any, *arguments: Any) -> Callable[..., Any]:
    return ctypes.PYFUNCTYPE(result, *arguments)(address(function))


class Slots:
    """Numbers for a call to fill in, with a reference to each. `read` gives them all."""

    def __init__(self, kind: Any, count: int) -> None:
        self.values: Any = (kind * count)()
        self.references = [ctypes.byref(self.values, index * ctypes.sizeof(kind)) for index in range(count)]
        self.read: Callable[[], Any] = partial(struct.Struct(kind._type_ * count).unpack, self.values)


_P = c_void_p
reference: Callable[[Handle], Any] = _P.from_param

# Checking the arguments would double the cost of these, so pass references and never addresses, which would be cut
# to 32 bits. The `character_` functions take a text page, a character's index and any slots.
character_code = _bound(pdfium.FPDFText_GetUnicode, c_uint)
character_object = _bound(pdfium.FPDFText_GetTextObject, _P)
character_cell = _bound(pdfium.FPDFText_GetLooseCharBox, c_int)  # the first of 4 slots: left, top, right, bottom
character_ink = _bound(pdfium.FPDFText_GetCharBox, c_int)  # each of 4 slots: left, right, bottom, top
character_matrix = _bound(pdfium.FPDFText_GetMatrix, c_int)  # the first of 6 slots
character_size = _bound(pdfium.FPDFText_GetFontSize, c_double)
character_unmapped = _bound(pdfium.FPDFText_HasUnicodeMapError, c_int)
object_type = _bound(pdfium.FPDFPageObj_GetType, c_int)
object_bounds = _bound(pdfium.FPDFPageObj_GetBounds, c_int)  # each of 4 slots: left, bottom, right, top
object_colour = _bound(pdfium.FPDFPageObj_GetFillColor, c_int)  # each of 4 slots: red, green, blue, opacity
text_mode = _bound(pdfium.FPDFTextObj_GetTextRenderMode, c_int)

# These take either.
page_object_count = _bound(pdfium.FPDFPage_CountObjects, c_int, _P)
page_object = _bound(pdfium.FPDFPage_GetObject, _P, _P, c_int)
form_object_count = _bound(pdfium.FPDFFormObj_CountObjects, c_int, _P)
form_object = _bound(pdfium.FPDFFormObj_GetObject, _P, _P, ctypes.c_ulong)
object_matrix = _bound(pdfium.FPDFPageObj_GetMatrix, c_int, _P, _P)
set_active = _bound(pdfium.FPDFPageObj_SetIsActive, c_int, _P, c_int)
text_font = _bound(pdfium.FPDFTextObj_GetFont, _P, _P)
font_is_embedded = _bound(pdfium.FPDFFont_GetIsEmbedded, c_int, _P)

segment_count = _bound(pdfium.FPDFPath_CountSegments, c_int, _P)
segment = _bound(pdfium.FPDFPath_GetPathSegment, _P, _P, c_int)
segment_type = _bound(pdfium.FPDFPathSegment_GetType, c_int, _P)
segment_point = _bound(pdfium.FPDFPathSegment_GetPoint, c_int, _P, _P, _P)
