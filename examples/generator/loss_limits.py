"""A loss limit exhibit: the history, the limits by policy year, and the average excess ratio."""

import datetime
import math
import statistics

from .content import Filing, Paragraph, Title, in_words, number, percent, rounded, years_between

LAYOUTS = ("one rate", "two rates", "piecewise")


def loss_limit_exhibit(style, layout=None, curves=None):
    """`curves` gives each group's excess ratio at a limit, when the filing has a factor table to agree with."""
    rng = style.rng
    layout = layout or rng.choice(LAYOUTS)
    base_start = style.effective.replace(year=style.effective.year - rng.randint(11, 14))
    base = rng.choice([750_000, 1_250_000, rng.randint(600_000, 1_400_000)])
    target = number(rng.uniform(0.05, 0.11), 4)
    build = {"one rate": _one_rate, "two rates": _two_rates, "piecewise": _piecewise}[layout]
    words, pages, limit = build(style, base_start, base, target)
    average, hazard_page = _average_excess_ratio(style, limit, curves)
    words.append(
        style.say(
            f"The last page weights each hazard group's excess ratio by its premium. At a loss limitation of ${limit} "
            f"per claim in the current filing, the result is an average excess ratio of {average}.",
            f"This filing caps each claim at a limit of ${limit}. Premium-weighted over the hazard groups, the overall "
            f"excess ratio is {average}.",
            f"The proposed per-claim limit is ${limit}. The statewide average excess loss ratio comes to {average}.",
        )
    )
    cover = [Title("Exhibit 1"), Title(style.bureau), Title("Loss Limits and Excess Ratios"), *map(Paragraph, words)]
    return Filing([cover, *pages, hazard_page])


def _next_year(day):
    return day.replace(year=day.year + 1)


def _policy_years(style, base_start):
    """Each row's label and midpoint, and the base's row."""
    first = base_start.year - style.rng.randint(5, 9)
    starts = [datetime.date(year, 1, 1) for year in range(first, style.effective.year)]
    starts = sorted([*starts, base_start, style.effective])
    labels = [str(start.year) if start.month == 1 else style.date(start) for start in starts]
    return labels, [_next_year(start) for start in starts], starts.index(base_start)


def _dates(style, labels, midpoints):
    times = [1 + years_between(midpoints[0], midpoint) for midpoint in midpoints]
    return times, [
        ("start", style.say("Policy\nYear", "Policy Year\nBeginning", "Year"), labels),
        ("date", style.say("Midpoint", "Average\nAccident Date", "Mid\nDate"), [style.date(day) for day in midpoints]),
        ("time", style.say("Time (t)", "Years\n(t)", "Elapsed\nTime"), [number(time, 4) for time in times]),
    ]


def _select(grid, indicated):
    selected = number(round(indicated / 5000) * 5000)
    grid.rows.append([f"{selected} (Selected)" if role == "limit" else "" for role in grid.roles])
    return selected


def _one_rate(style, base_start, base, target):
    rate = style.carry(style.rng.uniform(0.03, 0.08), 4)
    labels, midpoints, at = _policy_years(style, base_start)
    times, columns = _dates(style, labels, midpoints)
    factors = [style.carry((1 + rate) ** style.carry(time, 4), 6) for time in times]
    ratios = [style.carry(factor / factors[at], 6) for factor in factors]
    columns += [
        (
            "factor",
            style.say("Trend Factor\n(1+f)^t", "Cumulative\nTrend", "Growth\nIndex"),
            [number(f, 6) for f in factors],
        ),
        ("ratio", f"Ratio to\nt = {number(times[at], 4)}", [number(ratio, 6) for ratio in ratios]),
        ("limit", style.say("Loss Limit", "Per Claim\nLimit", "Claim Cap"), [number(base * r) for r in ratios]),
    ]
    grid = style.grid(columns, {"time": {0}, "factor": (), "ratio": (), "limit": {at}}, fixed=2)
    limit = _select(grid, base * ratios[-1])
    words = [
        style.say(
            f"Loss limits by policy year move with an annual change of {percent(rate, 2)}.",
            f"The limit grows {percent(rate, 2)} per year from its base.",
        ),
        f"They start from a limit of ${base:,} effective {in_words(base_start)}.",
    ]
    page = [
        Title(style.title),
        Title("Loss Limits by Policy Year"),
        Paragraph(f"Annual Trend (f) = {number(rate, 4)}"),
        grid,
    ]
    return words, [page], limit


