"""What passes between a worker and its owner."""

import os
import pickle
import sys
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from dyntest.support.prints import flush_prints
from dyntest.usercode.place import Place
from dyntest.usercode.replies import pickled_reply

# The variable is for trying the other systems' way on Linux.
CAN_FORK = sys.platform == "linux" and not os.environ.get("DYNTEST_NO_FORK")


class Start(NamedTuple):
    """The state that calls begin from: `call` imports a user's code. Calls with one `key` share it."""

    key: str
    call: bytes


class Request(NamedTuple):
    """A call is a pickled function with its arguments. Without a `key`, it runs none of the user's code."""

    place: Place
    call: bytes
    key: str = ""
    start: bytes = b""


class Reply(NamedTuple):
    kind: Literal["returned", "raised", "asked", "died"]
    content: Any  # pickled, or the exit status


def answer(call: bytes, explained: Callable[[Exception], Exception] = lambda error: error) -> Reply:
    # Anew for each call, since the last may have closed or replaced them.
    sys.stdout = sys.stderr = os.fdopen(2, "w", buffering=1, errors="backslashreplace", closefd=False)
    try:
        function, arguments = pickle.loads(call)
        return Reply("returned", pickled_reply(function(*arguments)))
    except Exception as error:
        try:
            pickle.loads(content := pickled_reply(explained(error)))
        except Exception:
            content = pickled_reply(RuntimeError(f"{type(error).__name__}: {error}"))
        return Reply("raised", content)
    finally:
        flush_prints()
