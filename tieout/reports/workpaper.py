"""A workbook of the findings, and of every claim as a live formula, so that an actuary can check the checker."""

from __future__ import annotations

import io
import math
from collections.abc import Iterable, Iterator
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from tieout.model import Entry, Figure, Kind, Verdict
from tieout.reports import wording
from tieout.reports.run import Run
from tieout.reports.safety import visible

_CLAIM_COLUMNS = {
    "Rule": 20, "Basis": 9, "File": 26, "Place": 10, "As printed": 14, "Stated": 15, "Is": 4, "Live formula": 16,
    "Difference": 13, "Ledger's value": 16, "Lowest": 16, "Highest": 16, "Verdict": 16, "Outcome": 12, "In words": 50,
}  # fmt: skip
_FINDING_COLUMNS = {
    "Severity": 10, "Rule": 20, "File": 26, "Place": 10, "Stated": 14, "Recomputed": 14, "Finding": 60, "Cause": 45,
    "Effect": 45, "Notes": 45, "Waived": 25,
}  # fmt: skip
_LONGEST_FORMULA, _LONGEST_TEXT = 8000, 32000  # a little under what Excel accepts
_BOLD, _WRAP = Font("Calibri", 11, bold=True), Alignment(wrap_text=True, vertical="top")
_INPUT_FONT = Font("Calibri", 11, color="0000FF")  # a modeller's blue for typed-in numbers
_HEAD_FILL, _MISMATCH_FILL = PatternFill("solid", fgColor="DDE3EA"), PatternFill("solid", fgColor="FBE3E0")


def render(run: Run) -> Iterator[bytes]:
    book = Workbook(write_only=True)
    summary = _sheet(book, "Summary", {wording.TOOL: 130})
    lines = [f"{wording.verdict(run)}: {wording.tally(run)}", wording.coverage(run.coverage), ""]
    lines += [line for audit in run for line in wording.file_lines(audit)]
    lines += [f"Stale waiver: {waiver}" for waiver in run.stale_waivers]
    lines += [
        "",
        "In Claims, each live formula works from the inputs in blue on its own row. Dates are in years, in twelfths.",
    ]
    for line in lines:
        summary.append([_text(summary, line)])
    findings = _sheet(book, "Findings", _FINDING_COLUMNS)
    for finding, _ in run.findings():
        figure = finding.figure
        computed = None if finding.computed is None else figure.show(finding.computed)
        texts = (
            finding.severity,
            finding.rule,
            figure.place.file,
            figure.place.within,
            figure.text,
            computed,
            finding.message,
        )
        more = (finding.cause, finding.effect, "; ".join(finding.notes), finding.waived)
        findings.append([_text(findings, text, wrap=True) for text in (*texts, *more)])
    claims = _sheet(book, "Claims", _CLAIM_COLUMNS | {f"Input {number}": 14 for number in range(1, 13)})
    for row, entry in enumerate((entry for audit in run for entry in audit.entries), 2):
        claims.append(list(_claim(claims, entry, row)))
    gaps = _sheet(book, "Not checked", {"What was not checked, and why": 160})
    for line in (line for audit in run for line in wording.unchecked_lines(audit)):
        gaps.append([_text(gaps, line, wrap=True)])
    stream = io.BytesIO()
    book.save(stream)
    yield stream.getvalue()


def _sheet(book: Workbook, title: str, columns: dict[str, int]) -> Any:
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    for index, width in enumerate(columns.values(), 1):
        sheet.column_dimensions[get_column_letter(index)].width = width
    heads = [_text(sheet, name) for name in columns]
    for head in heads:
        head.font, head.fill = _BOLD, _HEAD_FILL
    sheet.append(heads)
    return sheet


def _text(sheet: Any, text: str | None, wrap: bool = False) -> Any:
    cell = WriteOnlyCell(sheet, visible(text or "")[:_LONGEST_TEXT] or None)
    if text:
        cell.data_type = "s"  # openpyxl would take a leading = for a formula, and #REF! for an error
    if wrap:
        cell.alignment = _WRAP
    return cell


def _number(sheet: Any, value: float | str, like: Figure, more_places: int = 0) -> Any:
    cell = WriteOnlyCell(sheet, value if isinstance(value, str) or math.isfinite(value) else None)
    percent = like.kind is Kind.PERCENT
    places = min(max(like.decimals - 2 * percent + more_places, 0), 12)
    cell.number_format = ("#,##0" if like.is_quantity else "0") + f".{'0' * places}" * bool(places) + "%" * percent
    return cell


def _claim(sheet: Any, entry: Entry, row: int) -> Iterable[Any]:
    inputs: dict[tuple[Figure, float], str] = {}

    def address(figure: Figure, value: float) -> str:
        return inputs.setdefault((figure, value), f"{get_column_letter(len(_CLAIM_COLUMNS) + len(inputs) + 1)}{row}")

    figure, formula = entry.figure, "=" + entry.formula.spreadsheet(address)
    yield from (
        _text(sheet, text) for text in (entry.rule, entry.basis, figure.place.file, figure.place.within, figure.text)
    )
    yield from (_number(sheet, figure.number, figure), _text(sheet, entry.relation))
    live = formula if len(formula) < _LONGEST_FORMULA and math.isfinite(entry.computed) else math.nan
    difference = f"=F{row}-H{row}" if isinstance(live, str) else math.nan
    yield from (_number(sheet, value, figure, 2) for value in (live, difference, *entry[7:10]))
    verdict = _text(sheet, entry.verdict)
    if entry.verdict is Verdict.MISMATCH:
        verdict.fill = _MISMATCH_FILL
    yield from (verdict, _text(sheet, entry.outcome), _text(sheet, entry.formula.sentence()))
    for source, value in inputs:
        cell = _number(sheet, value, source)
        cell.font = _INPUT_FONT
        yield cell
