"""AMP's mechanisms one by one, and then together."""

import numpy as np
import pytest
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import cdist, pdist

import dyntest
from dyntest.optimizers.amp import framework as amp
from dyntest.optimizers.amp.exclusion import exclude
from dyntest.optimizers.amp.hibernation import wake
from dyntest.optimizers.amp.hiding import HIDDEN, derate, hide, is_hidden, nearest_basin, new_hiding, visible_value
from dyntest.optimizers.amp.niche import cluster, fly_limited, move_best, new_niche, search, step_scale
from dyntest.optimizers.amp.settings import Settings
from dyntest.optimizers.amp.size_history import Tally, end_phase, estimate, new_size_history
from dyntest.optimizers.parts.population import reevaluate
from dyntest.simulation import Simulation
from tests.optimizers.populations import gauge, population_at
from tests.worlds import line, reshaping

DEFAULTS = Settings()


class Dice:
    """A generator whose draws are given."""

    def __init__(self, uniform=0.5, normal=0.0):
        self.random, self.standard_normal = lambda: uniform, lambda: normal


def framework_of(problem, *groups):
    framework = amp.new_framework(problem, DEFAULTS)
    framework.awake += [new_niche(population_at(problem, *points)) for points in groups]
    return framework


def bests(framework):
    return [niche.members.best[0] for niche in framework.awake]


def exclude_in(framework, problem, settings=DEFAULTS):
    exclude(framework.awake, framework.hibernating, framework.is_dynamic, problem, settings)


@pytest.fixture
def two_hills():
    """The cones at 20 and 60 meet at 40."""
    return Simulation(line((20, 50, 2), (60, 50, 2), budget=10_000), 0).problem


@pytest.mark.parametrize("count", [2, 10, 30, 60])
def test_clustering_stops_at_the_first_level_of_scipys_tree_that_meets_the_rule(count, rng):
    points = rng.random((count, 3))
    tree = linkage(points, "single")
    for level in range(count, 0, -1):
        labels = np.arange(count) if level == count else fcluster(tree, level, "maxclust")
        groups = [points[labels == label] for label in set(labels)]
        between = sum(cdist(one, other).min() for index, one in enumerate(groups) for other in groups[:index])
        if sum(pdist(group).sum() for group in groups) >= between:
            break
    ours = cluster(points).labels
    assert np.array_equal(ours[:, None] == ours, labels[:, None] == labels)


@pytest.mark.parametrize(("uses_de", "sizes", "spares"), [(False, [6, 2], []), (True, [6], [98, 99])])
def test_clusters_that_are_too_small_wait_for_the_next_phase(problem, uses_de, sizes, spares):
    framework = framework_of(problem)
    framework.spares = np.array([[0.0], [6], [12], [18], [24], [98], [99]])
    amp.populate(framework, 1, problem, Dice(0.15), Settings(uses_de=uses_de))
    assert [len(niche.members.values) for niche in framework.awake] == sizes
    assert framework.spares.ravel().tolist() == spares
    assert amp.survivors(framework) == 8


def test_the_database_follows_the_papers_figure_2():
    sizes = new_size_history()
    for populations, begun, survivors in [(10, 100, 55), (9, 65, 45), (10, 60, 48), (8, 62, 42), (9, 52, 43)]:
        sizes.individuals = begun
        newcomers = end_phase(sizes, populations, survivors, 3, Dice(uniform=0.0, normal=0.4))
    means = {count: tally.total / tally.phases for count, tally in enumerate(sizes.tallies) if tally.phases}
    assert means == {8: 62, 9: 58.5, 10: 57.5}
    assert 43 + newcomers == sizes.individuals == round(58.5 + 0.4 * 6.5 + 5) == 66


def test_ten_join_when_the_estimate_leaves_no_room(rng):
    assert end_phase(new_size_history(), 10, 55, 3, rng) == 10


@pytest.mark.parametrize(("gained", "span", "chance"), [(0, 3, 0), (1, 3, 1 / 3), (-2, 3, 2 / 3), (4, 3, 1), (1, 1, 1)])
def test_a_trend_is_followed_with_a_chance_that_grows_with_it(rng, gained, span, chance):
    estimates = np.array([estimate(Tally(1, 50, 2500), gained, span, rng) for _ in range(2000)])
    assert set(estimates) <= {50, 50 + 5 * gained}
    assert np.mean(estimates != 50) == pytest.approx(chance, abs=0.03)


