"""From a name to an optimizer: files, settings, entry points, and what counts as changed code."""

import functools

import numpy as np
import pytest

import dyntest
from dyntest.optimizers import catalog
from dyntest.usercode.code_bundle import CodeBundle
from dyntest.usercode.names import Name, is_builtin, parse_name, same_code
from dyntest.usercode.optimizer import resolve, resolve_all

OWN = """
LIMIT = 3
def own(problem, rng, size: int = 5, step=1.0, label=None): ...
def needy(problem, rng, size): ...
def lone(problem): ...
def lazy(problem, rng): yield
class Solver:
    def __call__(self, problem, rng): ...
class Asker:
    def ask(self): ...
    def tell(self, point, value): ...
"""


def test_settings_take_their_parameters_spelling_and_type(write):
    write("own.py", OWN)
    settings = resolve('own.py:OWN,Size=7,step=2,label="a,b"').loaded().settings
    assert settings == {"size": 7, "step": 2.0, "label": "a,b"}
    assert isinstance(settings["step"], float)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("mqos", "Did you mean 'mqso'"),
        ("absent.py:own", "cannot be read"),
        ("own.py", "own.py:own"),
        ("own.py:owm", "Did you mean 'own'"),
        ("own.py:LIMIT", "is 3, not an optimizer"),
        ("own.py:own,sise=3", "Did you mean 'size'"),
        ("own.py:own,size=2.5", "size = 2.5 must be a whole number"),
        ("own.py:own,size", "NAME=VALUE"),
        ("own.py:own,size=2,Size=3", "set twice"),
        ("dying.py:own", "its process exited with status 0"),
        ("own.py:needy", "missing a required argument: 'size'"),
        ("own.py:lone", r"optimizer\(problem, rng\)"),
        ("own.py:lazy", "`yield`"),
        ("own.py:Solver", r"Solver\(\)"),
        ("own.py:Asker", "ask_tell"),
        ("broken.py:own", r"ZeroDivisionError.*line 2"),
        ("itself.py:own", "runs itself"),
        ("absent_module:own", "No module named"),
        ("needy.py:own", r"'absent_package' \(.*clusters.py, line 2\). If that is a package, install it"),
        ("exec:./absent", "not a program"),
        ("exec:", "not a program"),
    ],
)
def test_a_bad_name_is_explained(write, shared_importer, name, words):
    write("own.py", OWN)
    write("broken.py", "x = 0\n1 / x")
    write("needy.py", "import clusters")
    write("clusters.py", "import math\nimport absent_package")
    write("dying.py", "import os; os._exit(0)")
    write("itself.py", OWN, "import dyntest\ndyntest.simulate('itself.py:own', 'mpb')")
    with pytest.raises(dyntest.InputError, match=words):
        CodeBundle.of(resolve(name))


def test_what_reads_as_a_files_function_is_never_a_command(write):
    path = write("own.py", OWN)
    assert resolve("exec:true /../own.py:own").source == Name("file", str(path), "own", [])


def test_names_are_distinct_and_the_same_in_every_process():
    def own(problem, rng, start=None): ...

    sources = [own, own, lambda problem, rng: 1, lambda problem, rng: 2, functools.partial(own, start=object())]
    sources += [resolve(own, {"start": np.zeros(2)}), resolve(own, {"start": np.zeros(2)})]
    names = ["own", "lambda", "lambda #2", "own,start=<object object>", "own,start=[0. 0.]"]
    assert [optimizer.name for optimizer in resolve_all(sources)] == names


