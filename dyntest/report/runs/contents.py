"""The report on many runs: change detection, tracking, peak coverage and the error by cause.

Each scenario gets a section. In text, a sweep or many scenarios or optimizers get one short table instead.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from dyntest.experiment.results import Results
from dyntest.measures import CAUSES, Measure
from dyntest.report.drawing.chart import LineChart
from dyntest.report.drawing.document import Block, Cell, Code, Heading, Paragraph, Table, note
from dyntest.report.drawing.numbers import number
from dyntest.report.drawing.terminal import name_key, short_names
from dyntest.report.runs import tables
from dyntest.report.runs.changes import changes_table
from dyntest.report.runs.charts import scenario_charts, sweep_charts, worst_run
from dyntest.report.runs.failures import failure_blocks
from dyntest.report.runs.notes import gaps_in, notes_on, sign_of_fault
from dyntest.report.runs.tables import CAUSE_LABELS, ScenarioRuns, main_cause, mean_causes
from dyntest.support.quoting import quoted

_MOST_SCENARIOS, _MOST_OPTIMIZERS = 3, 8  # that get sections in text
_MOST_SWEEPS = 6  # in text
_MOST_DRAWN = 60  # scenarios with charts, and tables of changes: a page must stay quick to open
_ROOM_FOR_NUMBERS = 64


@dataclass(frozen=True)
class ReportRequest:
    """What a report is asked to be."""

    format: str = "text"
    measure: Measure | None = None
    table: str | None = None  # in place of the report
    curves: bool = False  # in text; a page always has them
    changes: bool = False  # of each run
    full: bool = False  # however many scenarios there are


def report_blocks(results: Results, request: ReportRequest, width: int) -> Iterator[Block]:
    """In text, names are shortened to suit `width`."""
    is_text = request.format == "text"
    labels = short_names(results.optimizers, max(16, width - _ROOM_FOR_NUMBERS)) if is_text else {}
    gaps = [Paragraph(gap, "yellow") for gap in gaps_in(results)]
    blocks = [*_body(tables.by_scenario(results, labels), request), *failure_blocks(results.failed), *name_key(labels)]
    blocks += [Paragraph(legend, "dim")] if (legend := _interval_legend(blocks)) else []
    yield from [*blocks, *gaps] if is_text else [*gaps, *blocks]
    if is_text and (found := sign_of_fault(results)):
        name, sign = found
        yield Code(f"{labels[name]} {sign} To look for a bug: dyntest diagnose {quoted(name)}", indent=0)
    if request.format == "html":
        versions = ", ".join(f"{name} {version}" for name, version in results.versions.items())
        yield Paragraph(
            f"The best mean is bold. Bands and bars in charts are 95% intervals. Run with {versions}.", "dim"
        )


def _interval_legend(blocks: Sequence[Block]) -> str:
    rows = [row for block in blocks if isinstance(block, Table) for row in block.rows]
    starts = {cell.interval[:1] for row in rows for cell in row} - {""}
    cut = "\n[low, high] is such an interval, cut off at 0 or 100%." * ("[" in starts)
    return f"Means over the runs, ± half the 95% interval. Times are in evaluations.{cut}" * bool(starts)


def _body(scenarios: list[ScenarioRuns], request: ReportRequest) -> Iterator[Block]:
    is_text, measure = request.format == "text", request.measure
    most = None if request.full else _MOST_SWEEPS if is_text else _MOST_DRAWN
    sweeps = [chart for _, chart in sweep_charts(scenarios, measure)]
    is_large = len(scenarios) > _MOST_SCENARIOS or any(len(each.finished) > _MOST_OPTIMIZERS for each in scenarios)
    if is_text and not request.full and (sweeps or is_large):
        yield Heading(scenarios[0].name if len(scenarios) == 1 else f"{len(scenarios):,} scenarios", scenarios[0].seeds)
        yield tables.overview_table(scenarios, measure)
        yield from map(note, notes_on(scenarios))
        yield from sweeps[:most]
        for each in scenarios:
            yield from _details(each, request, request.curves and len(scenarios) == 1, request.changes)
        if request.curves:
            yield Paragraph("For all measures and curves: dyntest report FILE --full, or -s SCENARIO.", "dim")
        return
    if scenarios and (measure or (len(scenarios) > 1 and not is_text)):
        yield tables.measure_table(scenarios, measure or tables.main_measure(scenarios))
    yield from sweeps[:most]
    for index, each in enumerate(scenarios):
        curves, changes = is_text and request.curves, request.changes
        if request.format == "html":
            curves = request.full or index < _MOST_DRAWN
            changes |= each.has_changes and (request.full or index * len(each.groups) < _MOST_DRAWN)
        yield from _section(each, request)
        yield from _details(each, request, curves, changes)
    if request.format == "html" and not request.full and len(scenarios) > _MOST_DRAWN:
        yield Paragraph(f"Only the first {_MOST_DRAWN} scenarios have charts. --full draws them all.", "dim")


def _section(scenario: ScenarioRuns, request: ReportRequest) -> Iterator[Block]:
    yield Heading(scenario.name, scenario.seeds)
    if description := str(scenario.data.get("description", "")):
        yield Paragraph("Varied from: " * bool(scenario.swept) + description, "dim")
    yield from tables.scenario_tables(scenario) if scenario.finished else [Paragraph("No run finished.")]
    if scenario.has("error_climbing"):
        causes = {name: mean_causes(runs) for name, runs in scenario.finished.items()}
        if request.format == "markdown":  # it has no bars
            yield tables.means_table("Error by cause", scenario.finished, list(CAUSES))
        else:
            rows = [[Cell(name), Cell(number(sum(errors.values())))] for name, errors in causes.items()]
            bars = [list(errors.values()) for errors in causes.values()]
            yield Table(["", ""], rows, "Error by cause", parts=CAUSE_LABELS, bars=bars)
        yield from (Paragraph(main_cause(errors), subject=name, indented=True) for name, errors in causes.items())
        yield Paragraph()
    yield from map(note, notes_on([scenario]))


def _details(scenario: ScenarioRuns, request: ReportRequest, curves: bool, changes: bool) -> Iterator[Block]:
    if curves and scenario.finished:
        yield from (charts := scenario_charts(scenario, request.measure).values())
        if not any(isinstance(chart, LineChart) for chart in charts):
            yield Paragraph("These runs were stored without their curves. Those of dyntest run --out have them.", "dim")
    for runs in scenario.finished.values() if changes else ():
        worst = worst_run(runs, request.measure or tables.main_measure([scenario]))
        yield from filter(None, [changes_table(worst, is_worst=len(runs) > 1)])
