"""Move values between a schedule and a model's variables."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.gdp import Disjunct

from ..data import Instance
from .curves import Array
from .equations.declare import Model
from .formulations import formulation_of
from .numerics.times import pauses_between, waits_between
from .schedule import Schedule


def load_schedule(m: Model, schedule: Schedule) -> None:
    """Set the model's free variables to `schedule`, and scale each by its size there.

    The factors go in `m.scaling_factor`. They make a solve independent of the unit of time.
    """
    shop, q = formulation_of(schedule.instance), schedule.sizes
    alpha, beta = schedule.experience, schedule.wear
    pause = pauses_between(schedule.start, schedule.duration)
    unit = float(np.mean(schedule.duration + shop.setup))
    _put(m, m.Q, q, q.mean())
    _put(m, m.B, schedule.start, unit)
    _put(m, m.T, schedule.duration, unit)
    _put(m, m.I, pause, unit)
    _put(m, m.J, np.pad(waits_between(schedule.start, schedule.duration), ((1, 0), (0, 0))), unit)
    _put(m, m.alpha, alpha, np.maximum(alpha, 1))
    _put(m, m.beta, beta, np.maximum(beta, q.mean()))
    _load_gradients(m, schedule)
    if m.component("remembers") is not None:
        x = shop.before_max(alpha[:, 1:] + q[1:], pause)
        _put(m, m.remembers, (x > 0).astype(float), 1.0)
        _put(m, m.above_zero, np.maximum(x, 0), np.maximum(x, 1))
        _put(m, m.below_zero, np.maximum(-x, 0), 1.0)


@contextmanager
def longer_breaks(m: Model, instance: Instance) -> Iterator[None]:
    """Lengthen short breaks in the paper's (23) and (24) for a while, and keep f in step.

    By (24), f is near 1/I, and a solver crawls along that hyperbola as I nears zero. The length
    of a break cancels, so this changes no variable but f. An edit that uses f rules it out.
    """
    short = [j for j in m.forgetting_machines if m.s[j] < m.t[j]]
    if m.component("break_offset") is None or not short:
        yield
        return
    offsets = m.break_offset.extract_values()
    m.break_offset.store_values({j: 10 * m.t[j] for j in short})
    _load_gradients(m, read_schedule(m, instance))
    try:
        yield
    finally:
        m.break_offset.store_values(offsets)
        with np.errstate(all="ignore"):  # a solver may have left nonsense, which the check rejects
            _load_gradients(m, read_schedule(m, instance))


def _load_gradients(m: Model, schedule: Schedule) -> None:
    """Set f by (24)."""
    shop = formulation_of(schedule.instance)
    gained = schedule.experience[:, 1:] + schedule.sizes[1:]
    pause = pauses_between(schedule.start, schedule.duration)
    if shop.breaks_cancel:
        offset = np.array([[m.break_offset[j].value] for j in m.machines])
        pause = np.maximum(pause + offset, (shop.setup + offset) / 2)  # a start may break (19)
    loss, stretch = shop.gradient(gained, pause)
    _put(m, m.f, loss / stretch, np.maximum(np.abs(loss), shop.learning) / stretch)


def _put(m: Model, variable: Any, values: Array, scale: Array | float) -> None:
    """Give each free entry of `variable` its value, within its bounds, and its scale."""
    rows = np.atleast_2d(values).tolist()
    scales = np.atleast_2d(np.broadcast_to(scale, values.shape)).tolist()
    for index, entry in variable.items():
        if not entry.fixed:
            j, i = index if values.ndim == 2 else (1, index)
            entry.set_value(within(entry, rows[j - 1][i - 1]), skip_validation=True)
            m.scaling_factor[entry] = 1 / (scales[j - 1][i - 1] or 1)


def read_schedule(m: Model, instance: Instance) -> Schedule:
    """The schedule that the model's variables hold now."""

    def grid(variable: Any) -> Array:
        values = [entry.value for entry in variable.values()]
        return np.array(values, dtype=float).reshape(-1, len(m.Q))

    return Schedule(instance, grid(m.Q)[0], grid(m.B), grid(m.T), grid(m.alpha), grid(m.beta))


def every(m: Model, kind: Any = pyo.Var) -> list[Any]:
    """In disjuncts and inactive blocks too, since an active row may use a variable of theirs."""
    return list(m.component_data_objects(kind, descend_into=(pyo.Block, Disjunct)))


def snapshot(m: Model) -> list[tuple[Any, float | None]]:
    """Every variable with its value, for `restore`."""
    return [(entry, entry.value) for entry in every(m)]


def restore(values: list[tuple[Any, float | None]]) -> None:
    for entry, value in values:
        entry.set_value(value, skip_validation=True)


@contextmanager
def holding(values: Iterable[tuple[Any, float]]) -> Iterator[None]:
    """Fix these variables for a while. One that the user has fixed keeps the user's value."""
    free = [(variable, value) for variable, value in values if not variable.fixed]
    for variable, value in free:
        variable.fix(float(value), skip_validation=True)
    try:
        yield
    finally:
        for variable, _ in free:
            variable.unfix()


def within(variable: Any, value: float) -> float:
    """The nearest to `value` that the bounds of `variable` allow."""
    lower, upper = variable.bounds
    if lower is not None and value < lower:
        return lower
    return upper if upper is not None and value > upper else value
