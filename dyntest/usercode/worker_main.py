"""The program that a worker process runs: read a call, make it, write the outcome, until the input ends."""

import contextlib
import faulthandler
import gc
import importlib
import os
import pickle
import threading
from pathlib import Path
from typing import IO, Any

from dyntest.usercode.calls import Reply, answer
from dyntest.usercode.replies import pickled_reply

last_words: IO[bytes] | None = None  # set in a worker: where a dying process leaves its stack
_pipes: list[IO[bytes]] = []
_asking = threading.Lock()


def ask_owner(question: object) -> Any:
    """During a call that the worker makes itself, and not in a fork."""
    requests, replies = _pipes
    with _asking:
        pickle.dump(Reply("asked", pickled_reply(question)), replies)
        replies.flush()
        return pickle.load(requests)


def serve(last_words_path: str, warm_up: str) -> None:
    """`warm_up` may name a function, which is called while the owner is still busy."""
    global last_words
    # The pipes move out of reach, so that what an optimizer prints or reads cannot corrupt them.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    last_words = Path(last_words_path).open("ab")  # noqa: SIM115 (open for the life of the process)
    with contextlib.suppress(OSError):  # the parent holds it open, and may not live to remove it
        Path(last_words_path).unlink()
    faulthandler.enable(last_words, all_threads=False)

    gc.disable()  # imports make no garbage, and much to look through
    from dyntest.usercode import fresh_state

    _pipes.extend([requests, replies])
    fresh_state.private_files.extend(_pipes)
    module, _, name = warm_up.partition(":")
    if name:
        with contextlib.suppress(Exception):  # a run will meet it again, and report it
            getattr(importlib.import_module(module), name)()
    gc.freeze()
    gc.enable()
    with contextlib.suppress(EOFError, BrokenPipeError):
        while request := pickle.load(requests):
            request.place.enter()
            pickle.dump(fresh_state.answer_afresh(request) if request.key else answer(request.call), replies)
            replies.flush()
