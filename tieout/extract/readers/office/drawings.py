"""What workbooks and Word documents have in common in their pictures and shapes."""

from __future__ import annotations

from xml.etree.ElementTree import Element

_INCH = 914_400  # in a drawing's units
_LARGER_THAN_A_LOGO = 4  # square inches


def is_large(extent: Element | None) -> bool:
    """Whether a picture could hold an exhibit. One of unknown size could."""
    return extent is None or float(extent.get("cx", 0)) * float(extent.get("cy", 0)) > _LARGER_THAN_A_LOGO * _INCH**2


def shown_parts(root: Element) -> Element:
    """A shape is often stored twice, for new programs and for old. This keeps the first."""
    for stored in list(root.iter("AlternateContent")):
        del stored[1:]
    return root
