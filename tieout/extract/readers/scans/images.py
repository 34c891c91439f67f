"""PNG, JPEG and TIFF scans, wrapped in a PDF so that they are read and reported like any other scan."""

from __future__ import annotations

import io
import warnings
from typing import TYPE_CHECKING

import pypdfium2

from tieout.extract import limits
from tieout.extract.limits import UnreadableError
from tieout.extract.readers.pdf.pages import ONE_THREAD

if TYPE_CHECKING:
    from PIL.Image import Image

MOST_PIXELS = 80_000_000  # in one page: a tabloid sheet at 600 dots to the inch has 67 million
_SIGNATURES = (b"\x89PNG\r\n", b"\xff\xd8\xff", b"II*\x00", b"MM\x00*", b"II+\x00", b"MM\x00+")
_SCREEN_DOTS = 96  # to the inch
_LETTER_INCHES, _TABLOID_INCHES = 11, 17


def is_image(content: bytes) -> bool:
    return content.startswith(_SIGNATURES)


def as_pdf(content: bytes) -> bytes:
    from PIL import Image

    try:
        with warnings.catch_warnings(action="ignore"), Image.open(io.BytesIO(content)) as image:
            return _bound(_pages(image))
    except UnreadableError:
        raise
    except Image.DecompressionBombError:
        raise UnreadableError(f"refused: its pixels are past the limit of {MOST_PIXELS:,}") from None
    except Exception:  # each of Pillow's decoders has errors of its own
        raise UnreadableError("it is an image that is damaged or cut short; scan or save it again") from None


def _pages(image: Image) -> list[bytes]:
    """Each page as a PDF of its own, so that only one is unpacked at a time."""
    count = getattr(image, "n_frames", 1) if image.format == "TIFF" else 1  # the others' frames are not pages
    limits.require(count, limits.PAGES, "pages")
    pages: list[bytes] = []
    size = 0
    for index in range(count):
        image.seek(index)
        limits.require(image.width * image.height, MOST_PIXELS, "pixels")
        _on_paper(image).save(stream := io.BytesIO(), "PDF", dpi=_resolution(image), **_compression(image))
        pages.append(stream.getvalue())
        size += len(pages[-1])
        limits.require(size, limits.FILE_BYTES, "unpacked bytes")
    return pages


def _compression(image: Image) -> dict[str, int]:
    """Black and white is stored exactly, and grey as a JPEG too fine to trouble OCR."""
    return {} if image.mode == "1" else {"quality": 95}


def _on_paper(image: Image) -> Image:
    """The right way up, in grey, with white behind whatever is transparent."""
    from PIL import Image, ImageOps

    image = ImageOps.exif_transpose(image)
    if image.mode.startswith("I"):
        image = image.convert("I").point(lambda grey: grey / 257)  # 16 bits to 8
    elif image.has_transparency_data:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    return image if image.mode == "1" else image.convert("L")


def _resolution(image: Image) -> tuple[float, float]:
    """Dots to the inch across and down, which differ in a fax. A camera's or a screen's claim means nothing."""
    across, down = map(float, image.info.get("dpi", (0, 0)))
    if min(across, down) >= _SCREEN_DOTS and max(image.width / across, image.height / down) <= _TABLOID_INCHES:
        return across, down
    fitted = max(_SCREEN_DOTS, max(image.size) / _LETTER_INCHES)
    return fitted, fitted


def _bound(pages: list[bytes]) -> bytes:
    with ONE_THREAD, pypdfium2.PdfDocument.new() as document:
        for page in pages:
            with pypdfium2.PdfDocument(page) as single:
                document.import_pages(single)
        document.save(stream := io.BytesIO())
    return stream.getvalue()
