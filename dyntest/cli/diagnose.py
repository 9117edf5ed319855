"""`dyntest diagnose`."""

from pathlib import Path
from typing import Annotated

import typer

from dyntest.cli import options

FORMATS = ("text", "json", "markdown")


def command(
    optimizer: Annotated[str, typer.Argument(metavar="OPT", help=options.OPTIMIZER_HELP)],
    only: Annotated[list[str] | None, typer.Option(metavar="PROBE", help="Run only this probe.")] = None,
    within: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="What it claims to handle: announced=true or bounds=0,100 or peaks=1."),
    ] = None,
    accept: Annotated[
        list[str] | None, typer.Option(metavar="PROBE", help="A fault in this one is only a note. Or none.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="S", help="Another number gives other runs.")] = 0,
    time: Annotated[float, typer.Option(metavar="SECONDS", help="Skip the probes that are not done by then.")] = 120,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where faults are kept.")] = Path("reports/findings"),
    jobs: options.Jobs = None,
    format: Annotated[str, typer.Option("--format", metavar="FORMAT", help="text, json or markdown.")] = "text",
) -> None:
    """Find an optimizer's silent bugs, and the lines where they show.

    It needs no baseline and no rival. The exit status is 1 if there is a fault, and 3 if no probe could run.
    """
    from dyntest.diagnose import diagnose
    from dyntest.report.diagnosis import as_markdown, print_diagnosis
    from dyntest.report.drawing.console import export, stdout_console
    from dyntest.report.progress import LiveProgress

    format, limits = options.chosen("--format", format, FORMATS), options.parse_within(within)
    with LiveProgress("probes") as progress:
        diagnosis = diagnose(
            optimizer,
            only=only or (),
            within=limits,
            accept=accept or None,
            seed=seed,
            time=time,
            out=out,
            jobs=jobs,
            progress=progress,
        )
    if format == "text":
        print_diagnosis(diagnosis, stdout_console())
    else:
        export(diagnosis.to_data() if format == "json" else as_markdown(diagnosis))
    if diagnosis.was_interrupted:
        raise typer.Exit(options.INTERRUPTED)
    raise typer.Exit(options.FAILED if diagnosis.faults else 0 if diagnosis.has_verdict else options.NO_VERDICT)