def test_a_basin_ends_at_a_turning_point_or_a_wall_and_its_probes_are_charged(two_hills):
    hiding = new_hiding(1.0, 1)
    hide(hiding, np.array([20.0]), 50.0)
    assert is_hidden(hiding, np.array([30.0]), two_hills)
    assert two_hills.evaluations == 21  # 21 to 41
    assert is_hidden(hiding, np.array([0.0]), two_hills)
    assert two_hills.evaluations == 41  # 19 to 0
    members = population_at(two_hills, 20, 39.5, 40.5)
    derate(members, hiding, two_hills)
    assert members.values.tolist() == [HIDDEN, HIDDEN, 11]
    assert (members.best[0], two_hills.evaluations) == (40.5, 44)


def test_the_nearest_summit_is_scipys(rng):
    hiding, summits, points = new_hiding(0.1, 3), rng.random((40, 3)), rng.uniform(-0.5, 1.5, (50, 3))
    for row, summit in enumerate(summits):
        hide(hiding, summit, row)
    assert [nearest_basin(hiding, point)[0].height for point in points] == cdist(points, summits).argmin(1).tolist()


def test_a_ray_serves_three_degrees_around_it():
    problem = Simulation(dyntest.load_scenario("center-peak"), 0).problem
    hiding = new_hiding(0.1, 2)
    hide(hiding, np.zeros(2), 1.5)
    assert is_hidden(hiding, np.array([0.5, 0.0]), problem)
    turned = [0.5 * np.array([np.cos(angle), np.sin(angle)]) for angle in np.radians([2.9, -2.9, 3.1, 180])]
    assert [visible_value(hiding, point, np.inf, problem) == HIDDEN for point in turned] == [True, True, False, False]


def test_a_ray_is_probed_only_for_a_gain_and_then_saves_the_evaluation(two_hills):
    hiding = new_hiding(1.0, 1)
    hide(hiding, np.array([20.0]), 50.0)
    seen = [
        (visible_value(hiding, np.array([place]), to_beat, two_hills), two_hills.evaluations)
        for place, to_beat in [(30.0, 30), (30.0, 29), (35.0, 0), (50.0, 0), (20.0, 0)]
    ]
    assert seen == [(30, 1), (HIDDEN, 23), (HIDDEN, 23), (30, 24), (HIDDEN, 25)]  # 21 probes, from 21 to 41


@pytest.mark.parametrize("uses_de", [False, True])
def test_a_population_climbs_the_other_hill_when_its_own_is_hidden(two_hills, uses_de):
    def summit(hiding):
        rng = np.random.default_rng(1)
        niche = new_niche(population_at(two_hills, 10, 21, 30, 44, 50))
        derate(niche.members, hiding, two_hills)
        for _ in range(40):
            search(niche, hiding, False, two_hills, rng, Settings(uses_de=uses_de))
        return niche.members.best[0]

    hiding = new_hiding(1.0, 1)
    assert summit(hiding) == pytest.approx(20, abs=0.1)
    hide(hiding, np.array([20.0]), 50.0)
    assert summit(hiding) == pytest.approx(60, abs=0.1)


@pytest.mark.parametrize(("points", "probes"), [((60, 63), True), ((60, 61), False)])
def test_a_population_narrower_than_a_probes_step_looks_for_no_basin(two_hills, rng, points, probes):
    hiding, niche = new_hiding(1.0, 1), new_niche(population_at(two_hills, *points))
    hide(hiding, np.array([20.0]), 50.0)
    for _ in range(3):
        search(niche, hiding, False, two_hills, rng, DEFAULTS)
    assert niche.members.values.min() > 50 - 2 * (points[1] - 60)
    assert bool(hiding.basins[0].extents) == probes


