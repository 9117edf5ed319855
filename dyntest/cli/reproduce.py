"""`dyntest reproduce`."""

from pathlib import Path
from typing import Annotated

import typer

from dyntest.cli import options
from dyntest.cli.report import ENDINGS

_FULL_FOLDER = Path(".dyntest/reproduce")


def command(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[PAPER]...", help="acf, amp, mado, sadynpopde, cmpcs or cec2025.")
    ] = None,
    full: Annotated[bool, typer.Option("--full", help="Run every figure that has a built-in optimizer.")] = False,
    runs: Annotated[int, typer.Option(metavar="N", help="Seeds for each figure.")] = 31,
    headline_runs: Annotated[
        int | None,
        typer.Option(metavar="N", help="Seeds for a headline figure.  [default: 100, or --runs if below 10]"),
    ] = None,
    jobs: options.Jobs = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help=f"Store runs here, and skip those stored.  [with --full: {_FULL_FOLDER}]"),
    ] = None,
    format: Annotated[str, typer.Option("--format", metavar="FORMAT", help="text, markdown or json.")] = "text",
) -> None:
    """Hold the built-in optimizers against their papers' tables.

    The exit status is 1 only if a run fails: a figure that differs is a result.
    """
    from dyntest.experiment.plan import MAX_RUNS
    from dyntest.experiment.pool import worker_count
    from dyntest.experiment.runner import LocalRunner
    from dyntest.papers.claims import find_papers
    from dyntest.papers.reproduction import reproduce
    from dyntest.report.drawing.console import warn
    from dyntest.report.papers import FORMATS, print_reproductions
    from dyntest.report.progress import LiveProgress
    from dyntest.support.validation import checked_whole

    papers, format = find_papers(names or ()), options.chosen("--format", format, FORMATS)
    headline_runs = (100 if runs >= 10 else runs) if headline_runs is None else headline_runs
    for option, count in (("--runs", runs), ("--headline-runs", headline_runs)):
        checked_whole(option, count, 1, MAX_RUNS)
    folder = out or (_FULL_FOLDER if full else None)
    if out and out.suffix.lower() in (*ENDINGS, ".jsonl"):
        warn(f"--out {out} is a folder for the runs, as JSON Lines. The report goes to stdout: save it with > FILE.")
    if headline_runs < runs:
        warn(f"--headline-runs {headline_runs} has no effect: every figure gets at least --runs {runs}.")
    try:
        with (
            LocalRunner(worker_count(jobs, name="--jobs")) as runner,
            LiveProgress("runs") as progress,
        ):
            done = reproduce(papers, runner, progress, full=full, runs=runs, headline_runs=headline_runs, folder=folder)
    except KeyboardInterrupt:
        kept = f"The same command goes on from the runs in {folder}." if folder else "Use --out to be able to resume."
        typer.echo(f"Interrupted. {kept}", err=True)
        raise typer.Exit(options.INTERRUPTED) from None
    words = [*(names or ()), *["--full"] * full, f"--runs {runs} --headline-runs {headline_runs} --format {format}"]
    print_reproductions(done, format, f"dyntest reproduce {' '.join(words)}")
    raise typer.Exit(options.FAILED if any(row.measured is None for each in done for row in each.rows) else 0)
