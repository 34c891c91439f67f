"""What a made-up filing is made of, and how a slip is planted in one."""

import datetime
import random
from dataclasses import dataclass, field
from decimal import ROUND_HALF_UP, Decimal

BUREAUS = [
    ("Tamarack Compensation Rating Bureau", "Tamarack"),
    ("Coastal Plains Workers Compensation Council", "Coastal Plains"),
    ("High Mesa Insurance Rating Association", "High Mesa"),
]
GROUPS = [list("ABCDEFG"), ["I", "II", "III", "IV"], list("123456789")]


@dataclass
class Title:
    text: str


@dataclass
class Paragraph:
    text: str


@dataclass
class Grid:
    """`roles` names each column's meaning, and `derived` holds the (row, column) of each derived cell."""

    headings: list[str]  # a line break is written as \n
    rows: list[list[str]]
    roles: list[str] = field(default_factory=list)
    derived: list[tuple[int, int]] = field(default_factory=list)
    spans: list[tuple[str, int, int]] = field(default_factory=list)  # a heading over several columns


@dataclass
class Filing:
    pages: list[list[Title | Paragraph | Grid]]

    @property
    def grids(self):
        return [block for page in self.pages for block in page if isinstance(block, Grid)]

    def __add__(self, other):
        return Filing(self.pages + other.pages)

    def replace(self, old, new):
        """Change the first paragraph or cell that holds `old`."""
        for block in (block for page in self.pages for block in page):
            if isinstance(block, Grid):
                for row in block.rows:
                    if old in row:
                        row[row.index(old)] = new
                        return
            elif old in block.text:
                block.text = block.text.replace(old, new, 1)
                return
        raise LookupError(old)


@dataclass
class Style:
    """What stays the same through one bureau's filing."""

    rng: random.Random
    bureau: str
    state: str
    effective: datetime.date
    groups: list[str]
    hidden: bool  # each step from full precision, not from the printed figures
    wording: int
    short_years: bool
    shuffled: bool
    short_step: bool = False  # a slip: the last factor grows one year, and all that follows is worked from it

    @staticmethod
    def of(seed, **fixed):
        rng = random.Random(seed)
        bureau, state = rng.choice(BUREAUS)
        effective = datetime.date(rng.randint(2012, 2040), rng.choice([3, 4, 7, 10, 12]), 1)
        style = Style(
            rng,
            bureau,
            state,
            effective,
            hidden=rng.random() < 0.5,
            wording=rng.randrange(3),
            short_years=rng.random() < 0.3,
            shuffled=rng.random() < 0.3,
            groups=rng.choice(GROUPS),
        )
        vars(style).update(fixed)
        return style

    def say(self, *wordings):
        return wordings[self.wording % len(wordings)]

    def carry(self, value, places):
        """The value that the next step works from."""
        return value if self.hidden else float(rounded(value, places))

    def date(self, day):
        return f"{day:%m/%d/%y}" if self.short_years else f"{day.month}/{day.day}/{day.year}"

    @property
    def title(self):
        return f"{self.state} {in_words(self.effective)} {self.say('Loss Cost Filing', 'Rate Filing', 'Rate Revision')}"

    def grid(self, columns, derived, fixed=1):
        """From (role, heading, cells) columns. `derived` maps a role to the rows that it is not derived in."""
        if self.shuffled:
            columns = columns[:fixed] + self.rng.sample(columns[fixed:], len(columns) - fixed)
        roles = [role for role, _, _ in columns]
        rows = [list(row) for row in zip(*(cells for _, _, cells in columns), strict=True)]
        cells = [
            (at, column)
            for column, role in enumerate(roles)
            for at, row in enumerate(rows)
            if role in derived and at not in derived[role] and any(map(str.isdigit, row[column]))
        ]
        return Grid([heading for _, heading, _ in columns], rows, roles, cells)


def in_words(day):
    return f"{day:%B} {day.day}, {day.year}"


def years_between(start, end):
    return (12 * (end.year - start.year) + end.month - start.month) / 12


def rounded(value, places):
    return Decimal(f"{value:.14g}").quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP) + 0


def number(value, places=0):
    return f"{rounded(value, places):,f}"


def percent(value, places=1):
    return f"{rounded(100 * value, places):f}%"


def with_digit_changed(text, rng, last=False):
    """One digit but the last changed to any other; or the last, by four or more. None if there is no such digit."""
    places = [at for at, character in enumerate(text) if character.isdigit()]
    if not (places := places[-1:] if last else places[:-1]):
        return None
    at = rng.choice(places)
    leads = not any(map(str.isdigit, text[:at])) and text[at + 1 : at + 2] not in (".", "", "%")
    digits = [d for d in range(leads, 10) if abs(d - int(text[at])) >= (4 if last else 1)]
    return f"{text[:at]}{rng.choice(digits)}{text[at + 1 :]}"


def plant_slip(filing, rng):
    """Change one digit of one derived cell by far more than rounding could, and return its new text."""
    printed = {cell for grid in filing.grids for row in grid.rows for cell in row}
    while True:
        grid = rng.choice([grid for grid in filing.grids if grid.derived])
        row, column = rng.choice(grid.derived)
        old = grid.rows[row][column]
        new = with_digit_changed(old, rng)
        # A product of a rounded factor has few sure digits.
        kept = max(len(old) - 3 - ("%" in old), 0) if "." in old else 3
        if new and new not in printed and new[:kept] != old[:kept]:
            grid.rows[row][column] = new
            return new
