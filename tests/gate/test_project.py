"""`[tool.dyntest]`, and `dyntest init`."""

import json
import sys
import tomllib
from pathlib import Path

import pytest

import dyntest
from dyntest.gate.config import load_config
from dyntest.gate.project_setup import installation
from dyntest.gate.starter.my_optimizer import multiswarm
from dyntest.optimizers.catalog import BUILTINS


def config_of(folder, text):
    (folder / "pyproject.toml").write_text(f"[tool.dyntest]\n{text}")
    return load_config().settings


def test_margins_come_from_the_measure_then_the_table_then_the_defaults(folder):
    assert load_config().settings.tolerances()["offline_error"] == (0.05, 0.2)
    measures = "{Offline-Error = 0.02, peak_ratio = {rule_out = 0.15}, recovery_time = {}}"
    assert config_of(folder, f"margin = 0.1\nmeasures = {measures}").tolerances() == {
        "offline_error": (0.02, 0.08),
        "peak_ratio": (0.1, 0.15),
        "recovery_time": (0.1, 0.4),
    }


def test_naming_a_measure_keeps_its_margin(folder):
    config_of(folder, "measures = {offline_error = 0.02, peak_ratio = {}}")
    assert load_config().changed({}, (), measures=["offline_error"]).settings.tolerances() == {
        "offline_error": (0.02, 0.08)
    }


@pytest.mark.parametrize("heading", ["tool.dyntests", "tools.dyntest", "dyntest", "tool.dyn-test"])
def test_a_misspelt_heading_is_named(folder, cli, heading):
    (folder / "pyproject.toml").write_text(f"[{heading}]\noptimizers = ['random']")
    assert f"[{heading}] in pyproject.toml is not read" in cli("check").err


def test_so_is_one_beside_the_right_table(folder):
    headings = ["tool.dyntest", "tool.dyntest.set", "tool.dyntst.on.mpb", "tool.uv.sources.dyntest"]
    (folder / "pyproject.toml").write_text("".join(f"[{heading}]\n" for heading in headings))
    assert [note.split()[0] for note in load_config(folder).notes] == ["[tool.dyntst.on.mpb]"]


def test_a_table_beyond_the_nearest_pyproject_is_named(folder):
    config_of(folder, "")
    (folder / "inner").mkdir()
    (folder / "inner/pyproject.toml").touch()
    assert "../pyproject.toml is not read" in load_config(folder / "inner").notes[0]


def test_overrides_may_be_dotted_or_quoted(folder):
    table = 'set = {landscape.count = 5, "events.drift.every" = 10}'
    assert config_of(folder, table).set == {"landscape.count": 5, "events.drift.every": 10}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("optimisers = []", "Did you mean 'optimizers'?"),
        ("measures = []", "nothing would be checked"),
        ("scenarios = []", "1 or more"),
        ("margin = 5", "margin = 5 must be at most 1"),
        ("margin = nan", "margin"),
        ("rule_out = 0.01", "is below the margin"),
        ('limits = ["detection_recal >= 0.9"]', "Did you mean 'detection_recall'?"),
        ('baseline = "pyproject.toml"', "must be a .jsonl file"),
        ('baseline = "\\u0000.jsonl"', "not a name that a file can have"),
        ("margin = '5%'", "5% as 0.05"),
        ("runs = true", "must be a number"),
    ],
)
def test_a_bad_table_is_explained(folder, cli, line, message):
    (folder / "pyproject.toml").write_text(f"[tool.dyntest]\n{line}")
    status, _, err = cli("check", "random")
    assert status == 2 and "pyproject.toml, [tool.dyntest]" in err and message in err


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("text", ['# mine\r\n[project]\r\nname = "é"  # kept\r\n', "[tool.ruff]\nfix = true", "# a\n"])
def test_init_only_appends_to_pyproject(folder, cli, text, encoding):
    path = folder / "pyproject.toml"
    path.write_bytes(before := text.encode(encoding))
    assert cli("init").status == 0
    after = path.read_bytes().decode(encoding)
    assert path.read_bytes().startswith(before) and after.count("\r\n") in (0, after.count("\n"))
    assert tomllib.loads(after)["tool"]["dyntest"]["optimizers"] == load_config().optimizers


def test_init_overwrites_nothing(folder, cli):
    cli("init")
    files = [path for path in folder.rglob("*") if path.is_file()]
    for path in files:
        path.write_text(path.read_text() + "# edited\n")
    before = [path.read_bytes() for path in files]
    assert cli("init").out.count("kept") == len(files) == 4
    assert [path.read_bytes() for path in files] == before


@pytest.mark.parametrize("text", ["[project", "tool = {ruff = {}}"])
def test_init_writes_nothing_beside_a_pyproject_that_it_cannot_extend(folder, cli, text):
    (folder / "pyproject.toml").write_text(text)
    assert cli("init").status == 2
    assert [path.read_text() for path in folder.iterdir()] == [text]


def test_the_starter_goes_through_the_gate(folder, cli, jobs):
    cli("init")
    short = "--set", "budget=10000"
    assert cli("check", *short, "--update", "--runs", 10).status == cli("check", *short).status == 0
    assert "dyntest check" in (folder / ".github/workflows/dyntest.yml").read_text()


@pytest.mark.parametrize("overrides", [{"dimension": 1}, {"bounds": [1e6, 1e6 + 1e-3]}, {"noise": 1}, {"budget": 3}])
def test_the_starter_keeps_to_any_box(overrides):
    run = dyntest.simulate(multiswarm, dyntest.load_scenario("mpb", {"budget": 6_000} | overrides))
    assert run.metrics["out_of_bounds"] == 0


def test_the_workflow_installs_from_where_this_copy_came():
    assert installation(None) == (f"dyntest=={dyntest.__version__}", None)
    cloned = {"url": "https://me:secret@example.org/d.git", "vcs_info": {"vcs": "git", "commit_id": "abc"}}
    assert installation(json.dumps(cloned)) == ("'dyntest @ git+https://example.org/d.git@abc'", None)
    requirement, preparation = installation(json.dumps({"url": "file:///src/my%20copy", "dir_info": {}}))
    quoted = r'"\src\my copy"' if sys.platform == "win32" else "'/src/my copy'"
    assert requirement.startswith("vendor/") and preparation.endswith(f"-w vendor {quoted}")


def test_the_projects_own_gate_covers_every_builtin():
    assert {*load_config(Path(__file__).parent).settings.optimizers} == {*BUILTINS}
