"""The result of an audit: the ledger, the findings, and what was not checked."""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from operator import attrgetter
from typing import TYPE_CHECKING, NamedTuple, Protocol

from tieout.model.document import Document
from tieout.model.figure import Figure, Place
from tieout.model.frames import NUMBERS, Columns, place_columns, typed_frame
from tieout.model.notebook import html_view, shortened

if TYPE_CHECKING:
    import pandas as pd


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    NOTICE = "notice"

    @property
    def rank(self) -> int:
        """0 for the gravest."""
        return list(Severity).index(self)


class Basis(StrEnum):
    PRINTED = "printed"
    KNOWN = "known"
    INFERRED = "inferred"


class Verdict(StrEnum):
    EXACT = "exact"
    WITHIN_ROUNDING = "within rounding"
    TOO_WIDE = "too wide to tell"
    MISMATCH = "mismatch"


class Status(StrEnum):
    VERIFIED = "verified"
    FLAGGED = "flagged"
    INPUT = "input"
    UNCHECKED = "unchecked"


class Formula(Protocol):
    def figures(self) -> list[Figure]: ...
    def sentence(self) -> str: ...
    def spreadsheet(self, cell: Callable[[Figure, float], str]) -> str: ...


class Entry(NamedTuple):
    """One row of the ledger: a claim, as judged."""

    rule: str
    basis: Basis
    figure: Figure
    formula: Formula
    relation: str  # "=", "<=" or ">="
    stated_low: float
    stated_high: float
    computed: float
    computed_low: float
    computed_high: float
    verdict: Verdict
    outcome: str | None = None  # of a mismatch: its severity, or "not checked"


def ledger_columns(entries: Sequence[Entry], described: bool = True) -> Columns:
    """The judge leaves out the descriptions, which cost more than the rest."""
    bases = {basis: basis.value for basis in Basis}
    columns: dict[str, Sequence[object]] = {
        "rule": [entry.rule for entry in entries],
        "basis": [bases[entry.basis] for entry in entries],
    }
    if described:
        columns |= place_columns([entry.figure for entry in entries])
        columns["relation"] = [entry.relation for entry in entries]
        columns["formula"] = [entry.formula.sentence() for entry in entries]
        columns["inputs"] = ["; ".join(f.text for f in entry.formula.figures()) for entry in entries]
        columns["verdict"] = [entry.verdict.value for entry in entries]
        columns["outcome"] = [entry.outcome for entry in entries]
    for name in NUMBERS:
        columns[name] = array("d", map(attrgetter("figure.number" if name == "stated" else name), entries))
    return columns


@dataclass(frozen=True, slots=True)
class Effect:
    """An end figure that would move if a finding were corrected."""

    subject: str
    figure: Figure
    value: float

    def __str__(self) -> str:
        stated = self.figure.show(self.figure.number)
        return f"{self.subject} would be {self.figure.show(self.value)}, not {stated}"


@dataclass(frozen=True, slots=True)
class Finding:
    rule: str
    severity: Severity
    message: str
    figures: tuple[Figure, ...]  # the one to blame, then the evidence
    computed: float | None = None
    subject: str = ""  # what the figure is
    miss: str = ""  # how far off, and how much rounding allows
    working: str | None = None  # the arithmetic
    cause: str | None = None
    effects: tuple[Effect, ...] = ()
    candidates: tuple[Figure, ...] = ()  # other figures that the evidence blames as much
    notes: tuple[str, ...] = ()
    exhibit: str | None = None
    scanned: bool = False
    fingerprint: str = ""  # of the rule and the figures' values; not of their places
    waived: str | None = None  # the waiver's reason
    trust: str = ""  # why the reading behind it can be trusted, in a line

    @property
    def figure(self) -> Figure:
        return self.figures[0]

    @property
    def key(self) -> tuple[str, str, str]:
        """The rule, the stated figure and what it is held against: what a waiver accepts, wherever they stand."""
        figure, other = self.figure, self.figures[min(1, len(self.figures) - 1)]
        stated = figure.text if figure.value.is_nan() else figure.show(figure.number)
        return (
            self.rule,
            stated,
            other.show(other.number) if self.computed is None else figure.show(self.computed),
        )

    @property
    def effect(self) -> str | None:
        return "; ".join(map(str, self.effects)) or None

    def __repr__(self) -> str:
        return f"<Finding {self.severity}[{self.rule}] at {self.figure.place}: {shortened(self.message, 160)!r}>"

    def _repr_html_(self) -> str:
        facts = {"at": self.figure.place, "how": self.working, "cause": self.cause, "effect": self.effect}
        facts |= {"trust": self.trust, "note": "; ".join(self.notes), "waived": self.waived}
        return html_view(f"{self.severity}[{self.rule}]: {self.message}", facts)


@dataclass(frozen=True, slots=True)
class Gap:
    """Something that was not checked, and why."""

    reason: str
    place: Place
    figures: tuple[Figure, ...] = ()
    source: str | None = None  # a cited document that was not supplied
    fault: bool = False  # a page or a rule failed, so the run is incomplete


