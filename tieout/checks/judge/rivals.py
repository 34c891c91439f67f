"""The innocent accounts of a miss. If one of them holds, the fault was in the reading."""

from __future__ import annotations

from fractions import Fraction
from itertools import combinations

from tieout.checks.anatomy.line import Nature, Role, nature_at
from tieout.checks.anatomy.notes import footnote_says, note_quotes
from tieout.checks.anatomy.scope import Filing
from tieout.checks.anatomy.tables import anatomy, lines_through
from tieout.checks.judge.choice import Trial
from tieout.checks.judge.judged import Judged
from tieout.checks.judge.shape import PLAIN_SLIP, is_sum, is_usual_mistake, odds_of_slip
from tieout.checks.rules.claim import Certainty, Stance
from tieout.model import Basis, Figure, Severity
from tieout.recompute.expression import Function
from tieout.recompute.ranges import Range

_WIDE_GAP = 10  # times its rounding: a narrower gap equals some small figure by chance
_MOST_PAIRED = 12  # figures left out, for trying them two at a time
_MOST = Fraction(2, 3)  # of the rows inside a cap must follow the formula


def try_rivals(trial: Trial, filing: Filing) -> None:
    misses = [one for one in trial.judged if not one.holds and not one.aside]
    if any(one.claim.stance is Stance.DERIVES for one in misses):
        _coarser_rounding(trial, misses)
        _caps(trial, filing)
    for one in misses:
        if not one.holds and not one.excuse:
            _offered(one)
        if not one.holds and one.claim.stance is Stance.DERIVES and not one.excuse and not one.aside:
            _noted(one, filing)
            if _is_rate_among_amounts(one, trial, filing):
                one.aside = "it is a rate, which need not be worked out as the amounts beside it are"
            if trial.reading.certainty in (Certainty.LIKELY, Certainty.GUESS):
                one.aside = one.aside or _other_terms(one, filing) or _spans_rows(one, filing)
        one.acquitted = bool(one.aside)
    for one in trial.judged:
        one.claim.rivals = one.claim.alternatives = ()  # they have had their turn, and a long filing's fill the memory


def _offered(one: Judged) -> None:
    """The rivals that the rule knows of."""
    for expression, why, severity in one.claim.rivals:
        if one.is_given_by(expression):
            if severity is Severity.NOTICE:
                one.excuse = why
            elif severity:
                one.ceiling = severity
            elif (odds_of_slip(one) or 0) < PLAIN_SLIP and not is_usual_mistake(one):
                one.aside = why
            return


def _noted(one: Judged, filing: Filing) -> None:
    figure = one.claim.figure
    scope = filing.by_file[figure.place.file]
    if not one.claim.formula or figure not in filing.cells:
        return
    if footnote_says(figure, "note.exception", scope):
        one.excuse = "its footnote makes it an exception"
    elif len(figure.digits) > 2 and note_quotes(figure, "note.exception", scope):
        one.aside = "a note makes it an exception"


def _is_rate_among_amounts(one: Judged, trial: Trial, filing: Filing) -> bool:
    """Only siblings of the same nature say anything of a figure."""

    def is_rate(other: Judged) -> bool:
        lines = lines_through(other.claim.figure, filing)
        return lines is not None and nature_at(*lines) in (Nature.RATIO, Nature.FACTOR, Nature.SPREAD)

    holding = [other for other in trial.siblings if other.holds]
    for_amounts = is_sum(one) or one.claim.basis is Basis.INFERRED
    return for_amounts and is_rate(one) and 2 * sum(map(is_rate, holding)) < len(holding)


def _spare_zeros(figure: Figure) -> int:
    """How many of its decimals are trailing zeros."""
    printed = figure.text.partition(".")[2].rstrip("%) ")
    return len(printed) - len(printed.rstrip("0"))


def _coarser_rounding(trial: Trial, misses: list[Judged]) -> None:
    """Figures rounded to fewer places than they are printed to, as 83.0% may be."""
    shared = min(_spare_zeros(one.claim.figure) for one in trial.siblings)
    evident = shared > 0 and len({one.claim.figure.value for one in trial.siblings}) > 2
    for one in misses:
        figure = one.claim.figure
        if evident:
            one.take_as(Range.around(figure.number, figure.unit * 10**shared / 2))
        elif trial.reading.certainty is Certainty.GUESS:
            rough = {f: Range.around(f.number, f.unit * 10 ** _spare_zeros(f) / 2) for f in (figure, *one.claim.inputs)}
            one.aside = "it may be rounded more coarsely than it is printed" if one.holds_with(rough) else ""


