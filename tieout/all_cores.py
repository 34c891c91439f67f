"""One audit on all of a machine's cores.

Workers read the pages while this process loads the checks. Then it runs them, while one more loads the engine.
"""

from __future__ import annotations

import gc
import sys
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, closing, suppress
from functools import partial

from tieout.checks.judge.engines import Engine, failed_rows
from tieout.extract import second_reading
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
        self.is_apart = wanted and "pandas" not in sys.modules and self._worker.fork()

    def load(self) -> None:
        if self.is_apart:
            self._worker.submit(_load_alone, self._here)

    def failed_rows(self, ledger: Columns, meanwhile: Callable[[], object] = lambda: None) -> set[int]:
        """An audit asks once, so the process then ends and gives back its memory."""
        try:
            with suppress(WorkerError):  # if the process was lost, this one can still do its work
                if self.is_apart:
                    verdict = self._worker.submit(self._here, ledger)
                    meanwhile()
                    return verdict.result()
            return self._here(ledger)
        finally:
            self.close()

    def close(self) -> None:
        self._worker.shutdown()
        self.is_apart = False


def _load_alone(engine: Engine) -> None:
    # Where Hypothesis is installed, pandera imports it to make up data, which takes a fifth of its time to load.
    sys.modules.setdefault("hypothesis", None)  # type: ignore[arg-type]
    engine(_ONE_ROW)


def audit_on(
    jobs: int, paths: Iterable[str], options: Options, seconds: float | None, bar: AbstractContextManager[Progress]
) -> Audit:
    """`seconds` is how long a worker may take over one task."""
    with uncollected(), closing(EngineProcess(options.engine, wanted=jobs > 1)) as engine:
        with Workers(jobs, seconds) as readers, bar as progress:
            files = list(gather(paths, options.exclude))
            executor = readers if jobs > 1 else None
            meanwhile = partial(_rehearse, engine)
            documents = read_all(files, options.password, executor, progress, meanwhile, options.exclude)
        engine.load()
        from tieout.pipeline import audit_documents

        failed = partial(engine.failed_rows, meanwhile=partial(second_reading.prepare, documents))
        audit = audit_documents(", ".join(paths), documents, options, failed)
        gc.freeze()  # it lives until the command ends
    return audit


def _rehearse(engine: EngineProcess) -> None:
    """A tiny audit loads the checks, the grammar and the vocabulary, and the engine if no other process will."""
    from tieout.pipeline import audit_documents

    documents = read_all([File("rehearsal", _REHEARSAL)], None)
    audit_documents("rehearsal", documents, Options(), (lambda _: set()) if engine.is_apart else engine.failed_rows)
