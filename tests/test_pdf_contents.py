"""Nothing in a PDF or an image goes unread without a word: attached files, scans under stamps, pasted tables."""

import hashlib
import io
import os
import platform
import subprocess
from functools import cache

import numpy as np
import pypdfium2
import pytest
from PIL import Image, ImageDraw
from pypdf.generic import ArrayObject, DictionaryObject, FloatObject, NameObject, TextStringObject
from reportlab.lib.utils import ImageReader

from examples.generator.as_pdf import as_scan
from tests.helpers import audit_of, blamed, document_of, zipped
from tests.pages import (
    ROWS,
    SLIPPED,
    draw,
    edited,
    exhibit,
    pdf_of,
    remapped,
    rows_of,
    rows_read,
    stream_of,
    width,
    with_cell,
    y_of,
)
from tieout.extract import limits
from tieout.extract.files import File
from tieout.extract.parallel import read_all
from tieout.extract.readers.scans import images, ocr
from tieout.extract.words import STRUCK

COVER = pdf_of(lambda canvas: canvas.drawString(72, 700, "The exhibits are attached."))


def _attaching(content, **files):
    return edited(content, lambda writer: [writer.add_attachment(name, inner) for name, inner in files.items()])


def _files(audit):
    return [document.file for document in audit.documents]


def test_attached_files_are_part_of_the_filing():
    inner = {"support.zip": zipped({"two.pdf": exhibit(SLIPPED)}), "Print.joboptions": b"<< /Binding /Left >>"}
    audit = audit_of(_attaching(COVER, **inner))
    assert _files(audit) == ["filing-1", "filing-1/support.zip/two.pdf"]
    assert (blamed(audit), audit.problems) == (["686,800"], [])


def test_a_locked_portfolio():
    def as_portfolio(writer):
        writer.root_object[NameObject("/Collection")] = DictionaryObject()
        writer.encrypt("secret", algorithm="AES-256")

    audit = audit_of(edited(_attaching(COVER, **{"<0>two.pdf": exhibit(SLIPPED)}), as_portfolio), password="secret")
    assert (_files(audit)[1], blamed(audit)) == ("filing-1/two.pdf", ["686,800"])


def test_a_file_pinned_to_a_page():
    def pin(writer):
        embedded = DictionaryObject({NameObject("/F"): writer._add_object(stream_of(exhibit(SLIPPED)))})
        file = DictionaryObject({NameObject("/F"): TextStringObject("two.pdf"), NameObject("/EF"): embedded})
        corners = ArrayObject(map(FloatObject, (300, 690, 320, 710)))
        entries = {"/Subtype": NameObject("/FileAttachment"), "/Rect": corners, "/FS": file}
        writer.add_annotation(0, DictionaryObject({NameObject(key): value for key, value in entries.items()}))

    assert blamed(audit_of(edited(COVER, pin))) == ["686,800"]


def test_attachments_have_the_limits_of_a_zip(monkeypatch):
    nested = exhibit()
    for _ in range(limits.ZIP_DEPTH + 1):
        nested = _attaching(COVER, inner=nested)
    assert "inside one another" in audit_of(nested).problems[0]
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    assert "unpacked bytes" in audit_of(_attaching(COVER, big=b"1" * 2000)).problems[0]


@cache
def _picture(content=None, dpi=200, box=(0, 0, 612, 792)):
    image = pypdfium2.PdfDocument(content or exhibit(SLIPPED))[0].render(scale=dpi / 72).to_pil().convert("L")
    return image.crop([round(side * dpi / 72) for side in box])


def _stamp(canvas):
    for line in range(3):
        canvas.drawString(40, 60 - 12 * line, "This copy was received and accepted for review by the department " * 2)


def _scan(canvas):
    canvas.drawImage(ImageReader(_picture()), 0, 0, 612, 792)


def _in_a_form(canvas):
    canvas.beginForm("page")
    _stamp(canvas)
    scan = ImageReader(_picture(box=(0, 0, 612, 700)))
    canvas.drawImage(scan, 0, 92, 612, 700)
    canvas.endForm()
    canvas.doForm("page")


def _pasted(canvas):
    canvas.drawImage(ImageReader(_picture(box=(60, 100, 520, 340))), 60, 452, 460, 240)


def _with_an_ocr_layer_for_the_title_alone(canvas):
    _scan(canvas)
    canvas.addLiteral("3 Tr")
    canvas.drawString(72, 710, "Exhibit 2: Premium by County")


def _as_outlines(canvas):
    """Each run of dark pixels as a part of one path, so that there is neither text nor picture."""
    dark, path = np.asarray(_picture(dpi=288)) < 128, canvas.beginPath()
    for row, column in np.argwhere(dark[:, 1:] > dark[:, :-1]):
        path.rect(column / 4, 792 - row / 4, dark[row, column + 1 :].argmin() / 4, 0.25)
    canvas.drawPath(path, stroke=0, fill=1)


def _unmapped_table(meaning=lambda code: chr(0xE000 + code)):
    private = {chr(code): meaning(code) for code in range(33, 127)}
    prose = [lambda canvas, down=down: (canvas.translate(0, 60 * down), _stamp(canvas)) for down in range(3)]
    return remapped(pdf_of(lambda canvas: draw(canvas, SLIPPED, font="Times-Roman"), *prose), "Times-Roman", private)


