import json
import os
import pty
import shutil
import signal
import subprocess
import sys
import tomllib
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd
import psutil
import pytest

from tests.helpers import audit_of
from tieout.checks.rules.catalogue import RULES
from tieout.reports import explanation

TIEOUT = [sys.executable, "-m", "tieout"]
WARNING_ONLY = "Trend from 7/1/2020 to 7/1/2030 = (1,480,000 / 1,000,000) ^ (1/9) = 1.0445\n"


@pytest.fixture
def slips(examples, tmp_path):
    return Path(shutil.copy(examples / "tamarack-slips.txt", tmp_path / "slips.txt"))


def _rules(result):
    return [finding["rule"] for finding in json.loads(result.stdout)["findings"]]


def test_exit_codes(run, examples, slips, tmp_path):
    (tmp_path / "warned.txt").write_text(WARNING_ONLY)
    assert run("audit", examples / "tamarack-clean.pdf").exit_code == 0
    assert run("audit", slips).exit_code == 1
    assert run("audit", slips, "--fail-on", "never").exit_code == 0
    assert run("audit", "warned.txt").exit_code == 0
    assert run("audit", "warned.txt", "--fail-on", "warning").exit_code == 1
    assert run("audit", "missing", "--fail-on", "never").exit_code == 2
    assert run("audit").exit_code == 2


def test_the_report_ends_with_the_coverage(run, slips):
    last = run("audit", slips).stdout.splitlines()[-1]
    assert all(word in last for word in ("verified", "7 flagged", "input", "unchecked"))


def test_colour_only_on_a_terminal(slips):
    assert b"\x1b[" not in subprocess.run([*TIEOUT, "audit", slips], capture_output=True).stdout
    ours, theirs = pty.openpty()
    with subprocess.Popen([*TIEOUT, "audit", slips], stdout=theirs, env=os.environ | {"NO_COLOR": ""}) as process:
        first = os.read(ours, 200)
        process.kill()
    assert b"\x1b[31m" in first


@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_help_does_not_import_pandas(flag):
    done = subprocess.run([sys.executable, "-X", "importtime", "-m", "tieout", flag], capture_output=True, text=True)
    assert "tieout" in done.stdout
    assert "pandas" not in done.stderr and "numpy" not in done.stderr


def test_an_audit_does_not_import_great_expectations(slips):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "tieout", "audit", slips], capture_output=True, text=True
    )
    assert "pandera" in done.stderr and "great_expectations" not in done.stderr


def test_a_report_never_replaces_an_input(run, slips, tmp_path):
    before = slips.read_bytes()
    (tmp_path / "link.txt").symlink_to(slips)
    for inputs, target in (("slips.txt", "./slips.txt"), ("slips.txt", "link.txt"), (".", "slips.txt")):
        result = run("audit", inputs, "--report", target)
        assert (result.exit_code, "one of the inputs" in result.stderr) == (2, True)
    assert slips.read_bytes() == before
    assert "names no format" in run("audit", slips, "--report", "out.doc").stderr
    assert "folder does not exist" in run("audit", slips, "--report", "nowhere/out.html").stderr


def test_ctrl_c_stops_the_workers_and_leaves_no_report(examples, tmp_path):
    command = [*TIEOUT, "audit", "--each", *[examples / "tamarack-slips.pdf"] * 300, "--report", "out.json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    # Run as a background job, the tests would hand down an ignored SIGINT.
    as_at_a_terminal = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, cwd=tmp_path, preexec_fn=as_at_a_terminal, **pipes) as process:
        process.stdout.readline()
        workers = psutil.Process(process.pid).children()
        process.send_signal(signal.SIGINT)
        _, errors = process.communicate(timeout=60)
    assert (process.returncode, errors) == (130, "tieout: interrupted\n")
    assert list(tmp_path.iterdir()) == []
    assert not [one for one in psutil.wait_procs(workers, timeout=10)[1] if one.status() != psutil.STATUS_ZOMBIE]


def test_extract_shows_tables_and_writes_them(run, slips, tmp_path):
    result = run("extract", slips, "--csv", "tables")
    assert "391,506,092" in result.stdout
    frame = pd.read_csv(tmp_path / "tables" / "slips-table-3.csv")
    assert list(frame.columns) == ["Hazard Group", "Standard Earned Premium", "Average Excess Ratio"]
    assert frame.iloc[-1].tolist() == ["TOTAL", 391_506_092, 0.0934]


def test_explain_goes_back_to_the_inputs(run, slips):
    lines = run("explain", slips, "4,815,674").stdout.splitlines()
    assert "= 4,555,983 x 1.057 = 4,815,674  [column-formula: exact]" in lines[1]
    assert lines[2].startswith("  4,555,983") and "slips.txt:" in lines[2]
    assert "0.0376" in run("explain", slips, "$1,028,853").stdout
    assert "-9.5000" in run("explain", slips, "-9.5000").stdout
    assert run("explain", slips, "123,456").exit_code == 2


