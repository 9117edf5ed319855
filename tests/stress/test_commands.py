import json
from pathlib import Path

import pytest

from dyntest.adapters.programs import split_command
from dyntest.stress import load_finding

SOURCE = """
def search(problem, rng):
    while True:
        points = rng.uniform(problem.lower, problem.upper, (100, problem.dimension))
        problem.note("last", points[0, {axis}])
        problem.evaluate_many(points)

def few_dimensions(trial):
    assert trial.scenario.dimension < 3, "[bold]Too many[/bold] dimensions."
"""
QUICK = ("--seed", 1, "--examples", 12, "--within", "budget=10,100")
FINDING = """
format = 1
dimension = 2
budget = 5000
noise = 1
[finding]
property = "{}"
optimizer = "{}"
seeds = [1, 2, 3]
"""


@pytest.fixture
def mine(folder):
    """An optimizer that crashes in one dimension, in a file whose name needs quoting."""
    (folder / "my opt.py").write_text(SOURCE.format(axis=1))
    return "my opt.py:search"


def test_find_replay_fix_and_keep(cli, mine, folder):
    found = cli("stress", mine, "--only", "contract", *QUICK)
    assert found.status == 1 and "seed 1" in found.err
    for words in ("no-crash", "IndexError", "in 1 dimension", 'problem.note("last"', "Explored 12 scenarios"):
        assert words in found.out
    (command,) = (split_command(line)[1:] for line in found.out.splitlines() if line.startswith("dyntest replay"))
    (path,) = (folder / "reports/findings").iterdir()
    assert cli(*command).status == cli("replay", path).status == 1

    again = json.loads(cli("stress", f"./{mine}", "--only", "No-Crash", *QUICK, "--format", "json").out)
    assert [(each["property"], Path(each["file"]).name) for each in again["findings"]] == [("no-crash", path.name)]

    (folder / "my opt.py").write_text(SOURCE.format(axis=0))
    assert cli(*command).status == cli("replay", "reports/findings").status == 0
    fixed = cli("stress", mine, "--only", "contract", *QUICK)
    assert fixed.status == 0 and "Fixed" in fixed.out and list(path.parent.iterdir()) == [path]


def test_a_property_of_ones_own(cli, mine, folder):
    found = cli("stress", "random", "--property", "my opt.py:few_dimensions", "--only", "few-dimensions", *QUICK)
    assert found.status == 1 and "[bold]Too many[/bold]" in found.out
    (path,) = (folder / "reports/findings").iterdir()
    finding = load_finding(path)
    assert (finding.scenario.dimension, finding.property) == (3, "few-dimensions")
    assert cli(*split_command(finding.replay_command())[1:]).status == 1


@pytest.mark.parametrize(
    "text",
    [
        FINDING.format("no-crash", "marker.py:search"),
        FINDING.format("no-crash", "marker:search"),
        FINDING.format("no-crash", "marker.py"),
        FINDING.format("matches-rival", "random") + 'rival = "marker.py:search"',
        FINDING.format("few-dimensions", "random") + 'checker = "marker.py:few_dimensions"',
        FINDING.format("few-dimensions", "random") + 'checker = "mqso,/../marker.py:few_dimensions"',
        FINDING.format("no-crash", "exec:touch imported"),
        FINDING.format("detects", "mqso") + 'witness = "marker.py:search"',
    ],
)
def test_a_file_runs_no_code_by_itself(cli, folder, text):
    (folder / "marker.py").write_text("open('imported', 'w').close()\n" + SOURCE.format(axis=0))
    (folder / "given.toml").write_text(text)
    replayed = cli("replay", "given.toml")
    assert replayed.status == 1 if "witness" in text else replayed.status == 2 and "name it yourself" in replayed.err
    cli("stress", "random", "--out", ".", "--only", "contract", "--examples", 1)
    assert not (folder / "imported").exists()


def test_the_project_can_vouch_for_its_optimizer(cli, mine, folder):
    (folder / "given.toml").write_text(FINDING.format("no-crash", mine), encoding="utf-16")
    assert cli("replay", "given.toml").status == 2
    (folder / "pyproject.toml").write_text(f'[tool.dyntest]\noptimizers = ["./{mine}"]')
    assert cli("replay", "given.toml").status == 0


def test_a_finding_is_not_fixed_by_a_crash(cli, mine, folder):
    (folder / "given.toml").write_text(FINDING.format("detects", "mqso").replace("dimension = 2", "dimension = 1"))
    (finding,) = json.loads(cli("replay", "given.toml", "--optimizer", mine, "--format", "json").out)["findings"]
    assert finding["failed"] and finding["property"] == "no-crash"
    assert split_command(finding["replay"])[-2:] == ["--optimizer", mine]


def test_a_finding_is_not_fixed_by_a_broken_rival(cli, mine, folder):
    (folder / "given.toml").write_text(FINDING.format("matches-rival", "random").replace("= 2", "= 1"))
    status, _, err = cli("replay", "given.toml", "--against", mine)
    assert status == 2 and "IndexError" in err


def test_a_quality_finding_shows_its_error_and_causes(cli, folder):
    (folder / "given.toml").write_text(FINDING.format("Detects", "mqso"))
    status, out, _ = cli("replay", "given.toml")
    assert status == 1 and max(map(len, out.splitlines())) <= 80
    for words in ("false alarms", "3 of 3", "noise of 1", "error, log scale", "It loses most"):
        assert words in out


def test_a_search_that_judged_nothing_has_no_verdict(cli):
    status, out, _ = cli("stress", "random", "--only", "recovers", *QUICK)
    assert status == 3 and "No verdict" in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("stress", "random", "--only", "recover"), "Did you mean 'recovers'"),
        (("stress", "random", "--only", "matches-rival"), "--against"),
        (("stress", "random", "--time", 0), "above 0"),
        (("stress", "random", "--time", "nan"), "above 0"),
        (("stress", "random", "--examples", 0), "whole number"),
        (("stress", "random", "--within", "dimension=0,3"), "at least 1"),
        (("stress", "random", "--within", "shapes=cone,cube"), "unknown name 'cube'"),
        (("stress", "random", "--property", "recovers"), "--only"),
        (("stress", "random", "--out", "plain.toml/below"), "no writable folder"),
        (("replay", "plain.toml"), "without a [finding] table"),
        (("replay", "missing.toml"), "no such file"),
        (("replay", "seedless.toml"), "finding.seeds"),
        (("replay", "odd.toml"), "Did you mean 'no-crash'"),
    ],
)
def test_bad_input(cli, folder, arguments, message):
    (folder / "plain.toml").write_text("dimension = 1\nbudget = 10")
    (folder / "seedless.toml").write_text(FINDING.format("no-crash", "random").replace("1, 2, 3", ""))
    (folder / "odd.toml").write_text(FINDING.format("no-crush", "random"))
    status, out, err = cli(*arguments)
    assert (status, out) == (2, "") and message in err
