"""Failed runs, with those that failed alike shown once."""

import re
from collections.abc import Iterator

from dyntest.experiment.results import FAILURES, RunResult
from dyntest.report.drawing.document import Block, Code, Heading, Paragraph
from dyntest.report.drawing.numbers import counted

_SEEDS_SHOWN = 8


def error_text(run: RunResult) -> str:
    """The traceback, and the message unless the traceback has it."""
    text = (run.traceback or "").rstrip()
    return f"{text}\n{run.error}".strip("\n") if run.error and run.error not in text else text


def failure_blocks(failed: list[RunResult]) -> Iterator[Block]:
    alike: dict[tuple[object, ...], list[RunResult]] = {}
    for run in failed:
        place = re.findall(r'File ".*", line \d+', run.traceback or "")[-1:]
        kind = re.split(r"[:\d]", run.error or "", maxsplit=1)[0]
        alike.setdefault((run.optimizer, run.status, kind, *place), []).append(run)
    if failed:
        yield Heading(counted(len(failed), "failed run"), style="red")
    for first, *others in alike.values():
        when = "" if first.evaluations is None else f", after {counted(first.evaluations, 'evaluation')}"
        what = FAILURES.get(first.status, "failed")
        yield Paragraph(f"{what} on {first.scenario}, seed {first.seed}{when} ({first.status}).", "", first.optimizer)
        yield Code(error_text(first))
        if others:
            listed = ", ".join(f"{run.scenario} seed {run.seed}" for run in others[:_SEEDS_SHOWN])
            more = ", ..." if len(others) > _SEEDS_SHOWN else "."
            yield Paragraph(f"Likewise {counted(len(others), 'other run')}: {listed}{more}", "dim")
        yield Paragraph()
    if any(run.status == "crashed" and "Traceback" in (run.traceback or "") for run in failed):
        yield from (
            Paragraph("To debug a run, call dyntest.simulate(optimizer, scenario, seed) in Python.", "dim"),
            Paragraph(),
        )
