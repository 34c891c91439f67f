"""The real filings in ../shared, against the known answers kept with them."""

import subprocess
import sys

import pytest

import tieout
from tests.helpers import accusations


@pytest.mark.parametrize(
    ("cases", "choice"),
    [("filings", ["--skip", "scan"]), ("filings", ["--only", "scan"]), ("outside", [])],
    ids=["published", "scans", "other authors"],
)
def test_known_answers(shared, tesseract, monkeypatch, cases, choice):
    monkeypatch.setenv("TIEOUT", f"'{sys.executable}' -m tieout")
    command = [sys.executable, shared / "accept.py", shared / cases / "cases.toml", *choice]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_cause_and_effect_in_the_2025_exhibit(shared):
    findings = tieout.audit(shared / "filings" / "dcrb-2025-exhibit-1a.txt").findings.set_index("text")
    assert findings.index[0] == "2.167131"
    assert findings.effect["2.167131"] == "the filing's loss limit would be 1,985,848, not 1,979,451"
    assert "2,140,551 is left out" in findings.cause["1,595,757"]


def test_a_heading_wrong_on_seven_pages_is_one_finding(shared):
    audit = tieout.audit(shared / "outside" / "ky-auto-filing.pdf")
    assert audit.problems == []
    assert [(f.figure.text, f.figure.place.page) for f in accusations(audit)] == [("70.0%", 2), ("10,133", 52)]
    assert "inverted" in accusations(audit)[1].cause


def test_both_engines_agree_on_every_sample(shared, tesseract):
    files = [path for folder in ("filings", "outside") for path in sorted((shared / folder).rglob("*"))]
    for path in (path for path in files if path.suffix in (".pdf", ".txt")):
        documents = tieout.read(path)
        pandera, expectations = (_judged(documents, engine) for engine in ("pandera", "great-expectations"))
        assert pandera == expectations, path.name


def _judged(documents, engine):
    from tieout.pipeline import audit_documents
    from tieout.review.options import Options

    audit = audit_documents("sample", documents, Options(engine=engine))
    return audit.results, audit.statuses, [entry.verdict for entry in audit.entries], audit.problems
