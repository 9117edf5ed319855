"""The rules that turn pairs of runs into verdicts."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from dyntest.experiment.results import FAILURES, OK, RunResult
from dyntest.gate.loss import Loss, assumed_error, estimate_loss, losses
from dyntest.gate.outcome import Check, Verdict
from dyntest.gate.rules import Tolerance
from dyntest.measures.definitions import ERROR_PARTS, MEASURES

Pair = tuple[RunResult, RunResult]  # old and new, of one seed

LEAST_TO_FAIL = 5  # pairs; fewer can all fall one way by chance
LEAST_TO_PASS = 10
LEAST_TO_STOP = 30  # while more runs could be made; a fault in one run of ten shows in 96% of such checks
TAIL = 0.025  # of the interval, over all looks together
_LITTLE_WEIGHT = 0.1
_DETECTION = [key for key, measure in MEASURES.items() if measure.group == "detection"]
_ZERO_IF_SILENT = ("detection_recall", "detection_recall_subtle", "false_alarms")


@dataclass(frozen=True)
class Look:
    """One look at the runs so far. Bonferroni's bound holds however the looks and the checks depend on each other."""

    alpha: float  # the chance of any false regression in the whole gate
    weight: float  # of the comparisons of one case
    cases: int = 1
    share: float = 1.0  # this look's part of the chance of a false pass
    alarm_share: float = 1.0  # and of a false regression
    is_last: bool = True

    @property
    def family(self) -> float:
        """The weight of all comparisons in the whole gate. With several cases, the error's parts count too."""
        return self.cases * (self.weight + _LITTLE_WEIGHT * (self.cases > 1))


def weight_of(key: str) -> float:
    """A measure's part of `alpha`. Shares need little, since their margin is usually far beyond their noise."""
    return _LITTLE_WEIGHT if MEASURES[key].unit == "share" else 1.0


def reports(run: RunResult) -> bool:
    return any(run.metrics.get(key) is not None for key in _DETECTION)


def are_identical(pairs: Sequence[Pair]) -> bool:
    """Whether each pair evaluated the same points and has the same measures, of those that were kept."""
    return any(new.status == OK for _, new in pairs) and all(
        old.status == new.status
        and (old.digest == new.digest or not (old.digest and new.digest))
        and reports(old) == reports(new)
        and all(_same(old.metrics[key], new.metrics[key]) for key in old.metrics.keys() & new.metrics.keys())
        for old, new in pairs
    )


def _same(old: float | None, new: float | None) -> bool:
    if old is None or new is None:
        return old is new
    return math.isclose(old, new, rel_tol=1e-5 if _is_rounded(old) or _is_rounded(new) else 1e-12, abs_tol=1e-12)


def _is_rounded(value: float) -> bool:
    """To six digits, as a baseline keeps most measures, and an older one all."""
    return float(f"{value:.6g}") == value


def judge_failures(runs: Sequence[RunResult], old_runs: Mapping[int, RunResult]) -> Check | None:
    """A failure is new unless the old side failed on that seed too."""
    excused = {seed for seed, run in old_runs.items() if run.status != OK}
    if not (failed := [run for run in runs if run.status != OK and run.seed not in excused]):
        return None
    reason = f"It {FAILURES.get(failed[0].status, 'failed')} in {len(failed)} of {len(runs)} runs."
    return Check("crash", Verdict.REGRESSED, reason=reason, worst_seed=failed[0].seed)


def judge_reporting(pairs: Sequence[Pair]) -> Check | None:
    detected = [
        old for old, _ in pairs if old.metrics.get("detection_recall") or old.metrics.get("detection_precision")
    ]
    if not pairs or len(detected) < min(len(pairs), LEAST_TO_PASS) or any(reports(new) for _, new in pairs):
        return None
    reason = f"It reports no change in any of {len(pairs)} runs; the old side did. Is problem.report_change() called?"
    return Check("reporting", Verdict.REGRESSED, reason=reason, worst_seed=detected[0].seed)


def value_of(run: RunResult, key: str, applies: bool) -> float | None:
    """A run that never reports has no detection measures. Where they apply, it missed all and raised no alarm."""
    return 0.0 if applies and key in _ZERO_IF_SILENT and not reports(run) else run.metrics.get(key)


