"""The form of each kind of exhibit, as a pandera schema over its frame."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import pandas as pd
import pandera.pandas as pa

from tieout.checks.anatomy.exhibits.factor_study import FactorStudy
from tieout.checks.anatomy.exhibits.hazard_table import HazardTable
from tieout.checks.anatomy.exhibits.timeline import Timeline
from tieout.model import Figure, Place, Table
from tieout.validation import Column, Schema

Exhibit = Timeline | HazardTable | FactorStudy
Record = dict[str, Figure | str | None]

_MOST_FAULTS = 5  # of one exhibit: enough to show that it was misread


def _number(*checks: pa.Check, required: bool = True, nullable: bool = False) -> Column:
    return Column(float, list(checks), required=required, nullable=nullable, coerce=True)


_POSITIVE = pa.Check.gt(0)
_DATE = Column(
    "datetime64[ns]",
    pa.Check(lambda dates: dates.diff().fillna(pd.Timedelta(1)) > pd.Timedelta(0), name="dates rise"),
    coerce=True,
)
_GROUP = Column(str, coerce=True)

LIMIT_HISTORY = Schema(
    {
        "date": _DATE,
        "limit": _number(_POSITIVE),
        "time": _number(required=False),
        "ratio": _number(required=False),
    },
    name="limit history",
)
POLICY_YEAR_LIMITS = Schema(
    {
        "date": _DATE,
        "limit": _number(_POSITIVE),
        "time": _number(required=False),
        "trend": _number(required=False, nullable=True),  # the base row has none
        "factor": _number(_POSITIVE, required=False),
    },
    name="policy-year limits",
)
AVERAGE_EXCESS_RATIO = Schema(
    {"group": _GROUP, "premium": _number(pa.Check.ge(0)), "excess_ratio": _number()},
    name="average excess ratio",
)
EXCESS_LOSS_FACTORS = Schema(
    {
        "limit": _number(_POSITIVE),
        "group": _GROUP,
        "excess_ratio": _number(),
        "cost_ratio": _number(_POSITIVE, required=False),
        "factor": _number(required=False),
    },
    unique=["limit", "group"],
    name="excess loss factors",
)
COMPARISON = Schema(
    {
        "limit": _number(_POSITIVE),
        "group": _GROUP,
        "proposed": _number(),
        "prior": _number(),
        "change": _number(),
    },
    unique=["limit", "group"],
    name="year-on-year comparison",
)


def faults(exhibit: Exhibit) -> Iterator[tuple[Place, str]]:
    """Where a recognised exhibit does not have the form of its kind: a blank cell, dates out of order."""
    for schema, records in _records(exhibit):
        frame = pd.DataFrame([{name: _value(name, cell) for name, cell in record.items()} for record in records])
        try:
            schema.validate(frame, lazy=True)
        except pa.errors.SchemaErrors as errors:
            cases = errors.failure_cases.dropna(subset="index").drop_duplicates("index").head(_MOST_FAULTS)
            for row, column, check in zip(cases["index"], cases["column"], cases["check"]):
                figure = next(cell for cell in records[int(row)].values() if isinstance(cell, Figure))
                problem = "is blank" if check == "not_nullable" else f'fails the test "{check}"'
                yield figure.place, f"in the {schema.name}, the {column} of the row for {figure.text} {problem}"


def _value(name: str, cell: Figure | str | None) -> object:
    if not isinstance(cell, Figure):
        return cell
    return cell.number if name != "date" else pd.Timestamp(cell.date or f"{cell.value}-01-01")


def _records(exhibit: Exhibit) -> Iterator[tuple[Schema, list[Record]]]:
    if isinstance(exhibit, Timeline):
        roles = {"date": exhibit.when, "limit": exhibit.limit, "time": next(iter(exhibit.times), None)}
        roles |= {"trend": exhibit.rate, "factor": exhibit.factor} if exhibit.trended else {"ratio": exhibit.ratio}
        columns = {role: at for role, at in roles.items() if at is not None}
        schema = POLICY_YEAR_LIMITS if exhibit.trended else LIMIT_HISTORY
        yield schema, [{role: row.cells[at] for role, at in columns.items()} for row in exhibit.rows]
    elif isinstance(exhibit, HazardTable):
        groups = zip(exhibit.names, exhibit.column(exhibit.premiums[0]), exhibit.column(exhibit.ratio))
        yield AVERAGE_EXCESS_RATIO, [dict(zip(("group", "premium", "excess_ratio"), group)) for group in groups]
    else:
        yield from _of_study(exhibit)


def _of_study(study: FactorStudy) -> Iterator[tuple[Schema, list[Record]]]:
    limits: dict[Table, dict[object, Figure]] = defaultdict(dict)  # that any column of the table has
    for column in study.columns:
        limits[column.table] |= {limit.value: limit for limit in column.cells}
    factors: list[Record] = []
    changes: list[Record] = []
    for at, column in enumerate(study.columns):
        for limit in limits[column.table].values():
            row: Record = {"limit": limit, "group": str(at)}
            if column.change:
                new, prior, _ = column.change
                changes.append(row | {"proposed": new.at(limit), "prior": prior.at(limit), "change": column.at(limit)})
            elif not column.role:
                factors.append(row | {"excess_ratio": column.at(limit)})
    yield from ((schema, rows) for schema, rows in ((EXCESS_LOSS_FACTORS, factors), (COMPARISON, changes)) if rows)
