"""Outputs as the programs that take them behave."""

import codecs
import json
import math
import re
import signal
import statistics
import subprocess
import sys

import jsonschema
import openpyxl
import pytest

from tieout.recompute import trimmed_average
from tieout.recompute.expression import expr, function

SLIP = "Area\tPremium\nNorth\t41,250\nSouth\t32,500\nEast\t10,125\nTotal\t88,375\n"


@pytest.fixture
def waived_sarif(run, examples):
    run("waive", examples / "tamarack-slips.txt", "--rule", "average", "--reason", "On purpose")
    return json.loads(run("audit", examples / "tamarack-slips.txt", "--format", "sarif").stdout)


def test_a_waived_finding_opens_no_alert_in_code_scanning(waived_sarif):
    (log,) = waived_sarif["runs"]
    assert len(log["results"]) == 6
    assert "average" not in [result["ruleId"] for result in log["results"]]
    notes = [note["message"]["text"] for note in log["invocations"][0]["toolExecutionNotifications"]]
    assert sum(note.startswith("waived (On purpose)") and "1,093,817" in note for note in notes) == 1


def test_sarif_with_a_waived_finding_is_valid(shared, waived_sarif):
    jsonschema.validate(waived_sarif, json.loads((shared / "sarif-schema-2.1.0.json").read_text()))


def test_an_unread_file_is_the_first_annotation(run, tmp_path):
    (tmp_path / "slip.txt").write_text(SLIP)
    lines = run("audit", "--each", "slip.txt", "missing.pdf", "--format", "github", "--jobs", "1").stdout.splitlines()
    assert [line.split()[0] for line in lines] == ["::error", "::notice", "::error"]
    assert "missing.pdf: no such file" in lines[0]


def test_csv_tells_excel_its_encoding(run, tmp_path):
    (tmp_path / "Zoë.txt").write_text(SLIP)
    run("audit", "Zoë.txt", "--report", "ranking.csv")
    run("extract", "Zoë.txt", "--csv", ".")
    written = [path.read_bytes() for path in tmp_path.glob("*.csv")]
    assert [(content[:3], content.count(codecs.BOM_UTF8)) for content in written] == [(codecs.BOM_UTF8, 1)] * 2


def test_long_functions_stay_within_a_spreadsheets_limit_and_keep_their_value(soffice, tmp_path):
    values = [1 + (at * 37 % 101) / 8 for at in range(600)]
    expected = {
        "sum": math.fsum(values),
        "average": statistics.mean(values),
        "geometric average": statistics.geometric_mean(values),
        "min": 1,
        "max": 13.5,
    }
    expressions = [function(name, values) for name in expected] + [trimmed_average(map(expr, values))]
    expected["trimmed"] = statistics.mean(sorted(values)[1:-1])
    book = openpyxl.Workbook()
    for expression in expressions:
        formula = expression.spreadsheet(lambda figure, value: "")
        assert max(arguments.count(",") for arguments in re.findall(r"\(([^()]*)\)", formula)) < 255
        book.active.append([f"={formula}"])
    book.save(tmp_path / "book.xlsx")
    command = [soffice, f"-env:UserInstallation={tmp_path.as_uri()}/profile", "--headless", "--convert-to", "csv"]
    subprocess.run([*command, "book.xlsx"], cwd=tmp_path, check=True, capture_output=True)
    assert list(map(float, (tmp_path / "book.csv").read_text().split())) == pytest.approx(list(expected.values()))


_PARENT = """
import os, time
from tieout.workers import Workers
workers = Workers(1)
print(workers.submit(os.getpid).result(), flush=True)
workers.submit(time.sleep, 90).result()
"""


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL])
def test_workers_end_with_their_parent(stop):
    parent = subprocess.Popen([sys.executable, "-c", _PARENT], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    assert int(parent.stdout.readline()) != parent.pid
    parent.send_signal(stop)
    assert parent.communicate(timeout=60) == (b"", None)  # it waits for as long as a worker holds the output open
