import io

import pypdfium2
import pytest
from pypdf import PdfReader

import tieout
from tests.test_reports import rendered


@pytest.fixture(scope="module")
def slips(examples):
    return tieout.audit([examples / "tamarack-slips.pdf"])


def test_the_pdf_is_the_filing_with_marks(slips, examples):
    original, marked = PdfReader(examples / "tamarack-slips.pdf"), PdfReader(io.BytesIO(rendered("pdf", slips)))
    for before, after in zip(original.pages, marked.pages):
        assert before.get_contents().get_data() == after.get_contents().get_data()
    notes = [note.get_object() for page in marked.pages for note in page.get("/Annots", [])]
    assert sum(len(note["/InkList"]) for note in notes if note["/Subtype"] == "/Ink") == slips.coverage["verified"]
    comments = [note for note in notes if note["/Subtype"] == "/Square"]
    assert len(comments) == 6
    left, bottom, right, top = next(note for note in comments if "1.671000" in note["/Contents"])["/Rect"]
    page = pypdfium2.PdfDocument(examples / "tamarack-slips.pdf")[2]
    assert page.get_textpage().get_text_bounded(left, bottom + 2, right, top - 2).strip() == "1.671000"
