"""`dyntest check` as a user meets it."""

import json
import shlex
from xml.etree import ElementTree

import pytest

import dyntest

# The attributes that Jenkins's junit-10 schema allows, on the elements that dyntest writes.
JUNIT_10 = {
    "testsuites": "name time tests failures errors",
    "testsuite": "name time tests failures errors skipped",
    "testcase": "name classname time",
    "system-out": "",
} | dict.fromkeys(["failure", "error", "skipped"], "type message")


def verdict(cli, *arguments):
    status, out, _ = cli("check", *arguments, "--format", "json")
    return status, json.loads(out)["verdict"]


def test_unchanged_says_what_it_rules_out(recorded, cli, jobs):
    status, out, _ = cli("check")
    assert status == 0 and "identical on 30 seeds, which rules out a change that touches 10%" in " ".join(out.split())
    assert [job.seed for job in jobs] == list(range(30))


def test_other_random_numbers_pass(recorded, cli):
    recorded.reseed()
    status, out, _ = cli("check")
    assert status == 0 and "PASS" in out and "60%" in out.partition("PASS")[2]


def test_a_regression_names_its_cause_and_a_command_that_shows_it(recorded, cli, jobs):
    recorded.stop_spreading()
    status, out, _ = cli("check", "--format", "json")
    check = next(check for check in json.loads(out)["checks"] if check["measure"] == "offline_error")
    assert (status, check["verdict"], check["cause"]) == (1, "regressed", "error_climbing")
    assert check["interval"][0] < check["change"] < check["interval"][1]
    old = dyntest.load_results(recorded.baseline).values("offline_error")
    new = [dyntest.simulate("mine.py:climb", "small.toml", job.seed).metrics["offline_error"] for job in jobs]
    assert check["new"] == pytest.approx(sum(new) / len(new))
    worst = max(range(len(new)), key=lambda seed: new[seed] / old[seed])
    assert check["watch"] == f"dyntest watch mine.py:climb -s small.toml --seed {worst}"


def test_the_watch_command_keeps_overrides_and_the_rival(project, cli):
    arguments = ["mine.py:climb,patience=200", "--against", "mine.py:climb", "--set", "events.drift.at=[300,600]"]
    words = shlex.split(next(line for line in cli("check", *arguments).out.splitlines() if "dyntest watch" in line))
    assert words[2:6] == ["mine.py:climb,patience=200", "mine.py:climb", "-s", "small.toml"]
    assert "events.drift.at=[300,600]" in words


def test_an_improvement_suggests_updating(project, cli):
    project.edit("patience=1", "patience=60")
    cli("check", "--update", "--runs", 20, "--measure", "offline_error")
    project.edit("patience=60", "patience=1")
    status, out, _ = cli("check", "--measure", "offline_error")
    assert status == 0 and "IMPROVED" in out and "dyntest check --measure offline_error --update" in out
    strict = ["check", "--measure", "offline_error", "--fail-on-improvement", "--junit", "junit.xml"]
    assert cli(*strict).status == 1 and ElementTree.parse("junit.xml").find(".//failure").get("type") == "improved"
    assert cli(*strict, "--update", "--runs", 20).status == cli(*strict).status == 0


def test_a_scenario_may_have_margins_of_its_own(recorded, cli):
    recorded.configure("[tool.dyntest.on.SMALL]\nmargin = 0.2\nmeasures = {peak_ratio = 0.3, recovery_time = 0.1}")
    data = json.loads(cli("check", "--format", "json").out)
    assert [check["margin"] for check in data["checks"]] == [0.2, 0.3, 0.2, 0.2]
    assert "recovery_time" in data["notes"][0]
    recorded.edit("on.SMALL", "on.smal", "pyproject.toml")
    assert "Did you mean 'small'?" in cli("check").err


@pytest.mark.parametrize(
    ("line", "arguments", "words"),
    [
        ("", "--seed 5", "seed = 5 is not used"),
        ("", "--runs 40", "more than the 30"),
        ("", "copy.jsonl --set budget=9 --timeout 5", "set, runs, timeout"),
        ("", "copy.jsonl --limit offline_error<=9_on_smal", "Did you mean 'small'?"),
        ("", "-s small.toml --limit offline_error<=9_on_smal", "Did you mean 'small'?"),
        ("limits = 'offline_error <= 9 on mpb'", "copy.jsonl", "'mpb', which is not checked"),
        ("limits = 'offline_error <= 9 on mpb'", "-s small.toml", "'mpb', which is not checked"),
        ("fail_on_improvement = true", "--against mine.py:climb --runs 2", "fail_on_improvement is not used"),
        (
            "measures = ['offline_error', 'detection_recall']",
            "--against mine.py:climb --runs 10 --set announced=true",
            "No run has detection_recall",
        ),
    ],
)
def test_what_is_not_used_is_named(recorded, cli, line, arguments, words):
    (recorded.folder / "copy.jsonl").write_text(recorded.baseline.read_text())
    recorded.configure(line)
    _, out, err = cli("check", *(word.replace("_on_", " on ") for word in arguments.split()))
    assert words in " ".join((out + err).split())


