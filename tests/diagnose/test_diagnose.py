import contextlib
import functools
import json
import re
from pathlib import Path

import pytest

from dyntest.diagnose import diagnose
from dyntest.diagnose.profile import never_run
from dyntest.findings.replay import replay
from dyntest.probes.catalog import PROBES
from dyntest.watching.arguments import watch_arguments
from tests.planted import line_of, planted

pytestmark = pytest.mark.xdist_group("diagnose")

STATIC = """
import numpy as np

def search(problem, rng):
    x, best, step = problem.lower, -np.inf, (problem.upper - problem.lower) / 4
    while True:
        trials = np.clip(x + step * rng.normal(size=(40, problem.dimension)), problem.lower, problem.upper)
        values = problem.evaluate_many(trials)
        if values.max() > best:
            x, best = trials[values.argmax()], values.max()
        else:
            step = np.maximum(step / 2, 1e-9 * (problem.upper - problem.lower))
"""
WRAPPED = """
import numpy as np

def search(problem, rng):
    def value_of(points):
        return problem.evaluate_many(points)

    while True:
        points = rng.uniform(problem.lower, problem.upper, (60, problem.dimension))
        value_of(points)
        value_of(points[:20])
        value_of(points[:20] + 1_000)
        if problem.dimension > 99:
            points = None
            print("[bold]")
    return points
"""


@pytest.fixture
def examine(one_worker, shared_importer, folder):
    return functools.partial(diagnose, runner=one_worker)


@pytest.fixture
def cli(cli, one_worker, shared_importer, monkeypatch):
    monkeypatch.setattr("dyntest.diagnose.start.LocalRunner", lambda size: contextlib.nullcontext(one_worker))
    return cli


def verdicts(diagnosis):
    return {result.probe: result.verdict for result in diagnosis.probes}


def test_a_fault_names_its_line_and_is_a_finding_that_passes_once_mended(examine, one_worker):
    (fault,) = examine(planted("repeats"), only="repeats").faults
    assert fault.where == line_of("x[:, -1]")
    assert watch_arguments([fault.file], None, {}, None).optimizers == ["mine.py:optimizer"]
    again = replay(fault.file, runner=one_worker)
    assert again.failed
    assert str(again.evidence.place[1]) == fault.where
    assert not replay(fault.file, planted(None), one_worker).failed


def test_a_fault_has_the_witness_beside_it(cli, write):
    shown = cli("diagnose", f"{write('static.py', STATIC)}:search", "--only", "explores")
    (file,) = Path("reports/findings").glob("*.toml")
    assert "where reference succeeds" in shown.out
    assert re.search(r"It climbs 1 of 20 peaks.*Witness  It climbs (1\d|20) of 20 peaks", shown.out, re.DOTALL)
    assert watch_arguments([str(file)], None, {}, None).optimizers[1:] == ["reference"]


def test_a_probe_that_the_witness_fails_too_is_no_fault(examine, write, monkeypatch):
    monkeypatch.setattr("dyntest.probes.explores._FEWEST", 21)  # of 20 peaks
    (result,) = examine(f"{write('static.py', STATIC)}:search", only="explores").probes
    assert (result.verdict, result.file) == ("note", None)
    assert "reference fails here too" in result.summary
    assert verdicts(examine("reference", only="explores")) == {"explores": "fault"}  # it cannot excuse itself


def test_the_witness_passes_every_probe(examine):
    assert set(verdicts(examine("reference", time=3_600)).values()) == {"ok"}


def test_one_sentinel_is_a_check_for_changes_even_if_it_was_never_the_best(examine):
    assert verdicts(examine("reference", only="repeats", within={"dimension": 2})) == {"repeats": "ok"}


def test_a_twin_points_to_the_first_evaluation_that_differs(examine):
    (fault,) = examine(planted("box-place"), only="box-place", out=None).faults
    first = int(line_of("x = sample").partition(":")[2]) + 1
    assert (fault.evaluation, fault.where, fault.file) == (1, f"mine.py:{first}", None)


def test_a_dependence_without_harm_is_a_note(examine):
    name = planted(None)
    Path("mine.py").write_text(Path("mine.py").read_text().replace(">= fitness", ">= fitness + 1e-6"))
    assert verdicts(examine(name, only="value-scale")) == {"value-scale": "note"}


def test_a_static_optimizer_is_told_once(examine, write):
    diagnosis = examine(f"{write('static.py', STATIC)}:search", out=None)
    assert len(diagnosis.faults) == 1
    assert verdicts(diagnosis)["holds"] == "skipped"


