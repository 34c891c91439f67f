"""Plain columns into DataFrames. pandas is imported only when one is asked for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from tieout.model.figure import Figure

if TYPE_CHECKING:
    import pandas as pd

Columns = Mapping[str, Sequence[Any]]

NUMBERS = ("stated", "stated_low", "stated_high", "computed", "computed_low", "computed_high")  # of the ledger
_TYPES = {"page": "Int64", "line": "Int64", "value": "float64"} | dict.fromkeys(NUMBERS, "float64")


def place_columns(figures: Sequence[Figure]) -> dict[str, Sequence[object]]:
    parts = ("file", "page", "line", "cell")
    places: dict[str, Sequence[object]] = {part: [getattr(f.place, part) for f in figures] for part in parts}
    return places | {"text": [figure.text for figure in figures]}


def typed_frame(columns: Columns) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame({name: pd.Series(one, dtype=_TYPES.get(name, "string")) for name, one in columns.items()})
