"""The pandera schema that decides which rows of the ledger fail."""

from __future__ import annotations

import pandas as pd
import pandera.pandas as pa

from tieout.checks.judge.controls import with_controls
from tieout.model import Basis
from tieout.model.frames import NUMBERS
from tieout.validation import Column, Schema

# Each pair is (greater, lesser). Together they say that the stated and the computed ranges overlap.
BOUNDS = {
    "stated is not below the computed range": ("stated_high", "computed_low"),
    "stated is not above the computed range": ("computed_high", "stated_low"),
}


def _at_least(name: str, greater: str, lesser: str) -> pa.Check:
    # By default pandera passes over nulls, and a figure that is not a number must fail.
    return pa.Check(lambda frame: frame[greater] >= frame[lesser], name=name, ignore_na=False)


LEDGER = Schema(
    {
        "rule": Column("string"),
        "basis": Column("string", pa.Check.isin([basis.value for basis in Basis])),
        **{name: Column(float, nullable=False) for name in NUMBERS},
    },
    checks=[_at_least(name, *pair) for name, pair in BOUNDS.items()],
    name="ledger",
)


def failed_rows(ledger: pd.DataFrame) -> set[int]:
    return with_controls("pandera", _failed_rows, ledger)


def _failed_rows(ledger: pd.DataFrame) -> set[int]:
    try:
        LEDGER.validate(ledger, lazy=True)
    except pa.errors.SchemaErrors as errors:
        rows = errors.failure_cases["index"]
        if rows.isna().any():  # the frame itself is malformed, which no filing can cause
            raise
        return set(map(int, rows))
    return set()
