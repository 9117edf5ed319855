"""An optimizer in another language: a process for each run, spoken to on its stdin and stdout."""

import contextlib
import math
import os
import shlex
import shutil
import subprocess
import sys
import threading
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from dyntest.adapters import line_protocol as protocol
from dyntest.adapters.patience import DEFAULT_PATIENCE, Patience, Seconds
from dyntest.simulation import Problem
from dyntest.support.errors import BudgetExhausted, InputError, StoppedEarly
from dyntest.support.processes import Child, cause_of_exit
from dyntest.usercode.declarations import FileBacked
from dyntest.usercode.place import is_command, located

Word = str | os.PathLike[str]

_MAX_LINE = 2**20
_STDERR_KEPT = 4_000  # bytes, from its end
_SECONDS_TO_EXIT = 1.0


class ProgramFailed(RuntimeError):
    """A program wrote garbage, fell silent or died. `status` is the run's, and a note holds the program's stderr."""

    stack = ""  # its own, as in a traceback, where it is known

    def __init__(self, message: str, status: str = "bad-output") -> None:
        super().__init__(message)
        self.status = status


class _Conversation:
    """One process. A thread passes on its stderr."""

    def __init__(self, command: list[str], problem: Problem, patience: float) -> None:
        try:
            self._child = Child(command, stderr=subprocess.PIPE)
        except OSError as error:
            raise InputError(f"{command[0]} cannot be started ({error.strerror}). Build it for this machine.") from None
        self._problem, self._patience = problem, Patience(patience, self._child.kill)
        self._stderr = self._line = b""
        self._relay_thread = threading.Thread(target=self._relay, daemon=True)
        self._relay_thread.start()

    def hold(self, greeting: str) -> None:
        try:
            with self._patience:
                self._serve(greeting)
        except BaseException as error:
            self._end()
            if not isinstance(error, BudgetExhausted):
                text = self._stderr.decode(errors="replace").strip()
                error.add_note(f"The program's stderr:\n{text}" if text else "The program wrote nothing to stderr.")
            raise

    def _serve(self, reply: str | None) -> NoReturn:
        try:
            while True:
                self._patience.since = time.monotonic()
                if reply is not None:
                    self._say(reply)
                words = self._next_words()
                self._patience.since = math.inf
                reply = protocol.reply_to(words, self._problem, self._next_words)
        except protocol.BadLine as fault:
            raise ProgramFailed(f"The program wrote {self._line.decode(errors='replace')[:80]!r}, {fault}") from None
        except BudgetExhausted:
            self._patience.since = time.monotonic()
            self._say(protocol.STOP)
            with contextlib.suppress(OSError):
                self._child.input.close()
            self._child.status_within(_SECONDS_TO_EXIT)
            raise

    def _say(self, line: str) -> None:
        try:
            self._child.input.write(line.encode() + b"\n")
            self._child.input.flush()
        except OSError:  # it has gone, and reading will tell how
            pass

    def _next_words(self) -> list[bytes]:
        while True:
            since, self._patience.since = self._patience.since, min(self._patience.since, time.monotonic())
            line = self._child.output.readline(_MAX_LINE)
            self._patience.since, self._line = since, line.removeprefix(b"\xef\xbb\xbf").strip()
            if len(line) == _MAX_LINE:
                raise protocol.BadLine("and a megabyte more on that line. End each request with a newline.")
            if not line.endswith(b"\n"):
                self._explain_end()
            if self._line and not self._line.startswith(b"#"):
                return self._line.split()

    def _explain_end(self) -> NoReturn:
        used, budget = self._problem.evaluations, self._problem.budget
        code = self._child.status_within(_SECONDS_TO_EXIT)
        if self._patience.ran_out:
            raise ProgramFailed(
                f"The program was silent for {self._patience.seconds:g} s. Flush stdout after each request, and read "
                "each reply. If it is merely slow, raise its setting `patience`.",
                "timeout",
            )
        if code:
            status, story = cause_of_exit(code)
            raise ProgramFailed(f"The program {story}", status)
        if used == budget:
            raise BudgetExhausted("The program counted its own evaluations.")
        raise StoppedEarly(
            f"The program {'closed its stdout' if code is None else 'ended'} after {used:,} of {budget:,} "
            f"evaluations. Have it loop until it reads `{protocol.STOP}`, or wrap it in dyntest.adapters.restarting."
        )

    def _relay(self) -> None:
        stream: Any = self._child.process.stderr
        with stream:
            while chunk := stream.read1():
                self._stderr = (self._stderr + chunk)[-_STDERR_KEPT:]
                with contextlib.suppress(OSError, ValueError):
                    sys.stderr.write(chunk.decode(errors="replace"))

    def _end(self) -> None:
        self._child.close()
        self._relay_thread.join(_SECONDS_TO_EXIT)


class Program(FileBacked):
    is_outside_python = True

    def __init__(self, command: list[str], files: list[str]) -> None:
        self._command, self._files = command, files
        # Decided now: a file that the program itself creates later is not its code.
        self._own = [word for word in command if _is_own_file(word)]
        self.__name__ = Path(self._own[-1] if self._own else command[0]).name

    def files(self) -> list[Path]:
        own = [located(word).absolute() for word in self._own + self._files]
        return own or [Path(shutil.which(self._command[0]) or self._command[0]).absolute()]

    def __call__(
        self,
        problem: Problem,
        rng: np.random.Generator,
        patience: Seconds = DEFAULT_PATIENCE,
        **settings: Any,
    ) -> None:
        command = [str(located(word).absolute()) if word in self._own else word for word in self._command]
        greeting = protocol.greeting(problem, int(rng.integers(1, 2**31 - 1)), settings)
        _Conversation(command, problem, patience).hold(greeting)


def _is_own_file(word: str) -> bool:
    """Not so an installed interpreter, which differs from one machine to the next."""
    path = located(word)
    return os.path.isfile(path) and not is_command(path)  # noqa: PTH113 (Path.is_file raises on a long word)


def program(command: Word | Sequence[Word], *, files: Iterable[Word] = ()) -> Program:
    """An optimizer that runs `command`, without a shell. Settings other than `patience` are passed on to it.

    The files that the command names count as its code, and so do `files`.
    """
    words, others = split_command(command), [os.fspath(file) for file in ([files] if isinstance(files, str) else files)]
    if not words or not (shutil.which(words[0]) or shutil.which(located(words[0]).absolute())):
        raise InputError(
            f"{words[0] if words else repr(command)} is not a program that can be run. Check its path, from "
            f"{Path.cwd()}, and that it is built and executable. Put a script's interpreter before it."
        )
    if missing := [file for file in others if not located(file).is_file()]:
        raise InputError(f"{missing[0]}: no such file. Check the path; it is read from {Path.cwd()}.")
    return Program(words, others)


def split_command(command: Word | Sequence[Word]) -> list[str]:
    if isinstance(command, os.PathLike):
        return [os.fspath(command)]
    try:
        if isinstance(command, str):
            return shlex.split(command.replace("\\", "\\\\") if sys.platform == "win32" else command)
        return [os.fspath(word) for word in command]
    except (TypeError, ValueError) as error:
        raise InputError(f"{command!r:.80} is not a command ({error}). Give a line of text, or its words.") from None
