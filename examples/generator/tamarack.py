"""The example filing. `python -m examples.generator.tamarack` writes it, clean and with its slips."""

import datetime
from functools import partial
from pathlib import Path

from .as_pdf import as_pdf
from .as_text import as_text
from .content import BUREAUS, GROUPS, Paragraph, Style, Title
from .excess_factors import at_limit, excess_factor_exhibit, excess_ratios
from .indication import indication_exhibit
from .loss_limits import loss_limit_exhibit
from .projection import projection_exhibits

# What should be printed, and what is. The generator itself makes the two slips that later figures are worked from.
SLIPS = {
    "1,109,759": "1,093,817",
    "24.5000": "23.5000",
    "0.0934": "0.1039",
    "5,019,343": "5,091,343",
    "-7.5%": "7.5%",
}


def _filing(short_step):
    bureau, state = BUREAUS[0]
    habits = {"hidden": False, "wording": 0, "short_years": False, "shuffled": False, "short_step": short_step}
    style = Style.of(7, bureau=bureau, state=state, effective=datetime.date(2031, 7, 1), groups=GROUPS[1], **habits)
    ratios = excess_ratios(style)
    limits = loss_limit_exhibit(style, "piecewise", partial(at_limit, ratios))
    factors = excess_factor_exhibit(style, ratios)
    return _named_throughout(limits) + _named_throughout(factors) + _indication(style, short_period=short_step)


def _named_throughout(exhibit):
    """Reports place a page by the exhibit's name that it prints. The varied exhibits print theirs only once."""
    first, *rest = exhibit.pages
    for page in rest:
        page.insert(0, Title(first[0].text))
    return exhibit


def _indication(style, short_period):
    experience = indication_exhibit(style)
    experience.replace("Indicated Rate Change", "Experience Before Trend")
    experience.pages[-1] += map(Paragraph, ["(4) From Exhibit 3", "(8) = Total (7)", "(9), (10) From Exhibit 6"])
    *years, total = experience.grids[-2].rows
    loss_ratio = float(total[-1].rstrip("%")) / 100
    return experience + projection_exhibits(style, [row[0] for row in years], loss_ratio, short_period)


def clean():
    return _filing(short_step=False)


def with_slips():
    filing = _filing(short_step=True)
    for right, printed in SLIPS.items():
        filing.replace(right, printed)
    return filing


def files():
    for name, filing in {"clean": clean(), "slips": with_slips()}.items():
        yield f"tamarack-{name}.txt", as_text(filing).encode()
        yield f"tamarack-{name}.pdf", as_pdf(filing)


if __name__ == "__main__":
    for name, content in files():
        (Path(__file__).parent.parent / name).write_bytes(content)