def _trended_grid(style, base_start, base, rate_of):
    """`rate_of` gives the rate for a policy year, and None for one before the base."""
    labels, midpoints, at = _policy_years(style, base_start)
    _, columns = _dates(style, labels, midpoints)
    periods = [style.carry(years_between(midpoints[at], midpoint), 4) for midpoint in midpoints]
    rates = [rate_of(None if row < at else midpoint.year - 1) for row, midpoint in enumerate(midpoints)]
    factors = [(1 + rate) ** period for rate, period in zip(rates, periods)]
    piecewise = len(set(rates[at + 1 :])) > 1
    for row in range(at + 1, len(rates)) if piecewise else ():
        factors[row] = style.carry(factors[row - 1], 6) * (1 + rates[row]) ** (periods[row] - periods[row - 1])
    if style.short_step:
        factors[-1] = style.carry(factors[-2], 6) * (1 + rates[-1])
    limits = [base * style.carry(factor, 6) for factor in factors]
    numbered = not style.shuffled and style.wording != 1
    columns += [
        ("period", f"Trend Period\nTo/From\n{style.date(midpoints[at])}", [number(period, 4) for period in periods]),
        (
            "rate",
            style.say("Annual\nTrend", "Yearly\nRate"),
            ["-" if r == at else number(x, 4) for r, x in enumerate(rates)],
        ),
        ("factor", style.say("Trend\nFactor", "Index"), [number(factor, 6) for factor in factors]),
        ("limit", style.say("Loss\nLimit", "Per Claim\nLimit", "Claim\nLimit"), [number(limit) for limit in limits]),
    ]
    grid = style.grid(columns, {"time": {0}, "period": (), "factor": (), "limit": {at}}, fixed=2)
    if numbered:
        marks = [
            "(1)",
            "(2)",
            "(3)",
            "(4)",
            "(5)",
            "(6)" if piecewise else "(6) = [1+(5)]^(4)",
            f"(7) = (6) x {base:,}",
        ]
        grid.headings = [f"{heading}\n{mark}" for heading, mark in zip(grid.headings, marks)]
    return grid, [midpoint.year - 1 for midpoint in midpoints], [style.carry(limit, 0) for limit in limits]


def _wander(style, count, start):
    limits = [start]
    for _ in range(count - 1):
        limits.append(round(limits[-1] * style.rng.uniform(0.96, 1.15)))
    return limits


def _two_rates(style, base_start, base, target):
    days = [base_start.replace(year=year) for year in range(base_start.year, style.effective.year)]
    limits = _wander(style, len(days), base)
    times = [1 + years_between(days[0], day) for day in days]
    later = style.carry(math.expm1(statistics.linear_regression(times, [math.log(x) for x in limits]).slope), 4)
    earlier = style.carry(style.rng.uniform(0.03, 0.08), 4)
    columns = [
        ("date", "Effective\nDate", [style.date(day) for day in days]),
        ("time", style.say("Time (t)", "Years"), [number(time, 4) for time in times]),
        ("limit", f"Loss Limit\nat ELF =\n{target}", [number(limit) for limit in limits]),
    ]
    history = [
        Title(style.title),
        Title(f"Loss Limits for Excess Loss Factor = {target}"),
        style.grid(columns, {"time": {0}}),
    ]
    history.append(Paragraph(f"Annual Trend = {number(later, 4)}"))
    grid, _, trended = _trended_grid(style, base_start, base, lambda year: earlier if year is None else later)
    limit = _select(grid, trended[-1])
    first, last, base_year = days[0].year, days[-1].year, base_start.year
    words = [
        f"The first table shows a history of limits since {first}, each consistent with an excess ratio of {target}.",
        style.say(
            f"An exponential curve fit to the limits from {first} to {last} "
            f"gives an annual change of {percent(later, 2)}, "
            f"which applies to policy years after {in_words(base_start)}.",
            f"A least-squares fit over {first} through {last} indicates a trend of {percent(later, 2)} a year.",
        ),
        f"An annual change of {percent(earlier, 2)} is used for policy years {base_year} and prior.",
    ]
    return words, [history, [Title(style.title), Title("Loss Limits by Policy Year"), grid]], limit


