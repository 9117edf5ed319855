"""An axis that fits some numbers, and its ticks."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dyntest.support.arrays import Vector

Numbers = Sequence[float | None] | Vector

_TINY = 1e-200  # smaller values count as zero, since steps between ticks would underflow


def short_number(value: float, digits: int = 5) -> str:
    """A number for an axis: 0.25, 40, 2.5k, 1M, 1e-06."""
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if size <= abs(value) < 1e12:
            return f"{value / size:.{digits}g}{suffix}"
    return f"{value + 0.0:.{digits}g}"


class Axis(NamedTuple):
    low: float
    high: float
    log: bool = False
    percent: bool = False
    names: Sequence[tuple[float, str]] = ()  # values that are labelled in place of round ones

    def share(self, values: Numbers) -> Vector:
        """Where each value lies: from 0 at the low end to 1 at the high end. NaN for one that is missing."""
        low, high = self.low, self.high
        numbers = np.asarray(values, dtype=float)
        numbers = np.where(np.isfinite(numbers), np.clip(numbers, low, high), np.nan)
        return np.log(numbers / low) / math.log(high / low) if self.log else (numbers - low) / (high - low)

    def ticks(self, most: int) -> list[tuple[float, str]]:
        """The share and the label of each named value, or else of at most `most` round ones."""
        named = self.names or [(value, self._label(value)) for value in self._round_values(most)]
        return [(float(self.share([value])[0]), label) for value, label in named]

    def _round_values(self, most: int) -> list[float]:
        if self.log:
            first, last = math.ceil(math.log10(self.low) - 1e-9), math.floor(math.log10(self.high) + 1e-9)
            for multiples in ((1, 2, 5), (1, 3), (1,)):
                values = [float(f"{times}e{power}") for power in range(first - 1, last + 1) for times in multiples]
                values = [value for value in values if self.low * (1 - 1e-9) <= value <= self.high * (1 + 1e-9)]
                if len(values) <= most:
                    break
            return values[:: -math.ceil(len(values) / max(1, most))][::-1] if values else [self.low, self.high]
        step = _round_step((self.high - self.low) / max(1, most - 0.5))
        first, last = math.ceil(self.low / step - 1e-9), math.floor(self.high / step + 1e-9)
        return [count * step for count in range(first, last + 1)] if last > first else [self.low, self.high]

    def _label(self, value: float) -> str:
        """With as many digits as it takes to tell the ticks apart."""
        closeness = 1.0 if self.log else max(1.0, abs(value) / (self.high - self.low))
        return f"{value:.0%}" if self.percent else short_number(value, 5 + int(math.log10(closeness)))


def _round_step(least: float, multiples: Sequence[float] = (1, 2, 2.5, 5, 10, 20)) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(times * power for times in multiples if times * power >= least * (1 - 1e-9))


def fit_axis(columns: Sequence[Numbers], log: bool = False, loose: bool = False, decades: int = 6) -> Axis:
    """An axis that holds all the values. A `loose` one ends on round values, and on zero if that is near."""
    values = np.concatenate([[], *(np.asarray(column, dtype=float) for column in columns)])
    values = values[np.isfinite(values)]
    values[np.abs(values) < _TINY] = 0.0
    if log and (values > 0).any():
        high = float(values.max())
        low = max(float(values[values > 0].min()), high / 10**decades)
        if loose or high < low * 1.001:
            low, high = 1 / _round_step(max(1 / low, 1.001 / high), (1, 10 / 3, 10, 100 / 3)), _round_step(high)
        return Axis(low, high, log=True)
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
    if high - low <= 1e-9 * abs(high):
        low, high = min(low, 0.0), max(high, 0.0) or float(low == 0)
    if loose:
        low = 0.0 if 0 < low < 0.6 * high else low
        step = _round_step((high - low) / 4)
        low, high = step * math.floor(low / step + 1e-9), step * math.ceil(high / step - 1e-9)
    return Axis(low, high)
