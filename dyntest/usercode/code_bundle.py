"""An optimizer packed for workers, with what a worker has learned by importing it.

A command never imports a user's file itself, so nothing that the file does to its process can change the command.
"""

import contextlib
import inspect
import pickle
import time
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, Self

from dyntest.adapters.deap_scripts import created_classes
from dyntest.optimizers.builtin import Builtin
from dyntest.support.errors import InputError
from dyntest.support.fingerprint import Walk, fingerprint
from dyntest.support.loaded_files import digest_of
from dyntest.support.processes import cause_of_exit
from dyntest.usercode import file_record
from dyntest.usercode.calls import Start
from dyntest.usercode.declarations import Adapter, FileBacked, OwnSetting, claims_of, files_of, layers_of
from dyntest.usercode.importing import cannot_import
from dyntest.usercode.names import Name
from dyntest.usercode.optimizer import Optimizer
from dyntest.usercode.patches import patches_set_aside
from dyntest.usercode.pickling import MemoryWalk, make_portable, pack, packed_call
from dyntest.usercode.place import located
from dyntest.usercode.settings import Setting, as_json, settings_of
from dyntest.usercode.worker import WorkerDied, spare_worker

_held: dict[str, Optimizer] = {}  # in a template


class Description(NamedTuple):
    summary: str = ""
    settings: Sequence[Setting] = ()  # with the values that they were given
    given: dict[str, Any] = {}  # noqa: RUF012 (the settings, as JSON)
    claims: dict[str, Any] = {}  # noqa: RUF012 (never changed)
    compiled_name: str | None = None  # of the function that must be compiled, which variants share
    is_ready: bool = True  # or it is still to be compiled
    is_outside_python: bool = False
    own_benchmark: Sequence[OwnSetting] = ()
    declared: Sequence[Path] = ()
    paths: Sequence[Path] = ()  # the user's files that it is known to need
    files: file_record.Files = {}  # noqa: RUF012


@dataclass(frozen=True)
class CodeBundle:
    name: str
    content: bytes = field(repr=False)
    # For a function that a worker imports: its state here, and a copy to use where importing gives another.
    state: str = ""
    whole: bytes | None = field(default=None, repr=False)
    is_builtin: bool = False
    key: str = field(default_factory=lambda: uuid.uuid4().hex)
    made: float = field(default_factory=time.time)
    declared: Sequence[Path] = ()  # files that no event tells of
    fingerprint: str = ""  # of its settings, its own files and, for a function, what it holds in memory
    about: Description = field(default_factory=Description, repr=False)
    known_files: file_record.Files = field(default_factory=dict, repr=False)  # grows with what the runs load

    @classmethod
    def of(cls, optimizer: Optimizer) -> Self:
        if optimizer.is_builtin:
            function = optimizer.function
            code = (function.algorithm, function.defaults) if isinstance(function, Builtin) else function
            identity = fingerprint(code, sorted(optimizer.settings.items()))
            return cls(
                optimizer.name, pack([optimizer]), is_builtin=True, fingerprint=identity, about=_about(optimizer)
            )
        walk = MemoryWalk(optimizer.source if callable(optimizer.source) else None, sorted(optimizer.settings.items()))
        bundle = cls._packed(optimizer, walk)
        try:
            with spare_worker() as worker:
                about = worker.call(
                    packed_call(bundle._describe), Start(bundle.key, packed_call(bundle._hold, (), False))
                )
        except WorkerDied as death:
            raise cannot_import(optimizer.name, f"its process {cause_of_exit(death.code)[1]}") from None
        paths = sorted({*about.paths, *about.declared, *walk.own_files()})
        return replace(
            bundle,
            key=bundle.key + "-compiled" * (not about.is_ready),  # the template that told of it has compiled nothing
            declared=about.declared,
            fingerprint=fingerprint(walk.digest.digest(), sorted(map(digest_of, paths)), _kind_of(optimizer)),
            about=about._replace(paths=paths),
            known_files=dict(about.files),
        )

    @classmethod
    def _packed(cls, optimizer: Optimizer, walk: Walk) -> Self:
        importable = make_portable(walk)
        goods = [optimizer, created_classes(walk.visited.values())]  # unpickling creates those again
        try:
            bundle = cls(optimizer.name, pack(goods))
        except Exception as error:
            raise InputError(
                f"{optimizer.name} cannot be sent to a worker process ({error}). "
                "Create such objects inside the optimizer, or name it as file.py:function."
            ) from None
        with contextlib.suppress(Exception):  # then it can only be imported
            if importable and callable(optimizer.source):
                return replace(bundle, state=_state_of(optimizer), whole=pack(goods, importable))
        return bundle

    @property
    def shows_lines(self) -> bool:
        """Whether its evaluations come from lines of the user's Python."""
        return not (self.is_builtin or self.about.compiled_name or self.about.is_outside_python)

    def start(self, beside: Sequence[object] = ()) -> Start | None:
        """Where its runs begin. `beside` is other code of the user's that they call."""
        if not beside and (self.is_builtin or self.about.is_outside_python):
            return None
        return Start(" ".join([self.key, *(str(id(each)) for each in beside)]), packed_call(self._hold, beside, True))

    def open(self) -> Optimizer:
        """In a worker."""
        if self.key in _held:
            return _held[self.key]
        if self.is_builtin:
            return pickle.loads(self.content)[0]
        with patches_set_aside() as patches:
            optimizer: Optimizer = pickle.loads(self.content)[0]
            if self.whole and _state_of(optimizer) != self.state:
                optimizer = pickle.loads(self.whole)[0]
            optimizer.function  # noqa: B018 (imports it)
        return optimizer.loaded(patches)

    def loaded_files(self) -> file_record.Files:
        """In a worker: all that this process has loaded."""
        return file_record.recorded_files(self.made) | file_record.record_of(map(located, self.declared))

    def _hold(self, beside: object, compiles: bool) -> None:
        _held[self.key] = optimizer = self.open()
        if optimizer.compiled and (compiles or optimizer.compiled.is_ready()):
            with contextlib.suppress(Exception):  # a run will meet it again, and report it
                optimizer.prepare()

    def _describe(self) -> Description:
        optimizer = self.open()
        reached = Walk(optimizer.function).visited.values()
        declared = sorted({file for thing in (*reached, *layers_of(optimizer.function)) for file in files_of(thing)})
        files = self.loaded_files() | file_record.record_of(declared)
        return _about(optimizer)._replace(declared=declared, paths=file_record.own_files(), files=files)

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker needs none of what it has told."""
        return type(self), (
            self.name,
            self.content,
            self.state,
            self.whole,
            self.is_builtin,
            self.key,
            self.made,
            self.declared,
        )


def _about(optimizer: Optimizer) -> Description:
    function, compiled = optimizer.function, optimizer.compiled
    return Description(
        function.summary if isinstance(function, Builtin) else inspect.getdoc(function) or "",
        [each.described(optimizer.settings) for each in settings_of(function).values()],
        as_json(optimizer.settings),
        claims_of(function),
        f"{compiled.function.__module__}.{compiled.function.__name__}" if compiled else None,
        not compiled or compiled.is_ready(),
        isinstance(function, FileBacked) and function.is_outside_python,
        function.own_benchmark() if isinstance(function, Adapter) else (),
    )


def _kind_of(optimizer: Optimizer) -> object:
    """What a name says beyond its files."""
    name = optimizer.source
    return (name.attribute.lower(), "" if name.has_path else name.place) if isinstance(name, Name) else None


def _state_of(optimizer: Optimizer) -> str:
    return MemoryWalk(optimizer.function).digest.hexdigest()