def _piecewise(style, base_start, base, target):
    starts = [base_start.replace(year=year) for year in range(base_start.year, style.effective.year + 1)]
    limits = _wander(style, len(starts), base)
    times, columns = _dates(style, [style.date(start) for start in starts], [_next_year(start) for start in starts])
    changes = [number((limit / base) ** (1 / (time - 1)), 4) if time > 1 else "" for limit, time in zip(limits, times)]
    columns += [
        ("limit", f"Loss Limit\nat ELF =\n{target}", [number(limit) for limit in limits]),
        ("ratio", f"Ratio to\n${base:,}", [number(limit / base, 4) for limit in limits]),
        ("change", style.say("Annual\nChange", "Annualized\nGrowth"), changes),
    ]
    count = style.rng.choice([5, 7, 10])
    mean, span = style.carry(statistics.fmean(limits[-count:]), 0), len(starts) - 1
    growth = style.carry((mean / base) ** (1 / span), 4)
    rates = [
        style.carry(style.rng.uniform(0.055, 0.08), 4),
        style.carry(growth - 1 + style.rng.uniform(0.005, 0.012), 4),
        growth - 1,
    ]
    turn = base_start.year + style.rng.randint(4, 7)
    grid, years, trended = _trended_grid(
        style, base_start, base, lambda year: rates[0 if year is None else 1 + (year >= turn)]
    )
    history = [
        Title(style.title),
        Title(f"Loss Limits for Excess Loss Factor = {target}"),
        style.grid(columns, {"time": {0}, "ratio": (), "change": ()}, fixed=2),
        Paragraph(f"Average of latest {count} years"),
        Paragraph(f"{number(mean)} = ({' + '.join(map(number, limits[-count:]))}) / {count}"),
        Paragraph(
            f"Annual Trend from {style.date(starts[0])} to {style.date(starts[-1])} = "
            f"({number(mean)} / {base:,}) ^ (1/{span}) = {number(growth, 4)}"
        ),
        Paragraph(f"Annual Trend for Policy Years {turn} and subsequent = {number(rates[2], 4)}"),
    ]
    limit = number(statistics.fmean(trended[-5:]))
    note = Paragraph(f"${limit} is the average of the loss limits for Policy Years {years[-5]} through {years[-1]}.")
    words = [
        f"The first table shows limits consistent with an excess ratio of {target}, starting from a limit of ${base:,} "
        f"effective {in_words(base_start)}.",
        style.say(
            f"An annual change of {percent(rates[2], 2)} is used for Policy Years {turn} and subsequent, and one of "
            f"{percent(rates[1], 2)} for Policy Years {base_start.year + 1} through {turn - 1}.",
            f"For {turn} and later the trend is {percent(rates[2], 2)}, "
            f"and for {base_start.year + 1} to {turn - 1} it is "
            f"{percent(rates[1], 2)}.",
        ),
    ]
    return words, [history, [Title(style.title), Title("Loss Limits by Policy Year"), grid, note]], limit


def _average_excess_ratio(style, limit, curves):
    premiums = [style.rng.randint(4_000_000, 260_000_000) for _ in style.groups]
    ratios = [0.02 + 0.18 * (at + style.rng.random() * 0.8) / len(premiums) for at in range(len(premiums))]
    ratios = [style.carry(ratio, 4) for ratio in (curves(float(limit.replace(",", ""))) if curves else ratios)]
    average = f"{rounded(sum(p * r for p, r in zip(premiums, ratios)) / sum(premiums), 4)}"
    columns = [
        ("group", style.say("Hazard\nGroup", "Group", "HG"), [*style.groups, style.say("TOTAL", "Total", "All")]),
        ("premium", style.say("Standard\nEarned\nPremium", "Premium"), [*map(number, premiums), number(sum(premiums))]),
        ("excess", style.say("Average\nExcess\nRatio", "Excess\nRatio"), [*(number(r, 4) for r in ratios), average]),
    ]
    grid = style.grid(columns, dict.fromkeys(("premium", "excess"), range(len(premiums))))
    return average, [Title(style.title), Title(f"Average Excess Ratio for Losses Limited at ${limit}"), grid]
