"""A PDF is read as a person sees it: without what is hidden or struck out, and with what is typed onto it."""

import io

import pytest
from PIL import Image
from pypdf.generic import ArrayObject, BooleanObject, DictionaryObject, FloatObject, NameObject, TextStringObject
from reportlab.lib.utils import ImageReader

from examples.generator import tamarack
from examples.generator.as_pdf import as_pdf
from tests.helpers import EXAMPLE_SLIPS, accusations, audit_of, blamed, document_of
from tests.pages import (
    RIGHTS,
    ROWS,
    SLIPPED,
    draw,
    edited,
    exhibit,
    pdf_of,
    rows_read,
    stream_of,
    width,
    with_cell,
    y_of,
)
from tieout.extract.readers.pdf.words import Characters
from tieout.extract.words import STRUCK

BELOW = y_of(len(ROWS))


def _extra_row(canvas, y=BELOW):
    canvas.drawString(72, y, "Oak")
    for right, text in zip(RIGHTS[1:], ["90,000", "1.100", "99,000", "9,000"]):
        canvas.drawRightString(right, y, text)


def _box(canvas, grey, left=60, bottom=BELOW - 4, wide=460):
    canvas.saveState()
    canvas.setFillGray(grey)
    canvas.rect(left, bottom, wide, 15, stroke=0, fill=1)
    canvas.restoreState()


def _clip(canvas, *rectangle):
    path = canvas.beginPath()
    path.rect(*rectangle)
    canvas.clipPath(path, stroke=0)


def _white_picture(canvas):
    canvas.drawImage(ImageReader(Image.new("L", (40, 8), 255)), 60, BELOW - 4, 460, 15)


HIDDEN = {
    "under a white box": [_extra_row, lambda canvas: _box(canvas, 1)],
    "under a black box": [_extra_row, lambda canvas: _box(canvas, 0)],
    "under a picture": [_extra_row, _white_picture],
    "white": [lambda canvas: canvas.setFillGray(1), _extra_row],
    "all but white": [lambda canvas: canvas.setFillGray(0.97), _extra_row],
    "grey on the same grey": [lambda canvas: _box(canvas, 0.5), lambda canvas: canvas.setFillGray(0.5), _extra_row],
    "transparent": [lambda canvas: canvas.setFillAlpha(0), _extra_row],
    "clipped away": [lambda canvas: _clip(canvas, 0, 0, 10, 10), _extra_row],
    "clipped to a sliver": [lambda canvas: _clip(canvas, 0, BELOW + 6, 612, 20), _extra_row],
    "invisible, between two rows": [lambda canvas: canvas.addLiteral("3 Tr"), lambda c: _extra_row(c, y_of(1.5))],
}


@pytest.mark.parametrize("steps", HIDDEN.values(), ids=HIDDEN)
def test_a_hidden_row_is_not_there(steps):
    assert rows_read(exhibit(after=lambda canvas: [step(canvas) for step in steps])) == ROWS


SHOWN = {
    "white on black": [lambda canvas: _box(canvas, 0), lambda canvas: canvas.setFillGray(1), _extra_row],
    "on shading": [lambda canvas: _box(canvas, 0.8), _extra_row],
    "under a tint": [_extra_row, lambda canvas: canvas.setFillAlpha(0.3), lambda canvas: _box(canvas, 0.5)],
    "printed twice": [_extra_row, lambda canvas: canvas.translate(0.2, 0), _extra_row],
    "red on green as dark": [
        lambda canvas: canvas.setFillColorRGB(0, 0.51, 0),
        lambda canvas: canvas.rect(60, BELOW - 4, 460, 15, stroke=0, fill=1),
        lambda canvas: canvas.setFillColorRGB(1, 0, 0),
        _extra_row,
    ],
}


@pytest.mark.parametrize("steps", SHOWN.values(), ids=SHOWN)
def test_a_row_that_shows_is_read(steps):
    read = rows_read(exhibit(after=lambda canvas: [step(canvas) for step in steps]))
    assert read == [*ROWS, ["Oak", "90,000", "1.100", "99,000", "9,000"]]


def test_a_figure_drawn_in_two_clipped_bands_is_whole():
    def band(bottom, height):
        return lambda canvas: (_clip(canvas, 0, bottom, 612, height), canvas.drawRightString(400, y_of(2), "688,800"))

    rest = with_cell(2, 3, "")
    assert rows_read(pdf_of(lambda canvas: draw(canvas, rest), band(y_of(2) + 6, 9), band(y_of(2) - 4, 10))) == ROWS


@pytest.mark.parametrize("turn", [0, 90, 180, 270])
def test_a_figure_typed_over_white_out(turn):
    def page(canvas):
        canvas.setPageSize((792, 792))
        canvas.translate(396, 396)
        canvas.rotate(turn)
        canvas.translate(-396, -396)
        draw(canvas, SLIPPED)
        _box(canvas, 1, 355, y_of(2) - 4, 50)
        canvas.drawRightString(400, y_of(2), "688,800")

    assert rows_read(pdf_of(page)) == ROWS