def _caps(trial: Trial, filing: Filing) -> None:
    """Figures held at the top or the bottom of their column, where the formula would pass it."""
    judged = trial.siblings
    if not judged[0].claim.formula:
        return
    for extreme, sign, word in ((max, 1, "capped at"), (min, -1, "held at a floor of")):
        bound = extreme(one.claim.figure.value for one in judged)
        others = [one for one in judged if one.claim.figure.value != bound]
        at_bound = [one for one in judged if one.claim.figure.value == bound]
        beyond = [one for one in at_bound if not one.holds and sign * (one.plain.value - one.claim.figure.number) > 0]
        if not beyond:
            continue
        figure = beyond[0].claim.figure
        natural = bound == (sign > 0)  # a credibility of 1, or nothing less than 0
        repeated = len(beyond) > 1 and len(others) > 1
        evident = natural or repeated or note_quotes(figure, "note.bound", filing.by_file[figure.place.file])
        borne_out = sum(one.holds for one in others) > _MOST * len(others)
        if evident and (borne_out or (not others and "^ 0.5" in judged[0].claim.expression.sentence())):
            for one in beyond:
                one.excuse = f"it is {word} {figure.text}, which the formula does not say"


def _spans_rows(one: Judged, filing: Filing) -> str:
    """A cell that is merged down two rows is printed on one of them, and leaves a hole in the other."""
    cells = [filing.cells.get(figure) for figure in (one.claim.figure, *one.claim.inputs)]
    if not cells[0] or any(not cell or cell[:2] != cells[0][:2] for cell in cells) or odds_of_slip(one):
        return ""
    table, at, _ = cells[0]
    columns = {cell.column for cell in cells if cell}
    for row in anatomy(table, filing).rows[max(at - 1, 0) : at + 2]:
        if row.role is Role.ITEM and len(columns & row.blank) == 1 < len(columns) - 1:
            return "one of its figures may stand for the row beside it too"
    return ""


def _other_terms(one: Judged, filing: Filing) -> str:
    """Whether the miss is a matter of sign, or of printed figures that the reading left out."""
    claim = one.claim
    gap, reach = claim.figure.number - one.plain.value, (one.plain.width + one.stated.width) / 2
    if abs(claim.figure.number + one.plain.value) <= reach:
        return "it may follow another sign convention"
    if not (isinstance(claim.expression, Function) and claim.expression.name == "sum") or abs(gap) < _WIDE_GAP * reach:
        return ""
    if flipped := next((f for f in claim.inputs if abs(abs(gap) - 2 * abs(f.number)) <= reach), None):
        return f"it adds up if {flipped.text} has the other sign"
    spare = _left_out(one, filing)
    pairs = combinations(spare, 2) if len(spare) <= _MOST_PAIRED else ()
    for figures in (*((figure,) for figure in spare), *pairs):
        if abs(abs(gap) - abs(sum(f.number for f in figures))) <= reach + figures[0].unit / 2:
            return f"it adds up with {' and '.join(f.text for f in figures)}, which it may also cover"
    if odds_of_slip(one) is None and (stray := _printed_nearby(one, gap, reach, filing)):
        return f"it adds up with {stray.text}, which it may also cover"
    if any(abs(gap + figure.number) <= reach for figure in claim.inputs) and not claim.formula:
        one.ceiling = Severity.WARNING  # a line that is left out may be left out on purpose
    return ""


def _printed_nearby(one: Judged, gap: float, reach: float, filing: Filing) -> Figure | None:
    """A figure on the page that the layout may have parted from its table."""
    lines = lines_through(one.claim.figure, filing) or ()
    counted = {abs(f.number) for line in lines for part in (line, *line.covered()) for f in part.figures}
    for figure in filing.on_page(one.claim.figure.place):
        telling = figure.is_quantity and len(figure.digits) > 2 and abs(figure.number) not in counted
        if telling and abs(gap - figure.number) <= reach:
            return figure
    return None


def _left_out(one: Judged, filing: Filing) -> list[Figure]:
    """The other figures of the row or column that the sum runs along."""
    taken = {one.claim.figure, *one.claim.inputs}
    lines = lines_through(one.claim.figure, filing)
    for total, field in (lines, lines[::-1]) if lines else ():
        if one.claim.inputs[0] in field.figures:
            taken |= {cell for line in total.covered() if (cell := line.at(field))}
            return [figure for figure in field.figures if figure not in taken and figure.value]
    return []
