"""An excess loss factor exhibit: ratios, factors and loaded factors by limit, and the change from last year."""

from itertools import pairwise

from .content import Filing, Grid, Paragraph, Title, number, percent

LIMITS = [
    thousands * 1000
    for thousands in (10, 25, 50, 75, 100, 150, 200, 250, 300, 400, 500, 750, 1000, 2000, 3000, 5000, 10000)
]


def _places(limit):
    return 3 if limit < 1_000_000 else 4


def excess_ratios(style):
    """By group, then by limit. A Pareto tail is convex, and a greater scale gives a greater ratio at every limit."""
    scale, shape = style.rng.uniform(25_000, 45_000), style.rng.uniform(0.62, 0.8)
    scales = [scale * (1 + 0.45 * at + style.rng.uniform(0, 0.2)) for at in range(len(style.groups))]
    return [[style.carry((1 + limit / s) ** -shape, _places(limit)) for limit in LIMITS] for s in scales]


def at_limit(ratios, limit):
    for at, (low, high) in enumerate(pairwise(LIMITS)):
        if low <= limit <= high:
            return [curve[at] + (curve[at + 1] - curve[at]) * (limit - low) / (high - low) for curve in ratios]
    raise ValueError(limit)


def _each(style, table, step):
    return [[style.carry(step(value), _places(limit)) for value, limit in zip(curve, LIMITS)] for curve in table]


def _printed(table):
    return [[number(value, _places(limit)) for value, limit in zip(curve, LIMITS)] for curve in table]


def _grid(style, blocks, derived):
    """From (role, heading, columns) blocks of one column for each hazard group."""
    count = len(style.groups)
    names = [
        f"{style.say('HG ', '', 'Group ')}{group}" if not group.isdigit() else f"HG {group}" for group in style.groups
    ]
    columns = [[f"${limit:,}" for limit in LIMITS], *(column for _, _, block in blocks for column in block)]
    roles = ["key", *(f"{role} {group}" for role, _, _ in blocks for group in style.groups)]
    cells = [(row, at) for at, role in enumerate(roles) if role.split()[0] in derived for row in range(len(LIMITS))]
    spans = [(heading, 1 + at * count, count * (at + 1)) for at, (_, heading, _) in enumerate(blocks)]
    heading = style.say("Loss\nLimit", "Per Accident\nLimit", "Retention")
    return Grid([heading, *names * len(blocks)], [list(row) for row in zip(*columns)], roles, cells, spans)


def excess_factor_exhibit(style, ratios=None, prior=None):
    """`prior` is last year's printed factors; by default they are made up."""
    rng = style.rng
    ratios = ratios or excess_ratios(style)
    cost, load, cap = round(rng.uniform(0.52, 0.78), 4), rng.choice([0.004, 0.005, 0.008]), rng.choice([0.5, 0.25])
    factors = _each(style, ratios, lambda ratio: ratio * cost)
    loaded = _each(style, factors, lambda factor: factor + min(load, cap * factor))
    made_up = _each(style, loaded, lambda factor: factor * (0.8 + 0.3 * factor) * rng.uniform(0.99, 1.01))
    prior = [[float(text) for text in column] for column in prior] if prior else made_up
    changes = [[percent(new / old - 1) for new, old in zip(*pair)] for pair in zip(loaded, prior)]
    calculation = [
        ("excess", "Excess Ratios", _printed(ratios)),
        ("factor", f"Times Cost Ratio {cost:.4f}", _printed(factors)),
        ("loaded", style.say("With Risk Load", "Final Factors"), _printed(loaded)),
    ]
    year = style.effective.year
    comparison = [
        ("new", style.say(f"{year} Factors", "Proposed"), _printed(loaded)),
        ("prior", style.say(f"{year - 1} Factors", "Current"), _printed(prior)),
    ][:: rng.choice([1, -1])]
    comparison.append(("change", style.say("Percentage Change", "Change"), changes))
    words = "Each excess ratio is multiplied by the cost ratio, and a risk load is added."
    head = [Title("Exhibit 2"), Title(style.bureau), Title(style.title)]
    filing = Filing(
        [
            [
                *head,
                Title("Excess Loss Factors by Hazard Group"),
                Paragraph(words),
                _grid(style, calculation, {"factor", "loaded"}),
            ],
            [
                Title(style.title),
                Title("Comparison of Excess Loss Factors"),
                _grid(style, comparison, {"new", "change"}),
            ],
        ]
    )
    filing.cost_ratio, filing.load, filing.cap, filing.proposed = cost, load, cap, _printed(loaded)
    return filing
