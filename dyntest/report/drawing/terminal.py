"""A document in a terminal."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderableType, RenderResult
from rich.padding import Padding
from rich.rule import Rule
from rich.segment import Segment
from rich.text import Text

from dyntest.report.drawing.console import elided, is_ascii, make_console, plain
from dyntest.report.drawing.document import Block, Cell, Code, Heading, Paragraph, Table
from dyntest.report.drawing.escaping import one_line, printable
from dyntest.report.drawing.terminal_chart import TerminalChart

# Of a bar: a colour, and a fill for Unicode and for ASCII, so that it reads without colour.
BAR_PARTS = [("magenta", "█", "#"), ("red", "▓", "X"), ("yellow", "▒", "="), ("cyan", "░", ".")]
_GAP = "  "
_BARS_END, _SHORTEST_BAR, _SHORTEST_MARGIN = 100, 10, 20


@dataclass(frozen=True)
class TerminalDocument:
    blocks: Sequence[Block]

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        ascii_only = is_ascii(console)
        for before, block in zip([None, *self.blocks], self.blocks):
            if block == Paragraph():
                continue
            if before and not _are_joined(before, block):
                yield Text()
            match block:
                case Heading(text, remark, style):
                    title = Text.assemble(plain(text, f"bold {style}"), plain(remark and f"  {remark}", "dim"))
                    yield Rule(title, align="left", style=style or "dim")
                case Paragraph(text, style, subject, subject_style, indented):
                    parts = [plain(subject, subject_style), plain(_signed(text, ascii_only), style)]
                    yield Padding(Text(" ").join(filter(None, parts)), (0, 0, 0, 2 * indented))
                case Code(text, indent):
                    for line in printable(text).split("\n"):
                        yield from (Segment(" " * indent + line), Segment.line())
                case Table() as table:
                    yield from _table(table, options.max_width, ascii_only)
                case chart:
                    yield TerminalChart(chart)


def _are_joined(before: Block, block: Block) -> bool:
    if isinstance(before, Heading):
        return not getattr(block, "title", isinstance(block, Heading))
    return before != Paragraph() and isinstance(before, Paragraph | Code) and isinstance(block, Paragraph | Code)


def to_text(blocks: Sequence[Block], width: int) -> str:
    """Without colour."""
    make_console(text := io.StringIO(), width, color_system=None, force_terminal=False).print(TerminalDocument(blocks))
    return text.getvalue()


def short_names(names: Iterable[str], width: int) -> dict[str, str]:
    """A label of at most `width` cells for each name. A long one loses its file, or else is numbered."""
    labels, shortened = {name: one_line(name) for name in names}, 0
    bare = list(map(_without_path, labels.values()))
    for (name, label), short in zip(labels.items(), bare):
        if cell_len(label) > width:
            fits = cell_len(short) <= width and bare.count(short) == 1
            mark = "" if fits else f" [{(shortened := shortened + 1)}]"
            labels[name] = elided(short if bare.count(short) == 1 else label, width - len(mark)) + mark
    return labels


def _without_path(label: str) -> str:
    """The function's name, or else the last part of the path that tells one optimizer from another."""
    label = re.sub(r"^[^,\s]*:(?=\w[\w.]*(,|$))", "", label)
    if not re.match(r"edolab:|[^,\s]*\.(py|m)(,|$)", label):
        return label
    path, comma, settings = label.partition(",")
    parts = [part for part in re.split(r"[/\\:]", path) if part not in ("", "algorithm.py")]
    return "".join(parts[-1:] or [path]) + comma + settings


def name_key(labels: dict[str, str]) -> list[Paragraph]:
    """The whole of each name that was shortened."""
    shortened = [(one_line(name), label) for name, label in labels.items() if label != one_line(name)]
    return [Paragraph(f"{label.rpartition(' ')[2]} is {name}", "dim") for name, label in shortened]


def bar(sizes: Sequence[float], width: int, ascii_only: bool) -> Text:
    """`width` cells, shared among the parts."""
    ends = [round(width * end / sum(sizes)) for end in accumulate(sizes, initial=0.0)] if sum(sizes) > 0 else []
    parts = zip(BAR_PARTS, pairwise(ends))
    return Text.assemble(*((fills[ascii_only] * (end - start), colour) for (colour, *fills), (start, end) in parts))


