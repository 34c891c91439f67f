"""tieout audit"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tieout.cli import reporting, shared
from tieout.reports import FORMATS, Format, terminal
from tieout.reports.run import Run
from tieout.reports.safety import write_whole
from tieout.review import decisions, settings
from tieout.review.minimum import Minimum
from tieout.review.options import Options

if TYPE_CHECKING:
    from tieout.model import Audit

_EXTENSIONS = {extension: format for format in FORMATS.values() for extension in format.extensions}
_TEXT_FORMATS = [name for name, format in FORMATS.items() if not format.binary]
_TIMEOUT = 1800  # seconds
_AHEAD = 2  # filings for each worker, so that none waits for its next and an archive is not all in memory


def _rule_names(_context: click.Context, _option: click.Parameter, values: tuple[str, ...]) -> list[str]:
    return [name.strip() for value in values for name in value.split(",") if name.strip()]


@click.command()
@shared.paths_argument
@click.option("--format", "format_name", type=click.Choice(_TEXT_FORMATS), default="text", help="What to print.")
@reporting.report_option(_EXTENSIONS)
@click.option("--each", is_flag=True, help="Audit every path as a filing of its own, and rank them.")
@reporting.fail_on_option("The least severity that exits 1.")
@click.option(
    "--select",
    multiple=True,
    callback=_rule_names,
    metavar="RULES",
    help="Only these rules, separated by commas.",
)
@click.option("--ignore", multiple=True, callback=_rule_names, metavar="RULES", help="Not these rules.")
@click.option("--exclude", multiple=True, metavar="GLOB", help="Not the files or folders that match. Repeats.")
@shared.waivers_option
@shared.decisions_option
@shared.minimum_option
@shared.config_option
@shared.password_option
@click.option(
    "--engine",
    type=click.Choice(["pandera", "great-expectations"]),
    default="pandera",
    help="What judges the ledger.",
)
@reporting.jobs_option
@click.option(
    "--timeout",
    type=click.FloatRange(0, min_open=True),
    default=_TIMEOUT,
    metavar="SECONDS",
    help=f"How long a worker may take over one task.  [default: {_TIMEOUT}]",
)
@click.option("--scheduler", metavar="ADDRESS", help="With --each, use this Dask cluster.")
def audit(
    paths: tuple[str, ...],
    format_name: str,
    reports: tuple[Path, ...],
    each: bool,
    fail_on: str | None,
    select: list[str],
    ignore: list[str],
    exclude: tuple[str, ...],
    waivers: Path | None,
    decisions_file: Path | None,
    minimum: Minimum | None,
    config: Path | None,
    password: str | None,
    engine: str,
    jobs: int | None,
    timeout: float,
    scheduler: str | None,
) -> None:
    """Audit PDFs, text, workbooks, Word documents, folders or zips. Paths given together are one filing.

    Exits 0 if nothing reaches --fail-on, 1 if something does, and 2 if a file could not be read, nothing could
    be checked or too little was verified.
    """

    if scheduler and not each:
        raise click.UsageError("--scheduler spreads filings over a cluster, so it needs --each")
    targets = reporting.formats_of(reports, _EXTENSIONS, paths, decisions_file)
    saved = settings.load(config)
    waivers, minimum = saved.waiver_file(waivers), minimum or saved.min_verified
    ignored = [*ignore, *(name for name in saved.ignore if name not in select)]
    options = Options.of(
        password, engine, select or saved.select, ignored, waivers, (*saved.exclude, *exclude), saved.checks
    )
    detailed = format_name not in ("text", "csv") or any(format is not FORMATS["csv"] for format in targets.values())
    run = Run(fail_on or saved.fail_on, each, password, keep=detailed, decisions=decisions.load(decisions_file))
    audits = (
        _each(paths, options, jobs, timeout, scheduler)
        if each
        else [shared.audit_together(paths, options, jobs, timeout)]
    )
    for result in map(run.decisions.applied, map(minimum.applied, audits)):
        run.add(result)
        for problem in result.problems:
            shared.complain(problem)
        if format_name == "text" and (result.entries or not result.problems):
            shared.say([*terminal.of_audit(result, run.decisions), *[""] * each])
    _report(run, format_name, targets)
    if {FORMATS[format_name], *targets.values()} & {FORMATS["questions"], FORMATS["docx"]}:
        _mention_left_out(run)
    sys.exit(run.exit_code)


def _report(run: Run, format_name: str, targets: dict[Path, Format]) -> None:
    for target, format in targets.items():
        try:
            write_whole(target, format.render(run))
        except Exception as error:  # the other reports are still wanted
            shared.complain(f"{target}: not written: {getattr(error, 'strerror', None) or error}")
            run.exit_code = 2
    if format_name != "text":
        sys.stdout.buffer.writelines(FORMATS[format_name].render(run))
        sys.stdout.buffer.flush()
    elif run.each or run.total("verified") + run.total("flagged"):
        shared.say(terminal.ending(run))


def _mention_left_out(run: Run) -> None:
    from tieout.reports import letter, wording

    if count := sum(len(letter.left_out(audit, run.decisions)) for audit in run):
        omitted = wording.counted(count, "undecided finding")
        shared.complain(f"the letter asks what was marked to ask, and omits {omitted}")


def _each(
    paths: tuple[str, ...], options: Options, jobs: int | None, timeout: float, scheduler: str | None
) -> Iterator[Audit]:
    from tieout.archive import audit_names
    from tieout.workers import Workers, cores

    with ExitStack() as stack:
        executor: Executor
        if scheduler:
            client = stack.enter_context(_cluster(scheduler))
            executor, count = client.get_executor(pure=False), sum(client.nthreads().values())
        else:
            count = min(jobs or cores(), len(paths))
            executor = stack.enter_context(Workers(count, timeout))
        progress = stack.enter_context(shared.progress_bar("Auditing filings"))
        audits = audit_names(list(paths), options, executor, _AHEAD * max(count, 1), timeout if scheduler else None)
        for done, result in enumerate(audits, 1):
            yield result
            progress(done, len(paths))


def _cluster(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("--scheduler needs Dask: install tieout with its dask extra") from None
    return Client(address, set_as_default=False)
