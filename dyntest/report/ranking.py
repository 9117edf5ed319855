"""A ranking on a screen, and as the table of a paper in Markdown or LaTeX."""

from collections.abc import Iterator

from dyntest.compare.ranking import RankedMean, Ranking, Standing
from dyntest.experiment.results import Results
from dyntest.report.drawing.console import export, stdout_console, warn
from dyntest.report.drawing.document import Block, Cell, Heading, Paragraph, Table, note
from dyntest.report.drawing.latex import to_latex
from dyntest.report.drawing.markdown import to_markdown
from dyntest.report.drawing.numbers import counted, number, quantity
from dyntest.report.drawing.terminal import TerminalDocument, name_key, short_names
from dyntest.report.runs.notes import notes_on, same_runs, usual_hints
from dyntest.report.runs.tables import by_scenario

FORMATS = ("text", "json", "markdown", "latex")
_ROOM_FOR_NUMBERS = 58
_MARKS = {"win": " (+)", "tie": " (=)", "loss": " (-)"}


def print_ranking(ranking: Ranking, results: Results, format: str, against: str | None = None) -> None:
    """Each optimizer's test is shown `against` one of them, or else against the best."""
    notes, matrix, console = _notes(ranking, results), _matrix(ranking, against), stdout_console()
    caption = (
        f"{ranking.measure.label.capitalize()}: mean and standard error, with the best mean in bold. The marks +, = "
        f"and - mean better than, not different from and worse than the first column. {_method(ranking)}"
    )
    if format == "text":
        console.print(TerminalDocument([*_screen(ranking, against, console.width), *map(note, notes)]))
    elif format == "markdown":
        export(to_markdown([matrix, Paragraph(caption), *map(note, notes)]))
    else:
        warn(*notes)
        data = ranking.to_data() | ({"warnings": notes} if notes else {})
        export(data if format == "json" else to_latex(" ".join([caption, *notes]), matrix, totals=2))


def _notes(ranking: Ranking, results: Results) -> list[str]:
    scenarios, notes = by_scenario(results), []
    if ranking.failed:
        notes.append(f"The means leave out {counted(ranking.failed, 'failed run')}, which rank as the worst.")
    seeds = [[{run.seed for run in runs} for runs in each.groups.values()] for each in scenarios]
    if unpaired := sum(len(own - set.intersection(*sets)) for sets in seeds for own in sets):
        notes.append(f"Left out: {counted(unpaired, 'run')} on seeds that are missing for another optimizer.")
    if (fewest := min(len(set.intersection(*sets)) for sets in seeds)) < ranking.runs_needed:
        notes.append(
            f"With {counted(fewest, 'run')} no difference can be significant, so every pair ties. "
            f"It takes at least {ranking.runs_needed}."
        )
    return [*notes, *notes_on(scenarios, usual_hints), *notes_on(scenarios, same_runs)]


def _chance(p_value: float) -> str:
    return f"{p_value:.3f}" if p_value >= 0.001 else f"{p_value:.0e}"


def _mean(entry: RankedMean, unit: str, is_best: bool, mark: str = "") -> Cell:
    """With its standard error, which never reaches past 0 or 100%."""
    if (mean := entry.estimate) is None:
        return Cell("failed" if entry.failed else "none", mark.lstrip())
    error = mean.standard_error
    spread = "" if error is None else f"±{100 * error:.1f}" if unit == "share" else f"±{number(error, mean.mean)}"
    shown = f"{mean.mean:.1%}" if unit == "share" else quantity(mean.mean, unit)
    return Cell(shown, (spread + mark).lstrip(), "bold" * is_best)


def _standing(standing: Standing) -> tuple[Cell, Cell]:
    return Cell(f"{standing.mean_rank:.2f}"), Cell(f"{standing.wins}/{standing.ties}/{standing.losses}")


def _method(ranking: Ranking) -> str:
    return (
        "Wins, ties and losses are against every other optimizer on every scenario, by Wilcoxon's signed-rank test at "
        f"{ranking.alpha:g}, with Holm's correction within each scenario."
    ) + (f" Friedman's test of the ranks gives p = {_chance(ranking.friedman[1])}." if ranking.friedman else "")


def _screen(ranking: Ranking, against: str | None, width: int) -> Iterator[Block]:
    labels = short_names((each.optimizer for each in ranking.standings), max(16, width - _ROOM_FOR_NUMBERS))
    rival, versus = (labels[against], "vs it") if against else ("the best", "vs best")
    for ranked in ranking.scenarios:
        rows, best = [], ranked.entries[0].optimizer
        for entry in ranked.entries:
            test = ranked.tests.get((entry.optimizer, against or best))
            runs = entry.estimate.size if entry.estimate else 0
            count = Cell(f"{runs} of {runs + entry.failed}", style="red") if entry.failed else Cell(str(runs))
            texts = [f"{entry.rank:g}", *([test.result, _chance(test.p_holm), f"{test.a12:.2f}"] if test else [""] * 3)]
            mean = _mean(entry, ranking.measure.unit, is_best=entry.optimizer == best)
            rows.append([Cell(labels[entry.optimizer]), mean, count, *map(Cell, texts)])
        yield Heading(ranked.scenario, f"against {rival}" if against else "")
        yield Table(["", ranking.measure.label, "runs", "rank", versus, "p (Holm)", "A12"], rows)
    yield Heading("Ranking", f"over {counted(len(ranking.scenarios), 'scenario')}")
    rows = [[Cell(labels[each.optimizer]), *_standing(each)] for each in ranking.standings]
    yield Table(["", "mean rank", "win/tie/loss"], rows)
    yield from name_key(labels)
    legend = f"Means ± standard error. A12 is the chance that a run beats a run of {rival}."
    yield Paragraph(f"{legend} {_method(ranking)}", "dim")


def _matrix(ranking: Ranking, against: str | None) -> Table:
    """A row for each scenario and a column for each optimizer, marked against the first column."""
    standings = sorted(ranking.standings, key=lambda standing: standing.optimizer != against)
    names, rows = [standing.optimizer for standing in standings], []
    for ranked in ranking.scenarios:
        rows.append([Cell(ranked.scenario)])
        for entry in sorted(ranked.entries, key=lambda entry: names.index(entry.optimizer)):
            mark = _MARKS[test.result] if (test := ranked.tests.get((entry.optimizer, names[0]))) else ""
            rows[-1].append(_mean(entry, ranking.measure.unit, entry.rank == ranked.entries[0].rank, mark))
    ranks, tallies = zip(*map(_standing, standings))
    return Table(["scenario", *names], [*rows, [Cell("win/tie/loss"), *tallies], [Cell("mean rank"), *ranks]])
