"""Inside a worker: every call that runs a user's code starts from the same state.

The worker itself never imports such code. For each optimizer it forks a template, which imports the code and never
runs it, and the template forks once more for each call. Whatever a run changes is gone with its process.

Only Linux forks safely. Elsewhere the user's modules are imported again for each call.
"""

import contextlib
import gc
import importlib
import itertools
import os
import pickle
import random
import signal
import sys
import warnings
from collections import OrderedDict
from collections.abc import Callable
from importlib.machinery import SourceFileLoader
from pathlib import Path
from typing import IO, Any

import numpy as np

from dyntest.compiler.reuse import cache_all_compiled_code, load_machine_code, loaded_machine_code
from dyntest.optimizers.catalog import registered
from dyntest.support.fingerprint import is_users, is_users_module
from dyntest.support.loaded_files import digest_of, module_file
from dyntest.usercode import file_record
from dyntest.usercode.calls import CAN_FORK, Reply, Request, answer
from dyntest.usercode.importing import code_from_source, forget
from dyntest.usercode.patches import blamed_on_users_code
from dyntest.usercode.place import START_PATH

_MOST_TEMPLATES = 32

private_files: list[IO[bytes]] = []  # pipes, which a fork must close or their readers would never see an end
_templates: OrderedDict[str, "_Fork"] = OrderedDict()
_last_folder: Path | None = None


class _Fork:
    """A copy of this process, which runs `serve(requests, replies)` and ends."""

    def __init__(self, serve: Callable[[IO[bytes], IO[bytes]], None]) -> None:
        (its_requests, our_requests), (our_replies, its_replies) = os.pipe(), os.pipe()
        self._requests, self._replies = os.fdopen(our_requests, "wb"), os.fdopen(our_replies, "rb")
        private_files.extend([self._requests, self._replies])
        gc.freeze()  # or the copy's first collection would touch, and so copy, every page
        self._id = os.fork()
        if self._id == 0:
            try:
                private_files.extend([os.fdopen(its_requests, "rb"), os.fdopen(its_replies, "wb")])
                serve(*private_files[-2:])
            finally:
                os._exit(0)
        os.close(its_requests)
        os.close(its_replies)

    def send(self, message: object) -> None:
        with contextlib.suppress(OSError):  # it has died, as `receive` will tell
            _send(message, self._requests)

    def receive(self) -> Any:
        """`None` if it has ended."""
        with contextlib.suppress(EOFError, pickle.UnpicklingError):
            return pickle.load(self._replies)

    def close(self, kills: bool = False) -> int:
        """Returns its exit status."""
        if kills:
            os.kill(self._id, signal.SIGKILL)
        for pipe in (self._requests, self._replies):
            private_files.remove(pipe)
            with contextlib.suppress(OSError):
                pipe.close()
        return os.waitstatus_to_exitcode(os.waitpid(self._id, 0)[1])


def _close_private_files() -> None:
    while private_files:
        with contextlib.suppress(OSError):
            private_files.pop().close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_close_private_files)


def _send(message: object, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def answer_afresh(request: Request) -> Reply:
    if not CAN_FORK:
        return _answer_with_fresh_imports(request)
    for imports_once in (True, False):
        if request.key not in _templates:
            if len(_templates) == _MOST_TEMPLATES:
                _templates.popitem(last=False)[1].close(kills=True)
            _templates[request.key] = _Fork(lambda *pipes: _serve_as_template(request, imports_once, *pipes))  # noqa: B023
        _templates.move_to_end(request.key)
        _templates[request.key].send(request)
        if isinstance(reply := _templates[request.key].receive(), Reply):
            return reply
        status = _templates.pop(request.key).close(kills=reply is not None)
        if reply is None:
            break
    return Reply("died", status)


def _prepare_for_users_code() -> None:
    SourceFileLoader.get_code = code_from_source  # type: ignore[method-assign, assignment]
    cache_all_compiled_code()
    file_record.start_recording()
    random.seed(0)  # for what is drawn on import
    np.random.seed(0)


def _serve_as_template(first: Request, imports_once: bool, requests: IO[bytes], replies: IO[bytes]) -> None:
    """A fork has no copy of other threads, and shares open files. If importing leaves either, each call must import."""
    first.place.enter()
    _prepare_for_users_code()
    held = _threads_and_files()
    if imports_once and (failure := answer(first.start, blamed_on_users_code)).kind != "returned":
        while pickle.load(requests):
            _send(failure, replies)
    file_record.recorded_files(0)  # takes the digests once
    is_sound = True
    while request := pickle.load(requests):
        if not is_sound or _threads_and_files() != held:
            return _send("cannot be copied", replies)
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # whatever the import chose, we must hear how a call ends
        fork = _Fork(lambda _, reply: _make_call(request, reply))
        reply, loaded = fork.receive() or (None, ())
        _send(reply or Reply("died", fork.close()), replies)
        if reply:
            fork.close()
            is_sound = not imports_once or _load(*loaded)
    return None


def _threads_and_files() -> tuple[int, int]:
    return len(os.listdir("/proc/self/task")), len(os.listdir("/proc/self/fd"))  # noqa: PTH208


def _make_call(request: Request, replies: IO[bytes]) -> None:
    modules, machine_code = len(sys.modules), loaded_machine_code()
    reply = answer(request.call, blamed_on_users_code)
    gc.collect()  # closes what the run has left open
    newest = itertools.islice(reversed(sys.modules), max(0, len(sys.modules) - modules))
    libraries = [name for name in newest if not is_users(module_file(name) or "")][::-1]
    later = [piece for piece in loaded_machine_code() if piece not in machine_code]
    _send((reply, (libraries, later, file_record.own_files())), replies)


def _load(libraries: list[str], machine_code: list[Any], files: list[Any]) -> bool:
    """What one call had to load, so that the next need not. Returns whether that left no other trace."""
    load_machine_code(machine_code)
    for file in files:
        digest_of(file)
    if not (libraries or machine_code):
        return True
    draws = pickle.dumps((random.getstate(), np.random.get_state()))
    with warnings.catch_warnings(action="ignore"):
        for name in libraries:
            try:
                importlib.import_module(name)
            except ModuleNotFoundError:  # it was found on a path that the call added
                continue
            except (Exception, SystemExit):
                return False
    file_record.recorded_files(0)  # takes the digests of the new packages
    return draws == pickle.dumps((random.getstate(), np.random.get_state()))


def _answer_with_fresh_imports(request: Request) -> Reply:
    """State inside installed libraries stays, as most of them cannot be imported twice."""
    global _last_folder
    request.place.enter()
    if request.place.folder != _last_folder:
        _forget_added_packages()
    _last_folder = request.place.folder
    _prepare_for_users_code()
    registered.cache_clear()  # the import path may be another
    earlier, environment = set(sys.modules), dict(os.environ)
    try:
        return answer(request.call, blamed_on_users_code)
    finally:
        forget([name for name in sys.modules.keys() - earlier if is_users_module(name)])
        file_record.forget_own_files()
        os.environ.clear()
        os.environ.update(environment)


def _forget_added_packages() -> None:
    """Those from folders that one project put on the import path are not the next one's."""
    if packages := file_record.forget_packages_outside(START_PATH):
        files = {name: Path(file) for name in list(sys.modules) if (file := module_file(name))}
        forget([name for name, file in files.items() if any(map(file.is_relative_to, packages))])
