"""A peak beside a corner draws out any step that is not kept in the box."""

from dyntest.probes.probe import Probe
from dyntest.properties.contract import in_bounds

PROBE = Probe(
    "in-bounds",
    "Does it stay in the box?",
    in_bounds,
    lambda worlds: [worlds.home, *worlds.corners],
    "A step that is not clipped, often the one after a change; a clip whose result is thrown away.",
    witnesses=(),
)
