"""Numbers as people read them."""

import math

from dyntest.experiment.statistics import Estimate
from dyntest.measures import Measure


def number(value: float, like: float | None = None) -> str:
    """About three significant digits, or as many decimals as `like` would get."""
    size = abs(value if like is None else like)
    if size >= 1e7 or 0 < size < 1e-3:
        return f"{value:.1e}" if value else "0"
    decimals = min(4, max(0, 2 - math.floor(math.log10(size)))) if size else 0
    return f"{value:,.{min(decimals, 2) if size >= 0.1 else decimals}f}"


def quantity(value: float, unit: str, like: float | None = None) -> str:
    """A value in one of the measures' units, with the decimals that `like` would get."""
    model = value if like is None else like
    if unit == "share":
        gap = 100 * min(model, 1 - model)  # 0% and 100% are kept for none and all
        return f"{value:.{-math.floor(math.log10(gap)) if 1e-9 < gap < 1 else 0}%}"
    return f"{value:,.0f}" if unit != "value" and model == round(model) else number(value, like)


def possible_range(measure: Measure) -> tuple[float, float]:
    """The least and the most that it can be."""
    return -math.inf if measure.key == "offline_performance" else 0.0, 1.0 if measure.unit == "share" else math.inf


def interval_text(estimate: Estimate, measure: Measure, unit: str = "") -> str:
    """The 95% interval as `±0.12`, or as `[0, 1.16]` where a limit cuts it. Empty for one run, or if all agree."""
    margin, mean, unit = estimate.margin, estimate.mean, unit or measure.unit
    if not margin or margin < 1e-12 * abs(mean):
        return ""

    def shown(value: float) -> str:
        text = quantity(value, unit, mean).removesuffix("%")
        return text if text.strip("0.") else f"{value * (100 if unit == 'share' else 1):.1g}"

    low, high = estimate.interval(*possible_range(measure))
    return f"±{shown(margin)}" if (low, high) == estimate.interval() else f"[{shown(low)}, {shown(high)}]"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
