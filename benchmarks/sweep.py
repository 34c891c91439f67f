"""Changes one digit of one derived cell at a time, and counts what is caught and what is blamed.

python -m benchmarks.sweep [--published FOLDER] [--cases N]
"""

import argparse
import random
import re
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from benchmarks import baseline
from examples.generator.as_text import as_text
from examples.generator.content import Style, with_digit_changed
from examples.generator.excess_factors import excess_factor_exhibit
from examples.generator.loss_limits import LAYOUTS, loss_limit_exhibit
from tieout.extract.files import File
from tieout.model import Figure
from tieout.pipeline import audit_files
from tieout.review.options import Options

HAZARD, HISTORY = ["premium", "excess"], ["date", "time", "limit"]
TRENDED = ["start", "date", "time", "period", "rate", "factor", "limit"]
METHODS = ["tieout", *baseline.TOLERANCES]


def _blocks(*kinds):
    return ["key", *(f"{kind} {group}" for kind in kinds for group in "ABCDEFG")]


# Each published exhibit's columns and constants, and the cells that are truly wrong in it.
PUBLISHED = {
    "dcrb-2005-exhibit-1a.txt": ([HAZARD, ["start", "date", "time", "factor", "ratio", "limit"]], {"rate": 0.0637}, []),
    "dcrb-2008-exhibit-1a.txt": ([HAZARD, HISTORY, HISTORY, TRENDED], {}, []),
    "dcrb-2013-exhibit-1a.txt": ([HISTORY, HISTORY, TRENDED, HAZARD], {}, []),
    "dcrb-2025-exhibit-1a.txt": (
        [["start", "date", "time", "limit", "ratio", "change"], TRENDED, HAZARD],
        {"piecewise": True},
        ["42.9167", "2.167131"],
    ),
    "dcrb-2025-excess-loss-factors.txt": (
        [_blocks("excess", "factor", "loaded"), _blocks("new", "prior", "change")],
        {"cost": 0.58, "load": 0.005, "cap": 0.5},
        [],
    ),
}


def generated(seed):
    style = Style.of(seed)
    layout = (*LAYOUTS, None)[seed % 4]
    filing = loss_limit_exhibit(style, layout) if layout else excess_factor_exhibit(style)
    text = as_text(filing, ("aligned", "tabs", "markdown")[seed % 3])
    constants = {"piecewise": layout == "piecewise"}
    if layout == "one rate":
        constants["rate"] = float(re.search(r"\(f\) = ([\d.]+)", text)[1])
    elif layout is None:
        constants = {"cost": filing.cost_ratio, "load": filing.load, "cap": filing.cap}
    roles = [[role for role in grid.roles if role != "group" or style.groups[0] == "1"] for grid in filing.grids]
    return text, roles, constants, []


def _audit(text):
    return audit_files("exhibit", [File("exhibit", text.encode())], Options())


def _accusations(audit):
    return {(f.figure.place.line, f.figure.place.offset, f.key) for f in audit.results if f.severity != "notice"}


def _base_rows(tables, roles):
    """By the number of rows: a user knows which is the base row, whatever is printed in it."""
    found = {}
    for table, names in zip(tables, roles, strict=True):
        if "date" in names and (index := next((role for role in ("ratio", "factor") if role in names), None)):
            cells = [row.cells[names.index(index)] for row in table.rows if row.cells[names.index("date")]]
            found[len(cells), "factor" in names] = [cell.value for cell in cells].index(1)
    return lambda rows: found[len(rows), "factor" in rows[0]]


def _with_cell(tables, old, text):
    """The baseline is given the changed table directly, so that it is not at the mercy of the reader."""
    value = Decimal(re.sub(r"[^\d.-]", "", text)) / (100 if "%" in text else 1)
    new = Figure(text, value, old.decimals, old.precision, old.place, old.kind)
    return [
        replace(t, rows=[replace(row, cells=[new if cell is old else cell for cell in row.cells]) for row in t.rows])
        for t in tables
    ]


