"""Charts as PNG and PDF files, one column of a paper wide. They need matplotlib."""

import contextlib
import io
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from rich.cells import cell_len

from dyntest.report.drawing.chart import Chart, pen_of
from dyntest.report.drawing.console import elided, warn
from dyntest.report.drawing.escaping import code_points, one_line
from dyntest.support.errors import InputError
from dyntest.support.files import write_atomically

_MARKERS = "os^Dv<>"
_AREAS = {"band": 0.14, "box": 0.2}  # how opaque
_PATHS: dict[str, dict[str, Any]] = {
    "bars": {"linewidth": 0.6, "alpha": 0.6, "marker": "_", "markersize": 4, "markeredgewidth": 0.6},
    "markers": {"linestyle": "", "markersize": 3.5},
    "range": {"linewidth": 0.6},
    "median": {"linewidth": 1.5},
    "dots": {"linestyle": "", "marker": "o", "markersize": 2.5, "markeredgewidth": 0, "alpha": 0.75},
}
_SETTINGS: dict[Any, Any] = {
    "font.size": 8,
    "legend.fontsize": 7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.1,
    "savefig.dpi": 300,
    "text.parse_math": False,  # a name with dollars in it is no formula
    "text.usetex": False,
}


def write_charts(charts: Sequence[tuple[str, Chart]], folder: Path) -> list[Path]:
    """Each under a name for its files. Returns the files written."""
    try:
        import matplotlib
        from matplotlib.figure import Figure
    except ImportError:
        raise InputError(
            "--plots needs matplotlib, which is not installed. Run: pip install 'dyntest[plots]'"
        ) from None
    texts = [text for _, chart in charts for text in (chart.x_label, *(each.name for each in chart.series))]
    texts += [name for _, chart in charts if chart.x_axis for _, name in chart.x_axis.names]
    fonts, lacking = _fonts_for({letter for letter in one_line("".join(texts)) if not letter.isascii()})
    if lacking:
        warn(
            f"No installed font has the glyphs for {code_points(sorted(lacking)[:5])}, so the charts show such "
            "characters as their codes. Install a font that has them; for Chinese, Japanese or Korean, Noto Sans CJK."
        )
    codes, written = {ord(letter): f"[{code_points(letter)}]" for letter in lacking}, list[Path]()
    settings: Any = _SETTINGS | {
        "font.family": [*matplotlib.rcParams["font.family"], *(font.family_name for font in fonts)]
    }
    # Publishers refuse Type 3, but only TrueType outlines make a valid Type 42.
    settings["pdf.fonttype"] = 42 if all(font.get_sfnt_table("maxp")["version"][0] for font in fonts) else 3
    with matplotlib.rc_context(settings):
        for name, chart in charts:
            figure, stem = Figure(layout="constrained"), _free_stem(name, written)
            _draw(figure, chart, lambda text, width: elided(one_line(text).translate(codes), width))
            for kind, metadata in (("png", {}), ("pdf", {"CreationDate": None})):
                figure.savefig(content := io.BytesIO(), format=kind, metadata=metadata)
                written.append(folder / f"{stem}.{kind}")
                write_atomically(written[-1], content.getvalue())
    return written


def _installed_fonts() -> Iterator[str]:
    """The usual one first. matplotlib's own list lacks the fonts that were installed after it was made."""
    from matplotlib import font_manager

    yield font_manager.findfont(font_manager.FontProperties())
    paths = font_manager.findSystemFonts()
    yield from sorted(paths, key=lambda path: (bool(re.search("(?i)bold|italic|oblique|serif|mono", path)), path))


def _fonts_for(letters: set[str]) -> tuple[list[Any], set[str]]:
    """Fonts that have some of `letters`, and the letters that none has."""
    from matplotlib import font_manager

    fonts, paths = [], _installed_fonts()
    while letters and (path := next(paths, None)):
        with contextlib.suppress(OSError, RuntimeError):  # a damaged font, or one of bitmaps
            font = font_manager.get_font(path)
            found = {letter for letter in letters if font.get_char_index(ord(letter))}
            if found and not re.match("(?i).?last ?resort", font.family_name):  # that one has a box for everything
                font_manager.fontManager.addfont(path)
                fonts.append(font)
                letters = letters - found
    return fonts, letters


def _free_stem(name: str, written: list[Path]) -> str:
    """A scenario's name may hold anything, a path too."""
    encoding = sys.getfilesystemencoding()
    stem = base = (
        re.sub(r"\W+", "-", name.lower()).encode(encoding, "ignore")[-100:].decode(encoding, "ignore").strip("-")
    )
    taken, count = {path.stem for path in written}, 1
    while stem in taken:
        stem = f"{base}-{(count := count + 1)}"
    return stem


def _draw(figure: Any, chart: Chart, shown: Callable[[str, int], str]) -> None:
    axes, (x, y, caption, shapes, legend) = figure.subplots(), chart.layout()
    handles: dict[int, tuple[Any, ...]] = dict.fromkeys(legend, ())
    for kind, style, across, up, _ in shapes:
        colour, dashes = pen_of(style)
        if kind in _AREAS:
            axes.fill(across, up, color=colour, alpha=_AREAS[kind], linewidth=0)
            continue
        own: dict[str, Any] = {
            "line": {"linestyle": (0, dashes)},
            "markers": {"marker": _MARKERS[style % len(_MARKERS)]},
        }
        (drawn,) = axes.plot(across, up, color=colour, clip_on=False, **_PATHS.get(kind, {}), **own.get(kind, {}))
        if kind in own and style in handles:
            handles[style] += (drawn,)
    for drawn_axis, ticks in ((axes.xaxis, x.ticks(7)[:: 1 + len(x.names) // 11]), (axes.yaxis, y.ticks(7))):
        drawn_axis.set_ticks([share for share, _ in ticks], [shown(label, 24) for _, label in ticks])
    axes.set(xlim=(0, 1), ylim=(0, 1), xlabel=shown(chart.x_label, 60), ylabel="" if y.names else caption)
    axes.spines.left.set_position(("outward", 6 * bool(x.names)))
    names = [shown(name, 50) for name in legend.values()]
    columns = max(1, min(len(names), 56 // (max(map(cell_len, names), default=0) + 6)))
    figure.set_size_inches(3.5, 0.7 + 0.35 * len(y.names) if y.names else 2.5 + 0.14 * ((len(names) - 1) // columns))
    if names:
        figure.legend(
            handles.values(), names, loc="outside upper center", ncols=columns, frameon=False, handlelength=2.6
        )
