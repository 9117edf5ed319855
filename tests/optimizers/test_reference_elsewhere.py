"""`reference` on DEAP's landscape, scored by DEAP, so that its low error owes nothing to dyntest's simulation."""

import contextlib
import random

import numpy as np
import pytest
from deap.benchmarks import movingpeaks

import dyntest
from dyntest.compiler.functions import uncompiled
from dyntest.optimizers.reference import REFERENCE
from tests.worlds import mpb

BUDGET, SEEDS = 25_000, range(6)


class Spent(Exception):
    pass


class DeapProblem:
    dimension, lower, upper, budget, announced = 5, np.zeros(5), np.full(5, 100.0), BUDGET, False

    def __init__(self, seed):
        self.peaks = movingpeaks.MovingPeaks(5, random.Random(seed), **movingpeaks.SCENARIO_2 | {"lambda_": 0.0})
        self.evaluations = 0

    def evaluate(self, point):
        if self.evaluations == BUDGET:
            raise Spent
        self.evaluations += 1
        return self.peaks(point.tolist())[0]

    def changed(self):
        return False

    def report_change(self):
        pass

    def note(self, name, value):
        pass


def error_by_deap(seed):
    problem = DeapProblem(seed)
    with uncompiled(), contextlib.suppress(Spent):
        REFERENCE(problem, np.random.default_rng(seed))
    return problem.peaks.offlineError()


def test_deap_measures_about_the_same_error():
    ours = [dyntest.simulate("reference", mpb(budget=BUDGET), seed).metrics["offline_error"] for seed in range(30)]
    assert np.median([error_by_deap(seed) for seed in SEEDS]) == pytest.approx(np.median(ours), rel=0.5)
