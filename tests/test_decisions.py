"""The decisions file, and waiving one finding."""

import json
import re
import shutil
import tomllib

import pytest

from tests.helpers import audit_of
from tests.test_letter import UNRELATED
from tieout.reports import contents

VERSION_1 = {"tieout_file": "decisions", "version": 1}


@pytest.fixture
def fingerprints(run, examples, tmp_path):
    shutil.copy(examples / "tamarack-slips.txt", tmp_path / "slips.txt")
    findings = json.loads(run("audit", "slips.txt", "--format", "json").stdout)["findings"]
    return {finding["figures"][0]["text"]: finding["fingerprint"] for finding in findings}


@pytest.fixture
def decide(tmp_path):
    def write(*decisions, about="finding"):
        entries = [{"about": about, "key": key, "decision": choice, "note": note} for key, choice, note in decisions]
        (tmp_path / "tieout-decisions.json").write_text(json.dumps(VERSION_1 | {"decisions": entries}))

    return write


def test_accepted_findings_are_waived_and_those_to_ask_are_the_letter(run, fingerprints, decide):
    decide(
        (fingerprints["23.5000"], "accept", "Not used further"),
        (fingerprints["0.1039"], "dismiss", ""),
        (fingerprints["7.5%"], "ask", "Please also restate the summary."),
    )
    report = run("audit", "slips.txt").stdout
    assert "waived: Not used further" in report and "waived: dismissed by the reviewer" in report
    assert "5 errors, 0 warnings, 0 notices, 2 waived" in report
    assert "Decisions: 1 to ask, 1 accepted, 1 dismissed, 4 undecided" in report
    letter = run("audit", "slips.txt", "--format", "questions")
    assert len(re.findall(r"^\d+\. ", letter.stdout, re.M)) == 1
    assert "shows 7.5% as" in letter.stdout and "Please also restate the summary." in letter.stdout
    assert "omits 4 undecided findings" in letter.stderr


def test_a_decision_survives_a_new_layout_and_lapses_with_its_figure(run, fingerprints, decide, examples, tmp_path):
    decide(*((key, "accept", "Agreed") for key in fingerprints.values()))
    assert run("audit", examples / "tamarack-slips.pdf").exit_code == 0
    (tmp_path / "amended.txt").write_text((tmp_path / "slips.txt").read_text().replace("23.5000", "25.5000"))
    assert "1 error, 0 warnings, 0 notices, 6 waived" in run("audit", "amended.txt").stdout


def test_a_tick_follows_its_table_until_a_figure_in_it_changes(run, decide, tmp_path):
    (part,) = [part for part in contents.left_to_check(audit_of(UNRELATED)) if part.title == "Territory Factors"]
    decide((part.topic.key, "checked", ""), about="table")
    north = "North           1.137         0.871\n"
    moved = "\f\n" + UNRELATED.replace(north, "").replace("East ", north + "East ")
    for text, ticked in ((UNRELATED, True), (moved, True), (UNRELATED.replace("1.137", "1.173"), False)):
        (tmp_path / "filing.txt").write_text(text)
        assert (
            "Territory Factors [checked by hand]"
            in run("audit", "filing.txt", "--format", "markdown").stdout.replace("\\", "")
        ) == ticked


def test_a_table_can_be_asked_about(run, decide, tmp_path):
    (part,) = [part for part in contents.left_to_check(audit_of(UNRELATED)) if part.title == "Territory Factors"]
    (tmp_path / "filing.txt").write_text(UNRELATED)
    assert "Territory Factors" not in run("audit", "filing.txt", "--format", "questions").stdout
    decide((part.topic.key, "ask", ""), about="table")
    assert "derivation of 6 figures, such as 1.137" in run("audit", "filing.txt", "--format", "questions").stdout


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("[]", "not a decisions file"),
        ("{", "d.json: "),
        (VERSION_1 | {"version": 2}, "needs a later tieout"),
        (VERSION_1 | {"decisions": [{"about": "finding", "key": "a", "decision": "accept"}]}, "needs the reason"),
        (VERSION_1 | {"decisions": [{"about": "finding", "key": "a", "decision": "checked"}]}, "must be one of: ask"),
        (VERSION_1 | {"decisions": [{"about": "finding", "key": 1}]}, "in quotes"),
    ],
)
def test_a_faulty_decisions_file_is_refused(run, tmp_path, content, complaint):
    (tmp_path / "d.json").write_text(content if isinstance(content, str) else json.dumps(content))
    result = run("audit", "any.txt", "--decisions", "d.json")
    assert (result.exit_code, complaint in result.stderr) == (2, True)


def test_the_decisions_file_is_neither_audited_nor_overwritten(run, fingerprints, decide):
    decide((fingerprints["7.5%"], "ask", ""))
    assert [one["file"] for one in json.loads(run("audit", ".", "--format", "json").stdout)["documents"]] == [
        "./slips.txt"
    ]
    assert "holds the decisions" in run("audit", "slips.txt", "--report", "tieout-decisions.json").stderr


def test_waiving_one_finding_leaves_its_rules_others(run, tmp_path):
    (tmp_path / "f.txt").write_text("1,500 = (3,000 + 1,000 + 2,000) / 3\n\n7,100 = (6,000 + 7,000 + 8,000) / 3\n")
    first, _ = re.findall(r"fingerprint: (\w+)", run("audit", "f.txt").stdout)
    assert "1 added" in run("waive", "f.txt", "--finding", first[:8], "--reason", "Agreed").stdout
    assert "1 error, 0 warnings, 0 notices, 1 waived" in run("audit", "f.txt").stdout
    for unknown in ("xyz", ""):
        result = run("waive", "f.txt", "--finding", unknown, "--reason", "Agreed")
        assert (result.exit_code, "no finding has the fingerprint" in result.stderr) == (2, True)
    assert run("waive", "f.txt", "--finding", first).exit_code == 2


def test_decisions_can_be_copied_to_the_waiver_file(run, fingerprints, decide, tmp_path):
    decide((fingerprints["23.5000"], "accept", "Not used further"), (fingerprints["7.5%"], "ask", ""))
    run("waive", "slips.txt", "--decisions", "tieout-decisions.json")
    (waiver,) = tomllib.loads((tmp_path / "tieout-waivers.toml").read_text())["waiver"]
    assert (waiver["stated"], waiver["reason"]) == ("23.5000", "Not used further")
