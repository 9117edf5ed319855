"""Recording a baseline, and never passing against one that cannot be trusted."""

import functools
import json
from pathlib import Path

import pytest

import dyntest
from dyntest.experiment.results_file import save_results
from dyntest.experiment.samples.same_environments import same_signature, signature
from dyntest.experiment.samples.sample import RunMaker
from dyntest.gate.checking import Gate
from dyntest.gate.config import load_config
from dyntest.landscapes.moving import MovingPeaks

DRIFT = MovingPeaks.drift


def scale_heights(monkeypatch, factor):
    """At every drift, as another release or another machine might."""

    def drift(peaks, *arguments):
        DRIFT(peaks, *arguments)
        peaks.heights *= factor

    monkeypatch.setattr(MovingPeaks, "drift", drift)


def edit_header(path, change):
    header, rest = path.read_text().split("\n", 1)
    change(data := json.loads(header))
    path.write_text(f"{json.dumps(data)}\n{rest}")


def test_a_baseline_is_a_small_results_file_that_recording_again_leaves_alone(recorded, cli):
    before = recorded.baseline.read_bytes()
    results = dyntest.load_results(recorded.baseline)
    direct = dyntest.simulate("mine.py:climb", "small.toml", 7).metrics["offline_error"]
    assert results.values("offline_error")[7] == pytest.approx(direct, rel=1e-5)
    assert (len(results), results.missing) == (30, 0) and len(before) < 2_000 + 30 * 400
    assert cli("check", "--update").status == 0
    assert recorded.baseline.read_bytes().splitlines()[1:] == before.splitlines()[1:]
    assert [path.name for path in recorded.baseline.parent.iterdir()] == ["baseline.jsonl"]


DAMAGES = {
    "empty": lambda text: "",
    "header alone": lambda text: text.split("\n")[0],
    "cut in the header": lambda text: text[:200],
    "cut in a line": lambda text: text[:-40],
    "cut between lines": lambda text: "\n".join(text.split("\n")[:-2]),
    "merge conflict": lambda text: f"<<<<<<< HEAD\n{text}",
    "not a number": lambda text: text.replace('"error_lost":0.0', '"error_lost":NaN'),
    "no entries": lambda text: text.replace('"entries"', '"entrees"'),
}


@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_baseline_is_incomparable_until_it_is_recorded_again(recorded, cli, jobs, damage):
    recorded.baseline.write_text(DAMAGES[damage](recorded.baseline.read_text()))
    status, out, _ = cli("check")
    assert status == 3 and "INCOMPARABLE" in out and not jobs
    assert cli("check", "--update", "--runs", 10).status == cli("check").status == 0


def test_a_baseline_survives_windows(recorded, cli):
    recorded.baseline.write_bytes(recorded.baseline.read_text().replace("\n", "\r\n").encode("utf-16"))
    assert cli("check").status == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--against", "gone.jsonl"], "gone.jsonl does not exist"),
        (["random"], "has no runs of random"),
        (["-s", "mpb"], "has no runs on mpb"),
        (["--set", "events.drift.shift=4"], "events.drift.shift was 5.0 and is 4.0"),
        (["--measure", "recovery_time"], "recorded without recovery_time"),
    ],
)
def test_what_the_baseline_does_not_hold_is_incomparable(recorded, cli, arguments, message):
    status, out, _ = cli("check", *arguments, "--format", "json")
    assert status == 3 and message in json.loads(out)["checks"][0]["reason"]


def test_a_new_description_is_no_new_scenario(recorded, cli):
    assert cli("check", "--set", "description=Reworded", "--set", "name=renamed").status == 0


def test_other_environments_from_the_same_seeds_are_incomparable(recorded, cli, monkeypatch):
    scale_heights(monkeypatch, 0.9)
    status, out, _ = cli("check")
    assert status == 3 and "no longer give the environments" in " ".join(out.split())


@pytest.mark.parametrize("name", ["mpb", "gmpb-f2", "extinction-bloom"])
def test_a_signature_forgives_last_bits_and_nothing_more(name, monkeypatch):
    scenario = dyntest.load_scenario(name, {"budget": 30_000})
    original = signature(scenario, 0)
    assert not same_signature(original, signature(scenario, 1))
    scale_heights(monkeypatch, 1 + 4e-16)
    assert same_signature(original, signature(scenario, 0))
    scale_heights(monkeypatch, 1.0001)
    assert not same_signature(original, signature(scenario, 0))


