import hashlib
import io
import json
from dataclasses import replace
from xml.etree import ElementTree

import click
import docx
import jsonschema
import openpyxl
import pytest
from pypdf import PdfReader

import tieout
from tests.helpers import EXAMPLE_SLIPS, audit_of
from tieout.model import Conclusion, Status
from tieout.reports import FORMATS, terminal
from tieout.reports.run import Run
from tieout.reports.safety import write_whole
from tieout.review.decisions import Decisions

HOSTILE = (
    "Area\tPremium <img src=x onerror=alert(1)> [a](http://b) \x1b[2J ##[error] 100%\x9b\tLosses\n"
    "North\t41,250\t20,125\nSouth\t32,500\t18,300\nTotal\t73,570\t38,425\n"
)
HOSTILE_NAME = "::error a,b<i>=1%\n.txt"


def rendered(name, audit, decisions=None):
    run = Run(decisions=decisions or Decisions())
    run.add(run.decisions.applied(audit))
    return b"".join(FORMATS[name].render(run))


@pytest.fixture(scope="module")
def slips(examples):
    return tieout.audit([examples / "tamarack-slips.pdf"])


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    path = tmp_path_factory.mktemp("hostile") / HOSTILE_NAME
    path.write_text(HOSTILE, encoding="utf-8")
    audit = tieout.audit(path)
    assert "<img" in audit.results[0].message
    return audit


def _words(name, content):
    if name == "pdf":
        return PdfReader(io.BytesIO(content)).pages[-1].extract_text()
    if name == "xlsx":
        return " ".join(
            str(cell) for sheet in openpyxl.load_workbook(io.BytesIO(content)) for row in sheet.values for cell in row
        )
    if name == "docx":
        return "\n".join(paragraph.text for paragraph in docx.Document(io.BytesIO(content)).paragraphs)
    return content.decode()


@pytest.mark.parametrize("name", FORMATS)
def test_every_report_names_its_files_its_version_and_what_was_not_checked(name):
    text = "(1) Commission (Exhibit 9) 15.0%\n(2) Taxes 2.5%\n(3) Both = (1) + (2) 18.5%\n"
    words = _words(name, rendered(name, audit_of(text)))
    assert hashlib.sha256(text.encode()).hexdigest() in words
    assert tieout.__version__ in words
    asked = "cites Exhibit 9, which we did not find"
    own = {"csv": "unchecked", "questions": asked, "docx": asked}
    assert own.get(name, "Exhibit 9 is cited but was not supplied") in words


@pytest.mark.parametrize("name", [name for name, format in FORMATS.items() if not format.binary])
def test_the_same_input_gives_the_same_report(name, slips, examples):
    assert rendered(name, slips) == rendered(name, tieout.audit(examples / "tamarack-slips.pdf"))


def test_terminal_layout():
    audit = audit_of("Average of latest 3 years\n1,500 = (3,000 + 1,000 + 2,000) / 3\n")
    assert rendered("text", audit).decode().split("\n")[:7] == [
        "error[average]: the average of the latest 3 years is 2,000, not 1,500",
        "  --> filing-1:2:1",
        "   |",
        " 2 | 1,500 = (3,000 + 1,000 + 2,000) / 3",
        "   | ^^^^^ 500 too low; rounding allows 1",
        "   = how: average(3,000; 1,000; 2,000) = 2,000",
        "   = cause: 1,500 is the average of the latest 2 (3,000 is left out)",
    ]


def _with_conclusions(count):
    """A column of products, each a conclusion. The last rests on a flagged figure."""
    rows = [f"Area{'ABCDEFGHIJKL'[n]}   {100 + n}   {2 * (100 + n)}" for n in range(count)]
    audit = audit_of("\n".join(["Area   Base   Rate", "       (1)   (2) = (1) x 2", *rows, "AreaZ   400   880"]))
    by_text = {figure.text: figure for figure in audit.statuses}
    *sound, last = [(by_text[str(2 * (100 + n))], by_text[str(100 + n)]) for n in range(count)]
    stated = [Conclusion(f"rate {rate.text}", rate, Status.VERIFIED, inputs=(base,)) for rate, base in sound]
    moved = Conclusion("the last rate", last[0], Status.VERIFIED, 250.0, (by_text["880"],), (by_text["400"],))
    return replace(audit, conclusions=(*stated, moved))


def test_the_terminal_opens_with_a_few_conclusions_and_the_moved_ones_first():
    lines = [click.unstyle(line) for line in terminal.of_audit(_with_conclusions(10), Decisions())]
    assert lines[:4] == [
        "Conclusions:",
        "  affected  218  The last rate (line 12): would be 250",
        "                 1 of 2 steps verified, 1 flagged; 1 input on trust (Base 400)",
        "  verified  200  Rate 200 (line 3)",
    ]
    assert lines[13].startswith("  and 4 more: 4 verified")


