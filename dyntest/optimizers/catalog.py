"""The names of the optimizers that need no path: the built-ins, and those that installed packages register."""

import functools
from importlib.metadata import entry_points

ENTRY_POINT_GROUP = "dyntest.optimizers"

# Each is imported only when it is used.
BUILTINS = {
    "reference": "dyntest.optimizers.reference:REFERENCE",
    "acf-pso": "dyntest.optimizers.acf:ACF_PSO",
    "acf-de": "dyntest.optimizers.acf:ACF_DE",
    "gi-amppso": "dyntest.optimizers.gi_amppso:GI_AMPPSO",
    "spso-ap-ad": "dyntest.optimizers.spso_ap_ad:SPSO_AP_AD",
    "pspso": "dyntest.optimizers.pspso:PSPSO",
    "amp-pso": "dyntest.optimizers.amp:AMP_PSO",
    "amp-de": "dyntest.optimizers.amp:AMP_DE",
    "cmpcs": "dyntest.optimizers.cmpcs:CMPCS",
    "ftmpso": "dyntest.optimizers.ftmpso:FTMPSO",
    "mado": "dyntest.optimizers.mado:MADO",
    "dynde": "dyntest.optimizers.dynde:DYNDE",
    "cde": "dyntest.optimizers.dynde:CDE",
    "dynpopde": "dyntest.optimizers.dynde:DYNPOPDE",
    "sadynpopde": "dyntest.optimizers.dynde:SADYNPOPDE",
    "mqso": "dyntest.optimizers.mqso:MQSO",
    "amqso": "dyntest.optimizers.multipopulation:AMQSO",
    "mpso": "dyntest.optimizers.multipopulation:MPSO",
    "mbde": "dyntest.optimizers.multipopulation:MBDE",
    "mjde": "dyntest.optimizers.multipopulation:MJDE",
    "mcmaes": "dyntest.optimizers.mcmaes:MCMAES",
    "dspso": "dyntest.optimizers.dspso:DSPSO",
    "rpso": "dyntest.optimizers.rpso:RPSO",
    "cpso": "dyntest.optimizers.cpso:CPSO",
    "crowding-de": "dyntest.optimizers.niching:CROWDING_DE",
    "nrand-de": "dyntest.optimizers.niching:NRAND_DE",
    "random": "dyntest.optimizers.random_search:RANDOM",
}
# Not an optimizer to compare with, but findings name it. The second name is the one that the first release stored.
DETECTING_WITNESS = "detecting-witness"
UNLISTED = dict.fromkeys(
    (DETECTING_WITNESS, "dyntest.stress.sentry:sentry"), "dyntest.optimizers.detecting_witness:detecting_witness"
)


@functools.cache
def registered() -> dict[str, str]:
    """From name to `module:attribute`, for packages' entry points. None can replace a built-in."""
    points = entry_points(group=ENTRY_POINT_GROUP)
    return {
        point.name.lower(): f"{point.module}:{point.attr}" for point in points if point.name.lower() not in BUILTINS
    }
