"""MATLAB code in Octave: plain functions, the client, and algorithms written to EDOLAB's interface."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import dyntest
from dyntest.adapters import ProgramFailed, edolab, program
from dyntest.adapters.matlab_process import BRIDGE, close_idle_interpreters, interpreter
from dyntest.simulation import Simulation

pytestmark = [
    pytest.mark.skipif(not shutil.which("octave-cli"), reason="needs Octave"),
    pytest.mark.xdist_group("octave"),
]

MAIN = """
function Problem = main_Mine(Visualize, Runs, Name, ConfigurableProParameters, Own, progress)
CurrentError = NaN(Runs, ConfigurableProParameters.ChangeFrequency.value * ...
    ConfigurableProParameters.EnvironmentNumber.value);
Problem = BenchmarkGenerator(Name, ConfigurableProParameters);
rng('shuffle');
{start}
while Problem.FE < Problem.MaxEvals
    X = Problem.MinCoordinate + Scatter(Own.Size.value, Problem.Dimension) * Problem.MaxCoordinate;
    [values, Problem] = fitness(X, Problem);
    {step}
    if Problem.RecentChange == 1
        Problem.RecentChange = 0;
        disp(['Run number: 1   Environment number: ', num2str(Problem.Environmentcounter)]);
    end
end
disp(mean(Problem.CurrentError));
end
"""
PARAMETERS = """
function P = getAlgConfigurableParameters_Mine()
P.Size = struct('value', 6, 'type', 'integer', 'range', [1, 9], 'description', 'Rows.');
P.Style = struct('value', 'Fixed CR/F', 'type', 'option', 'options', {{'Fixed CR/F', 'DE/BEST 2'}});
end
"""
LOG = r"fprintf('%d %d %d %d;', sum(isnan(values)), Problem.FE, Problem.RecentChange, Problem.Environmentcounter);"


@pytest.fixture(scope="module", autouse=True)
def no_octave_is_left():
    yield
    close_idle_interpreters()


@pytest.fixture
def algorithm(write):
    """It uses a function of another algorithm in its checkout."""

    def algorithm(start="", step=""):
        write("Algorithm/Other/Scatter.m", "function X = Scatter(n, d)\nX = rand(n, d);\nend")
        write("Algorithm/Mine/getAlgConfigurableParameters_Mine.m", PARAMETERS)
        write("Algorithm/Mine/main_Mine.m", MAIN.format(start=start, step=step))
        return "edolab:Algorithm/Mine"

    return algorithm


@pytest.fixture
def told(cone):
    return cone(10, announced=True, budget=25)


def process_id():
    with interpreter() as process:
        return process._child.process.pid


def test_a_batch_is_cut_at_a_change_and_printing_goes_to_stderr(algorithm, told, capfd, write):
    write("fitness.m", "function fitness()\nerror('the real one');\nend")
    assert dyntest.simulate(algorithm(step=LOG), told).evaluations == 25
    out, err = capfd.readouterr()
    assert not out and err == "0 6 0 1;2 10 1 2;0 16 0 2;2 20 1 3;"


def test_a_caller_that_drops_the_problem_pays_and_still_hears_of_the_change(algorithm, cone, capfd):
    dyntest.simulate(algorithm("fitness(ones(12, 2), Problem);", LOG), cone(10, announced=True, budget=20))
    assert capfd.readouterr().err == "6 10 1 2;0 16 0 2;"


def test_runs_share_a_process_but_no_state_and_repeat_despite_reseeding(algorithm, told, write):
    write("Algorithm/Mine/Count.m", "function n = Count()\npersistent p\np = [p, 1];\nn = numel(p);\nend")
    name = algorithm("global G; G = [G, 1]; rand('state', sum(100 * clock)); rand(Count() + numel(G));")
    before = process_id()
    first, other, again = (dyntest.simulate(name, told, seed).record.digest for seed in (1, 2, 1))
    assert first == again != other and process_id() == before


def test_its_parameters_are_its_settings(algorithm, told, capfd):
    dyntest.simulate(algorithm("disp(Own.Style.value); disp(Own.Size.value)") + ",size=3,Style=de/best 2", told)
    assert capfd.readouterr().err == "DE/BEST 2\n3\n"
    with pytest.raises(dyntest.InputError, match="Did you mean 'Size'"):
        dyntest.simulate(algorithm() + ",Sise=3", told)
    with pytest.raises(dyntest.InputError, match="Choose from: Fixed CR/F, DE/BEST 2"):
        dyntest.simulate(algorithm() + ",Style=banana", told)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("x = max(Problem.Dimension, ...\n Problem.PeaksPosition);", "reads Problem.PeaksPosition, but .* true peaks"),
        ("x = Problem.PeakNumber;", ",PeakNumber=10"),
        ("x = ConfigurableProParameters.ChangeFrequency.value;", ",ChangeFrequency=5000"),
    ],
)
def test_it_stays_blind(algorithm, told, line, words):
    with pytest.raises(ProgramFailed, match=words):
        dyntest.simulate(algorithm(line), told)


def test_a_user_may_state_what_it_should_assume(algorithm, told):
    assert dyntest.simulate(algorithm("assert(Problem.PeakNumber == 7);") + ",PeakNumber=7", told).evaluations == 25


def test_functions_that_older_statistics_packages_lack(algorithm, told, capfd):
    if subprocess.run(["octave-cli", "-qfH", "--eval", "pkg load statistics"], capture_output=True).returncode:
        pytest.skip("needs Octave's statistics package")
    name = algorithm(
        "X = [0, 0; 3, 4]; fprintf('%g ', pdist2(X, [X; 0, 1], 'squaredeuclidean'), pdist2(X, [0, 0]));"
        "fprintf('%g ', random(makedist('tLocationScale', 'mu', 7, 'sigma', 2, 'nu', 1), 2000, 1));"
    )
    first, again = (dyntest.simulate(name, told) and np.array(capfd.readouterr().err.split(), float) for _ in range(2))
    assert first[:8].tolist() == [0, 25, 25, 0, 1, 18, 0, 5] and first.tolist() == again.tolist()
    assert stats.kstest(first[8:], stats.cauchy(7, 2).cdf).pvalue > 0.01


def test_the_older_release_takes_plain_values(write, told):
    body = "P = BenchmarkGenerator(a, b, c, d, e, name);\n"
    body += "while 1\n[~, P] = fitness(rand(4, c), P); P.RecentChange = 0;\nend"
    write("old/main_Old.m", f"function main_Old(visualize, a, b, c, d, e, runs, name)\n{body}\nend")
    assert dyntest.simulate(edolab("old"), told).evaluations == 25


def test_failures_in_a_worker_name_the_line_and_its_files_are_its_code(algorithm, perform, told):
    (run,) = perform(algorithm(step="values(99);"), scenario=told)
    assert (run.status, run.evaluations) == ("crashed", 6) and "out of bound" in run.error
    assert 'main_Mine.m", line 11, in main_Mine\n    values(99);' in run.traceback
    assert [file.stem for file in edolab("Algorithm/Mine").files()][::2] == ["main_Mine", "Scatter"]


@pytest.mark.parametrize(
    ("body", "error", "words"),
    [
        ("problem.evaluate([1, NaN]);", dyntest.InvalidPoint, "not finite"),
        ("problem.evaluate(ones(3, 5));", dyntest.InvalidPoint, "length 5"),
        ("problem.evaluate([1, 1i]);", ProgramFailed, "real numbers"),
        ("problem.evaluate([1, 1]);", dyntest.StoppedEarly, "after 1 of 25"),
        ("disp('bye'); exit(3);", ProgramFailed, "exited with status 3"),
        ("while true, pause(0.1); end", ProgramFailed, "evaluated nothing for"),
    ],
)
def test_a_function_that_fails(write, told, body, error, words):
    write("mine.m", f"function mine(problem)\n{body}\nend")
    with pytest.raises(error, match=words):
        dyntest.simulate("mine.m,patience=0.5" if "pause" in body else "mine.m", told)


def test_code_that_swallows_the_end_still_finishes(write, told):
    write("mine.m", "function mine(problem)\nwhile true\ntry\nproblem.evaluate([1, 1]);\nend\nend\nend")
    assert dyntest.simulate("mine.m", told).evaluations == 25


def test_the_client_makes_the_same_run_on_stdin_and_stdout(examples, cone):
    scenario = cone(500, announced=True)
    run = dyntest.simulate(f"{examples / 'climber.m'},step=0.1", scenario)
    assert run.metrics["best_before_change_error"] < 0.1 and run.record.environments[0].gauges["reach"] < 0.1
    command = ["octave-cli", "-qfH", "-p", BRIDGE, "-p", examples, "--eval", "climber(dyntest_connect())"]
    assert dyntest.simulate(program(command), scenario, settings={"step": 0.1}).record.digest == run.record.digest


def test_points_and_values_cross_exactly(write, told, capfd):
    write("mine.m", r"function mine(p)", r"fprintf('%.17g', p.evaluate([pi, 1/3])); p.evaluate(ones(99, 2));", "end")
    dyntest.simulate("mine.m", told)
    assert float(capfd.readouterr().err) == Simulation(told, 0).problem([3.141592653589793, 1 / 3])


@pytest.mark.skipif(sys.platform == "win32", reason="needs a shell script")
def test_the_way_to_matlab_with_octave_in_its_place(algorithm, told, monkeypatch):
    if subprocess.run(["octave-cli", "-qfH", "--eval", "exit(~usejava('jvm'))"], capture_output=True).returncode:
        pytest.skip("needs Octave with Java")
    expected = dyntest.simulate(algorithm(), told).record.digest
    Path("matlab").write_text('#!/bin/sh\nexec octave-cli -qfH --eval "$2"')
    Path("matlab").chmod(0o700)
    monkeypatch.setenv("DYNTEST_MATLAB", os.path.abspath("matlab"))  # noqa: PTH100
    assert [dyntest.simulate(algorithm(), told).record.digest for _ in range(2)] == [expected] * 2


def test_a_missing_interpreter_or_folder_is_explained(algorithm, monkeypatch):
    name = algorithm()
    with pytest.raises(dyntest.InputError, match="Did you mean 'Mine'"):
        dyntest.simulate("edolab:Algorithm/Mien", "mpb")
    monkeypatch.setenv("DYNTEST_MATLAB", "no-such-program")
    with pytest.raises(dyntest.InputError, match="DYNTEST_MATLAB = no-such-program is not a program"):
        dyntest.simulate(name, "mpb")
