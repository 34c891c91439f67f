import io

import pypdfium2
import pytest
from pypdf import PdfReader

import tieout
from examples.generator import tamarack
from examples.generator.as_pdf import as_pdf
from tests.helpers import EXAMPLE_SLIPS, audit_of
from tests.test_reports import rendered

SLIP_PAGES = {"0.1039": 1, "1,093,817": 2, "23.5000": 3, "1.671000": 3, "5,091,343": 8, "7.5%": 8, "4.500": 9}


@pytest.fixture(scope="module")
def slips(examples):
    return tieout.audit([examples / "tamarack-slips.pdf"])


@pytest.fixture(scope="module")
def marked(slips):
    return PdfReader(io.BytesIO(rendered("pdf", slips)))


def _notes(pages, kind):
    notes = (note.get_object() for page in pages for note in page.get("/Annots", []))
    return [note for note in notes if note["/Subtype"] == kind]


def _words(pages):
    return " ".join(" ".join(page.extract_text() for page in pages).split())


def test_the_pdf_is_the_filing_with_marks(slips, marked, examples):
    for before, after in zip(PdfReader(examples / "tamarack-slips.pdf").pages, marked.pages):
        assert before.get_contents().get_data() == after.get_contents().get_data()
    assert sum(len(note["/InkList"]) for note in _notes(marked.pages, "/Ink")) == slips.coverage["verified"]
    comments = _notes(marked.pages, "/Square")
    assert len(comments) == 7
    left, bottom, right, top = next(note for note in comments if "1.671000" in note["/Contents"])["/Rect"]
    page = pypdfium2.PdfDocument(examples / "tamarack-slips.pdf")[2]
    assert page.get_textpage().get_text_bounded(left, bottom + 2, right, top - 2).strip() == "1.671000"


def test_each_finding_has_a_bookmark_that_leads_to_its_page(slips, marked):
    summary, (_, findings, _, conclusions) = marked.outline
    assert marked.get_destination_page_number(summary) == 11
    assert len(conclusions) == len(slips.conclusions)
    for bookmark, finding in zip(findings, slips.results, strict=True):
        assert finding.figure.text in bookmark.title
        assert marked.get_destination_page_number(bookmark) + 1 == SLIP_PAGES[finding.figure.text]
        assert 0 < bookmark.top - (bookmark.page.get_object()["/MediaBox"][3] - finding.figure.place.box[1]) < 100


def test_the_summary_lists_the_findings_and_links_to_them(marked):
    words = _words(marked.pages[11:])
    assert all(text in words for text in (*EXAMPLE_SLIPS, "The filing contradicts itself", "$1,032,974"))
    links = _notes(marked.pages[11:], "/Link")
    pages = [marked.get_page_number(link["/Dest"][0].get_object()) + 1 for link in links]
    assert sorted(pages[-7:]) == sorted(SLIP_PAGES.values())


def test_every_flagged_figure_of_a_run_is_boxed():
    rows = [f"{2010 + at}\t{1000 + 100 * at:,}\t{7 + at}\t{1007 + 101 * at + 50 * (at > 8):,}\n" for at in range(12)]
    audit = audit_of("Year\tPaid (1)\tCase (2)\tIncurred (3) = (1) + (2)\n" + "".join(rows))
    pages = PdfReader(io.BytesIO(rendered("pdf", audit))).pages
    others = [note for note in _notes(pages, "/Ink") if "flagged" in note["/Contents"]]
    assert len(_notes(pages, "/Square")) + sum(len(note["/InkList"]) for note in others) == 3


def test_no_tick_falls_on_the_print():
    content = as_pdf(tamarack.clean(), ruled=False)
    original, ticks = pypdfium2.PdfDocument(content), 0
    for at, page in enumerate(PdfReader(io.BytesIO(rendered("pdf", audit_of(content)))).pages[: len(original)]):
        text = original[at].get_textpage()
        for stroke in (stroke for note in _notes([page], "/Ink") for stroke in note["/InkList"] if len(stroke) == 6):
            xs, ys = stroke[::2], stroke[1::2]
            assert not text.get_text_bounded(min(xs), min(ys), max(xs), max(ys)).strip()
            ticks += 1
    assert ticks > 400


def test_a_filings_text_is_not_markup_in_the_summary():
    heading = "<img src=x> Premium & \u03a3"
    audit = audit_of(f"Area\t{heading}\tLosses\nNorth\t41,250\t2,125\nSouth\t32,500\t1,300\nTotal\t73,570\t3,425\n")
    assert "<img src=x> Premium & ?" in _words(PdfReader(io.BytesIO(rendered("pdf", audit))).pages[1:])


def test_several_filings_and_one_that_cannot_be_read(run, examples, tmp_path):
    (tmp_path / "cut.pdf").write_bytes((examples / "tamarack-slips.pdf").read_bytes()[:500])
    (tmp_path / "a.txt").write_text("Area\tPremium\nNorth\t41,250\nSouth\t32,500\nTotal\t73,570\n")
    (tmp_path / "b.txt").write_text("Area\tPremium\nNorth\t41,250\nSouth\t32,500\nTotal\t73,057\n")
    run("audit", "--each", "a.txt", "cut.pdf", "b.txt", "--jobs", "1", "--report", "marked.pdf")
    marked = PdfReader(tmp_path / "marked.pdf")
    assert [marked.get_destination_page_number(bookmark) for bookmark in marked.outline[1][1]] == [0, 1]
    assert len(_notes(marked.pages[2:], "/Link")) == 2 and "cut.pdf" in _words(marked.pages[2:])
