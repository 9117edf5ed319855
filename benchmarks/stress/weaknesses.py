"""Where the papers' algorithms are weak:  python -m benchmarks.stress.weaknesses [--no-search] [OPT...]"""

import argparse
from pathlib import Path
from typing import Any, cast

from benchmarks.stress.ledger import REPORTS
from dyntest.experiment.runner import LocalRunner, Runner
from dyntest.findings.finding_file import load_findings
from dyntest.findings.replay import replay
from dyntest.report.findings.failure import witness_label
from dyntest.report.findings.scenario_words import in_words
from dyntest.report.runs.tables import main_cause
from dyntest.stress import Finding, stress

FOLDER = REPORTS / "weaknesses"
# Each algorithm, and the rival that it is held against.
RIVALS = {
    "acf-pso": "amp-pso",
    "acf-de": "amp-pso",
    "amp-pso": "acf-pso",
    "amp-de": "acf-pso",
    "mado": "acf-pso",
    "sadynpopde": "acf-pso",
    "cmpcs": "acf-pso",
}
QUIET = {"budget": 20_000, "dimension": (2, 10), "peaks": (1, 100), "noise": 0}
INTRODUCTION = """\
# Where the papers' algorithms are weak

Written by `python -m benchmarks.stress.weaknesses`.

Each algorithm had three searches of [`dyntest stress`](../docs/stress.md) with seed 1, in 2 to 10 dimensions and on
runs of 20,000 evaluations: 120 scenarios without noise for all properties of quality, 160 against a rival, and
up to 20 with noise for `detects`. These are findings about our implementations with the papers' settings, and the
runs are shorter than the papers'. The figures are those of the median failing seed. Each file in
[weaknesses/](weaknesses/) is a scenario, and `dyntest replay FILE` shows its plot.

The searches were made with the first release's algorithms and witnesses. Each finding is replayed with the present
code, which gives the figures; those that no longer hold are removed."""


def search(name: str, runner: Runner) -> None:
    for stale in FOLDER.glob(f"{name}-*.toml"):
        stale.unlink()
    common: dict[str, Any] = {"seed": 1, "out": FOLDER, "runner": runner}
    stress(name, only="quality", within=QUIET, examples=120, **common)
    stress(name, only="matches-rival", against=RIVALS[name], within=QUIET, examples=160, **common)
    noisy = QUIET | {"noise": 0.01}
    stress(name, only="detects", within=noisy, examples=20, until=lambda finding: finding.scenario.noise > 0, **common)


def described(finding: Finding, runner: Runner) -> str:
    outcome, file = replay(finding, runner=runner), cast(Path, finding.path).relative_to(REPORTS).as_posix()
    evidence = outcome.evidence
    sentences = [
        f"- [**{finding.property}**]({file}). {in_words(finding.scenario)} **{outcome.summary}**",
        f"It fails on {len(evidence.failures)} of {len(finding.seeds)} seeds.",
    ]
    if finding.property != "detects":
        sentences += [f"The witness, {witness_label(finding.witness)}, succeeds."] if finding.witness else []
        sentences += [f"It {main_cause(cast(dict[str, float], evidence.typical.run.metrics))}"]
    return " ".join(sentences)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("optimizers", nargs="*", default=list(RIVALS))
    parser.add_argument("--no-search", action="store_true", help="only write the report, from the saved findings")
    arguments = parser.parse_args()
    with LocalRunner(1) as runner:
        for name in () if arguments.no_search else arguments.optimizers:
            search(name, runner)
        sections, findings = [INTRODUCTION], load_findings([FOLDER])
        for name in RIVALS:
            lines = [described(finding, runner) for finding in findings if finding.optimizer == name]
            sections += [f"## {name}", "\n".join(lines) or "Nothing was found."]
    (REPORTS / "weaknesses.md").write_text("\n\n".join(sections) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