def test_explain_stops_at_a_depth(run, tmp_path):
    lines = ["(1) Losses 70.0%", "(2) Expenses 8.0%", "(3) Both = (1) + (2) 78.0%", "(4) Permissible 75.0%"]
    (tmp_path / "lines.txt").write_text("\n".join([*lines, "(5) Indicated Change = (3) / (4) - 1 4.0%"]))
    near, far = (run("explain", "lines.txt", "4.0%", "--depth", depth).stdout for depth in (1, 2))
    assert "78.0%" in near and "derived further back" in near and "70.0%" not in near
    assert "70.0%" in far and far == run("explain", "lines.txt", "4.0%").stdout
    assert run("explain", "lines.txt", "4.0%", "--depth", "0").exit_code == 2
    assert "taken on trust" in run("explain", "lines.txt", "70.0%").stdout


def test_explain_gives_the_reason_for_every_unchecked_figure_and_the_trust_in_a_finding(slips):
    audit = audit_of(slips.read_text())
    assert audit.reasons
    for figure, reason in audit.reasons.items():
        assert f"not checked: {reason.text}" in explanation.explain(audit, [figure])
    finding = replace(audit.results[0], trust="23 other rows obey it")
    assert "  trust: 23 other rows obey it" in explanation.explain(replace(audit, results=(finding,)), [finding.figure])


def test_extract_takes_pages(run, examples, tmp_path):
    filing = examples / "tamarack-slips.pdf"
    whole, part = run("extract", filing, "--csv", "whole"), run("extract", filing, "--page", "8", "--csv", "part")
    assert "5,091,343" in part.stdout and "391,506,092" not in part.stdout and part.stdout in whole.stdout
    written = list((tmp_path / "part").iterdir())
    assert written and all(path.read_text() == (tmp_path / "whole" / path.name).read_text() for path in written)
    assert "391,506,092" in run("extract", filing, "--page", "8", "--page", "4").stdout
    result = run("extract", filing, "--page", "99")
    assert (result.exit_code, "no table was found on page 99" in result.stderr) == (2, True)


def test_rules_are_listed_explained_and_in_the_docs(run, examples):
    assert all(name in run("rules").stdout for name in RULES)
    assert "weighted by premium" in run("rules", "weighted-average").stdout
    assert "did you mean 'total'" in run("rules", "totl").stderr
    assert run("rules", "--markdown").stdout == (examples.parent / "docs" / "rules.md").read_text()


def test_rules_are_chosen_by_flag_or_by_settings(run, slips, tmp_path):
    assert _rules(run("audit", slips, "--format", "json", "--select", "time,average")) == ["average", "time"]
    (tmp_path / "tieout.toml").write_text('version = 1\nignore = ["time"]\nfail-on = "never"\n')
    result = run("audit", slips, "--format", "json")
    assert ("time" in _rules(result), result.exit_code) == (False, 0)
    assert "rules switched off: time" in result.stdout
    (tmp_path / "tieout.toml").write_text('ignored = ["time"]\n')
    assert "unknown setting 'ignored'" in run("audit", slips).stderr


def test_waivers_survive_reflow_and_lapse_when_the_figure_changes(run, slips, tmp_path):
    waivers = tmp_path / "tieout-waivers.toml"
    assert run("waive", slips, "--reason", "Refiled", "--rule", "time").exit_code == 0
    waivers.write_text(waivers.read_text().replace("[[waiver]]", "# agreed in May\n[[waiver]]"))
    assert "6 added" in run("waive", slips, "--reason", "Accepted").stdout
    assert "# agreed in May" in waivers.read_text()
    assert [entry["reason"] for entry in tomllib.loads(waivers.read_text())["waiver"]] == ["Refiled", *["Accepted"] * 6]
    slips.write_text("\n\n" + slips.read_text())
    result = run("audit", slips)
    assert (result.exit_code, result.stdout.count("waived error[")) == (0, 7)
    slips.write_text(slips.read_text().replace("23.5000", "25.5000"))
    result = run("audit", slips)
    assert result.exit_code == 1
    assert "stale waiver: time: 23.5000 against 24.5000 (Refiled)" in result.stdout


def test_a_version_1_waiver_file_opens(run, slips, tmp_path):
    entry = 'version = 1\n[[waiver]]\nrule = "time"\nstated = "23.5000"\ncomputed = "24.5000"\n'
    (tmp_path / "w.toml").write_text(entry + 'reason = "Refiled"\n')
    assert "6 errors, 0 warnings, 0 notices, 1 waived" in run("audit", slips, "--waivers", "w.toml").stdout
    (tmp_path / "w.toml").write_text(entry)
    assert "waiver 1 needs a reason" in run("audit", slips, "--waivers", "w.toml").stderr
    (tmp_path / "w.toml").write_text("version = 2\n")
    assert "needs a later tieout" in run("audit", slips, "--waivers", "w.toml").stderr
