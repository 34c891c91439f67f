import csv
import io
import json
import subprocess

import openpyxl
import pytest

from tests.helpers import EXAMPLE_SLIPS, audit_of
from tests.test_reports import rendered
from tests.test_rules import CASES
from tieout.review.decisions import HEAD, Choice, Decision, Topic


@pytest.fixture(scope="module")
def slips(examples):
    return audit_of((examples / "tamarack-slips.txt").read_text())


@pytest.fixture(scope="module")
def book(slips):
    return openpyxl.load_workbook(io.BytesIO(rendered("xlsx", slips)), data_only=True)


def records(sheet):
    headings, *rows = sheet.values
    return [dict(zip(headings, row)) for row in rows]


def test_recalculating_the_workpaper_gives_the_ledger(soffice, examples, tmp_path):
    audit = audit_of(
        (examples / "tamarack-slips.txt").read_text(), *(case["text"] for case in CASES.values() if "text" in case)
    )
    # Saved again by openpyxl, it loses the values under its formulas, so LibreOffice has to calculate them.
    book = openpyxl.load_workbook(io.BytesIO(rendered("xlsx", audit)))
    book.save(tmp_path / "work.xlsx")
    profile = f"-env:UserInstallation={tmp_path.as_uri()}/profile"
    command = [soffice, profile, "--headless", "--convert-to", "xlsx", "--outdir", "out", "work.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    claims = records(openpyxl.load_workbook(tmp_path / "out" / "work.xlsx", data_only=True)["Claims"])
    assert all(claim["Live formula"].startswith("=") for claim in records(book["Claims"]))
    ledger = audit.ledger
    for heading, expected in {"Live formula": ledger.computed, "Difference": ledger.stated - ledger.computed}.items():
        assert [claim[heading] for claim in claims] == pytest.approx(list(expected), rel=1e-9, abs=1e-6)


def test_a_claim_is_named_and_its_value_is_saved(book):
    (claim,) = (claim for claim in records(book["Claims"]) if claim["As printed"] == "5,091,343")
    assert (claim["Exhibit"], claim["Row"], claim["Column"].split()[-1]) == ("Exhibit 4", "2025", "Losses")
    assert claim["Live formula"] == pytest.approx(4_911_295 * 1.022)
    assert claim["Difference"] == pytest.approx(5_091_343 - 4_911_295 * 1.022)
    assert {claim["Input 1"], claim["Input 2"]} == {4_911_295, 1.022}


def test_a_failed_claim_leads_to_its_finding(book):
    findings = {finding["No."]: finding for finding in records(book["Findings"])}
    assert {finding["Stated"] for finding in findings.values()} == EXAMPLE_SLIPS
    blamed = {c["As printed"]: findings[c["Finding"]]["Stated"] for c in records(book["Claims"]) if c["Finding"]}
    assert all(blamed[text] == text for text in EXAMPLE_SLIPS)
    assert blamed["26,532,659"] == "5,091,343"  # the total that the transposed figure is part of


def _assert_the_sheets_agree(audit):
    book = openpyxl.load_workbook(io.BytesIO(rendered("xlsx", audit)), data_only=True)
    severities = {finding["No."]: finding["Severity"] for finding in records(book["Findings"])}
    failed = [claim for claim in records(book["Claims"]) if claim["Outcome"] not in (None, "not checked")]
    assert failed
    assert [claim["Outcome"] for claim in failed] == [severities.get(claim["Finding"]) for claim in failed]


def test_claims_folded_into_one_finding_have_its_severity():
    # The heading's formula is upside down, and the figures are sound.
    rows = "".join(f"{2010 + at}\t{(500 + 7 * at) * (20 + at):,}\t{20 + at}\t{500 + 7 * at}\n" for at in range(12))
    audit = audit_of("Year\tLosses (1)\tClaims (2)\tSeverity (3) = (2) / (1)\n" + rows)
    assert [finding.severity for finding in audit.results] == ["warning"]
    _assert_the_sheets_agree(audit)


def test_the_sheets_agree_on_the_example(slips):
    _assert_the_sheets_agree(slips)


def test_the_sheets_agree_on_a_published_exhibit(shared):
    _assert_the_sheets_agree(audit_of((shared / "filings" / "dcrb-2025-exhibit-1a.txt").read_text()))


def test_the_lists_have_filters_and_room_for_decisions(book, slips):
    for title in ("Findings", "Claims", "Not checked"):
        assert book[title].auto_filter.ref.endswith(str(book[title].max_row))
    (choices,) = book["Findings"].data_validations.dataValidation
    assert choices.formula1 == '"ask,accept,dismiss"'
    assert book["Findings"].cell(1, next(iter(choices.sqref.ranges)).min_col).value == "Decision"
    assert sum(row["Figures"] or 0 for row in records(book["Not checked"])) >= slips.coverage["unchecked"]
    assert "$1,032,974" in [cell for row in book["Summary"].values for cell in row]


def test_saved_decisions_are_filled_in(run, tmp_path):
    text = "Area\tPremium\nNorth\t41,250\nSouth\t32,500\nTotal\t73,570\n"
    (tmp_path / "filing.txt").write_text(text)
    decision = Decision(Topic.of_finding(audit_of(text).results[0]), Choice.ASK, "=Why?", "2031-05-02T10:00:00Z")
    (tmp_path / "tieout-decisions.json").write_text(json.dumps(HEAD | {"decisions": [decision.record()]}))
    run("audit", "filing.txt", "--report", "work.xlsx")
    (finding,) = records(openpyxl.load_workbook(tmp_path / "work.xlsx", data_only=True)["Findings"])
    assert (finding["Decision"], finding["Reviewer's note"], finding["Date"]) == ("ask", "=Why?", "2031-05-02")


def test_no_text_becomes_a_spreadsheet_formula(run, tmp_path):
    (tmp_path / "=1+1.txt").write_text("Area\t@SUM(A1)\n=cmd|x\t41,250\n+South\t32,500\nTotal\t73,570\n")
    run("audit", "=1+1.txt", "--report", "work.xlsx", "--report", "rank.csv")
    run("extract", "=1+1.txt", "--csv", "tables")
    book = openpyxl.load_workbook(tmp_path / "work.xlsx")
    formulas = {
        (sheet.title, sheet.cell(1, cell.column).value)
        for sheet in book
        for row in sheet.rows
        for cell in row
        if cell.data_type == "f"
    }
    assert formulas == {("Claims", "Live formula"), ("Claims", "Difference")}
    written = [
        cell for path in tmp_path.rglob("*.csv") for row in csv.reader(path.read_text().splitlines()) for cell in row
    ]
    assert {"'=1+1.txt", "'=cmd|x", "'@SUM(A1)", "'+South"} <= set(written)


def test_no_text_becomes_a_workbooks_markup():
    audit = audit_of("Area\t<r><t>A & B</r>\nNorth\t41,250\nSouth\t32,500\nTotal\t73,570\n")
    (claim,) = records(openpyxl.load_workbook(io.BytesIO(rendered("xlsx", audit)))["Claims"])
    assert claim["Column"].strip() == "<r><t>A & B</r>"