@pytest.mark.parametrize("name", ["text", "markdown", "html"])
def test_a_written_report_has_every_conclusion_before_the_findings(name):
    text = rendered(name, _with_conclusions(10)).decode()
    assert text.index("The last rate") < text.index("Rate 216") < text.index("not 880")


@pytest.mark.parametrize("name", ["text", "markdown", "html"])
def test_a_finding_says_why_it_can_be_trusted(name, slips):
    trusted = replace(slips, results=tuple(replace(one, trust="it holds on 5 other rows") for one in slips.results))
    assert rendered(name, trusted).decode().count("it holds on 5 other rows") == len(slips.results)


def test_json_keeps_its_contract(slips):
    report = json.loads(rendered("json", slips))
    assert report["schema_version"] == 1
    assert {"file", "pages", "error"} <= set(report["documents"][0])
    by_text = {finding["figures"][0]["text"]: finding for finding in report["findings"]}
    assert set(by_text) == EXAMPLE_SLIPS
    assert by_text["7.5%"]["computed"] == pytest.approx((0.612 + 0.075) / 0.743 - 1)
    assert by_text["7.5%"]["cause"] == "the sign has slipped"
    # 1,126,774 for 1,106,170, over five years.
    assert 1_028_853 + round(20_604 / 5) in [effect["would_be"] for effect in by_text["1.671000"]["effects"]]
    assert {figure["status"] for figure in report["figures"]} == {"verified", "flagged", "input", "unchecked"}
    assert {figure["text"] for figure in report["figures"] if figure["status"] == "flagged"} == EXAMPLE_SLIPS


def test_json_gives_conclusions_reasons_and_trust(slips):
    trusted = replace(slips, results=tuple(replace(one, trust="it holds on 5 other rows") for one in slips.results))
    report = json.loads(rendered("json", trusted))
    assert {finding["trust"] for finding in report["findings"]} == {"it holds on 5 other rows"}
    assert all(bool(figure["reason"]) == (figure["status"] == "unchecked") for figure in report["figures"])
    limit = next(one for one in report["conclusions"] if one["figure"]["text"] == "$1,028,853")
    assert (limit["status"], limit["would_be"]) == ("verified", 1_028_853 + round(20_604 / 5))
    assert "1.671000" in [step["text"] for step in limit["steps"] if step["status"] == "flagged"]


def test_sarif_is_valid(shared, slips, hostile):
    schema = json.loads((shared / "sarif-schema-2.1.0.json").read_text())
    for audit in (slips, hostile):
        jsonschema.validate(json.loads(rendered("sarif", audit)), schema)


def test_sarif_suits_code_scanning(slips):
    (run,) = json.loads(rendered("sarif", slips))["runs"]
    assert len(run["results"]) == 7
    for result in run["results"]:
        location = result["locations"][0]["physicalLocation"]
        assert location["region"] == {"startLine": 1}
        assert not location["artifactLocation"]["uri"].startswith("/")
        assert result["message"]["text"].startswith("page ")
        assert result["partialFingerprints"]
        rule = run["tool"]["driver"]["rules"][result["ruleIndex"]]
        assert (rule["id"], "Example" in rule["help"]["text"]) == (result["ruleId"], True)


def test_junit_names_are_unique_and_survive_reflow(examples):
    text = (examples / "tamarack-slips.txt").read_text()
    roots = [ElementTree.fromstring(rendered("junit", audit_of(one))) for one in (text, "\n\n" + text)]
    first, second = ([case.get("name") for case in root.iter("testcase")] for root in roots)
    assert first == second
    assert len(set(first)) == len(first) == int(roots[0].get("tests"))
    assert roots[0].get("failures") == "7"


def test_hostile_text_stays_text(hostile):
    for name in ("text", "questions", "markdown", "github", "junit", "html"):
        text = rendered(name, hostile).decode()
        assert "\x1b" not in text and "\x9b" not in text and "##[" not in text, name
        assert name not in ("markdown", "junit", "html") or ("<img" not in text and "<i>=" not in text), name
        assert name == "github" or not any(line.lstrip().startswith("::") for line in text.splitlines()), name
    assert "[a](" not in rendered("markdown", hostile).decode()
    ElementTree.fromstring(rendered("junit", hostile))
    summary, first = rendered("github", hostile).decode().splitlines()
    assert "%3A%3Aerror a%2Cb<i>=1%25%0A.txt,line=4," in first
    assert summary.startswith("::notice")


def test_a_report_is_written_whole_or_not_at_all(tmp_path):
    def interrupted():
        yield b"half"
        raise KeyboardInterrupt

    (tmp_path / "report.json").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_whole(tmp_path / "report.json", interrupted())
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("report.json", "old")]
