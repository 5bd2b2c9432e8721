"""Hold a schedule to the equations of Model 1 by plain arithmetic, with no Pyomo."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from .curves import Array
from .formulations import formulation_of
from .numerics.times import pauses_between, waits_between
from .schedule import Schedule

__all__ = ["Violation", "check_schedule"]

TOLERANCE = 1e-6


@dataclass(frozen=True)
class Violation:
    """A broken constraint family, its worst case in words, and the relative size of that."""

    constraint: str
    message: str
    amount: float

    def __str__(self) -> str:
        return self.message


def check_schedule(
    schedule: Schedule, *, skip: Collection[str] = (), tolerance: float = TOLERANCE
) -> list[Violation]:
    """What is wrong with `schedule`: an empty list if it satisfies (17) to (29).

    The max of (23) is taken exactly. `skip` names constraint families that an edit replaced.
    Times are compared relative to the mean operation with its set-up, so units play no part.
    """
    grid = (len(schedule.instance.machines), schedule.batches)
    for name in ("sizes", "start", "duration", "experience", "wear"):
        values = getattr(schedule, name)
        if values.shape != (grid[1:] if name == "sizes" else grid) or not values.size:
            return [Violation(name, f"{name} does not hold one value for each place", np.inf)]
        if not np.isfinite(values).all():
            return [Violation(name, f"{name} holds a value that is not finite", np.inf)]

    found = []
    with np.errstate(all="ignore"):
        for name, meaning, errors, corner in _errors(schedule):
            errors = np.nan_to_num(np.asarray(errors), nan=np.inf, posinf=np.inf)
            if name in skip or not errors.size or errors.max() <= tolerance:
                continue
            index = np.add(np.unravel_index(errors.argmax(), errors.shape), corner)
            labels = ("machine", "batch")[2 - len(index) :]
            place = "".join(f", {label} {i}" for label, i in zip(labels, index, strict=True))
            worst = float(errors.max())
            size = f"off by {worst:.2g}, relative" if worst < np.inf else "cannot be evaluated"
            found.append(Violation(name, f"{meaning}{place}: {size}", worst))
    return found


def _errors(schedule: Schedule) -> Iterator[tuple[str, str, Array, tuple[int, ...]]]:
    """Each family's name, meaning, relative errors, and the indices of the first of them."""
    instance, shop = schedule.instance, formulation_of(schedule.instance)
    q, start, duration = schedule.sizes, schedule.start, schedule.duration
    alpha, beta = schedule.experience, schedule.wear
    k, n = start.shape
    pause, wait = pauses_between(start, duration), waits_between(start, duration)
    # A start time is no finer than the spacing of floats at the due date.
    unit = np.mean(np.abs(duration) + shop.setup) + 1e8 * np.spacing(instance.due_date)
    short, overlap = (shop.setup - pause) / unit, -wait / unit
    tied = np.asarray if shop.may_idle else np.abs

    late = np.abs(schedule.end[-1:, :1] - instance.due_date) / unit
    yield "last_machine", "(17) batch 1 does not end at the due date", late, (k, 1)
    yield "last_machine", "(17) the gap for a set-up is wrong", tied(short[-1:]), (k, 1)
    yield "last_batch", "(18) batch 1 does not pass straight on", tied(overlap[:, :1]), (1, 1)
    yield "batch_order", "(19) no room for the set-up", short[:-1], (1, 1)
    yield "machine_order", "(20) a batch is on two machines at once", overlap[:, 1:], (1, 2)
    early = (shop.lead_in[:, None] - start[:, -1:]) / unit
    yield "time_zero", "(21) work starts before time zero", early, (1, n)

    expected = shop.duration(q[None], alpha, beta)
    errors = np.abs(duration - expected) / np.maximum(expected, 0.01 * unit)
    yield "batch_time", "(22) the duration is wrong", errors, (1, 1)
    expected = np.full_like(alpha, shop.first_experience)
    expected[:, :-1] = shop.retained(alpha[:, 1:] + q[1:], pause)
    errors = np.abs(alpha - expected) / np.maximum(expected, 1)
    yield "retained_experience", "(23) the experience is wrong", errors, (1, 1)
    expected = np.zeros_like(beta)
    for j in range(1, k):
        expected[j] = shop.worn(j, beta[j - 1] + q, wait[j - 1])
    errors = np.abs(beta - expected) / np.maximum(expected, unit / shop.unit_time)
    yield "deterioration", "(25) the wear is wrong", errors, (1, 1)

    missing = np.abs(q.sum() / instance.parts - 1) * n
    yield "all_parts", "(28) the sizes do not add up to the parts", missing, ()
    under = (instance.smallest_batch - q) / max(instance.smallest_batch, 1)
    yield "minimum_batch", "(29) a batch is under min_batch", under, (1,)
    yield "maximum_batch", "(29) a batch is over max_batch", q / instance.largest_batch - 1, (1,)
    if instance.whole_parts:
        yield "whole_parts", "a size is not a whole number", np.abs(q - q.round()), (1,)
