"""`dyntest run`."""

from pathlib import Path
from typing import Annotated

import typer

from dyntest.cli import options
from dyntest.cli.report import ENDINGS, Format, Table, chosen_output
from dyntest.support.quoting import quoted


def command(
    optimizers: Annotated[list[str], typer.Argument(metavar="OPT...", help=options.OPTIMIZER_HELP)],
    scenarios: options.Scenarios = None,
    overrides: options.Overrides = None,
    sweeps: Annotated[
        list[str] | None, typer.Option("--sweep", metavar="KEY=V1,V2", help="Run each value of a scenario key.")
    ] = None,
    runs: Annotated[int, typer.Option(metavar="N", help="Seeds for each optimizer and scenario.")] = 31,
    seed: options.Seed = 0,
    jobs: options.Jobs = None,
    timeout: options.Timeout = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.jsonl", help="Store each run here, and skip those already stored.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the --out file.")] = False,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask scheduler at this address.")
    ] = None,
    format: Format = "text",
    table: Table = None,
) -> None:
    """Run optimizers on scenarios, and report why they lose.

    The default scenario is mpb. The exit status is 1 if any run fails.
    """
    from dyntest.usercode.worker import start_spare_worker

    if not cluster:
        start_spare_worker()
    from dyntest.experiment.plan import Experiment
    from dyntest.report.drawing.console import warn
    from dyntest.report.progress import LiveProgress
    from dyntest.report.runs.contents import ReportRequest
    from dyntest.report.runs.formats import print_results
    from dyntest.scenario import expand_scenarios
    from dyntest.usercode.optimizer import resolve_all

    format, table = chosen_output(format, table)
    if out and out.suffix.lower() not in (".jsonl", ".ndjson") and (out.suffix or format != "text"):
        wanted = ENDINGS.get(out.suffix.lower(), "FORMAT") if format == "text" else format
        warn(
            f"--out {out} gets JSON Lines, whatever its name, and the report goes to stdout. "
            f"To export it: dyntest report {quoted(str(out))} --format {wanted} --out FILE"
        )
    if overwrite and not out:
        warn("--overwrite has no effect without --out.")
    options.warn_of_configured_scenarios(scenarios)
    worlds = expand_scenarios(scenarios or ["mpb"], options.parse_overrides(overrides), options.parse_sweeps(sweeps))
    experiment = Experiment(resolve_all(optimizers), worlds, runs, seed, timeout, bool(out) or format == "html")
    try:
        with experiment.runner(jobs, cluster) as runner, LiveProgress("runs") as progress:
            results = experiment.carry_out(runner, out, overwrite, progress)
    except KeyboardInterrupt:
        if experiment.results.runs:
            print_results(experiment.results, ReportRequest(format, table=table))
        kept = f"They are in {out}; the same command goes on from there." if out else "Use --out to be able to resume."
        typer.echo(f"Interrupted after {len(experiment.results):,} of {len(experiment):,} runs. {kept}", err=True)
        raise typer.Exit(options.INTERRUPTED) from None
    print_results(results, ReportRequest(format, table=table))
    raise typer.Exit(options.FAILED if results.failed else 0)
