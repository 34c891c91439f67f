"""What audit and compare share: the options for their reports, and where each may be written."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import click

from tieout.cli import shared
from tieout.review import settings

Format = TypeVar("Format")
Option = Callable[[Callable[..., Any]], Callable[..., Any]]

jobs_option = click.option(
    "--jobs", type=click.IntRange(1), metavar="N", help="Processes to use.  [default: the cores]"
)


def report_option(extensions: Iterable[str]) -> Option:
    usage = f"Also write a file: {' '.join(extensions)}. Repeats."
    return click.option("--report", "reports", type=shared.FILE, multiple=True, help=usage)


def fail_on_option(usage: str) -> Option:
    return click.option("--fail-on", type=click.Choice(settings.FAIL_ON), help=f"{usage}  [default: error]")


def formats_of(
    reports: tuple[Path, ...], by_extension: Mapping[str, Format], inputs: tuple[str, ...], decisions_file: Path | None
) -> dict[Path, Format]:
    """Raises ValueError if one names no format, or would replace an input or the decisions."""
    for report in reports:
        if report.suffix.lower() not in by_extension:
            raise ValueError(f"{report}: its extension names no format; use one of {' '.join(by_extension)}")
        shared.check_target(report, inputs)
    shared.spare_decisions(reports, decisions_file)
    return {report: by_extension[report.suffix.lower()] for report in reports}
