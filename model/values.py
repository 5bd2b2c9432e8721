"""Move values between a schedule and a model's variables."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..data import Instance
from .curves import Array
from .declare import Model
from .schedule import Schedule
from .times import Shop, pauses_between, waits_between
from .variables import break_offset


def load_schedule(m: Model, schedule: Schedule) -> None:
    """Set the model's free variables to `schedule`, and scale each by its size there.

    The factors go in `m.scaling_factor`. They make a solve independent of the unit of time.
    """
    shop, q = Shop(schedule.instance), schedule.sizes
    alpha, beta = schedule.experience, schedule.wear
    pause = pauses_between(schedule.start, schedule.duration)
    unit = float(np.mean(schedule.duration + shop.setup))

    gained, ell = alpha[:, 1:] + q[1:], shop.learning
    if shop.physical:
        full_loss, loss = shop.stretch(gained, shop.forgetting_time), ell * np.log(gained)
    else:
        offset = np.array([[break_offset(m, j)] for j in m.machines])
        full_loss = shop.stretch(gained, np.maximum(pause, shop.setup) + offset)
        loss = ell * np.log(gained) - np.log1p(shop.delta * gained)
    gradient = loss / full_loss

    def put(variable: Any, values: Array, scale: Array | float, first: int = 1) -> None:
        rows, scales = values.tolist(), np.broadcast_to(scale, values.shape).tolist()
        for (j, i), entry in variable.items():
            if not entry.fixed:
                entry.set_value(_within(entry, rows[j - first][i - 1]), skip_validation=True)
                m.scaling_factor[entry] = 1 / scales[j - first][i - 1]

    for i, entry in m.Q.items():
        if not entry.fixed:
            entry.set_value(_within(entry, float(q[i - 1])), skip_validation=True)
            m.scaling_factor[entry] = 1 / float(q.mean())
    put(m.B, schedule.start, unit)
    put(m.T, schedule.duration, unit)
    put(m.I, pause, unit)
    put(m.J, waits_between(schedule.start, schedule.duration), unit, first=2)
    put(m.alpha, alpha, np.maximum(alpha, 1))
    put(m.beta, beta, np.maximum(beta, q.mean()))
    put(m.f, gradient, np.maximum(np.abs(gradient), ell / full_loss))

    if m.component("remembers") is not None:
        x = alpha[:, :-1]
        if shop.physical:
            x = np.log(gained) * (1 - shop.stretch(gained, pause) / full_loss)
        put(m.remembers, (x > 0).astype(float), 1.0)
        put(m.above_zero, np.maximum(x, 0), np.maximum(x, 1))
        put(m.below_zero, np.maximum(-x, 0), 1.0)


def read_schedule(m: Model, instance: Instance) -> Schedule:
    """The schedule that the model's variables hold now."""

    def grid(variable: Any) -> Array:
        values = [entry.value for entry in variable.values()]
        return np.array(values, dtype=float).reshape(-1, len(m.Q))

    return Schedule(instance, grid(m.Q)[0], grid(m.B), grid(m.T), grid(m.alpha), grid(m.beta))


def snapshot(m: Model) -> list[tuple[Any, float | None]]:
    """Every variable with its value, for `restore`."""
    return [(entry, entry.value) for entry in m.component_data_objects(pyo.Var)]


def restore(values: list[tuple[Any, float | None]]) -> None:
    for entry, value in values:
        entry.set_value(value, skip_validation=True)


def _within(variable: Any, value: float) -> float:
    lower, upper = variable.bounds
    if lower is not None and value < lower:
        return lower
    return upper if upper is not None and value > upper else value
