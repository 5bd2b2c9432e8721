"""How much machine time learning, forgetting and deterioration each add or save.

They are switched on in that order, for the plan's own batches, breaks and waits. So the three
steps lead exactly from the time with no effects to the sum of the plan's durations.
"""

from copy import copy
from types import SimpleNamespace

import numpy as np

from ...model import Schedule
from ...model.curves import Array
from .times import length

EFFECTS = ("learning", "forgetting", "deterioration")


def machine_times(schedule: Schedule) -> list[float]:
    """The sum of all durations with no effect, and after each of `EFFECTS`."""
    formulation, q = copy(schedule.formulation), schedule.sizes
    stations, none = formulation.stations, np.zeros_like(schedule.wear)
    unbroken = stations.first_experience.copy()
    for i in np.flatnonzero(formulation.previous >= 0)[::-1]:
        previous = formulation.previous[i]
        unbroken[:, i] = unbroken[:, previous] + q[previous] / stations.operators[:, i]

    def total(alpha: Array, **switched_off: Array) -> float:
        formulation.stations = SimpleNamespace(**vars(stations) | switched_off)
        return float(formulation.duration(q, alpha, none).sum())

    # What closed hours inside an operation add to it is forgetting too.
    unsplit = schedule.formulation.duration(q, schedule.experience, schedule.wear)
    in_closures = float((schedule.time_needed() - unsplit).sum())
    return [
        total(unbroken, deterioration=none, learning=none),
        total(unbroken, deterioration=none),
        total(schedule.experience, deterioration=none) + in_closures,
        float(schedule.duration.sum()),
    ]


def effects(schedule: Schedule) -> str:
    """In words; nothing for a shop with none of them."""
    instance = schedule.instance
    if "part_time" in schedule.left_out:
        return "left out: the edit replaced (22), the curve that tells them apart"
    stations = schedule.formulation.stations
    if not (stations.deterioration.any() or stations.learning.any()):
        return ""
    times, steps = machine_times(schedule), []
    for name, before, after in zip(EFFECTS, times, times[1:], strict=False):
        if (share := abs(after / before - 1)) < 1e-5:
            steps.append(f"{name} {'saves' if name == 'learning' else 'adds'} nothing")
        else:
            amount = length(abs(after - before), instance)
            percent = f"{share:,.1%}" if share >= 5e-4 else "under 0.1%"
            steps.append(f"{name} {'adds' if after > before else 'saves'} {amount} ({percent})")
    return (
        f"with none, these batches would take {length(times[0], instance)} on all machines "
        f"together; {', then '.join(steps)}"
    )
