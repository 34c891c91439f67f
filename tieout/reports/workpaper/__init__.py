"""A workbook of the findings, and of every claim as a live formula, so that an actuary can check the checker."""

from __future__ import annotations

import io
import math
import tempfile
from collections import defaultdict
from collections.abc import Iterator

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_col_to_name

from tieout.model import Audit, Entry, Figure, Finding, Name, Severity
from tieout.reports import conclusions, contents, wording
from tieout.reports.run import Run
from tieout.reports.workpaper.worksheet import Cell, Listing, Sheet, number
from tieout.review.decisions import CHOICES, Decision, Decisions, Topic

_REVIEWER_COLUMNS = {"Decision": 11, "Reviewer's note": 30, "Reviewer": 10, "Date": 11}
_FINDING_COLUMNS = {
    "No.": 6, "Severity": 10, "Exhibit": 11, "Place": 10, "Row": 18, "Column": 18, "Stated": 15, "Recomputed": 15,
    "Finding": 48, **_REVIEWER_COLUMNS, "Cause": 36, "Effect": 36, "Notes": 36, "Why it can be trusted": 36,
    "Waived": 24, "Rule": 18, "Table": 36, "File": 26, "Fingerprint": 23,
}  # fmt: skip
_CLAIM_COLUMNS = {
    "Exhibit": 11, "Place": 10, "Row": 22, "Column": 22, "As printed": 15, "Stated": 16, "Is": 4, "Live formula": 18,
    "Difference": 15, "Verdict": 16, "Outcome": 12, "Finding": 10, "In words": 44, "Rule": 18, "Basis": 9,
    "Ledger's value": 18, "Lowest": 18, "Highest": 18, "Table": 30, "File": 26,
}  # fmt: skip
_LEFT_COLUMNS = {
    "Exhibit": 11, "Table": 40, "Place": 10, "Figures": 10, "Why it was not checked": 60, "Bearing": 20,
    **_REVIEWER_COLUMNS, "File": 26,
}  # fmt: skip
_INPUTS_HEADED = 12
_MORE_PLACES = 2  # than the filing prints, so that its rounding shows
_STATED, _LIVE = (xl_col_to_name(list(_CLAIM_COLUMNS).index(name)) for name in ("Stated", "Live formula"))
_LONGEST_FORMULA = 8000  # a little under what Excel accepts
_GUIDE = (
    "Findings has a row for each root cause. Claims has a row for each calculation, so several may share a finding.",
    "A claim's Outcome is the severity of the finding that it belongs to, or says that its miss accuses nothing.",
    "Each live formula works from the inputs in blue on its own row. Dates are in years, in twelfths.",
    "The yellow columns are the reviewer's. They show the decisions that were saved, and are not read back.",
)

Row = list[Cell | str | float | None]


def render(run: Run) -> Iterator[bytes]:
    stream = io.BytesIO()
    # Rows go to disk as they are written, so that memory stays flat, in a folder that only this user can open.
    with tempfile.TemporaryDirectory() as drafts, Workbook(stream, {"constant_memory": True, "tmpdir": drafts}) as book:
        book.set_properties({"author": wording.TOOL})
        _summarise(Sheet(book, "Summary", (48, 14, 12, 14, 24, 34, 50)), run)
        findings = Listing(book, "Findings", _FINDING_COLUMNS)
        claims = Listing(book, "Claims", _CLAIM_COLUMNS | {f"Input {at + 1}": 16 for at in range(_INPUTS_HEADED)})
        left = Listing(book, "Not checked", _LEFT_COLUMNS)
        for audit in run:
            numbered = list(enumerate(audit.results, findings.rows))
            for at, finding in numbered:
                findings.append(_finding(at, finding, audit, run.decisions), "wrap")
            naming = _findings_by_figure(numbered)
            for entry in audit.entries:
                claims.append(_claim(entry, audit, claims.rows + 1, _belongs_to(entry, naming)))
            for row in _not_checked(audit, run.decisions):
                left.append(row, "wrap")
        findings.finish("Date", CHOICES["finding"])
        claims.finish("In words")
        left.finish("Date", list(dict.fromkeys((*CHOICES["table"], *CHOICES["source"]))))
    yield stream.getvalue()


def _summarise(sheet: Sheet, run: Run) -> None:
    sheet.append([wording.TOOL])
    sheet.append([f"{wording.verdict(run)}: {wording.tally(run)}"], "title")
    sheet.append([wording.coverage(run.coverage)])
    for audit in run:
        for line in ("", *wording.file_lines(audit), *audit.problems):
            sheet.append([line])
        if standings := conclusions.standings(audit):
            sheet.append([])
            sheet.append(["Conclusion", "Stated", "Status", "Would be", "Place", "Derivation", "Inputs"], "head")
        for one in standings:
            stated, would_be = Cell(one.conclusion.figure.text, "right"), Cell(one.would_be, "right")
            sheet.append([one.subject, stated, one.status, would_be, one.where, one.derivation, one.trusted], "wrap")
    for line in (*(f"Stale waiver: {waiver}" for waiver in run.stale_waivers), "", *_GUIDE):
        sheet.append([line])


