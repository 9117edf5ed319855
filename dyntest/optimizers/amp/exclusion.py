"""Exclusion (section III-C): of two populations that each have a member in the other's search area, the worse goes."""

import math

import numpy as np

from dyntest.compiler import empty_list, part, remove_at
from dyntest.optimizers.amp.hibernation import Hibernating
from dyntest.optimizers.amp.niche import Niche
from dyntest.optimizers.amp.settings import Settings
from dyntest.optimizers.parts.clustering import measure_ball, share_inside
from dyntest.optimizers.parts.exclusion import valley_between
from dyntest.optimizers.parts.point_tree import measure_squares, points_within
from dyntest.optimizers.parts.points import distance, mean_side
from dyntest.optimizers.parts.selection import joined, take_best
from dyntest.simulation import Problem
from dyntest.support.arrays import Vector


@part
def exclude(
    awake: list[Niche], hibernating: Hibernating, is_dynamic: bool, problem: Problem, settings: Settings
) -> None:
    if len(awake) == 0:
        return
    side = mean_side(problem)
    least = settings.resolution * side
    count, dimension = len(awake), problem.dimension
    centers, areas, spans, squares = np.empty(dimension * count), np.empty(count), np.empty(count), np.empty(count)
    for index, niche in enumerate(awake):
        for axis in range(dimension):
            centers[axis * count + index] = niche.center[axis]
        areas[index], spans[index] = search_radius(niche, is_dynamic, least), span_of(niche)
    for index, niche in enumerate(awake):
        measure_squares(centers, count, index, niche.center, squares)
        for place in earlier_areas_near(index, squares, areas, spans):
            other = awake[place]
            if not (niche.excluded or other.excluded) and overlap(niche, other, is_dynamic, least):
                if is_dynamic and settings.valley_check and part_at_valley(niche, other, least, problem):
                    continue
                winner, loser = (
                    (niche, other) if other.members.best_value < niche.members.best_value else (other, niche)
                )
                loser.excluded = True
                if is_dynamic and settings.merging:
                    merge_into(winner, loser, settings.max_size)
        if len(hibernating.niches) > 0 and loses_to_hibernating(niche, hibernating, is_dynamic, side, settings):
            niche.excluded = True
    for index in range(len(awake) - 1, -1, -1):
        if awake[index].excluded:
            remove_at(awake, index)


@part
def loses_to_hibernating(
    niche: Niche, hibernating: Hibernating, is_dynamic: bool, side: float, settings: Settings
) -> bool:
    """In a static world there may be thousands, but their areas are small: look only around the members."""
    least = settings.resolution * side
    widest = math.inf if is_dynamic else max(least, settings.peak_radius * side)
    span = span_of(niche)
    is_narrow = span < widest  # then one search around the centre does for all members
    for member in range(1 if is_narrow else len(niche.members.values)):
        around = niche.center if is_narrow else niche.members.memories[member]
        for place in points_within(hibernating.centers, around, widest + span * is_narrow):
            other = hibernating.niches[place]
            if other.members.best_value >= niche.members.best_value and overlap(niche, other, is_dynamic, least):
                return True
    return False


@part
def span_of(niche: Niche) -> float:
    """No member is farther from the centre."""
    return niche.radius * len(niche.members.values) / 2.0


@part
def search_radius(niche: Niche, is_dynamic: bool, least: float) -> float:
    """In a changing world nothing is hidden, so only a wide area keeps newcomers off a known peak."""
    return niche.first_radius if is_dynamic else max(niche.radius, least)


@part
def earlier_areas_near(index: int, squares: Vector, areas: Vector, spans: Vector) -> list[int]:
    """Which populations before `index` could overlap with it, by the squared distances between their centres.

    It overwrites `squares`.
    """
    area, span, count = areas[index], spans[index], 0
    for place in range(index):  # without a branch, this takes several at once
        squares[place] -= min(areas[place] + span, area + spans[place]) ** 2
        count += squares[place] <= 0.0
    near = empty_list(index)
    for place in range(index if count > 0 else 0):
        if squares[place] <= 0.0:
            near.append(place)
    return near


@part
def overlap(first: Niche, second: Niche, is_dynamic: bool, least: float) -> bool:
    return (
        share_inside(first.members.memories, second.center, search_radius(second, is_dynamic, least)) > 0.0
        and share_inside(second.members.memories, first.center, search_radius(first, is_dynamic, least)) > 0.0
    )


@part
def part_at_valley(first: Niche, second: Niche, least: float, problem: Problem) -> bool:
    """If a valley lies between the two, end both search areas there. The authors' program knows the true basins."""
    gap = distance(first.members.best, second.members.best)
    if gap < least or not valley_between(first.members, second.members, first.trial, problem):
        return False
    first.first_radius, second.first_radius = min(first.first_radius, gap / 2.0), min(second.first_radius, gap / 2.0)
    return True


@part
def merge_into(winner: Niche, loser: Niche, max_size: int) -> None:
    pool = joined(winner.members, loser.members)
    winner.members = take_best(pool, min(len(pool.values), max_size))
    winner.radius = measure_ball(winner.members.memories, winner.center)
