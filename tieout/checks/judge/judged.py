"""A claim with its figure's range set against its expression's. A printed figure stands for all that rounds to it."""

from __future__ import annotations

import math

from tieout.checks.rules.claim import Claim, Stance
from tieout.model import Basis, Entry, Severity, Verdict
from tieout.recompute.expression import AS_PRINTED, Expr, Printed, Replacements, printed_range
from tieout.recompute.ranges import FLOAT_NOISE, Range, with_noise

# A copy cannot round differently from its source, so their ranges must overlap, not merely touch.
JUST_UNDER_HALF = 0.499
_LAST_PLACE = 10  # units: a range no wider leaves only the last digit open, even of a figure near zero


def overlaps(stated: Range, computed: Range) -> bool:
    return stated.high >= computed.low and stated.low <= computed.high and not math.isnan(computed.value)


class Judged:
    __slots__ = (
        "acquitted",
        "aside",
        "ceiling",
        "claim",
        "excuse",
        "failed",
        "from_print",
        "holds",
        "is_exact",
        "is_question",
        "pinned",
        "plain",
        "rule",
        "series",
        "slip",
        "stated",
        "trust",
    )

    def __init__(self, claim: Claim) -> None:
        self.claim = claim
        self.rule = ""
        self.series = claim.series
        self.plain = self._evaluate(claim.expression, AS_PRINTED)  # from the inputs as they are printed
        self.take_as(_stated(claim))
        self.pinned: Replacements = AS_PRINTED  # what the series shows its shared input to be
        self.from_print = False  # its series is exact, so it must be too
        self.failed = False  # by the engine
        self.aside = claim.doubt  # why a failure may not accuse
        self.slip: list[float | None] | None = None  # the odds that its miss is a slip, once worked out
        self.acquitted = False  # a rival accounts for its miss
        self.excuse = ""  # why a failure is harmless: it is then a notice
        self.ceiling = claim.ceiling
        self.is_question = False  # its reading has earned a warning, and not an error
        self.trust = ""  # why a failure may accuse

    def take_as(self, stated: Range) -> None:
        """Compare it with the values that its figure stands for."""
        value = self.plain.value
        noise = FLOAT_NOISE * (abs(value) + 1.0)
        self.stated = stated
        self.is_exact = stated.low - noise <= value <= stated.high + noise and math.isfinite(value)
        self.holds = overlaps(stated, self.plain)  # for weighing readings. The verdict is the engine's.

    def _evaluate(self, expression: Expr, replaced: Replacements) -> Range:
        result = expression.evaluate(replaced)
        if isinstance(expression, Printed):
            result = Range.around(result.value, min(result.width, expression.figure.unit) / 2)
        result = with_noise(result)
        if self.claim.relation == "=":
            return result
        return result._replace(low=-math.inf) if self.claim.relation == "<=" else result._replace(high=math.inf)

    def loosely(self, replaced: Replacements = AS_PRINTED) -> Range:
        """With every rounding of its inputs allowed, even in an exact series."""
        if not replaced and not self.pinned:
            return self.plain
        return self._evaluate(self.claim.expression, {**self.pinned, **replaced})

    def computed(self, replaced: Replacements = AS_PRINTED) -> Range:
        computed = self.loosely(replaced) if replaced or self.pinned else self.plain
        return with_noise(Range.around(computed.value)) if self.from_print else computed

    def holds_with(self, replaced: Replacements) -> bool:
        return overlaps(replaced.get(self.claim.figure) or self.stated, self.computed(replaced))

    def is_given_by(self, expression: Expr) -> bool:
        return overlaps(self.stated, self._evaluate(expression, self.pinned))

    @property
    def is_telling(self) -> bool:
        """A range that leaves even the leading digit open could not have failed, unless its inputs are counts."""
        width = self.plain.high - self.plain.low
        if width <= abs(self.plain.value) or width <= _LAST_PLACE * self.claim.figure.unit:
            return True
        return self.is_exact and all(figure.decimals == 0 for figure in self.claim.inputs)

    @property
    def is_merely_inexact(self) -> bool:
        return self.from_print and overlaps(self.stated, self.loosely())

    @property
    def severity(self) -> Severity:
        claim = self.claim
        if self.excuse or claim.stance is Stance.SELECTS:
            return Severity.NOTICE
        mild = claim.basis is Basis.INFERRED or claim.stance is Stance.DESCRIBES
        if mild or self.is_question or self.is_merely_inexact:
            return Severity.WARNING
        return self.ceiling or Severity.ERROR

    def entry(self) -> Entry:
        claim = self.claim
        if self.failed:
            verdict = Verdict.MISMATCH
        elif claim.relation == "=" and not self.is_telling:
            verdict = Verdict.TOO_WIDE
        else:
            verdict = Verdict.EXACT if self.is_exact or claim.relation != "=" else Verdict.WITHIN_ROUNDING
        # The ledger's value is always that of the printed inputs, so that its formula gives it.
        stated, computed = self.stated, self.computed()
        numbers = stated.low, stated.high, self.plain.value, computed.low, computed.high
        return Entry(self.rule, claim.basis, claim.figure, claim.expression, claim.relation, *numbers, verdict)


def _stated(claim: Claim) -> Range:
    figure = claim.figure
    if claim.precision is not None:
        return Range.around(figure.number, 0.5 * 10.0**-claim.precision)
    if isinstance(claim.expression, Printed):
        return Range.around(figure.number, JUST_UNDER_HALF * figure.unit)
    return printed_range(figure)