def test_a_simple_climber_that_says_so_has_no_fault(examine, write):
    climber = write(
        "climber.py",
        STATIC.replace("> best", "> problem.evaluate(x)")
        .replace("step * rng", "step * 10 ** rng.uniform(-4, 0, (40, 1)) * rng")
        .replace("step / 2", "step"),
    )
    seen = verdicts(examine(f"{climber}:search", within={"peaks": 1}, only="follows,holds,crowding,new-peak,quiet"))
    assert seen == {"quiet": "ok", "follows": "ok"} | dict.fromkeys(["holds", "crowding", "new-peak"], "skipped")


def test_a_simple_climber_that_keeps_an_old_value_is_told_so(examine, write):
    climber = write("climber.py", STATIC.replace("step / 2, 1e-9", "step / 2, 0.005"))
    assert verdicts(examine(f"{climber}:search", only="sinks")) == {"sinks": "fault"}


def test_the_profile_looks_through_a_wrapper_and_counts_exactly(examine, write):
    diagnosis = examine(f"{write('wrapped.py', WRAPPED)}:search", only="walls")
    rows = [(row.where, row.evaluations, row.repeats, row.outside) for row in diagnosis.profile]
    assert rows == [
        ("wrapped.py:10", 24_000, 0, 0),
        ("wrapped.py:11", 8_000, 8_000, 0),
        ("wrapped.py:12", 8_000, 0, 8_000),
    ]
    assert diagnosis.never_ran == ["wrapped.py:14-15"]


def test_the_profile_is_that_of_the_ordinary_world_and_not_of_a_twin(examine):
    name = planted("box-scale")
    assert examine(name, only="box-scale", out=None).profile == examine(name, only="walls").profile != []


def test_never_run_lines_leave_out_what_is_not_meant_to_run(write):
    path = write(
        "lines.py",
        '''\
        def main(x):
            """Text."""
            if x:
                raise ValueError
            elif x is None:
                x = [
                    1]
            else:
                x = 2

        def other():
            return 1
        ''',
    )
    assert never_run({str(path): {1, 3, 5, 9}}) == ["lines.py:6-7"]


def test_a_crash_is_the_one_fault(examine, write):
    diagnosis = examine(f"{write('bad.py', 'def search(problem, rng): 1 / 0')}:search")
    assert [(fault.probe, fault.outcome.property) for fault in diagnosis.faults] == [("finishes", "no-crash")]
    assert diagnosis.faults[0].where == "bad.py:1"


def test_what_is_accepted_or_not_claimed_is_no_fault(examine):
    name = planted("in-bounds")
    assert verdicts(examine(name, only="in-bounds", accept="in-bounds")) == {"in-bounds": "note"}
    (skipped,) = examine(name, only="box-scale", within={"bounds": (0, 100)}).probes
    assert (skipped.verdict, "bounds" in skipped.summary) == ("skipped", True)


def test_a_probe_that_runs_out_of_time_is_never_ok(cli, write):
    write("slow.py", STATIC.replace("        values =", "        __import__('time').sleep(0.1)\n        values ="))
    outcome = cli("diagnose", "slow.py:search", "--time", 0.5, "--format", "json")
    assert outcome.status == 3
    assert {each["verdict"] for each in json.loads(outcome.out)["probes"]} == {"skipped"}


def test_the_formats_and_exit_statuses(cli):
    name = planted("repeats", "[bold]_mine.py")
    data = json.loads((outcome := cli("diagnose", name, "--only", "Repeats,walls", "--format", "json")).out)
    assert outcome.status == 1
    assert [(each["probe"], each["verdict"], bool(each["file"])) for each in data["probes"]] == [
        ("walls", "ok", False),
        ("repeats", "fault", True),
    ]
    assert sum(row["evaluations"] for row in data["profile"]) == 40_000
    assert "[bold]_mine.py:" in cli("diagnose", name, "--only", "walls").out
    assert r"\[bold\]\_mine.py:" in cli("diagnose", name, "--only", "walls", "--format", "markdown").out


def test_a_compiled_optimizer_gets_the_probes_and_no_profile(cli):
    data = json.loads((outcome := cli("diagnose", "mqso", "--format", "json")).out)
    assert (outcome.status, data["profile"]) == (0, [])
    assert [(each["probe"], each["verdict"]) for each in data["probes"]] == [(name, "ok") for name in PROBES]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--only", "clims"], "climbs"),
        (["--seed", -1], "seed"),
        (["--within", "peak=1"], "peaks"),
        (["--format", "xml"], "json"),
    ],
)
def test_bad_input(cli, arguments, message):
    outcome = cli("diagnose", "mqso", *arguments)
    assert (outcome.status, message in outcome.err) == (2, True)
