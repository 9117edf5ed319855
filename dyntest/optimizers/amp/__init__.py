"""AMP. Li, Nguyen, Yang, Mavrovouniotis and Yang (2016): An Adaptive Multi-Population Framework for Locating and
Tracking Multiple Optima.

Rules of the authors' program (OFEC) that the paper lacks. They hold once a change has been noticed, since on static
functions they lose optima:
- The best population takes three turns a round.
- A new population keeps its five best members, and the winner of an exclusion the five best of both.
- The Brownian and Cauchy steps scale with the square roots of the paper's lengths.

Where the paper uses knowledge of the benchmark, this does not:
- A peak counts as explored by the paper's rule for unknown optima, never by the distance to a true one. Its radius of
  1e-9 is below what rounding lets a population reach on a smooth summit, so ours is 1e-7 of the box's side.
- A population that stagnates for long in a static world regroups around its best. The paper needs no such rule,
  since it lets one hibernate as soon as its best is near a true optimum.
- The distance eps_s, which the paper sets for each problem, is one share of the box's side.
- The world is taken to be static until a change is noticed. Until then peaks are hidden and hibernation lasts; from
  then on nothing is hidden, and each adjustment wakes every population.
- The authors' program can fit search areas to the true basins. Here, in a changing world, the midpoint of two
  overlapping populations is evaluated. If it is worse than both, both stay and their areas end there.
- The authors' program re-evaluates all memories after a change for free. Here that is charged, so the best populations
  go first, and the one that is then best takes its turns at once.
- Where changes are not announced, one population's best is re-evaluated before each turn.

Choices where the paper is silent:
- S is the box's mean side. A radius is measured on the members' memories, and has shrunk if it fell by a tenth.
- A search area is a ball around the members' mean. It has their present radius, but at least eps_s, while the world
  is static. Once it has changed, and exclusion alone keeps newcomers off known peaks, it has their first radius.
- A population hibernates only after a turn without gain, or one that woke on a moved peak would never climb it.
- Hibernating populations count in the mean radius that defines stagnation, but not in the one that ends a phase.
- Particles start with random velocities within their limit, as in OFEC, and once the world has changed at rest, as in
  EDOLAB.
"""

from dyntest.optimizers.amp.framework import amp
from dyntest.optimizers.amp.settings import Settings
from dyntest.optimizers.builtin import Builtin

AMP_PSO = Builtin(
    amp,
    Settings(),
    "Clustered swarms whose number adapts to the peaks, for finding them all (Li et al. 2016).",
    fixed=("uses_de", "scale", "crossover"),
)
AMP_DE = Builtin(
    amp,
    Settings(uses_de=True),
    "AMP over differential evolution (Li et al. 2016).",
    fixed=("uses_de", "inertia", "acceleration"),
)
