"""Writes reports/gate.md. From nothing it takes about twelve minutes of processor time; with its pools cached, four."""

import argparse
import platform
import re
from pathlib import Path

from benchmarks.gate import sections
from benchmarks.gate.pools import FIRST_SEED
from benchmarks.gate.sections import DEFAULTS
from dyntest.experiment.runner import LocalRunner
from dyntest.support.version import current_versions

REPORT = Path(__file__).parents[2] / "reports/gate.md"
METHOD = f"""# The gate's error rates

Written by `python -m benchmarks.gate`, on {{machine}}, with {{versions}}.

Each row is many checks by the gate's code, with its defaults. A check draws {DEFAULTS.runs} seeds, with replacement,
from a pool of real runs on `mpb`. The pools begin at seed {FIRST_SEED:,}, and the gate was not developed on them.
Unless another is named, the optimizer is `{sections.SUBJECT}`, with {sections.POOL} runs in a pool. A row's rates
are those of the rise that its pool shows, which is itself known to about 2 points. "Fine" is `pass`, `improved` or
`unchanged`, and "runs" is the mean number of new runs before the verdict.
"""
SECTIONS = {
    "False alarms": (
        sections.false_alarms,
        "With other random numbers, a coin decides for each drawn seed which run is the old one. The even trade is "
        f"`{sections.TRADE}`, which adds error from climbing and saves some from undiscovered peaks; its offline error "
        'is scaled to show no change at all, and is the only measure checked. "Spread" is the standard deviation of '
        "the log ratio of offline errors. The target is at most 1% regressed and at most 10% inconclusive, in "
        f"{sections.CHECKS_OF_COPIES:,} checks. In so many, chance alone moves a rate of 1% by up to "
        f"{196 * (0.01 * 0.99 / sections.CHECKS_OF_COPIES) ** 0.5:.1f} points, 19 times in 20.",
    ),
    "A planted rise in offline error": (
        sections.planted_rises,
        "Other random numbers, with the new side's offline error and its causes scaled. The target is to catch 10% in "
        f"90% of {sections.CHECKS} checks.",
    ),
    "Real edits: changed settings": (
        sections.changed_settings,
        "The target is the same. An edit may also regress in coverage or detection, so the last three rates are the "
        'share regressed with `--measure offline_error`: "by the error alone" as the only case, "among '
        f'{sections.CASES}" in a check whose other cases are unchanged, and "without parts" in that check with the '
        "error's parts taken out of the runs.",
    ),
    "Real edits: mutants": (
        sections.mutants,
        f"Of each held-out parent in [mutants.json](mutants.json), the {sections.MUTANTS_EACH} mutants whose harm on "
        f"`mpb` is listed nearest to 15%. That list rests on few runs, and these are shorter: a pool has "
        f"{sections.MUTANT_POOL} runs of {sections.MUTANT_BUDGET:,} evaluations. A row is "
        f"{sections.CHECKS_OF_MUTANTS} checks.",
    ),
    "The project's own gate, if every run came out differently": (
        sections.own_gate,
        "Other last bits on another machine can change every run. Here six of the noisiest built-ins "
        f"({', '.join(sections.NOISIEST)}) stand in for all, each against a reseeded copy, from "
        f"{sections.OWN_POOL} seeds. A row is {sections.OWN_CHECKS} checks with the settings in `pyproject.toml`.",
    ),
    "Time": (
        sections.times,
        "Processor time of the whole command on `mpb` with one worker, once compiled. The longest check makes all "
        "runs, as recording does. The time on two cores is worked out, not clocked: the runs are shared, and the "
        "start is not. The target for it is 20 s.",
    ),
}


def main() -> None:
    names = {measure.__name__: title for title, (measure, _) in SECTIONS.items()}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, help="worker processes (default: all cores)")
    parser.add_argument("--only", nargs="+", choices=names, default=names, help="keep the other tables as they are")
    arguments = parser.parse_args()
    versions = ", ".join(f"{name} {version}" for name, version in current_versions().items())
    earlier = REPORT.read_text(encoding="utf-8") if REPORT.exists() else ""
    texts = dict(re.findall(r"^## (.*?)\n\n(.*?)\n*(?=^## |\Z)", earlier, re.MULTILINE | re.DOTALL))
    with LocalRunner(arguments.jobs) as runner:
        for title in map(names.get, arguments.only):
            measure, method = SECTIONS[title]
            header, *rows = measure(runner)
            table = "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])
            texts[title] = f"{method}\n\n{table}"
            print(table, flush=True)
            parts = [f"## {each}\n\n{texts[each]}\n" for each in SECTIONS if each in texts]
            opening = METHOD.format(machine=platform.machine(), versions=versions)
            REPORT.write_text("\n".join([opening, *parts]), encoding="utf-8")


main()
