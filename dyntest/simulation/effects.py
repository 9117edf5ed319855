"""What each kind of event does to moving peaks."""

import functools
from collections.abc import Callable
from typing import cast

import numpy as np

from dyntest.landscapes.draws import Draws
from dyntest.landscapes.moving import MovingPeaks
from dyntest.landscapes.steps import move_along
from dyntest.scenario.events import Birth, Death, Drift, Jump, Resize, Targeted
from dyntest.scenario.values import MAX_PEAKS
from dyntest.support.arrays import Indices, Matrix

_FAR_CANDIDATES = 64


class Effect:
    """One event at work. Each method returns whether it touched any peak: if it did not, there is no change."""

    def __init__(self, event: Drift | Birth | Death | Jump | Resize) -> None:
        self._event = event
        self._growth = 1  # the direction of `var1` and `var2`
        self._drifts_all = event.kind == "drift" and event.targets == "all" and not event.count

    def apply(self, peaks: MovingPeaks, tracked_ids: Callable[[], Indices], draws: Draws) -> bool:
        event = self._event
        if self._drifts_all:  # the usual event, which may come every few ticks
            peaks.drift(_all_rows(len(peaks.ids)), cast(Drift, event), draws)
            return True
        if event.kind == "birth":
            return _give_birth(peaks, event, draws)
        if event.kind == "resize":
            return self._resize(peaks, event, draws)
        rows = _targets(peaks, event, tracked_ids, draws)
        if event.kind == "death":
            return _kill(peaks, rows)
        if len(rows) == 0:
            return False
        if event.kind == "drift":
            peaks.drift(rows, event, draws)
        else:
            peaks.centers[rows] = peaks.random_places(draws, peaks.ids[rows])
        return True

    def _resize(self, peaks: MovingPeaks, event: Resize, draws: Draws) -> bool:
        count, (fewest, most), chance = len(peaks.ids), event.limits, draws.fraction("count")
        if event.rule == "var3":  # Li et al. 2016, eq. 11c
            wanted = fewest + int(chance * (most - fewest + 1))
        elif event.rule == "fluctuate":  # du Plessis and Engelbrecht, eq. 1.2
            wanted = count + (1 if draws.fraction("sign") >= 0.5 else -1) * round(most * chance * event.fraction)
        else:  # Li et al. 2016, eqs. 11a and 11b
            self._growth = 1 if count <= fewest else -1 if count >= most else self._growth
            wanted = count + self._growth * (2 if event.rule == "var1" else 1 + int(chance * 5))
        surplus = count - min(max(wanted, fewest), most)
        if surplus < 0:
            peaks.add(peaks.new_peaks(draws, -surplus))
            return True
        return _kill(peaks, _shuffled(peaks, draws)[:surplus])


def _shuffled(peaks: MovingPeaks, draws: Draws) -> Indices:
    return draws.uniform("targets", peaks.ids)[:, 0].argsort()


@functools.lru_cache(maxsize=1)
def _all_rows(count: int) -> Indices:
    return np.arange(count)


def _targets(peaks: MovingPeaks, event: Targeted, tracked_ids: Callable[[], Indices], draws: Draws) -> Indices:
    if event.targets in ("best", "worst"):
        order = (-peaks.heights if event.targets == "best" else peaks.heights).argsort(kind="stable")
        return order[: event.count or 1]
    if event.targets == "random":
        return _shuffled(peaks, draws)[: event.count or 1]
    rows = _shuffled(peaks, draws) if event.count else np.arange(len(peaks.ids))
    if event.targets != "all":
        rows = rows[np.isin(peaks.ids[rows], tracked_ids()) == (event.targets == "tracked")]
    return rows[: event.count]


def _kill(peaks: MovingPeaks, rows: Indices) -> bool:
    rows = rows[: len(peaks.ids) - 1]
    if len(rows):
        peaks.remove(rows)
    return len(rows) > 0


def _give_birth(peaks: MovingPeaks, event: Birth, draws: Draws) -> bool:
    count = min(event.count, MAX_PEAKS - len(peaks.ids))
    if count == 0:
        return False
    born = peaks.new_peaks(draws, count)
    if event.place == "far":
        born["centers"] = _far_places(peaks, born["ids"], draws)
    elif event.place == "beside-best":
        born["centers"] = _places_beside_best(peaks, born["ids"], event.distance, draws)
    elif event.place == "corner":
        born["centers"] = np.where(
            draws.uniform("corner", born["ids"], peaks.dimension) < 0.5, peaks.lower, peaks.upper
        )
    if event.height == "highest":
        low, high = peaks.spec.height
        born["heights"][:] = peaks.heights.max() + (event.margin or (high - low) / 8 or 1.0)
    elif event.height is not None:
        born["heights"][:] = event.height
    if event.width is not None:
        born["widths"][:] = event.width
    peaks.add(born)
    return True


def _far_places(peaks: MovingPeaks, ids: Indices, draws: Draws) -> Matrix:
    """For each new peak, the one of many random places that is farthest from all peaks so far."""
    candidates = peaks.random_places(draws, ids[0] + np.arange(_FAR_CANDIDATES + 4 * len(ids)), "far")
    room = np.full(len(candidates), np.inf)
    places = list(peaks.centers)
    for index in range(len(peaks.ids) + len(ids) - 1):
        room = np.minimum(room, ((candidates - places[index]) ** 2).sum(axis=1))
        if index == len(places) - 1:
            places.append(candidates[room.argmax()])
    return np.array(places[len(peaks.ids) :])


def _places_beside_best(peaks: MovingPeaks, ids: Indices, distance: float | None, draws: Draws) -> Matrix:
    places = np.tile(peaks.centers[peaks.heights.argmax()], (len(ids), 1))
    length = 0.1 * peaks.mean_side if distance is None else distance
    move_along(places, draws.normal("beside", ids, peaks.dimension), peaks.box, length)
    return places