UNTYPED = {
    "a scan under a stamp": lambda: pdf_of(_scan, _stamp),
    "a scan in a form, after text": lambda: pdf_of(_in_a_form),
    "a table pasted as a picture": lambda: pdf_of(_pasted, _stamp),
    "a scan whose OCR layer leaves the table out": lambda: pdf_of(_with_an_ocr_layer_for_the_title_alone),
    "a table in a font with no character map": _unmapped_table,
    "a table in a font that calls everything a space": lambda: _unmapped_table(lambda code: " "),
    "a table drawn as outlines": lambda: pdf_of(_as_outlines, _stamp),
}


@pytest.mark.parametrize("make", UNTYPED.values(), ids=UNTYPED)
def test_ink_that_is_not_text_is_read_by_ocr(tesseract, make):
    assert blamed(audit_of(make())) == ["686,800"]


@pytest.mark.parametrize("make", UNTYPED.values(), ids=UNTYPED)
def test_without_tesseract_it_is_listed_as_not_read(monkeypatch, make):
    monkeypatch.setenv("PATH", "")
    assert any("not read" in gap.reason and gap.place.page == 1 for gap in audit_of(make()).gaps)


def test_a_chart_is_listed_and_its_page_stays_typeset():
    chart = Image.new("L", (400, 200), 255)
    ImageDraw.Draw(chart).pieslice((100, 0, 300, 200), 20, 300, fill=90)
    audit = audit_of(exhibit(after=lambda canvas: canvas.drawImage(ImageReader(chart), 72, 120, 400, 200)))
    assert audit.documents[0].pages[0].source == "text"
    assert "the pictures on this page were not read" in [gap.reason for gap in audit.gaps]


def test_a_scanned_redline(tesseract):
    def strikes(canvas):
        canvas.setLineWidth(0.6)
        canvas.line(400 - width("686,800 688,800"), y_of(2) + 3, 400 - width(" 688,800"), y_of(2) + 3)
        canvas.line(300 - width("0.980"), y_of(3) + 3, 300, y_of(3) + 3)

    scan = as_scan(exhibit(with_cell(2, 3, "686,800 688,800"), strikes), tilt=0.4)
    assert rows_read(scan) == with_cell(3, 2, STRUCK)


def _saved(image, kind, **options):
    image.save(stream := io.BytesIO(), kind, **options)
    return stream.getvalue()


def _transparent():
    ink = Image.new("RGBA", _picture().size)
    ink.putalpha(_picture().point(lambda grey: 255 - grey))
    return _saved(ink, "PNG")


def _photographed():
    turned = Image.Exif()
    turned[0x0112] = 6
    return _saved(_picture().rotate(90, expand=True), "JPEG", exif=turned, quality=90, dpi=(72, 72))


@pytest.mark.parametrize("make", [_transparent, _photographed], ids=["png", "jpeg"])
def test_an_image_is_a_scan(tesseract, make):
    audit = audit_of(content := make())
    assert blamed(audit) == ["686,800"]
    assert audit.documents[0].sha256 == hashlib.sha256(content).hexdigest()


def test_each_page_of_a_tiff(tesseract):
    first, second = (
        _picture(exhibit(rows), 300).point(lambda g: 255 * (g > 150)).convert("1") for rows in (ROWS, SLIPPED)
    )
    content = _saved(first, "TIFF", save_all=True, append_images=[second], compression="group4", dpi=(300, 300))
    (document,) = read_all([File("scan", content)], None)
    assert [(table.place.page, rows_of(table)) for table in document.tables] == [(1, ROWS), (2, SLIPPED)]


def test_images_past_the_limit_or_cut_short():
    assert "pixels" in audit_of(_saved(Image.new("1", (10_000, images.MOST_PIXELS // 9_000)), "PNG")).problems[0]
    assert "damaged" in audit_of(_saved(_picture(dpi=50), "PNG")[:600]).problems[0]


def test_tesseract_needs_no_config_files(tesseract, tmp_path, monkeypatch):
    listing = subprocess.run([tesseract, "--list-langs"], capture_output=True, text=True).stdout
    (tmp_path / "eng.traineddata").symlink_to(os.path.join(listing.split('"')[1], "eng.traineddata"))
    monkeypatch.setenv("TESSDATA_PREFIX", str(tmp_path))
    assert rows_read(as_scan(exhibit())) == ROWS


def test_a_tesseract_that_prints_plain_text_is_a_fault(tmp_path, monkeypatch):
    (tmp_path / "tesseract").write_text("#!/bin/sh\necho Exhibit 2\n")
    (tmp_path / "tesseract").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "no table of words" in document_of(as_scan(exhibit(), dpi=72)).pages[0].error


@pytest.mark.parametrize(("system", "command"), [("Windows", "winget install"), ("Darwin", "brew install")])
def test_the_advice_fits_the_system(monkeypatch, system, command):
    monkeypatch.setattr(platform, "system", lambda: system)
    assert ocr.how_to_install().startswith(command)
