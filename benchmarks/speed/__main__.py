"""Writes reports/speed.md. It needs a C compiler and an otherwise idle machine.

It takes three to ten minutes once the built-ins are compiled.
"""

import platform
from pathlib import Path

from benchmarks.speed import timings
from dyntest.experiment.pool import available_cores
from dyntest.support.version import current_versions

SECTIONS = {
    "One evaluation": timings.evaluations,
    "Whole runs": timings.whole_runs,
    "The competition": timings.competition,
    "Growth": timings.growth,
    "Starting": timings.starts,
}
METHOD = """# Speed

Written by `python -m benchmarks.speed`, on {cores} {machine} cores, with {versions}.

Unless a row says otherwise, the work is the `mpb` scenario: 10 cones, 5 dimensions, 500,000 evaluations and 99
changes, with every measure on. Times are medians of processor time on one core, without compiling; those under
"Starting" are wall time. The peers ran in the same process. The C loop has no changes and no measures. `gmpb` and the
plain NumPy DynPORTAL were timed on 5,000 points, the second on the first environments of the runs' five seeds. The
time of all `cec2027` is 31 times that of seed 0 on each instance, and half of that on two cores. Memory is a fresh
process's resident size after the run, with the same number of changes.
The machine's speed wanders, so a ratio can move by a fifth between runs of this command. Where the peer is another run
of dyntest or the plain DynPORTAL, the two take turns, which steadies it.
"""


def main() -> None:
    versions = ", ".join(f"{name} {version}" for name, version in current_versions().items())
    lines = [METHOD.format(cores=available_cores(), machine=platform.machine(), versions=versions)]
    for title, measure in SECTIONS.items():
        lines += [f"## {title}\n", "| work | dyntest | peer | ratio | target | |", "| --- " * 6 + "|"]
        for *cells, met in measure():
            lines.append(f"| {' | '.join(map(str, cells))} | {'' if met is None else 'met' if met else '**missed**'} |")
            print(lines[-1], flush=True)
        lines.append("")
    (Path(__file__).parents[2] / "reports/speed.md").write_text("\n".join(lines), encoding="utf-8")


main()
