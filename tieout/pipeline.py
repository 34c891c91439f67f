"""The whole flow: files to Documents to Claims to the ledger to an Audit."""

from __future__ import annotations

import os
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from importlib import import_module

from tieout.checks.anatomy.naming import figure_names
from tieout.checks.anatomy.scope import Filing
from tieout.checks.diagnosis.charts import charts
from tieout.checks.diagnosis.conclusions import conclusions
from tieout.checks.diagnosis.findings import conclude
from tieout.checks.diagnosis.gaps import not_checked
from tieout.checks.diagnosis.reasons import reasons
from tieout.checks.formulas.check import Check
from tieout.checks.judge.hearing import hear
from tieout.checks.judge.ledger import Engine, judge
from tieout.checks.rules.catalogue import RULES, check_names
from tieout.checks.rules.declared import declaring
from tieout.extract.files import File, gather
from tieout.extract.parallel import read_all
from tieout.extract.second_reading import unreliable
from tieout.model import Audit, Document, Gap, Place
from tieout.review import waivers as waiver_file
from tieout.review.declared import unsettled

Path = str | os.PathLike[str]
_ENGINES = {"pandera": "tieout.checks.judge.ledger_schema", "great-expectations": "tieout.checks.judge.expectations"}


@dataclass(frozen=True)
class Options:
    password: str | None = None
    engine: str = "pandera"
    off: frozenset[str] = frozenset()  # rules
    waivers: tuple[waiver_file.Waiver, ...] = ()
    exclude: tuple[str, ...] = ()  # patterns of files
    checks: tuple[Check, ...] = ()

    @staticmethod
    def of(
        password: str | None,
        engine: str,
        select: Iterable[str],
        ignore: Iterable[str],
        waivers: Path | None,
        exclude: Iterable[str] = (),
        checks: Iterable[Check] = (),
    ) -> Options:
        chosen, ignored = (set([names] if isinstance(names, str) else names) for names in (select, ignore))
        check_names(chosen | ignored)
        if engine not in _ENGINES:
            raise ValueError(f"the engine must be one of {', '.join(_ENGINES)}")
        off = frozenset(ignored | (set(RULES) - chosen if chosen else set()))
        checks = tuple(checks)
        if not all(isinstance(check, Check) for check in checks):
            raise TypeError("each of the checks must be a tieout.Check")
        waived = waiver_file.load(waivers) if waivers else ()
        return Options(password, engine, off, waived, tuple(as_names(exclude)), checks)

    def load_engine(self) -> Engine:
        engine: Engine = import_module(_ENGINES[self.engine]).failed_rows
        return engine


def as_names(paths: Path | Iterable[Path]) -> list[str]:
    return [os.fspath(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]


def audit(
    paths: Path | Iterable[Path],
    *,
    password: str | None = None,
    engine: str = "pandera",
    select: Iterable[str] = (),
    ignore: Iterable[str] = (),
    waivers: Path | None = None,
    exclude: Iterable[str] = (),
    checks: Iterable[Check] = (),
    executor: Executor | None = None,
) -> Audit:
    """Audit files, folders or zips as one filing. A file that cannot be read is reported, not raised."""
    names = as_names(paths)
    options = Options.of(password, engine, select, ignore, waivers, exclude, checks)
    return audit_files(", ".join(names), list(gather(names, options.exclude)), options, executor)


def read(paths: Path | Iterable[Path], *, password: str | None = None) -> list[Document]:
    """The documents as read, with their tables and paragraphs, and no checks."""
    return read_all(list(gather(as_names(paths))), password)


def audit_files(name: str, files: list[File], options: Options, executor: Executor | None = None) -> Audit:
    return audit_documents(name, read_all(files, options.password, executor, exclude=options.exclude), options)


def audit_documents(name: str, documents: list[Document], options: Options) -> Audit:
    filing = Filing(documents)
    declared = declaring(options.checks)
    judged, gaps = hear((RULES | {declared.name: declared}).values(), filing, options.off)
    if options.off:
        gaps.append(Gap(f"rules switched off: {', '.join(sorted(options.off))}", Place(name)))
    if options.exclude:
        gaps.append(Gap(f"files excluded: {', '.join(options.exclude)}", Place(name)))
    entries = judge(judged, lambda ledger: options.load_engine()(ledger), filing)
    outcome = conclude(judged, filing, lambda figures: unreliable(documents, figures, options.password))
    gaps += unsettled(judged, outcome.statuses, outcome.findings)
    findings, stale = waiver_file.apply(outcome.findings, [w for w in options.waivers if w.rule not in options.off])
    left, named = not_checked(documents, gaps + outcome.gaps, outcome.statuses), figure_names(filing)
    return Audit(
        name,
        tuple(documents),
        findings,
        tuple(outcome.marked(judged, entries)),
        outcome.statuses,
        left,
        tuple(chart for scope in filing.scopes for chart in charts(scope)),
        stale,
        tuple(conclusions(filing, outcome.web, outcome.statuses, outcome.findings)),
        named,
        reasons(gaps + outcome.gaps, outcome.statuses, outcome.web, filing),
    )
