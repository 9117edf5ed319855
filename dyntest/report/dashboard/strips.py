"""Coverage over time: a strip for each peak."""

import functools

import numpy as np
from rich.style import Style

from dyntest.report.dashboard.symbols import GUTTER, STRIPS, titled
from dyntest.report.drawing.cell_grid import CellGrid, CellStyle
from dyntest.watching.snapshot import Coverage, TickSample

# They differ in brightness too, for those who cannot tell red from green.
_COLOURS = {
    Coverage.FOUND: "#62e397",
    Coverage.TRACKED: "#2b8c62",
    Coverage.MISSED: "#7a2030",
    Coverage.HIDDEN: "#3c3c48",
}


@functools.cache
def _two_strips(top: int, bottom: int) -> tuple[str, CellStyle]:
    upper, lower = (_COLOURS.get(Coverage(cover)) for cover in (top, bottom))
    if upper:
        return "▀", Style(color=upper, bgcolor=lower)
    return ("▄", Style(color=lower)) if lower else (" ", "")


class Strips:
    """Of every peak that lived at one of `moments`, which stand for the first of `width` columns."""

    def __init__(self, moments: list[TickSample], width: int) -> None:
        numbers = np.concatenate([each.peaks.numbers for each in moments])
        self._numbers, rows = np.unique(numbers, return_inverse=True)
        columns = np.repeat(np.arange(len(moments)), [len(each.cover) for each in moments])
        self._covers = np.zeros((len(self._numbers), width), dtype=np.uint8)
        self._covers[rows, columns] = np.concatenate([each.cover for each in moments])
        heights = np.concatenate([each.peaks.heights for each in moments])
        self._heights = np.bincount(rows, heights) / np.bincount(rows)  # means, so that the choice of strips is calm
        if len(present := moments[-1].peaks.heights):
            self._heights[rows[len(rows) - len(present) + present.argmax()]] = np.inf  # the highest now is always shown

    def rows_within(self, most: int, in_colour: bool) -> int:
        """With the title's. In colour, two strips can share a row."""
        count = len(self._numbers)
        return min(most, 1 + ((count + 1) // 2 if in_colour and count >= most else count)) if count else 0

    def draw(self, grid: CellGrid, scroll: int, in_colour: bool) -> int:
        """If not all fit, the highest after the first `scroll`. Returns how far it could scroll."""
        count = len(self._numbers)
        per_row = 2 if in_colour and count >= grid.height else 1
        room = (grid.height - 1) * per_row
        scroll = min(scroll, max(0, count - room))
        shown = np.sort((-self._heights).argsort(kind="stable")[scroll : scroll + room])
        symbols = {
            cover: symbol._replace(unicode="▇", style=_COLOURS[cover]) if in_colour else symbol
            for cover, symbol in STRIPS.items()
        }
        which = f"{scroll + 1}-{scroll + room}" if scroll else room
        legend = [symbol._replace(unicode="■") if in_colour else symbol for symbol in symbols.values()]
        rows = titled(grid, "Coverage", f"highest {which} of {count:,}" * (count > room), legend[:3])
        cells = {int(cover): (symbol.on(grid), symbol.style) for cover, symbol in symbols.items()} | {0: (" ", "")}
        for y, start in enumerate(range(0, len(shown), per_row)):
            peaks = shown[start : start + per_row]
            label = ",".join(map(str, self._numbers[peaks].tolist()))
            rows.write(0, y, f"{label if len(label) < GUTTER else self._numbers[peaks[0]]:>{GUTTER - 1}}", "dim")
            top = self._covers[peaks[0]].tolist()
            bottom = self._covers[peaks[1]].tolist() if len(peaks) == 2 else [Coverage.ABSENT] * len(top)
            glyphs, styles = zip(*(map(_two_strips, top, bottom) if per_row == 2 else map(cells.__getitem__, top)))
            rows.window(GUTTER, 0).put_row(y, list(glyphs), list(styles))
        return scroll
