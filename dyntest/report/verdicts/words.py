"""An outcome as cells and sentences, which every format shares."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from dyntest.gate.outcome import Case, Check, Explanation, Outcome, Verdict
from dyntest.measures import CAUSES, MEASURES
from dyntest.report.drawing.document import Block, Cell, Code, Heading, Paragraph, Table
from dyntest.report.drawing.numbers import counted, number, quantity
from dyntest.report.runs.failures import error_text

HEADERS = ("old", "new", "change", "95% interval", "verdict")
COLOURS = {"regressed": "red", "inconclusive": "yellow", "incomparable": "yellow", "improved": "cyan"}
_TITLES = {"crash": "runs finish", "reporting": "reports changes", "comparable": "comparable"}


class Conclusion(NamedTuple):
    word: str
    where: str  # continues the word
    sentences: str
    command: str | None = None  # which the last sentence introduces


def _amount(change: float, measure: str, sign: str = "+") -> str:
    """`+12%`, for a share `+12 pt`, and for the objective's own values `+0.12`."""
    if measure == "offline_performance":
        return f"{change:{sign}.2g}"
    if change >= 1e4:
        return ">1e6%"
    digits = 1 if abs(change) < 0.0995 else 0
    unit = " pt" if MEASURES[measure].unit == "share" else "%"
    shown = f"{round(100 * change, digits) + 0.0:{sign},.{digits}f}"
    return (shown if sign else shown.removesuffix(".0")) + unit


def _value(value: float | None, measure: str | None) -> str:
    if value is not None and measure == "offline_performance":
        return f"{value:.7g}"  # its changes may be small beside a constant in the objective
    return "" if value is None or measure is None else quantity(value, MEASURES[measure].unit)


def _bound(check: Check) -> str:
    assert check.limit is not None
    is_share = MEASURES[check.limit.measure].unit == "share"
    return f"{100 * check.limit.bound:g}%" if is_share else f"{check.limit.bound:g}"


def title_of(check: Check) -> str:
    if check.measure is None:
        return _TITLES[check.kind]
    label = MEASURES[check.measure].label
    return f"{label} {check.limit.relation} {_bound(check)}" if check.limit else label


def cells_of(check: Check) -> list[str]:
    """Under `HEADERS`."""
    change = interval = ""
    if check.change and check.measure:
        reach = 1.0 if MEASURES[check.measure].unit == "share" else math.inf  # no share moves by over 100 points
        change, low, high = (_amount(min(max(each, -reach), reach), check.measure) for each in check.change)
        interval = f"{low.removesuffix(' pt')} to {high}"
    return [_value(check.old, check.measure), _value(check.new, check.measure), change, interval, check.verdict.value]


def heading_of(case: Case) -> tuple[str, str]:
    """What was checked, and the small print."""
    details = [f"against {case.reference}"] if case.reference not in (None, case.optimizer) else []
    details += [counted(case.runs, "run")] if case.runs else []
    return " on ".join(filter(None, [case.optimizer, case.scenario])), ", ".join(details)


def reason_for(check: Check) -> str | None:
    """Why a check is not fine, or what improved."""
    if check.measure is None or check.verdict in (Verdict.PASS, Verdict.UNCHANGED):
        return check.reason
    key, label = check.measure, MEASURES[check.measure].label.capitalize()
    if check.limit and check.new is not None:
        side = "below" if check.limit.relation == ">=" else "above"
        mean = f"{100 * check.new:.4g}%" if MEASURES[key].unit == "share" else f"{check.new:.4g}"
        sentence = f"{label} is {mean}, {side} its limit of {_bound(check)}."
        return " ".join(filter(None, [sentence, check.reason])) if check.verdict is Verdict.REGRESSED else None
    if check.reason or not (check.loss and check.change and check.tolerance):
        return f"{label}: {check.reason}" if check.reason else None
    if check.verdict is Verdict.INCONCLUSIVE:
        most, rule_out = (_amount(size, key, "") for size in (check.loss.most, check.tolerance.rule_out))
        return f"{label} may be up to {most} worse, and a pass must rule out {rule_out}."
    way, chance = "rose" if check.change[0] > 0 else "fell", min(check.loss.p_worse, check.loss.p_better)
    size, margin = (_amount(abs(size), key, "") for size in (check.change[0], check.tolerance.margin))
    significance = "p < 1e-9" if chance < 1e-9 else f"p = {chance:.1g}"
    return f"{label} {way} by {size} (margin {margin}, corrected {significance})."


def case_blocks(case: Case) -> Iterator[Block]:
    yield Heading(*heading_of(case))
    if any(check.measure for check in case.checks):
        texts = [cells_of(check) for check in case.checks]
        used = [index for index, column in enumerate(zip(*texts)) if any(column)]
        rows = [
            [Cell(title_of(check)), *(Cell(cells[index]) for index in used[:-1]), verdict_cell(check.verdict)]
            for check, cells in zip(case.checks, texts)
        ]
        yield Table(["check", *(HEADERS[index] for index in used)], rows, words=(0, -1))
    yield from explanation_of(case)


