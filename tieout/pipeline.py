"""The whole flow: files to Documents to Claims to the ledger to an Audit."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor
from functools import partial

from tieout.checks.anatomy.naming import figure_names
from tieout.checks.anatomy.scope import Filing
from tieout.checks.diagnosis.charts import charts
from tieout.checks.diagnosis.conclusions import conclusions
from tieout.checks.diagnosis.findings import conclude
from tieout.checks.diagnosis.gaps import not_checked
from tieout.checks.diagnosis.reasons import reasons
from tieout.checks.formulas.check import Check
from tieout.checks.judge.engines import Engine, failed_rows
from tieout.checks.judge.hearing import hear
from tieout.checks.judge.ledger import judge
from tieout.checks.rules.catalogue import RULES
from tieout.checks.rules.declared import declaring
from tieout.extract.files import File, gather
from tieout.extract.parallel import read_all
from tieout.extract.second_reading import unreliable
from tieout.model import Audit, Document, Gap, Place
from tieout.review import waivers as waiver_file
from tieout.review.declared import unsettled
from tieout.review.options import Options, Path, as_names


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


def audit_documents(name: str, documents: list[Document], options: Options, engine: Engine | None = None) -> Audit:
    """`engine` stands in for the one that the options name, to run it elsewhere."""
    filing = Filing(documents)
    declared = declaring(options.checks)
    judged, gaps = hear((RULES | {declared.name: declared}).values(), filing, options.off)
    if options.off:
        gaps.append(Gap(f"rules switched off: {', '.join(sorted(options.off))}", Place(name)))
    if options.exclude:
        gaps.append(Gap(f"files excluded: {', '.join(options.exclude)}", Place(name)))
    entries = judge(judged, engine or partial(failed_rows, options.engine), filing)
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
