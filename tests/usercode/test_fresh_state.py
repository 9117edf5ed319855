"""Each run starts from the state that importing gave, and importing changes nothing in the command."""

import json
import os
import signal
import subprocess
import sys

import pytest

import dyntest
from dyntest.experiment.jobs import Job
from dyntest.experiment.plan import Experiment
from dyntest.experiment.runner import LocalRunner
from dyntest.usercode import worker
from dyntest.usercode.code_bundle import CodeBundle
from dyntest.usercode.optimizer import resolve, resolve_all

linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")

OWN = "from placing import place\ndef own(problem, rng):\n  x = place()\n  while True: problem([x, 1])"
# Each `place` gives 1 when it is first called.
IN_OWN_FILES = {
    "a global": "calls = []\ndef place():\n  calls.append(1)\n  return len(calls)",
    "a default": "def place(calls=[]):\n  calls.append(1)\n  return len(calls)",
    "a private attribute": "class Tally: _count = 0\ndef place():\n  Tally._count += 1\n  return Tally._count",
    "a cache": "import functools\nf = functools.cache(id)\ndef place():\n  f(object())\n  return f.cache_info().misses",
    "an iterator": "place = iter(range(1, 9)).__next__",
    "the environment": "import os\ndef place():\n  os.environ['N'] = n = os.getenv('N', '') + 'x'\n  return len(n)",
    "an open file": "file = open('digits.txt', 'rb', buffering=0)\ndef place(): return int(file.read(1))",
    "a thread": (
        "import concurrent.futures as f\npool, calls = f.ThreadPoolExecutor(1), []\npool.submit(int).result()\n"
        "def place(): return pool.submit(lambda: calls.append(1) or len(calls)).result()"
    ),
}
IN_LIBRARIES = {
    "a library": "import numpy\ndef place():\n  numpy.n = getattr(numpy, 'n', 0) + 1\n  return numpy.n",
    "a late library": "def place():\n  import deap\n  deap.n = getattr(deap, 'n', 0) + 1\n  return deap.n",
}


@pytest.fixture
def first_run(tiny):
    return dyntest.simulate(lambda problem, rng: problem.evaluate_many([[1, 1]] * 200), tiny, 2).record.digest


@linux
@pytest.mark.parametrize("leftover", IN_OWN_FILES | IN_LIBRARIES)
def test_a_run_meets_nothing_that_the_one_before_left(write, perform, first_run, leftover):
    write("digits.txt", "1234")
    write("placing.py", (IN_OWN_FILES | IN_LIBRARIES)[leftover])
    write("own.py", OWN)
    assert perform("own.py:own", runs=3)[2].digest == first_run


def test_without_fork_the_users_modules_are_imported_again(write, tiny, first_run, monkeypatch):
    monkeypatch.setenv("DYNTEST_NO_FORK", "1")
    monkeypatch.setattr(worker, "CAN_FORK", False)
    write("digits.txt", "1234")
    for number, source in enumerate(IN_OWN_FILES.values()):
        write(f"{number}/placing.py", source)
        write(f"{number}/own.py", OWN)
    results = dyntest.run([f"{number}/own.py:own" for number in range(len(IN_OWN_FILES))], tiny, 3, jobs=1)
    assert [run.digest for run in results if run.seed == 2] == [first_run] * len(IN_OWN_FILES)


@linux
def test_one_optimizers_import_does_not_reach_another(write, perform, first_run):
    write("patching.py", "import math\nmath.tau = 5\ndef own(problem, rng):\n  while True: problem([1, 1])")
    write("own.py", "import math\ndef own(problem, rng):\n  while True: problem([round(math.tau) - 5, 1])")
    assert perform("patching.py:own", "own.py:own", runs=3)[-1].digest == first_run


@linux
def test_a_jitted_helper_is_compiled_once_and_for_the_globals_of_its_run(write, perform, first_run, monkeypatch):
    jitted = "import numba\nX = 0\n@numba.njit\ndef frozen(): return X\n"
    body = "  global X\n  X = {}\n  x = frozen()\n  problem.note('compiled', sum(frozen.stats.cache_misses.values()))"
    write("own.py", jitted + "def own(problem, rng, x):\n" + body.format("x") + "\n  while True: problem([x, 1])")
    runs = perform("own.py:own,x=7", "own.py:own,x=1", runs=3)
    assert runs[2].digest != runs[5].digest == first_run
    assert runs[5].gauges == {"compiled": 0}