def sweep(task):
    (text, roles, constants, wrong), seed, cases = task
    rng, counts, misses = random.Random(seed), Counter(), []
    clean = _audit(text)
    constants = constants | {"base": _base_rows(clean.documents[0].tables, roles)}
    pairs = list(baseline.recomputed(clean.documents[0].tables, roles, constants))
    known, failed = _accusations(clean), baseline.failing(pairs)
    sound = [at for at, (figure, _) in enumerate(pairs) if figure.text not in wrong]
    accused = {place[:2] for place in known}
    alarms = {
        "tieout": {at for at in sound if (pairs[at][0].place.line, pairs[at][0].place.offset) in accused}
    } | failed
    counts.update(
        {("clean", method): len(alarms[method] & set(sound)) for method in METHODS} | {("clean", "cells"): len(sound)}
    )
    counts["clean", "findings"] = len(known)
    for kind in ("any but last", "last by 4+") * cases:
        at = rng.choice(sound)
        place = pairs[at][0].place
        old = place.context[place.offset : place.offset + place.width]
        if not (new := with_digit_changed(old, rng, last=kind != "any but last")):
            continue
        lines = text.split("\n")
        lines[place.line - 1] = place.context[: place.offset] + new + place.context[place.offset + place.width :]
        audit = _audit("\n".join(lines))
        fresh = {"tieout": {found[:2] for found in _accusations(audit) - known}}
        tables = _with_cell(clean.documents[0].tables, pairs[at][0], new)
        changed = baseline.failing(list(baseline.recomputed(tables, roles, constants)))
        fresh |= {name: changed[name] - failed[name] for name in changed}
        counts[kind, "cases"] += 1
        for method, found in fresh.items():
            counts[kind, method, "caught"] += bool(found)
            counts[kind, method, "blamed"] += found == {(place.line, place.offset) if method == "tieout" else at}
        if fresh["tieout"] != {(place.line, place.offset)}:
            blamed = [
                f.figure.text for f in audit.results if (f.figure.place.line, f.figure.place.offset) in fresh["tieout"]
            ]
            misses.append(f"{kind}: exhibit {seed}, line {place.line}: {old} -> {new}: blamed {blamed}")
    return counts, misses


def _print(name, counts, known_findings):
    cases = {kind: counts[kind, "cases"] for kind in ("any but last", "last by 4+")}
    print(f"\n{name}: {cases}; {counts['clean', 'cells']:,} sound derived cells; ", end="")
    print(f"{counts['clean', 'findings']} errors and warnings on the unchanged copies ({known_findings})\n")
    print("| Method | Caught | Right cell | Last digit caught | Sound cells accused |\n| --- | --- | --- | --- | --- |")
    for method in METHODS:
        shares = [("any but last", "caught"), ("any but last", "blamed"), ("last by 4+", "caught")]
        cells = [f"{counts[kind, method, what] / cases[kind]:.1%}" for kind, what in shares]
        print(f"| {method} | {' | '.join(cells)} | {counts['clean', method]:,} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--published", type=Path, help="the folder that holds the five published exhibits, as text")
    parser.add_argument("--cases", type=int, default=1000, help="of each kind, for each of the two sets")
    parser.add_argument("--misses", action="store_true", help="list the cases where tieout is not right")
    options = parser.parse_args()
    sets = {}
    if options.published:
        exhibits = [((options.published / name).read_text(), *rest) for name, rest in PUBLISHED.items()]
        sets["Published"] = ([(e, seed, options.cases // 5) for seed, e in enumerate(exhibits)], "their true faults")
    sets["Generated"] = ([(generated(seed), seed, options.cases // 40) for seed in range(40)], "all are clean")
    with ProcessPoolExecutor() as pool:
        for name, (tasks, known_findings) in sets.items():
            results = list(pool.map(sweep, tasks))
            _print(name, sum((counts for counts, _ in results), Counter()), known_findings)
            for _, misses in results if options.misses else ():
                print(*misses, sep="\n", end="\n" * bool(misses))


if __name__ == "__main__":
    main()
