"""The HTML report, in a real browser."""

import io
import json
import re

import openpyxl
import pytest
from pypdf import PdfReader
from reportlab.pdfgen.canvas import Canvas

import tieout
from tests.helpers import audit_of
from tests.test_letter import UNRELATED
from tests.test_reports import HOSTILE, rendered


@pytest.fixture
def opened(visit, tmp_path):
    def open_report(audit, address=""):
        (tmp_path / "report.html").write_bytes(rendered("html", audit))
        return visit(tmp_path / "report.html", address)

    return open_report


@pytest.fixture(scope="module")
def slips(examples):
    return tieout.audit(examples / "tamarack-slips.pdf")


def view(page, name):
    page.click(f"nav a:visible:has-text('{name}')")


def card(page, text):
    return page.locator(".finding:visible", has=page.locator(".message", has_text=text))


def save(page, path):
    with page.expect_download() as download:
        page.click("#save")
    download.value.save_as(path)
    return json.loads(path.read_text())


def chosen(page):
    """The figure in the inspector, once it is seen to be marked and in view."""
    stage, mark = page.locator("#stage").bounding_box(), page.locator("#stage .chosen").bounding_box()
    assert stage["y"] <= mark["y"] <= stage["y"] + stage["height"] - mark["height"]
    assert stage["x"] <= mark["x"] <= stage["x"] + stage["width"] - mark["width"]
    return page.inner_text("#inspector h3 a")


def dense_pdf():
    """Type of 4 points, in columns with no room between them."""
    stream = io.BytesIO()
    canvas = Canvas(stream, (792, 612))
    canvas.setFont("Helvetica", 4)
    rows = [("Area", "Fire", "Wind"), ("North", "41,250", "20,125"), ("South", "32,500", "18,300")]
    for at, (label, fire, wind) in enumerate([*rows, ("Total", "73,750", "38,425")]):
        canvas.drawString(600, 100 - 5 * at, label)
        canvas.drawRightString(640, 100 - 5 * at, fire)
        canvas.drawRightString(670, 100 - 5 * at, wind)
    canvas.line(641.5, 80, 641.5, 105)
    canvas.save()
    return stream.getvalue()


@pytest.mark.parametrize("name", ["tamarack-slips.pdf", "tamarack-slips.txt"])
def test_choosing_a_finding_goes_to_its_cell_and_lights_its_inputs(opened, examples, name):
    page = opened(tieout.audit(examples / name))
    assert page.inner_text("h1") == "The filing contradicts itself"
    view(page, "Findings")
    card(page, "5,091,343").locator(".message").click()
    assert chosen(page) == "5,091,343"
    assert "4,911,295 x 1.022 = 5,019,343" in page.inner_text("#inspector")
    assert page.locator(".lit").count() == 2
    page.locator(".lit").first.click()
    assert chosen(page) == "4,911,295"
    page.go_back()
    assert chosen(page) == "5,091,343"
    view(page, "Charts")
    assert page.locator(".charts figure:visible").count() == 2


def test_a_finding_and_a_figure_can_be_linked_to(opened, visit, slips, tmp_path):
    (finding,) = [one for one in slips.results if one.figure.text == "23.5000"]
    page = opened(slips, f"#finding-{finding.fingerprint}")
    assert chosen(page) == "23.5000" and "23.5000" in page.inner_text(".finding[aria-current]")
    page.click("#inspector .chip:has-text('1/1/2009')")
    assert chosen(visit(tmp_path / "report.html", page.evaluate("location.hash"))) == "1/1/2009"
    assert visit(tmp_path / "report.html", "#page-4").input_value("#page") == "4"
    assert visit(tmp_path / "report.html", "#figure-999999").locator("h1").is_visible()


def test_a_conclusion_opens_as_a_tree_that_leads_to_the_slip(opened, slips):
    page = opened(slips)
    limit = page.locator(".conclusion", has=page.locator(".stated", has_text="1,028,853")).first
    assert "$1,032,974" in limit.inner_text()
    limit.locator(".subject").click()
    while not limit.locator(".chip.flagged").count():
        limit.locator(".step:not([open]) > summary b.error").first.click()
        page.wait_for_function("[...document.querySelectorAll('.step[open]')].every(s => s.children.length > 1)")
    limit.locator(".chip.flagged").first.click()
    assert chosen(page) == "1.671000"


