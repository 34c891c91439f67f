"""What a report covers: one audit, or an archive's, kept on disk so that memory stays flat."""

from __future__ import annotations

import pickle
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO, NamedTuple

from tieout.model import Audit, Finding, Severity, Status
from tieout.review.decisions import Decisions


class Summary(NamedTuple):
    filing: str
    errors: int
    warnings: int
    notices: int
    waived: int
    verified: int
    flagged: int
    input: int
    unchecked: int
    problems: str
    sha256: str


@dataclass
class Run:
    fail_on: str = "error"
    each: bool = False
    password: str | None = None
    keep: bool = True  # False when only the summaries will be wanted
    decisions: Decisions = field(default_factory=Decisions)
    summaries: list[Summary] = field(default_factory=list)
    stale_waivers: list[str] = field(default_factory=list)
    exit_code: int = 0
    _only: Audit | None = None
    _spool: IO[bytes] | None = None

    def add(self, audit: Audit) -> None:
        stale = audit.stale_waivers  # a waiver is stale only if no filing of the run uses it
        self.stale_waivers = [w for w in self.stale_waivers if w in stale] if self.summaries else list(stale)
        counts = [audit.count(severity) for severity in Severity] + [sum(bool(f.waived) for f in audit.results)]
        digests = " ".join(document.sha256 or "" for document in audit.documents)
        fields = (audit.name, *counts, *audit.coverage.values(), "; ".join(audit.problems), digests)
        self.summaries.append(Summary._make(fields))
        self.exit_code = max(self.exit_code, audit.exit_code(self.fail_on))
        if not self.each:
            self._only = audit
        elif self.keep:
            # Nameless, so that no one else can open it and it cannot outlive the run.
            self._spool = self._spool or tempfile.TemporaryFile()  # noqa: SIM115
            pickle.dump(audit, self._spool)

    def __iter__(self) -> Iterator[Audit]:
        if self._only:
            yield self._only
        elif self._spool:
            position = 0
            for _ in self.summaries:
                self._spool.seek(position)
                audit = pickle.load(self._spool)
                position = self._spool.tell()
                yield audit

    def of(self, audit: Audit) -> Run:
        """The same run, narrowed to one of its filings."""
        own = Run(self.fail_on, password=self.password, decisions=self.decisions)
        own.add(audit)
        return own

    def total(self, name: str) -> int:
        return sum(getattr(summary, name) for summary in self.summaries)

    @property
    def coverage(self) -> dict[Status, int]:
        return {status: self.total(status.value) for status in Status}

    def fails(self, finding: Finding) -> bool:
        return self.fail_on != "never" and not finding.waived and finding.severity.rank <= Severity(self.fail_on).rank

    def findings(self) -> Iterator[tuple[Finding, str]]:
        """Each with an identifier that is unique in the run and does not change when the text is reflowed."""
        seen: Counter[str] = Counter()
        for audit in self:
            for finding in audit.results:
                seen[finding.fingerprint] += 1
                yield finding, f"{finding.fingerprint}:{seen[finding.fingerprint]}"
