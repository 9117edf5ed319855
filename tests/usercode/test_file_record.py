"""A results file is not resumed once anything that its optimizer loaded has changed, however it was reached."""

import contextlib
import os
import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path

import pytest

import dyntest
from dyntest.experiment.plan import Experiment
from dyntest.experiment.runner import LocalRunner
from dyntest.support import version
from dyntest.usercode.file_record import merge
from dyntest.usercode.optimizer import resolve_all

BODY = "def own(problem, rng):\n  {}\n  while True: problem([x, 1])"
CHILD = "import os, sys\nfrom subprocess import run"
# What stands above the function, its first line, and the file that is edited.
WAYS = {
    "a plain import": ("import ops", "x = ops.X", "ops/deep.py"),
    "a late import": ("", "from ops import X as x", "ops/deep.py"),
    "a computed name": ("import importlib", "x = importlib.import_module('op' + 's.deep').X", "ops/deep.py"),
    "runpy": ("import runpy", "x = runpy.run_path('ops/deep.py')['X']", "ops/deep.py"),
    "a data file": ("", "x = int(open('table.txt').read()[-1])", "table.txt"),
    "a hidden data file": ("", "x = int(open('.env').read()[-1])", ".env"),
    "a child's script": (CHILD, "x = run([sys.executable, '-S', 'deep.py'], cwd='ops').returncode", "ops/deep.py"),
    "a shell's script": (CHILD, "x = os.system(f'{sys.executable} -S ops/deep.py')", "ops/deep.py"),
    "a declared file": ("import dyntest\n@dyntest.data_files('ops')", "x = 1", "ops/deep.py"),
    "an installed package": ("import mine", "x = mine.X", "site-packages/mine/deep.py"),
    "a late package": ("", "from mine import X as x", "site-packages/mine/deep.py"),
    "an installed module": ("import lone", "x = lone.X", "site-packages/lone.py"),
    "a script's sibling": ("import dyntest, ops\nproblem = dyntest.adapters.MovingPeaks()", "", "ops/deep.py"),
}


@pytest.fixture
def resume(one_worker, tiny, folder, shared_importer):
    def resume(source="own.py:own", runs=2):
        return Experiment(resolve_all([source]), [tiny], runs).carry_out(one_worker, Path("r.jsonl"))

    return resume


@pytest.mark.parametrize("way", WAYS)
def test_an_edit_stops_a_resume(write, resume, folder, way):
    above, line, edited = WAYS[way]
    for package in ("ops", "site-packages/mine"):
        write(f"{package}/__init__.py", "from .deep import X")
    for name in ("ops/deep.py", "site-packages/mine/deep.py", "site-packages/lone.py", "table.txt", ".env"):
        write(name, "X = 1")
    sys.path.append(str(folder / "site-packages"))
    write("own.py", above, BODY.format(line) if line else "def own():\n  while True: problem([ops.X, 1])")
    assert not resume().failed
    assert len(resume(runs=3)) == 3
    Path("r.jsonl").write_text("".join(Path("r.jsonl").read_text().splitlines(True)[::3]))  # only the last run is left
    write(edited, "X = 2")
    with pytest.raises(dyntest.InputError, match="changed since"):
        resume(runs=4)


def test_so_does_a_database(write, resume):
    def store(version):
        with contextlib.closing(sqlite3.connect("tuning.db")) as database:
            database.execute(f"pragma user_version = {version}")
        os.utime("tuning.db", (version, version))

    store(1)
    read = "x = sqlite3.connect('tuning.db').execute('pragma user_version').fetchone()[0]"
    write("own.py", "import sqlite3", BODY.format(read))
    assert not resume().failed
    store(2)
    with pytest.raises(dyntest.InputError, match=r"tuning\.db, which own\.py:own loads"):
        resume()


@pytest.mark.skipif(not shutil.which("cc") or sys.platform != "linux", reason="needs a C compiler")
def test_so_does_a_native_library_that_another_one_loads(write, resume, folder):
    def build(name, code, *flags):
        subprocess.run(["cc", "-shared", "-fPIC", "-o", f"lib{name}.so", write("a.c", code), *flags], check=True)

    build("inner", "int inner(void) { return 1; }")
    build("outer", "int inner(void); int outer(void) { return inner(); }", "-L.", "-linner", f"-Wl,-rpath,{folder}")
    write("own.py", "import ctypes", BODY.format("x = ctypes.CDLL('./libouter.so').outer()"))
    assert not resume().failed
    build("inner", "int inner(void) { return 2; }")
    with pytest.raises(dyntest.InputError, match=r"libinner\.so, which own\.py:own loads"):
        resume()


def test_neither_its_own_log_nor_an_unused_file_nor_a_move_stops_one(write, resume, folder, monkeypatch):
    write("here/own.py", "import near", BODY.format("x = 1; open('log.txt', 'a').write('x'); open('log.txt').read()"))
    write("here/near.py", "")
    monkeypatch.chdir("here")
    resume()
    write("here/unused.py", "")
    monkeypatch.chdir(shutil.copytree(folder / "here", folder / "there"))
    assert len(resume(runs=3)) == 3


def test_another_dyntest_of_the_same_number_stops_one(resume, monkeypatch):
    resume("random")
    monkeypatch.setattr(version, "_versions", lambda known=version.current_versions(): known | {"dyntest's files": "0"})  # noqa: B008
    with pytest.raises(dyntest.InputError, match="dyntest's files"):
        resume("random")


def test_a_remote_worker_must_have_this_machines_packages(write, tiny, shared_importer):
    write("own.py", "import deap", BODY.format("x = 1"))
    with contextlib.closing(LocalRunner(1)) as runner:  # without a fork, a used worker keeps others' packages
        files = Experiment(resolve_all(["own.py:own"]), [tiny], 2).carry_out(runner).optimizers["own.py:own"]["files"]
    assert set(files) == {"own.py", "package deap"}
    merge({}, files, is_remote=True)
    for known in ({}, dict(files)):
        with pytest.raises(dyntest.InputError, match="cluster has another package deap"):
            merge(known, files | {"package deap": "other"}, is_remote=True)


def test_a_missing_data_file_is_named():
    with pytest.raises(dyntest.InputError, match=r"no absent\.csv"):
        dyntest.data_files("absent.csv")
