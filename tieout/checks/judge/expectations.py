"""The ledger's conditions as a Great Expectations suite. Importing this costs seconds, so it is done on demand."""

from __future__ import annotations

import logging
import os
from typing import Any

import pandas as pd

from tieout.checks.judge.controls import EngineError, with_controls
from tieout.checks.judge.ledger_schema import BOUNDS
from tieout.model.frames import NUMBERS

# Filings are confidential, and Great Expectations reads this when it is imported.
os.environ["GX_ANALYTICS_ENABLED"] = "false"

import great_expectations as gx
from great_expectations.data_context.types.base import ProgressBarsConfig

NAME = "ledger"


def quiet_context(**where: Any) -> Any:
    logging.getLogger("great_expectations").setLevel(logging.ERROR)
    context = gx.get_context(**where)
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    context.variables.analytics_enabled = False
    return context


def add_checkpoint(context: Any, batches: Any, actions: list[Any]) -> Any:
    expectations = [gx.expectations.ExpectColumnValuesToNotBeNull(column=name) for name in NUMBERS]
    expectations += [
        gx.expectations.ExpectColumnPairValuesAToBeGreaterThanB(
            column_A=greater,
            column_B=lesser,
            or_equal=True,
            ignore_row_if="neither",
            description=name.capitalize(),
        )
        for name, (greater, lesser) in BOUNDS.items()
    ]
    suite = context.suites.add(gx.ExpectationSuite(name=NAME, expectations=expectations))
    definition = context.validation_definitions.add(gx.ValidationDefinition(name=NAME, data=batches, suite=suite))
    checkpoint = gx.Checkpoint(
        name=NAME, validation_definitions=[definition], actions=actions, result_format="COMPLETE"
    )
    return context.checkpoints.add(checkpoint)


def update_data_docs() -> Any:
    return gx.checkpoint.UpdateDataDocsAction(name="update Data Docs")


def failed_rows(ledger: pd.DataFrame) -> set[int]:
    return with_controls("Great Expectations", _failed_rows, ledger)


def _failed_rows(ledger: pd.DataFrame) -> set[int]:
    context = quiet_context(mode="ephemeral")
    asset = context.data_sources.add_pandas(NAME).add_dataframe_asset(NAME)
    checkpoint = add_checkpoint(context, asset.add_batch_definition_whole_dataframe(NAME), actions=[])
    (validation,) = checkpoint.run(batch_parameters={"dataframe": ledger}).run_results.values()
    failed: set[int] = set()
    for result in validation.results:
        rows = result.result.get("unexpected_index_list") or []
        if not result.success and (not rows or len(rows) != result.result["unexpected_count"]):
            raise EngineError(f"Great Expectations did not name the failing rows: {result.exception_info}")
        failed.update(map(int, rows))
    return failed