def judge_measure(pairs: Sequence[Pair], key: str, tolerance: Tolerance, look: Look, identical: bool) -> Check | None:
    """Nothing, if the measure does not apply. The pairs have all finished."""
    rows = []
    for old_run, new_run in pairs:
        applies = old_run.metrics.get(key) is not None or new_run.metrics.get(key) is not None
        before, after = value_of(old_run, key, applies), value_of(new_run, key, applies)
        if before is not None and after is not None:
            rows.append((new_run.seed, before, after))
    check = Check("measure", Verdict.INCONCLUSIVE, key, tolerance=tolerance, settled=False)
    if not rows:
        known = [value for old_run, _ in pairs if (value := old_run.metrics.get(key)) is not None]
        return replace(check, old=fmean(known), reason="The new runs do not have this measure.") if known else None
    seeds, old, new = zip(*rows)
    check = replace(check, old=fmean(old), new=fmean(new))
    if identical and len(pairs) < LEAST_TO_PASS:
        return replace(
            check, reason=f"The runs are identical, but a verdict needs {LEAST_TO_PASS}, and has {len(pairs)}."
        )
    if identical:
        return replace(check, verdict=Verdict.UNCHANGED, settled=len(rows) >= LEAST_TO_STOP)
    if key == "offline_performance":
        tolerance = Tolerance(*(share * assumed_error(old, new) for share in tolerance))
        check = replace(check, tolerance=tolerance)
        rounding = 5e-6 * max(map(abs, old)) * all(map(_is_rounded, old))
        if rounding > max(tolerance.margin, abs(fmean(old) - fmean(new))):
            return replace(check, reason="The old runs keep too few digits of it. Record them again.", settled=True)
    if len(rows) > 1:
        loss = estimate_loss(old, new, MEASURES[key], tolerance.margin, TAIL * look.share)
        is_suspect = key == "offline_error" and _has_worse_part(pairs, tolerance, look)
        correction = (look.weight if is_suspect else look.family) / weight_of(key) / look.alarm_share
        loss = loss._replace(p_worse=min(1.0, loss.p_worse * correction), p_better=min(1.0, loss.p_better * correction))
        verdict, settled = _decide(loss, len(rows), tolerance, look.alpha)
        settled &= not (is_suspect and verdict is Verdict.PASS)
        worst = seeds[int(losses(old, new, MEASURES[key]).argmax())]
        check = replace(check, verdict=verdict, loss=loss, settled=settled, worst_seed=worst)
    if check.verdict is Verdict.INCONCLUSIVE and len(rows) < LEAST_TO_PASS:
        return replace(check, reason=f"A pass needs {LEAST_TO_PASS} pairs of runs or more, and has {len(rows)}.")
    return check


def _has_worse_part(pairs: Sequence[Pair], tolerance: Tolerance, look: Look) -> bool:
    """Whether the edit has done more than change the luck. The parts show that long before their sum does.

    It proves no loss, since another part may have gained. But it singles this case out from the others.
    """
    level = look.alpha * _LITTLE_WEIGHT / look.family * look.share / len(ERROR_PARTS)
    for key in ERROR_PARTS:
        values = [(old.metrics.get(key), new.metrics.get(key)) for old, new in pairs]
        if len(rows := [row for row in values if None not in row]) >= LEAST_TO_FAIL:
            old, new = zip(*rows)
            if estimate_loss(old, new, MEASURES[key], tolerance.margin, TAIL).p_worse < level:
                return True
    return False


def _decide(loss: Loss, pairs: int, tolerance: Tolerance, alpha: float) -> tuple[Verdict, bool]:
    if pairs >= LEAST_TO_FAIL and loss.size > tolerance.margin and loss.p_worse < alpha:
        return Verdict.REGRESSED, True
    if pairs < LEAST_TO_PASS or loss.most >= tolerance.rule_out:
        return Verdict.INCONCLUSIVE, False
    if loss.size < -tolerance.margin and loss.p_better < alpha and loss.most < 0:
        return Verdict.IMPROVED, pairs >= LEAST_TO_STOP
    # It would pass, but more runs could still prove a smaller change.
    is_small = abs(loss.size) <= tolerance.margin and loss.most < tolerance.rule_out / 2
    return Verdict.PASS, pairs >= LEAST_TO_STOP and is_small
