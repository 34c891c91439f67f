"""No setting of a library changes a verdict, and an engine that does not judge stops the run."""

import json
import os
import subprocess
import sys

import pandas as pd
import pandera.errors
import pandera.pandas as pa
import pytest
from pandera.config import ValidationDepth, config_context

from tests.helpers import EXAMPLE_SLIPS
from tieout import schemas
from tieout.checks.judge import expectations, ledger_schema
from tieout.model.frames import NUMBERS

SETTINGS = {
    "PANDERA_VALIDATION_ENABLED": "False",
    "PANDERA_VALIDATION_DEPTH": "SCHEMA_ONLY",
    "PANDERA_USE_NARWHALS_BACKEND": "True",
}


def _ledger(computed):
    ledger = pd.DataFrame([(1.0, 0.5, 1.5, value, value, value) for value in computed], columns=NUMBERS)
    return ledger.assign(rule="total", basis="printed").astype({"rule": "string", "basis": "string"})


def test_the_environment_changes_no_verdict(examples):
    command = [sys.executable, "-m", "tieout", "audit", examples / "tamarack-slips.txt", "--format", "json"]
    done = subprocess.run(command, env=os.environ | SETTINGS, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (1, "")
    assert {finding["figures"][0]["text"] for finding in json.loads(done.stdout)["findings"]} == EXAMPLE_SLIPS


@pytest.mark.parametrize(
    "setting", [{"validation_enabled": False}, *({"validation_depth": depth} for depth in ValidationDepth)]
)
def test_nor_does_the_program_that_imports_tieout(setting):
    history = pd.DataFrame({"date": ["2030-01-01", "2029-01-01"], "limit": [800_000, 900_000]})
    with config_context(**setting):
        assert ledger_schema.failed_rows(_ledger([1.0, 2.0])) == {1}
        with pytest.raises(pandera.errors.SchemaError, match="dates rise"):
            schemas.LIMIT_HISTORY.validate(history)


def test_that_programs_own_setting_is_left_as_it_was():
    with config_context(validation_enabled=False):
        ledger_schema.failed_rows(_ledger([2.0]))
        assert len(pa.DataFrameSchema({"absent": pa.Column(int)}).validate(pd.DataFrame({"other": [1]}))) == 1


@pytest.mark.parametrize("engine", [ledger_schema, expectations])
def test_every_failing_row_is_named_however_many_fail(engine):
    assert engine.failed_rows(_ledger([1.0, 2.0] * 600)) == set(range(1, 1200, 2))


@pytest.mark.parametrize("name", ["pandera", "great-expectations"])
def test_an_engine_that_passes_everything_stops_the_run(run, examples, monkeypatch, name):
    monkeypatch.setattr(pa.DataFrameSchema, "validate", lambda self, frame, **options: frame)
    monkeypatch.setattr(expectations, "BOUNDS", {})
    result = run("audit", examples / "tamarack-slips.txt", "--engine", name)
    assert (result.exit_code, result.stdout) == (2, "")
    assert "passed a control row with a figure that is too low, so no verdict is given" in result.stderr