def bar_legend(parts: Iterable[str], ascii_only: bool) -> Text:
    named = zip(BAR_PARTS, parts)
    return Text(_GAP).join(
        Text.assemble((fills[ascii_only], hue), (f" {part}", "dim")) for (hue, *fills), part in named
    )


def _signed(text: str, ascii_only: bool) -> str:
    return text.replace("±", "+-") if ascii_only else text


def _column(headers: list[Text], cells: Sequence[Cell], left: bool, ascii_only: bool) -> list[Text]:
    """All at one width. Numbers are aligned, with their intervals trailing."""
    intervals = [cell.interval and f" {_signed(cell.interval, ascii_only)}" for cell in cells]
    trailing, texts = max(map(len, intervals), default=0), list(headers)
    for cell, interval in zip(cells, intervals):
        after = "" if cell.text[:1].isalpha() else interval.ljust(trailing)
        texts.append(Text.assemble((one_line(cell.text), cell.style), (after, "dim")))
    width = max(text.cell_len for text in texts)
    for text in texts:
        (text.pad_right if left else text.pad_left)(width - text.cell_len)
    return texts


def _columns(table: Table, rows: list[list[Cell]], ascii_only: bool, breaks_headers: bool) -> list[list[Text]]:
    """All but the first. A header is broken at its last space."""
    columns = []
    for index, (header, *cells) in list(enumerate(zip(table.headers, *rows)))[1:] if rows else ():
        heads = [Text(group, "bold") for group in table.groups[index : index + 1]]
        lines = header.rpartition(" ")[::2] if breaks_headers else [header]
        heads += [Text(one_line(line), "dim") for line in lines] * any(table.headers[1:])
        columns.append([Text(_GAP) + text for text in _column(heads, cells, table.aligns_left(index), ascii_only)])
    return columns


def _table(table: Table, width: int, ascii_only: bool) -> Iterator[RenderableType]:
    """Where room is short, headers take two lines, or a long name a line of its own, or else columns go on below."""
    rows = [row for row in table.rows if len(row) > 1]
    margin = len(_GAP) + max((cell_len(one_line(row[0].text)) for row in rows), default=0)
    forms = [_columns(table, rows, ascii_only, breaks) for breaks in (False, True)[: 1 + (not table.groups)]]
    columns = next((form for form in forms if margin + sum(each[0].cell_len for each in form) <= width), forms[0])
    if (room := width - sum(column[0].cell_len for column in columns)) >= _SHORTEST_MARGIN:
        margin = min(margin, room)
    parts: list[list[Text]] = []  # the lines of the columns that fit side by side
    for column in columns:
        if parts and margin + parts[-1][0].cell_len + column[0].cell_len <= width:
            column = [line + text for line, text in zip(parts.pop(), column)]
        parts.append(column)
    room = min(width, _BARS_END) - margin - parts[-1][0].cell_len - len(_GAP) if parts else 0
    legend = [bar_legend(table.parts, ascii_only)] if any(table.bars) and room >= _SHORTEST_BAR else []
    if legend:
        tails = [bar(sizes, room, ascii_only) for row, sizes in zip(table.rows, table.bars) if len(row) > 1]
        tails[:0] = [Text(table.groups[-1] * (len(table.groups[-1]) <= room), "bold"), Text()] if table.groups else []
        parts[-1] = [Text(_GAP).join(pair) for pair in zip(parts[-1], tails)]
    if table.title:
        yield Text("   ").join([plain(table.title, "bold"), *legend])
    for part in parts or [[]]:
        lines = iter(part)
        yield from (Text(" " * margin) + next(lines) for _ in range(len(part) - len(rows)))
        for name, *cells in table.rows:
            start = Text(_GAP * bool(cells) + one_line(name.text), name.style)
            if not cells or start.cell_len > margin:
                yield start
                start = Text()
            if cells:
                start.align("left" if table.aligns_left(0) else "right", margin)
                yield Text.assemble(start, next(lines))
    if legend and not table.title:
        yield Text.assemble("\n", _GAP, *legend)
    if table.remark:
        yield Padding(plain(table.remark, "dim"), (0, 0, 0, len(_GAP)))
