import numpy as np
import pytest

import dyntest
from dyntest.optimizers import acf
from dyntest.optimizers.acf import EXPLOITER, EXPLORER, REMOVED, TRACKER, Settings
from tests.worlds import mpb

SETTINGS = Settings()


def framework_of(problem, rng, *groups):
    """Each group is (stage, best position, best value)."""
    framework = acf.new_framework(problem, rng, SETTINGS)
    framework.groups = [acf.new_group(problem, rng, SETTINGS) for _ in groups]
    for group, (stage, position, value) in zip(framework.groups, groups):
        group.stage, group.members.best[0], group.members.best_value = stage, position, value
    return framework


@pytest.mark.parametrize(
    ("reach", "stage", "active"),
    [(9, EXPLORER, True), (7, EXPLOITER, True), (2, TRACKER, True), (0.04, TRACKER, False)],
)
def test_diversity_decides_the_stage(problem, rng, reach, stage, active):
    framework = framework_of(problem, rng, (EXPLORER, 50, 1))
    framework.share, group = 0.1, framework.groups[0]  # the thresholds are 8 and 3
    group.members.memories[:, 0] = [50 - reach, 50, 50, 50, 50 + reach]
    acf.update_stage(group, framework, SETTINGS)
    assert (group.stage, group.active) == (stage, active)


def test_the_trackers_radius_counts_when_it_is_the_larger(problem, rng):
    framework = framework_of(problem, rng, (EXPLORER, 50, 1))
    framework.share, group = 0.1, framework.groups[0]
    group.members.memories[:, 0] = [43, 50, 50, 50, 57]
    acf.update_stage(group, framework, SETTINGS._replace(tracker_radius=0.8, exploiter_radius=0.3))
    assert group.stage == TRACKER


@pytest.mark.parametrize(
    ("better", "worse", "gap", "after"),
    [
        (TRACKER, TRACKER, 2, [TRACKER, REMOVED]),
        (TRACKER, TRACKER, 5, [TRACKER, TRACKER]),
        (TRACKER, EXPLOITER, 5, [TRACKER, REMOVED]),
        (EXPLOITER, TRACKER, 5, [EXPLOITER, TRACKER]),
        (EXPLOITER, TRACKER, 2, [EXPLOITER, REMOVED]),
        (EXPLOITER, EXPLOITER, 5, [EXPLOITER, REMOVED]),
        (EXPLOITER, EXPLOITER, 11, [EXPLOITER, EXPLOITER]),
    ],
)
def test_the_two_layers_of_exclusion(problem, rng, better, worse, gap, after):
    framework = framework_of(problem, rng, (better, 50, 2), (worse, 50 + gap, 1))
    framework.share = 0.1  # the layers end at 3 and 10
    acf.exclude(framework.groups[0], framework, problem, rng, SETTINGS)
    assert [group.stage for group in framework.groups] == after


def test_an_excluded_explorer_starts_again(problem, rng):
    framework = framework_of(problem, rng, (TRACKER, 50, 2), (EXPLORER, 51, 1))
    before = problem.evaluations
    acf.exclude(framework.groups[1], framework, problem, rng, SETTINGS)
    assert problem.evaluations == before + 5 and framework.groups[1].stage == EXPLORER


def test_turns_follow_rank_and_without_allocation_go_round(problem, rng):
    framework = framework_of(problem, rng, (TRACKER, 0, 2), (EXPLORER, 0, 0), (TRACKER, 0, 3), (EXPLOITER, 0, 1))
    turns = [[group.turns for group in acf.allocate_turns(framework, rng, SETTINGS)] for _ in range(3000)]
    # Three of six tokens are drawn, held 3:2:1. The best has one more turn, and the explorer always one.
    assert np.mean(turns, axis=0) == pytest.approx([2.5, 1, 0.5, 1], abs=0.04)
    assert [group.turns for group in acf.allocate_turns(framework, rng, Settings(allocation=False))] == [1] * 4


@pytest.mark.parametrize(("most", "stages"), [(30, [TRACKER, TRACKER, EXPLORER]), (2, [TRACKER, EXPLORER])])
def test_there_is_always_an_explorer(problem, rng, most, stages):
    framework = framework_of(problem, rng, (TRACKER, 0, 1), (REMOVED, 0, 3), (TRACKER, 0, 2))
    acf.ensure_explorer(framework, problem, rng, Settings(max_populations=most))
    assert [group.stage for group in framework.groups] == stages and framework.groups[0].members.best_value == 2


def test_the_shift_is_the_mean_move_of_the_trackers_and_sets_their_spread(problem, rng):
    framework = framework_of(problem, rng, (TRACKER, 0, 1), (TRACKER, 0, 1), (EXPLORER, 0, 1))
    for places in ([10, 50, 0], [11, 47, 90], [15, 43, 0]):
        for group, place in zip(framework.groups, places):
            group.members.best[0] = place
        acf.react(framework, problem, rng)
    assert framework.shift.tolist() == [3]
    assert sorted(np.abs(framework.groups[0].members.positions[:, 0] - 15)) == [0, 3, 3, 3, 3]


@pytest.mark.xdist_group("acf")
def test_it_detects_every_silent_change_and_gains_from_allocation():
    def mean(name, measure):
        return np.mean([dyntest.simulate(name, mpb(landscape__count=25), seed).metrics[measure] for seed in range(3)])

    assert mean("acf-pso", "detection_recall") == mean("acf-de", "detection_precision") == 1
    assert mean("acf-pso", "error_climbing") < 0.8 * mean("acf-pso,allocation=false", "error_climbing")
