"""The libraries that can pick the ledger's failed rows. Each is slow to import, so that is done on demand."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module

from tieout.model.frames import Columns, typed_frame

ENGINES = {"pandera": "tieout.checks.judge.ledger_schema", "great-expectations": "tieout.checks.judge.expectations"}
Engine = Callable[[Columns], set[int]]


def failed_rows(name: str, ledger: Columns) -> set[int]:
    """It takes plain columns, so that it can run in a process of its own."""
    rows: set[int] = import_module(ENGINES[name]).failed_rows(typed_frame(ledger))
    return rows
