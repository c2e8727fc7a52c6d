"""A real Dask scheduler and two workers on loopback."""

import json
import subprocess
import sys
import threading
import time
from concurrent.futures import Future

import pytest

import refcases
from refcases.running.engines.parallel import in_order
from refcases.store import runs
from refcases.store.database import Database
from support.cases import write_case
from support.cli import refcases as cli
from support.optional import require_module

# Waits until both workers have work; the one that is then killed is in the middle of a problem.
STALLING = """
import os, pathlib, time, refcases
class Stalling(refcases.Solver):
    features = frozenset(refcases.FEATURES)
    def solve(self, problem):
        here = pathlib.Path(__file__).parent
        if (here / f"doomed-{os.getppid()}").exists() and (here / "armed").exists():
            (here / "stalled").touch()
            time.sleep(120)
        return refcases.load_solver("fem").solve(problem)
"""


def wait_for(condition):
    for _ in range(1200):
        if condition():
            return
        time.sleep(0.1)
    pytest.fail("the cluster did not start")


@pytest.fixture
def cluster(folder):
    require_module("distributed", "dask")
    dask, quiet = [sys.executable, "-m", "dask"], {"stderr": subprocess.DEVNULL}
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    local += ["--scheduler-file", "scheduler.json"]
    worker = [*dask, "worker", *local, "--no-nanny", "--nthreads", "1"]
    processes = [subprocess.Popen([*dask, "scheduler", *local, "--port", "0"], **quiet)]
    try:
        wait_for(lambda: (folder / "scheduler.json").exists())
        processes += [subprocess.Popen(worker, **quiet) for _ in range(2)]
        from distributed import Client

        with Client(scheduler_file="scheduler.json", set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield json.loads((folder / "scheduler.json").read_text())["address"], processes[1]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_each_result_arrives_once_when_a_worker_is_killed(cluster, folder):
    address, doomed = cluster
    for number in range(60):
        write_case(
            '"tip"', f'"tip-{number}"', '"10 kN"', str(number + 1), name=f"cases/{number}.toml"
        )
    for command in (
        ("sweep", "tip-1", "--cases", "cases", "--solver", "fem", "--vary", "L=1:9:20"),
        ("hunt", "--solver", "fem", "--count", 6, "--seed", 1, "--analysis", "static"),
    ):
        spread = cli(*command, "--scheduler", address)
        assert (spread.status, spread.out) == (0, cli(*command).out)

    (folder / "stalling.py").write_text(STALLING)
    (folder / f"doomed-{doomed.pid}").touch()

    def kill_midway(solver, done, total):
        if done == 1:
            (folder / "armed").touch()
        if done == 2:
            threading.Thread(
                target=lambda: (wait_for((folder / "stalled").exists), doomed.kill())
            ).start()

    report = refcases.run(
        "stalling.py:Stalling", cases="cases", scheduler=address, progress=kill_midway
    )
    assert (doomed.wait(60), report.ok) == (-9, True)
    with Database() as database:
        stored = runs.with_results(database, runs.find_run(database, "latest")).results
    moments = sorted(round(result.computed / 3) for result in stored if result.check == "moment")
    assert (len(stored), len(report.results), moments) == (120, 120, list(range(1, 61)))


def test_only_a_window_of_items_is_drawn():
    drawn = []

    def submit(item):
        drawn.append(item)
        future = Future()
        future.set_result(item)
        return future

    for result in in_order(submit, range(100), window=4):
        assert len(drawn) <= result + 5
    assert drawn == list(range(100))
