"""A diagnosis in the terminal and in Markdown: each fault in full, the profile, and then a line for each probe."""

import io
import itertools
import textwrap
from collections.abc import Iterator, Sequence

from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from dyntest.diagnose.diagnosis import Diagnosis, ProbeResult
from dyntest.diagnose.profile import ProfileRow
from dyntest.report.drawing.console import clipped, make_console, plain
from dyntest.report.drawing.document import Block, Cell, Code, Heading, Paragraph, Table, note
from dyntest.report.drawing.markdown import to_markdown
from dyntest.report.drawing.numbers import counted, quantity
from dyntest.report.drawing.terminal import TerminalDocument
from dyntest.report.findings.failure import WIDEST, facts_of, print_failure
from dyntest.report.progress import duration

_STYLES = {"ok": "green", "note": "yellow", "fault": "bold red", "skipped": "dim"}
_PROFILE_ROWS, _PLACES_SHOWN = 6, 12
_PROFILE_FIGURES = 36  # columns
_FAULT_LINES, _OTHER_LINES = 24, 12  # about what a fault takes, and the headings, the shared line and the ending
_MOST_TELLING = ("repeats", "climbs", "follows", "holds", "tracks", "explores")


def print_diagnosis(diagnosis: Diagnosis, console: Console) -> None:
    width = min(console.width, WIDEST)
    for number, fault in enumerate(diagnosis.faults):
        assert fault.outcome is not None
        print_failure(fault.outcome, console, fault.probe, has_chart=number == 0)
    if source := list(_source(diagnosis, _PROFILE_ROWS, width)):
        console.print(TerminalDocument(source), Text(), width=width)
    room = (
        console.height
        - _OTHER_LINES
        - _FAULT_LINES * len(diagnosis.faults)
        - min(len(diagnosis.profile), _PROFILE_ROWS)
    )
    console.print(_verdict_lines(diagnosis.probes, room, width), width=width)
    console.print(TerminalDocument([*_skipped(diagnosis.probes), Paragraph(), *_ending(diagnosis)]), width=width)


def _verdict_lines(results: Sequence[ProbeResult], room: int, width: int) -> Grid:
    """The probes that passed get a line each while there is `room`, and the rest share one."""
    passed = sorted(
        (each.probe for each in results if each.verdict == "ok"), key=lambda name: name not in _MOST_TELLING
    )
    room -= 2 * sum(each.verdict in ("note", "fault") for each in results)
    brief = passed[max(room, 0) :] if len(passed) > max(room, 0) + 2 else []
    grid = Grid.grid(padding=(0, 2))
    grid.add_column(no_wrap=True)
    grid.add_column(no_wrap=True)
    grid.add_column(overflow="fold")
    for result in results:
        if result.verdict != "skipped" and result.probe not in brief:
            is_fault = result.verdict == "fault"  # which stands whole above
            text = (
                textwrap.shorten(result.summary, max(8, width - 22), placeholder=" ...") if is_fault else _said(result)
            )
            grid.add_row(Text(result.verdict, _STYLES[result.verdict]), Text(result.probe, "bold"), plain(text))
    if brief:
        names = ", ".join(each.probe for each in results if each.probe in brief)
        grid.add_row(Text("ok", _STYLES["ok"]), Text(f"{len(brief)} more", "bold"), Text(names, "dim"))
    return grid


def as_text(diagnosis: Diagnosis) -> str:
    print_diagnosis(diagnosis, make_console(text := io.StringIO(), WIDEST, color_system=None, force_terminal=False))
    return text.getvalue()


def as_markdown(diagnosis: Diagnosis) -> str:
    rows = [
        [Cell(each.probe), Cell(each.verdict, style=_STYLES[each.verdict]), Cell(_said(each))]
        for each in diagnosis.probes
    ]
    blocks: list[Block] = [Heading(f"Diagnosis of {diagnosis.optimizer}"), *_ending(diagnosis)]
    blocks.append(Table(["probe", "verdict", "what was seen"], rows, words=(0, 1, 2)))
    for fault in diagnosis.faults:
        assert fault.outcome is not None
        blocks += [Heading(fault.probe, "fault"), Paragraph(fault.summary)]
        blocks += [Paragraph(text, subject=f"{label}:") for label, text in facts_of(fault.outcome).items()]
        blocks += [Code(fault.outcome.finding.replay_command())] * bool(fault.file)
    return to_markdown([*blocks, *_source(diagnosis, len(diagnosis.profile), 160)])


def _said(result: ProbeResult) -> str:
    return f"{result.summary} ({result.where})" if result.where else result.summary


def _skipped(results: Sequence[ProbeResult]) -> Iterator[Paragraph]:
    """Each reason once."""
    skipped = sorted((each for each in results if each.verdict == "skipped"), key=lambda each: each.summary)
    for reason, group in itertools.groupby(skipped, lambda each: each.summary):
        yield Paragraph(f"{', '.join(each.probe for each in group)}. {reason}", "dim", "Skipped", "bold dim")


def _source(diagnosis: Diagnosis, most: int, width: int) -> Iterator[Block]:
    if rows := diagnosis.profile[:most]:
        room = width - _PROFILE_FIGURES - max(len(row.where) for row in rows) - 4
        rest = diagnosis.profile[most:]
        yield Table(
            ["", "budget", "repeats", "outside", "gains", ""],
            [_profile_row(row, room) for row in rows],
            "The lines that evaluate, in an ordinary run",
            f"{counted(len(rest), 'more line')}: {_share(sum(row.share for row in rest))} of the budget." * bool(rest),
            words=(0, -1),
        )
    if places := diagnosis.never_ran:
        more = f" and {len(places) - _PLACES_SHOWN} more" * (len(places) > _PLACES_SHOWN)
        yield Paragraph(_by_file(places[:_PLACES_SHOWN]) + more, subject="Never ran")


def _profile_row(row: ProfileRow, room: int) -> list[Cell]:
    shares = [row.share, *(count / row.evaluations for count in (row.repeats, row.outside, row.gains))]
    return [Cell(row.where), *(Cell(_share(share)) for share in shares), Cell(clipped(row.code, room), style="dim")]


def _share(share: float) -> str:
    return quantity(share, "share")


def _by_file(places: Sequence[str]) -> str:
    groups = itertools.groupby((place.rpartition(":") for place in places), lambda parts: parts[0])
    return "; ".join(f"{file}:{', '.join(parts[2] for parts in group)}" for file, group in groups)


def _ending(diagnosis: Diagnosis) -> Iterator[Paragraph]:
    yield from map(note, diagnosis.notes)
    name, faults = diagnosis.optimizer, [fault.probe for fault in diagnosis.faults]
    ran = sum(result.verdict != "skipped" for result in diagnosis.probes)
    if faults:
        yield Paragraph(f"{counted(len(faults), 'fault')} in {name}: {', '.join(faults)}.", "bold red")
    elif not diagnosis.has_verdict:
        yield Paragraph(f"No verdict for {name}: no probe of its search could run.", "bold yellow")
    elif ran < len(diagnosis.probes):
        yield Paragraph(f"No fault in {name}, in the {ran} of {len(diagnosis.probes)} probes that ran.", "bold yellow")
    else:
        yield Paragraph(f"No fault in {name}.", "bold green")
    work = f"{counted(diagnosis.runs, 'run')} and {counted(diagnosis.evaluations, 'evaluation')}"
    yield Paragraph(f"{work} in {duration(diagnosis.seconds)}, with seed {diagnosis.seed}.", "dim")
