"""Files as they really arrive."""

import io
import re
import subprocess
import sys
import zipfile

import pytest
from openpyxl import Workbook
from pypdf import PdfWriter

import tieout
from examples.generator import tamarack
from examples.generator.as_pdf import as_pdf
from examples.generator.as_text import as_text
from examples.generator.as_workbook import as_workbook
from examples.generator.content import Filing
from tests.helpers import EXAMPLE_SLIPS, audit_of, blamed, with_status, zipped
from tieout.checks.rules.catalogue import RULES
from tieout.checks.rules.rule import Rule
from tieout.extract import limits

FILING = tamarack.with_slips()
TEXT, TABS, PDF = as_text(FILING), as_text(FILING, "tabs"), as_pdf(FILING)
MONTHS = {"1": "January", "7": "July"}

SAVED = {
    "mark": lambda: TEXT.encode("utf-8-sig"),
    "utf-16": lambda: TEXT.encode("utf-16"),
    "utf-16 without a mark": lambda: TEXT.encode("utf-16-be"),
    "windows-1252": lambda: TEXT.replace("-7", "–7").replace("'", "’").encode("cp1252"),
    "crlf": lambda: TEXT.replace("\n", "\r\n"),
    "cr": lambda: TEXT.replace("\n", "\r"),
    "upper case": TEXT.upper,
    "non-breaking spaces": lambda: TEXT.replace(" ", "\u00a0"),
    "tabs to spaces": lambda: TABS.replace("\t", "    "),
    "a stray NUL": lambda: TEXT.replace("Total ", "Total\0", 1),
    "tabs expanded": TABS.expandtabs,
    "blank lines between rows": lambda: TEXT.replace("\n", "\n\n"),
    "short years": lambda: re.sub(r"(\d/1/)20(\d\d)", r"\1\2", TABS),
    "iso dates": lambda: re.sub(r"(\d)/1/(20\d\d)", r"\2-0\1-01", TABS),
    "dates in words": lambda: re.sub(r"(\d)/1/(20\d\d)", lambda m: f"{MONTHS[m[1]]} 1, {m[2]}", TABS),
    "csv": lambda: as_text(FILING, "csv"),
    "semicolons": lambda: TABS.replace("\t", ";"),
    "pipes": lambda: TABS.replace("\t", "|"),
}


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_text_as_people_save_it(save):
    audit = audit_of(save())
    assert sorted(blamed(audit)) == sorted(EXAMPLE_SLIPS)
    assert audit.coverage["verified"] > 520


def _locked(user, owner="owner"):
    writer = PdfWriter(clone_from=io.BytesIO(PDF))
    writer.encrypt(user, owner, algorithm="AES-256")
    writer.write(stream := io.BytesIO())
    return stream.getvalue()


BAD = {
    "empty": (b"", "empty"),
    "binary": (bytes(range(256)) * 8, "binary"),
    "truncated": (PDF[:900], "damaged or cut short"),
    "web page": (b"<!DOCTYPE html><html><body>404 Not Found</body></html>", "web page"),
    "image": (b"\x89PNG\r\n\x1a\n" + bytes(50), "an image"),
    "old excel": (b"\xd0\xcf\x11\xe0" + bytes(50), "damaged"),
    "slides": (zipped({"[Content_Types].xml": "", "ppt/presentation.xml": ""}), "not .xlsx or .docx"),
    "cut zip": (zipped({"a.txt": TEXT})[:300], "damaged"),
    "locked": (_locked("secret"), "needs a password"),
    "decimal commas": (b"A;0,5125\nB;0,6250\nC;0,7125\n", "decimal comma"),
    "day first": (b"31/12/2028 1.5\n31/12/2029 1.6\n31/12/2030 1.7\n", "day first"),
    "nothing to check": (b"Dear Commissioner, we enclose 3 exhibits.", "nothing could be checked"),
}


@pytest.mark.parametrize(("content", "cause"), BAD.values(), ids=BAD)
def test_a_bad_file_gets_one_clear_line(run, tmp_path, content, cause):
    (tmp_path / "bad.pdf").write_bytes(content)
    result = run("audit", "bad.pdf")
    assert (result.exit_code, result.stdout) == (2, "")
    assert re.fullmatch(rf"tieout: bad\.pdf: .*{re.escape(cause)}.*\n", result.stderr)


def test_the_other_files_are_still_audited(run, examples):
    result = run("audit", "missing.pdf", examples / "tamarack-slips.txt")
    assert result.exit_code == 2
    assert "missing.pdf: no such file" in result.stderr
    assert "7 errors" in result.stdout


def test_passwords(run, tmp_path):
    assert set(blamed(audit_of(_locked("")))) == EXAMPLE_SLIPS
    (tmp_path / "locked.pdf").write_bytes(_locked("secret"))
    assert run("audit", "locked.pdf", env={"TIEOUT_PASSWORD": "secret"}).exit_code == 1
    asked = run("audit", "locked.pdf", "--ask-password", "--report", "copy.pdf", input="secret\n")
    assert (asked.exit_code, "secret" in asked.output) == (1, False)
    assert "needs a password" in run("audit", "copy.pdf").stderr
    assert "does not open it" in run("audit", "locked.pdf", env={"TIEOUT_PASSWORD": "guess"}).stderr


