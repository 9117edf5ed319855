"""What a stress search found, and what a replay shows."""

import os
from collections.abc import Sequence
from typing import Any

from rich.console import Console
from rich.text import Text

from dyntest.findings.replay import ReplayOutcome
from dyntest.report.drawing.console import export, plain
from dyntest.report.drawing.numbers import counted
from dyntest.report.findings.failure import WIDEST, print_failure
from dyntest.report.progress import duration
from dyntest.stress.duplicates import FailingCase
from dyntest.stress.search import Report
from dyntest.support.quoting import command_line

_FEW_EXAMPLES = 50
_TOO_FEW = "That is few: raise --time."
_NEEDS = {"changes": "a change", "box": "this box", "values": "these values", "noise": "noise"}
_ENDINGS = {
    "settled": "It ended early, with nothing more to look for.",
    "hopeless": "It ended early, since no run reached the end of its budget.",
    "interrupted": "It was interrupted.",
}


def print_report(report: Report, console: Console) -> None:
    for number, case in enumerate(report.cases, 1):
        print_failure(case.outcome, console, f"{number}. {case.outcome.property}", _history(case))
    for finding in report.fixed:
        console.print(Text.assemble(("Fixed ", "green"), plain(f"{finding.path}, which stays as a regression test.")))
    for name, count in report.accepted.items():
        console.print(plain(f"Accepted: {name}, broken in {count:,} of {counted(report.examples, 'scenario')}."))
    if report.cases:
        names = ", ".join(case.outcome.property for case in report.cases)
        verdict = plain(f"{counted(len(report.cases), 'finding')} for {report.optimizer}: {names}.", "bold red")
    elif report.has_verdict:
        verdict = plain(f"No finding for {report.optimizer}.", "bold green")
    else:
        verdict = plain(f"No verdict for {report.optimizer}: {_why_no_verdict(report)}", "bold yellow")
    console.print(verdict)
    if report.unconfirmed and report.ending == "time":
        console.print(plain(f"The time ran out before a failure of {report.unconfirmed} could be confirmed.", "yellow"))
    if report.has_verdict and not report.cases and (idle := [name for name, n in report.judged.items() if not n]):
        console.print(plain(f"No scenario put these to the test: {', '.join(idle)}.", "yellow"))
    console.print(plain(_extent(report), "dim"), width=min(console.width, WIDEST))
    command = command_line(["dyntest", "diagnose", report.optimizer])
    console.print(plain(f"For bugs that only raise the error, and their lines: {command}"), soft_wrap=True)


def print_replay(outcome: ReplayOutcome, console: Console, is_accepted: bool = False) -> None:
    finding = outcome.finding
    if outcome.failed and is_accepted:
        console.print(plain(f"Accepted: {finding.path} still breaks {outcome.property}."), soft_wrap=True)
    elif outcome.failed:
        print_failure(outcome, console, f"Still fails: {outcome.property}")
    else:
        console.print(
            Text.assemble(("Passes ", "green"), plain(f"{finding.path} ({finding.property})")), soft_wrap=True
        )


def _why_no_verdict(report: Report) -> str:
    if report.is_too_little and (report.finished or not report.examples):
        lengths = f", of at most {report.fitted_budget:,} evaluations" if report.fitted_budget else ""
        explored = counted(report.finished, "scenario")
        return f"too little was explored. There was time for {explored}{lengths}. Raise --time."
    return "no property applied to any scenario." if report.finished else "no run finished."


def _extent(report: Report) -> str:
    unfinished = report.examples - report.finished
    fitted = f"To fit its speed, the budgets were {report.fitted_budget or 0:,} at most."
    applied = [f"{name} {count:,}" for name, count in report.judged.items()]
    return " ".join(
        [
            f"Explored {counted(report.examples, 'scenario')} in {duration(report.seconds)} with seed {report.seed}:",
            f"{counted(report.runs, 'run')}, {counted(report.evaluations, 'evaluation')}.",
            *[f"In {unfinished:,} it did not finish ({', '.join(report.unfinished)})."] * (unfinished > 0),
            *[fitted] * bool(report.fitted_budget),
            *filter(None, [_ENDINGS.get(report.ending)]),
            *[_TOO_FEW] * (report.ending == "time" and report.has_verdict and report.examples < _FEW_EXAMPLES),
            *[f"Scenarios judged, by property: {', '.join(applied)}."] * (report.examples > 0),
        ]
    )


def _history(case: FailingCase) -> str:
    if case.choices is None:
        return "Saved earlier, and it still fails."
    needs = [_NEEDS[need] for need in case.outcome.finding.needs]
    if not case.is_smallest:
        return f"{counted(case.steps, 'step')}, and a smaller scenario may fail too."
    return f"{counted(case.steps, 'step')}. " + (f"It needs {' and '.join(needs)}." if needs else "")


def _outcome_data(outcome: ReplayOutcome) -> dict[str, Any]:
    finding = outcome.finding
    return {
        "property": outcome.property,
        "summary": outcome.summary,
        "where": str(line) if (line := outcome.evidence.place[1]) else None,
        "file": os.fspath(finding.path) if finding.path else None,
        "seeds": finding.seeds,
        "replay": finding.replay_command(),
    }


def export_report(report: Report) -> None:
    facts = (
        "optimizer",
        "seed",
        "examples",
        "judged",
        "runs",
        "evaluations",
        "ending",
        "accepted",
        "fitted_budget",
        "has_verdict",
    )
    export(
        {
            "findings": [_outcome_data(case.outcome) for case in report.cases],
            "fixed": [os.fspath(finding.path or "") for finding in report.fixed],
            **{name: getattr(report, name) for name in facts},
            "seconds": round(report.seconds, 2),
        }
    )


def export_replays(outcomes: Sequence[ReplayOutcome]) -> None:
    export({"findings": [_outcome_data(outcome) | {"failed": outcome.failed} for outcome in outcomes]})
