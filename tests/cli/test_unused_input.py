"""What a user wrote is used, or named in a warning."""

from pathlib import Path

import pytest

RUN = "run random --runs 1 --set budget=100"


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ("--seed 1 --seed=2", "The first --seed"),
        ("--set noise=1 --set Noise=2", "--set noise=1"),
        ("--sweep noise=1,2 --sweep noise=3", "--sweep noise=1,2"),
        ("--set noise=1 --sweep noise=2,3", "Setting noise"),
        ("--set events.drift.at=5 --set events.drift.every=7", "events.drift.at"),
        ("--set events.drift.every=100", "mpb: events.drift"),
        ("--set events.drift.at=5 --set events.drift.tau_severity=1", "mpb: events.drift.tau_severity"),
        ("--set events.birth.at=5 --set events.birth.distance=1", "mpb: events.birth.distance"),
        ("-s own.toml", "own.toml: events.jump.burst_gap"),
    ],
)
def test_an_option_or_key_without_effect(cli, in_process, arguments, named):
    Path("own.toml").write_text("dimension = 1\nbudget = 9\n[events.jump]\nat = 3\nburst_gap = 2")
    status, _, err = cli(*f"{RUN} {arguments}".split())
    assert status == 0 and err.count("Warning") == 1 and f"Warning: {named} has no effect" in err


def test_what_is_used_gets_no_warning(cli, in_process):
    assert "Warning" not in cli(*f"{RUN} -s mpb -s adversarial --set events.jump.at=99".split()).err


@pytest.mark.parametrize("command", [RUN, "compare random mqso --runs 1 --set budget=100"])
def test_the_gates_scenarios_where_mpb_is_run(cli, in_process, command):
    Path("pyproject.toml").write_text("[tool.dyntest]\nscenarios = ['noisy']")
    assert "[tool.dyntest], scenarios has no effect" in cli(*command.split()).err
    assert "Warning" not in cli(*command.split(), "-s", "mpb").err


def test_a_rival_that_only_leaves_out():
    from dyntest.properties.selection import chosen_properties

    with pytest.warns(UserWarning, match="--against has no effect"):
        chosen_properties(["contract"], [], has_rival=True)