def test_a_new_numpy_is_fine_only_with_evidence(recorded, cli):
    edit_header(recorded.baseline, lambda header: header["extra"]["gate"]["entries"][0]["versions"].update(numpy="1.0"))
    assert cli("check").status == 0
    edit_header(recorded.baseline, lambda header: header["extra"]["gate"]["entries"][0]["environments"].clear())
    assert cli("check").status == 3


def test_updating_compares_with_the_old_baseline_and_never_with_itself(recorded, cli):
    recorded.stop_spreading()
    status, out, _ = cli("check", "--update", "--format", "json", "--runs", 15)
    assert (status, json.loads(out)["verdict"]) == (0, "regressed")
    assert cli("check").status == 0
    recorded.baseline.unlink()
    assert json.loads(cli("check", "--update", "--format", "json", "--runs", 2).out)["verdict"] == "incomparable"


def test_a_crash_is_not_recorded_and_a_broken_limit_is_not_accepted(recorded, cli):
    before = recorded.baseline.read_bytes()
    assert cli("check", "--update", "--against", "b.jsonl", "--runs", 2, "--limit", "offline_error <= 0").status == 1
    recorded.edit("radius *= 0.8", "radius /= 0")
    assert cli("check", "--update").status == 1
    assert recorded.baseline.read_bytes() == before


def test_updating_one_optimizer_keeps_the_others_even_on_a_changed_scenario(recorded, cli):
    other = "mine.py:climb,patience=2"
    cli("check", other, "--update", "--runs", 10)
    assert len(dyntest.load_results(recorded.baseline)) == 40
    assert cli("check", other, "mine.py:climb").status == 0
    cli("check", other, "--update", "--runs", 10, "--set", "budget=800")
    assert cli("check").status == cli("check", other, "--set", "budget=800").status == 0
    cli("check", other, "--update", "--runs", 10)
    assert list(dyntest.load_results(recorded.baseline).scenarios) == ["small"]


def test_plain_results_serve_as_a_baseline_but_are_never_overwritten(recorded, cli):
    results = dyntest.load_results(recorded.baseline)
    results.extra = {}
    results.runs[0].metrics = dyntest.simulate("mine.py:climb", "small.toml").metrics
    save_results(results, Path("plain.jsonl"))
    assert cli("check", "--against", "plain.jsonl").status == 0
    for name in ("plain.jsonl", "small.toml"):
        before = Path(name).read_bytes()
        assert cli("check", "--update", "--against", name).status == 2
        assert Path(name).read_bytes() == before


class Bowl:
    def __init__(self, rng, level=0.0, optimum=0.0, dent=0.0):
        self.at, self.level, self.dent = rng.uniform(-1, 1), level, dent
        self.optimum = None if optimum is None else level + optimum

    def __call__(self, x):
        return self.level - abs(x[0] - self.at) - self.dent * (1.5 < x[0] < 1.7)


class SameBowl(Bowl):
    """Other code with the same values."""


def own_gate(optimizer, build, **options):
    world = {"name": "bowl", "dimension": 1, "bounds": [-2, 2], "budget": 30}
    world["landscape"] = {"kind": "python", "build": functools.partial(build, **options)}
    return Gate(load_config().changed({}, (), runs=30), RunMaker(), [optimizer], [world])


def test_a_users_landscape_is_known_by_its_values_and_not_by_its_text(project):
    own_gate("random", Bowl).update()
    outcome = own_gate("random", SameBowl).check()
    assert outcome.verdict == "unchanged" and "has been edited" in outcome.notes[0]
    for change in ({"level": 1.0}, {"optimum": 0.5}, {"dent": 0.1}):
        assert own_gate("random", Bowl, **change).check().verdict == "incomparable"


def test_an_older_baseline_of_a_users_landscape_stays_usable(project):
    def shorten(header):
        for sums in header["extra"]["gate"]["entries"][0]["environments"].values():
            del sums[5:]

    own_gate("random", Bowl).update()
    edit_header(project.baseline, shorten)
    assert own_gate("random", SameBowl).check().verdict == "unchanged"


def test_a_large_constant_in_the_objective_hides_no_loss_in_a_baseline(project):
    own_gate("random", Bowl, level=1e8, optimum=None).update()
    (project.folder / "stuck.py").write_text("def stuck(problem, rng):\n    while True: problem(problem.lower)")
    outcome = own_gate("stuck.py:stuck", Bowl, level=1e8, optimum=None).check(project.baseline)
    assert outcome.verdict == "regressed"
