"""Which of a folder's files are the filing."""

import io
import json
import shutil

import pytest
from pypdf import PdfWriter

import tieout
from tests.helpers import zipped
from tieout.reports import FORMATS
from tieout.review import decisions

EXHIBIT = "Area\tPremium\nNorth\t41,250\nSouth\t32,500\nEast\t10,125\nTotal\t83,875\n"
UNREADABLE = bytes(range(256))


@pytest.fixture
def filing(tmp_path):
    (tmp_path / "filing" / "Drafts").mkdir(parents=True)
    (tmp_path / "filing" / "exhibit.txt").write_text(EXHIBIT)
    (tmp_path / "filing" / "Drafts" / "old.txt").write_text(EXHIBIT.replace("83,875", "88,375"))
    (tmp_path / "filing" / "support.zip").write_bytes(zipped({"slides.PPT": UNREADABLE, "more.txt": EXHIBIT}))
    return tmp_path / "filing"


def _files(result):
    return [document["file"] for document in json.loads(result.stdout)["documents"]]


def test_excluded_files_are_not_read_and_the_report_says_so(run, filing):
    assert run("audit", "filing").exit_code == 2
    result = run("audit", "filing", "--exclude", "*.ppt", "--exclude", "drafts/", "--format", "json")
    assert (result.exit_code, _files(result)) == (0, ["filing/exhibit.txt", "filing/support.zip/more.txt"])
    assert "files excluded: *.ppt, drafts/" in result.stdout


def test_the_settings_file_excludes_too(run, filing, tmp_path):
    (tmp_path / "tieout.toml").write_text('exclude = ["*.ppt"]')
    assert run("audit", "filing").exit_code == 1
    assert run("audit", "filing", "--exclude", "drafts/old.*").exit_code == 0


def test_a_folder_above_the_filing_excludes_nothing(filing):
    assert len(tieout.audit(filing / "Drafts", exclude="filing").results) == 1


def test_a_file_attached_to_a_pdf_can_be_excluded(tmp_path, examples):
    writer = PdfWriter(clone_from=examples / "tamarack-clean.pdf")
    writer.add_attachment("slides.ppt", UNREADABLE)
    writer.write(stream := io.BytesIO())
    (tmp_path / "a.pdf").write_bytes(stream.getvalue())
    assert tieout.audit(tmp_path / "a.pdf", exclude=["*.ppt"]).exit_code() == 0


def test_excluding_everything_is_not_a_pass(run, filing):
    for path, cause in (("filing", "no files to audit"), ("filing/exhibit.txt", "it is excluded")):
        result = run("audit", path, "--exclude", "*")
        assert (result.exit_code, cause in result.stderr) == (2, True)


def test_each_passes_over_an_excluded_path(filing):
    audits = tieout.audit_each([filing / "exhibit.txt", filing / "support.zip"], exclude=["*.zip"])
    assert [audit.exit_code() for audit in audits] == [0]


@pytest.mark.parametrize("exhibit", ["exhibit.txt", "Drafts/old.txt"])
def test_reports_left_in_the_folder_are_not_audited_and_may_be_written_again(run, filing, tmp_path, exhibit):
    (tmp_path / "work").mkdir()
    shutil.copy(filing / exhibit, tmp_path / "work" / "exhibit.txt")
    extensions = [extension for format in FORMATS.values() for extension in format.extensions]
    reports = [f"--report=work/report{extension}" for extension in extensions]
    first = run("audit", "work", "--format", "json", *reports)
    (tmp_path / "work" / "annotations.log").write_text(run("audit", "work", "--format", "github").stdout)
    (tmp_path / "work" / "review.json").write_text(json.dumps({**decisions.HEAD, "decisions": []}, indent=2))
    second = run("audit", "work", "--format", "json", *reports)
    assert (_files(second), second.exit_code, second.stderr) == (["work/exhibit.txt"], first.exit_code, "")


def test_a_filing_that_quotes_a_report_is_still_a_filing(run, filing, tmp_path):
    quoted = run("audit", "filing/exhibit.txt").stdout
    (tmp_path / "filing" / "Drafts" / "old.txt").write_text(f"{EXHIBIT}\nWe checked this exhibit:\n{quoted}")
    assert _files(run("audit", "filing/Drafts", "--format", "json")) == ["filing/Drafts/old.txt"]
