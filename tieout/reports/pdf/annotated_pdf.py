"""The filing itself, its content untouched, with ticks on verified figures and a comment on each finding."""

from __future__ import annotations

import io
import logging
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from pypdf import PdfReader, PdfWriter
from pypdf.generic import ArrayObject, DecodedStreamObject, Fit, FloatObject, NameObject, NumberObject, TextStringObject

from tieout.model import Audit, Box, Document, Figure, Finding, Page, Place, Severity, Status
from tieout.reports import wording
from tieout.reports.listing import listing
from tieout.reports.pdf.pdf_summary import COLOURS, summary
from tieout.reports.pdf.typesetting import PAGE, names, typeset
from tieout.reports.run import Run
from tieout.reports.safety import visible

Colour = tuple[float, float, float]
Stroke = list[tuple[float, float]]
Spot = tuple[int, Page, Box]  # the page's index in the report, its geometry, and a box on it

_GREEN, _BLACK = (0.0, 0.5, 0.2), (0.0, 0.0, 0.0)
_TICK, _ABOVE = 5.0, 72.0  # in points: the tallest tick, and how much shows above a figure that is turned to
_RUNS_ON = re.compile(r"\S| [^\s\d$(.-]")  # a letter or a sign follows, with a space at most
_TICK_SHAPE = ((0, 0), (0.25, 0.4), (0.75, -0.55))  # across and down, as shares of its size
_TICK_PEN, _THICK_PEN, _THIN_PEN = 0.6, 1.2, 0.5  # in points
_PAD_ACROSS, _PAD_DOWN = 1.5, 0.5  # points between a figure and its box
_PRINTED, _READ_ONLY = 4, 64  # an annotation's flags


def render(run: Run) -> Iterator[bytes]:
    logging.getLogger("pypdf").setLevel(logging.ERROR)
    writer = PdfWriter()
    locked = False
    findings: list[tuple[str, Colour, Spot | None]] = []
    stated: list[tuple[str, Colour, Spot | None]] = []
    # By place, since with --each the summary is written from another copy of each audit.
    targets: dict[Place, Spot] = {}
    for audit in run:
        spots: dict[Figure, Spot] = {}
        for document in audit.documents:
            locked |= _append(writer, document, spots, run.password)
        _tick(writer, audit, spots)
        _box_the_rest(writer, audit, spots)
        for number, finding in enumerate(audit.results, len(findings) + 1):
            if spot := spots.get(finding.figure):
                _comment(writer, number, finding, *spot)
            title = f"{number}. {wording.grade(finding)}: {finding.message}"
            findings.append((title, COLOURS[finding.severity], spot))
        stated += [(f"{one.subject}: {one.figure.text}", _BLACK, spots.get(one.figure)) for one in audit.conclusions]
        named = (one.figure for listed in (audit.results, audit.conclusions) for one in listed)
        targets |= {figure.place: spots[figure] for figure in named if figure in spots}
    first = _append_summary(writer, run, targets)
    _bookmark(writer, first, {"Findings": findings, "Conclusions": stated})
    if locked and run.password:
        writer.encrypt(run.password, algorithm="AES-256")  # a copy of a locked filing stays locked
    stream = io.BytesIO()
    writer.write(stream)
    yield stream.getvalue()


def _append_summary(writer: PdfWriter, run: Run, targets: dict[Place, Spot]) -> int:
    """It goes last, so that the filing's pages keep their numbers, and the file opens at it. Gives its index."""
    first = len(writer.pages)
    content, references = summary(run)
    writer.append(PdfReader(io.BytesIO(content)))
    for figure, page, box in references:
        if spot := targets.get(figure.place):
            view = _view(spot)
            target = ArrayObject([writer.pages[spot[0]].indirect_reference, view.fit_type, *view.fit_args])
            link = names(Type="Annot", Subtype="Link", Rect=_numbers(box), Border=_numbers([0, 0, 0]), Dest=target)
            sheet = writer.pages[first + page]
            sheet.setdefault(NameObject("/Annots"), ArrayObject()).append(writer._add_object(link))
    writer.open_destination = writer.pages[first]
    return first


