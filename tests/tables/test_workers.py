"""Tables in several processes, and how a run ends."""

import logging
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import psutil
import pytest

import exact
from exact.tables import tiling

RANGES = {"n": "0..11", "m": "9..0", "lam": "-0.5,0.25j", "r": "0..2:9"}
WORDS = ["kernel", *(f"{name}={text}" for name, text in RANGES.items())]
TABLE = [sys.executable, "-m", "exact", "table"]
ENDLESS = [*TABLE, "dawson", "x=0..1:10000000"]
CLUSTER = {
    "host": "127.0.0.1",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    "threads_per_worker": 1,
    "silence_logs": 50,
}
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals")


@pytest.fixture(autouse=True)
def small_tiles(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tiling, "SHARED_ROWS", 250)
    yield
    logging.disable(logging.NOTSET)  # --scheduler turns it off


def made(path, **options):
    exact.table("kernel", output=path, **RANGES, **options)
    with open(path, "rb") as file:
        return file.read()


def until(condition):
    deadline = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result


def written():
    return any(entry.stat().st_size > 1000 for entry in os.scandir())


@pytest.mark.parametrize("suffix", [".csv", ".json", ".npz"])
def test_jobs_change_nothing(suffix):
    assert made(f"a{suffix}") == made(f"b{suffix}", jobs=2)


def test_a_pipe_gets_the_same_bytes_in_any_locale():
    environment = {**os.environ, "PYTHONIOENCODING": "ascii"}
    for name in ("csv", "npz"):
        printed = subprocess.check_output([*TABLE, *WORDS, "--format", name], env=environment)
        assert printed == made(f"a.{name}")


def test_any_executor_changes_nothing():
    with ThreadPoolExecutor(3) as threads, ProcessPoolExecutor(1, get_context("spawn")) as spawned:
        assert made("a.csv") == made("b.csv", executor=threads) == made("c.csv", executor=spawned)
        state = {"state": [0.6, 0.8j], "x": "0..1:3", "theta": "0..pi:4"}
        assert exact.table("quadrature", **state, executor=spawned) == exact.table(
            "quadrature", **state
        )
    with pytest.raises(exact.InputError, match="not a int"):
        made("d.csv", executor=2)


def test_dask_with_a_worker_lost_on_the_way(cli):
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(n_workers=2, **CLUSTER) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        run = cli("table", *WORDS, "--scheduler", cluster.scheduler_address, "-o", "a.npz")
        assert run.status == 0
        with open("a.npz", "rb") as file:
            assert file.read() == made("b.npz") == made("c.npz", executor=client)

        before, mark = set(client.run(os.getpid).values()), os.path.abspath("died")

        def fatal_once(function, *args):
            if not os.path.exists(mark):
                open(mark, "w").close()
                os._exit(1)
            return function(*args)

        class Losing:
            count = 0

            def submit(self, *task):
                self.count += 1
                return client.get_executor().submit(*[fatal_once] * (self.count == 4), *task)

        assert made("d.csv", executor=Losing(), jobs=2) == made("e.csv")
        assert os.path.exists(mark)
        until(lambda: not all(map(psutil.pid_exists, before)))


def test_a_lost_scheduler_ends_the_run(start):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=1, **CLUSTER) as cluster:
        process = start([*ENDLESS, "--scheduler", cluster.scheduler_address, "-o", "t.csv"])
        until(written)
    errors = process.communicate(timeout=60)[1].decode()
    assert (process.returncode, os.listdir()) == (1, [])
    assert errors.startswith("exact: the table was not finished")
    assert errors.count("\n") == 1


def test_a_bad_scheduler_address_is_one_line(cli):
    pytest.importorskip("distributed")
    run = cli("table", *WORDS, "--scheduler", "nonsense://127.0.0.1")
    assert (run.status, run.err.count("\n")) == (2, 1)


@pytest.fixture
def start():
    """Start a command in a group of its own, as a shell does."""
    started = []

    def run(command, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        started.append(psutil.Popen(command, start_new_session=True, **pipes | options))
        return started[-1]

    yield run
    for process in started:
        with process:
            if process.poll() is None:
                process.kill()


def workers_of(process, count):
    return until(lambda: len(children := process.children()) == count and [None, *children])[1:]


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
@pytest.mark.parametrize("jobs", [1, 2])
def test_a_signal_ends_the_workers_and_leaves_the_old_file(start, name, jobs):
    with open("t.csv", "w") as file:
        file.write("old")
    process = start(
        [*ENDLESS, "--jobs", str(jobs), "-o", "t.csv"],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    until(written)
    workers = workers_of(process, jobs * (jobs > 1))
    os.killpg(process.pid, getattr(signal, name))
    assert process.communicate(timeout=60) == (b"", b"")
    assert process.returncode == 128 + getattr(signal, name)
    assert not any(worker.is_running() for worker in workers)
    assert [(entry.name, entry.stat().st_size) for entry in os.scandir()] == [("t.csv", 3)]


@posix
@pytest.mark.parametrize("jobs", [1, 2])
def test_a_closed_pipe_ends_the_workers(start, jobs):
    process = start([*ENDLESS, "--jobs", str(jobs)])
    assert process.stdout.readline() == b"# format: 1\n"
    workers = workers_of(process, jobs * (jobs > 1))
    process.stdout.close()
    assert process.stderr.read() == b""
    assert process.wait(60) == 141
    assert not any(worker.is_running() for worker in workers)


@posix
def test_a_lost_process_changes_nothing(start):
    process = start([*TABLE, "dawson", "x=0..1:4000", "--jobs", "2"])
    first = os.read(process.stdout.fileno(), 100)  # the rest fills the pipe, so the run waits
    workers_of(process, 2)[0].kill()
    rest, errors = process.communicate(timeout=60)
    exact.table("dawson", x="0..1:4000", output="t.csv")
    with open("t.csv", "rb") as file:
        assert (first + rest, errors) == (file.read(), b"")


@posix
def test_progress_shows_on_a_terminal(start):
    import pty
    import termios

    screen, terminal = pty.openpty()
    if hasattr(termios, "tcsetwinsize"):
        termios.tcsetwinsize(terminal, (24, 80))
    start([*ENDLESS, "-o", "t.csv"], stderr=terminal, env={**os.environ, "TQDM_NROWS": "24"})
    os.close(terminal)
    shown = b""
    while b"row/s" not in shown:
        shown += os.read(screen, 1000)
    os.close(screen)


def test_a_table_imports_nothing_heavy():
    code = (
        "import sys; from exact.cli import main; main(sys.argv[1:]);"
        "assert not {'numpy', 'sympy', 'mpmath', 'tqdm'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code, "table", *WORDS, "-o", "t.csv"], check=True)
