import csv
import subprocess

import openpyxl
import pytest

from tests.helpers import audit_of
from tests.test_reports import rendered
from tests.test_rules import CASES


def test_recalculating_the_workpaper_gives_the_ledger(soffice, examples, tmp_path):
    audit = audit_of(
        (examples / "tamarack-slips.txt").read_text(), *(case["text"] for case in CASES.values() if "text" in case)
    )
    (tmp_path / "work.xlsx").write_bytes(rendered("xlsx", audit))
    profile = f"-env:UserInstallation={tmp_path.as_uri()}/profile"
    command = [soffice, profile, "--headless", "--convert-to", "xlsx", "--outdir", "out", "work.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    formulas = [row[7] for row in openpyxl.load_workbook(tmp_path / "work.xlsx")["Claims"].values][1:]
    values = [
        row[7] for row in openpyxl.load_workbook(tmp_path / "out" / "work.xlsx", data_only=True)["Claims"].values
    ][1:]
    assert all(formula.startswith("=") for formula in formulas)
    assert values == pytest.approx(list(audit.ledger["computed"]), rel=1e-9, abs=1e-9)


def test_no_text_becomes_a_spreadsheet_formula(run, tmp_path):
    (tmp_path / "=1+1.txt").write_text("Area\t@SUM(A1)\n=cmd|x\t41,250\n+South\t32,500\nTotal\t73,570\n")
    run("audit", "=1+1.txt", "--report", "work.xlsx", "--report", "rank.csv")
    run("extract", "=1+1.txt", "--csv", "tables")
    book = openpyxl.load_workbook(tmp_path / "work.xlsx")
    formulas = {
        (sheet.title, cell.column_letter)
        for sheet in book
        for row in sheet.rows
        for cell in row
        if cell.data_type == "f"
    }
    assert formulas == {("Claims", "H"), ("Claims", "I")}
    written = [
        cell for path in tmp_path.rglob("*.csv") for row in csv.reader(path.read_text().splitlines()) for cell in row
    ]
    assert {"'=1+1.txt", "'=cmd|x", "'@SUM(A1)", "'+South"} <= set(written)
