"""A filing as a PDF: typeset, watermarked, redlined, or scanned."""

import io
import random
import re

import numpy as np
import pypdfium2
from PIL import Image, ImageFilter
from reportlab.lib.utils import simpleSplit
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas

from .as_text import heading_lines
from .content import Grid, Title

FONTS = {"Helvetica": "Helvetica-Bold", "Times-Roman": "Times-Bold", "Courier": "Courier-Bold"}
_LETTER = 612, 792  # in points
_MARGIN = 54
_MOST_UPRIGHT = 7  # columns
_STRUCK, _INSERTED, _PLAIN = "\x01", "\x02", "\x03"
_CHANGE = re.compile(f"{_STRUCK}(.*?){_INSERTED}(.*?){_PLAIN}")


def as_pdf(filing, font="Helvetica", ruled=False, centred=False, watermark=False, sideways=False, amends=None):
    """Wide tables get a landscape page or, with `sideways`, a portrait page with the text turned.

    With `amends`, an earlier filing of the same shape, it is a redline: what differs is struck out and inserted.
    """
    stream = io.BytesIO()
    canvas = Canvas(stream, invariant=True)
    for blocks, earlier_blocks in zip(filing.pages, (amends or filing).pages):
        wide = any(isinstance(block, Grid) and len(block.headings) > _MOST_UPRIGHT for block in blocks)
        width, height = _LETTER[::-1] if wide else _LETTER
        canvas.setPageSize((height, width) if wide and sideways else (width, height))
        if wide and sideways:
            canvas.translate(height, 0)
            canvas.rotate(90)
        if watermark:
            _watermark(canvas, width, height)
        y = height - _MARGIN
        for block, earlier in zip(blocks, earlier_blocks):
            if isinstance(block, Grid):
                y = _grid(canvas, block, earlier, font, width, y - 8, ruled, centred) - 14
            elif isinstance(block, Title):
                canvas.setFont(FONTS[font], 11)
                canvas.drawCentredString(width / 2, y, block.text)
                y -= 20
            else:
                canvas.setFont(font, 10)
                text = " ".join(map(_amended, earlier.text.split(" "), block.text.split(" ")))
                for line in simpleSplit(text, font, 10, width - 2 * _MARGIN):
                    _draw(canvas, _MARGIN, y, line, font, 10)
                    y -= 13
                y -= 11
        canvas.showPage()
    canvas.save()
    return stream.getvalue()


def _watermark(canvas, width, height):
    canvas.saveState()
    canvas.setFont("Helvetica", 9)
    hidden = canvas.beginText(width / 2, height - 200)
    hidden.setTextRenderMode(3)
    hidden.textLine("999,999 0.9999")
    canvas.drawText(hidden)
    canvas.restoreState()
    canvas.saveState()
    canvas.translate(width / 2, height / 2)
    canvas.rotate(50)
    canvas.setFillGray(0.85)
    canvas.setFont("Helvetica-Bold", 60)
    canvas.drawCentredString(0, 0, "SUPERSEDED 12/1/2031")
    canvas.restoreState()


def _amended(old, new):
    return new if old == new else f"{_STRUCK}{old}{_INSERTED}{new}{_PLAIN}"


def _width(text, font, size):
    return stringWidth(_CHANGE.sub(r"\1\2", text), font, size)


def _draw(canvas, x, y, text, font, size):
    """As tracked changes print: the old text red and struck through, touching the new, blue and underlined."""
    for at, part in enumerate(_CHANGE.split(text)):
        width = stringWidth(part, font, size)
        if at % 3:
            colour, height = ("red", 0.3 * size) if at % 3 == 1 else ("blue", -0.15 * size)
            canvas.saveState()
            canvas.setFillColor(colour)
            canvas.drawString(x, y, part)
            canvas.rect(x, y + height, width, 0.05 * size, stroke=0, fill=1)
            canvas.restoreState()
        elif part or not text:
            canvas.drawString(x, y, part)
        x += width


def _grid(canvas, grid, earlier, font, page_width, y, ruled, centred):
    heads = heading_lines(grid)
    rows = heads + [list(map(_amended, old, new)) for old, new in zip(earlier.rows, grid.rows)]
    ems = [max(_width(row[at], FONTS[font], 1) for row in rows) + 1.4 for at in range(len(rows[0]))]
    size = min(9.5, (page_width - 60) / sum(ems))
    edges = [(page_width - size * sum(ems)) / 2 + size * sum(ems[:at]) for at in range(len(ems) + 1)]
    pitch = 1.5 * size
    canvas.setFont(FONTS[font], size)
    for text, first, last in grid.spans:
        canvas.drawCentredString((edges[first] + edges[last + 1]) / 2, y, text)
    y -= pitch * bool(grid.spans)
    top = y + 1.1 * size
    canvas.setLineWidth(0.5)
    for at, row in enumerate(rows):
        face = FONTS[font] if at < len(heads) else font
        canvas.setFont(face, size)
        for column, text in enumerate(row):
            if column == 0 and not heads:
                x = edges[0] + size / 2
            elif centred or column == 0 or at < len(heads):
                x = (edges[column] + edges[column + 1] - _width(text, face, size)) / 2
            else:
                x = edges[column + 1] - 0.7 * size - _width(text, face, size)
            _draw(canvas, x, y, text, face, size)
        if at == len(heads) - 1 or (ruled and at >= len(heads)):
            canvas.line(edges[0], y - 0.4 * size, edges[-1], y - 0.4 * size)
        y -= pitch
    for x in edges if ruled else ():
        canvas.line(x, top, x, y + 1.1 * size)
    return y


def as_scan(pdf, dpi=300, tilt=0.0, blur=0.0, noise=0.0, fax=False, seed=0):
    """Each page as an image alone. A fax has only black and white."""
    pages = []
    for page in pypdfium2.PdfDocument(pdf):
        image = page.render(scale=dpi / 72, grayscale=True).to_pil().convert("L")
        image = image.rotate(tilt, Image.Resampling.BICUBIC, fillcolor=255).filter(ImageFilter.GaussianBlur(blur))
        grain = np.random.default_rng(random.Random(seed).getrandbits(32)).normal(0, noise, (image.height, image.width))
        image = Image.fromarray(np.clip(np.asarray(image) + grain, 0, 255).astype(np.uint8))
        pages.append(image.point(lambda grey: 255 * (grey > 150)).convert("1") if fax else image)
    stream = io.BytesIO()
    quality = {} if fax else {"quality": 90}
    pages[0].save(stream, "PDF", resolution=dpi, save_all=True, append_images=pages[1:], **quality)
    return stream.getvalue()
