"""Worker processes that can each die or hang without taking the run with them."""

from __future__ import annotations

import gc
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

T = TypeVar("T")
Item = TypeVar("Item")


class WorkerError(Exception):
    pass


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C does
    threading.Thread(target=_end_with_parent, daemon=True).start()
    gc.disable()


def _end_with_parent() -> None:
    """A parent that is killed cannot stop its workers, and they would hold its output open for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


@contextmanager
def uncollected() -> Iterator[None]:
    """An audit keeps nearly all that it allocates, so the cycle collector would search it over and over for nothing."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def _task(function: Callable[..., T], args: Any, kwargs: Any) -> T:
    gc.collect()  # between tasks, when little is alive
    return function(*args, **kwargs)


class Workers(Executor):
    """A pool of one process for each thread: when a process dies, only its own task fails."""

    def __init__(self, count: int, seconds: float | None = None) -> None:
        self._threads = ThreadPoolExecutor(count)
        self._seconds = seconds
        self._pools: dict[int, ProcessPoolExecutor] = {}
        self._lock = threading.Lock()
        self._stopped = False

    def submit(self, function: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        return self._threads.submit(self._run, function, args, kwargs)

    def _run(self, function: Callable[..., T], args: Any, kwargs: Any) -> T:
        thread = threading.get_ident()
        try:
            with self._lock:
                if self._stopped:
                    raise WorkerError("the run was stopped")
                if thread not in self._pools:
                    self._pools[thread] = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _start_worker)
                future = self._pools[thread].submit(_task, function, args, kwargs)
            return future.result(self._seconds)
        except TimeoutError:
            self._end(thread)
            raise WorkerError(f"it was not finished after {self._seconds:g} seconds (see --timeout)") from None
        except BrokenExecutor:
            self._end(thread)
            raise WorkerError("it crashed the process that was reading it") from None

    def _end(self, thread: int) -> None:
        with self._lock:
            pool = self._pools.pop(thread, None)
        if pool:
            for process in list((pool._processes or {}).values()):  # a public kill_workers comes with Python 3.14
                with suppress(OSError, ValueError):
                    process.kill()
            pool.shutdown(cancel_futures=True)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Stops at once, whatever is still running."""
        with self._lock:
            self._stopped = True
        self._threads.shutdown(wait=False, cancel_futures=True)
        for thread in list(self._pools):
            self._end(thread)


def in_order(
    submit: Callable[[Item], Future[T]], items: Iterable[Item], ahead: int
) -> Iterator[tuple[Item, Future[T]]]:
    """Each item with its future, keeping only so many in flight, so that memory stays flat."""
    flying: deque[tuple[Item, Future[T]]] = deque()
    for item in items:
        flying.append((item, submit(item)))
        if len(flying) > ahead:
            yield flying.popleft()
    while flying:
        yield flying.popleft()
