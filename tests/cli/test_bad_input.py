"""Each mistake gets one message, with the place, the value and the fix, and exit status 2."""

from pathlib import Path

import pytest


def assert_refused(outcome, *words):
    assert (outcome.status, outcome.out) == (2, "")
    assert outcome.err.count("Error") == 1 and "Traceback" not in outcome.err
    assert [word for word in words if word not in outcome.err] == [], outcome.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("run acf-pos", ["'acf-pos'", "Did you mean", "acf-pso"]),
        ("run mqso,swarm=3", ["swarm", "Did you mean", "swarms"]),
        ("run mqso,swarms=0", ["swarms = 0", "at least 1"]),
        ("run acf-pso,tracker_radius=0.9", ["tracker_radius", "below exploiter_radius"]),
        ("run missing.py:f", ["missing.py"]),
        ("run random -s silent-brith", ["Did you mean", "silent-birth"]),
        ("run random -s gmpb", ["gmpb-f1", "gmpb-f12"]),
        ("run mqso --sweep swarms=5,10", ["swarms", "not a known key", "NAME,swarms=VALUE"]),
        ("run random -s missing.toml", ["missing.toml"]),
        ("run random --set landscape.cuont=3", ["landscape.cuont", "Did you mean", "count"]),
        ("run random --set bounds=[100,0]", ["bounds", "[0, 100]"]),
        ("run random --set events.drift.every=0", ["events.drift.every = 0", "at least 1"]),
        ("run random --set noise=nan", ["noise", "nan", "finite"]),
        ("run random --set dimension=1000000", ["dimension", "1,000"]),
        ("run random --set landscape.count=1e9", ["landscape.count", "10,000"]),
        ("run random --set budget=1e9 --set events.drift.every=1", ["events.drift", "1,000,000"]),
        ("run random --set dimension", ["--set", "landscape.count=50"]),
        ("run random --runs 0", ["runs = 0"]),
        ("run random --seed -1", ["seed = -1"]),
        ("run random --format jsno", ["jsno", "json"]),
        ("report missing.jsonl", ["missing.jsonl"]),
        ("show mbp", ["Did you mean", "mpb"]),
        ("reproduce afc", ["Did you mean", "acf"]),
    ],
)
def test_a_bad_argument(cli, arguments, words):
    assert_refused(cli(*arguments.split()), *words)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"format = 2\nnovelty = 1", ["format = 2", "Upgrade"]),
        (b"dimension = 2\nbudget = = 3", ["line 2"]),
        (b"dimension = 2", ["budget"]),
        (b"dimension = 2\nbudget = 9\n[events.drfit]\nevery = 1", ["events.drfit", "Did you mean", "drift"]),
        (b"dimension = 2\nbudget = 9\n[events.drift]\nshift = 1", ["events.drift", "never fires"]),
        (b'dimension = 2\nbudget = 9\n[events.python]\nat = 1\naction = "os:abort"', ["events.python.action"]),
        (b"a = " + b"[" * 100_000, []),
        (b"a." * 30_000 + b"a = 1", ["line 1", "nested"]),
        (b"\n[" + b"'a' . " * 30_000 + b"a]", ["line 2", "nested"]),
        (b"swept = " + b"{a = " * 100 + b"1" + b"}" * 100, ["nested"]),
        (b"budget = 0x" + b"f" * 9_000, ["digits"]),
        (b"# \xe9\nname = 'Caf\xe9'", ["line 2", "UTF-8"]),
        (b"\n[events.d\xe9rive]", ["line 2", "UTF-8"]),
        (bytes(range(256)), []),
        (b"#" * 30_000_000, ["4 MiB"]),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_bad_scenario_file(cli, content, words):
    Path("bad.toml").write_bytes(content)
    assert_refused(cli("run", "random", "-s", "bad.toml"), "bad.toml", *words)


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (KeyError("slip"), "bug in dyntest"),
        (EOFError(), "bug in dyntest"),
        (MemoryError(), "out of memory"),
        (OSError(28, "No space left on device"), "No space left"),
    ],
)
def test_what_is_not_the_users_fault_is_no_verdict(cli, monkeypatch, error, words):
    def fail(*arguments):
        raise error

    monkeypatch.setattr("dyntest.gate.config.load_config", fail)
    status, out, err = cli("check")
    assert (status, out) == (3, "") and words in err and "Traceback" not in err
