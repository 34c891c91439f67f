"""From failed rows of the ledger to findings, one for each root cause, and to each figure's status."""

from __future__ import annotations

import hashlib
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice, pairwise

from tieout.checks.anatomy.scope import Filing
from tieout.checks.anatomy.sections import section_of
from tieout.checks.diagnosis import messages
from tieout.checks.diagnosis.blame import Suspect, Web, blame
from tieout.checks.diagnosis.effects import size_of
from tieout.checks.diagnosis.repetition import merge_repeated
from tieout.checks.judge.judged import Judged
from tieout.checks.judge.series import by_series
from tieout.checks.rules.claim import Stance
from tieout.model import Basis, Entry, Figure, Finding, Gap, Severity, Status

SecondReading = Callable[[Iterable[Figure]], set[Figure]]
_RUN = 3  # fewer failures than this in a series are separate slips
_GIST = 20  # characters of a reason, which may go on to name the row's own figures
_FINGERPRINT = 20  # hexadecimal digits. Users store them, so this is fixed.


@dataclass(slots=True)
class Outcome:
    findings: list[Finding]
    gaps: list[Gap]
    statuses: dict[Figure, Status]
    web: Web
    severities: dict[Judged, Severity]  # of the finding that each failed claim was folded into

    def marked(self, judged: list[Judged], entries: list[Entry]) -> Iterator[Entry]:
        """The ledger, with what came of each mismatch."""
        for one, entry in zip(judged, entries):
            if one.failed:
                yield entry._replace(outcome=self.severities[one].value if one in self.severities else "not checked")
            else:
                yield entry


def conclude(judged: list[Judged], filing: Filing, unreliable: SecondReading) -> Outcome:
    series = by_series(judged)
    web = Web(judged)
    failed = [one for one in judged if one.failed]
    gaps = _gaps_of([one for one in failed if one.aside])
    failed = [one for one in failed if not one.aside]
    doubted = unreliable(
        {figure for one in _to_read_again(failed, filing) for figure in _unconfirmed(one, web, filing)}
    )
    misread = [one for one in failed if doubted & set(_figures(one))]
    gaps += _misread_gaps(misread, doubted)
    failed = [one for one in failed if not doubted & set(_figures(one))]
    folded, mended = _findings(failed, series, web, filing)
    blamed = [finding for finding, _ in folded]
    folded = merge_repeated(folded, filing)
    findings = sorted((_signed(finding, filing) for finding, _ in folded), key=_order)
    severities = {one: one.severity for one in failed}
    severities |= {one: finding.severity for finding, members in folded for one in members}
    statuses = _statuses(judged, blamed, mended, filing)
    statuses |= dict.fromkeys(doubted, Status.UNCHECKED)
    return Outcome(findings, gaps, statuses, web, severities)


def _figures(one: Judged) -> list[Figure]:
    return [one.claim.figure, *one.claim.inputs]


def _to_read_again(failed: list[Judged], filing: Filing) -> Iterator[Judged]:
    """All that would accuse a scan. Of a typeset run, the first, which is the one that its finding blames."""
    started: set[Hashable] = set()
    for key, members in by_series(one for one in failed if one.severity is not Severity.NOTICE).items():
        claim = members[0].claim
        run = (claim.figure.place.file, claim.formula or key)
        if len(members) < _RUN or filing.is_scanned(_figures(members[0])):
            yield from members
        elif run not in started:
            started.add(run)
            yield members[0]


def _unconfirmed(one: Judged, web: Web, filing: Filing) -> Iterator[Figure]:
    """The figure and its inputs, but for a constant that other rows of its series work out with."""
    figure = one.claim.figure
    yield figure
    for source in one.claim.inputs:
        peers = (other for other in web.uses[source] if not other.failed and other.series == one.series)
        borne_out = len(list(islice(peers, _RUN))) == _RUN
        if not borne_out and (source.place[:2] == figure.place[:2] or filing.is_scanned([source])):
            yield source


