"""The ticks at which an event fires."""

import itertools
import math
from collections.abc import Iterator

from dyntest.landscapes.draws import Draws
from dyntest.scenario.events import Timed


def firing_ticks(event: Timed, budget: int, draws: Draws) -> Iterator[int]:
    """Strictly rising, from 1 to `budget - 1`. A tick that jitter or a burst has overtaken is put off by one."""
    last = min(event.until or budget, budget - 1)
    if event.every is not None and not event.jitter and event.burst == 1:
        return iter(range(event.start or event.every, last + 1, event.every))
    return _irregular_ticks(event, last, draws)


def _irregular_ticks(event: Timed, last: int, draws: Draws) -> Iterator[int]:
    previous = 0
    for number, planned in enumerate(_planned(event, draws)):
        if planned > last:
            return
        if event.jitter:
            planned = min(
                last, planned + int(draws.fraction(f"jitter {number}") * (2 * event.jitter + 1)) - event.jitter
            )
        for step in range(event.burst):
            previous = max(planned + step * event.burst_gap, previous + 1)
            if previous > last:
                return
            yield previous


def _planned(event: Timed, draws: Draws) -> Iterator[int]:
    if event.at is not None:
        yield from (tick for tick in sorted(set(event.at)) if tick >= (event.start or 0))
    elif event.every is not None:
        yield from itertools.count(event.start or event.every, event.every)
    elif event.mean_gap is not None:
        time = float(event.start or 0)
        for number in itertools.count():
            time -= event.mean_gap * math.log1p(-draws.fraction(f"gap {number}"))
            yield max(1, math.ceil(time))