def test_no_particle_outruns_the_first_radius(problem):
    niche = new_niche(population_at(problem, 60, 64))
    niche.members.best[0] = 20
    fly_limited(niche, 1, problem, Dice(), DEFAULTS)
    assert (niche.members.positions[1, 0], niche.members.velocities[1, 0]) == (62, -2)


@pytest.mark.parametrize(
    ("stagnating", "dice", "best"),
    [
        (False, Dice(normal=-1.5), 80 - 1.5 * 2),
        (False, Dice(normal=1), 80),
        (True, Dice(uniform=0.25), 80 - 50),  # the Cauchy distribution's lower quartile is its scale below
    ],
)
def test_the_best_keeps_a_brownian_step_or_cauchy_jump_that_gains(problem, stagnating, dice, best):
    niche = new_niche(population_at(problem, 80, 84))
    niche.stagnating = stagnating
    move_best(niche, new_hiding(1.0, 1), False, problem, dice)
    assert niche.members.memories[:, 0] == pytest.approx([best, 84])
    assert niche.members.best_value == pytest.approx(50 - 2 * (best - 20))


def test_turns_without_shrinking_are_counted(two_hills, rng):
    niche = new_niche(population_at(two_hills, 20, 60))  # on two summits, neither memory can move
    for _ in range(3):
        search(niche, new_hiding(1.0, 1), False, two_hills, rng, DEFAULTS)
    assert (niche.stalls, niche.radius, niche.improved) == (3, 20, False)


def test_stagnation_needs_all_three_conditions_and_does_not_hold_up_an_adjustment(problem):
    framework = framework_of(problem, (0, 40), (50, 90), (10, 14), (20, 20.1))
    for niche, stalls in zip(framework.awake, (2, 1, 9, 9)):
        niche.stalls = stalls
    amp.mark_stagnating(framework, DEFAULTS)
    assert [niche.stagnating for niche in framework.awake] == [True, False, False, False]
    assert not amp.is_converging(framework, DEFAULTS)
    del framework.awake[1:3]
    assert amp.is_converging(framework, DEFAULTS)
    amp.mark_stagnating(framework, Settings(convergence=0.21))
    assert not framework.awake[0].stagnating


@pytest.mark.parametrize(
    ("groups", "left"),
    [
        ([(24, 34), (18, 28)], [18]),
        ([(10, 50), (29, 31)], [10, 29]),  # only one of them reaches into the other
        ([(20, 20), (21, 21)], [20]),  # closer than two peaks can be
    ],
)
def test_of_two_populations_in_each_others_area_the_worse_goes(problem, groups, left):
    framework = framework_of(problem, *groups)
    exclude_in(framework, problem)
    assert bests(framework) == left


@pytest.mark.parametrize(("is_dynamic", "left"), [(False, [20, 30]), (True, [20])])
def test_in_a_changing_world_an_area_keeps_its_first_radius(problem, is_dynamic, left):
    framework = framework_of(problem, (20, 20), (30, 30))
    framework.is_dynamic = is_dynamic
    for niche in framework.awake:
        niche.first_radius = 15
    exclude_in(framework, problem)
    assert bests(framework) == left


@pytest.mark.parametrize(
    ("other", "valley_check", "radii", "checks"),
    [(58, True, [19, 19], 1), (58, False, [45], 0), (30, True, [45], 1), (21, True, [45], 0)],
)
def test_in_a_changing_world_a_valley_keeps_both_and_ends_their_areas(two_hills, other, valley_check, radii, checks):
    framework = framework_of(two_hills, (20, 20), (other, other))
    framework.is_dynamic = True
    for niche in framework.awake:
        niche.first_radius = 45
    for _ in range(2):
        exclude_in(framework, two_hills, Settings(valley_check=valley_check))
    assert ([niche.first_radius for niche in framework.awake], two_hills.evaluations) == (radii, 4 + checks)


@pytest.mark.parametrize("peak_hiding", [True, False])
def test_a_population_at_rest_hibernates_and_hides_its_peak(problem, peak_hiding):
    framework = framework_of(problem, (20, 20), (30, 31), (70, 70))
    framework.awake[2].improved = True
    amp.hibernate(framework, problem, Settings(peak_hiding=peak_hiding))
    assert [niche.members.best_value for niche in framework.hibernating.niches] == [50]
    assert (len(framework.awake), amp.populations(framework), amp.survivors(framework)) == (2, 3, 6)
    assert framework.awake[0].members.best_value == (HIDDEN if peak_hiding else 30)


