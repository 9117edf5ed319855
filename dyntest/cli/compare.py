"""`dyntest compare`."""

from typing import Annotated

import typer

from dyntest.cli import options


def command(
    sources: Annotated[
        list[str], typer.Argument(metavar="OPT|FILE...", help=f"{options.OPTIMIZER_HELP} Or results files.")
    ],
    scenarios: options.Scenarios = None,
    overrides: options.Overrides = None,
    measure: Annotated[
        str | None, typer.Option(metavar="KEY", help="The measure to rank by.  [default: offline_error]")
    ] = None,
    against: Annotated[
        str | None, typer.Option(metavar="NAME", help="Show the tests against this optimizer.  [default: the best]")
    ] = None,
    alpha: Annotated[float, typer.Option(metavar="P", help="The level of the tests.")] = 0.05,
    runs: Annotated[
        int | None, typer.Option(metavar="N", help="Seeds for each optimizer and scenario.  [default: 31]")
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="S", help="The first seed.  [default: 0]")] = None,
    jobs: options.Jobs = None,
    timeout: options.Timeout = None,
    format: Annotated[str, typer.Option("--format", metavar="FORMAT", help="text, json, markdown or latex.")] = "text",
) -> None:
    """Rank optimizers over scenarios, with the papers' statistics.

    The default scenario is mpb. The exit status is 1 if any run failed.
    """
    from dyntest.compare.gathering import gather
    from dyntest.compare.ranking import check_alpha, rank
    from dyntest.experiment.samples.sample import RunMaker, results_file
    from dyntest.measures import find_measure
    from dyntest.report.drawing.console import warn
    from dyntest.report.progress import LiveProgress
    from dyntest.report.ranking import FORMATS, print_ranking
    from dyntest.report.runs.tables import by_scenario, main_measure

    format, chosen = options.chosen("--format", format, FORMATS), None if measure is None else find_measure(measure)
    check_alpha(alpha)
    if not any(map(results_file, sources)):
        options.warn_of_configured_scenarios(scenarios)
    with LiveProgress("runs") as progress, RunMaker(jobs, progress) as maker:
        results = gather(
            sources, scenarios or [], options.parse_overrides(overrides), maker, runs, seed, timeout, against
        )
    if against and format == "json":
        warn("--against has no effect on JSON, which has every pair.")
    idle = [option for option, value in (("--jobs", jobs), ("--timeout", timeout)) if value is not None]
    if idle and all(map(results_file, sources)):
        warn(f"Only stored runs are compared, so there is no use for {' or '.join(idle)}.")
    ranking = rank(results, chosen or main_measure(by_scenario(results)), alpha)
    print_ranking(ranking, results, format, against)
    raise typer.Exit(options.FAILED if ranking.failed else 0)
