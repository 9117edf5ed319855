"""Learning of changes, announced or not, and telling them from noise. Without noise, every comparison is exact."""

import math

import numpy as np

from dyntest.compiler import part, struct
from dyntest.optimizers.parts.points import assign
from dyntest.simulation import Problem
from dyntest.support.arrays import Vector

LOOKS = 16  # that measure a noisy value
MEAN_GAP = 2.0 / math.sqrt(math.pi)  # between two normal values, in deviations
REMEASURE = 64  # checks, since a change in the middle of a measurement inflates the noise


@struct
class Detector:
    sentinel: Vector
    value: float  # of the sentinel
    noise: float  # the deviation of one value
    interval: int  # evaluations between two checks
    next_check: int
    checks: int
    trusts: bool  # that every change is announced
    has_changed: bool  # and the change is not answered yet
    calm_until: int  # no work is interrupted before this evaluation


@part
def new_detector(point: Vector, problem: Problem) -> Detector:
    detector = Detector(np.zeros(len(point)), 0.0, 0.0, 1, 0, 0, problem.announced, False, 0)
    assign(detector.sentinel, point)
    detector.value = measure(point, detector, problem)
    return detector


@part
def measure(point: Vector, detector: Detector, problem: Problem) -> float:
    """The value of `point`, averaged if it is noisy. It also measures the noise."""
    detector.noise, first = 0.0, problem.evaluate(point)
    second = problem.evaluate(point)
    if first == second:
        return first
    total, gaps, latest = 0.0, 0.0, second
    for _ in range(LOOKS):
        value = problem.evaluate(point)
        total, gaps, latest = total + (value - second), gaps + abs(value - latest), value
    detector.noise = gaps / (LOOKS * MEAN_GAP)
    return second + total / LOOKS


@part
def report(detector: Detector, is_announced: bool, problem: Problem) -> None:
    problem.report_change()
    detector.has_changed, detector.trusts = True, detector.trusts and is_announced


@part
def check(detector: Detector, problem: Problem) -> None:
    """One look at the sentinel raises a suspicion, and a full measurement decides."""
    known, noise = detector.value, detector.noise
    detector.checks += 1
    is_due = noise > 0.0 and detector.checks % REMEASURE == 0
    if is_due or abs(problem.evaluate(detector.sentinel) - known) > 2.5 * noise:
        detector.value = measure(detector.sentinel, detector, problem)
        if abs(detector.value - known) > 2.0 * max(noise, detector.noise):
            report(detector, problem.changed(), problem)
    detector.next_check = problem.evaluations + detector.interval


@part
def check_elsewhere(point: Vector, known: float, detector: Detector, problem: Problem) -> None:
    """For changes that leave the sentinel's peak alone."""
    if not detector.has_changed and abs(problem.evaluate(point) - known) > 8.0 * detector.noise:
        report(detector, problem.changed(), problem)


@part
def move_sentinel(point: Vector, value: float, detector: Detector, problem: Problem) -> float:
    """Returns the point's value, measured. The old sentinel is checked last, so no change falls between the two."""
    if detector.noise > 0.0:
        value = measure(point, detector, problem)
    if not detector.has_changed:
        check(detector, problem)
    assign(detector.sentinel, point)
    detector.value = value
    return value


@part
def is_interrupted(detector: Detector, problem: Problem) -> bool:
    """Whether to drop the present work and answer a change. It is asked before every evaluation."""
    if problem.changed():
        report(detector, True, problem)
    elif problem.evaluations >= detector.next_check and not detector.has_changed:
        check(detector, problem)
    return detector.has_changed and problem.evaluations >= detector.calm_until
