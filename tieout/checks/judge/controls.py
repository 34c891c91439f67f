"""Rows with known answers, judged along with every ledger, so that an engine that has stopped judging is found out."""

from __future__ import annotations

import math
from collections.abc import Callable

import pandas as pd

from tieout.model.frames import NUMBERS

# What the row is, its NUMBERS, and whether it must fail.
_CONTROLS = (
    ("a figure that is too low", (1.0, 0.5, 1.5, 3.0, 2.5, 3.5), True),
    ("a figure that is too high", (3.0, 2.5, 3.5, 1.0, 0.5, 1.5), True),
    ("a result that is not a number", (1.0, 0.5, 1.5, math.nan, -math.inf, math.inf), True),
    ("a figure that is right", (1.0, 0.5, 1.5, 2.0, 1.5, math.inf), False),
)


class EngineError(ValueError):
    """The engine's answers cannot be trusted, so there is no verdict."""


def with_controls(name: str, engine: Callable[[pd.DataFrame], set[int]], ledger: pd.DataFrame) -> set[int]:
    """The rows of the ledger that the engine fails, provided that it gets the control rows right."""
    if ledger.empty:
        return set()
    controls = ledger.iloc[[0] * len(_CONTROLS)].copy()  # for the columns that describe a row
    controls[list(NUMBERS)] = [numbers for _, numbers, _ in _CONTROLS]
    failed = engine(pd.concat([ledger, controls], ignore_index=True))
    for row, (what, _, must_fail) in enumerate(_CONTROLS, len(ledger)):
        if (row in failed) != must_fail:
            raise EngineError(
                f"{name} {'passed' if must_fail else 'failed'} a control row with {what}, so no verdict is given; "
                "check its settings and version, or choose the other --engine"
            )
    return {int(ledger.index[row]) for row in failed if row < len(ledger)}
