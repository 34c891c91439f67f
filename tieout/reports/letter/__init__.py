"""The letter to the filer: which questions go in it, and the words around them."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import PurePath
from typing import NamedTuple

from tieout.model import Audit, Finding, Status
from tieout.reports import contents, wording
from tieout.reports.letter import asking
from tieout.reports.letter.asking import Question
from tieout.review.decisions import Choice, Decisions, Topic

TITLE = "Questions on the rate filing"
OPENING = (
    "In checking the arithmetic of this filing we came upon the points below. Please answer each by its number. "
    "Where an answer changes a figure, please send the revised exhibit and those that depend on it."
)
NO_QUESTIONS = "The figures that we recomputed raise no questions."
_FILES_NAMED = 3  # in its heading; all are listed at its foot


class Letter(NamedTuple):
    heading: list[str]
    questions: list[Question]
    closing: str
    documents: list[str]

    @property
    def opening(self) -> str:
        return OPENING if self.questions else NO_QUESTIONS


def letter(audit: Audit, decisions: Decisions) -> Letter:
    """The HTML report previews the same choice of questions, in letter.js."""
    chosen = set(map(Topic.of_finding, asked(audit, decisions)))
    questions = []
    for question in candidates(audit):
        topic = question.topic
        decision = decisions.on(topic) if topic else None
        choice = decision.choice if decision else None
        wanted = {"finding": topic in chosen, "table": choice is Choice.ASK, "source": choice is not Choice.DISMISS}
        if not topic or wanted[topic.about]:
            added = [decision.note] if decision and decision.note else []
            questions.append(question._replace(paragraphs=[*question.paragraphs, *added]))
    return Letter(heading(audit), questions, closing(audit), documents(audit))


def candidates(audit: Audit) -> Iterator[Question]:
    """Every question that could be asked, in the letter's order."""
    yield from asking.of_findings(audit)
    yield from (asking.of_table(part, audit) for part in contents.left_to_check(audit))
    yield from asking.of_missing_sources(audit)
    yield from asking.of_unread(audit)


def asked(audit: Audit, decisions: Decisions) -> list[Finding]:
    """Those marked to ask; or, until one is, every error and warning that stands."""
    marked = [finding for finding in audit.results if decisions.choice(Topic.of_finding(finding)) is Choice.ASK]
    return marked or contents.standing(audit)


def left_out(audit: Audit, decisions: Decisions) -> list[Finding]:
    """The errors and warnings that are neither asked about nor waived."""
    keys = {finding.fingerprint for finding in asked(audit, decisions)}
    return [finding for finding in contents.standing(audit) if finding.fingerprint not in keys]


def heading(audit: Audit) -> list[str]:
    issuer, effective = wording.issuer(audit), wording.effective(audit)
    files = ", ".join(PurePath(document.file).name for document in audit.documents[:_FILES_NAMED])
    more = f" and {len(audit.documents) - _FILES_NAMED:,} more" if len(audit.documents) > _FILES_NAMED else ""
    subject = f"Filing effective {effective} ({files}{more})" if effective else f"{files}{more}"
    return [*([f"To: {issuer}"] if issuer else []), f"Re: {subject}"]


def closing(audit: Audit) -> str:
    recomputed = audit.coverage[Status.VERIFIED] + audit.coverage[Status.FLAGGED]
    return (
        f"We recomputed {recomputed:,} of the filing's {wording.counted(len(audit.statuses), 'figure')}, with "
        f"{wording.TOOL}. This letter does not speak to the rest, or to the filing's methods and assumptions, "
        "and further questions may follow."
    )


def documents(audit: Audit) -> list[str]:
    return [f"{PurePath(one.file).name}, SHA-256 {one.sha256}" for one in audit.documents if one.sha256]
