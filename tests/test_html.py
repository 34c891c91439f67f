"""The HTML report, in a real browser."""

import pytest

import tieout
from tests.helpers import audit_of
from tests.test_reports import rendered


@pytest.fixture
def opened(browser, tmp_path):
    def open_report(audit):
        (tmp_path / "report.html").write_bytes(rendered("html", audit))
        page = browser.new_page(viewport={"width": 1300, "height": 800})
        page.on("request", lambda request: request.url.startswith(("file:", "data:")) or trouble.append(request.url))
        page.on("pageerror", trouble.append)
        page.on("console", trouble.append)
        page.on("dialog", trouble.append)
        page.goto((tmp_path / "report.html").as_uri())
        return page

    trouble = []
    yield open_report
    assert trouble == []


def _is_in_view(locator):
    return 0 <= locator.bounding_box()["y"] < 800


@pytest.mark.parametrize("name", ["tamarack-slips.pdf", "tamarack-slips.txt"])
def test_choosing_a_finding_goes_to_its_cell_and_lights_its_inputs(opened, examples, name):
    page = opened(tieout.audit(examples / name))
    assert page.inner_text("h1") == "The filing contradicts itself"
    page.click("#findings button:has-text('5,091,343')")
    assert _is_in_view(page.locator(".chosen.flagged"))
    assert "4,911,295 x 1.022 = 5,019,343" in page.inner_text("#inspector")
    assert page.locator(".lit").count() == 2
    page.locator(".lit").first.click()
    assert page.inner_text("#inspector h3").startswith("4,911,295")
    assert page.locator(".charts figure").count() == 2


def test_keyboard_filter_and_print(opened, examples):
    page = opened(tieout.audit(examples / "tamarack-slips.pdf"))
    page.focus("#findings button")
    page.keyboard.press("Enter")
    page.keyboard.press("ArrowUp")
    assert page.inner_text("#inspector h3").startswith("1.610447")
    page.keyboard.press("ArrowRight")
    assert page.inner_text("#inspector h3").startswith("1,066,085")
    page.keyboard.press("Escape")
    assert page.evaluate("document.activeElement.closest('#findings') !== null")
    page.uncheck("#filter input[value=error]")
    assert page.locator(".finding:visible").count() == 0
    page.emulate_media(media="print")
    assert [caption.split()[1] for caption in page.locator(".page figcaption:visible").all_inner_texts()] == list(
        "1238"
    )


def test_statuses_differ_in_more_than_colour(opened, examples):
    page = opened(tieout.audit(examples / "tamarack-slips.txt"))
    shape = "e => [getComputedStyle(e, '::after').content, getComputedStyle(e).borderBottomStyle, "
    shape += "getComputedStyle(e).backgroundImage != 'none']"
    statuses = ("verified", "flagged", "input", "unchecked")
    assert len({str(page.locator(f".sheet .{status}").first.evaluate(shape)) for status in statuses}) == 4


def test_markup_in_a_filing_is_shown_as_text(opened):
    page = opened(audit_of("</script><img src=x onerror=alert(1)>\n(1) A 2.5%\n(2) <b onclick=x>B = (1) x 2 6.0%\n"))
    assert page.locator("img, [onclick]").count() == 0
    assert "<img src=x onerror=alert(1)>" in page.inner_text(".sheet")


def test_a_long_filing_marks_pages_as_they_are_needed(opened, shared):
    page = opened(tieout.audit(shared / "outside" / "ky-auto-filing.pdf"))
    assert page.locator(".page").count() == 76
    assert page.locator(".figure").count() < 2000
    page.click("#findings button:has-text('10,133')")
    assert _is_in_view(page.locator(".chosen"))
