"""The words of a question to the filer. It says what we saw and asks; it gives no verdict."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import PurePath
from typing import NamedTuple

from tieout.model import Audit, Basis, Entry, Figure, Finding, Kind, Severity, Verdict
from tieout.reports import wording
from tieout.reports.contents import Part
from tieout.review.decisions import Topic

_LONGEST_WORKING = 240  # characters; a sum of fifty terms is plainer on the filer's own page
_EFFECTS_NAMED = 3
_EXAMPLES = 3  # of a table's figures

# What to ask, by the words of a finding's cause. The first that fits is used.
_BY_CAUSE = {
    "carried over": "Should this figure have been updated for the present filing? If not, please explain why.",
    "transposed|sign|decimal point": "Is this a typing error, and which value was used in the rest of the filing?",
    "twice": "Is that amount meant to be counted twice? If so, please explain why.",
    "left out|leaves out|stops": "Was it left out on purpose? If so, please give the reason on the exhibit.",
    "simple average": "Which average was intended, and why?",
    "inverted|reversed|upside down": "Which way round was the calculation meant to be?",
    "(row|column) (above|below|to the|for)": "Does the calculation refer to the intended row and column?",
    "periods?|years?": "What length of time was intended, and between which dates is it measured?",
}
_HOW_DERIVED = (
    "How was the figure derived? If it reflects a selection or an adjustment, please give the support for it."
)
_RIVALS = "The difference could equally lie in another figure of this calculation."
_METHODS = {
    Basis.PRINTED: "the method that the filing describes",
    Basis.KNOWN: "the method that the exhibit implies",
    Basis.INFERRED: "the relation that the other rows follow",
}


class Question(NamedTuple):
    where: str
    paragraphs: list[str]
    topic: Topic | None = None  # None if there is nothing for a reviewer to decide


def of_findings(audit: Audit) -> Iterator[Question]:
    failed: dict[tuple[Figure, str], Entry] = {}
    for entry in audit.entries:
        if entry.outcome or entry.verdict is Verdict.MISMATCH:
            failed.setdefault((entry.figure, entry.rule), entry)
    for finding in audit.results:
        claims = [failed[key] for figure in finding.figures if (key := (figure, finding.rule)) in failed]
        seen, request = _seen_and_request(finding, claims, audit)
        rivals = _RIVALS if finding.candidates and finding.working else ""
        scanned = "We read these figures from a scanned page." if finding.scanned else ""
        observed = " ".join(filter(None, (seen, _effect(finding, audit), rivals, scanned)))
        where = _where(finding.figure, audit)
        yield Question(where, [_without_folders(observed, audit), request], Topic.of_finding(finding))


def _seen_and_request(finding: Finding, claims: list[Entry], audit: Audit) -> tuple[str, str]:
    figure = finding.figure
    own = next((claim for claim in claims if claim.figure is figure), None)
    shown = f"The filing shows {figure.text} as {finding.subject}." if finding.subject else ""
    noted = f"We note that {finding.message}. {_cause(finding)}".strip()
    if figure.kind is Kind.RESIDUE:
        seen = f"{figure.text} is printed where we expected a figure."
        return seen, "What should it be, and does any other figure depend on it?"
    if finding.computed is None or (own and own.relation != "="):
        return noted, "Is this as intended? If so, please explain why."
    computed = wording.as_printed(figure, finding.computed)
    if not own:
        seen = f"{shown} The figures worked from it appear to use about {computed}. {_cause(finding)}"
        return seen.strip(), "Which of the two values is right, and which was used?"
    if finding.severity is Severity.NOTICE:
        seen = f"{shown} {_recomputed(finding, computed)} {_cause(finding)}"
        return seen.strip(), "Please confirm that the difference is intended, and give the basis for it."
    sources = own.formula.figures()
    # The evidence also holds the figure's inputs, and the figures worked from it.
    apart = [claim for claim in claims if claim.figure not in sources and figure not in claim.formula.figures()]
    alike = [claim.figure for claim in apart if claim.outcome == own.outcome]
    if len(alike) > 1:
        return _of_many_rows(finding, alike, computed, own.basis)
    if len(sources) == 1 and not finding.working and sources[0].show(sources[0].number) == figure.show(own.computed):
        seen = f"{shown} {_where(sources[0], audit)} shows {sources[0].text}. {_cause(finding)}"
        return seen.strip(), _request(finding, "Should the two agree? If so, which is right, and which was used?")
    if own.basis is Basis.INFERRED:
        seen = f"{shown} The relation that the other rows follow would give {_working(finding, computed)}."
        request = _request(finding, "Is this row meant to differ from the others? If so, please explain how.")
        return f"{seen} {_cause(finding)}".strip(), request
    beyond_rounding = own.stated_low > own.computed_high or own.stated_high < own.computed_low
    if finding.severity is Severity.WARNING and beyond_rounding:
        return noted, "Is it the description or the calculation that should change? Please confirm which was intended."
    return f"{shown} {_recomputed(finding, computed)} {_cause(finding)}".strip(), _request(finding, _HOW_DERIVED)


def _of_many_rows(finding: Finding, figures: list[Figure], computed: str, basis: Basis) -> tuple[str, str]:
    """When every row follows some other method, it is the printed formula that is in doubt, not the figures."""
    pages = {figure.place.page for figure in figures if figure.place.page}
    spread = f" on {wording.pages(pages)}" if len(pages) > 1 else ""
    seen = (
        f"We could not reproduce {len(figures):,} figures{spread} by {_METHODS[basis]}. "
        f"The first is {finding.figure.text}, shown as {finding.subject}."
    )
    if finding.cause and finding.severity is Severity.WARNING:
        remedy = "correct the description" if basis is Basis.PRINTED else "describe the method on the exhibit"
        request = f"Are the figures as intended? If so, please {remedy}; if not, please revise them."
        return f"{seen} {_cause(finding)}", request
    request = "How were these figures calculated? Please show the working for one row, or revise the exhibit."
    return f"{seen} {_recomputed(finding, computed)} {_cause(finding)}".strip(), _request(finding, request)


def _working(finding: Finding, computed: str) -> str:
    return finding.working if finding.working and len(finding.working) <= _LONGEST_WORKING else computed


def _recomputed(finding: Finding, computed: str) -> str:
    return f"From the filing's own figures we obtain {_working(finding, computed)}."


def _cause(finding: Finding) -> str:
    return f"It appears that {finding.cause}." if finding.cause else ""


def _request(finding: Finding, otherwise: str) -> str:
    fitting = (request for words, request in _BY_CAUSE.items() if re.search(rf"\b({words})\b", finding.cause or ""))
    return next(fitting, otherwise)


def _effect(finding: Finding, audit: Audit) -> str:
    """On the conclusions, if it reaches them."""
    stated = {conclusion.figure for conclusion in audit.conclusions}
    effects = sorted(finding.effects, key=lambda effect: effect.figure not in stated)[:_EFFECTS_NAMED]
    if effects and finding.computed is not None:
        moves = [
            f"{effect.subject}{_elsewhere(effect.figure, finding.figure, audit)} would be "
            f"{wording.as_printed(effect.figure, effect.value)} rather than {effect.figure.text}"
            for effect in effects
        ]
        return f"With {wording.as_printed(finding.figure, finding.computed)}, {'; and '.join(moves)}."
    reached = [one for one in audit.conclusions if finding.figure in one.steps or finding.figure in one.inputs]
    return f"The figure enters the derivation of {reached[0].subject}, {reached[0].figure.text}." if reached else ""


def _elsewhere(figure: Figure, other: Figure, audit: Audit) -> str:
    where = wording.where(figure, audit, in_full=True)
    return "" if where == wording.where(other, audit, in_full=True) else f" ({where})"


def of_table(part: Part, audit: Audit) -> Question:
    left = [figure for figures in part.left.values() for figure in figures]
    examples = ", ".join(figure.text for figure in left[:_EXAMPLES])
    which = examples if len(left) <= _EXAMPLES else f"{len(left):,} figures, such as {examples}"
    return Question(
        f"{_where(part.first_left, audit)}: {part.title}",
        [f"We could not follow the derivation of {which}.", "What is the source or the formula of each?"],
        part.topic,
    )


def of_missing_sources(audit: Audit) -> Iterator[Question]:
    for source in audit.missing_sources:
        place = next(gap.place for gap in audit.gaps if gap.source == source)
        citing = wording.capitalised(f"{place.within} of {PurePath(place.file).name}")
        seen = f"{citing} cites {source}, which we did not find among the documents supplied."
        request = "Would you please supply it, or tell us where to find it?"
        yield Question(wording.capitalised(source), [seen, request], Topic.of_source(source))


def of_unread(audit: Audit) -> Iterator[Question]:
    for document in audit.documents:
        pages = {page.number for page in document.pages if page.error}
        if pages or (document.error and document.sha256):
            seen = f"We could not read {wording.pages(pages) + ' of ' if pages else ''}this file."
            request = "Would you please send another copy, as a searchable PDF or a workbook?"
            yield Question(PurePath(document.file).name, [seen, request])


def _where(figure: Figure, audit: Audit) -> str:
    """With the number that the page prints, since the filer's copy may be paged differently from ours."""
    place = figure.place
    pages = (page for document in audit.documents if document.file == place.file for page in document.pages)
    printed = next((page.printed for page in pages if page.number == place.page), None)
    numbered = f" (the page numbered {printed})" if printed not in (None, str(place.page)) else ""
    return wording.capitalised(wording.where(figure, audit, in_full=True)) + numbered


def _without_folders(text: str, audit: Audit) -> str:
    """The filer knows its files by their names, and not by where we keep them."""
    for document in audit.documents:
        text = text.replace(document.file, PurePath(document.file).name)
    return text
