"""Every measure: its key, its name for people, the part of the report it belongs to, and which way is better."""

from typing import Literal, NamedTuple

from dyntest.support.errors import InputError, did_you_mean


class Measure(NamedTuple):
    key: str
    label: str
    group: Literal["tracking", "detection", "coverage", "cause", "contract"]
    unit: Literal["value", "share", "ticks", "count"]
    higher_is_better: bool = False


MEASURES = {
    measure.key: measure
    for measure in [
        Measure("offline_error", "offline error", "tracking", "value"),
        Measure("best_before_change_error", "error before change", "tracking", "value"),
        Measure("offline_performance", "offline performance", "tracking", "value", True),
        Measure("recovered_ratio", "recovered", "tracking", "share", True),
        Measure("recovery_time", "recovery time", "tracking", "ticks"),
        Measure("peak_ratio", "peaks found", "coverage", "share", True),
        Measure("tracked_ratio", "peaks tracked", "coverage", "share", True),
        Measure("all_peaks_ratio", "all found", "coverage", "share", True),
        Measure("all_peaks_time", "time to find all", "coverage", "ticks"),
        Measure("detection_recall", "recall", "detection", "share", True),
        Measure("detection_recall_subtle", "subtle recall", "detection", "share", True),
        Measure("detection_delay", "delay", "detection", "ticks"),
        Measure("detection_precision", "precision", "detection", "share", True),
        Measure("false_alarms", "false alarms", "detection", "count"),
        Measure("out_of_bounds", "out of bounds", "contract", "count"),
        Measure("error_undiscovered", "undiscovered", "cause", "value"),
        Measure("error_lost", "lost", "cause", "value"),
        Measure("error_switching", "switching", "cause", "value"),
        Measure("error_climbing", "climbing", "cause", "value"),
    ]
}

# What each cause of error means, to finish the sentence "It loses most to ...".
CAUSES = {
    "error_undiscovered": "highest peaks that it had never found",
    "error_lost": "highest peaks that it once tracked and then lost",
    "error_switching": "being slow to switch when another peak it tracks becomes the highest",
    "error_climbing": "standing below the summit of the peak it is on",
}
# The last is no summand of the error, but it follows the first two causes with far less luck.
ERROR_PARTS = (*CAUSES, "tracked_ratio")


def find_measure(name: str) -> Measure:
    if (measure := MEASURES.get(name.lower().replace("-", "_"))) is None:
        raise InputError(f"'{name}' is not a measure. {did_you_mean(name, MEASURES)}")
    return measure
