"""Real Dask processes on loopback, which lag, freeze and die."""

import json
import logging
import os
import signal
import subprocess
import sys
from concurrent.futures import Future
from threading import Thread

import pytest

from simlot import InputError
from simlot.runtime import budget, cluster
from simlot.runtime.budget import Budget
from simlot.runtime.workers import Workers
from tests.conftest import ROOT
from tests.runtime.slow_link import slow_link
from tests.runtime.tasks import compile_for, refuse, remaining, square_or_signal

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")

# Either ends when its input closes, so that none outlives the tests.
NODE = """
import asyncio, sys
from distributed import Scheduler, Worker
role, address, has_simlot = sys.argv[1:]
if has_simlot == "False":
    sys.modules["simlot"] = None
async def serve():
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "dashboard": False}
    node = Scheduler(**settings) if role == "scheduler" else Worker(address, nthreads=1, **settings)
    print((await node).address, flush=True)
    await asyncio.to_thread(sys.stdin.read)
asyncio.run(serve())
"""


class Nodes:
    def __init__(self):
        self.processes = []

    def start(self, role, address="", has_simlot=True):
        """The node's process id and address."""
        words = [sys.executable, "-c", NODE, role, address, str(has_simlot)]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        self.processes.append(process := subprocess.Popen(words, cwd=ROOT, text=True, **pipes))
        return process.pid, process.stdout.readline().strip()

    def stop(self):
        for process in self.processes:
            process.kill()
            process.communicate()


@pytest.fixture
def nodes():
    yield (started := Nodes())
    started.stop()


@pytest.fixture(scope="module")
def healthy():
    """The address of a scheduler with one worker."""
    started = Nodes()
    _, address = started.start("scheduler")
    started.start("worker", address)
    yield address
    started.stop()


def results(workers, function, tasks):
    """A hang fails the test instead of stopping the suite."""
    outcome = Future()

    def work():
        try:
            outcome.set_result(list(workers.map(function, tasks)))
        except BaseException as error:
            outcome.set_exception(error)

    Thread(target=work, daemon=True).start()
    return outcome.result(timeout=60)


def signalling(pid, number):
    """Five tasks, of which the fourth, in a worker, sends a node the signal."""
    return [(n, os.getpid(), pid if n == 3 else None, int(number)) for n in range(5)]


def test_a_warm_worker_s_past_compiling_is_not_added_to_a_deadline(healthy):
    results(Workers(cluster=healthy), compile_for, [1000])
    (left,) = results(Workers(cluster=healthy), remaining, [Budget(100)])
    assert 0 < left <= 100


def test_results_come_over_a_slow_link(healthy, caplog):
    """Fetched one by one, they would take longer than `results` waits."""
    with slow_link(int(healthy.rpartition(":")[2]), round_trip=0.12) as port:
        workers = Workers(cluster=f"tcp://127.0.0.1:{port}")
        assert results(workers, abs, range(0, -600, -1)) == list(range(600))
    assert "done here" not in caplog.text


def test_a_task_s_own_error_is_raised_as_it_is(healthy, caplog):
    with pytest.raises(InputError, match="as asked"):
        results(Workers(cluster=healthy), refuse, ["as asked"])
    assert "done here" not in caplog.text


def test_ctrl_c_leaves_the_rest_to_this_process(healthy, monkeypatch):
    workers = Workers(cluster=healthy)
    assert workers.count == 1
    monkeypatch.setattr(budget._Process, "interrupted", True)
    assert results(workers, remaining, [Budget()] * 3) == [0, 0, 0]


@pytest.mark.parametrize(
    ("number", "limit", "cause"),
    [("SIGKILL", None, "no worker is left"), ("SIGSTOP", 0.1, "the time is up")],
)
def test_the_work_ends_here_when_the_last_worker_fails(
    nodes, monkeypatch, caplog, number, limit, cause
):
    waits = cluster.Waits(next_worker=0.3, silence_when_late=0.5, heartbeat=0.1)
    monkeypatch.setattr(cluster, "WAITS", waits)
    _, address = nodes.start("scheduler")
    pid, _ = nodes.start("worker", address)
    workers = Workers(1, address, Budget(limit))
    # A later stage neither waits for the cluster again nor repeats the warning.
    for _ in range(2):
        found = results(workers, square_or_signal, signalling(pid, getattr(signal, number)))
        assert found == [0, 1, 4, 9, 16] and workers.count == 1
    assert caplog.text.count(cause) == 1


def test_a_lost_scheduler_gives_a_warning_and_no_traceback(nodes):
    pid, address = nodes.start("scheduler")
    nodes.start("worker", address)
    code = (
        "import os; from simlot.runtime.workers import Workers; from tests.runtime import tasks\n"
        f"jobs = [(n, os.getpid(), {pid} if n == 3 else None, 9) for n in range(5)]\n"
        f"print(list(Workers(1, {address!r}).map(tasks.square_or_signal, jobs)))"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, timeout=90
    )
    assert done.stderr.count("\n") == 1 and "the scheduler is lost" in done.stderr, done.stderr
    assert json.loads(done.stdout) == [0, 1, 4, 9, 16]


def test_dask_s_own_tracebacks_are_not_shown(healthy, monkeypatch):
    shown = []
    handler = logging.Handler()
    handler.emit = shown.append
    monkeypatch.setattr(logging.getLogger("distributed"), "handlers", [handler])

    def submit(*arguments, usual=distributed.Client.submit, **options):
        logging.getLogger("distributed.batched").error("from simlot's client")
        return usual(*arguments, **options)

    monkeypatch.setattr(distributed.Client, "submit", submit)
    assert results(Workers(cluster=healthy), abs, [-1]) == [1]
    logging.getLogger("distributed.batched").error("the user's own")
    assert [record.msg for record in shown] == ["the user's own"]


@pytest.mark.parametrize("lacking", ["scheduler", "worker"])
def test_a_node_without_simlot_is_named(nodes, lacking):
    _, address = nodes.start("scheduler", has_simlot=lacking != "scheduler")
    if lacking == "worker":
        nodes.start("worker", address, has_simlot=False)
    with pytest.raises(InputError, match=f"the {lacking} .*lacks simlot.* for the scheduler and"):
        results(Workers(cluster=address), abs, [1])
