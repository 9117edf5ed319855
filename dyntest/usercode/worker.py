"""A worker process, which may hang, crash or be killed without harm to its owner.

It is a plain subprocess with pipes of its own. Pools built on `multiprocessing` will not do: they import the user's
script again, cannot start inside a Dask worker, and share a queue that a killed worker can leave locked.
"""

import atexit
import contextlib
import os
import pickle
import signal
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from dyntest.support.errors import InputError
from dyntest.support.processes import Child
from dyntest.usercode.calls import CAN_FORK, Reply, Request, Start
from dyntest.usercode.place import START_PATH, Place, here

# Compiled code cannot free its arrays when the end of a run passes through it, so workers are renewed now and then.
_CALLS_PER_WORKER = 2_500
_IDLE_SECONDS = 20.0
_BOOTSTRAP = (
    "import sys; sys.path[:] = sys.argv[3:]; from dyntest.usercode.worker_main import serve; serve(*sys.argv[1:3])"
)
_WARM_UP = "dyntest.experiment.compiling:load_simulation"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class WorkerDied(Exception):
    """`code` is the exit status, negative for a signal. `stack` is what faulthandler wrote, if anything."""

    def __init__(self, code: int, stack: str, is_from_outside: bool = False) -> None:
        super().__init__(code, stack)
        self.code, self.stack, self.is_from_outside = code, stack, is_from_outside


class Worker:
    """One process, started again whenever it has ended. One thread at a time may use it."""

    def __init__(self, makes_runs: bool = True) -> None:
        self._makes_runs = makes_runs
        self._child: Child | None = None
        self._lock = threading.Lock()
        self._closed = False
        self._calls = 0

    def start(self) -> Child:
        if self._child and (self._child.process.poll() is not None or self._calls >= _CALLS_PER_WORKER):
            self._reap()
        with self._lock:
            if self._closed:
                raise WorkerDied(-signal.SIGTERM, "", True)
            if self._child is None:
                try:
                    self._last_words, self._last_words_path = tempfile.mkstemp(prefix="dyntest-worker-")
                    self._child, self._calls = self._spawn(), 0
                except OSError as error:
                    raise InputError(
                        f"A worker process cannot be started ({error}). "
                        "Free some memory and temporary space, or lower --jobs."
                    ) from None
            return self._child

    def call(
        self,
        call: bytes,
        start: Start | None = None,
        place: Place | None = None,
        on_question: Callable[[Any], bytes] = pickle.dumps,
    ) -> Any:
        """Make a pickled call, from a `start` if it runs an optimizer of the user's. Its exception is raised here.

        `on_question` gives the pickled answer to what the call passes to `ask_owner`.
        """
        child, is_in_worker = self.start(), not (start and CAN_FORK)
        self._calls += is_in_worker and self._makes_runs
        try:
            kind, content = _exchange(child, pickle.dumps(Request(place or here(), call, *(start or ()))))
            while kind == "asked":
                kind, content = _exchange(child, on_question(pickle.loads(content)))
        except (EOFError, OSError, pickle.UnpicklingError):
            child.status_within(1)
            death = self._reap()
            # A process that runs none of the user's code cannot have been ended by it.
            death.is_from_outside = (CAN_FORK or not start) and not death.stack
            raise death from None
        except BaseException:  # the call is still under way, and its reply would be taken for the next one's
            self._reap()
            raise
        if kind == "died":
            raise WorkerDied(content, self._new_last_words())
        if kind == "raised":
            raise pickle.loads(content)
        return pickle.loads(content)

    def kill(self) -> None:
        """End the process and all that it started, for good. Any thread may call this."""
        with self._lock:
            self._closed = True
            if self._child:
                self._child.kill()

    def close(self) -> None:
        self.kill()
        if self._child:
            self._reap()

    def _spawn(self) -> Child:
        # A fixed hash seed, so that an optimizer that loops over a set of strings repeats itself.
        environment = {"PYTHONHASHSEED": "0", **_ONE_THREAD, **os.environ}
        try:
            arguments = [self._last_words_path, _WARM_UP * self._makes_runs, *START_PATH]
            return Child([sys.executable, "-c", _BOOTSTRAP, *arguments], env=environment)
        except OSError:
            self._drop_last_words()
            raise

    def _reap(self) -> WorkerDied:
        with self._lock:
            child, self._child = self._child, None
            assert child is not None
            death = WorkerDied(child.close(), self._new_last_words())
            self._drop_last_words()
            return death

    def _new_last_words(self) -> str:
        return os.read(self._last_words, 2**20).decode(errors="replace")

    def _drop_last_words(self) -> None:
        os.close(self._last_words)
        with contextlib.suppress(OSError):  # where it can, the worker has removed it already
            Path(self._last_words_path).unlink()


def _exchange(child: Child, message: bytes) -> Reply:
    child.input.write(message)
    child.input.flush()
    return pickle.load(child.output)


_spare: list[tuple[Worker, object, threading.Timer]] = []


def _surroundings() -> object:
    """What a worker inherits when it starts."""
    environment = os.environ | {"PYTEST_CURRENT_TEST": ""}
    with contextlib.suppress(OSError):
        return environment, os.fstat(2)[1:3]
    return environment


def take_worker() -> Worker:
    """The spare one, if there is one."""
    with contextlib.suppress(IndexError):
        worker, surroundings, expiry = _spare.pop()
        expiry.cancel()
        if surroundings == _surroundings():
            return worker
        worker.close()
    return Worker()


def close_spare_worker() -> None:
    while _spare:
        take_worker().close()


@contextlib.contextmanager
def spare_worker() -> Iterator[Worker]:
    """A worker for use before there is a pool. It is then kept for the pool, since one takes a second to start."""
    worker = take_worker()
    try:
        worker.start()
        yield worker
    except BaseException:
        worker.close()
        raise
    expiry = threading.Timer(_IDLE_SECONDS, close_spare_worker)
    expiry.daemon = True
    _spare.append((worker, _surroundings(), expiry))
    expiry.start()


def start_spare_worker() -> None:
    """At the top of a command, so that the worker's imports overlap with the command's own."""
    if "numba" in sys.modules:  # those are done
        return
    atexit.register(close_spare_worker)  # bad input may end the command first
    with contextlib.suppress(InputError), spare_worker():  # the first call will meet it again, and report it
        pass