def test_a_hibernating_population_excludes_a_worse_newcomer(problem):
    framework = framework_of(problem, (20, 20), (21, 22), (30, 31))
    amp.hibernate(framework, problem, Settings(peak_hiding=False))
    exclude_in(framework, problem)
    assert (bests(framework), amp.populations(framework)) == ([30], 2)


@pytest.mark.parametrize(("is_dynamic", "member", "left"), [(False, 21, []), (False, 23, [23]), (True, 23, [])])
def test_a_wide_newcomer_loses_only_with_a_member_in_a_hibernating_area(problem, is_dynamic, member, left):
    framework = framework_of(problem, (20, 20), (member, 25, 99))
    framework.awake[0].first_radius = 4
    amp.hibernate(framework, problem, Settings(peak_hiding=False))
    framework.is_dynamic = is_dynamic
    exclude_in(framework, problem)
    assert bests(framework) == left


def test_a_change_ends_hiding_and_lets_the_next_adjustment_wake_the_sleepers(rng):
    problem = Simulation(line((20, 50, 2), budget=9999, events={"rise": reshaping([1000], heights=[60])}), 0).problem
    framework = framework_of(problem, (20, 20), (30, 31))
    amp.hibernate(framework, problem, DEFAULTS)
    assert not any(amp.has_changed(framework, problem) for _ in range(2))  # a hidden value is no evidence
    problem.evaluate_many(np.zeros((1000, 1)))
    assert any(amp.has_changed(framework, problem) for _ in range(2))
    amp.react(framework, problem)
    assert (bests(framework), framework.hiding.basins) == ([30], [])
    wake(framework.hibernating, framework.awake)
    assert [niche.members.best_value for niche in framework.awake] == [40, 60]
    assert (amp.populations(framework), amp.survivors(framework)) == (2, 4)


@pytest.mark.parametrize(("is_dynamic", "turns"), [(False, [60, 20, 40]), (True, [60, 20, 20, 20, 40])])
def test_in_a_changing_world_the_best_population_takes_three_turns(monkeypatch, problem, rng, is_dynamic, turns):
    framework, log = framework_of(problem, (60, 61), (20, 21), (40, 41)), []
    framework.is_dynamic = is_dynamic
    monkeypatch.setattr(amp, "search", lambda niche, *_: log.append(niche.members.best[0]))
    amp.take_turns(framework, problem, rng, DEFAULTS)
    assert log == turns


def test_after_a_change_the_best_are_reevaluated_first_and_the_new_best_climbs_at_once(monkeypatch, rng):
    moved = line((20, 50, 2), budget=999, announced=True, events={"move": reshaping([7], True, centers=[[60]])})
    problem = Simulation(moved, 0).problem
    framework, log = framework_of(problem, (40, 41), (20, 21), (60, 61)), []
    problem.evaluate_many(np.zeros((2, 1)))
    monkeypatch.setattr(amp, "search", lambda niche, *_: log.append(niche.members.best[0]))
    monkeypatch.setattr(
        amp, "reevaluate", lambda members, _: (log.append(members.best[0]), reevaluate(members, problem))
    )
    amp.take_turns(framework, problem, rng, DEFAULTS)
    assert (log[:3], log[3:6], log[6:]) == ([20, 40, 60], [60, 60, 60], [41, 21, 60, 60, 60])


@pytest.mark.parametrize(("is_dynamic", "kept"), [(False, {0, 6, 12, 15, 18, 24}), (True, {6, 12, 15, 18, 24})])
def test_in_a_changing_world_a_new_population_keeps_its_five_best_at_rest(problem, is_dynamic, kept):
    framework = framework_of(problem)
    framework.spares, framework.is_dynamic = np.array([[0.0], [6], [12], [18], [24], [98], [99]]), is_dynamic
    amp.populate(framework, 1, problem, Dice(0.15), DEFAULTS)
    assert set(framework.awake[0].members.memories[:, 0]) == kept
    assert framework.awake[0].members.velocities.any() != is_dynamic