def test_a_new_crash_is_a_regression_with_its_traceback(recorded, cli):
    recorded.edit("radius *= 0.8", "radius /= 0")
    status, out, _ = cli("check")
    assert status == 1 and "ZeroDivisionError" in out and "radius /= 0" in out and "--update" not in out


def test_an_optimizer_that_stops_reporting_is_not_unchanged(recorded, cli):
    recorded.edit("reports=True", "reports=False")
    status, out, _ = cli("check")
    assert status == 1 and "report_change()" in out


def test_settings_are_compared_with_the_plain_optimizer(recorded, cli):
    assert verdict(cli, "./mine.py:climb,patience=200") == (1, "regressed")


def test_it_works_from_a_subfolder(recorded, cli, monkeypatch):
    monkeypatch.chdir(recorded.baseline.parent)
    assert verdict(cli) == verdict(cli, "../mine.py:climb", "-s", "../small.toml") == (0, "unchanged")


def test_limits(recorded, cli):
    assert verdict(cli, "--limit", "detection_recall >= 95%") == (0, "unchanged")
    assert "above its limit of 0.001" in cli("check", "--limit", "offline_error <= 0.001").out
    assert verdict(cli, "--limit", "recovery_time <= 1") == (1, "regressed")  # which the baseline does not keep
    announced = ["--against", "mine.py:climb", "--set", "announced=true", "--runs", 3]
    assert verdict(cli, *announced, "--limit", "detection_recall >= 0.5") == (3, "incomparable")


def test_both_sides_may_be_files(project, cli, jobs):
    cli("check", "--update", "--against", "old.jsonl", "--runs", 12)
    cli("check", "mine.py:climb,patience=200", "--update", "--against", "new.jsonl", "--runs", 12)
    cli("check", "--update", "--against", "later.jsonl", "--runs", 2, "--seed", 50)
    jobs.clear()
    assert verdict(cli, "new.jsonl", "--against", "old.jsonl") == (1, "regressed")
    assert verdict(cli, "later.jsonl", "--against", "old.jsonl") == (3, "incomparable")
    assert "itself" in cli("check", "old.jsonl", "--against", "./old.jsonl").err
    assert not jobs
    assert verdict(cli, "new.jsonl", "--against", "mine.py:climb") == (1, "regressed")


def test_junit_markdown_and_the_jobs_summary(recorded, cli, monkeypatch):
    summary = recorded.folder / "summary.md"
    summary.write_text("earlier step\n")
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", str(summary))
    recorded.stop_spreading()
    out = cli("check", "--format", "markdown", "--junit", "out/junit.xml").out
    assert out.startswith("## dyntest check: regressed") and "| offline error |" in out and "dyntest watch" in out
    assert summary.read_text() == f"earlier step\n\n{out}"
    root = ElementTree.parse("out/junit.xml").getroot()
    assert int(root.get("failures")) == len(root.findall(".//failure")) > 0
    assert root.find(".//testcase[@name='offline error']/failure") is not None
    for element in root.iter():
        assert set(element.attrib) <= set(JUNIT_10[element.tag].split()), element.tag


def test_no_verdict_is_a_junit_error_and_names_stay_text(project, cli):
    name = "<b>[red]a|b*\x1b"
    project.edit("dimension", f"name = {json.dumps(name)}\ndimension", "small.toml")
    assert "<b>[red]a|b*?" in cli("check", "--junit", "junit.xml").out
    root = ElementTree.parse("junit.xml").getroot()
    assert root.get("errors") == "1" and root[0].get("name").endswith("<b>[red]a|b*?")
    assert r"&lt;b&gt;\[red\]a\|b\*?" in cli("check", "--format", "markdown").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--runs", 0], "runs = 0 must be at least 1"),
        (["--limit", "recall is good"], "is not a limit"),
        (["--limit", "detection_recall >= 95"], "from 0 to 1"),
        (["--limit", "offline_error <= 1 on smal"], "Did you mean 'small'?"),
        (["--measure", "offline_eror"], "Did you mean 'offline_error'?"),
        (["--update", "--against", "random"], "is an optimizer"),
        (["gone.jsonl"], "no such file"),
        (["a.jsonl", "random"], "checked alone"),
        (["--junit", "reports/baseline.jsonl"], "would overwrite"),
        (["--format", "xml"], "not known"),
    ],
)
def test_bad_usage(project, cli, arguments, message):
    status, out, err = cli("check", *arguments)
    assert (status, out) == (2, "") and message in err


def test_with_nothing_to_check_it_points_to_init(cli):
    status, _, err = cli("check")
    assert status == 2 and "dyntest init" in err
