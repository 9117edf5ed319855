"""`dyntest report`."""

from pathlib import Path
from typing import Annotated

import typer

from dyntest.cli import options
from dyntest.support.errors import InputError, did_you_mean

_FORMAT = typer.Option("--format", metavar="FORMAT", help="text, json, csv, markdown, latex or html.")
Format = Annotated[str, _FORMAT]
Table = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Print only this table. competition: best, worst, mean, median and deviation."),
]
ENDINGS = {".txt": "text", ".json": "json", ".csv": "csv", ".md": "markdown", ".tex": "latex", ".html": "html"}


def chosen_output(format: str, table: str | None) -> tuple[str, str | None]:
    format = options.chosen("--format", format, ENDINGS.values())
    if table is not None and format == "json":
        raise InputError(f"--table {table} has no JSON form. For a program to read, use --format csv.")
    return format, None if table is None else options.chosen("--table", table, ["competition"])


def _format_for(out: Path | None, format: str | None) -> str:
    if out and out.suffix.lower() == ".jsonl" and out.exists():
        raise InputError(f"--out {out} would put a report in place of stored results. Choose another path.")
    if format is not None or not out:
        return "text" if format is None else format
    if out.suffix.lower() not in ENDINGS:
        raise InputError(f"--out {out}: its ending names no format. {did_you_mean('', ENDINGS)} Or give --format.")
    return ENDINGS[out.suffix.lower()]


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A results file, as written by run --out.")],
    format: Annotated[str | None, _FORMAT] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the report here. The ending gives the format.")
    ] = None,
    plots: Annotated[Path | None, typer.Option(metavar="DIR", help="Also write PNG and PDF figures here.")] = None,
    optimizers: Annotated[
        list[str] | None, typer.Option("--optimizer", metavar="NAME", help="Only this optimizer.")
    ] = None,
    scenarios: Annotated[
        list[str] | None, typer.Option("--scenario", "-s", metavar="NAME", help="Only this scenario.")
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="S", help="Only this seed, with each of its changes.")] = None,
    measure: Annotated[
        str | None,
        typer.Option(metavar="KEY", help="For --table, the spread, sweeps and overviews.  [default: offline_error]"),
    ] = None,
    full: Annotated[bool, typer.Option("--full", help="All tables and curves, however many scenarios.")] = False,
    table: Table = None,
) -> None:
    """Report on stored results, without running anything."""
    from dyntest.experiment.results_file import load_results
    from dyntest.report.drawing.console import warn
    from dyntest.report.runs.contents import ReportRequest
    from dyntest.report.runs.filtering import selected, stored_measure
    from dyntest.report.runs.formats import FOR_PROGRAMS, print_results, write_plots

    results = selected(load_results(file), optimizers or [], scenarios or [], seed)
    if out and out.exists() and out.samefile(file):
        raise InputError(f"--out {out} is the results file itself. Choose another path.")
    (format, table), chosen = chosen_output(_format_for(out, format), table), stored_measure(results, measure)
    if out and (ending := out.suffix.lower()) in (*ENDINGS, ".jsonl") and ENDINGS.get(ending) != format:
        warn(f"--out {out} gets {format}, as --format says, though its name ends in {out.suffix}.")
    if chosen and format in ("json", "csv") and not (plots or table):
        warn(f"--measure {measure} has no effect: {format} has every measure.")
    if full and (table or format in FOR_PROGRAMS):
        warn(f"--full has no effect on {f'--table {table}' if table else format}.")
    if plots:
        typer.echo(f"Wrote {len(write_plots(results, plots, chosen))} figure files into the folder {plots}.", err=True)
    print_results(results, ReportRequest(format, chosen, table, curves=True, changes=seed is not None, full=full), out)