def test_a_label_cut_off_at_its_cell():
    def label(canvas):
        _clip(canvas, 60, y_of(0) - 4, 12 + width("Ash and the towns"), 15)
        canvas.drawString(72, y_of(0), "Ash and the towns of zones 3, 14 and 27")

    assert rows_read(exhibit(with_cell(0, 0, ""), before=label)) == with_cell(0, 0, "Ash and the towns")


def test_a_white_dash_is_no_minus():
    def dash(canvas):
        canvas.setFillGray(1)
        canvas.drawRightString(220 - width("410,200"), y_of(0), "-")

    assert rows_read(exhibit(before=dash)) == ROWS


@pytest.mark.parametrize(("state", "shown"), [("/OFF", ROWS), ("/ON", SLIPPED)])
def test_a_layer_counts_only_when_it_is_on(state, shown):
    def layered(canvas):
        canvas.addLiteral("/OC /Draft BDC")
        _box(canvas, 1, 355, y_of(2) - 4, 50)
        canvas.drawRightString(400, y_of(2), "686,800")
        canvas.addLiteral("EMC")

    def declare(writer):
        layer = writer._add_object(_dictionary(Type=NameObject("/OCG"), Name=TextStringObject("Draft")))
        usual = DictionaryObject({NameObject(state): ArrayObject([layer])})
        writer.root_object[NameObject("/OCProperties")] = _dictionary(OCGs=ArrayObject([layer]), D=usual)
        writer.pages[0]["/Resources"][NameObject("/Properties")] = _dictionary(Draft=layer)

    assert rows_read(edited(exhibit(after=layered), declare)) == shown


def _dictionary(**entries):
    return DictionaryObject({NameObject(f"/{key}"): value for key, value in entries.items()})


def _strike(canvas, right, y, text):
    canvas.line(right - width(text), y + 3, right, y + 3)


REDLINES = {
    "old, then new": ("686,800688,800", "686,800", width("688,800")),
    "new, then old": ("688,800686,800", "686,800", 0),
    "a space between": ("686,800 688,800", "686,800", width(" 688,800")),
    "one digit": ("6868,800", "6", width("8,800")),
}


@pytest.mark.parametrize(("printed", "struck", "after"), REDLINES.values(), ids=REDLINES)
def test_the_inserted_figure_counts_and_is_still_accused_if_wrong(printed, struck, after):
    def strike(canvas):
        _strike(canvas, 400 - after, y_of(2), struck)

    assert rows_read(exhibit(with_cell(2, 3, printed), strike)) == ROWS
    assert blamed(audit_of(exhibit(with_cell(2, 3, printed.replace("8,800", "8,300")), strike))) == ["688,300"]


def _as_one_path(canvas):
    path = canvas.beginPath()
    for right, text in [(72 + width("Oak"), "Oak"), *zip(RIGHTS[1:], ["90,000", "1.100", "99,000", "9,000"])]:
        path.rect(right - width(text), BELOW + 2.7, width(text), 0.6)
    canvas.drawPath(path, stroke=0, fill=1)


@pytest.mark.parametrize("strike", [lambda canvas: canvas.line(70, BELOW + 3, 505, BELOW + 3), _as_one_path])
def test_a_struck_row_is_gone(strike):
    assert rows_read(exhibit(before=_extra_row, after=strike)) == ROWS


def test_a_struck_cell_leaves_its_mark_and_no_figure():
    content = exhibit(after=lambda canvas: _strike(canvas, 300, y_of(2), "1.120"))
    assert rows_read(content) == with_cell(2, 2, STRUCK)
    assert "1.120" not in [figure.text for figure in document_of(content).figures]


def test_struck_text_is_listed_as_not_read():
    def pages_listed(content):
        return [gap.place.page for gap in audit_of(content).gaps if "struck out" in gap.reason]

    assert pages_listed(exhibit(before=_extra_row, after=_as_one_path)) == [1]
    assert pages_listed(exhibit(before=_extra_row)) == []


def test_lines_that_strike_nothing():
    def underline_and_hidden_rule(canvas):
        canvas.line(360, y_of(1) - 1.5, 400, y_of(1) - 1.5)
        canvas.line(60, y_of(2) + 3, 520, y_of(2) + 3)
        _box(canvas, 0.9, bottom=y_of(2) - 4)

    assert rows_read(exhibit(before=underline_and_hidden_rule)) == ROWS


def test_the_example_as_a_redline_gives_the_same_findings():
    slipped, clean = tamarack.with_slips(), tamarack.clean()
    assert sorted(blamed(audit_of(as_pdf(slipped, amends=clean)))) == sorted(EXAMPLE_SLIPS)
    assert accusations(audit_of(as_pdf(clean, amends=slipped))) == []


def _form(rows):
    def fields(canvas):
        for at, row in enumerate(rows):
            for right, text in zip(RIGHTS[1:], row[1:]):
                place = {"x": right - 70, "y": y_of(at) - 5, "width": 72, "height": 16}
                canvas.acroForm.textfield(name=f"{at}-{right}", value=text, fontSize=10, borderWidth=0, **place)

    return exhibit([row[:1] for row in rows], fields)


