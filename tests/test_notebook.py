import pytest

import tieout
from tests.helpers import EXAMPLE_SLIPS, audit_of


@pytest.fixture(scope="module")
def slips(examples):
    return audit_of((examples / "tamarack-slips.txt").read_text())


def test_public_objects_print_on_one_short_line(slips):
    (document,) = slips.documents
    for one in (slips, document, *document.tables, *slips.results, *slips.conclusions, document.figures[0]):
        assert len(repr(one)) < 250 and "\n" not in repr(one), type(one)
    assert "7 errors" in repr(slips) and "7 flagged" in repr(slips)


def test_an_audit_that_read_nothing_does_not_look_clean(tmp_path):
    audit = tieout.audit(tmp_path / "missing.pdf")
    assert "incomplete" in repr(audit) and "incomplete" in audit._repr_html_()
    assert "not read" in repr(audit.documents[0])


def test_the_html_views_show_what_matters(slips):
    assert all(text in slips._repr_html_() for text in EXAMPLE_SLIPS)
    (lost_sign,) = (finding for finding in slips.results if finding.figure.text == "7.5%")
    assert "-7.5%" in lost_sign._repr_html_()
    assert "Age-to-Age Factors" in slips.documents[0]._repr_html_()
    assert any("391,506,092" in table._repr_html_() for table in slips.documents[0].tables)


def test_a_view_is_short_and_its_text_stays_text():
    rows = "".join(f"Area <b>{chr(65 + at % 26)}{chr(65 + at // 26)}\t{1000 + at:,}\n" for at in range(200))
    audit = audit_of(f"<img src=x> Premium\nArea\t<i>Premium\n{rows}Total\t219,000\n")
    (table,) = audit.documents[0].tables
    assert "and 181 more" in table._repr_html_()
    for one in (audit, audit.documents[0], table, *audit.results):
        assert not any(tag in one._repr_html_() for tag in ("<img", "<b>", "<i>"))
