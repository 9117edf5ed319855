"""The keys of each command's JSON, as dotted paths."""

import json
from pathlib import Path

FINDING = "def own(problem, rng):\n    while True:\n        problem.evaluate(problem.upper + 1)\n"
SMALL = "--set budget=200 --set events.drift.every=100 --jobs 1"
COMMANDS = [
    f"run random --runs 2 {SMALL}",
    f"compare random mqso mqso,swarms=2 -s mpb -s acf --runs 2 {SMALL}",
    f"check random --against mqso --runs 10 {SMALL}",
    "stress own.py:own --only in-bounds --first --seed 1 --jobs 1",
    "replay reports/findings",
    "diagnose own.py:own --only in-bounds --jobs 1",
    "reproduce mado --runs 1 --jobs 1",
]


def paths(data, prefix):
    if isinstance(data, list):
        for item in data:
            yield from paths(item, prefix)
    elif isinstance(data, dict):
        for key, value in data.items():
            yield f"{prefix}.{key}"
            yield from paths(value, f"{prefix}.{key}")


def json_keys(output_of):
    """`output_of(words)` runs a command in an empty folder."""
    Path("own.py").write_text(FINDING)
    for words in map(str.split, COMMANDS):
        yield from dict.fromkeys(paths(json.loads(output_of([*words, "--format", "json"])), f"json {words[0]}"))