def test_a_package_registers_an_optimizer_by_entry_point(write, folder, monkeypatch, request, cli, in_process):
    write("site/acme_solvers.py")
    write("site/acme-1.0.dist-info/METADATA", "Metadata-Version: 2.1\nName: acme\nVersion: 1.0")
    points = "[dyntest.optimizers]\nAcme = acme_solvers:sampler\nmqso = acme_solvers:sampler"
    write("site/acme-1.0.dist-info/entry_points.txt", points)
    monkeypatch.syspath_prepend(folder / "site")
    catalog.registered.cache_clear()
    request.addfinalizer(catalog.registered.cache_clear)
    assert cli("run", "ACME", "--runs", 1, "--set", "budget=20").status == 0
    assert "acme_solvers:sampler" in cli("list").out
    assert resolve("mqso").function.summary


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("MQSO, swarms=5", ("listed", "mqso", "", ["swarms=5"])),
        ("mqso,x/evil.py:f", ("listed", "mqso", "", ["x/evil.py:f"])),
        ("pkg.mod:f,path=a.py", ("module", "pkg.mod", "f", ["path=a.py"])),
        ("Li's runs, v=2/a.py/b.PY:f,at=[1, 2]", ("file", "Li's runs, v=2/a.py/b.PY", "f", ["at=[1, 2]"])),
        (r"C:\a,b\s.py", ("file", r"C:\a,b\s.py", "", [])),
        ("exec:python a.py,x=1", ("program", "python a.py", "", ["x=1"])),
        ("runs/old.jsonl", ("unknown", "runs/old.jsonl", "", [])),
    ],
)
def test_a_name_is_parted(text, parts):
    assert parse_name(text) == parts


def test_a_function_is_the_same_by_its_module_and_by_its_file():
    assert same_code("pkg.mod:f, A=1", "./pkg/mod.py:F,a=1")
    assert not same_code("pkg.mod:f", "mod.py:f")
    assert not same_code("exec:a.py", "a.py")
    assert is_builtin("dyntest.stress.sentry:sentry") and not is_builtin("dyntest.stress:stress")


@pytest.mark.parametrize(
    "place", ["a, b", "Li's (v1.2) [x]=y", "粒子 群", "a.py", "site-packages", "random", "dyntest"]
)
@pytest.mark.parametrize("is_package", [False, True])
def test_any_folder_name_will_do(write, perform, place, is_package):
    write(f"{place}/near.py", "X = 1")
    write("utils/ops.py", "Y = 2")
    write(
        f"{place}/own.py", "from .near import X\nfrom utils.ops import Y", "def own(p, rng):\n  while True: p([X, Y])"
    )
    if is_package:
        write(f"{place}/__init__.py", "")
    assert perform(f"{place}/own.py:own")[0].status == "ok"


def test_imports_start_at_the_projects_root_from_any_folder(write, perform, monkeypatch):
    write("pyproject.toml", "")
    write("utils/ops.py", "Y = 2")
    monkeypatch.chdir(
        write("algos/own.py", "from utils.ops import Y\ndef own(p, rng):\n  while True: p([Y, Y])").parent
    )
    assert perform("own.py:own")[0].status == "ok"


CLASSES = """
class Base:
    def __init__(self, problem, rng, at=1.0): self.problem, self.at = problem, at
class Runs(Base):
    def step(self, size): ...
    def run(self):
        while True: self.problem([self.at, 1])
class Steps(Base):
    def step(self): self.problem([self.at, 1])
"""


def test_a_class_is_built_and_run(write, perform):
    write("own.py", CLASSES)
    runs, steps, other, idle = perform("own.py:Runs,at=3", "own.py:Steps,at=3", "own.py:Steps", "own.py:Base")
    assert (runs.status, runs.digest) == ("ok", steps.digest) and other.digest != steps.digest
    assert idle.status == "stopped-early" and "class Base" in idle.error


def test_simulate_sees_an_edited_sibling(write, tiny):
    write("own.py", "from place import X\ndef own(problem, rng):\n  while True: problem([X, 1])")
    outside = []
    for x in (100, 101):
        write("place.py", f"X = {x}")
        outside.append(dyntest.simulate("own.py:own", tiny).metrics["out_of_bounds"])
    assert outside == [0, 200]