def test_the_index_the_page_box_and_the_search_find_their_way(opened, slips):
    page = opened(slips)
    view(page, "Exhibits")
    counts = re.findall(r"([\d,]+) of ([\d,]+) verified", page.inner_text("[data-view=exhibits]"))
    assert [sum(int(count.replace(",", "")) for count in column) for column in zip(*counts)] == [
        slips.coverage["verified"],
        len(slips.statuses),
    ]
    page.click(".exhibit a:text-is('Exhibit 3')")
    assert page.input_value("#page") == "7"
    page.fill("#page", "4")
    page.press("#page", "Enter")
    assert page.get_attribute("#stage img", "alt") == "Page 4"
    for query, figure in (("391506092", "391,506,092"), ("2026 on-level premium", "7,215,228")):
        page.fill("#search", query)
        page.click("#results .hit:has(.chip)")
        assert chosen(page) == figure
    page.keyboard.type("/risk load is added\n")
    assert (page.input_value("#page"), page.locator("#stage .found").count()) == ("5", 1)
    page.fill("#search", "")
    assert page.locator("[data-view=exhibits]").is_visible()


def test_on_a_dense_page_the_figure_is_legible_named_and_not_covered(opened):
    page = opened(audit_of(dense_pdf()))
    page.fill("#search", "38,425")
    page.press("#search", "Enter")
    assert chosen(page) == "38,425"
    assert page.locator(".chosen").bounding_box()["height"] >= 13
    assert re.search(r"Row\s+Total\s+Column\s+Wind", page.inner_text("#inspector"))
    marks = page.locator("#stage .verified").evaluate_all("all => all.map(e => [e.title, e.matches('.ticked')])")
    assert marks == [["73,750: verified", False], ["38,425: verified", True]]  # a ruling stands beside the first


def test_keyboard_filter_and_print(opened, slips):
    page = opened(slips, "#findings")
    card(page, "1.671000").locator("> a").focus()
    page.keyboard.press("Enter")
    page.keyboard.press("ArrowUp")
    assert chosen(page) == "1.610447"
    page.keyboard.press("ArrowRight")
    assert chosen(page) == "1,066,085"
    page.keyboard.press("Escape")
    assert "1.671000" in page.evaluate("document.activeElement.closest('.finding').textContent")
    printed = PdfReader(io.BytesIO(page.pdf())).pages
    words = " ".join(" ".join(sheet.extract_text() for sheet in printed).split())
    assert "The filing contradicts itself" in words and "transposed" in words
    cited = sorted({str(one.figure.place.page) for one in slips.results})
    assert re.findall(r"\bPage (\d)", words) == cited
    assert sum(len(sheet.images) for sheet in printed) == len(cited)
    page.uncheck(".filter input[value=error]")
    assert page.locator(".finding.error:visible").count() == 0


def test_statuses_differ_in_more_than_colour(opened, slips):
    page = opened(slips)
    shape = "e => [getComputedStyle(e).borderBottomStyle, getComputedStyle(e).outlineStyle]"
    statuses = ("verified", "flagged", "input", "unchecked")
    assert len({str(page.locator(f".legend .{status}").evaluate(shape)) for status in statuses}) == 4


def test_markup_in_a_filing_or_a_note_is_shown_as_text(opened):
    page = opened(audit_of("</script><img src=x onerror=alert(1)>\n\n" + HOSTILE))
    assert "<img src=x onerror=alert(1)>" in page.inner_text(".sheet")
    page.fill("#search", "<img")
    view(page, "Findings")
    page.click(".finding [value=ask]")
    page.fill(".finding textarea", "<img src=y>")
    view(page, "Letter")
    assert "<img src=y>" in page.inner_text(".letter")
    assert page.locator("img, [onerror]").count() == 0


def test_a_workbook_is_shown_sheet_by_sheet(opened):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for sheet, total in ((book.active, 73_750), (book.create_sheet("Wind"), 73_570)):
        for row in ([f"{sheet.title} premium"], ["Area", "Premium"], ["N", 41_250], ["S", 32_500], ["Total", total]):
            sheet.append(row)
    book.save(stream)
    page = opened(audit_of(stream.getvalue()), "#findings")
    page.click(".finding .message")
    assert chosen(page) == "73570"
    assert "Wind premium" in page.inner_text(".sheet") and "73750" not in page.inner_text(".sheet")