def _gaps_of(set_aside: list[Judged]) -> list[Gap]:
    alike: dict[Hashable, list[Figure]] = defaultdict(list)
    reasons: dict[Hashable, str] = {}
    for one in set_aside:
        key = (one.series, one.aside[:_GIST])
        alike[key].append(one.claim.figure)
        reasons.setdefault(key, one.aside)
    return [Gap(reasons[key], figures[0].place, tuple(figures)) for key, figures in alike.items()]


def _misread_gaps(misread: list[Judged], doubted: set[Figure]) -> list[Gap]:
    by_page: dict[tuple[str, int | None], list[Figure]] = defaultdict(list)
    for one in misread:
        by_page[one.claim.figure.place[:2]] += [f for f in _figures(one) if f in doubted or f is one.claim.figure]
    reason = "could not be read reliably: as read they do not tie out, so check them by eye"
    return [Gap(reason, figures[0].place, tuple(dict.fromkeys(figures))) for figures in by_page.values()]


def _findings(
    failed: list[Judged], series: dict[Hashable, list[Judged]], web: Web, filing: Filing
) -> tuple[list[tuple[Finding, list[Judged]]], set[Judged]]:
    """Each finding with the claims folded into it, and the claims that hold once the findings are corrected."""
    runs: list[tuple[Hashable, list[Judged]]] = []
    loose: list[Judged] = []
    for key, members in by_series(failed).items():
        notices = [one for one in members if one.severity is Severity.NOTICE]
        serious = [one for one in members if one.severity is not Severity.NOTICE]
        is_pattern = len(serious) >= _RUN and serious[0].claim.stance in (Stance.GUARDS, Stance.DESCRIBES)
        runs += [(key, run) for run in (notices, serious if is_pattern else []) if run]
        loose += [] if is_pattern else serious
    suspects = blame(loose, web)
    singles = {suspect.mended[0]: suspect for suspect in suspects if len(suspect.mended) == 1}
    for key, members in by_series(one for one in loose if one in singles).items():
        if _is_run(members, series[key]):
            runs.append((key, members))
            suspects = [s for s in suspects if s not in {singles[one] for one in members}]
    suspects = _without_repeats(suspects)
    findings = [(messages.of_suspect(suspect, web, filing), suspect.mended) for suspect in suspects]
    explained = {finding.figure for finding, _ in findings if finding.severity is not Severity.NOTICE}
    for run, length in _merged(runs, series):
        run.sort(key=lambda one: one.claim.figure.place.position)
        if run[0].severity is Severity.NOTICE:  # a slip can disturb its neighbours a little
            run = [one for one in run if one.claim.stance is Stance.SELECTS or not explained & set(_figures(one))]
        if len(run) == 1:
            suspect = Suspect(run[0].claim.figure, run[0].computed().value, run)
            findings.append((messages.of_suspect(suspect, web, filing), run))
        elif run:
            findings.append((messages.of_run(run, length, _run_severity(run), web, filing), run))
    # A result that follows from a figure's own recomputed value has been derived again.
    sound = [s for s in suspects if any(one.claim.figure is s.figure and one.claim.verifies for one in s.mended)]
    return findings, {one for suspect in sound for one in suspect.mended}


def _merged(
    runs: list[tuple[Hashable, list[Judged]]], series: dict[Hashable, list[Judged]]
) -> list[tuple[list[Judged], int]]:
    """A heading copied to every coverage's page is wrong once. Gives each run with its series' length."""
    merged: dict[Hashable, tuple[list[Judged], int]] = {}
    for index, (key, run) in enumerate(runs):
        claim = run[0].claim
        alike = (claim.figure.place.file, claim.formula, run[0].severity) if claim.formula and len(run) > 1 else index
        members, length = merged.get(alike, ([], 0))
        merged[alike] = members + run, length + len(series[key])
    return list(merged.values())


