"""The hibernating populations (section III-E). Thousands can gather, so no round may have to visit them all."""

from dyntest.compiler import part, struct
from dyntest.optimizers.amp.niche import Niche
from dyntest.optimizers.parts.point_tree import PointTree, add_point, clear_tree


@struct
class Hibernating:
    niches: list[Niche]
    centers: PointTree  # numbered as `niches`
    individuals: int


@part
def add_hibernating(hibernating: Hibernating, niche: Niche) -> None:
    hibernating.niches.append(niche)
    add_point(hibernating.centers, niche.center)
    hibernating.individuals += len(niche.members.values)


@part
def wake(hibernating: Hibernating, awake: list[Niche]) -> None:
    while len(hibernating.niches) > 0:
        awake.append(hibernating.niches.pop())
    clear_tree(hibernating.centers)
    hibernating.individuals = 0
