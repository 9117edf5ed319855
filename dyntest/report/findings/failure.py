"""One failure in full: what was seen, where, a chart or a traceback, and the command that replays it."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import cast

from rich.console import Console, Group, RenderableType
from rich.rule import Rule
from rich.table import Table
from rich.text import Text

from dyntest.experiment.results import OK, RunResult
from dyntest.findings.replay import ReplayOutcome
from dyntest.measures import CAUSES
from dyntest.optimizers.catalog import UNLISTED
from dyntest.probes.catalog import PROBES
from dyntest.properties.contract import is_library_frame
from dyntest.report.drawing.chart import LineChart, Series
from dyntest.report.drawing.console import is_ascii, plain
from dyntest.report.drawing.terminal import bar, bar_legend
from dyntest.report.drawing.terminal_chart import TerminalChart
from dyntest.report.findings.scenario_words import in_words
from dyntest.report.runs.tables import CAUSE_LABELS, main_cause

WIDEST = 100
_TRACEBACK_LINES = 14
_FRAME = re.compile(r'  File "(.*)", line .*\n(?:    .*\n)*')


def print_failure(
    outcome: ReplayOutcome, console: Console, title: str, history: str = "", has_chart: bool = True
) -> None:
    finding, run, width = outcome.finding, outcome.evidence.typical.run, min(console.width, WIDEST)
    facts = Table.grid(padding=(0, 2))
    facts.add_column(style="dim", no_wrap=True)
    facts.add_column(overflow="fold")
    for label, text in facts_of(outcome).items():
        facts.add_row(label, plain(text))
    if history:
        facts.add_row("Shrunk" if history[0].isdigit() else "Known", history)
    shown = _traceback(run) if run.status != OK else _chart(outcome, run, is_ascii(console)) if has_chart else ()
    console.print(Rule(plain(title, "bold red"), align="left", style="red"), width=width)
    console.print(Group(plain(outcome.summary, "bold"), Text(), facts, Text(), *shown), width=width)
    if finding.path:  # on one line however long, so that it can be copied
        console.print(plain(finding.replay_command(), "cyan"), Text(), sep="\n", soft_wrap=True)


def facts_of(outcome: ReplayOutcome) -> dict[str, str]:
    facts = {"Where": in_words(outcome.finding.scenario), "Seeds": _seeds(outcome)}
    if outcome.evidence.witness_summary:
        facts["Witness"] = outcome.evidence.witness_summary
    evaluation, line = outcome.evidence.place
    if evaluation:
        facts["Shows"] = f"From evaluation {evaluation:,}" + (f", at {line} in {line.function}." if line else ".")
    if outcome.property in PROBES and not outcome.finding.checker:
        facts["Causes"] = PROBES[outcome.property].causes
    return facts


def _seeds(outcome: ReplayOutcome) -> str:
    evidence, witness = outcome.evidence, outcome.finding.witness
    if len(evidence.judgements) == 1:
        return f"It fails on seed {evidence.typical.seed}."
    return (
        f"It fails on {len(evidence.failures)} of {len(evidence.judgements)} fresh seeds"
        f"{f', where {witness_label(witness)} succeeds' if witness else ''}. "
        f"Shown: seed {evidence.typical.seed}, the median."
    )


def _traceback(run: RunResult) -> Iterator[RenderableType]:
    """The optimizer's own frames, by their paths from here."""
    text = _FRAME.sub(lambda frame: "" if is_library_frame(frame[1]) else frame[0], (run.traceback or "") + "\n")
    text = (text if _FRAME.search(text) else run.traceback or "").replace(f'"{Path.cwd()}{os.sep}', '"')
    if lines := text.rstrip().splitlines():
        lines = lines if len(lines) <= _TRACEBACK_LINES else ["  ...", *lines[-_TRACEBACK_LINES:]]
        yield plain("".join(f"  {line}\n" for line in lines))


def _chart(outcome: ReplayOutcome, run: RunResult, ascii_only: bool) -> Iterator[RenderableType]:
    if (seen := outcome.evidence.typical.observation) is None:
        yield from _errors(outcome, run, ascii_only)
    elif seen.picture:
        series = [Series(name, *curve) for name, curve in seen.picture.curves.items()]
        yield from (TerminalChart(LineChart("", series, seen.picture.x_label, "error", log_y=True), height=6), Text())


def _errors(outcome: ReplayOutcome, run: RunResult, ascii_only: bool) -> Iterator[RenderableType]:
    if len(outcome.evidence.judgements) == 1 or not (run.detail or {}).get("error"):
        return  # the error is beside the point of a broken contract
    runs = {run.optimizer: run} | {name: other for name, other in outcome.others.items() if other.status == OK}
    curves = {name: (each.detail or {})["error"] for name, each in runs.items()}
    floor = outcome.finding.scenario.measures.recovery_tolerance / 100
    series = [Series(name, each["tick"], [max(y, floor) for y in each["error"]]) for name, each in curves.items()]
    yield TerminalChart(LineChart("", series, "evaluations", "error", log_y=floor > 0), height=7)
    # The causes are those of the whole run, where the first climb would hide a failure to recover.
    if outcome.property != "recovers" and all(run.metrics[cause] is not None for cause in CAUSES):
        errors = cast(dict[str, float], run.metrics)
        yield Text()
        yield Text(f"It {main_cause(errors)}")
        yield Text("   ").join(
            [bar([errors[cause] for cause in CAUSES], 24, ascii_only), bar_legend(CAUSE_LABELS, ascii_only)]
        )
    yield Text()


def witness_label(name: str) -> str:
    return "a noise-aware detector" if name in UNLISTED else name
