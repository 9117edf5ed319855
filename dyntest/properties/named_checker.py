"""A property that is named as `file.py:function`. A worker imports and calls it, and asks the command for the runs.

So nothing that the file does to its process can change the command, or its exit status.
"""

import sys
import threading
import weakref
from collections.abc import Mapping
from typing import Any

from dyntest.experiment.results import RunResult
from dyntest.properties.trial import Property, Trial, Verdict, name_of_checker, verdict_of
from dyntest.scenario import Scenario
from dyntest.support.errors import InputError
from dyntest.support.processes import cause_of_exit
from dyntest.usercode.importing import cannot_import
from dyntest.usercode.names import Name
from dyntest.usercode.optimizer import load_function
from dyntest.usercode.patches import Patch, patches_applied, patches_set_aside
from dyntest.usercode.pickling import pack, packed_call
from dyntest.usercode.place import here
from dyntest.usercode.worker import Worker, WorkerDied
from dyntest.usercode.worker_main import ask_owner

# In the worker: the properties, and what importing their file has changed.
_loaded: dict[str, Property] = {}
_patches: list[Patch] = []
_import_path: list[str] = []


class _Process:
    """For the properties of one file, which may share its state. It ends with the last of them."""

    def __init__(self) -> None:
        self.worker, self.lock, self.place = Worker(makes_runs=False), threading.Lock(), here()
        weakref.finalize(self, self.worker.close)


def named_checkers(names: Mapping[str, Name]) -> dict[str, "NamedChecker"]:
    """Two spellings of one name give the same checker."""
    processes = {name.place: _Process() for name in names.values()}
    distinct = {str(name).lower(): name for name in names.values()}
    checkers = {key: NamedChecker(name, processes[name.place]) for key, name in distinct.items()}
    return {text: checkers[str(name).lower()] for text, name in names.items()}


class NamedChecker:
    def __init__(self, source: Name, process: _Process) -> None:
        self._source, self._process = source, process
        try:
            self.__name__, self.is_quality = process.worker.call(packed_call(_described, source))
        except WorkerDied as death:
            raise cannot_import(source.place, f"its process {cause_of_exit(death.code)[1]}") from None

    def __call__(self, trial: Trial) -> Verdict:
        def run(arguments: Any) -> bytes:
            try:
                return pack(trial.run(*arguments))
            except Exception as error:
                return pack(error)

        trial._attempt()  # before the lock, so that trials still run side by side
        call, process = packed_call(_checked, self._source, trial.scenario, trial.seed), self._process
        try:
            with process.lock:
                return process.worker.call(call, place=process.place, on_question=run)
        except WorkerDied as death:
            raise InputError(
                f"The property {self.__name__} gave no answer: its process {cause_of_exit(death.code)[1]} "
                "Fix it; to fail the optimizer, use assert or return a sentence."
            ) from None


class _DistantTrial(Trial):
    def __init__(self, scenario: Scenario, seed: int) -> None:
        self.scenario, self.seed = scenario, seed

    def run(self, scenario: Scenario | None = None, optimizer: str | None = None) -> RunResult:
        if isinstance(answer := ask_owner((scenario, optimizer)), Exception):
            raise answer
        return answer


def _load(source: Name) -> Property:
    if str(source) not in _loaded:
        with patches_set_aside() as patches:
            check = load_function(source)
        prop = Property(name_of_checker(check), check, bool(getattr(check, "is_quality", False)), source=str(source))
        _loaded[str(source)] = prop
        _patches.extend(patches)
        _import_path.extend(sys.path)
    return _loaded[str(source)]


def _described(source: Name) -> tuple[str, bool]:
    prop = _load(source)
    return prop.name, prop.is_quality


def _checked(source: Name, scenario: Scenario, seed: int) -> Verdict:
    prop = _load(source)
    sys.path[:] = dict.fromkeys(_import_path)
    with patches_applied(_patches):
        return verdict_of(prop, _DistantTrial(scenario, seed))[0]
