"""A real Dask scheduler and two worker processes on loopback, and a plain executor."""

import importlib
import json
import os
import shutil
import socket
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

import dyntest
from dyntest.experiment.cluster import runner as cluster_runner
from dyntest.experiment.plan import Experiment
from dyntest.experiment.progress import Progress
from dyntest.usercode.file_copies import FileCopies
from dyntest.usercode.optimizer import resolve_all

distributed = pytest.importorskip("distributed")

WORKER = """
import asyncio, sys, distributed

async def serve():
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0", "silence_logs": 50, "memory_limit": 0}
    async with distributed.Worker(sys.argv[1], host="127.0.0.1", nthreads=1, death_timeout=60, **quiet) as worker:
        await worker.finished()

asyncio.run(serve())
"""
OWN = """
import time
from spread import SPREAD

def own(problem, rng):
    from faults import check
    check(rng)
    time.sleep(0.05)
    while True:
        problem(rng.normal(50, SPREAD, problem.dimension))
"""
EDOLAB = """
from core.algorithm.base import Base

class Mine(Base):
    def iterate(self, problem):
        problem.evaluate(problem.bounds.sample(50, self.rng))
"""
FAULTS = "def check(rng):\n  if rng.random() < 0.3: raise ValueError('unlucky')"


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A client, and the workers' processes. They stand in a folder of their own."""
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None, "silence_logs": 50}
    scheduler = distributed.LocalCluster(n_workers=0, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **options)
    with scheduler, distributed.Client(scheduler, set_as_default=False) as client:
        home = tmp_path_factory.mktemp("workers")
        command = [sys.executable, "-c", WORKER, scheduler.scheduler_address]
        workers = [psutil.Popen(command, cwd=home, env=os.environ | {"TMPDIR": str(home)}) for _ in range(2)]
        try:
            client.wait_for_workers(2, timeout=120)
            yield client, workers
        finally:
            for worker in workers:
                if worker.poll() is None:
                    worker.kill()
                worker.wait()


@pytest.fixture
def project(write):
    write("project/own.py", OWN)
    write("project/spread.py", "SPREAD = 4")
    write("project/faults.py", FAULTS)
    return "project/own.py:own"


def test_the_command_gives_the_local_results(cluster, cli, project, perform, outcomes, wait_until):
    client, workers = cluster
    options = "--runs", 1, "--set", "budget=50", "--format", "json"
    remote = json.loads(cli("run", project, "--cluster", client.scheduler.address, *options).out)["runs"]
    local = perform(project, scenario=dyntest.load_scenario("mpb", {"budget": 50}))
    assert [run | {"seconds": None} for run in remote] == outcomes(local)
    wait_until(lambda: not any(worker.children() for worker in workers), 5)


def test_files_travel_and_a_worker_killed_halfway_loses_no_run(cluster, project, tiny, perform, outcomes, wait_for_end):
    client, workers = cluster
    Path("project/walk.sh").write_text("#!/bin/sh\nseq 300 | sed 's/^/evaluate 1 /'\ncat > /dev/null\n")
    Path("project/walk.sh").chmod(0o755)
    optimizers = [project, "random", *(["exec:project/walk.sh"] if shutil.which("sh") else [])]
    Path("project/lab/core/algorithm").mkdir(parents=True)
    Path("project/lab/core/algorithm/base.py").write_text("class Base:\n def initialize(self, problem): ...")
    Path("project/lab/mine").mkdir()
    Path("project/lab/mine/algorithm.py").write_text(EDOLAB)
    optimizers.append("edolab:project/lab/mine")
    local = perform(*optimizers, runs=12)
    experiment, victims = Experiment(resolve_all(optimizers), [tiny], 12), []

    class Saboteur(Progress):
        def advance(self, run=None):
            if len(experiment.results) == len(experiment) // 2:
                victims.extend(workers[0].children(recursive=True))
                workers[0].kill()

    def submit_without_the_files(function, *arguments, **options):
        """Once each optimizer is packed, its folder is gone, as it is on another machine."""
        held.append(None)
        if len(held) == len(optimizers):
            Path("project").rename("elsewhere")
            gate.set()
        return submit(after, gate, function, *arguments, **options)

    def after(gate, function, *arguments):
        gate.wait()
        return function(*arguments)

    with experiment.runner(executor=client) as runner:
        held, gate, submit = [], distributed.Event(client=client), runner._executor.submit
        runner._executor.submit = submit_without_the_files
        remote = experiment.carry_out(runner, progress=Saboteur())
    assert outcomes(remote) == outcomes(local)
    assert {run.status for run in remote} == {"ok", "crashed"}
    assert victims
    wait_for_end(victims)
    assert len(client.nthreads()) == 1


def test_a_plain_executor_survives_a_dying_run_and_is_left_open(write, folder, perform, outcomes):
    write("slopes.py", "def build(rng): return sum")
    sys.path.append(str(folder))
    landscape = {"kind": "python", "build": importlib.import_module("slopes").build}
    scenario = dyntest.load_scenario({"dimension": 2, "budget": 9, "landscape": landscape})
    before = set(psutil.Process().children())
    with ThreadPoolExecutor(1) as executor:
        died, finished = dyntest.run([lambda problem, rng: os._exit(4), "random"], scenario, 1, executor=executor)
        assert executor.submit(abs, -1).result() == 1
    assert set(psutil.Process().children()) <= before
    assert died.status == "exited"
    assert outcomes([finished]) == outcomes(perform("random", scenario=scenario))
    with pytest.raises(dyntest.InputError, match="cannot go on"):
        dyntest.run("random", scenario, 1, executor=executor)


def test_other_versions_are_refused():
    copies = FileCopies.of([])
    with pytest.raises(dyntest.InputError, match=r"has numpy 2.*this machine 1\.0"):
        replace(copies, versions=copies.versions | {"numpy": "1.0"}).check_versions()


@pytest.fixture
def travelling(write, folder, monkeypatch):
    """The copies of a file that is gone, and the temporary folder of the machine that they reach."""
    write("own.py", "SPREAD = 4")
    copies = FileCopies.of([folder / "own.py"])
    (folder / "own.py").unlink()
    (temporary := folder / "t").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    return copies, temporary


def test_a_copys_path_is_hardly_longer_than_the_temporary_folder_and_the_original(travelling, folder):
    copies, temporary = travelling
    copy = copies.unpack().folder / "own.py"
    assert copy.read_text() == "SPREAD = 4"
    assert len(str(copy)) < len(str(temporary)) + len(str(folder / "own.py")) + 260 - 230


def test_a_copy_that_cannot_be_written_is_explained_and_leaves_nothing(travelling, folder):
    copies, temporary = travelling
    with pytest.raises(dyntest.InputError, match=r"cannot copy your files to .*xxx.*TMPDIR"):
        replace(copies, files=copies.files | {folder / ("x" * 300): b""}).unpack()
    assert not list(temporary.iterdir())


def test_an_unreachable_cluster_is_bad_input(cli, monkeypatch):
    monkeypatch.setattr(cluster_runner, "CONNECT_SECONDS", 0.3)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        status, _, error = cli("run", "random", "--cluster", address, "--out", "out.jsonl")
    assert status == 2
    assert f"No Dask scheduler answers at '{address}'" in error
    assert not Path("out.jsonl").exists()


def test_without_dask_the_extra_is_named(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "dyntest[cluster]" in cli("run", "random", "--cluster", "unused").err
