"""A review from end to end, in a real browser: read, decide, write, check the amendment, sign off."""

import json
import re
import shutil

import docx

from examples.generator import tamarack
from examples.generator.as_pdf import as_pdf
from tests.test_html import card, chosen, save, view
from tests.test_letter import UNRELATED

ACCEPTED, DISMISSED = "23.5000", "0.1039"
FIXED, UNFIXED = "5,091,343", "1,093,817"


def _amended(*fixes):
    filing = tamarack.with_slips()
    for right, printed in tamarack.SLIPS.items():
        if printed in fixes:
            filing.replace(printed, right)
    return as_pdf(filing)


def _words(text):
    return re.sub(r"^\d+\. ", "", text, flags=re.M).split()


def test_a_review_goes_round_the_loop(run, visit, examples, tmp_path):
    filed, decisions = tmp_path / "filed", tmp_path / "tieout-decisions.json"
    for version, lines_above in (("filed", 0), ("amended", 3)):
        (tmp_path / version).mkdir()
        (tmp_path / version / "factors.txt").write_text("\n" * lines_above + UNRELATED)
    shutil.copy(examples / "tamarack-slips.pdf", filed)
    assert run("audit", filed, "--report", "review.html").exit_code == 1

    # Read, and decide.
    page = visit(tmp_path / "review.html")
    assert "$1,032,974" in page.inner_text(".conclusion:has-text('1,028,853')")
    view(page, "Findings")
    for stated, choice, note in (
        (FIXED, "Ask", ""),
        (UNFIXED, "Ask", "Please send the workbook for this page."),
        (ACCEPTED, "Accept", "No figure is worked from it"),
        (DISMISSED, "Dismiss", ""),
    ):
        card(page, stated).locator(".message").click()
        assert chosen(page) == stated
        card(page, stated).get_by_role("button", name=choice).click()
        card(page, stated).locator("textarea").press_sequentially(note)
    view(page, "Not checked")
    page.locator(".of-exhibit").evaluate_all("groups => groups.forEach(group => group.open = true)")
    table = page.locator(".left", has_text="Territory Factors").locator(".decide")
    ticked = table.get_attribute("data-key")
    table.get_by_text("Checked by hand").click()
    page.reload()
    assert page.inner_text("#progress").startswith("4 of")
    assert len(save(page, decisions)["decisions"]) == 5

    # Write to the filer. The letter on the screen is the one that the command writes.
    view(page, "Letter")
    written = run("audit", filed, "--report", "letter.docx", "--format", "questions").stdout
    assert _words(page.inner_text(".letter")) == _words(written)
    letter = "\n".join(paragraph.text for paragraph in docx.Document(tmp_path / "letter.docx").paragraphs)
    assert [stated in letter for stated in (FIXED, UNFIXED, ACCEPTED, DISMISSED)] == [True, True, False, False]
    assert "Please send the workbook for this page." in letter

    # The amendment answers one question of the two.
    (tmp_path / "amended" / "exhibits.pdf").write_bytes(_amended(FIXED))
    compared = run("compare", filed, "amended", "--format", "json", "--report", "changes.html")
    assert len(json.loads(compared.stdout)["findings"]["fixed"]) == 1
    changes = visit(tmp_path / "changes.html")
    assert FIXED in changes.inner_text("details.fixed")
    assert "asked of the filer" in changes.inner_text(f"details.remaining a:has-text('{UNFIXED}')")

    # The decisions carry over to it.
    assert run("audit", "amended", "--report", "second.html").exit_code == 1
    page = visit(tmp_path / "second.html", "#findings")
    assert card(page, FIXED).count() == 0
    assert card(page, UNFIXED).get_attribute("data-decision") == "ask"
    assert card(page, ACCEPTED).locator("textarea").input_value() == "No figure is worked from it"
    assert page.text_content(f"[data-key='{ticked}'] [aria-pressed=true]") == "Checked by hand"
    page.click(".earlier summary")
    assert FIXED in page.inner_text(".earlier")

    # Sign off.
    for finding in page.locator(".finding[data-standing]").all():
        if finding.get_attribute("data-decision") in ("", "ask"):
            finding.get_by_role("button", name="Accept").click()
            page.keyboard.type("Explained in the filer's answer")
    assert page.locator("#progress.done").count() == 1
    save(page, decisions)
    final = run("audit", "amended")
    assert (final.exit_code, "Nothing stands but what was waived" in final.stdout) == (0, True)
