"""A Claim says "this figure equals this expression over other figures"."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from enum import Enum

from tieout.model import Basis, Figure, Kind, Severity
from tieout.recompute.expression import AS_PRINTED, Expr, Printed, Replacements, expr, printed_range
from tieout.recompute.ranges import Range

# Not a tolerance: it only keeps binary floating point from deciding a tie at exactly half a unit.
FLOAT_NOISE = 1e-12
# A copy cannot round differently from its source, so their ranges must overlap, not merely touch.
JUST_UNDER_HALF = 0.499


class Stance(Enum):
    """What it means when a claim holds, and when it fails."""

    DERIVES = "verifies the figure, or accuses it"
    TENTATIVE = "verifies the figure, or leaves it unchecked: the reading is not certain"
    DESCRIBES = "words against sound numbers: verifies the figure, or warns about the words"
    GUARDS = "plausibility: verifies nothing, and may accuse"
    SELECTS = "a judgement beside its indication: verifies nothing, and gives a notice"


@dataclass(slots=True, eq=False)
class Claim:
    figure: Figure
    expression: Expr
    basis: Basis = Basis.KNOWN
    stance: Stance = Stance.DERIVES
    relation: str = "="
    series: Hashable = None  # claims of one column or one formula, which are judged as a whole
    shared: Figure | None = None  # an input that has one true value for the whole series
    steps: tuple[Expr, ...] = ()  # the figure from its neighbours, should the column be carried row to row
    precision: int | None = None  # the places the figure really has, where the rule knows better
    subject: str = ""  # what the figure is, in the actuary's words
    says: str = ""  # the message, if not the usual one; may hold {stated} and {computed}
    formula: str = ""  # as the filing prints it
    cause: str | None = None
    excuse: str = ""  # why a mismatch is harmless: it is then a notice
    ceiling: Severity | None = None  # the gravest it can be, if not what its basis allows
    rule: str = ""
    _computed: Range | None = field(default=None, init=False)
    _stated: Range | None = field(default=None, init=False)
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
        return self.stance in (Stance.DERIVES, Stance.TENTATIVE, Stance.DESCRIBES)

    @property
    def severity(self) -> Severity:
        if self.excuse or self.stance is Stance.SELECTS:
            return Severity.NOTICE
        mild = self.basis is Basis.INFERRED or self.stance is Stance.DESCRIBES
        return self.ceiling or (Severity.WARNING if mild else Severity.ERROR)

    def stated(self) -> Range:
        if self._stated is None:
            if self.precision is not None:
                self._stated = Range.around(self.figure.number, 0.5 * 10.0**-self.precision)
            elif self.is_copy:
                self._stated = Range.around(self.figure.number, JUST_UNDER_HALF * self.figure.unit)
            else:
                self._stated = printed_range(self.figure)
        return self._stated

    def computed(self, replaced: Replacements = AS_PRINTED) -> Range:
        if not replaced and self._computed:
            return self._computed
        result = self.expression.evaluate(replaced)
        if isinstance(self.expression, Printed):
            result = Range.around(result.value, min(result.width, self.expression.figure.unit) / 2)
        result = with_noise(result)
        if self.relation != "=":
            result = result._replace(low=-math.inf) if self.relation == "<=" else result._replace(high=math.inf)
        if not replaced:
            self._computed = result
        return result

    @property
    def holds(self) -> bool:
        """For choosing between readings. The verdict is the judge's."""
        return overlaps(self.stated(), self.computed())

    @property
    def is_exact(self) -> bool:
        value, (_, low, high) = self.computed().value, self.stated()
        noise = FLOAT_NOISE * (abs(value) + 1)
        return low - noise <= value <= high + noise and math.isfinite(value)

    @property
    def is_telling(self) -> bool:
        """A range that leaves even the leading digit open could not have failed, unless its inputs are counts."""
        computed = self.computed()
        if computed.width <= max(abs(computed.value), 10 * self.figure.unit):
            return True
        return self.is_exact and all(figure.decimals == 0 for figure in self.inputs)


def overlaps(stated: Range, computed: Range) -> bool:
    return stated.high >= computed.low and stated.low <= computed.high and not math.isnan(computed.value)


def with_noise(computed: Range) -> Range:
    value, low, high = computed
    noise = FLOAT_NOISE * (abs(value) + 1) if math.isfinite(value) else 0.0
    return Range(value, low - noise, high + noise)


def pinpoint(computed: Range) -> Range:
    return with_noise(Range(computed.value, computed.value, computed.value))


def copy_of(figure: Figure, source: Figure, stance: Stance = Stance.DERIVES, subject: str = "") -> Claim:
    """The same quantity printed again."""
    return Claim(figure, expr(source), stance=stance, subject=subject)


def agree(figure: Figure, other: Figure) -> bool:
    return figure.value == other.value or copy_of(figure, other).holds


def share_holding(claims: Sequence[Claim]) -> float:
    return sum(claim.holds for claim in claims) / len(claims) if claims else 0.0


def best_reading(readings: Iterable[list[Claim]], margin: int = 0, exactness: bool = False) -> list[Claim]:
    """The reading that the arithmetic supports best. A later one must do better by more than `margin`."""
    best: list[Claim] = []
    best_score = -math.inf
    for claims in readings:
        score = sum(claim.holds + (exactness and claim.is_exact) for claim in claims)
        if claims and score > best_score + margin:
            best, best_score = claims, score
            if score == len(claims) * (1 + exactness):
                break
    return best


def closest(claims: Sequence[Claim]) -> Claim:
    """Of several readings of one figure, the first that holds, or else the nearest miss."""

    def miss(claim: Claim) -> float:
        distance = abs(claim.computed().value - claim.figure.number)
        return 0.0 if claim.holds else distance if math.isfinite(distance) else math.inf

    return min(claims, key=miss)


def is_near(figure: Figure, value: float) -> bool:
    """Whether a filer who meant that value could have printed the figure, rather than have meant something else."""
    if not math.isfinite(value):
        return False
    ratio = abs(figure.number / value) if value and figure.number else 0.0
    shifted = ratio > 0 and abs(math.log10(ratio) - round(math.log10(ratio))) < 0.005
    points = figure.kind is Kind.PERCENT and abs(figure.number - value) < 0.1
    return 1 / 3 < ratio < 3 or shifted or points or looks_like_slip(figure, value)


def looks_like_slip(figure: Figure, value: float) -> bool:
    """Whether the figure is that value with one digit changed or two transposed."""
    stated, meant = figure.show(figure.number), figure.show(value)
    if len(stated) != len(meant) or len(figure.digits) < 3 or figure.kind is Kind.DATE:
        return False
    wrong = [(a, b) for a, b in zip(stated, meant) if a != b]
    return len(wrong) == 1 or (len(wrong) == 2 and wrong[0] == wrong[1][::-1])
