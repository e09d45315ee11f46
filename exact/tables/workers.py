"""Tiles in other processes: our own, those of any executor, or those of a Dask cluster."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import (
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from exact.errors import ExactWarning, InputError, Undecided
from exact.output import require

_SERVE = "import sys; sys.path[:] = sys.argv[1:]; from exact.tables.workers import serve; serve()"
TRIES = 2  # for one task, if its process dies


class Pool(NamedTuple):
    executor: Executor
    size: int  # how many tasks it runs at once
    alive: Callable[[], bool] = lambda: True

    def map(
        self,
        function: Callable[..., Any],
        tasks: Iterable[tuple[Any, ...]],
        idle: Callable[[], object],
    ) -> Generator[Any, None, None]:
        """Like `executor.map`, which would submit every task at once and keep every result."""
        futures: deque[Future[Any]] = deque()

        def first() -> Any:
            while not futures[0].done():
                if not self.alive():
                    raise BrokenExecutor("the scheduler is gone")
                wait([futures[0]], timeout=0.5)
                idle()
            return futures.popleft().result()

        try:
            for task in tasks:
                futures.append(self.executor.submit(function, *task))
                if len(futures) > self.size + 1:
                    yield first()
            while futures:
                yield first()
        except (BrokenExecutor, CancelledError) as error:
            raise _unfinished(error) from None
        finally:
            for future in futures:
                with suppress(RuntimeError):  # from an executor that has closed
                    future.cancel()


def _unfinished(error: BaseException) -> Undecided:
    return Undecided(f"the table was not finished: {str(error) or 'its tasks were cancelled'}")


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
def pool(jobs: int | None, executor: Any, scheduler: str | None) -> Iterator[Pool]:
    """The pool that these options name."""
    if scheduler is not None:
        distributed = require("distributed", "dask")
        try:
            client = distributed.Client(scheduler, timeout=10, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"cannot reach the Dask scheduler {scheduler}: {error}") from None
        with client, _dask(client, jobs) as found:
            yield found
    elif hasattr(executor, "get_executor"):
        with _dask(executor, jobs) as found:
            yield found
    elif executor is not None:
        if not hasattr(executor, "submit"):
            kind = type(executor).__name__
            raise InputError(f"executor must be a concurrent.futures executor, not a {kind}")
        yield Pool(executor, jobs or getattr(executor, "_max_workers", 0) or os.cpu_count() or 1)
    else:
        with Processes(jobs or 1) as processes:
            yield Pool(processes, jobs or 1)


@contextmanager
def _dask(client: Any, jobs: int | None) -> Iterator[Pool]:
    """Dask itself runs a lost worker's tasks again."""

    def alive() -> bool:
        return bool(client.status == "running")

    if not (threads := sum(client.nthreads().values())):
        warnings.warn("waiting for the Dask cluster to get a worker", ExactWarning, stacklevel=2)
    try:
        yield Pool(client.get_executor(pure=False), jobs or threads or os.cpu_count() or 1, alive)
    except Exception as error:
        if isinstance(error, require("distributed", "dask").KilledWorker):
            raise _unfinished(error) from None
        if not alive():
            raise _unfinished(BrokenExecutor("the scheduler is gone")) from None
        raise
