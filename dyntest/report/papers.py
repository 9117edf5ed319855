"""Published beside measured, as text, Markdown or JSON."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain

from dyntest.measures import MEASURES
from dyntest.papers.agreement import AGREES, BETTER, RULE, UNCLEAR, VERDICTS
from dyntest.papers.reproduction import Reproduction, Row
from dyntest.report.drawing.console import export, stdout_console, warn
from dyntest.report.drawing.document import Block, Cell, Heading, Paragraph, Table
from dyntest.report.drawing.markdown import to_markdown
from dyntest.report.drawing.numbers import counted, interval_text, number
from dyntest.report.drawing.terminal import TerminalDocument

FORMATS = ("text", "markdown", "json")
_STYLES = {AGREES: "green", UNCLEAR: "yellow", BETTER: "cyan"}
_INTERVALS = "± is half the 95% interval, and [low, high] the whole of one that reaches 0 or 1."


def print_reproductions(reproductions: Sequence[Reproduction], format: str, command: str) -> None:
    blocks = [block for each in reproductions for block in _blocks(each, format == "text")]
    if format == "text":
        stdout_console().print(TerminalDocument([*blocks, Paragraph(), Paragraph(f"{RULE} {_INTERVALS}", "dim")]))
    elif format == "markdown":
        opening = f"# Published beside measured\n\nWritten by `{command}`.\n\nSeeds count from 0. {_INTERVALS} {RULE}"
        export(f"{opening}\n\n{to_markdown(blocks)}")
    else:
        if failed := sum(row.measured is None for each in reproductions for row in each.rows):
            warn(f"No measurement for {counted(failed, 'figure')}, where a run failed.")
        export(_data(reproductions))


def _blocks(reproduction: Reproduction, is_text: bool) -> Iterator[Block]:
    yield from (Heading(reproduction.paper.name), Paragraph(f"{reproduction.paper.credit}.", "dim"))
    groups: dict[str, list[Row]] = {}
    for row in reproduction.rows:
        table, label = row.figure.table, MEASURES[row.figure.measure].label
        groups.setdefault(f"{'Results' if table == 'results' else f'Table {table}'}: {label}", []).append(row)
    tables = [_table(title, rows, is_text) for title, rows in groups.items()]
    counts = Counter(row.verdict for row in reproduction.rows)
    tally = "; ".join(f"{each} {counts[each]}" for each in VERDICTS if counts[each])
    summary = [Paragraph(f"Of {len(reproduction.rows)} figures: {tally}.")]
    for order in reproduction.orderings:
        errors = ", ".join(f"{name} {number(error)}" for name, error in order.errors.items())
        holds = "holds" if order.holds else "does not hold"
        summary.append(Paragraph(f"The paper's order, best first, {holds} in our means: {errors}."))
    yield from chain(tables, summary) if is_text else chain(summary, tables)


def _table(title: str, rows: list[Row], is_text: bool) -> Table:
    """In text, the words that all rows share stand once, in the title."""
    places = list(dict.fromkeys(row.figure.place for row in rows))
    rows = sorted(rows, key=lambda row: places.index(row.figure.place))
    headers = ["paper", "measured", "ratio", "runs", *["winner"] * bool(rows[0].winner), "verdict"]
    if not is_text:
        lines = [[Cell(row.figure.place), Cell(row.figure.optimizer), *_cells(row)] for row in rows]
        return Table(["setting", "optimizer", *headers], lines, title, words=(0, 1, -1))
    names, lines = [[*row.figure.place.split(), row.figure.optimizer] for row in rows], []
    common = [word for word in names[0] if all(word in each for each in names)] if len(rows) > 1 else []
    for row, words in zip(rows, names):
        name = " ".join(word for word in words if word not in common)
        lines.append([Cell(name, style="bold" * row.headline), *_cells(row)])
    return Table(["", *headers], lines, f"{title}  {' '.join(common)}".rstrip(), words=(0, -1))


def _cells(row: Row) -> list[Cell]:
    mean, measure = row.measured, MEASURES[row.figure.measure]
    return [
        Cell(number(row.figure.value)),
        Cell(number(mean.mean), interval_text(mean, measure, "value")) if mean else Cell("-"),
        Cell("-" if row.ratio is None else f"{row.ratio:.2f}"),
        Cell(str(mean.size) if mean else "-", style="dim"),
        *([Cell(number(row.winner))] if row.winner else []),
        Cell(row.verdict, style=_STYLES.get(row.verdict, "red")),
    ]


def _data(reproductions: Sequence[Reproduction]) -> dict[str, object]:
    figures = [
        {
            "paper": each.paper.name,
            "table": row.figure.table,
            "optimizer": row.figure.builtin,
            "setting": row.figure.place,
            "measure": row.figure.measure,
            "published": row.figure.value,
            "measured": row.measured.mean if row.measured else None,
            "margin": row.measured.margin if row.measured else None,
            "runs": row.measured.size if row.measured else 0,
            "ratio": row.ratio,
            "verdict": row.verdict,
        }
        for each in reproductions
        for row in each.rows
    ]
    orderings = [
        {"paper": each.paper.name, "setting": order.place, "errors": order.errors, "holds": order.holds}
        for each in reproductions
        for order in each.orderings
    ]
    return {"rule": RULE, "figures": figures, "orderings": orderings}
