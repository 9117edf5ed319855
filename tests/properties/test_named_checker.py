"""A property that is named by its file runs in a worker, so the file cannot change the command."""

import json
import subprocess
import sys

import pytest

import dyntest
from dyntest.properties.run_cache import RunCache
from dyntest.properties.selection import own_properties
from dyntest.properties.trial import judge
from dyntest.usercode.code_bundle import CodeBundle
from dyntest.usercode.optimizer import resolve

RULES = """
import json, os, sys
import dyntest
from dyntest.stress import Verdict, quality
os.chdir("/")
json.dumps = None
calls = []

@quality
def counts(trial):
    import late_helper
    calls.append(trial.seed)
    return Verdict(len(calls) / late_helper.TEN, trial.run(optimizer="rpso").optimizer)

def own_world(trial):
    from late_helper import flat
    world = {"dimension": 1, "budget": 5, "landscape": {"kind": "python", "build": flat}}
    return f"{trial.run(dyntest.load_scenario(world)).metrics['offline_performance']:g}"

def abstains(trial): trial.require(False)
def names_nobody(trial): trial.run(optimizer="nobody")
def exits(trial): sys.exit(0)
def dies(trial): os._exit(0)
"""


def test_it_is_a_checker_like_any_other(write, tiny, one_worker):
    write("in/rules.py", RULES)
    write("in/late_helper.py", "TEN = 10\ndef flat(rng): return lambda point: 7.0")
    names = "counts", "own_world", "abstains", "names_nobody", "exits", "dies"
    counts, own_world, abstains, *faulty = own_properties(f"in/rules.py:{name}" for name in names)
    cache = RunCache(one_worker, CodeBundle.of(resolve("random")), None, 30)

    first, second = (judge(cache, counts, tiny, seed) for seed in (0, 1))
    assert (first.badness, second.badness, second.verdict.summary, [*second.others]) == (0.1, 0.2, "rpso", ["rpso"])
    assert (counts.is_quality, own_world.is_quality, own_world.name) == (True, False, "own-world")
    assert judge(cache, own_world, tiny, 0).verdict.summary == "7"
    assert judge(cache, abstains, tiny, 0).verdict is None
    for prop, message in zip(faulty, ["not an optimizer", r"SystemExit.*rules\.py, line", "exited with status 0"]):
        with pytest.raises(dyntest.InputError, match=message):
            judge(cache, prop, tiny, 0)
    assert "late_helper" not in sys.modules


def test_a_file_that_ends_its_process_on_import_is_refused(write):
    write("rules.py", "import os\nos._exit(0)")
    with pytest.raises(dyntest.InputError, match=r"rules\.py cannot be imported"):
        own_properties(["rules.py:never"])


def test_an_exit_handler_cannot_turn_a_finding_into_a_pass(write):
    write("rules.py", "import atexit, os\natexit.register(os._exit, 0)\ndef never(trial):\n  print('a')\n  assert 0")
    words = "stress random --property rules.py:never --only never --examples 1 --within budget=10 -j 1 --format json"
    ran = subprocess.run([sys.executable, "-m", "dyntest", *words.split()], capture_output=True, text=True)
    assert (ran.returncode, len(json.loads(ran.stdout)["findings"])) == (1, 1)
