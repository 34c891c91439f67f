"""tieout extract, explain, rules and gx"""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tieout.cli import shared
from tieout.reports.safety import visible, write_whole
from tieout.review import settings

if TYPE_CHECKING:
    from tieout.model import Audit, Table

_FOLDER = click.Path(file_okay=False, path_type=Path)


def _audited(paths: tuple[str, ...], password: str | None, gated: bool = False) -> Audit:

    saved = settings.load(None)
    audit = shared.audit_together(paths, saved.options(password))
    audit = saved.min_verified.applied(audit) if gated else audit
    for problem in audit.problems:
        shared.complain(problem)
    return audit


@click.command()
@shared.paths_argument
@click.option("--csv", "folder", type=_FOLDER, metavar="DIR", help="Also write each table there, as CSV.")
@click.option("--page", "pages", type=click.IntRange(1), multiple=True, metavar="N", help="Only this page. Repeats.")
@shared.password_option
def extract(paths: tuple[str, ...], folder: Path | None, pages: tuple[int, ...], password: str | None) -> None:
    """Show the tables as they were read."""
    from tieout.pipeline import read
    from tieout.reports import tables, wording

    documents = read(paths, password=password)
    problems = [f"{d.file}: {d.error}" for d in documents if d.error]
    unread = [(d.file, p) for d in documents for p in d.pages if p.error and (not pages or p.number in pages)]
    problems += [f"{file}: page {page.number}: not read: {page.error}" for file, page in unread]
    # A table has the same number, and so the same CSV file, whichever pages are asked for.
    numbered = enumerate((table for document in documents for table in document.tables), 1)
    found = [(number, table) for number, table in numbered if not pages or _pages_of(table) & set(pages)]
    for number, table in found:
        shared.say(tables.shown(table, number))
        if folder:
            folder.mkdir(parents=True, exist_ok=True)
            target = folder / tables.file_name(table, number)
            shared.check_target(target, paths)
            write_whole(target, [tables.as_csv(table).encode()])
    if not found and not problems:
        asked = f" on {wording.pages(set(pages))}" if pages else ""
        problems.append(f"{', '.join(paths)}: no table was found{asked}")
    for problem in problems:
        shared.complain(problem)
    sys.exit(2 if problems else 0)


def _pages_of(table: Table) -> set[int]:
    """A table may run on over several. Text with no page breaks is one page."""
    return {table.place.page or 1} | {figure.place.page or 1 for row in table.rows for figure in row.figures}


@click.command(context_settings={"ignore_unknown_options": True})  # a figure may begin with a minus
@shared.paths_argument
@click.argument("figure")
@click.option("--page", type=int, help="Only the figure on this page.")
@click.option("--line", type=int, help="Only the figure on this line.")
@click.option("--depth", type=click.IntRange(1), metavar="N", help="How many steps to go back.  [default: all]")
@shared.password_option
def explain(
    paths: tuple[str, ...], figure: str, page: int | None, line: int | None, depth: int | None, password: str | None
) -> None:
    """Show how a printed figure was derived, back to its inputs, or why it was not checked."""
    from tieout.reports import explanation

    audit = _audited(paths, password)
    figures = explanation.matching(audit, figure, page, line)
    shared.say(explanation.explain(audit, figures, depth))
    if not figures and not audit.problems:
        shared.complain(f"{audit.name}: {figure} is not printed there; give the figure as it is printed")
    sys.exit(2 if audit.problems or not figures else 0)


@click.command()
@click.argument("name", required=False)
@click.option("--markdown", is_flag=True, help="Print every rule's manual, as Markdown.")
def rules(name: str | None, markdown: bool) -> None:
    """List the rules, or explain one."""
    from tieout.checks.rules.catalogue import RULES, check_names
    from tieout.reports import rule_manual

    if name:
        check_names([name])
        shared.say([click.style(name, bold=True), "", RULES[name].manual])
    else:
        shared.say(rule_manual.as_markdown() if markdown else rule_manual.as_list())


@click.command()
@click.argument("folder", type=_FOLDER, metavar="DIR")
@shared.paths_argument
@shared.password_option
def gx(folder: Path, paths: tuple[str, ...], password: str | None) -> None:
    """Write a Great Expectations project of the ledger: data, suite, results and Data Docs.

    Exits as audit does.
    """
    from tieout.reports import wording
    from tieout.reports.run import Run

    if folder.exists() and any(folder.iterdir()):
        raise ValueError(f"{folder}: the folder is not empty; give a new one")
    run = Run()
    run.add(audit := _audited(paths, password, gated=True))
    if audit.entries:
        from tieout.reports.gx_project import write_project

        folder.parent.mkdir(parents=True, exist_ok=True)
        write_project(folder, run)
        docs = folder / "gx" / "uncommitted" / "data_docs" / "local_site" / "index.html"
        shared.say([f"{wording.verdict(run)}: {wording.tally(run)}", visible(f"Data Docs: {docs}")])
    sys.exit(run.exit_code)
