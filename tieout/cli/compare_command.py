"""tieout compare"""

from __future__ import annotations

import sys
from pathlib import Path

import click

from tieout.cli import shared
from tieout.reports import comparison as reports
from tieout.reports.safety import write_whole
from tieout.review import decisions, settings
from tieout.review.minimum import Minimum

_EXTENSIONS = {extension: name for name, extensions in reports.FORMATS.items() for extension in extensions}


@click.command()
@click.argument("old")
@click.argument("new")
@click.option("--format", "format_name", type=click.Choice(reports.FORMATS), default="text", help="What to print.")
@click.option(
    "--report",
    "targets",
    type=shared.FILE,
    multiple=True,
    help=f"Also write a file: {' '.join(_EXTENSIONS)}. Repeats.",
)
@click.option(
    "--fail-on",
    type=click.Choice(settings.FAIL_ON),
    help="The least severity in NEW that exits 1.  [default: error]",
)
@shared.waivers_option
@shared.decisions_option
@shared.minimum_option
@shared.config_option
@shared.password_option
@click.option("--jobs", type=click.IntRange(1), metavar="N", help="Processes to use.  [default: the cores]")
def compare(
    old: str,
    new: str,
    format_name: str,
    targets: tuple[Path, ...],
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
    from tieout.review.options import Options

    for target in targets:
        if target.suffix.lower() not in _EXTENSIONS:
            raise ValueError(f"{target}: its extension names no format; use one of {' '.join(_EXTENSIONS)}")
        shared.check_target(target, (old, new))
    shared.spare_decisions(targets, decisions_file)
    saved = settings.load(config)
    decided = decisions.load(decisions_file)
    options = Options.of(
        password, "pandera", saved.select, saved.ignore, saved.waiver_file(waivers), saved.exclude, saved.checks
    )
    before, after = (shared.audit_together([path], options, jobs) for path in (old, new))
    comparison = compare_audits(before, (minimum or saved.min_verified).applied(after), decided)
    for problem in comparison.problems:
        shared.complain(problem)
    if not before.statuses or not after.statuses:
        sys.exit(2)  # every figure of the other would be listed as added or removed
    subject = reports.Subject(comparison, comparison.exit_code(fail_on or saved.fail_on), password)
    for target in targets:
        write_whole(target, reports.render(_EXTENSIONS[target.suffix.lower()], subject))
    if format_name == "text":
        shared.say(terminal.lines(comparison))
    else:
        sys.stdout.buffer.writelines(reports.render(format_name, subject))
        sys.stdout.buffer.flush()
    sys.exit(subject.exit_code)
