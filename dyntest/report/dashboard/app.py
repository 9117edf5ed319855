"""Watching: the loop that lets the runs go on, draws them and hears the keys."""

import contextlib
import gc
import time
from collections.abc import Iterator

from rich.console import Console

from dyntest.experiment.plan import Experiment
from dyntest.experiment.results import Results
from dyntest.report.dashboard.layout import frame
from dyntest.report.dashboard.screen import Screen
from dyntest.report.dashboard.state import ViewState
from dyntest.report.drawing.axis import short_number
from dyntest.report.drawing.console import is_ascii, plain, stdout_console
from dyntest.report.drawing.numbers import number
from dyntest.report.progress import LiveProgress
from dyntest.report.runs.contents import ReportRequest
from dyntest.report.runs.formats import print_results
from dyntest.scenario import ScenarioSource, load_scenario
from dyntest.usercode.optimizer import OptimizerSource, resolve_all
from dyntest.watching.arguments import WatchArguments
from dyntest.watching.playback import Playback, checked_speed

_FRAME = 1 / 20  # seconds
_IDLE = 0.25  # between frames while nothing moves
_POLL = 0.005  # between looks at runs that are going at full speed


def watch(
    optimizer: OptimizerSource,
    scenario: ScenarioSource = "mpb",
    seed: int = 0,
    *,
    rival: OptimizerSource | None = None,
    speed: float | None = None,
) -> Results:
    """Show a run on the dashboard, beside `rival`'s if there is one, then print the report.

    `speed` is in evaluations a second. The results hold the runs that ended before the dashboard was closed.
    """
    optimizers = [optimizer] if rival is None else [optimizer, rival]
    return watch_runs(WatchArguments(optimizers, load_scenario(scenario), seed), speed)


def watch_runs(arguments: WatchArguments, speed: float | None) -> Results:
    optimizers, scenario, seed, caption = arguments
    experiment = Experiment(resolve_all(optimizers), [scenario], runs=1, seed=seed, detail=True)
    console, speed = stdout_console(), checked_speed(speed, scenario)
    with experiment.local_runner(len(experiment)) as runner:
        if not console.file.isatty() or console.is_dumb_terminal or not console.is_terminal:
            with LiveProgress("runs") as progress:
                results = experiment.carry_out(runner, progress=progress)
            print_results(results, ReportRequest())
            return results
        runner.prepare(experiment.bundles)
        with Playback(experiment, runner.pool, speed) as playback, Screen(console) as screen, frozen_heap():
            many_colours = console.color_system in ("256", "truecolor") and not console.no_color
            _play(
                playback,
                ViewState(scenario, seed, playback.histories, caption, many_colours=many_colours),
                screen,
                console,
            )
    _print_ending(playback, console)
    return playback.results


@contextlib.contextmanager
def frozen_heap() -> Iterator[None]:
    """Numba leaves so many objects that a full garbage collection would freeze the picture for several frames."""
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()


def _play(playback: Playback, view: ViewState, screen: Screen, console: Console) -> None:
    advanced, drawn, shown, keys = time.monotonic(), 0.0, (0, ""), [""]
    while "q" not in keys and (screen.has_keys or not playback.finished):
        now = time.monotonic()
        playback.advance(min(now - advanced, 0.5))
        advanced = now
        state = playback.tick, status_of(playback)
        if keys or now - drawn >= (_IDLE if state == shown else _FRAME):
            view.status, drawn, shown = state[1], now, state
            screen.show(frame(view, *screen.size(), is_ascii(console)))
        keys = screen.keys(_POLL if playback.skipping else max(_POLL, now + _FRAME - time.monotonic()))
        for key in keys:
            _press(key, playback, view)


def _press(key: str, playback: Playback, view: ViewState) -> None:
    view.help = key in ("?", "h") and not view.help
    match key:
        case " " | "p":
            playback.toggle_pause()
        case "n" | "right":
            playback.step_to_change()
        case ".":
            playback.step()
        case "+" | "=":
            playback.scale_speed(2)
        case "-" | "_":
            playback.scale_speed(0.5)
        case "e":
            playback.run_to_end()
        case "z":
            view.whole_run = not view.whole_run
        case "\t":
            view.second_page = not view.second_page
        case "j" | "down":
            view.scroll += 1
        case "k" | "up":
            view.scroll = max(0, view.scroll - 1)


def status_of(playback: Playback) -> str:
    if playback.finished:
        return "failed, q quits" if playback.results.failed else "finished, q quits"
    if playback.skipping:
        return "full speed"
    if playback.paused:
        is_due = any(history.latest and history.latest.now.ends_environment for history in playback.histories)
        return "paused, change due" if is_due else "paused"
    return f"{short_number(playback.speed)}/s"


def _print_ending(playback: Playback, console: Console) -> None:
    if playback.results.runs:
        print_results(playback.results, ReportRequest())
    for history in (history for history in playback.histories if not history.result):
        error = history.metrics.get("offline_error")
        so_far = "" if error is None else f", with an offline error of {number(error)} so far"
        where = f"{history.tick:,} of {playback.scenario.budget:,} evaluations"
        console.print(plain(f"Stopped {history.name} after {where}{so_far}."))
