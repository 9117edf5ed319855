"""Results in each of the formats that `run` and `report` print."""

import csv
import io
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from dyntest.experiment.results import Results, table_of
from dyntest.measures import Measure
from dyntest.report.drawing.console import export, stdout_console, warn
from dyntest.report.drawing.document import Block, Paragraph, note
from dyntest.report.drawing.escaping import escape_csv
from dyntest.report.drawing.html_page import to_html
from dyntest.report.drawing.latex import to_latex
from dyntest.report.drawing.markdown import to_markdown
from dyntest.report.drawing.matplotlib_chart import write_charts
from dyntest.report.drawing.numbers import counted
from dyntest.report.drawing.terminal import TerminalDocument, to_text
from dyntest.report.runs.charts import scenario_charts, sweep_charts
from dyntest.report.runs.competition import competition_tables
from dyntest.report.runs.contents import ReportRequest, report_blocks
from dyntest.report.runs.notes import notes_on, usual_hints, warnings_on
from dyntest.report.runs.tables import by_scenario, main_measure, means_table, measure_table

FOR_PROGRAMS = ("json", "csv", "latex")  # no person need read these, so stderr repeats their warnings
_FILE_WIDTH = 100
_IN_PAPERS = ("offline_error", "best_before_change_error", "peak_ratio", "tracked_ratio", "detection_recall")


def print_results(results: Results, request: ReportRequest, out: Path | None = None) -> None:
    """To `out`, or else to stdout."""
    format, console = request.format, stdout_console()
    if format in FOR_PROGRAMS:
        warn(*(warnings := warnings_on(results)))
        if format != "json":  # which has each run's hints
            warn(*notes_on(by_scenario(results), usual_hints))
        export(_for_programs(results, request, warnings), out)
        return
    width = _FILE_WIDTH if out else console.width
    blocks = list(_competition_blocks(results, request) if request.table else report_blocks(results, request, width))
    if format == "html":
        title = f"{_listed(results.optimizers, 'optimizer')} on {_listed(results.scenarios, 'scenario')}"
        export(to_html(blocks, title), out)
    elif format == "markdown" or out:
        export(to_markdown(blocks) if format == "markdown" else to_text(blocks, width), out)
    else:
        console.print(TerminalDocument(blocks))


def _competition_blocks(results: Results, request: ReportRequest) -> Iterator[Block]:
    for table in competition_tables(results, request.measure):
        yield Paragraph(table.caption, "bold")
        yield from table.parts()
    yield from map(note, [*warnings_on(results), *notes_on(by_scenario(results), usual_hints)])


def _for_programs(results: Results, request: ReportRequest, warnings: list[str]) -> str | dict[str, Any]:
    if request.format == "json":
        return {"runs": [run.to_data() for run in results]} | ({"warnings": warnings} if warnings else {})
    if not request.table:
        return _csv(table_of(results)) if request.format == "csv" else _latex(results, request.measure, warnings)
    tables = list(competition_tables(results, request.measure))
    if request.format == "latex":
        return "\n".join(to_latex(" ".join([table.caption, *warnings]), *table.parts()) for table in tables)
    rows = [[table.optimizer, *row] for table in tables for row in table.rows]
    return _csv([*(["optimizer", *table.headers] for table in tables[:1]), *rows])


def write_plots(results: Results, folder: Path, measure: Measure | None) -> list[Path]:
    charts = list(sweep_charts(scenarios := by_scenario(results), measure))
    charts += [
        (f"{each.name}-{key}", chart) for each in scenarios for key, chart in scenario_charts(each, measure).items()
    ]
    return write_charts(charts, folder)


def _listed(names: dict[str, Any], noun: str) -> str:
    return ", ".join(names) if 0 < len(names) <= 4 and len("".join(names)) <= 40 else counted(len(names), noun)


def _csv(rows: Iterable[Iterable[Any]]) -> str:
    def cell(value: Any) -> Any:
        if isinstance(value, bool):
            return str(value).lower()
        return value if value is None or isinstance(value, int | float) else escape_csv(str(value))

    csv.writer(text := io.StringIO(), lineterminator="\n").writerows(map(cell, row) for row in rows)
    return text.getvalue()


def _latex(results: Results, measure: Measure | None, warnings: list[str]) -> str:
    """Of one scenario, its main measures. Of several, or if a measure is named, that one for each scenario."""
    scenarios = by_scenario(results)
    if len(scenarios) == 1 and not measure:
        keys = [key for key in _IN_PAPERS if scenarios[0].has(key)] or [main_measure(scenarios).key]
        table = means_table(f"Results on {scenarios[0].name}", scenarios[0].finished, keys)
    else:
        table = measure_table(scenarios, measure or main_measure(scenarios))
    sizes = [len(runs) for each in scenarios for runs in each.finished.values()] or [0]
    runs = counted(max(sizes), "run") if len(set(sizes)) == 1 else f"{min(sizes):,} to {max(sizes):,} runs"
    cells = [cell for row in table.rows for cell in row]
    caption = f"{table.title}: the mean of {runs}" + " ± half the 95% interval" * (max(sizes) > 1)
    caption += ", or [low, high] where that is cut off at 0 or 100%" * any("[" in cell.interval for cell in cells)
    caption += ". The best mean is bold." if any(cell.style == "bold" for cell in cells) else "."
    return to_latex(" ".join([caption, *warnings]), table)
