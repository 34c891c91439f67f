"""tieout compare"""

from __future__ import annotations

import sys
from pathlib import Path

import click

from tieout.cli import reporting, shared
from tieout.reports.comparison import FORMATS, Subject, render
from tieout.reports.safety import write_whole
from tieout.review import decisions, settings
from tieout.review.minimum import Minimum

_EXTENSIONS = {extension: name for name, extensions in FORMATS.items() for extension in extensions}


@click.command()
@click.argument("old")
@click.argument("new")
@click.option("--format", "format_name", type=click.Choice(FORMATS), default="text", help="What to print.")
@reporting.report_option(_EXTENSIONS)
@reporting.fail_on_option("The least severity in NEW that exits 1.")
@shared.waivers_option
@shared.decisions_option
@shared.minimum_option
@shared.config_option
@shared.password_option
@reporting.jobs_option
def compare(
    old: str,
    new: str,
    format_name: str,
    reports: tuple[Path, ...],
    fail_on: str | None,
    waivers: Path | None,
    decisions_file: Path | None,
    minimum: Minimum | None,
    config: Path | None,
    password: str | None,
    jobs: int | None,
) -> None:
    """Show what an amendment changed, what it left behind, and which findings it fixed.

    OLD and NEW are each a file, a folder or a zip. Exits as an audit of NEW does, and 2 if OLD was not read whole.
    """
    from tieout.reports.comparison import terminal
    from tieout.review.compare import compare_audits

    targets = reporting.formats_of(reports, _EXTENSIONS, (old, new), decisions_file)
    saved = settings.load(config)
    decided = decisions.load(decisions_file)
    options = saved.options(password, saved.waiver_file(waivers))
    before, after = (shared.audit_together([path], options, jobs) for path in (old, new))
    comparison = compare_audits(before, (minimum or saved.min_verified).applied(after), decided)
    for problem in comparison.problems:
        shared.complain(problem)
    if not before.statuses or not after.statuses:
        sys.exit(2)  # every figure of the other would be listed as added or removed
    subject = Subject(comparison, comparison.exit_code(fail_on or saved.fail_on), password)
    for target, name in targets.items():
        write_whole(target, render(name, subject))
    if format_name == "text":
        shared.say(terminal.lines(comparison))
    else:
        sys.stdout.buffer.writelines(render(format_name, subject))
        sys.stdout.buffer.flush()
    sys.exit(subject.exit_code)