@pytest.mark.parametrize(
    ("is_dynamic", "merging", "kept"),
    [(True, True, {18, 19, 22, 23, 24}), (True, False, {19, 23, 27}), (False, True, {19, 23, 27})],
)
def test_in_a_changing_world_the_winner_keeps_the_five_best_of_both(problem, is_dynamic, merging, kept):
    framework = framework_of(problem, (19, 23, 27), (18, 22, 24, 30))
    framework.is_dynamic = is_dynamic
    exclude_in(framework, problem, Settings(merging=merging))
    assert [set(niche.members.memories[:, 0]) for niche in framework.awake] == [kept]


def test_a_root_step_is_the_root_on_the_papers_box_and_scales_with_any_other():
    assert (step_scale(0.25, 100, True), step_scale(250, 100_000, True), step_scale(0.25, 100, False)) == (
        0.5,
        500,
        0.25,
    )


@pytest.mark.parametrize(("stalls", "regrouped"), [(5, False), (6, True)])
def test_a_population_on_two_equal_summits_regroups_on_one(two_hills, rng, stalls, regrouped):
    framework = framework_of(two_hills, (20, 60))
    niche = framework.awake[0]
    niche.stalls = stalls
    amp.mark_stagnating(framework, DEFAULTS)
    amp.regroup_stagnating(framework, two_hills, rng, DEFAULTS)
    assert niche.members.best_value == 50
    assert (abs(niche.members.memories - 20).max() <= 1, niche.stagnating) == (regrouped, not regrouped)


@pytest.mark.parametrize("function", ["vincent", "shubert"])
def test_regrouping_finds_the_equal_peaks_that_de_would_miss(function):
    found, without = (
        np.mean([dyntest.simulate(name, function, seed).metrics["peak_ratio"] for seed in range(3)])
        for name in ("amp-de", "amp-de,regrouping=0")
    )
    assert without < 0.98 < found


@pytest.mark.parametrize("announced", [True, False])
@pytest.mark.parametrize("name", ["amp-pso", "amp-de"])
def test_the_rules_of_the_authors_program_cut_the_cost_of_climbing(name, announced):
    scenario = dyntest.load_scenario("amp", {"budget": 200_000, "announced": announced})
    ours, papers = (
        sum(dyntest.simulate(each, scenario, seed).metrics["error_climbing"] for seed in range(2))
        for each in (name, f"{name},best_turns=1,max_size=1000,merging=false,root_steps=false")
    )
    assert ours < 0.8 * papers


@pytest.mark.parametrize("name", ["amp-pso", "amp-de"])
def test_it_recovers_after_hiding_the_whole_box(name):
    moved = line((20, 50, 2), budget=30_000, events={"move": reshaping([20_000], centers=[[70]])})
    metrics = dyntest.simulate(name, moved).metrics
    assert (metrics["detection_recall"], metrics["false_alarms"], metrics["peak_ratio"]) == (1, 0, 1)


@pytest.mark.parametrize("name", ["amp-pso", "amp-de"])
@pytest.mark.parametrize("function", ["waves", "camel", "himmelblau", "five-hills", "center-peak", "branin"])
def test_it_finds_every_optimum(name, function):
    assert dyntest.simulate(name, function).metrics["peak_ratio"] == 1


def test_the_number_of_populations_follows_the_number_of_peaks():
    few, many = (
        np.mean(gauge(dyntest.simulate("amp-pso", dyntest.load_scenario("amp", {"landscape.count": count})))[-20:])
        for count in (10, 50)
    )
    assert 7 < few < 20 and 30 < many < 70


@pytest.mark.parametrize(
    "settings",
    ["initial_size=1", "initial_size=1000", "convergence=1", "peak_radius=1", "peak_radius=0", "resolution=1"],
)
@pytest.mark.parametrize("name", ["amp-pso", "amp-de"])
def test_extreme_settings_still_use_the_budget(name, settings):
    run = dyntest.simulate(f"{name},{settings}", dyntest.load_scenario("camel", {"budget": 5000}))
    assert (run.evaluations, run.metrics["out_of_bounds"]) == (5000, 0)
