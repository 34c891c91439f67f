"""The filing itself, its content untouched, with ticks on verified figures and a comment on each finding."""

from __future__ import annotations

import io
import logging
from collections import defaultdict
from collections.abc import Iterator

from pypdf import PdfReader, PdfWriter
from pypdf.generic import ArrayObject, DecodedStreamObject, FloatObject, NumberObject, TextStringObject

from tieout.model import Audit, Box, Document, Figure, Finding, Page, Severity, Status
from tieout.reports import wording
from tieout.reports.listing import listing
from tieout.reports.run import Run
from tieout.reports.safety import visible
from tieout.reports.typesetting import PAGE, names, typeset

Colour = tuple[float, float, float]
Stroke = list[tuple[float, float]]
Spot = tuple[int, Page, Box]  # the page's index in the report, its geometry, and a box on it

_COLOURS = {
    Severity.ERROR: (0.75, 0.1, 0.1),
    Severity.WARNING: (0.8, 0.5, 0.0),
    Severity.NOTICE: (0.2, 0.4, 0.7),
}
_GREEN = (0.0, 0.5, 0.2)
_PRINTED, _READ_ONLY = 4, 64


def render(run: Run) -> Iterator[bytes]:
    logging.getLogger("pypdf").setLevel(logging.ERROR)
    writer = PdfWriter()
    summary = [
        f"{wording.TOOL}: {wording.verdict(run)}: {wording.tally(run)}",
        wording.coverage(run.coverage),
    ]
    summary += ["A green tick follows each verified figure. Each finding is boxed, and has a comment.", ""]
    locked = False
    for audit in run:
        spots: dict[Figure, Spot] = {}
        for document in audit.documents:
            locked |= _append(writer, document, spots, run.password)
        _mark(writer, audit, spots)
        summary += [*wording.file_lines(audit), ""]
        for finding in audit.results:
            summary += [
                f"{finding.severity}[{finding.rule}] {finding.figure.place}",
                *(f"    {line}" for line in wording.in_full(finding).split("\n")),
            ]
        summary += ["", *(f"Not checked: {line}" for line in wording.unchecked_lines(audit)), ""]
    summary += [f"Stale waiver: {waiver}" for waiver in run.stale_waivers]
    first = len(writer.pages)
    typeset(writer, ([(visible(line), None)] for line in summary))
    writer.add_outline_item(title="tieout: summary and findings", page_number=first)
    if locked and run.password:
        writer.encrypt(run.password, algorithm="AES-256")  # a copy of a locked filing stays locked
    stream = io.BytesIO()
    writer.write(stream)
    yield stream.getvalue()


def _append(writer: PdfWriter, document: Document, spots: dict[Figure, Spot], password: str | None) -> bool:
    """Adds a document's pages and notes where its figures are. Says whether it needed the password."""
    if document.format != "pdf":
        lines = ([(f"{name:>4}  ", None), *pieces] for name, pieces in listing(document))
        spots |= {figure: (index, PAGE, box) for figure, (index, box) in typeset(writer, lines).items()}
        return False
    reader, first = PdfReader(io.BytesIO(document.content)), len(writer.pages)
    locked = reader.is_encrypted and not reader.decrypt("") and bool(reader.decrypt(password or ""))
    writer.append(reader)
    for figure in document.figures:
        if (page := figure.place.page) and figure.place.box:
            spots[figure] = first + page - 1, document.pages[page - 1], figure.place.box
    return locked


def _mark(writer: PdfWriter, audit: Audit, spots: dict[Figure, Spot]) -> None:
    ticks: dict[int, list[Stroke]] = defaultdict(list)
    for figure, (index, page, (_, top, right, bottom)) in spots.items():
        if audit.statuses[figure] is Status.VERIFIED:
            size = min(0.5 * (bottom - top), 5.0)
            x, y = right + 0.5, (top + bottom) / 2
            ticks[index].append(
                [page.point(x + size * a, y + size * b) for a, b in ((0, 0), (0.25, 0.4), (0.75, -0.55))]
            )
    for index, strokes in ticks.items():
        _annotate(
            writer,
            index,
            strokes,
            _GREEN,
            0.6,
            wording.counted(len(strokes), "verified figure"),
            _PRINTED | _READ_ONLY,
        )
    for finding in audit.results:
        if finding.figure in spots:
            _comment(writer, finding, *spots[finding.figure])


def _comment(writer: PdfWriter, finding: Finding, index: int, page: Page, box: Box) -> None:
    left, top, right, bottom = box[0] - 1.5, box[1] - 0.5, box[2] + 1.5, box[3] + 0.5
    outline = [page.point(x, y) for x, y in ((left, top), (right, top), (right, bottom), (left, bottom), (left, top))]
    text = f"{finding.severity}[{finding.rule}]: " + "\n".join(map(visible, wording.in_full(finding).split("\n")))
    _annotate(writer, index, [outline], _COLOURS[finding.severity], 1.2, text, _PRINTED, kind="Square")


def _numbers(values: list[float] | tuple[float, ...]) -> ArrayObject:
    return ArrayObject(FloatObject(round(value, 2)) for value in values)


def _annotate(
    writer: PdfWriter,
    index: int,
    strokes: list[Stroke],
    colour: Colour,
    width: float,
    text: str,
    flags: int,
    kind: str = "Ink",
) -> None:
    xs, ys = zip(*(point for stroke in strokes for point in stroke))
    bounds = _numbers([min(xs) - width, min(ys) - width, max(xs) + width, max(ys) + width])
    # With its own appearance, it looks the same in every viewer and in print.
    paths = (
        "".join(f"{x:.2f} {y:.2f} {'l' if at else 'm'} " for at, (x, y) in enumerate(stroke)) + "S"
        for stroke in strokes
    )
    appearance = DecodedStreamObject()
    appearance.set_data("{} {} {} RG {} w 1 J 1 j\n".format(*colour, width).encode() + "\n".join(paths).encode())
    appearance.update(names(Type="XObject", Subtype="Form", BBox=bounds))
    annotation = names(Type="Annot", Subtype=kind, Rect=bounds, C=_numbers(colour), F=NumberObject(flags))
    annotation.update(names(AP=names(N=writer._add_object(appearance.flate_encode()))))
    annotation.update(names(T=TextStringObject("tieout"), Contents=TextStringObject(text)))
    if kind == "Ink":
        annotation.update(names(InkList=ArrayObject(_numbers([v for point in s for v in point]) for s in strokes)))
    writer.add_annotation(index, annotation)
