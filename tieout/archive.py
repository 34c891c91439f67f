"""Many filings, each audited on its own."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from concurrent.futures import Executor, Future

from tieout.checks.formulas.check import Check
from tieout.extract.files import gather, not_excluded
from tieout.model import Audit, Document
from tieout.pipeline import audit_files
from tieout.review.options import Options, Path, as_names
from tieout.workers import cores, in_order


def audit_each(
    paths: Iterable[Path],
    *,
    password: str | None = None,
    engine: str = "pandera",
    select: Iterable[str] = (),
    ignore: Iterable[str] = (),
    waivers: Path | None = None,
    exclude: Iterable[str] = (),
    checks: Iterable[Check] = (),
    executor: Executor | None = None,
    ahead: int | None = None,
    timeout: float | None = None,
) -> Iterator[Audit]:
    """Audit each path as a filing of its own, yielding the audits in order.

    At most `ahead` filings wait in the executor at once. One that is still not done `timeout` seconds after its
    turn comes, or whose worker is lost, is yielded with the cause in its `problems`.
    """
    options = Options.of(password, engine, select, ignore, waivers, exclude, checks)
    return audit_names(as_names(paths), options, executor, ahead or 2 * cores(), timeout)


def audit_names(
    names: list[str], options: Options, executor: Executor | None, ahead: int, timeout: float | None
) -> Iterator[Audit]:
    def submit(name: str) -> Future[Audit]:
        # The bytes travel with the task, so a cluster's workers need not see these paths.
        task = (audit_files, name, list(gather([name], options.exclude)), options)
        future: Future[Audit] = Future()
        try:
            if executor:
                return executor.submit(*task)
            future.set_result(task[0](*task[1:]))
        except Exception as error:
            future.set_exception(error)
        return future

    for name, future in in_order(submit, not_excluded(names, options.exclude), ahead if executor else 0):
        try:
            yield future.result(timeout)
        except Exception as error:  # whatever the executor raises for a lost or late worker
            future.cancel()
            cause = (
                f"it was not finished after {timeout:g} seconds"
                if isinstance(error, TimeoutError) and timeout
                else str(error)
            )
            stale = tuple(map(str, options.waivers))
            yield Audit(
                name,
                (Document(name, error=f"not audited: {cause or type(error).__name__}"),),
                stale_waivers=stale,
            )
