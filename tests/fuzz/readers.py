"""What is fuzzed: each reader, with the commands that use what it has read. Only a refusal may stop one.

Using an input costs far more than reading it, so a reader asks `is_worth_using()` once it has accepted one.
"""

import contextlib
import functools
import io
import json
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import typer.main

import dyntest
from dyntest.adapters import line_protocol
from dyntest.cli.main import app
from dyntest.experiment.jobs import filled
from dyntest.experiment.results import RunResult
from dyntest.experiment.results_file import run_line
from dyntest.findings.accepting import accepted_properties
from dyntest.findings.finding_file import load_finding
from dyntest.gate.config import load_config
from dyntest.scenario import to_toml
from dyntest.scenario.space import space_of
from dyntest.simulation import Simulation
from dyntest.support.errors import InputError, InvalidPoint
from tests.fuzz import damage

FORMATS = Path(__file__).parents[1] / "formats"
CONFIG = b"""
[tool.dyntest]
optimizers = ["random", "mine.py:climb"]
trusted = "other.py:climb"
scenarios = ["mpb", "small.toml"]
set = { budget = 100, "landscape.count" = 3 }
limits = ["detection_recall >= 95% on scenario-1", "out_of_bounds <= 0"]
measures = { offline_error = 0.05, peak_ratio = { margin = 0.1, rule_out = 0.3 } }
on = { scenario-1 = { margin = 0.1, measures = ["offline_error"] } }
alpha = 0.01
runs = 10
seed = 3
timeout = 9.5
baseline = "old.jsonl"
within = { dimension = [2, 10], announced = true, shapes = ["cone"] }
accept = ["in-bounds"]
"""
REQUESTS = b"evaluate 1 2\nbatch 2\n1 2\n3e1 -4\nchanged\nbatch-until-change 1\n5 6\nreport\nnote swarms 1e308\n"
RESULTS_COMMANDS = [
    "report fuzzed.jsonl --full",
    "report fuzzed.jsonl --seed 0",
    *(f"report fuzzed.jsonl --format {format}" for format in ("json", "csv", "markdown", "latex", "html")),
    "compare fuzzed.jsonl clean.jsonl --format json",
    "compare fuzzed.jsonl clean.jsonl",
    "check fuzzed.jsonl --against clean.jsonl --junit junit.xml --limit offline_error<=1",
    "check clean.jsonl --against fuzzed.jsonl --format json",
]
_OTHER_LANDSCAPES = {"gmpb-f1": {"dimension": 2}, "dynportal-p1": {"dimension": 2}, "camel": {}}


def sample(name):
    return (FORMATS / name).read_bytes()


def _small_scenarios():
    for name, overrides in _OTHER_LANDSCAPES.items():
        events = {f"events.{event}.every": 20 for event in dyntest.load_scenario(name).events}
        yield to_toml(dyntest.load_scenario(name, overrides | events | {"budget": 60})).encode()


@contextlib.contextmanager
def _refusal_allowed():
    with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
        yield


@functools.cache
def _commands():
    return typer.main.get_command(app)


def _command(line):
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        _commands()(line.split(), standalone_mode=False)


def _run(scenario, optimizer):
    run_line(filled(RunResult("fuzzed", scenario.name, 0), Simulation(scenario, 0).run(optimizer), detail=True))


def _sample_the_box(problem, rng):
    problem.evaluate_many(rng.uniform(problem.lower, problem.upper, (problem.budget, problem.dimension)))


def _use(scenario):
    json.dumps(scenario.to_data(), allow_nan=False)
    to_toml(scenario).encode()
    if scenario.dimension * getattr(scenario.landscape, "initial_count", 1) <= 100:
        for _ in zip(range(4), dyntest.environments(scenario)):
            pass
        if scenario.budget <= 2_000:
            _run(scenario, _sample_the_box)


def read_scenario(content, is_worth_using):
    Path("fuzzed.toml").write_bytes(content)
    with _refusal_allowed():
        scenario = dyntest.load_scenario("fuzzed.toml")
        if is_worth_using():
            _use(scenario)


def read_finding(content, is_worth_using):
    Path("fuzzed.toml").write_bytes(content)
    with _refusal_allowed():
        finding = load_finding("fuzzed.toml")
        assert finding.replay_command() and finding.to_toml().encode()
        if is_worth_using():
            _use(finding.scenario)


def read_config(content, is_worth_using):
    Path("pyproject.toml").write_bytes(content)
    with _refusal_allowed():
        config = load_config().changed({}, (), measures=["offline_error"])
        assert config.settings.tolerances("mpb") and len(config.trusted) >= len(config.optimizers)
        config.baseline.resolve().exists()
        if not is_worth_using():
            return
        Path("clean.jsonl").write_bytes(sample("results-1.jsonl"))
        with _refusal_allowed():
            _command("check clean.jsonl --against clean.jsonl")
        with _refusal_allowed():
            accepted_properties(None, ())
            space_of(config.settings.within, "within")
        for source in config.scenarios:
            with _refusal_allowed():
                _use(dyntest.load_scenario(source, config.settings.set))


def read_results(content, is_worth_using, clean):
    Path("fuzzed.jsonl").write_bytes(content)
    with _refusal_allowed():
        dyntest.load_results("fuzzed.jsonl")
        if is_worth_using():
            Path("clean.jsonl").write_bytes(sample(clean))
            for index in np.random.default_rng(len(content)).choice(len(RESULTS_COMMANDS), 3, replace=False):
                with _refusal_allowed():
                    _command(RESULTS_COMMANDS[index])


@functools.cache
def _tiny_world():
    return dyntest.load_scenario("mpb", {"dimension": 2, "budget": 12, "landscape.count": 1, "events.drift.every": 5})


def read_requests(content, is_worth_using):
    lines = [words for line in content.split(b"\n") if (words := line.split())]

    def next_words():
        if not lines:
            raise EOFError
        return lines.pop(0)

    def converse(problem, rng):
        with contextlib.suppress(EOFError):
            while True:
                reply = line_protocol.reply_to(next_words(), problem, next_words)
                assert "\n" not in (reply or "")
        _sample_the_box(problem, rng)

    with contextlib.suppress(line_protocol.BadLine, InvalidPoint, InputError):
        _run(_tiny_world(), converse)


class Reader(NamedTuple):
    read: Callable
    sound_inputs: Callable
    damaged: Callable
    data_of: Callable = list


_TOML, _JSON_LINES = (damage.toml_file, damage.toml_data), (damage.json_lines_file, damage.json_lines_data)
READERS = {
    "scenario": Reader(read_scenario, lambda: [sample("scenario-1.toml"), *_small_scenarios()], *_TOML),
    "finding": Reader(read_finding, lambda: [sample("finding-1.toml")], *_TOML),
    "config": Reader(read_config, lambda: [CONFIG], *_TOML),
    "results": Reader(
        functools.partial(read_results, clean="results-1.jsonl"), lambda: [sample("results-1.jsonl")], *_JSON_LINES
    ),
    "baseline": Reader(
        functools.partial(read_results, clean="baseline-1.jsonl"), lambda: [sample("baseline-1.jsonl")], *_JSON_LINES
    ),
    "protocol": Reader(read_requests, lambda: [REQUESTS], damage.conversation),
}
