"""What a user would write without tieout: recompute each column from print, and compare at a fixed tolerance."""

import pandas as pd
import pandera.pandas as pa

TOLERANCES = {"exact": 0.0, "0.1%": 0.001, "1%": 0.01}


def recomputed(tables, roles, constants):
    """Each derived cell and its recomputed value. `roles` names each table's columns, as a user would by hand."""
    loaded = {}
    for table, names in zip(tables, roles, strict=True):
        rows = [dict(zip(names, row.cells, strict=True)) for row in table.rows]
        if "date" in names:
            yield from _limits([row for row in rows if row["date"]], constants)
        elif "premium" in names:
            *groups, total = rows
            premium = sum(row["premium"].number for row in groups)
            yield total["premium"], premium
            yield total["excess"], sum(row["premium"].number * row["excess"].number for row in groups) / premium
        else:
            yield from _factors(rows, constants, loaded)


def _limits(rows, constants):
    base = rows[constants["base"](rows)] if "ratio" in rows[0] or "factor" in rows[0] else None
    for at, row in enumerate(rows):
        cell = {role: figure.number for role, figure in row.items() if figure}
        if at:
            yield row["time"], rows[0]["time"].number + cell["date"] - rows[0]["date"].number
        if "period" in row:
            yield row["period"], cell["date"] - base["date"].number
            before = rows[at - 1] if constants.get("piecewise") and cell["period"] > 0 else base
            years = cell["period"] - before["period"].number
            yield row["factor"], before["factor"].number * (1 + cell.get("rate", 0)) ** years if row is not base else 1
        elif "factor" in row:
            yield row["factor"], (1 + constants["rate"]) ** cell["time"]
            yield row["ratio"], cell["factor"] / base["factor"].number
        elif "ratio" in row:
            yield row["ratio"], cell["limit"] / base["limit"].number
            if "change" in cell:
                yield row["change"], (cell["limit"] / base["limit"].number) ** (1 / (cell["time"] - 1 or 1))
        if "factor" in row and row is not base:
            yield row["limit"], cell.get("ratio", cell["factor"]) * base["limit"].number


def _factors(rows, constants, loaded):
    for at, row in enumerate(rows):
        for role, figure in row.items():
            kind, _, group = role.partition(" ")
            if kind == "factor":
                yield figure, row[f"excess {group}"].number * constants["cost"]
            elif kind == "loaded":
                factor, loaded[at, group] = row[f"factor {group}"].number, figure.number
                yield figure, factor + min(constants["load"], constants["cap"] * factor)
            elif kind == "new":
                yield figure, loaded[at, group]
            elif kind == "change":
                yield figure, row[f"new {group}"].number / row[f"prior {group}"].number - 1


def failing(pairs):
    """For each tolerance, the positions in `pairs` that a pandera check fails."""
    frame = pd.DataFrame(
        [(figure.number, round(value * (1 + 1e-13), figure.decimals)) for figure, value in pairs],
        columns=["stated", "computed"],
    )
    checks = [
        pa.Check(lambda f, t=tolerance: (f.stated - f.computed).abs() <= t * f.computed.abs() + 1e-12, name=name)
        for name, tolerance in TOLERANCES.items()
    ]
    try:
        pa.DataFrameSchema(checks=checks).validate(frame, lazy=True)
    except pa.errors.SchemaErrors as errors:
        cases = errors.failure_cases
        return {name: set(cases["index"][cases["check"] == name]) for name in TOLERANCES}
    return {name: set() for name in TOLERANCES}
