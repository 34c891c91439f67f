"""tieout waive"""

from __future__ import annotations

import sys
from pathlib import Path

import click

from tieout.cli import shared
from tieout.reports.safety import visible, write_whole
from tieout.review import settings


@click.command()
@shared.paths_argument
@click.option("--reason", required=True, help="Why the findings are accepted.")
@click.option("--rule", "only", multiple=True, metavar="NAME", help="Only this rule's findings. Repeats.")
@shared.waivers_option
@shared.config_option
@shared.password_option
def waive(
    paths: tuple[str, ...],
    reason: str,
    only: tuple[str, ...],
    waivers: Path | None,
    config: Path | None,
    password: str | None,
) -> None:
    """Accept the current errors and warnings, keeping the waivers already there."""
    from tieout.checks.rules.catalogue import check_names
    from tieout.pipeline import Options
    from tieout.review.waivers import extended

    if not reason.strip():
        raise click.UsageError("a waiver needs a reason")
    check_names(only)
    saved = settings.load(config)
    target = waivers or saved.waivers or Path(settings.WAIVERS_NAME)
    shared.check_target(target, [path for path in paths if not Path(path).is_dir()])
    audit = shared.audit_together(
        paths, Options.of(password, "pandera", saved.select, saved.ignore, None, saved.exclude)
    )
    for problem in audit.problems:
        shared.complain(problem)
    if audit.problems:
        sys.exit(2)
    text, added = extended(target, [f for f in audit.results if not only or f.rule in only], reason)
    write_whole(target, [text.encode()])
    shared.say([visible(f"{target}: {added} added")])
