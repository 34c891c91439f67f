"""The rest of the example's indication: trend, expenses, and the page that cites them for the indicated change."""

import datetime
import math
import statistics

from .content import Filing, Grid, Paragraph, Title, number, percent, rounded, years_between

_CLAIMS = [412, 409, 398, 371, 366, 352]
_SEVERITIES = [9_840, 10_215, 10_730, 11_020, 11_565, 11_910]
_PREMIUMS = [6_712_400, 7_018_900, 6_845_300]
_EXPENSES = {  # each year's ratio to premium
    "General Expense": [0.0772, 0.0741, 0.0738],
    "Commissions": [0.1712, 0.1735, 0.1713],
    "Taxes and Fees": [0.0344, 0.0352, 0.0354],
}
_PROFIT = 0.05
_ODD = 137  # dollars a year, so that losses are no exact multiple of their claims


def projection_exhibits(style, years, loss_ratio, short_period=False):
    """`short_period` is a slip: the trend period is a year short, and all that follows is worked from it."""
    trend, factor = _trend(style, years, short_period)
    expenses, fixed, variable = _expenses(years[-len(_PREMIUMS) :])
    pages = [trend, expenses, _indication(loss_ratio, factor, fixed, variable)]
    return Filing([[Title(f"Exhibit {at}"), Title(style.title), *page] for at, page in enumerate(pages, 5)])


def _kept(value, places):
    return float(rounded(value, places))


def _fit(values):
    slope, _ = statistics.linear_regression(range(len(values)), [math.log(value) for value in values])
    return math.expm1(slope)


def _trend(style, years, short_period):
    rows = [
        [year, number(claims * severity + _ODD * at), number(claims), number(severity + _ODD * at / claims)]
        for at, (year, claims, severity) in enumerate(zip(years, _CLAIMS, _SEVERITIES))
    ]
    severities = [int(row[-1].replace(",", "")) for row in rows]
    fits = [[f"{count} point", percent(_fit(severities[-count:]))] for count in (6, 5, 4)]
    rate = _kept(_fit(severities), 3)
    start = datetime.date(int(years[len(years) // 2]), 1, 1)
    end = style.effective.replace(year=style.effective.year + 1)
    period = years_between(start, end) - short_period
    factor = _kept((1 + rate) ** period, 3)
    lines = [
        ["(4) Selected Annual Trend", percent(rate)],
        ["(5) Average Accident Date of the Experience", style.date(start)],
        ["(6) Average Accident Date of Future Policies", style.date(end)],
        ["(7) Trend Period in Years", number(period, 3)],
        ["(8) Loss Trend Factor = [1 + (4)] ^ (7)", number(factor, 3)],
    ]
    headings = ["Calendar\nYear", "Paid\nLosses\n(1)", "Closed\nClaims\n(2)", "Severity\n(3) = (1) / (2)"]
    blocks = [
        Title("Loss Trend"),
        Grid(headings, rows),
        Title("Exponential Fits to Severity"),
        Grid(["Points", "Annual Trend"], fits),
        Title("Trend to the Future Policy Period"),
        Grid(["", ""], lines),
    ]
    return blocks, factor


def _expenses(years):
    amounts = {name: [round(r * p) for r, p in zip(ratios, _PREMIUMS)] for name, ratios in _EXPENSES.items()}
    columns = [[*column, sum(column)] for column in (_PREMIUMS, *amounts.values())]
    rows = [[label, *map(number, row)] for label, row in zip([*years, "Total"], zip(*columns))]
    general, commissions, taxes = (_kept(column[-1] / columns[0][-1], 3) for column in columns[1:])
    variable = commissions + taxes + _PROFIT
    names = enumerate(["Written Premium", *amounts], 1)
    headings = ["Calendar Year", *(f"{name}\n({at})" for at, name in names)]
    lines = [
        ["(5) Fixed Expense Ratio = Total (2) / Total (1)", percent(general)],
        ["(6) Commission Ratio = Total (3) / Total (1)", percent(commissions)],
        ["(7) Tax Ratio = Total (4) / Total (1)", percent(taxes)],
        ["(8) Profit Provision", percent(_PROFIT)],
        ["(9) Variable Expense and Profit = (6) + (7) + (8)", percent(variable)],
    ]
    blocks = [Title("Expenses and Profit"), Grid(headings, rows), Title("Provisions"), Grid(["", ""], lines)]
    blocks.append(Paragraph("General expense is taken as fixed, and the rest as varying with premium."))
    return blocks, general, variable


def _indication(loss_ratio, trend_factor, fixed, variable):
    projected = _kept(loss_ratio * trend_factor, 3)
    lines = [
        ["(1) Selected Loss Ratio", percent(loss_ratio)],
        ["(2) Loss Trend Factor", number(trend_factor, 3)],
        ["(3) Projected Loss Ratio = (1) x (2)", percent(projected)],
        ["(4) Fixed Expense Ratio", percent(fixed)],
        ["(5) Variable Expense and Profit", percent(variable)],
        ["(6) Indicated Rate Change = [(3) + (4)] / [1 - (5)] - 1", percent((projected + fixed) / (1 - variable) - 1)],
    ]
    notes = ["(1) From Exhibit 4", "(2) From Exhibit 5", "(4), (5) From Exhibit 6"]
    return [Title("Indicated Rate Change"), Grid(["", ""], lines), *map(Paragraph, notes)]
