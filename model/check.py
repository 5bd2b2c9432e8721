"""Hold a schedule to the equations of Model 1 by plain arithmetic, with no Pyomo."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from .curves import Array
from .schedule import Schedule

__all__ = ["Violation", "check_schedule"]

TOLERANCE = 1e-6
# A family's name, its meaning, its relative errors, and the indices of the first of those.
_Errors = tuple[str, str, Array, tuple[int, ...]]


@dataclass(frozen=True)
class Violation:
    """A constraint family that a schedule breaks.

    Args:
        constraint: The family's name in the model.
        message: Its worst case, in words.
        amount: The size of that violation, on the scale of the check's tolerance.
    """

    constraint: str
    message: str
    amount: float

    def __str__(self) -> str:
        return self.message


def check_schedule(
    schedule: Schedule, *, skip: Collection[str] = (), tolerance: float = TOLERANCE
) -> list[Violation]:
    """What is wrong with `schedule`: an empty list if it satisfies (17) to (29).

    The max of (23) is taken exactly, and closed hours count wherever the schedule has them fall.

    Args:
        schedule: What to check.
        skip: The names of constraint families to pass over, such as those that an edit replaced.
        tolerance: Relative. Times are compared with the mean operation, so units play no part.
    """
    grid = (len(schedule.instance.machines), schedule.batches)
    for name in ("sizes", "start", "duration", "experience", "wear"):
        values = getattr(schedule, name)
        if values.shape != (grid[1:] if name == "sizes" else grid) or not values.size:
            return [Violation(name, f"{name} does not hold one value for each place", np.inf)]
        if not np.isfinite(values).all():
            return [Violation(name, f"{name} holds a value that is not finite", np.inf)]
    known_orders = set(range(len(schedule.instance.book)))
    if schedule.sequence.shape != grid[1:] or set(schedule.sequence.tolist()) - known_orders:
        return [Violation("sequence", "sequence does not give each batch an order", np.inf)]

    found = []
    with np.errstate(all="ignore"):
        for name, meaning, errors, corner in _errors(schedule):
            if name in skip or np.all(errors <= tolerance):
                continue
            errors = np.where(np.isnan(errors), np.inf, errors)
            index = np.add(np.unravel_index(errors.argmax(), errors.shape), corner)
            labels = ("machine", "batch")[2 - len(index) :]
            place = "".join(f", {label} {i}" for label, i in zip(labels, index, strict=True))
            worst = float(errors.max())
            size = f"off by {worst:.2g}, relative" if worst < np.inf else "cannot be evaluated"
            found.append(Violation(name, f"{meaning}{place}: {size}", worst))
    return found


def _errors(schedule: Schedule) -> Iterator[_Errors]:
    # A start time is no finer than the spacing of floats at the due date.
    unit = np.mean(np.abs(schedule.duration) + schedule.formulation.stations.setup)
    unit += 1e8 * np.spacing(schedule.instance.due_date)
    yield from _timing_errors(schedule, unit)
    yield from _effect_errors(schedule, unit)
    yield from _size_errors(schedule)


def _timing_errors(schedule: Schedule, unit: float) -> Iterator[_Errors]:
    formulation, start, end = schedule.formulation, schedule.start, schedule.end
    stations, orders = formulation.stations, formulation.orders
    k, n = start.shape
    delivered = end + stations.transfer_time
    late = (delivered[-1:] - orders.due_date) / unit
    short = (end[:, 1:] + stations.setup[:, :-1] - start[:, :-1]) / unit
    overlap = (delivered[:-1] - start[1:]) / unit
    tied = np.asarray if formulation.may_idle else np.abs

    if len(schedule.instance.book) == 1:
        meaning = "(17) batch 1 does not end at the due date"
        yield "last_machine", meaning, np.abs(late[:, :1]), (k, 1)
    else:
        yield "last_machine", "(17) a batch ends after its due date", late[:, :1], (k, 1)
        yield "due_dates", "(17) a batch ends after its due date", late[:, 1:], (k, 2)
    yield "last_machine", "(17) the gap for a set-up is wrong", tied(short[-1:]), (k, 1)
    yield "last_batch", "(18) batch 1 does not pass straight on", tied(overlap[:, :1]), (1, 1)
    yield "batch_order", "(19) no room for the set-up", short[:-1], (1, 1)
    yield "machine_order", "(20) a batch is on two machines at once", overlap[:, 1:], (1, 2)
    early = (stations.earliest_start - start)[:, -1:] / unit
    yield "time_zero", "(21) work starts before time zero", early, (1, n)
    early = np.where(orders.release_date > 0, orders.release_date - start[0], 0) / unit
    yield "release_dates", "(21) a batch starts before its material arrives", early, (1,)


def _effect_errors(schedule: Schedule, unit: float) -> Iterator[_Errors]:
    formulation, alpha, beta = schedule.formulation, schedule.experience, schedule.wear
    stations = formulation.stations

    expected = schedule.time_needed()
    errors = np.abs(schedule.duration - expected) / np.maximum(expected, 0.01 * unit)
    yield "batch_time", "(22) the duration is wrong", errors, (1, 1)

    expected = schedule.retained()
    errors = np.abs(alpha - expected) / np.maximum(expected, 1)
    yield "retained_experience", "(23) the experience is wrong", errors, (1, 1)

    expected, wait = np.zeros_like(beta), schedule.wait
    for j in range(1, len(beta)):
        expected[j] = formulation.worn(j, beta[j - 1], schedule.sizes, wait[j])
    errors = np.abs(beta - expected) / np.maximum(expected, unit / stations.unit_time)
    yield "deterioration", "(25) the wear is wrong", errors, (1, 1)


def _size_errors(schedule: Schedule) -> Iterator[_Errors]:
    q, sequence, orders = schedule.sizes, schedule.sequence, schedule.formulation.orders
    book = schedule.instance.book
    planned = np.bincount(sequence, weights=q, minlength=len(book))
    counts = np.maximum(np.bincount(sequence, minlength=len(book)), 1)
    missing = np.abs(planned / [order.parts for order in book] - 1) * counts
    of_order = f" of order {book[missing.argmax()].name}" if len(book) > 1 else ""
    yield "all_parts", f"(28) the sizes do not add up to the parts{of_order}", missing.max(), ()
    under = (orders.smallest - q) / np.maximum(orders.smallest, 1)
    yield "minimum_batch", "(29) a batch is under min_batch", under, (1,)
    yield "maximum_batch", "(29) a batch is over max_batch", q / orders.largest - 1, (1,)
    if schedule.instance.whole_parts:
        yield "whole_parts", "a size is not a whole number", np.abs(q - q.round()), (1,)
        odd_parts = np.abs(q - orders.step * np.round(q / orders.step))
        _, last_made = np.unique(sequence, return_index=True)
        odd_parts[last_made] = 0
        odd_parts[orders.step == 1] = 0
        yield "whole_bundles", "a size is not a whole number of bundles", odd_parts, (1,)
