"""Worker processes that can each die or hang without taking the run with them."""

from __future__ import annotations

import gc
import multiprocessing
import os
import pickle
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from typing import Any, TypeVar, cast

T = TypeVar("T")
Item = TypeVar("Item")


class WorkerError(Exception):
    pass


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def uncollected() -> Iterator[None]:
    """An audit keeps nearly all that it allocates, so the cycle collector would search it over and over for nothing."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


class Workers(Executor):
    """A pool in which a process that dies or hangs fails only its own task, and is replaced."""

    def __init__(self, count: int, seconds: float | None = None) -> None:
        self._count, self._seconds = count, seconds
        self._threads = ThreadPoolExecutor(count)  # each waits on one process at a time
        self._started: list[_Worker] = []
        self._idle: list[_Worker] = []
        self._lock = threading.Lock()
        self._stopped = False

    def fork(self) -> bool:
        """Start the processes now, with this one's imports, if that is safe. If not, each starts afresh later."""
        if not self._started and not self._stopped and _is_safe_to_fork():
            self._started = [_Worker("fork") for _ in range(self._count)]
            self._idle = list(self._started)
        return bool(self._started)

    def submit(self, function: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        self.fork()
        return self._threads.submit(self._run, function, args, kwargs)

    def _run(self, function: Callable[..., T], *arguments: object) -> T:
        worker = self._free_worker()
        try:
            result, error = worker.outcome(function, arguments, self._seconds)
        except WorkerError:
            self._started.remove(worker)
            raise
        self._idle.append(worker)
        if error:
            raise error
        return cast("T", result)

    def _free_worker(self) -> _Worker:
        with self._lock:
            if self._stopped:
                raise WorkerError("the run was stopped")
            if self._idle:
                return self._idle.pop()
            self._started.append(_Worker("spawn"))
            return self._started[-1]

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Stops at once, whatever is still running."""
        with self._lock:
            self._stopped = True
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in list(self._started):
            worker.kill()


def _is_safe_to_fork() -> bool:
    """Only on Linux, and with no other thread, whose locks a fork would inherit and never see released."""
    try:
        return len(os.listdir("/proc/self/task")) == 1
    except OSError:
        return False


class _Worker:
    def __init__(self, start_method: str) -> None:
        context: Any = multiprocessing.get_context(start_method)
        self._pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end,), daemon=True)
        self._process.start()
        far_end.close()  # so that the pipe closes if the process dies
        self._function: object = None  # the process keeps the last one, since a function may carry a whole file

    def outcome(self, function: object, arguments: object, seconds: float | None) -> tuple[object, Exception | None]:
        """What the task returned, or what it raised. After a WorkerError, the process is gone."""
        try:
            self._pipe.send((None if function is self._function else function, arguments))
            if self._pipe.poll(seconds):
                result, error = self._pipe.recv()
                self._function = None if error else function
                return result, error
            cause = f"it was not finished after {seconds:g} seconds (see --timeout)"
        except (EOFError, OSError):
            cause = "it crashed the process that was reading it"
        self.kill()
        raise WorkerError(cause)

    def kill(self) -> None:
        self._process.kill()
        self._process.join()


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C does
    threading.Thread(target=_end_with_parent, daemon=True).start()
    gc.disable()
    gc.freeze()  # the imports, which need never be searched
    kept: list[Callable[..., object]] = []
    with suppress(EOFError, OSError):  # the parent has gone
        while True:
            pipe.send_bytes(_pickled_outcome(pipe, kept))
            gc.collect()  # between tasks, when little is alive


def _pickled_outcome(pipe: Connection, kept: list[Callable[..., object]]) -> bytes:
    """Of the next task. `kept` holds the last function sent, for a task that comes without one."""
    task = pipe.recv_bytes()
    try:
        function, (args, kwargs) = pickle.loads(task)
        del task  # which may be as large as a file
        if function is not None:
            kept[:] = [function]
        return pickle.dumps((kept[0](*args, **kwargs), None))
    except Exception as error:
        return pickle.dumps((None, error))


def _end_with_parent() -> None:
    """A parent that is killed cannot stop its workers, and they would hold its output open for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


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