def _bookmark(writer: PdfWriter, first: int, groups: dict[str, list[tuple[str, Colour, Spot | None]]]) -> None:
    top = writer.add_outline_item(title="tieout: summary and findings", page_number=first, bold=True)
    for heading, entries in groups.items():
        parent = writer.add_outline_item(title=heading, page_number=first, parent=top) if entries else None
        for title, colour, spot in entries:
            index, view = (spot[0], _view(spot)) if spot else (first, Fit.fit())
            writer.add_outline_item(title=visible(title), page_number=index, parent=parent, color=colour, fit=view)
    writer.page_mode = "/UseOutlines"


def _view(spot: Spot) -> Fit:
    """The figure's line, with a few lines above it, at whatever zoom the reader has."""
    _, page, (_, top, _, _) = spot
    return Fit.xyz(*page.point(0, max(top - _ABOVE, 0)))


def _append(writer: PdfWriter, document: Document, spots: dict[Figure, Spot], password: str | None) -> bool:
    """Adds a document's pages and notes where its figures are. Says whether it needed the password."""
    if document.error:
        return False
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


def _tick(writer: PdfWriter, audit: Audit, spots: dict[Figure, Spot]) -> None:
    ticks: dict[int, list[Stroke]] = defaultdict(list)
    following = {figure: spots[after] for figure, after in pairwise(spots)}
    for figure, spot in spots.items():
        index, page, (left, top, right, bottom) = spot
        if audit.statuses[figure] is Status.VERIFIED:
            size = min(0.5 * (bottom - top), _TICK)
            x, y = right + 0.5, (top + bottom) / 2
            stroke = [(x + size * a, y + size * b) for a, b in _TICK_SHAPE]
            if _is_crowded(figure, spot, following.get(figure), size):
                stroke = [(left, bottom), (right, bottom)]
            ticks[index].append([page.point(*point) for point in stroke])
    for index, strokes in ticks.items():
        text = wording.counted(len(strokes), "verified figure")
        _annotate(writer, index, strokes, _GREEN, _TICK_PEN, text, _PRINTED | _READ_ONLY)


def _is_crowded(figure: Figure, spot: Spot, following: Spot | None, size: float) -> bool:
    """Whether a tick would fall on the next figure, or on the words of a sentence."""
    place, (_, top, right, bottom) = figure.place, spot[2]
    if _RUNS_ON.match(place.context, place.offset + place.width):
        return True
    if not following or following[0] != spot[0]:
        return False
    left, other_top, _, other_bottom = following[2]
    return other_top < (top + bottom) / 2 < other_bottom and -size < left - right < size + 1


def _outline(page: Page, box: Box) -> Stroke:
    left, top, right, bottom = box[0] - _PAD_ACROSS, box[1] - _PAD_DOWN, box[2] + _PAD_ACROSS, box[3] + _PAD_DOWN
    return [page.point(x, y) for x, y in ((left, top), (right, top), (right, bottom), (left, bottom), (left, top))]


def _comment(writer: PdfWriter, number: int, finding: Finding, index: int, page: Page, box: Box) -> None:
    lines = "\n".join(map(visible, wording.in_full(finding).split("\n")))
    text = f"{number}. {finding.severity}[{finding.rule}]: {lines}"
    _annotate(
        writer, index, [_outline(page, box)], COLOURS[finding.severity], _THICK_PEN, text, _PRINTED, kind="Square"
    )


def _box_the_rest(writer: PdfWriter, audit: Audit, spots: dict[Figure, Spot]) -> None:
    """One finding may flag a run of rows. Its comment is on the first."""
    commented = {finding.figure for finding in audit.results}
    boxes: dict[int, list[Stroke]] = defaultdict(list)
    for figure, (index, page, box) in spots.items():
        if audit.statuses[figure] is Status.FLAGGED and figure not in commented:
            boxes[index].append(_outline(page, box))
    for index, strokes in boxes.items():
        text = f"{wording.counted(len(strokes), 'more figure')} flagged by a finding"
        _annotate(writer, index, strokes, COLOURS[Severity.WARNING], _THIN_PEN, text, _PRINTED | _READ_ONLY)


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
