"""The pandera schemas and the Great Expectations suite."""

import json
import math
import socket
import subprocess
import sys

import pandas as pd
import pandera.errors
import pytest

import tieout
from tests.helpers import audit_of
from tieout import schemas
from tieout.checks.judge import expectations, ledger_schema

DATES = ["2029-01-01", "2030-01-01", "2030-07-01", "2032-01-01"]
FRAMES = {
    "LIMIT_HISTORY": {
        "date": DATES,
        "time": [1, 2, 2.5, 4],
        "limit": [800_000, 900_000, 1_001_000, 1_100_400],
        "ratio": [1, 1.125, 1.2513, 1.3755],
    },
    "POLICY_YEAR_LIMITS": {
        "date": DATES,
        "trend": [0.0425, None, 0.1, 0.1],
        "factor": [0.959233, 1, 1.048809, 1.21],
        "limit": [959_233, 1_000_000, 1_048_809, 1_210_000],
    },
    "AVERAGE_EXCESS_RATIO": {
        "group": ["A", "B", "Total"],
        "premium": [300_000, 100_000, 400_000],
        "excess_ratio": [0.0512, 0.1024, 0.064],
    },
    "EXCESS_LOSS_FACTORS": {
        "limit": [1e5, 2e5, 3e5],
        "group": "A",
        "excess_ratio": [0.412, 0.305, 0.25],
        "cost_ratio": 0.6,
        "factor": [0.247, 0.183, 0.15],
    },
    "COMPARISON": {
        "limit": [1e5, 2e5],
        "group": "A",
        "proposed": [0.252, 0.188],
        "prior": [0.24, 0.201],
        "change": [0.05, -0.065],
    },
}


@pytest.mark.parametrize("name", FRAMES)
def test_a_bureaus_own_frame_is_checked_within_rounding(name):
    frame = pd.DataFrame(FRAMES[name])
    getattr(schemas, name).validate(frame)
    frame.iloc[-1, -1] = type(frame.iloc[-1, -1])(round(frame.iloc[-1, -1] * 1.25, 3))
    with pytest.raises(pandera.errors.SchemaErrors) as raised:
        getattr(schemas, name).validate(frame, lazy=True)
    assert set(raised.value.failure_cases["index"]) == {len(frame) - 1}


@pytest.mark.parametrize("engine", [ledger_schema, expectations])
def test_a_row_fails_if_its_ranges_do_not_overlap_or_it_is_not_a_number(engine):
    computed = [
        (1.0, 1.0, 1.0),
        (2.0, 1.5, 2.5),
        (2.0, 1.6, 2.4),
        (0.0, -0.4, 0.4),
        (1.0, 1.0, math.inf),
        (math.nan, -math.inf, math.inf),
    ]
    ledger = pd.DataFrame([(1.0, 0.5, 1.5, *row) for row in computed], columns=ledger_schema.NUMBERS)
    ledger = ledger.assign(rule="total", basis="printed").astype({"rule": "string", "basis": "string"})
    assert engine.failed_rows(ledger) == {2, 3, 5}


def test_both_engines_give_the_same_findings_and_neither_calls_out(examples, monkeypatch):
    calls = []
    monkeypatch.setattr(socket.socket, "connect", lambda *arguments: calls.append(arguments))
    monkeypatch.setattr(socket, "getaddrinfo", lambda *arguments, **options: calls.append(arguments))
    first, second = (
        tieout.audit(examples / "tamarack-slips.pdf", engine=name) for name in ("pandera", "great-expectations")
    )
    pd.testing.assert_frame_equal(first.findings, second.findings)
    pd.testing.assert_frame_equal(first.ledger, second.ledger)
    assert (len(first.findings), calls) == (7, [])


_STOCK_GX = """
import json, sys
sys.modules["tieout"] = None
import great_expectations as gx
result = gx.get_context(mode="file", project_root_dir=sys.argv[1]).checkpoints.get("ledger").run()
(validation,) = result.run_results.values()
print(json.dumps([result.success, sum(one.result["unexpected_count"] for one in validation.results)]))
"""


@pytest.mark.parametrize(("name", "outcome"), [("tamarack-slips.txt", [False, 9]), ("tamarack-clean.txt", [True, 0])])
def test_stock_gx_runs_the_project_again_from_another_folder(run, examples, tmp_path, name, outcome):
    """Seven slips fail nine claims: the wrong ultimate loss also breaks its total and its loss ratio."""
    project = tmp_path / "Zoë's $filing #1"
    assert run("gx", project.name, examples / name).exit_code == int(not outcome[0])
    assert list((project / "gx" / "uncommitted" / "validations").rglob("*.json"))
    assert (project / "gx" / "uncommitted" / "data_docs" / "local_site" / "index.html").exists()
    assert "not empty" in run("gx", project.name, examples / name).stderr
    (tmp_path / "elsewhere").mkdir()
    done = subprocess.run([sys.executable, "-c", _STOCK_GX, project], cwd="elsewhere", capture_output=True, text=True)
    assert json.loads(done.stdout or "null") == outcome, done.stderr


def test_a_lone_cell_that_is_merely_in_range_is_a_warning():
    """0.0123 over 0.0098 is 25.5%, and rounding allows 24.4% to 26.7%; but the other rows are all exact."""
    pairs = [(0.0123 + 0.0003 * at, 0.0098 + 0.0001 * at) for at in range(60)]
    rows = [f"A{at:<5}{new:.4f}   {old:.4f}   {new / old - 1:.1%}" for at, (new, old) in enumerate(pairs)]
    text = "\n".join(["      (1)      (2)      (3) = (1)/(2) - 1", *rows])
    assert audit_of(text).results == ()
    (finding,) = audit_of(text.replace("25.5%", "26.3%", 1)).results
    assert (finding.figure.text, finding.severity) == ("26.3%", "warning")