class Name(NamedTuple):
    """What a figure is called on its page. A figure in a sentence has the words before it for a row."""

    exhibit: str = ""
    table: str = ""
    row: str = ""
    column: str = ""


class Reason(NamedTuple):
    """Why a figure is unchecked."""

    text: str
    routine: bool = False  # a year, a code, a page number or raw data: there is nothing to recompute


@dataclass(frozen=True, slots=True)
class Conclusion:
    """A figure that the filing exists to state."""

    subject: str
    figure: Figure
    status: Status
    would_be: float | None = None  # with the errors corrected, if that moves it
    steps: tuple[Figure, ...] = ()  # the derived figures that it rests on, the nearest first
    inputs: tuple[Figure, ...] = ()  # what it takes on trust, the nearest first

    def __repr__(self) -> str:
        return f"<Conclusion {shortened(self.subject)!r}: {self.figure.text}, {self.status}>"


@dataclass(frozen=True, eq=False)
class Audit:
    """One filing, audited. `findings`, `ledger` and `figures` are DataFrames."""

    name: str
    documents: tuple[Document, ...]
    results: tuple[Finding, ...] = ()
    entries: tuple[Entry, ...] = ()
    statuses: Mapping[Figure, Status] = field(default_factory=dict)
    gaps: tuple[Gap, ...] = ()
    charts: tuple[Chart, ...] = ()
    stale_waivers: tuple[str, ...] = ()  # those that accept no finding here
    conclusions: tuple[Conclusion, ...] = ()
    names: Mapping[Figure, Name] = field(default_factory=dict)  # of every figure
    reasons: Mapping[Figure, Reason] = field(default_factory=dict)  # of every unchecked figure

    def __repr__(self) -> str:
        state = "; incomplete: see its problems" * bool(self.problems)
        return f"<Audit of {shortened(self.name)!r}; {'; '.join(self._counts().values())}{state}>"

    def _repr_html_(self) -> str:
        stated = "; ".join(f"{one.subject} {one.figure.text} ({one.status})" for one in self.conclusions)
        facts = {"incomplete": "; ".join(self.problems), **self._counts(), "conclusions": stated}
        rows = [(f"{'waived ' * bool(f.waived)}{f.severity}", f.figure.place.within, f.message) for f in self.results]
        return html_view(f"Audit of {self.name}", facts, ("Severity", "Place", "Finding"), rows)

    def _counts(self) -> dict[str, str]:
        return {
            "findings": ", ".join(f"{(n := self.count(one)):,} {one}{'s' * (n != 1)}" for one in Severity),
            "figures": ", ".join(f"{count:,} {status}" for status, count in self.coverage.items()),
        }

    @cached_property
    def coverage(self) -> dict[Status, int]:
        counts = Counter(self.statuses.values())
        return {status: counts[status] for status in Status}

    @property
    def problems(self) -> list[str]:
        """Why the audit is incomplete, a line each: unread files and pages, failed rules, nothing to check."""
        problems = [f"{document.file}: {document.error}" for document in self.documents if document.error]
        problems += [f"{gap.place}: {gap.reason}" for gap in self.gaps if gap.fault]
        if not problems and not self.coverage[Status.VERIFIED] + self.coverage[Status.FLAGGED]:
            found = len(self.statuses)
            cause = f"none of its {found:,} figures could be recomputed" if found else "it holds no figures"
            problems.append(f"{self.name}: nothing could be checked: {cause}")
        return problems

    @property
    def missing_sources(self) -> list[str]:
        """What the filing cites that was not supplied."""
        return list(dict.fromkeys(gap.source for gap in self.gaps if gap.source))

    def count(self, severity: Severity) -> int:
        """How many findings of this severity stand, waived ones aside."""
        return sum(finding.severity is severity and not finding.waived for finding in self.results)

    def exit_code(self, fail_on: str = "error") -> int:
        if self.problems:
            return 2
        failing = [] if fail_on == "never" else list(Severity)[: Severity(fail_on).rank + 1]
        return int(any(map(self.count, failing)))

    @cached_property
    def findings(self) -> pd.DataFrame:
        found = self.results
        columns: dict[str, Sequence[object]] = {
            "rule": [finding.rule for finding in found],
            "severity": [finding.severity.value for finding in found],
        }
        columns |= place_columns([finding.figure for finding in found])
        for name in ("computed", "message", "cause", "effect", "waived"):
            columns[name] = [getattr(finding, name) for finding in found]
        return typed_frame(columns)

    @cached_property
    def ledger(self) -> pd.DataFrame:
        return typed_frame(ledger_columns(self.entries))

    @cached_property
    def figures(self) -> pd.DataFrame:
        columns = place_columns(list(self.statuses))
        columns["value"] = [figure.number for figure in self.statuses]
        columns["status"] = [status.value for status in self.statuses.values()]
        return typed_frame(columns)


@dataclass(frozen=True, slots=True)
class Curve:
    name: str
    points: tuple[tuple[float, float], ...]
    joined: bool = True


@dataclass(frozen=True, slots=True)
class Chart:
    """What a reviewer would plot from one exhibit."""

    title: str
    place: Place
    x_label: str
    y_label: str
    curves: tuple[Curve, ...]
    log_x: bool = False
