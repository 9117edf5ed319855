"""Algorithms written to the interface of EDOLAB's Python edition."""

import json
from pathlib import Path

import numpy as np
import pytest

import dyntest
from dyntest.adapters import edolab
from dyntest.adapters.edolab_problem import EdolabProblem
from dyntest.simulation import Simulation
from dyntest.usercode.declarations import claims_of
from dyntest.usercode.names import moved_optimizer, parse_name, same_code

BASE = """
from abc import ABC, abstractmethod
class BaseAlgorithm(ABC):
    @abstractmethod
    def initialize(self, problem): ...
    @abstractmethod
    def iterate(self, problem): ...
"""
SAMPLER = """
from types import SimpleNamespace
from core.algorithm.base import BaseAlgorithm
from {package}.sampler.sizes import SIZE
class Sampler(BaseAlgorithm):
    name = "Uniform"
    @classmethod
    def parameter_specs(cls):
        return {{"Size": SimpleNamespace(default=SIZE, kind="integer", bounds=(1, 9), description="Rows.")}}
    def initialize(self, problem):
        pass
    def iterate(self, problem):
        problem.evaluate(problem.bounds.sample(self.parameters["Size"], self.rng))
"""
SHORT = "-s", "gmpb-f2", "--set", "budget=60", "--runs", 1, "--jobs", 1


@pytest.fixture
def checkout(folder):
    files = {"PythonVersion/core/algorithm/base.py": BASE}
    for place in ("PythonVersion/instances", "Competition"):
        files[f"{place}/sampler/algorithm.py"] = SAMPLER.format(package=Path(place).name)
        files[f"{place}/sampler/sizes.py"] = "SIZE = 7"
    for name, text in files.items():
        (folder / "lab" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "lab" / name).write_text(text)
    return folder / "lab"


def reading(expression):
    class Reader:
        def initialize(self, problem):
            self.problem.evaluate([eval(expression)] * problem.dimension)

        def iterate(self, problem):
            problem.evaluate(np.zeros((50, problem.dimension)))

    return edolab(Reader)


def test_a_batch_is_cut_at_a_change_and_at_the_end(cone):
    log = []

    class Logger:
        def initialize(self, problem):
            log.append(len(problem.evaluate([1, 2])))

        def iterate(self, problem):
            state = problem.state
            log.append((self.iteration, len(problem.evaluate(np.ones((6, 2)))), state.fe, state.recent_change))
            if state.recent_change or state.terminated:
                assert problem.evaluate([1, 2]).shape == (0,)

        def on_environment_change(self, problem):
            log.append(f"reacts in {problem.state.environment_index}")

    dyntest.simulate(edolab(Logger), cone(10, announced=True, budget=25))
    assert log == [
        *(1, (1, 6, 7, False), (2, 3, 10, True), "reacts in 1"),
        *((3, 6, 16, False), (4, 4, 20, True), "reacts in 2", (5, 5, 25, False)),
    ]


def test_it_makes_the_same_run_as_a_native_optimizer_that_asks_after_each_point(checkout, cone):
    def native(problem, rng):
        while True:
            for point in rng.uniform(problem.lower, problem.upper, (7, 2)):
                problem(point)
                if problem.changed():
                    break

    expected = dyntest.simulate(native, cone(announced=True), 3).record.digest
    for path in (
        "PythonVersion/instances/sampler/algorithm.py",
        "Competition/sampler",
        "Competition/sampler/algorithm.py:uniform",
    ):
        assert dyntest.simulate(f"edolab:lab/{path}", cone(announced=True), 3).record.digest == expected
    results = dyntest.run(edolab(checkout / "Competition/sampler"), cone(announced=True), 1, 3, jobs=1)
    assert results.runs[0].digest == expected


def test_its_parameters_are_its_settings(checkout, cli):
    name = "edolab:lab/Competition/sampler"
    status, out, _ = cli(
        "run",
        name,
        f"{name},size=7",
        f"{name},size=3",
        *SHORT[2:],
        "--set",
        "announced=true",
        "--set",
        "events.drift.every=10",
        "--format",
        "json",
    )
    default, same, other = (run["digest"] for run in json.loads(out)["runs"])
    assert status == 0 and default == same != other
    for setting, words in (("Sise=3", "Did you mean 'Size'"), ("Size=2.5", "whole number")):
        status, _, err = cli("run", f"{name},{setting}", *SHORT)
        assert status == 2 and words in " ".join(err.split())


