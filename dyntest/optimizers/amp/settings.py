"""What users can set. Lengths are shares of the box's mean side."""

from typing import Annotated, NamedTuple

from dyntest.optimizers.builtin import MAX_SIZE, setting
from dyntest.optimizers.parts.clustering import MAX_CLUSTERED


class Settings(NamedTuple):
    uses_de: bool = False
    initial_size: Annotated[int, setting("gSize: individuals at the start.", ge=1, le=MAX_CLUSTERED)] = 100
    convergence: Annotated[float, setting("theta: the mean radius that starts an adjustment.", gt=0, le=1)] = 0.005
    probabilistic_range: Annotated[int, setting("M: at 1, nothing is left to chance.", ge=1, le=MAX_SIZE)] = 3
    peak_hiding: Annotated[bool, setting("Hide explored peaks for as long as nothing changes.")] = True
    peak_radius: Annotated[float, setting("The radius for hibernating; 0 for never.", ge=0, le=1)] = 1e-7
    resolution: Annotated[float, setting("eps_s: the least distance between two peaks.", gt=0, le=1)] = 0.02
    best_turns: Annotated[int, setting("The best population's turns a round; the paper has 1.", ge=1, le=MAX_SIZE)] = 3
    max_size: Annotated[int, setting("Members that a population keeps; the paper has no limit.", ge=2, le=MAX_SIZE)] = 5
    merging: Annotated[bool, setting("An excluded population joins the winner; not in the paper.")] = True
    root_steps: Annotated[bool, setting("The best member's steps scale with a square root; not in the paper.")] = True
    valley_check: Annotated[bool, setting("Keep two populations that a valley separates; not in the paper.")] = True
    regrouping: Annotated[int, setting("Regroup after size times this many stalls; 0: never.", ge=0, le=MAX_SIZE)] = 3
    inertia: Annotated[float, setting("PSO's inertia weight.", ge=0, le=1)] = 0.7298
    acceleration: Annotated[float, setting("PSO's eta1 and eta2.", gt=0, le=10)] = 1.496
    scale: Annotated[float, setting("DE's F.", gt=0, le=2)] = 0.5
    crossover: Annotated[float, setting("DE's CR.", ge=0, le=1)] = 0.6
