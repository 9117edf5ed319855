"""What an executor runs for each job. The run is made in a worker process, so that it cannot harm the executor."""

import contextlib
import shutil
import threading
from collections.abc import Iterator

from dyntest.experiment.jobs import PackedJob
from dyntest.experiment.results import RunResult
from dyntest.usercode.file_copies import FileCopies
from dyntest.usercode.place import Place, unmirrored
from dyntest.usercode.worker import Worker

_IDLE_SECONDS = 10.0  # after which a process is ended, in case its runner never says that it is done


class _KeptWorker:
    """A worker process kept for one runner's jobs, so that no experiment meets the imports of another."""

    def __init__(self, owner: str) -> None:
        self.owner, self.worker = owner, Worker()
        self.places: dict[str, Place] = {}
        self.expiry: threading.Timer | None = None  # set while it is idle

    def close(self) -> None:
        self.worker.close()
        for place in self.places.values():
            if place.mirror:
                shutil.rmtree(place.mirror, ignore_errors=True)


_lock = threading.Lock()
_kept: list[_KeptWorker] = []
_ended: set[str] = set()


def dyntest_run(owner: str, copies: FileCopies, job: PackedJob) -> RunResult:
    """The job stays packed here, so that none of the user's code is imported into the executor."""
    copies.check_versions()
    with _worker_for(owner) as kept:
        if copies.key not in kept.places:
            kept.places[copies.key] = copies.unpack()
        result = job.run_on(kept.worker, place := kept.places[copies.key])
    result.error, result.traceback = (
        text and unmirrored(text, place.mirror) for text in (result.error, result.traceback)
    )
    return result


def end_workers_of(owner: str) -> None:
    """End the processes of a runner, and the runs that they are making."""
    with _lock:
        _ended.add(owner)
        workers = [kept for kept in _kept if kept.owner == owner]
    for kept in workers:
        kept.worker.kill()
        _close_if_idle(kept)


@contextlib.contextmanager
def _worker_for(owner: str) -> Iterator[_KeptWorker]:
    with _lock:
        kept = next((kept for kept in _kept if kept.owner == owner and kept.expiry), None)
        if kept and kept.expiry:
            kept.expiry.cancel()
            kept.expiry = None
        else:
            _kept.append(kept := _KeptWorker(owner))
        if owner in _ended:
            kept.worker.kill()
    try:
        yield kept
    finally:
        with _lock:
            kept.expiry = threading.Timer(0 if owner in _ended else _IDLE_SECONDS, _close_if_idle, [kept])
            kept.expiry.daemon = True
            kept.expiry.start()


def _close_if_idle(kept: _KeptWorker) -> None:
    """If it is idle. Otherwise the end of its job brings it here again."""
    with _lock:
        if not (kept.expiry and kept in _kept):
            return
        kept.expiry.cancel()
        _kept.remove(kept)
    kept.close()
