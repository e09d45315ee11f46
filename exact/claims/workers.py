"""Run tasks in forked processes, so that one that hangs or dies takes no other with it."""

from __future__ import annotations

import gc
import multiprocessing
import os
import signal
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from multiprocessing.connection import wait
from typing import Any, TypeVar

T = TypeVar("T")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _serve(work: Callable[[Any], Any], tasks: Sequence[Any], pipe: Any, others: list[Any]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends its workers
    gc.freeze()  # the parent's objects need no collecting, and exact arithmetic makes few cycles
    gc.set_threshold(50_000)
    for other in others:  # with the parent's ends closed here, its death shows as the end of input
        other.close()
    try:
        while True:
            pipe.send(work(tasks[pipe.recv()]))
    except (EOFError, OSError):
        return


def run(
    work: Callable[[Any], T],
    tasks: Sequence[Any],
    jobs: int,
    seconds: float | None,
    lost: Callable[[Any, str], T],
) -> Iterator[T]:
    """work(task) for each task, in order; lost(task, why) where that gave no answer."""
    if (jobs == 1 and seconds is None) or "fork" not in multiprocessing.get_all_start_methods():
        yield from map(work, tasks)
        return
    context = multiprocessing.get_context("fork")
    processes: dict[Any, Any] = {}
    busy: dict[Any, tuple[int, float]] = {}
    done: dict[int, T] = {}
    started = 0

    def start() -> Any:
        ours, theirs = context.Pipe()
        sys.stdout.flush()
        arguments = (work, tasks, theirs, [ours, *processes])
        process = context.Process(target=_serve, args=arguments, daemon=True)
        process.start()
        processes[ours] = process
        theirs.close()
        return ours

    def end(pipe: Any) -> None:
        process = processes.pop(pipe)
        process.kill()
        process.join()
        pipe.close()

    try:
        for wanted in range(len(tasks)):
            while wanted not in done:
                while started < len(tasks) and len(busy) < jobs:
                    pipe = next((p for p in processes if p not in busy), None) or start()
                    pipe.send(started)
                    busy[pipe], started = (started, time.monotonic()), started + 1
                ready = wait(list(busy), timeout=0.5)
                for pipe, (i, since) in list(busy.items()):
                    if pipe in ready:
                        try:
                            done[i] = pipe.recv()
                        except (EOFError, OSError):
                            done[i] = lost(tasks[i], "the process that checked it ended abruptly")
                            end(pipe)
                    elif seconds is not None and time.monotonic() - since > seconds:
                        done[i] = lost(tasks[i], f"it took over {seconds:g} s; raise the timeout")
                        end(pipe)
                    if i in done:
                        del busy[pipe]
            yield done.pop(wanted)
    finally:
        for pipe in list(processes):
            end(pipe)
