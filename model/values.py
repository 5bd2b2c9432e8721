"""Move values between a schedule and a model's variables."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.component import Component, ComponentData
from pyomo.core.base.var import VarData
from pyomo.gdp import Disjunct

from ..data import Instance
from .closures import closed_in_breaks
from .curves import Array
from .equations.declare import Model
from .schedule import Schedule

Point = list[tuple[VarData, float | None]]  # variables with their values


def load_schedule(m: Model, schedule: Schedule) -> None:
    """Set the model's free variables to `schedule`, and scale each by its size there.

    The factors go in `m.scaling_factor`. They make a solve independent of the unit of time.
    """
    formulation, q = schedule.formulation, schedule.sizes
    alpha, beta = schedule.experience, schedule.wear
    unit = float(np.mean(schedule.duration + formulation.stations.setup))
    _put(m, m.Q, q, q.mean())
    _put(m, m.B, schedule.start, unit)
    _put(m, m.T, schedule.duration, unit)
    _put(m, m.I, schedule.pause, unit)
    _put(m, m.J, schedule.wait, unit)
    _put(m, m.alpha, alpha, np.maximum(alpha, 1))
    _put(m, m.beta, beta, np.maximum(beta, q.mean()))
    _load_gradients(m, schedule)
    if m.component("remembers") is not None:
        gained = schedule.gained()[:, formulation.previous]
        x = formulation.before_max(gained, schedule.pause + closed_in_breaks(schedule))
        _put(m, m.remembers, (x > 0).astype(float), 1.0)
        _put(m, m.above_zero, np.maximum(x, 0), np.maximum(x, 1))
        _put(m, m.below_zero, np.maximum(-x, 0), 1.0)
    if schedule.instance.bundle and m.component("bundles") is not None:
        _put(m, m.bundles, np.round(q / formulation.orders.step), 1.0)
    for j, i, p in m.closures if m._placements else ():
        stints = schedule.stints.get((j - 1, i - 1), [])
        _, made, kept = stints[p] if p < len(stints) else (0.0, 0.0, alpha[j - 1, i - 1])
        _set(m, m.made_at_closure[j, i, p], float(made), q.mean())
        _set(m, m.alpha_at_opening[j, i, p], float(kept), max(kept, 1))


@contextmanager
def longer_breaks(m: Model, instance: Instance) -> Iterator[None]:
    """Lengthen short breaks in the paper's (23) and (24) for a while, and keep f in step.

    By (24), f is near 1/I, and a solver crawls along that hyperbola as I nears zero. The length
    of a break cancels, so this changes no variable but f. An edit that uses f rules it out.
    """
    has_offsets = m.component("break_offset") is not None
    short = [j for j in m.forgetting_machines if has_offsets and m.s[j] < m.t[j]]
    if not short:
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
    if not len(m.f):
        return
    formulation, pause = schedule.formulation, schedule.pause
    stations = formulation.stations
    if formulation.breaks_cancel:
        offset = np.array([[m.break_offset[j].value] for j in m.machines])
        pause = np.maximum(pause + offset, (stations.setup + offset) / 2)  # a start may break (19)
    loss, stretch = formulation.gradient(schedule.gained()[:, formulation.previous], pause)
    _put(m, m.f, loss / stretch, np.maximum(np.abs(loss), stations.learning) / stretch)


def _put(m: Model, variable: pyo.Var, values: Array, scale: Array | float) -> None:
    """Give each free entry of `variable` its value, from an array by [machine,] batch."""
    rows = np.atleast_2d(values).tolist()
    scales = np.atleast_2d(np.broadcast_to(scale, values.shape)).tolist()
    is_by_machine = values.ndim == 2
    for index, entry in variable.items():
        if not entry.fixed:
            j, i = index if is_by_machine else (1, index)
            _set(m, entry, rows[j - 1][i - 1], scales[j - 1][i - 1])


def _set(m: Model, variable: VarData, value: float, scale: float) -> None:
    variable.set_value(within(variable, value), skip_validation=True)
    m.scaling_factor[variable] = 1 / (scale or 1)


def read_schedule(m: Model, instance: Instance) -> Schedule:
    """The schedule that the model's variables hold now."""

    def grid(variable: pyo.Var) -> Array:
        values = [entry.value for entry in variable.values()]
        return np.array(values, dtype=float).reshape(-1, len(m.Q))

    sequence = np.zeros(len(m.Q), np.int64)
    if len(instance.book) > 1:
        places = {order.name: place for place, order in enumerate(instance.book)}
        sequence[:] = [places[name] for name in m.order_of.values()]
    start, duration, alpha, beta = map(grid, (m.B, m.T, m.alpha, m.beta))
    return Schedule(instance, grid(m.Q)[0], start, duration, alpha, beta, sequence=sequence)


def every(m: Model, kind: type[Component] = pyo.Var) -> list[ComponentData]:
    """In disjuncts and inactive blocks too, since an active row may use a variable of theirs."""
    return list(m.component_data_objects(kind, descend_into=(pyo.Block, Disjunct)))


def snapshot(m: Model) -> Point:
    """Every variable with its value, for `restore`."""
    return [(entry, entry.value) for entry in every(m)]


def restore(values: Point) -> None:
    for entry, value in values:
        entry.set_value(value, skip_validation=True)


@contextmanager
def holding(values: Iterable[tuple[VarData, float]]) -> Iterator[None]:
    """Fix these variables for a while. One that the user has fixed keeps the user's value."""
    free = [(variable, value) for variable, value in values if not variable.fixed]
    for variable, value in free:
        variable.fix(float(value), skip_validation=True)
    try:
        yield
    finally:
        for variable, _ in free:
            variable.unfix()


def within(variable: VarData, value: float) -> float:
    """The nearest to `value` that the bounds of `variable` allow."""
    lower, upper = variable.bounds
    if lower is not None and value < lower:
        return lower
    return upper if upper is not None and value > upper else value