def verdict_cell(verdict: Verdict) -> Cell:
    return Cell(verdict.value, style="bold " * (not verdict.is_fine) + COLOURS.get(verdict.value, "green"))


def _sentence(text: str) -> Paragraph:
    return Paragraph(text, indented=True)


def explanation_of(case: Case) -> list[Paragraph | Code]:
    # Once something has regressed, the checks that it cut short need no excuse.
    told = [check for check in case.checks if case.verdict is not Verdict.REGRESSED or check.verdict is case.verdict]
    lines = [_sentence(reason) for check in told if (reason := reason_for(check))]
    return [*lines, *(explanation_lines(case.explanation) if case.explanation else ())]


def explanation_lines(explanation: Explanation) -> Iterator[Paragraph | Code]:
    run = explanation.new_run
    if run and run.error:
        yield Code(error_text(run), 4)
    if cause := explanation.grown_cause:
        old, new = explanation.causes[cause]
        yield _sentence(
            f"The cause of error that grew most is {MEASURES[cause].label}, from {number(old)} to {number(new)}: "
            f"{CAUSES[cause]}."
        )
    key = explanation.measure
    values = [_value(each.metrics.get(key), key) for each in (explanation.old_run, run) if each and key]
    there = f" ({MEASURES[key].label} {' to '.join(values)})" if key and values and all(values) else ""
    yield _sentence(f"The worst seed is {explanation.seed}{there}.{' To watch it:' if explanation.watch else ''}")
    if explanation.watch:
        yield Code(explanation.watch, 4)


def _ruled_out(outcome: Outcome) -> str:
    changed = [case for case in outcome.cases if case.verdict is not Verdict.UNCHANGED]
    sizes = {
        _amount(check.tolerance.rule_out, check.measure, ""): 0
        for case in changed
        for check in case.checks
        if check.tolerance and check.measure
    }
    sentence = f"A loss of {' or '.join(sizes)} is ruled out." if sizes else "Every limit holds."
    return " ".join(filter(None, [sentence * bool(changed), _identical(outcome, "Where unchanged, " * bool(changed))]))


def _identical(outcome: Outcome, opening: str) -> str:
    if not (cases := [case for case in outcome.cases if case.seeds_changed_at_most]):
        return ""
    weakest = min(cases, key=lambda case: case.runs)
    share = math.ceil(100 * (weakest.seeds_changed_at_most or 1.0))
    sentence = (
        f"{opening}the results are identical on {counted(weakest.runs, 'seed')}, which rules out a change that "
        f"touches {share}% of all seeds. A rarer one may have been missed."
    )
    return sentence[0].upper() + sentence[1:]


def conclusion_of(outcome: Outcome, update: str) -> Conclusion:
    """`update` is the command that records the baseline."""
    verdict, cases = outcome.verdict, outcome.cases
    if outcome.recorded:
        broken = "" if outcome.is_fine else " A limit is broken, so a check will fail."
        return Conclusion("recorded", f"in {outcome.recorded}", f"Commit that file.{broken}")
    count = sum(case.verdict is verdict for case in cases)
    where = [f"in {count} of {len(cases)} cases"] if count < len(cases) and verdict is not Verdict.PASS else []
    where += [f"against {outcome.against}"] if outcome.against else []
    unrecorded = " The check fails until the gain is recorded (fail_on_improvement)." * outcome.fails_on_improvement
    sentence, advice = {
        Verdict.UNCHANGED: (_ruled_out(outcome), ""),
        Verdict.PASS: (_ruled_out(outcome), ""),
        Verdict.IMPROVED: (_ruled_out(outcome) + unrecorded, "To keep the gain, record it:"),
        Verdict.INCONCLUSIVE: ("More runs on both sides, or a wider rule_out, would decide it.", ""),
        Verdict.INCOMPARABLE: ("", "To record a new baseline:"),
        Verdict.REGRESSED: ("", "If that is meant, record it:"),
    }[verdict]
    # Recording cures neither a crash nor a broken limit.
    kinds = {check.kind for case in cases for check in case.checks if check.verdict is verdict}
    if advice and outcome.is_baseline and kinds.isdisjoint({"crash", "limit"}):
        return Conclusion(verdict.value, " ".join(where), f"{sentence} {advice}".lstrip(), update)
    return Conclusion(verdict.value, " ".join(where), sentence)


def cases_to_show(outcome: Outcome) -> list[Case]:
    """A first recording has nothing to compare with, and that is no news."""
    if not outcome.recorded:
        return outcome.cases
    kept = ((case, [check for check in case.checks if check.kind != "comparable"]) for case in outcome.cases)
    return [replace(case, checks=checks) for case, checks in kept if checks]
