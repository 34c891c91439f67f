"""A table ends where another exhibit begins."""

import io

import pytest
from reportlab.pdfgen.canvas import Canvas

from tests.helpers import document_of

FIRST = [("Commission", "14.2%"), ("General Expense", "6.3%"), ("Premium Tax", "2.7%")]
SECOND = [("Loss Ratio", "71.4%"), ("Credibility", "55.0%"), ("Net Trend", "3.1%")]


def _lengths(content):
    return [len(table.rows) for table in document_of(content).tables]


@pytest.mark.parametrize(
    ("between", "lengths"),
    [("Exhibit 2", [3, 3]), ("Exhibit B - Indication", [3, 3]), ("Experience", [6]), ("Exhibit 4, line 2", [6])],
)
def test_two_lists_in_a_text_file(between, lengths):
    first, second = ("".join(f"{label:24}{figure:>8}\n" for label, figure in rows) for rows in (FIRST, SECOND))
    assert _lengths(f"{first}\n{between}\n\n{second}") == lengths


def _pdf(*pages):
    canvas = Canvas(stream := io.BytesIO(), (612, 792))
    for title, rows in pages:
        canvas.setFont("Helvetica", 10)
        canvas.drawString(72, 710, title)
        for at, (label, figure) in enumerate(rows):
            canvas.drawString(72, 640 - 14 * at, label)
            canvas.drawRightString(300, 640 - 14 * at, figure)
        canvas.showPage()
    canvas.save()
    return stream.getvalue()


@pytest.mark.parametrize(("title", "lengths"), [("Exhibit 2", [3, 3]), ("Exhibit 1", [6])])
def test_two_lists_on_two_pages(title, lengths):
    assert _lengths(_pdf(("Exhibit 1", FIRST), (title, SECOND))) == lengths