HOSTILE = """
import atexit, io, locale, os, signal, sys, threading, time, warnings, numpy
os.chdir("/")
sys.stdout = io.StringIO()
sys.argv[1:] = ["--help"]
sys.setrecursionlimit(200)
os.environ["COLUMNS"] = "0"
warnings.simplefilter("error")
numpy.seterr(all="raise")
signal.signal(signal.SIGINT, signal.SIG_IGN)
atexit.register(os._exit, 0)
def own(problem, rng):
    problem.evaluate_many([problem.lower] * 150)
    raise ValueError("as planned")
"""


def test_what_a_file_does_on_import_leaves_the_command_alone(write, folder):
    write("hostile.py", HOSTILE)
    words = "run hostile.py:own --runs 2 -j 1 --set budget=200 --set events.drift.every=50 --out r.jsonl --format json"
    ran = subprocess.run([sys.executable, "-m", "dyntest", *words.split()], capture_output=True, text=True)
    assert [run["error"] for run in json.loads(ran.stdout)["runs"]] == ["ValueError: as planned"] * 2
    assert (ran.returncode, len(dyntest.load_results(folder / "r.jsonl"))) == (1, 2)


PATCHING = """
import json, pickle, zlib
json.dumps = pickle.dumps = lambda *arguments, **options: 1 / 0
del zlib.compress
json.loads = lambda text: 1
"""
PATCHED = {
    "a function": "def own(problem, rng):\n  while True: problem([json.loads('7'), 1])",
    "a script": "from dyntest.adapters import MovingPeaks\nf = MovingPeaks()\nwhile True: f([json.loads('7'), 1])",
}


@pytest.mark.parametrize("kind", PATCHED)
def test_a_function_that_a_file_replaces_is_replaced_for_it_alone(
    write, tiny, first_run, one_worker, shared_importer, kind
):
    write("own.py", PATCHING, PATCHED[kind])
    bundle = CodeBundle.of(resolve("own.py:own" if kind == "a function" else "own.py"))
    run = one_worker.submit(Job(bundle, tiny, 2, detail=True)).result()
    assert (run.digest, bool(run.detail)) == (first_run, True)


@linux
def test_a_replaced_method_that_raises_is_not_our_bug(write, perform):
    write("own.py", "import json\njson.JSONEncoder.encode = lambda *_: 1 / 0\ndef own(problem, rng): pass")
    with pytest.raises(dyntest.InputError, match=r"own\.py, line 2, raised ZeroDivisionError"):
        perform("own.py:own")


def test_the_users_own_types_do_not_bring_their_file_into_the_command(write, perform, folder, monkeypatch):
    write("own_words.py", "import enum\nclass Word(enum.StrEnum):\n  SWARMS = 'swarms'\n  CONE = 'cone'")
    write(
        "own.py",
        "import dyntest\nfrom own_words import Word\n@dyntest.within(shapes=[Word.CONE])",
        "def own(problem, rng):\n  problem.note(Word.SWARMS, 3)\n  while True: problem([1, 1])",
    )
    monkeypatch.syspath_prepend(folder)
    assert perform("own.py:own")[0].gauges == {"swarms": 3}
    assert "own_words" not in sys.modules


@linux
def test_a_worker_that_is_killed_from_outside_is_not_the_optimizers_failure(write, tiny, folder):
    kill = f"os.kill(psutil.Process().parent().ppid(), {signal.SIGKILL}); time.sleep(9)"
    once = f"  if not os.path.exists('done'): open('done', 'w'); {kill}"
    write(
        "own.py",
        f"import os, psutil, time\ndef once(p, rng):\n{once}\n  while True: p([1, 1])\ndef always(p, rng): {kill}",
    )
    with LocalRunner(1) as runner:
        assert Experiment(resolve_all(["own.py:once"]), [tiny], 1).carry_out(runner).runs[0].status == "ok"
        with pytest.raises(dyntest.InputError, match="not the optimizer's doing"):
            Experiment(resolve_all(["own.py:always"]), [tiny], 1).carry_out(runner, folder / "r.jsonl")
    assert (os.path.exists("done"), dyntest.load_results("r.jsonl").missing) == (True, 1)  # noqa: PTH110
