"""tieout waive"""

from __future__ import annotations

import sys
from pathlib import Path

import click

from tieout.cli import shared
from tieout.model import Severity
from tieout.reports.safety import visible, write_whole
from tieout.review import decisions, settings


@click.command()
@shared.paths_argument
@click.option("--reason", default="", help="Why the findings are accepted.")
@click.option("--finding", "fingerprints", multiple=True, metavar="FINGERPRINT", help="Only this finding. Repeats.")
@click.option("--rule", "only", multiple=True, metavar="NAME", help="Only this rule's findings. Repeats.")
@click.option(
    "--decisions",
    "decisions_file",
    type=shared.FILE,
    help="Only the findings accepted or dismissed in this file, each for its own reason.",
)
@shared.waivers_option
@shared.config_option
@shared.password_option
def waive(
    paths: tuple[str, ...],
    reason: str,
    fingerprints: tuple[str, ...],
    only: tuple[str, ...],
    decisions_file: Path | None,
    waivers: Path | None,
    config: Path | None,
    password: str | None,
) -> None:
    """Accept the current errors and warnings, keeping the waivers already there."""
    from tieout.checks.rules.catalogue import check_names
    from tieout.review.waivers import extended, picked

    if decisions_file and (reason or fingerprints or only):
        raise click.UsageError("--decisions names the findings and the reasons, so give it alone")
    if not decisions_file and not reason.strip():
        raise click.UsageError("a waiver needs a --reason")
    decided = decisions.load(decisions_file) if decisions_file else None
    check_names(only)
    saved = settings.load(config)
    target = waivers or saved.waivers or Path(settings.WAIVERS_NAME)
    shared.check_target(target, [path for path in paths if not Path(path).is_dir()])
    audit = shared.audit_together(paths, saved.options(password))
    for problem in audit.problems:
        shared.complain(problem)
    if audit.problems:
        sys.exit(2)
    findings = [finding for finding in audit.results if not only or finding.rule in only]
    if decided:
        accepted = [(finding, why) for finding in findings if (why := decided.waiver(finding))]
    elif fingerprints:
        accepted = [(picked(findings, fingerprint), reason) for fingerprint in fingerprints]
    else:
        accepted = [(finding, reason) for finding in findings if finding.severity is not Severity.NOTICE]
    text, added = extended(target, accepted)
    write_whole(target, [text.encode()])
    shared.say([visible(f"{target}: {added} added")])
