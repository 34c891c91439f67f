"""What several commands need: options, passwords, progress, and auditing one filing."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tieout.reports.safety import is_input, visible
from tieout.review import decisions, settings
from tieout.review.minimum import Minimum

if TYPE_CHECKING:
    from tieout.model import Audit
    from tieout.review.options import Options

FILE = click.Path(dir_okay=False, path_type=Path)
_LONG_WORK = 1.0  # seconds before a progress bar is worth showing

paths_argument = click.argument("paths", nargs=-1, required=True, metavar="PATH...")
config_option = click.option("--config", type=FILE, help=f"Settings file.  [default: {settings.FILE_NAME}]")
waivers_option = click.option("--waivers", type=FILE, help=f"Waiver file.  [default: {settings.WAIVERS_NAME}]")
decisions_option = click.option(
    "--decisions",
    "decisions_file",
    type=FILE,
    help=f"Decisions saved from the HTML report.  [default: {decisions.FILE_NAME}]",
)
minimum_option = click.option(
    "--min-verified",
    "minimum",
    type=Minimum.parse,
    metavar="N|P%",
    help="Exit 2 unless so many of a filing's figures, or such a share of them, are verified.",
)
password_option = click.option(
    "--ask-password",
    "password",
    is_flag=True,
    callback=lambda _context, _option, ask: (
        click.prompt("PDF password", hide_input=True, err=True) if ask else os.environ.get("TIEOUT_PASSWORD")
    ),
    help="Prompt for the PDFs' password. TIEOUT_PASSWORD also gives it.",
)


def complain(message: str) -> None:
    click.echo(f"tieout: {visible(message)}", err=True)


def say(lines: Iterable[str]) -> None:
    if text := "\n".join(lines):
        click.echo(text, color=False if os.environ.get("NO_COLOR") else None)


def check_target(target: Path, inputs: Iterable[str]) -> None:
    """Before the work, so that a long run does not end in a refusal."""
    if is_input(target, inputs):
        raise ValueError(f"{target}: it is one of the inputs, so it will not be overwritten; write it elsewhere")
    if not target.parent.is_dir():
        raise ValueError(f"{target}: its folder does not exist")


def spare_decisions(reports: Iterable[Path], decisions_file: Path | None) -> None:
    for report in reports:
        if is_input(report, [str(decisions_file or decisions.FILE_NAME)]):
            raise ValueError(f"{report}: it holds the decisions, so it will not be overwritten; write it elsewhere")


@contextmanager
def progress_bar(what: str) -> Iterator[Callable[[int, int], None]]:
    """On a terminal only, and only once the work has proved long."""
    started = time.monotonic()
    bar: Any = None
    with ExitStack() as stack:

        def advance(done: int, count: int) -> None:
            nonlocal bar
            if bar is None and sys.stderr.isatty() and time.monotonic() - started > _LONG_WORK:
                from rich.console import Console
                from rich.progress import MofNCompleteColumn, Progress

                columns = (*Progress.get_default_columns(), MofNCompleteColumn())
                bar = stack.enter_context(
                    Progress(
                        *columns,
                        console=Console(stderr=True),
                        transient=True,
                        redirect_stdout=sys.stdout.isatty(),
                    )
                )
                bar.add_task(what)
            if bar:
                bar.update(bar.task_ids[0], completed=done, total=count)

        yield advance


def audit_together(
    paths: Iterable[str], options: Options, jobs: int | None = None, seconds: float | None = None
) -> Audit:
    from tieout.all_cores import audit_on
    from tieout.workers import cores

    return audit_on(jobs or cores(), paths, options, seconds, progress_bar("Reading pages"))
