import io

import pytest
from pypdf import PdfWriter
from pypdf.generic import DecodedStreamObject, NameObject

from examples.generator import tamarack
from examples.generator.as_pdf import as_pdf, as_scan
from examples.generator.content import Filing
from tests.helpers import EXAMPLE_SLIPS, accusations, audit_of, blamed, document_of
from tieout.model import Source


def _pages(filing, *numbers):
    return Filing([filing.pages[number - 1] for number in numbers])


def test_a_scan_gives_the_same_findings_and_says_that_it_is_one(tesseract):
    audit = audit_of(as_scan(as_pdf(tamarack.with_slips(), ruled=True), tilt=0.7))
    assert sorted(blamed(audit)) == sorted(EXAMPLE_SLIPS)
    assert all(finding.scanned and "scan" in finding.notes[-1] for finding in audit.results)


@pytest.mark.parametrize(
    "damage",
    [
        {"dpi": 200, "tilt": -1.5, "blur": 0.6, "noise": 8},
        {"dpi": 200, "tilt": 0.4, "blur": 0.8, "noise": 20, "fax": True},
        {"dpi": 150, "tilt": 1.0, "blur": 0.6, "noise": 15},
        {"dpi": 150, "tilt": -0.6, "blur": 0.5, "noise": 25, "fax": True},
    ],
    ids=["200 dpi", "200 dpi fax", "150 dpi", "150 dpi fax"],
)
def test_a_degraded_clean_filing_only_loses_coverage(tesseract, damage):
    audit = audit_of(as_scan(as_pdf(_pages(tamarack.clean(), 3, 4, 6), ruled=True), **damage))
    assert accusations(audit) == []
    assert len(audit.statuses) > 100


def test_a_wrong_ocr_layer_is_not_believed(tesseract):
    page = _pages(tamarack.clean(), 8)
    scan = PdfWriter(clone_from=io.BytesIO(as_scan(as_pdf(page))))
    layer = PdfWriter(clone_from=io.BytesIO(as_pdf(page))).pages[0]
    invisible = DecodedStreamObject()
    invisible.set_data(b"3 Tr " + layer.get_contents().get_data().replace(b"5,019,343", b"5,019,843"))
    layer.replace_contents(invisible)
    scan.pages[0].merge_page(layer)
    scan.write(layered := io.BytesIO())
    audit = audit_of(layered.getvalue())
    assert accusations(audit) == []
    assert audit.documents[0].pages[0].source == Source.OCR_LAYER
    doubted = [f.text for gap in audit.gaps if "could not be read reliably" in gap.reason for f in gap.figures]
    assert "5,019,843" in doubted


def test_a_font_without_a_character_map_is_read_as_a_scan(tesseract):
    writer = PdfWriter(clone_from=io.BytesIO(as_pdf(_pages(tamarack.clean(), 4))))
    for font in writer.pages[0]["/Resources"]["/Font"].values():
        font.get_object()[NameObject("/ToUnicode")] = writer._add_object(_private_use_map())
    writer.write(stream := io.BytesIO())
    document = document_of(stream.getvalue())
    assert document.pages[0].source == "ocr"
    assert "391,506,092" in [figure.text for figure in document.figures]


def _private_use_map():
    stream = DecodedStreamObject()
    stream.set_data(
        b"begincmap 1 begincodespacerange <00> <FF> endcodespacerange "
        b"1 beginbfrange <21> <7E> <E021> endbfrange endcmap"
    )
    return stream


def test_without_tesseract_a_scan_is_reported_as_not_read(monkeypatch):
    scan = as_scan(as_pdf(_pages(tamarack.clean(), 4)), dpi=100)
    monkeypatch.setenv("PATH", "")
    audit = audit_of(scan)
    assert audit.exit_code() == 2
    assert "page 1: not read" in audit.problems[0]
    assert "apt-get install tesseract-ocr" in audit.problems[0]
