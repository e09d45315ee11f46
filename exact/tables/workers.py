"""Tiles in other processes: our own, those of any executor, or those of a Dask cluster."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

from exact.errors import InputError, Undecided
from exact.output import require

_SERVE = "import sys; sys.path[:] = sys.argv[1:]; from exact.tables.workers import serve; serve()"
TRIES = 2  # for one task, if its process dies


def in_turn(
    executor: Executor, function: Callable[..., Any], tasks: Iterable[tuple[Any, ...]], ahead: int
) -> Generator[Any, None, None]:
    """Like `executor.map`, which would submit every task at once and keep every result."""
    futures: deque[Future[Any]] = deque()
    try:
        for task in tasks:
            futures.append(executor.submit(function, *task))
            if len(futures) > ahead:
                yield futures.popleft().result()
        while futures:
            yield futures.popleft().result()
    except BrokenExecutor as error:
        raise Undecided(f"the table was not finished: {error}") from None
    finally:
        for future in futures:
            future.cancel()


class Processes(Executor):
    """A pool of fresh interpreters, each driven by a thread, that can be ended at any moment.

    `ProcessPoolExecutor` can't end a running task, and its workers either fork a process that may
    have threads or import the user's script again.
    """

    def __init__(self, count: int) -> None:
        self._threads = ThreadPoolExecutor(count)
        self._running: dict[int, subprocess.Popen[bytes]] = {}
        self._lock = threading.Lock()
        self._closed = False

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self._threads.submit(self._call, pickle.dumps((fn, args, kwargs)))

    def _process(self) -> Any:
        with self._lock:
            if self._closed:
                raise BrokenExecutor("it was stopped")
            if (thread := threading.get_ident()) not in self._running:
                # In a session of its own, a worker leaves Ctrl-C to its parent.
                self._running[thread] = subprocess.Popen(
                    [sys.executable, "-c", _SERVE, *map(str, sys.path)],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    start_new_session=True,
                )
            return self._running[thread]

    def _call(self, task: bytes) -> Any:
        for _ in range(TRIES):
            process = self._process()
            try:
                process.stdin.write(task)
                process.stdin.flush()
                failed, result = pickle.load(process.stdout)
            except (EOFError, OSError, pickle.UnpicklingError):
                with self._lock:
                    _end(self._running.pop(threading.get_ident()))
                continue
            if failed:
                raise result
            return result
        raise BrokenExecutor("its worker processes keep dying, perhaps for lack of memory")

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """End the workers now, whatever they are doing."""
        with self._lock:
            self._closed = True
            for process in self._running.values():
                process.kill()
        self._threads.shutdown(cancel_futures=True)
        while self._running:
            _end(self._running.popitem()[1])


def _end(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    with suppress(OSError), process:  # closes the pipes and waits
        pass
    process.wait()


def serve() -> None:
    """A worker's life: run the parent's tasks until the parent is gone."""
    parent = os.getppid()

    def watch() -> None:
        while os.getppid() == parent:
            threading.Event().wait(0.5)
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()
    sys.stderr = open(os.devnull, "w")  # noqa: SIM115 (progress is the parent's to show)
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            function, args, kwargs = pickle.load(sys.stdin.buffer)
            try:
                answer = False, function(*args, **kwargs)
            except Exception as error:
                answer = True, error
            with open(sys.stdout.fileno(), "wb", closefd=False) as pipe:
                pickle.dump(answer, pipe)
    os._exit(0)


@contextmanager
def pool(jobs: int | None, executor: Any, scheduler: str | None) -> Iterator[tuple[Executor, int]]:
    """The executor that these options name, and how many tasks it can run at once."""
    if scheduler is not None:
        distributed = require("distributed", "dask")
        try:
            client = distributed.Client(scheduler, timeout=10, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"cannot reach the Dask scheduler {scheduler}: {error}") from None
        with client, pool(jobs, client, None) as found:
            yield found
    elif hasattr(executor, "get_executor"):  # a Dask client
        try:
            yield executor.get_executor(pure=False), jobs or sum(executor.nthreads().values()) or 1
        except (require("distributed", "dask").KilledWorker, CancelledError) as error:
            raise Undecided(f"the table was not finished: {error}") from None
    elif executor is not None:
        if not hasattr(executor, "submit"):
            kind = type(executor).__name__
            raise InputError(f"executor must be a concurrent.futures executor, not a {kind}")
        yield executor, jobs or getattr(executor, "_max_workers", None) or os.cpu_count() or 1
    else:
        with Processes(jobs or 1) as processes:
            yield processes, jobs or 1