def test_folders_and_zips_are_one_filing(tmp_path):
    limits_text, factors_pdf = as_text(Filing(FILING.pages[:4])), as_pdf(Filing(FILING.pages[4:6]))
    (tmp_path / "filing" / "support").mkdir(parents=True)
    (tmp_path / "filing" / "limits.txt").write_text(limits_text)
    members = {"../../escape.pdf": factors_pdf, "__MACOSX/._junk": b"\0"}
    (tmp_path / "filing" / "support" / "serff.zip").write_bytes(zipped(members))
    audit = tieout.audit(tmp_path / "filing")
    assert (len(audit.documents), audit.problems) == (2, [])
    assert (audit.ledger["rule"] == "interpolated-ratio").sum() == 4
    assert sorted(path.name for path in tmp_path.rglob("*.*")) == ["limits.txt", "serff.zip"]
    assert audit.documents[0].identity.issuer == "Tamarack Compensation Rating Bureau"


def test_a_workbook_names_its_cells():
    audit = audit_of(as_workbook(FILING))
    finding = next(finding for finding in audit.results if finding.figure.text == "5,091,343")
    assert re.fullmatch(r"Page8!G\d+", finding.figure.place.cell)
    assert audit.documents[0].tables[3].columns[8].heading.text == "Times Cost Ratio 0.6411 HG IV"


def test_formulas_without_cached_values_are_reported():
    book = Workbook()
    for row in (["Area", "Premium"], ["North", 410], ["South", "=B2*2"], ["East", 95], ["Total", 1325]):
        book.active.append(row)
    book.save(stream := io.BytesIO())
    audit = audit_of(stream.getvalue())
    assert (audit.exit_code(), blamed(audit)) == (2, [])
    assert "Sheet!B3, have no cached value" in audit.problems[0]


def test_a_rule_that_fails_is_reported_and_the_rest_go_on(monkeypatch):
    monkeypatch.setitem(RULES, "midpoint", Rule("midpoint", "", lambda scope: [None], lambda subject, scope: [1 / 0]))
    audit = audit_of(TEXT)
    assert (audit.exit_code(), set(blamed(audit))) == (2, EXAMPLE_SLIPS)
    assert "rule midpoint failed (ZeroDivisionError" in audit.problems[0]


def _blank_pages(count, side=612):
    writer = PdfWriter()
    for _ in range(count):
        writer.add_blank_page(side, side)
    writer.write(stream := io.BytesIO())
    return stream.getvalue()


def _sparse(path):
    with path.open("wb") as stream:
        stream.truncate(limits.FILE_BYTES + 1)


def _bomb(path, size, *names):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name in names[1:]:
            archive.writestr(name, "")
        with archive.open(names[0], "w", force_zip64=True) as member:
            for _ in range(size // limits.MEGABYTE + 1):
                member.write(bytes(limits.MEGABYTE))


def _nested(depth):
    return zipped({"inner.zip": _nested(depth - 1)}) if depth else b"text"


PAST_A_LIMIT = {
    "bytes": _sparse,
    "pages": lambda path: path.write_bytes(_blank_pages(limits.PAGES + 1)),
    "square inches": lambda path: path.write_bytes(_blank_pages(1, side=14_000)),
    "members": lambda path: path.write_bytes(zipped({str(n): "" for n in range(limits.MEMBERS + 1)})),
    "unpacked bytes": lambda path: _bomb(path, limits.UNPACKED_BYTES, "a.txt"),
    "unpacked bytes is past the limit of 209": lambda path: _bomb(
        path, limits.OFFICE_UNPACKED_BYTES, "xl/workbook.xml", "[Content_Types].xml"
    ),
    "zips inside": lambda path: path.write_bytes(_nested(limits.ZIP_DEPTH + 1)),
}
_CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_DATA, (450 * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
from tieout.cli import main
main(sys.argv[1:])
"""


@pytest.mark.parametrize("what", PAST_A_LIMIT)
def test_past_a_limit_the_refusal_needs_little_memory_or_time(tmp_path, what, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")  # each thread reserves memory of its own
    PAST_A_LIMIT[what](tmp_path / "big")
    done = subprocess.run([sys.executable, "-c", _CAPPED, "audit", "big"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2
    assert re.search(rf"refused: [\d,]+ {what}", done.stderr), done.stderr


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        (" + ".join(["(1)"] * 300), "longer than the limit"),
        ("[" * 40 + "(1) x 2.5" + "]" * 40, "nested deeper"),
        ("(1) ^ 99999999", "exponent is past the limit"),
    ],
)
def test_a_formula_past_a_limit_is_not_checked(formula, reason):
    audit = audit_of(f"(1) Premium    1,500\n(2) Loaded     1,650\n\n(2) = {formula}\n")
    assert any(reason in gap.reason for gap in audit.gaps)
    assert with_status(audit, "verified") == blamed(audit) == []