def _graded(text: str | None) -> Cell:
    return Cell(text, text if text in (Severity.ERROR, Severity.WARNING) else "plain")


def _reviewed(decision: Decision | None) -> list[Cell]:
    said = (
        (decision.choice, decision.note, "", decision.at.partition("T")[0])
        if decision
        else ("",) * len(_REVIEWER_COLUMNS)
    )
    return [Cell(text, "reviewer") for text in said]


def _finding(at: int, finding: Finding, audit: Audit, decisions: Decisions) -> Row:
    figure, name = finding.figure, audit.names.get(finding.figure, Name())
    computed = None if finding.computed is None else figure.show(finding.computed)
    return [
        *(at, _graded(finding.severity), finding.exhibit or name.exhibit, figure.place.within, name.row, name.column),
        *(Cell(figure.text, "right"), Cell(computed, "right"), finding.message),
        *_reviewed(decisions.on(Topic.of_finding(finding))),
        *(finding.cause, finding.effect, "; ".join(finding.notes), finding.trust, finding.waived),
        *(finding.rule, Cell(name.table), Cell(figure.place.file), finding.fingerprint),
    ]


def _findings_by_figure(numbered: list[tuple[int, Finding]]) -> dict[Figure, list[tuple[int, Finding]]]:
    naming = defaultdict(list)
    for at, finding in numbered:
        for figure in {*finding.figures, *finding.candidates}:
            naming[figure].append((at, finding))
    return naming


def _belongs_to(entry: Entry, naming: dict[Figure, list[tuple[int, Finding]]]) -> int | None:
    """The number of the finding that blames a failed claim's result or one of its inputs, or else names its result."""
    if entry.outcome not in tuple(Severity):
        return None
    blaming = [
        (at, finding)
        for figure in (entry.figure, *entry.formula.figures())
        for at, finding in naming.get(figure, ())
        if finding.figure is figure
    ]
    return next((at for at, one in (*blaming, *naming.get(entry.figure, ())) if one.severity == entry.outcome), None)


def _claim(entry: Entry, audit: Audit, row: int, finding: int | None) -> Row:
    inputs: dict[tuple[Figure, float], str] = {}

    def address(figure: Figure, value: float) -> str:
        return inputs.setdefault((figure, value), f"{xl_col_to_name(len(_CLAIM_COLUMNS) + len(inputs))}{row}")

    figure, name = entry.figure, audit.names.get(entry.figure, Name())
    formula = "=" + entry.formula.spreadsheet(address)
    live = entry.computed if len(formula) < _LONGEST_FORMULA else math.nan
    return [
        *(name.exhibit, figure.place.within, name.row, name.column, Cell(figure.text, "right")),
        *(number(figure.number, figure), entry.relation, number(live, figure, _MORE_PLACES, formula=formula)),
        number(figure.number - live, figure, _MORE_PLACES, formula=f"={_STATED}{row}-{_LIVE}{row}"),
        *(entry.verdict, _graded(entry.outcome), finding, entry.formula.sentence(), entry.rule, entry.basis),
        *(number(value, figure, _MORE_PLACES) for value in (entry.computed, entry.computed_low, entry.computed_high)),
        *(name.table, figure.place.file),
        *(number(value, source, style="input") for source, value in inputs),
    ]


def _not_checked(audit: Audit, decisions: Decisions) -> Iterator[Row]:
    """The weightiest first. Every unchecked figure is counted in one row."""
    for problem in audit.problems:
        yield [None, None, None, None, problem, "the audit is incomplete", *_reviewed(None), Cell(audit.name)]
    for gap in contents.other_gaps(audit):
        decision = decisions.on(Topic.of_source(gap.source)) if gap.source else None
        place = gap.place.within if gap.place.page or gap.place.line or gap.place.cell else None
        yield [None, None, place, None, gap.reason, None, *_reviewed(decision), Cell(gap.place.file)]
    for part in contents.left_to_check(audit):
        first, reviewed = part.first_left.place, _reviewed(decisions.on(part.topic))
        reasons = "; ".join(f"{why} ({len(figures):,})" for why, figures in part.left.items())
        described = (part.exhibit, part.title, first.within, part.count_left, reasons, part.bearing)
        yield [*described, *reviewed, Cell(first.file)]
    for reason, figures in contents.routine(audit).items():
        undecidable = [None] * len(_REVIEWER_COLUMNS)
        yield [None, None, None, len(figures), reason, "nothing to recompute", *undecidable, Cell(audit.name)]