def test_silent_changes_are_pointed_out(checkout, cli):
    status, out, err = cli("run", "edolab:lab/Competition/sampler", *SHORT[2:])
    assert status == 0 and all("--set announced=true" in " ".join(text.split()) for text in (out, err))


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        ("problem.peaks_position", "may not see the true peaks"),
        ("problem.state.current_error", "or its own error"),
        ("problem.change_frequency", ",ChangeFrequency=5000"),
        ("problem.parameters['PeakNumber']", ",PeakNumber=10"),
    ],
)
def test_it_stays_blind(expression, words, cone):
    with pytest.raises((AttributeError, KeyError), match=words):
        dyntest.simulate(reading(expression), cone())


def test_a_user_may_state_what_it_should_assume(cone):
    reader = reading("1 / (problem.change_frequency == 9 and problem.parameters.get('ShiftSeverity', 2) == 2)")
    assert dyntest.simulate(reader, cone(), settings={"changefrequency": 9}).evaluations == 400


@pytest.mark.parametrize(
    ("expression", "fact"),
    [
        ("problem.parameters.get('PeakNumber', 1)", "PeakNumber"),
        ("float('ShiftSeverity' in problem.parameters)", "ShiftSeverity"),
        ("getattr(problem, 'change_frequency', 1)", "ChangeFrequency"),
    ],
)
def test_a_default_in_place_of_a_hidden_fact_is_pointed_out(expression, fact, cone):
    without, told = (dyntest.simulate(reading(expression), cone(), settings=each).hints for each in ({}, {fact: 3}))
    (hint,) = set(without) - set(told)  # both stand in a corner, which has its own hint
    assert f"it looked for {fact}" in hint and f",{fact}=" in hint


def test_a_ranking_points_that_out_too(checkout, cli):
    file = checkout / "Competition/sampler/algorithm.py"
    file.write_text(file.read_text().replace("pass", "problem.parameters.get('PeakNumber', 1)"))
    status, out, _ = cli("compare", "edolab:lab/Competition/sampler", "random", *SHORT[:4], "--runs", 2, "--jobs", 1)
    assert status == 0 and "it looked for PeakNumber" in " ".join(out.split())


def test_an_option_is_one_of_its_choices(cone):
    given = []

    class Chooser:
        def parameter_specs(self):
            return {"Strategy": {"default": "DE/BEST/2", "kind": "option", "bounds": ("DE/RAND/1", "DE/BEST/2")}}

        def initialize(self, problem):
            given.append(self.parameters["Strategy"])

        def iterate(self, problem):
            problem.evaluate(np.zeros((400, 2)))

    for value in ("DE/rand/1", 3):
        dyntest.simulate(edolab(Chooser), cone(), settings={"strategy": value})
    assert given == ["DE/RAND/1", 3]
    with pytest.raises(dyntest.InputError, match=r"Strategy is 'DE/RAND/3', .* Did you mean 'DE/RAND/1'"):
        dyntest.simulate(edolab(Chooser), cone(), settings={"strategy": "DE/RAND/3"})


def test_what_its_author_declares_wins_over_the_adapters_claims():
    kind = dyntest.within(cubic=False, noise=0)(reading("1").__wrapped__)
    assert claims_of(edolab(kind)) == {"announced": True, "cubic": False, "noise": 0}


def test_the_box_reflects_and_clips(cone):
    bounds = EdolabProblem(Simulation(cone(), 0).problem, {"EnvironmentNumber": 1}).bounds
    assert bounds.reflect(np.array([[-3, 104], [50, -250]])).tolist() == [[3, 96], [50, 100]]
    bounds.clip_in_place(point := np.array([-1.0, 101.0]))
    assert point.tolist() == [0, 100]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("lab", "is not an EDOLAB algorithm"),
        ("gone.py", "cannot be read"),
        ("lab/Competition/sampler/sizes.py", "has no EDOLAB algorithm"),
        ("lab/Competition/sampler/algorithm.py:Samplr", "Did you mean 'Sampler'"),
        ("lab/PythonVersion/core/algorithm/base.py", "lacks initialize, iterate"),
        ("two.py", "edolab:two.py:A, edolab:two.py:B"),
    ],
)
def test_a_wrong_path_is_explained(checkout, name, words):
    Path("two.py").write_text("class A:\n    initialize = iterate = lambda self, problem: 0\nclass B(A): ...")
    with pytest.raises(dyntest.InputError, match=words):
        dyntest.simulate(f"edolab:{name}", "gmpb-f2")


def test_its_name_has_a_path(folder):
    assert parse_name("EDOLAB:a/b.py:C, x=1") == ("edolab", "a/b.py", "C", ["x=1"])
    assert parse_name("edolab:mQSO,x=1") == ("edolab", "mQSO", "", ["x=1"])
    assert moved_optimizer("edolab:a/mQSO,x=1", folder, folder / "a") == "edolab:mQSO,x=1"
    assert same_code("edolab:./mQSO/", "edolab:mQSO") and not same_code("edolab:mQSO", "mqso")