def test_with_each_the_ranking_comes_first_and_leads_to_each_filing(run, visit, examples, tmp_path):
    paths = [examples / "tamarack-clean.txt", examples / "tamarack-slips.txt", "absent.pdf"]
    run("audit", "--each", *paths, "--jobs", 1, "--report", "all.html")
    page = visit(tmp_path / "all.html")
    ranked = [name.split("/")[-1] for name in page.locator(".ranking a:visible").all_inner_texts()]
    assert ranked == ["tamarack-slips.txt", "absent.pdf", "tamarack-clean.txt"]
    for name, verdict in zip(ranked, ("contradicts itself", "is incomplete", "tie out")):
        page.click(f".ranking a:has-text('{name}')")
        assert verdict in page.inner_text("h1:visible")
        view(page, "Findings")
        assert bool(page.locator(".finding.error:visible").count()) == ("slips" in name)
        view(page, "Filings")


def test_decisions_survive_a_reload_and_an_acceptance_needs_its_reason(opened, slips, tmp_path):
    page = opened(slips, "#findings")
    card(page, "23.5000").get_by_text("Accept").click()
    card(page, "5,091,343").get_by_text("Dismiss").click()
    assert [one["decision"] for one in save(page, tmp_path / "first.json")["decisions"]] == ["dismiss"]
    assert "1 acceptance with no reason" in page.inner_text("#message")
    card(page, "23.5000").locator("textarea").fill("Not used further")
    card(page, "5,091,343").get_by_text("Dismiss").click()  # withdraws it
    page.reload()
    assert card(page, "23.5000").locator("textarea").input_value() == "Not used further"
    assert page.inner_text("#progress").startswith("1 of")
    page.set_input_files("#loaded", tmp_path / "first.json")
    page.wait_for_selector("#message:has-text('Loaded 0 newer')")
    (tmp_path / "other.json").write_text("{}")
    page.set_input_files("#loaded", tmp_path / "other.json")
    page.wait_for_selector("#message:has-text('not a decisions file')")
    assert [one["note"] for one in save(page, tmp_path / "second.json")["decisions"]] == ["Not used further"]


def test_a_decision_can_be_repeated_for_the_undecided_findings_like_it(opened):
    sums = [f"{total:,} = {total - 900:,} + 700" for total in (1_950, 2_960, 3_970)]
    page = opened(audit_of("\n\n".join(sums), HOSTILE), "#findings")
    card(page, "3,970").get_by_text("Ask").click()
    card(page, "1,950").get_by_text("Dismiss").click()
    page.click("text=Do the same for 1 other error of equation")
    decided = [card(page, text).get_attribute("data-decision") for text in ("1,950", "2,960", "3,970", "73,570")]
    assert decided == ["dismiss", "dismiss", "ask", ""]


def test_a_tick_is_carried_to_an_amendment_only_while_the_table_is_the_same(opened, tmp_path):
    page = opened(audit_of(UNRELATED), "#not-checked")
    for title in ("Territory Factors", "Indication"):
        page.locator(".left", has_text=title).get_by_text("Checked by hand").click()
    page.locator(".left", has_text="Territory Factors").locator("summary").first.click()
    page.click(".left .chip:has-text('1.322')")
    assert chosen(page) == "1.322"
    save(page, tmp_path / "ticks.json")
    page = opened(audit_of("\n\n" + UNRELATED.replace("10.4%", "10.9%")), "#not-checked")
    page.set_input_files("#loaded", tmp_path / "ticks.json")
    assert "Territory Factors" in page.inner_text(".left[data-decision=checked]")
    assert "Indication" in page.inner_text(".left:has(.lapsed)[data-decision='']")


def test_a_long_filing_draws_one_page_at_a_time(opened, shared):
    page = opened(tieout.audit(shared / "outside" / "ky-auto-filing.pdf"), "#findings")
    card(page, "10,133").locator(".message").click()
    assert chosen(page) == "10,133"
    assert (page.input_value("#page"), page.inner_text("#pages"), page.locator("img").count()) == ("52", "of 76", 1)
