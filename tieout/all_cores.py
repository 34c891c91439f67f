"""One audit on all of a machine's cores.

Workers read the pages while this process loads the checks. Then it runs them, while one more loads the engine.
"""

from __future__ import annotations

import gc
import sys
from collections.abc import Iterable
from contextlib import AbstractContextManager, closing, suppress
from functools import partial

from tieout.checks.judge.engines import failed_rows
from tieout.extract.files import File, gather
from tieout.extract.parallel import Progress, read_all
from tieout.model import Audit
from tieout.model.frames import NUMBERS, Columns
from tieout.review.options import Options
from tieout.workers import WorkerError, Workers, uncollected

_ONE_ROW: Columns = {"rule": ["total"], "basis": ["printed"]} | {name: [0.0] for name in NUMBERS}
_REHEARSAL = b"""\
             (1)       (2)      (3) = (2) / (1)
Year     Premium    Losses      Loss Ratio
2001       1,250       800           64.0%
2002       1,600     1,160           72.5%
Total      2,850     1,960           68.8%
"""


class EngineProcess:
    """Loading an engine takes as long as checking a filing of some size, so another core does it."""

    def __init__(self, name: str, wanted: bool) -> None:
        self._here = partial(failed_rows, name)
        self._worker = Workers(1)
        self._is_apart = wanted and "pandas" not in sys.modules and self._worker.fork()

    def load(self) -> None:
        if self._is_apart:
            self._worker.submit(self._here, _ONE_ROW)

    def failed_rows(self, ledger: Columns) -> set[int]:
        try:
            with suppress(WorkerError):  # if the process was lost, this one can still do its work
                if self._is_apart:
                    return self._worker.submit(self._here, ledger).result()
            return self._here(ledger)
        finally:
            self.close()

    def close(self) -> None:
        self._worker.shutdown()
        self._is_apart = False


def audit_on(
    jobs: int, paths: Iterable[str], options: Options, seconds: float | None, bar: AbstractContextManager[Progress]
) -> Audit:
    """`seconds` is how long a worker may take over one task."""
    with uncollected(), closing(EngineProcess(options.engine, wanted=jobs > 1)) as engine:
        with Workers(jobs, seconds) as readers, bar as progress:
            files = list(gather(paths, options.exclude))
            executor = readers if jobs > 1 else None
            documents = read_all(files, options.password, executor, progress, _rehearse, options.exclude)
        engine.load()
        from tieout.pipeline import audit_documents

        audit = audit_documents(", ".join(paths), documents, options, engine.failed_rows)
        gc.freeze()  # it lives until the command ends
    return audit


def _rehearse() -> None:
    """A tiny audit, with no engine, loads the grammar and the vocabulary for the real one."""
    from tieout.pipeline import audit_documents

    audit_documents("rehearsal", read_all([File("rehearsal", _REHEARSAL)], None), Options(), lambda _: set())
