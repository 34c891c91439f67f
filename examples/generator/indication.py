"""A rate indication of the kind that any insurer files: a triangle, numbered columns and numbered lines."""

import statistics
from itertools import accumulate, pairwise
from operator import mul

from .content import Filing, Grid, Paragraph, Title, number, percent

_YEARS = 6


def indication_exhibit(style):
    years = [str(style.effective.year - _YEARS - 1 + at) for at in range(_YEARS)]
    head = [Title("Exhibit 3"), Title(style.bureau), Title(style.title)]
    development, latest, cumulative = _development(style, years)
    indication = _indication(style, years, latest, cumulative)
    return Filing([[*head, *development], [Title("Exhibit 4"), Title(style.title), *indication]])


def _grid(headings, rows, derived):
    rows = [row + [""] * (len(headings) - len(row)) for row in rows]
    cells = [(r, c) for r, row in enumerate(rows) for c, text in enumerate(row) if c and text and derived(r, c)]
    return Grid(headings, rows, derived=cells)


def _development(style, years):
    rng = style.rng
    losses = []
    for at in range(_YEARS):
        steps = [1 + rng.uniform(0.7, 1.3) * 0.5 / (age + 1) ** 2 for age in range(_YEARS - at - 1)]
        losses.append([round(loss) for loss in accumulate(steps, mul, initial=rng.randint(2_000_000, 3_000_000))])
    factors = [[style.carry(b / a, 3) for a, b in pairwise(row)] for row in losses[:-1]]
    ages = range(_YEARS - 1)
    simple = [statistics.fmean(row[age] for row in factors if age < len(row)) for age in ages]
    weighted = [
        sum(row[age + 1] for row in losses if age + 1 < len(row))
        / sum(row[age] for row in losses if age + 1 < len(row))
        for age in ages
    ]
    selected = [round(factor, 3) for factor in weighted]
    cumulative = [style.carry(factor, 3) for factor in accumulate(selected[::-1], mul)][::-1]
    summaries = {
        "Straight Average": simple,
        "Volume Weighted": weighted,
        "Selected": selected,
        "Cumulative": cumulative,
    }
    rows = [
        [label, *(number(factor, 3) for factor in row)] for label, row in (*zip(years, factors), *summaries.items())
    ]
    triangle = [[year, *map(number, row)] for year, row in zip(years, losses)]
    blocks = [
        Title("Incurred Losses by Age in Months"),
        _grid(["Year", *(str(12 * (age + 1)) for age in range(_YEARS))], triangle, lambda r, c: False),
        Title("Age-to-Age Factors"),
        _grid(
            ["Year", *(f"{12 * (age + 1)}-{12 * (age + 2)}" for age in ages)],
            rows,
            lambda r, c: rows[r][0] != "Selected",
        ),
    ]
    return blocks, [row[-1] for row in losses], [1.0, *cumulative[::-1]]


def _indication(style, years, losses, development):
    rng = style.rng
    earned = [rng.randint(6_500_000, 7_500_000) for _ in years]
    on_level = [style.carry(rng.uniform(1.0, 1.15), 3) for _ in years]
    premium = [style.carry(a * b, 0) for a, b in zip(earned, on_level)]
    ultimate = [style.carry(a * b, 0) for a, b in zip(losses, development)]
    rows = [
        [year, number(e), number(o, 3), number(p), number(loss), number(d, 3), number(u), percent(u / p)]
        for year, e, o, p, loss, d, u in zip(years, earned, on_level, premium, losses, development, ultimate)
    ]
    ratio = style.carry(sum(ultimate) / sum(premium), 3)
    sums = [number(sum(column)) if column else "" for column in (earned, None, premium, losses, None, ultimate)]
    rows.append(["Total", *sums, percent(ratio)])
    times, over = style.say("x", "*", "×"), style.say("/", "÷")
    formulas = {3: f"(1) {times} (2)", 6: f"(4) {times} (5)", 7: f"(6) {over} (3)"}
    names = [
        "Earned\nPremium",
        "On-Level\nFactor",
        "On-Level\nPremium",
        "Incurred\nLosses",
        "Development\nFactor",
        "Ultimate\nLosses",
        "Loss\nRatio",
    ]
    in_headings = style.wording != 1
    marks = [f"({at}) = {formulas[at]}" if in_headings and at in formulas else f"({at})" for at in range(1, 8)]
    headings = ["Accident\nYear", *(f"{name}\n{mark}" for name, mark in zip(names, marks))]
    fixed, variable = round(rng.uniform(0.05, 0.09), 3), round(rng.uniform(0.2, 0.26), 3)
    lines = [
        ["(8) Selected Loss Ratio", percent(ratio)],
        ["(9) Fixed Expense Ratio", percent(fixed)],
        ["(10) Variable Expense and Profit", percent(variable)],
        ["(11) Permissible Ratio = 100% - (10)", percent(1 - variable)],
        [f"(12) Indicated Change = [(8) + (9)] {over} (11) - 1", percent((ratio + fixed) / (1 - variable) - 1)],
    ]
    return [
        Title("Indicated Rate Change"),
        _grid(headings, rows, lambda r, c: c in formulas or r == _YEARS),
        _grid(["", ""], lines, lambda r, c: r > 2),
        *(Paragraph(f"({at}) = {formula}") for at, formula in formulas.items() if not in_headings),
    ]
