"""What a rule offers the judge: Claims, gathered into Readings, with a Choice where the page allows several."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, field
from enum import Enum
from typing import NamedTuple

from tieout.model import Basis, Figure, Severity
from tieout.recompute.expression import Expr, Printed, expr

Variant = tuple[str, Expr]  # a way to go wrong, in words, and what it gives

MOST_OFFERED = 60  # ways to bind one calculation, where they multiply, so that the work for a column is bounded


class Stance(Enum):
    """What it means when a claim holds, and when it fails."""

    DERIVES = "verifies the figure, or accuses it"
    DESCRIBES = "words against sound numbers: verifies the figure, or warns about the words"
    GUARDS = "plausibility: verifies nothing, and may accuse"
    SELECTS = "a judgement beside its indication: verifies nothing, and gives a notice"


_VERIFYING = (Stance.DERIVES, Stance.DESCRIBES)


class Certainty(Enum):
    """How the rule came by its reading. The less certain, the more the judge asks of the figures."""

    CERTAIN = "a formula read whole and bound without a guess, or a recognised exhibit's own arithmetic"
    STATED = "words or a single line spell it out, though words may abbreviate"
    LIKELY = "a label or a heading names it, but not which figures it takes"
    GUESS = "only the figures suggest it, or words limit it in a way that was not understood"


class Fit(Enum):
    """How the figures must fit a reading for the judge to take it. One that they do not fit is passed over."""

    HOLDS = "its claims hold"
    MISPRINT = "the figure is the computed one, but for one digit or two transposed"
    ROUNDED = "the figure is the computed one, rounded off by choice"


class Rival(NamedTuple):
    """An innocent account of a miss. It verifies nothing."""

    expression: Expr
    why: str
    severity: Severity | None = None  # the gravest that the miss then is; None leaves the figure unchecked


@dataclass(slots=True, eq=False)
class Claim:
    """This figure equals this expression over other figures."""

    figure: Figure
    expression: Expr
    basis: Basis = Basis.KNOWN
    stance: Stance = Stance.DERIVES
    _: KW_ONLY
    relation: str = "="  # or "<=" or ">=", for a bound on the figure
    series: Hashable = None  # the claims that are one column or one formula, if not just those of its reading
    shared: Figure | None = None  # an input that has one true value for the whole series
    steps: tuple[Expr, ...] = ()  # the figure from its neighbours, should the column be carried row to row
    precision: int | None = None  # the places the figure really has, where the rule knows better
    doubt: str = ""  # why the reading may not apply to this figure: it can then be verified, but not accused
    alternatives: Iterable[Expr] = ()  # other right ways to work out this one figure
    rivals: Iterable[Rival] = ()
    mistakes: Callable[[], Iterable[Variant]] | None = None  # the usual ways to get it wrong, to try as causes
    subject: str = ""  # what the figure is, in the actuary's words
    says: str = ""  # the message, if not the usual one; may hold {stated} and {computed}
    formula: str = ""  # as the filing prints it
    cause: str | None = None
    ceiling: Severity | None = None  # the gravest it can be, if not what its basis allows
    _inputs: list[Figure] | None = field(default=None, init=False)

    @property
    def inputs(self) -> list[Figure]:
        if self._inputs is None:
            self._inputs = self.expression.figures()
        return self._inputs

    @property
    def is_copy(self) -> bool:
        return isinstance(self.expression, Printed)

    @property
    def verifies(self) -> bool:
        return self.stance in _VERIFYING


@dataclass(eq=False)
class Reading:
    """Claims that stand or fall together."""

    claims: Iterable[Claim]
    certainty: Certainty = Certainty.CERTAIN
    _: KW_ONLY
    kin: Hashable = None  # readings with the same kin are the same layout on other pages, and support each other
    tried: float = 1  # how many readings the rule searched to find this one
    odds: float | None = None  # against a chance fit, in powers of ten, where a search has worked them out
    handicap: float = 0  # how many more claims it must explain than a stricter reading, which would catch more
    by_majority: bool = False  # if many of its claims miss it is the wrong reading, however certain it seemed
    remark: str = ""  # of a rival: if this is what the figures do, then their label is wrong in this way
    is_implied: bool = False  # its headings leave no doubt of it, so the rows that obey it settle it as if printed
    is_optional: bool = False  # any row may depart from it, so a slip is questioned only if all the others obey it
    only_if: Fit | None = None  # it is then taken before the readings that follow it, and is otherwise not counted
    siblings: str = "row"  # what each claim is a claim about, for saying "holds on the other 11 rows"


@dataclass(eq=False)
class Choice:
    """Several ways to read the same figures, the plainest first. The judge takes the one that they bear out."""

    readings: Iterable[Reading]
    _: KW_ONLY
    rivals: Iterable[Reading] = ()  # tried only if most claims fail on every reading
    nearest: bool = False  # if none holds, the nearest miss is the one meant, and not the first
    likest: bool = False  # only the reading whose value has most digits in common with its figure is meant
    exact: bool = False  # exact results count for a reading, beyond those that are within rounding
    misnamed: str = ""  # the message if a rival with a remark holds throughout; may hold {stated} and {computed}
    unborne: str = ""  # the reason to give for the figures if no reading is borne out


def one_of(claims: Iterable[Claim], certainty: Certainty = Certainty.CERTAIN) -> Choice:
    """Several readings of one figure: the first that holds, or else the nearest miss."""
    return Choice((Reading([claim], certainty) for claim in claims), nearest=True)


def only_if(fit: Fit, claims: Iterable[Claim]) -> Iterator[Reading]:
    """Readings of one figure, for a Choice, that are meant only if it fits them so."""
    return (Reading([claim], only_if=fit) for claim in claims)


def searched(ways: Sequence[list[Claim]], certainty: Certainty, kin: Hashable = None, siblings: str = "row") -> Choice:
    """Ways to bind one calculation, none plainer than the next, so that all of them count among the readings tried."""
    ways = [claims for claims in ways if claims]
    # The judge multiplies `tried` by a reading's place in the list.
    shares = (len(ways) / place for place in range(1, len(ways) + 1))
    return Choice(Reading(claims, certainty, kin=kin, tried=n, siblings=siblings) for claims, n in zip(ways, shares))


def copy_of(figure: Figure, source: Figure, stance: Stance = Stance.DERIVES, subject: str = "") -> Claim:
    """The same quantity printed again."""
    return Claim(figure, expr(source), stance=stance, subject=subject)
