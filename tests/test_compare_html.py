import pytest

from examples.generator import tamarack
from examples.generator.as_pdf import as_pdf
from examples.generator.content import Paragraph, Title
from tests.test_compare import PREMIUMS, amended, compared
from tieout.reports.comparison import Subject, render


@pytest.fixture
def opened(browser, tmp_path):
    page = browser.new_page(viewport={"width": 1400, "height": 800})
    faults = []
    page.on("pageerror", faults.append)
    page.on("request", lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url))

    def show(comparison, anchor=""):
        (tmp_path / "report.html").write_bytes(b"".join(render("html", Subject(comparison))))
        page.goto((tmp_path / "report.html").as_uri() + anchor)
        return page

    yield show
    page.close()
    assert faults == []


def _in_view(page, side):
    mark, pane = (page.locator(f"#{side} {part}").first.bounding_box() for part in (".chosen", ".pages"))
    return all(
        pane[at] <= mark[at] <= pane[at] + pane[size] - mark[size] for at, size in (["x", "width"], ["y", "height"])
    )


def test_choosing_a_change_turns_both_versions_to_it(opened, examples):
    new = tamarack.clean()
    new.pages.insert(0, [Title("Response to Objection"), Paragraph("We enclose 12 revised pages.")])
    page = opened(compared((examples / "tamarack-slips.pdf").read_bytes(), as_pdf(new)))
    page.locator("details.corrected a", has_text="5,091,343").click()
    for side, text, place in (("old", "5,091,343", "page 8"), ("new", "5,019,343", "page 9")):
        assert page.locator(f"#{side} .chosen").get_attribute("title") == text
        assert page.locator(f"#{side} output").inner_text() == place
        assert _in_view(page, side)
        assert page.locator(f"#{side} .chosen").bounding_box()["height"] >= 12
    page.keyboard.press("ArrowDown")
    page.reload()
    assert page.locator("#new .chosen").get_attribute("title") == "-7.5%"
    page.locator("#old mark[title='5,091,343']").click()
    assert "5,019,343" in page.locator("nav [aria-current]").inner_text()


def test_an_added_row_shows_where_it_would_stand_and_its_text_stays_text(opened):
    row = "<img src=x> 100,000          1.000             100,000\n"
    page = opened(compared(PREMIUMS, amended(PREMIUMS, ("East ", row + "East "))), "#added-1")
    assert page.locator("#new .chosen").all_inner_texts() == ["100,000", "1.000", "100,000"]
    assert page.locator("#old .near").inner_text() == "331,500"
    assert "<img src=x>" in page.locator("#new pre").inner_text()
    assert page.locator("img").count() == 0
