"""The filings as the HTML report's script sees them. data.js unpacks what is packed here."""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Iterator

from tieout.model import Audit, Document, Entry, Figure, Name, Place, Status, Verdict
from tieout.reports import wording
from tieout.reports.explanation import derivations
from tieout.reports.html import html_sheets
from tieout.reports.html.html_sheets import Sheet
from tieout.reports.safety import visible
from tieout.review import decisions

_WAYS_SHOWN = 3


class Catalogue:
    """Numbers every figure and every sheet of a run, for links and for the script."""

    def __init__(self, audits: list[Audit]) -> None:
        self.audits = audits
        self.ids = {figure: at for at, figure in enumerate(figure for audit in audits for figure in audit.statuses)}
        self.sheets = {document: html_sheets.sheets(document) for audit in audits for document in audit.documents}
        self.numbers = {sheet: at for at, sheet in enumerate(sheet for own in self.sheets.values() for sheet in own)}
        self._homes = {figure: sheet for sheet in self.numbers for figure in sheet.figures}
        self.finding_links = list(_finding_links(audits))
        self._phrases = {"": 0}  # names and reasons repeat by the thousand, so each is sent once

    def link(self, figure: Figure) -> str:
        return f"#figure-{self.ids[figure]}"

    def link_to_sheet(self, figure: Figure) -> str:
        return f"#sheet-{self.numbers[self._homes[figure]]}" if figure in self._homes else self.link(figure)

    def link_to_place(self, place: Place, audit: Audit) -> str | None:
        own = (sheet for one in audit.documents if one.file == place.file for sheet in self.sheets[one])
        sheet = next((sheet for sheet in own if place.page in (None, sheet.number)), None)
        return f"#sheet-{self.numbers[sheet]}" if sheet else None

    def pictures(self, password: str | None) -> Iterator[tuple[int, dict[str, object]]]:
        """By the sheet's number. The script parses one only when its sheet is shown."""
        for audit in self.audits:
            for document in audit.documents:
                own = [sheet for sheet in self.sheets[document] if sheet.page]
                for picture in html_sheets.pictures(own, password) if own else ():
                    verified = (one for one in picture.sheet.figures if audit.statuses[one] is Status.VERIFIED)
                    ticks = [self.ids[figure] for figure in verified if picture.has_room_for_tick(figure)]
                    yield self.numbers[picture.sheet], {"png": picture.png(), "ticks": ticks}

    def data(self, decided: decisions.Decisions) -> dict[str, object]:
        documents = {document: at for at, document in enumerate(self.sheets)}
        digests = " ".join(sorted(document.sha256 or "" for document in documents))
        return {
            "documents": [
                {"name": visible(wording.short_name(document.file, audit)), "filing": at}
                for at, audit in enumerate(self.audits)
                for document in audit.documents
            ],
            "sheets": [self._sheet(sheet, documents) for sheet in self.numbers],
            "figures": [record for audit in self.audits for record in self._figures(audit)],
            "phrases": [visible(phrase) for phrase in self._phrases],
            "decisions": {
                "file": decisions.FILE_NAME,
                "head": decisions.HEAD,
                "choices": decisions.CHOICES,
                "saved": [decision.record() for decision in decided.by_key.values()],
                "storage": f"tieout-decisions-{hashlib.sha256(digests.encode()).hexdigest()}",
            },
        }

    def _sheet(self, sheet: Sheet, documents: dict[Document, int]) -> dict[str, object]:
        return {
            "document": documents[sheet.document],
            "number": sheet.number,
            "label": visible(sheet.label),
            "size": sheet.page and sheet.page.size,
            "passages": [[visible(passage.text), _box(passage.place)] for passage in sheet.passages],
            # A line is its name, then pieces: text, or text and the figure that it prints.
            "lines": [
                [visible(name), *([text, self.ids[figure]] if figure else text for text, figure in pieces)]
                for name, pieces in sheet.lines
            ],
        }

    def _figures(self, audit: Audit) -> Iterator[list[object]]:
        derived = derivations(audit)
        doubts = {figure: gap.reason for gap in audit.gaps for figure in gap.figures}
        for figure, status in audit.statuses.items():
            reason = audit.reasons.get(figure)
            doubt = doubts.get(figure, "") if status is Status.INPUT else ""
            why = reason.text if reason else doubt
            phrases = (status.value, figure.place.within, *audit.names.get(figure, Name()), why)
            home = self._homes.get(figure)
            yield [
                visible(figure.text),
                self.numbers[home] if home else None,
                _box(figure.place),
                [self._way(entry, status) for entry in derived.get(figure, [])[:_WAYS_SHOWN]],
                int(bool(reason and reason.routine)),
                *(self._phrases.setdefault(phrase, len(self._phrases)) for phrase in phrases),
            ]

    def _way(self, entry: Entry, status: Status) -> list[object]:
        mended = status is Status.VERIFIED and entry.verdict is Verdict.MISMATCH and entry.outcome != "notice"
        verdict = "holds once the flagged input is corrected" if mended else entry.verdict.value
        sentence, result = entry.formula.sentence(), entry.figure.show(entry.computed)
        return [
            visible(sentence if sentence == result else f"{sentence} = {result}"),
            self._phrases.setdefault(f"{entry.rule}: {verdict}", len(self._phrases)),
            [self.ids[figure] for figure in dict.fromkeys(entry.formula.figures())],
        ]


def _finding_links(audits: list[Audit]) -> Iterator[list[str]]:
    """By fingerprint, so that a link still leads to its finding in the report on an amended filing."""
    seen: Counter[str] = Counter()
    for audit in audits:
        links = []
        for finding in audit.results:
            seen[finding.fingerprint] += 1
            again = f"-{seen[finding.fingerprint]}" if seen[finding.fingerprint] > 1 else ""
            links.append(f"finding-{finding.fingerprint}{again}")
        yield links


def _box(place: Place | None) -> list[float] | None:
    return [round(side, 1) for side in place.box] if place and place.box else None
