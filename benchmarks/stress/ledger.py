"""`reports/stress.md`, drawn from the figures in `reports/stress.json`, so that each part can be measured alone."""

import json
import statistics
from pathlib import Path
from typing import Any

from benchmarks.stress.bugs import BUGS

REPORTS = Path(__file__).parents[2] / "reports"
LIMIT = 60.0  # seconds
_METHOD = """\
Each bug is a small edit to [a sound optimizer](../benchmarks/stress/sound.py) in plain Python. Each search has all
properties, the whole space and one worker, and stops at its first finding of the bug: one that the sound optimizer
passes on replay. Times are CPU seconds of the whole search with a warm compile cache, with starting both processes,
confirming and shrinking. They are CPU seconds because the machine was shared. Waiting for a hang goes by the wall
clock, so for that bug an idle machine needs a few seconds more. The bugs were written along with the search, so others
may be harder to find. One more was tried and is not counted: a list that outlives the run, which cannot show, since
each run starts from a fresh copy of the optimizer. The columns list the search seeds 1, 2 and so on."""


_WITNESS_METHOD = """\
"With" is `reference` and `acf-pso`, as shipped, and "without" is `acf-pso` and `mqso`. Runs have 2,000 to 20,000
evaluations. The first table has 300 scenarios drawn at random, on a seed each: a failure can count only where a witness
keeps the property with room to spare. The second has a search of 160 scenarios for these four properties, with seed 1
for both pairs. A finding is true if, on most of 30 further seeds, the optimizer fails and a witness passes clearly."""


def record(part: str, name: str, figures: Any) -> None:
    path = REPORTS / "stress.json"
    data = json.loads(path.read_text(encoding="utf-8")) if path.exists() else {"format": 1, "bugs": {}, "contract": {}}
    data["written_by"] = ", ".join(f"python -m benchmarks.stress.{each}" for each in ("hunt", "contract", "witnesses"))
    data.setdefault(part, {})[name] = figures
    path.write_text(json.dumps(data, indent=1) + "\n", encoding="utf-8")
    sections = ["# Does `dyntest stress` find bugs?", *_bugs(data["bugs"]), *_contract(data["contract"])]
    sections += _witnesses(data.get("fair", {}), data.get("witnessed", {}))
    (REPORTS / "stress.md").write_text("\n\n".join(sections) + "\n", encoding="utf-8")


def table(header: list[str], rows: list[list[object]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in [header, ["---"] * len(header), *rows])


def _bugs(bugs: dict[str, list[dict[str, Any]]]) -> list[str]:
    searches = [search for each in bugs.values() for search in each]
    if not (found := [search for search in searches if search["property"]]):
        return []
    rows = [
        [
            f"`{name}`: {BUGS[name].story}",
            ", ".join(dict.fromkeys(search["property"] for search in each if search["property"])) or "-",
            ", ".join(f"{search['seconds']:.0f}" if search["property"] else "missed" for search in each),
            ", ".join(str(search["examples"]) for search in each),
            ", ".join(str(search["events"]) if search["property"] else "-" for search in each),
        ]
        for name, each in bugs.items()
    ]
    events = [search["events"] for search in found]
    return [
        "## Planted bugs",
        "Written by `python -m benchmarks.stress.hunt`.",
        f"**{len(found)} of {len(searches)} searches ({len(found) / len(searches):.0%}) found their bug within "
        f"{LIMIT:.0f} s** (target: 90%), the median in {statistics.median(each['seconds'] for each in found):.0f} s. "
        f"**The shrunk scenarios have a median of {statistics.median(events):g} events** (target: at most 2), "
        f"and none has more than {max(events)}.",
        _METHOD,
        table(["bug", "found by", "seconds", "scenarios tried", "events"], rows),
    ]


def _contract(contract: dict[str, dict[str, Any]]) -> list[str]:
    rows = [
        [f"`{name}`", f"{each['examples']:,}", f"{each['evaluations']:,}", "; ".join(each["findings"]) or "none"]
        for name, each in contract.items()
    ]
    clean = sum(not each["findings"] for each in contract.values())
    return [
        "## The contract",
        "Written by `python -m benchmarks.stress.contract`.",
        f"**{clean} of {len(rows)} optimizers have no contract finding** (target: all, in 2,000 examples each). "
        "Each has a search seed of its own, and budgets of up to 20,000 evaluations. "
        "A finding would be saved in `reports/findings/`, and stay there as a regression test.",
        table(["optimizer", "examples", "evaluations", "findings"], rows),
    ] * bool(rows)


def _witnesses(fair: dict[str, dict[str, int]], witnessed: dict[str, dict[str, list[tuple[str, bool]]]]) -> list[str]:
    pairs = ("without", "with")

    def total(pair: str, truth: bool) -> int:
        return sum(is_true == truth for each in witnessed.values() for _, is_true in each[pair])

    def listed(findings: list[tuple[str, bool]]) -> str:
        return ", ".join(name + " (false)" * (not is_true) for name, is_true in findings) or "none"

    shares = [
        [f"`{name}`", each["applies"], *(f"{each[pair] / each['applies']:.0%}" for pair in pairs)]
        for name, each in fair.items()
    ]
    rows: list[list[object]] = [
        [f"`{name}`", *(listed(each[pair]) for pair in pairs)] for name, each in witnessed.items()
    ]
    return [
        "## The witnesses",
        "Written by `python -m benchmarks.stress.witnesses`.",
        f"**With `reference` as a witness there are {total('with', True)} true findings and {total('with', False)} "
        f"false; without it, {total('without', True)} and {total('without', False)}.**",
        _WITNESS_METHOD,
        table(["property", "scenarios to which it applies", "kept without", "kept with"], shares),
        table(["optimizer", "findings without", "findings with"], rows),
    ] * bool(witnessed)
