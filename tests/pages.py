"""One small exhibit, drawn with whatever a test adds to it. Each proposed premium is the current times the factor."""

import io

from pypdf import PdfWriter
from pypdf.generic import DecodedStreamObject, NameObject
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas

from tests.helpers import document_of

HEADINGS = [["", "(1)", "(2)", "(3)", "(4)"], ["County", "Current", "Factor", "Proposed", "Change"]]
ROWS = [
    ["Ash", "410,200", "1.050", "430,710", "20,510"],
    ["Birch", "288,400", "0.950", "273,980", "-14,420"],
    ["Cedar", "615,000", "1.120", "688,800", "73,800"],
    ["Elm", "152,500", "0.980", "149,450", "-3,050"],
    ["Fir", "733,000", "1.030", "754,990", "21,990"],
    ["Total", "2,199,100", "", "2,297,930", "98,830"],
]
RIGHTS = [0, 220, 300, 400, 500]


def y_of(row):
    return 640 - 18 * row


def with_cell(row, column, text, rows=ROWS):
    return [[text if (r, c) == (row, column) else cell for c, cell in enumerate(own)] for r, own in enumerate(rows)]


SLIPPED = with_cell(2, 3, "686,800")


def draw(canvas, rows=ROWS, font="Helvetica", rights=RIGHTS):
    canvas.setFont("Helvetica", 10)
    canvas.drawString(72, 710, "Exhibit 2: Premium by County")
    canvas.drawString(72, 480, "(3) = (1) x (2)")
    canvas.drawString(72, 465, "(4) = (3) - (1)")
    for at, row in enumerate(HEADINGS + rows, -len(HEADINGS)):
        canvas.setFont("Helvetica" if at < 0 else font, 10)
        canvas.drawString(72, y_of(at), row[0])
        for right, text in zip(rights[1:], row[1:]):
            canvas.drawRightString(right, y_of(at), text)
    canvas.setFont("Helvetica", 10)


def pdf_of(*painters):
    canvas = Canvas(stream := io.BytesIO(), (612, 792), invariant=True)
    for paint in painters:
        canvas.saveState()
        canvas.setFont("Helvetica", 10)
        paint(canvas)
        canvas.restoreState()
    canvas.save()
    return stream.getvalue()


def exhibit(rows=ROWS, after=lambda canvas: None, before=lambda canvas: None, **style):
    return pdf_of(before, lambda canvas: draw(canvas, rows, **style), after)


def width(text):
    return stringWidth(text, "Helvetica", 10)


def edited(content, change):
    writer = PdfWriter(clone_from=io.BytesIO(content))
    change(writer)
    writer.write(stream := io.BytesIO())
    return stream.getvalue()


def stream_of(data):
    stream = DecodedStreamObject()
    stream.set_data(data)
    return stream


def remapped(content, font, pairs):
    """The PDF with one font's character map lying about some characters. They are drawn as before."""

    def change(writer):
        meanings = {code: code for code in range(32, 127)} | {ord(drawn): ord(said) for drawn, said in pairs.items()}
        entries = " ".join(f"<{code:02X}> <{meaning:04X}>" for code, meaning in meanings.items())
        table = f"1 begincodespacerange <00> <FF> endcodespacerange {len(meanings)} beginbfchar {entries} endbfchar"
        for own in writer.pages[0]["/Resources"]["/Font"].values():
            if own.get_object()["/BaseFont"] == f"/{font}":
                own.get_object()[NameObject("/ToUnicode")] = writer._add_object(stream_of(table.encode()))

    return edited(content, change)


def rows_of(table):
    return [
        [row.label.text, *(cell.text if cell else row.texts.get(at, "") for at, cell in enumerate(row.cells))]
        for row in table.rows
    ]


def rows_read(content):
    (table,) = document_of(content).tables
    return rows_of(table)
