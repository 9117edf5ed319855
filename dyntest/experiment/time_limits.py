"""Ends a run that takes too long, from inside its worker process.

A timer signal raises `OutOfTime` in the optimizer, which keeps the worker, the tick and the traceback. Code that never
returns to Python, or swallows that exception, is ended a moment later by faulthandler's thread, which needs no GIL.
Windows has no timer signal, so there a thread stands in for it.
"""

import _thread
import contextlib
import faulthandler
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any, Self

from numba.core import event

from dyntest.usercode import worker_main


class OutOfTime(BaseException):
    pass


@contextlib.contextmanager
def _calling_every(seconds: float, handler: Callable[..., None]) -> Iterator[None]:
    """As a signal's handler, in the main thread."""
    if hasattr(signal, "setitimer"):
        signal.signal(signal.SIGALRM, handler)
        signal.setitimer(signal.ITIMER_REAL, seconds, seconds)
        yield
        signal.setitimer(signal.ITIMER_REAL, 0)
        return
    is_over = threading.Event()

    def tick() -> None:
        while not is_over.wait(seconds):
            _thread.interrupt_main(signal.SIGTERM)  # which Windows itself never sends

    before, thread = signal.signal(signal.SIGTERM, handler), threading.Thread(target=tick, daemon=True)
    thread.start()
    yield
    is_over.set()
    thread.join()
    signal.signal(signal.SIGTERM, before)


class TimeLimits(event.Listener):
    """`timeout` limits the whole run, and `stall` the time between evaluations. Compiling counts toward neither."""

    def __init__(self, ticks: Callable[[], int], timeout: float | None, stall: float | None) -> None:
        self._ticks, self._timeout = ticks, timeout or math.inf
        self._stall = stall or math.inf
        self._limit = min(self._timeout, self._stall)
        self._is_on = worker_main.last_words is not None and self._limit < math.inf
        self._compiling, self._timer = 0, contextlib.ExitStack()

    def __enter__(self) -> Self:
        self._started = self._progressed = time.monotonic()
        self._tick = 0
        if self._is_on:
            event.register("numba:compiler_lock", self)
            self._arm()
            self._timer.enter_context(_calling_every(min(max(self._limit / 8, 0.002), 0.5), self._check))
        return self

    def __exit__(self, *exception: object) -> None:
        if self._is_on:
            self._is_on = False
            self._timer.close()
            faulthandler.cancel_dump_traceback_later()
            event.unregister("numba:compiler_lock", self)

    def on_start(self, _: Any) -> None:
        self._compiling += 1
        if self._compiling == 1:
            self._paused = time.monotonic()
            faulthandler.cancel_dump_traceback_later()

    def on_end(self, _: Any) -> None:
        if self._compiling == 1:
            pause = time.monotonic() - self._paused
            self._started, self._progressed = self._started + pause, self._progressed + pause
            self._arm()
        self._compiling -= 1

    def _arm(self) -> None:
        assert worker_main.last_words is not None
        left = min(self._started + self._timeout, self._progressed + self._stall) - time.monotonic()
        grace = min(0.5 + self._limit / 2, 2.0)
        faulthandler.dump_traceback_later(max(left, 0) + grace, exit=True, file=worker_main.last_words)

    def _check(self, *_: object) -> None:
        if self._compiling or not self._is_on:
            return
        now, tick = time.monotonic(), self._ticks()
        if now - self._started > self._timeout:
            raise OutOfTime(f"The run passed its limit of {self._timeout:g} s. Raise --timeout if it is merely slow.")
        if tick != self._tick:
            self._tick, self._progressed = tick, now
            self._arm()
        elif now - self._progressed > self._stall:
            raise OutOfTime(
                f"No evaluation for {self._stall:g} s. Look for a loop that never evaluates. If it is merely slow, "
                "allow more with --timeout (in stress, --stall)."
            )
