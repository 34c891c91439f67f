"""The PDFium functions that run for every word or shape of a filing, bound to take plain addresses or references.

pypdfium2's own bindings wrap each handle in a Python object, which costs more than the call does.
"""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from ctypes import c_double, c_int, c_uint, c_void_p
from typing import Any

import pypdfium2.raw as pdfium

Handle = int  # the address of something that PDFium owns


def address(pointer: Any) -> Handle:
    return ctypes.cast(pointer, c_void_p).value or 0


def _bound(function: Any, result: Any, *arguments: Any) -> Callable[..., Any]:
    return ctypes.PYFUNCTYPE(result, *arguments)(address(function))


def reference(pointer: Any) -> Any:
    """A handle in the form that the `character_` functions take."""
    return ctypes.byref(ctypes.c_char.from_address(address(pointer)))


class Slots:
    """Numbers for a call to fill in, with the address of each and a reference to each."""

    def __init__(self, kind: Any, count: int) -> None:
        self.values: Any = (kind * count)()
        offsets = [index * ctypes.sizeof(kind) for index in range(count)]
        self.addresses = [ctypes.addressof(self.values) + offset for offset in offsets]
        self.references = [ctypes.byref(self.values, offset) for offset in offsets]


_P = c_void_p
# These take a text page, a character's index and any slots. Checking the arguments would double their cost, so pass
# references and never addresses, which would be cut to 32 bits.
character_code = _bound(pdfium.FPDFText_GetUnicode, c_uint)
character_object = _bound(pdfium.FPDFText_GetTextObject, _P)
character_cell = _bound(pdfium.FPDFText_GetLooseCharBox, c_int)  # the first of 4 slots: left, top, right, bottom
character_ink = _bound(pdfium.FPDFText_GetCharBox, c_int)  # each of 4 slots: left, right, bottom, top
character_matrix = _bound(pdfium.FPDFText_GetMatrix, c_int)  # the first of 6 slots
character_size = _bound(pdfium.FPDFText_GetFontSize, c_double)
character_unmapped = _bound(pdfium.FPDFText_HasUnicodeMapError, c_int)

page_object_count = _bound(pdfium.FPDFPage_CountObjects, c_int, _P)
page_object = _bound(pdfium.FPDFPage_GetObject, _P, _P, c_int)
form_object_count = _bound(pdfium.FPDFFormObj_CountObjects, c_int, _P)
form_object = _bound(pdfium.FPDFFormObj_GetObject, _P, _P, ctypes.c_ulong)
object_type = _bound(pdfium.FPDFPageObj_GetType, c_int, _P)
object_bounds = _bound(pdfium.FPDFPageObj_GetBounds, c_int, _P, _P, _P, _P, _P)  # left, bottom, right, top
object_matrix = _bound(pdfium.FPDFPageObj_GetMatrix, c_int, _P, _P)
object_colour = _bound(pdfium.FPDFPageObj_GetFillColor, c_int, _P, _P, _P, _P, _P)
set_active = _bound(pdfium.FPDFPageObj_SetIsActive, c_int, _P, c_int)
text_mode = _bound(pdfium.FPDFTextObj_GetTextRenderMode, c_int, _P)
text_font = _bound(pdfium.FPDFTextObj_GetFont, _P, _P)

segment_count = _bound(pdfium.FPDFPath_CountSegments, c_int, _P)
segment = _bound(pdfium.FPDFPath_GetPathSegment, _P, _P, c_int)
segment_type = _bound(pdfium.FPDFPathSegment_GetType, c_int, _P)
segment_point = _bound(pdfium.FPDFPathSegment_GetPoint, c_int, _P, _P, _P)