def _is_run(members: list[Judged], whole: list[Judged]) -> bool:
    if len(members) < _RUN:
        return len(members) == len(whole) > 1 or (len(members) > 1 and members[0].claim.stance is Stance.DESCRIBES)
    position = {one: index for index, one in enumerate(whole)}
    consecutive = all(position[b] - position[a] == 1 for a, b in pairwise(members))
    return consecutive or 2 * len(members) >= len(whole)


def _run_severity(run: list[Judged]) -> Severity:
    """A printed formula that many rows ignore is more likely a wrong description than many wrong figures."""
    severity = min((one.severity for one in run), key=lambda one: one.rank)
    return (
        Severity.WARNING
        if severity is Severity.ERROR and run[0].claim.formula and run[0].claim.basis is Basis.PRINTED
        else severity
    )


def _without_repeats(suspects: list[Suspect]) -> list[Suspect]:
    """One finding for a figure that is wrong in two ways, or for one wrong statement made twice."""
    kept: dict[Hashable, Suspect] = {}
    for suspect in sorted(suspects, key=lambda s: min(one.severity.rank for one in s.mended)):
        claim = suspect.mended[0].claim
        repeated = claim.stance is Stance.DESCRIBES or (claim.is_copy and claim.figure is suspect.figure)
        statement = (suspect.figure.place.file, suspect.mended[0].rule, suspect.figure.value, f"{suspect.value:.6g}")
        first = kept.get(suspect.figure) or (kept.get(statement) if repeated else None)
        if first:
            first.mended += suspect.mended
        kept[suspect.figure] = kept[statement] = first or suspect
    return list(dict.fromkeys(kept.values()))


def _signed(finding: Finding, filing: Filing) -> Finding:
    figure = finding.figure
    scanned = filing.is_scanned(finding.figures)
    notes = (*finding.notes, "read from a scan by OCR: confirm it on the page") if scanned else finding.notes
    section = section_of(figure, filing.by_file[figure.place.file])
    exhibit = section.name if section else None
    fingerprint = hashlib.sha256("|".join(finding.key).encode()).hexdigest()[:_FINGERPRINT]
    return replace(finding, scanned=scanned, notes=notes, exhibit=exhibit, fingerprint=fingerprint)


def _order(finding: Finding) -> tuple[object, ...]:
    place = finding.figure.place
    effect = max((size_of(effect.figure, effect.value) for effect in finding.effects), default=0.0)
    return finding.severity.rank, -effect, place.file, place.position, finding.rule


def _statuses(
    judged: list[Judged], findings: list[Finding], mended: set[Judged], filing: Filing
) -> dict[Figure, Status]:
    figures = chain.from_iterable(scope.document.figures for scope in filing.scopes)
    statuses = dict.fromkeys(figures, Status.UNCHECKED)
    used = chain.from_iterable(one.claim.inputs for one in judged if not (one.failed and one.aside))
    statuses.update(dict.fromkeys(used, Status.INPUT))
    accused = {figure for finding in findings if finding.severity is not Severity.NOTICE for figure in finding.figures}
    verified, flagged = [], []
    for one in judged:
        claim = one.claim
        if not claim.verifies:
            if claim.stance is Stance.SELECTS:
                statuses[claim.figure] = Status.INPUT
        elif one.is_telling and (not one.failed or one.excuse or one in mended):
            verified.append(claim.figure)
        else:
            statuses[claim.figure] = Status.UNCHECKED
            accuses = claim.stance is Stance.DERIVES and one.failed and not (one.excuse or one.aside)
            if accuses and claim.figure in accused:
                flagged.append(claim.figure)  # the later rows of a run, unless another claim verifies them
    statuses.update(dict.fromkeys(flagged, Status.FLAGGED))
    statuses.update(dict.fromkeys(verified, Status.VERIFIED))
    statuses.update({f.figure: Status.FLAGGED for f in findings if f.severity is not Severity.NOTICE})
    return statuses