def _without_appearances(writer):
    writer.root_object["/AcroForm"][NameObject("/NeedAppearances")] = BooleanObject(True)
    for field in writer.pages[0]["/Annots"]:
        del field.get_object()["/AP"]


@pytest.mark.parametrize("save", [lambda writer: None, _without_appearances], ids=["drawn", "left to the viewer"])
def test_filled_in_fields(save):
    assert rows_read(edited(_form(ROWS), save)) == ROWS
    assert blamed(audit_of(edited(_form(SLIPPED), save))) == ["686,800"]


def test_a_form_whose_page_inherits_its_size_and_fonts():
    def inherit(writer):
        page, parent = writer.pages[0], writer.root_object["/Pages"]
        parent[NameObject("/Resources")] = page.pop("/Resources")
        parent[NameObject("/MediaBox")] = ArrayObject(map(FloatObject, (0, 0, 1000, 1200)))
        page[NameObject("/Contents")] = writer._add_object(stream_of(b"/Mark Do " + page.get_contents().get_data()))
        del page["/MediaBox"]
        note = stream_of(b"BT /F1 10 Tf 700 1000 Td (Filed) Tj ET")
        note.update(_dictionary(Subtype=NameObject("/Form"), BBox=parent["/MediaBox"]))
        parent["/Resources"][NameObject("/XObject")] = _dictionary(Mark=writer._add_object(note))

    content = edited(_form(ROWS), inherit)
    assert rows_read(content) == ROWS
    assert "Filed" in [paragraph.text for paragraph in document_of(content).paragraphs]


def _annotated(content, kind, left, right, **entries):
    corners = ArrayObject(map(FloatObject, (left, y_of(2) - 3, right, y_of(2) + 10)))
    annotation = _dictionary(Type=NameObject("/Annot"), Subtype=NameObject(kind), Rect=corners, **entries)
    return edited(content, lambda writer: writer.add_annotation(0, annotation))


def test_a_typed_annotation_is_read_and_a_sticky_note_is_not():
    typed = _annotated(exhibit(with_cell(2, 3, "")), "/FreeText", 362, 402, Contents=TextStringObject("686,800"))
    typed = _annotated(typed, "/Text", 180, 220, Contents=TextStringObject("was 600,000"))
    assert rows_read(typed) == SLIPPED
    assert blamed(audit_of(typed)) == ["686,800"]


def test_a_strike_out_annotation():
    top, bottom = y_of(2) + 9, y_of(2) - 3
    corners = ArrayObject(map(FloatObject, (274, top, 300, top, 274, bottom, 300, bottom)))
    assert rows_read(_annotated(exhibit(), "/StrikeOut", 274, 300, QuadPoints=corners)) == with_cell(2, 2, STRUCK)


def test_a_dynamic_xfa_form_is_refused_with_advice():
    def dynamic(writer):
        writer.root_object[NameObject("/NeedsRendering")] = BooleanObject(True)
        writer.root_object[NameObject("/AcroForm")] = _dictionary(XFA=ArrayObject())

    assert "print it to a PDF" in document_of(edited(exhibit(), dynamic)).error


def test_a_typeset_page_in_a_form_that_begins_with_a_logo():
    def wrapped(canvas):
        canvas.beginForm("page")
        logo = Image.effect_mandelbrot((60, 60), (-2, -1.5, 1, 1.5), 20)
        logo.save(stream := io.BytesIO(), "PNG")
        canvas.drawImage(ImageReader(stream), 500, 720, 50, 50)
        draw(canvas)
        canvas.endForm()
        canvas.doForm("page")

    page = document_of(pdf_of(wrapped)).pages[0]
    assert (page.source, page.pictures, rows_read(pdf_of(wrapped))) == ("text", False, ROWS)


@pytest.mark.parametrize(("covered", "read"), [(False, True), (True, False)])
def test_a_digit_that_pdfium_measures_amiss_is_hidden_only_if_it_does_not_show(monkeypatch, covered, read):
    """PDFium may misplace a character of a font that is not embedded. Here it is made to, beside the 1."""
    true_ink = Characters.ink

    def ink(characters, index):
        left, bottom, right, top = true_ink(characters, index)
        return (right + 1, bottom, right + 3.5, top) if characters.text[index] == "1" else (left, bottom, right, top)

    def paint(canvas):
        canvas.rect(60, 690, 300, 40, fill=1)
        canvas.setFont("Helvetica", 20)
        canvas.setFillGray(1)  # pale text is always looked at closely
        canvas.drawString(72, 700, "Total 42,172 paid")
        canvas.setFillGray(0)
        if covered:
            canvas.rect(72 + 2 * width("Total 42,"), 695, 2 * width("1"), 25, stroke=0, fill=1)

    monkeypatch.setattr(Characters, "ink", ink)
    assert ("42,172" in [figure.text for figure in document_of(pdf_of(paint)).figures]) is read
