"""Fuzzes the readers of files and the line protocol, guided by coverage. It needs `pip install atheris`.

    python -m benchmarks.fuzz [READER...] [--inputs 50000] [--megabytes 2000] [--seed 1] [--out fuzz-findings]

Each reader gets a process of its own. An input that ends in anything but a refusal is saved, one for each line that
raises, and the exit status is then 1. An input that takes over 60 s or passes the cap on memory ends its reader's turn.
"""

import argparse
import contextlib
import math
import os
import random
import subprocess
import sys
import tempfile
import time
import traceback
from pathlib import Path
from typing import Any

import atheris

ROOT = Path(__file__).parents[1]
NAMES = ("scenario", "finding", "config", "results", "baseline", "protocol")
_SHARE_OF_DATA_DAMAGE = 0.3  # the rest is libFuzzer's damage to bytes, which seldom gets past a parser
_NOT_TRACED = ("compiler", "landscapes", "optimizers", "simulation")  # Numba cannot compile traced code


def _kind_of(value: Any) -> object:
    """Values of one kind seldom differ in what they break."""
    if isinstance(value, str):
        return value.isascii(), value.isprintable(), min(len(value), 2), len(value) > 200
    if isinstance(value, int | float) and value and -math.inf < value < math.inf:
        return type(value), value > 0, round(math.log10(abs(value)) / 4)
    return (
        min(len(value), 3) if isinstance(value, list) else frozenset(value) if isinstance(value, dict) else repr(value)
    )


class Fuzzer:
    def __init__(self, name: str, out: Path) -> None:
        paths = (path for folder in _NOT_TRACED for path in (ROOT / "dyntest" / folder).rglob("*.py"))
        compiled = [".".join(path.relative_to(ROOT).with_suffix("").parts) for path in paths]
        with atheris.instrument_imports(include=["dyntest"], exclude=compiled):
            from tests.fuzz import damage, readers

            self.reader = readers.READERS[name]
            self.sound_inputs = self.reader.sound_inputs()
            for content in self.sound_inputs:  # so that imports and compiling count against no input's time
                self.reader.read(content, lambda: True)
        self._name, self._out, self._places = name, out, damage.places
        self._kinds: set[object] = set()
        self._failures: set[str] = set()
        self.inputs = self.used = 0

    def mutated(self, content: bytes, most: int, seed: int) -> bytes:
        if (choices := random.Random(seed)).random() < _SHARE_OF_DATA_DAMAGE:
            with contextlib.suppress(ValueError, TypeError, RecursionError):  # its bytes are damaged already
                return self.reader.damaged(choices.choice([content, *self.sound_inputs]), choices)[:most]
        return atheris.Mutate(content, most)

    def _is_new(self, content: bytes) -> bool:
        """Whether some key has a kind of value that it has not had before."""
        known = len(self._kinds)
        with contextlib.suppress(ValueError, RecursionError):
            places = self._places(self.reader.data_of(content))
            self._kinds |= {(*path, key, _kind_of(holder[key])) for holder, key, path in places}
        self.used += len(self._kinds) > known
        return len(self._kinds) > known

    def read(self, content: bytes) -> None:
        self.inputs += 1
        try:
            self.reader.read(content, lambda: self._is_new(content))
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            last = next(
                (each for each in reversed(frames) if each.filename.startswith(str(ROOT / "dyntest"))), frames[-1]
            )
            if (name := f"{self._name}-{Path(last.filename).stem}-{last.lineno}") not in self._failures:
                self._failures.add(name)
                (self._out / name).write_bytes(content)
                (self._out / f"{name}.txt").write_text(traceback.format_exc(), errors="replace")


def fuzz(name: str, options: argparse.Namespace) -> None:
    """It never returns, since libFuzzer ends the process."""
    fuzzer, start = Fuzzer(name, options.out), time.process_time()
    Path("corpus").mkdir()
    for index, content in enumerate(fuzzer.sound_inputs):
        Path(f"corpus/{index}").write_bytes(content)

    def read(content: bytes) -> None:
        fuzzer.read(content)
        if fuzzer.inputs == options.inputs:
            seconds = time.process_time() - start
            print(f"{name}: {fuzzer.inputs:,} inputs, {fuzzer.used:,} also used, in {seconds:.0f} s", flush=True)
            os._exit(0)

    flags = {"rss_limit_mb": options.megabytes, "seed": options.seed, "timeout": 60, "max_len": 20_000}
    flags |= {"artifact_prefix": f"{options.out}/{name}-", "verbosity": 0}
    words = [sys.argv[0], "corpus", *(f"-{flag}={value}" for flag, value in flags.items())]
    atheris.Setup(words, read, custom_mutator=fuzzer.mutated)
    atheris.Fuzz()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("readers", nargs="*", metavar="READER", help=", ".join(NAMES))
    for option, default in (("--inputs", 50_000), ("--megabytes", 2_000), ("--seed", 1)):
        parser.add_argument(option, type=int, default=default)
    parser.add_argument("--out", type=Path, default=Path("fuzz-findings"))
    parser.add_argument("--child", choices=NAMES, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.child:
        return fuzz(options.child, options)
    (out := options.out.resolve()).mkdir(exist_ok=True)
    has_ended_early = False
    for name in options.readers or NAMES:
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, "-m", "benchmarks.fuzz", *sys.argv[1:], "--out", str(out), "--child", name]
            ended = subprocess.run(command, cwd=folder, env=os.environ | {"PYTHONPATH": str(ROOT)}, check=False)
            has_ended_early |= ended.returncode != 0
    print(*(found := sorted(out.iterdir())), sep="\n")
    sys.exit(has_ended_early or bool(found))


main()
