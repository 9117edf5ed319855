"""A scenario in a few plain sentences."""

from dyntest.report.drawing.numbers import counted
from dyntest.scenario import Scenario
from dyntest.scenario.events import Birth, Death, Drift, Event, Jump, Lift, Resize, Revisit, Targeted
from dyntest.scenario.landscapes import MovingSpec, StaticSpec

_PEAKS = {
    "cone": "cone",
    "inverse": "inverse peak",
    "gaussian": "Gaussian peak",
    "gmpb": "GMPB peak",
    "dynportal": "DynPORTAL peak",
}
_PLACES = {"random": "", "far": " far from the others", "beside-best": " beside the best", "corner": " in a corner"}


def _number(value: float) -> str:
    return f"{value:,.12g}"


def _range(pair: tuple[float, float]) -> str:
    return " to ".join(map(_number, dict.fromkeys(pair)))


def in_words(scenario: Scenario) -> str:
    landscape = scenario.landscape
    if isinstance(landscape, MovingSpec):
        peaks = counted(landscape.initial_count, _PEAKS[getattr(landscape, "shape", landscape.kind)])
        what = f"{peaks} of height {_range(landscape.height)} and width {_range(landscape.width)}"
    else:
        what = f"The function {landscape.function}" if isinstance(landscape, StaticSpec) else "A landscape in Python"
    sides = list(dict.fromkeys(scenario.bounds))
    box = " by ".join(map(_range, sides[:3])) + (" and so on" if len(sides) > 3 else "")
    sentences = [f"{what}, in {counted(scenario.dimension, 'dimension')} from {box}."]
    sentences += [f"{_number(scenario.offset)} is added to every value."] if scenario.offset else []
    sentences += [f"Values have noise of {_number(scenario.noise)}."] if scenario.noise else []
    all_say_so = scenario.events and all(event.announced is not False for event in scenario.events.values())
    sentences += ["It is told that changes will be announced."] if scenario.announced and not all_say_so else []
    for event in scenario.events.values():
        told = scenario.announced if event.announced is None else event.announced
        sentences.append(f"{_when(event)}, {_what(event)}, {'announced' if told else 'silently'}.")
    lasts = f"lasts {counted(scenario.budget, 'evaluation')}"
    return " ".join([*sentences, f"The run {lasts}." if scenario.events else f"Nothing changes, and the run {lasts}."])


def _when(event: Event) -> str:
    if event.at:
        ticks = ", ".join(f"{tick:,}" for tick in event.at[:4])
        when = f"After evaluation {ticks}{' and later' if len(event.at) > 4 else ''}"
    else:
        gap = event.every or event.mean_gap or 0
        when = f"{'Every' if event.every and not event.jitter else 'About every'} {_number(gap)} evaluations"
    limits = [f" {word} {tick:,}" for word, tick in (("from", event.start), ("until", event.until)) if tick]
    return when + "".join(limits) + (f", {event.burst} times in a row" if event.burst > 1 else "")


def _whom(event: Targeted) -> str:
    if event.count and event.count > 1:
        return f"each of {event.count:,} {event.targets.replace('all', 'random')} peaks"
    one = {"best": "the best peak", "worst": "the worst peak", "random": "a random peak"}
    return one.get(event.targets) or f"{'a' if event.count else 'each'} {event.targets} peak".replace(" all ", " ")


def _what(event: Event) -> str:
    match event:
        case Drift():
            doings = [f"moves by {_number(event.shift)}"] if event.shift else []
            doings += [f"changes height by about {_range(event.height_severity)}"] * (event.height_severity[1] > 0)
            doings += ["changes width"] * (event.width_severity[1] > 0)
            return f"{_whom(event)} {' and '.join(doings) or 'stays in place'}"
        case Jump():
            return f"{_whom(event)} jumps to a random place"
        case Death():
            return f"{_whom(event)} dies{' but one' if event.targets == 'all' and not event.count else ''}"
        case Birth():
            kind = "new highest peak" if event.height == "highest" else "new peak"
            width = f" of width {_number(event.width)}" if event.width else ""
            return f"{counted(event.count, kind)}{width} appear{'s' * (event.count == 1)}{_PLACES[event.place]}"
        case Resize():
            return f"the number of peaks changes by the rule {event.rule}"
        case Lift():
            return f"every value {'rises' if event.by > 0 else 'falls'} by {_number(abs(event.by))}"
        case Revisit():
            return f"the landscape goes back {counted(event.back, 'change')}"
    return "an event in Python fires"
