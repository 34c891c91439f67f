"""One self-contained HTML file: the findings beside the filing's own pages."""

from __future__ import annotations

import base64
import hashlib
import io
from collections.abc import Iterator
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from tieout.extract.readers.pdf import opened
from tieout.extract.readers.pdf_words import render as page_image
from tieout.model import Audit, Document, Figure, Status
from tieout.reports import plotting, ranking, wording
from tieout.reports.explanation import derivations
from tieout.reports.listing import listing
from tieout.reports.run import Run
from tieout.reports.safety import visible

_PIXELS_ACROSS = 1700


def render(run: Run) -> Iterator[str]:
    audits = list(run)
    ids = {figure: index for index, figure in enumerate(figure for audit in audits for figure in audit.statuses)}
    statuses = {figure: status for audit in audits for figure, status in audit.statuses.items()}
    documents = [document for audit in audits for document in audit.documents]
    findings = [finding for audit in audits for finding in audit.results]
    folder = files("tieout.reports") / "templates"
    script, style = ((folder / name).read_text(encoding="utf-8") for name in ("report.js", "report.css"))
    environment = Environment(
        loader=PackageLoader("tieout.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: visible(value) if type(value) is str and "\t" not in value else value,
    )
    yield from environment.get_template("report.html").generate(
        run=run,
        audits=audits,
        documents=documents,
        findings=findings,
        ids=ids,
        statuses=statuses,
        wording=wording,
        ranked=ranking.ranked(run),
        listing=listing,
        pages=lambda document: _pages(document, run.password),
        with_findings={finding.figure.place[:2] for finding in findings},
        plots=[plotting.plot(chart) for audit in audits for chart in audit.charts],
        frame=plotting,
        figures=[record for audit in audits for record in _figures(audit, ids, documents)],
        files=[visible(document.file) for document in documents],
        style=Markup(style),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _pages(document: Document, password: str | None) -> Iterator[tuple[Any, Markup | None]]:
    with opened(document.content, password) as pdf:
        for page in document.pages:
            if not all(page.size):
                yield page, None
                continue
            pdf_page, stream = pdf[page.number - 1], io.BytesIO()
            image = page_image(pdf_page, page, 72 * _PIXELS_ACROSS / max(page.size))
            image.quantize(16, dither=0).save(stream, "PNG", bits=4)
            pdf_page.close()
            yield page, Markup(base64.b64encode(stream.getvalue()).decode())


def _figures(audit: Audit, ids: dict[Figure, int], documents: list[Document]) -> Iterator[list[object]]:
    """For the script, by position: text, status, file, place, page, box in percent, derivations, reason."""
    derived = derivations(audit)
    reasons = {figure: visible(gap.reason) for gap in audit.gaps for figure in gap.figures}
    own = {document.file: documents.index(document) for document in audit.documents}
    for figure, status in audit.statuses.items():
        place, box = figure.place, None
        if place.box and place.page:
            width, height = documents[own[place.file]].pages[place.page - 1].size
            left, top, right, bottom = place.box
            box = [
                round(100 * side, 2)
                for side in (left / width, top / height, (right - left) / width, (bottom - top) / height)
            ]
        ways = [
            [
                entry.formula.sentence(),
                figure.show(entry.computed),
                entry.rule,
                entry.verdict,
                [ids[f] for f in entry.formula.figures()],
            ]
            for entry in derived.get(figure, [])[:3]
        ]
        reason = reasons.get(figure) if status is not Status.VERIFIED else None
        yield [
            visible(figure.text),
            status,
            own[place.file],
            visible(place.within),
            place.page,
            box,
            ways,
            reason,
        ]
