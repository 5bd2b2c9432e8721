"""How much machine time learning, forgetting and deterioration each add or save.

They are switched on in that order, for the plan's own batches, breaks and waits. So the three
steps lead exactly from the time with no effects to the sum of the plan's durations.
"""

import numpy as np

from ...model import Schedule
from ...model.formulations import formulation_of
from .times import length

EFFECTS = ("learning", "forgetting", "deterioration")


def machine_times(schedule: Schedule) -> list[float]:
    """The sum of all durations with no effect, and after each of `EFFECTS`."""
    q, none = schedule.sizes[None], np.zeros_like(schedule.wear)
    fresh = schedule.instance.model_copy(update={"deterioration": 0.0})
    steady = tuple(machine.model_copy(update={"learning": 0.0}) for machine in fresh.machines)
    plain, shop = (
        formulation_of(fresh.model_copy(update={"machines": steady})),
        formulation_of(fresh),
    )
    unbroken = shop.first_experience + np.cumsum(q[:, ::-1], axis=1)[:, ::-1] - q
    durations = (
        plain.duration(q, unbroken, none),
        shop.duration(q, unbroken, none),
        shop.duration(q, schedule.experience, none),
        schedule.duration,
    )
    return [float(duration.sum()) for duration in durations]


def effects(schedule: Schedule) -> str:
    """In words; nothing for a shop with none of them."""
    instance = schedule.instance
    if "part_time" in schedule.left_out:
        return "left out: the edit replaced (22), the curve that tells them apart"
    if not (instance.deterioration or any(machine.learning for machine in instance.machines)):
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
