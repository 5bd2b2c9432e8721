"""Breaks, waits and integrals that the formulations share. Arrays are [..., machine, batch]."""

import numpy as np

from ...data import Instance
from ..curves import Array


def experience_cap(instance: Instance) -> float:
    """The most experience α that the model admits. Only a runaway of (23) gets near it."""
    return max(1e6, 10.0 * (instance.parts + max(m.experience for m in instance.machines)))


def pauses_between(start: Array, duration: Array) -> Array:
    """(26) I: the break before each batch but the first one made."""
    return start[..., :-1] - start[..., 1:] - duration[..., 1:]


def waits_between(start: Array, duration: Array) -> Array:
    """(27) J: the wait before each machine but the first."""
    return start[..., 1:, :] - start[..., :-1, :] - duration[..., :-1, :]


def power_integral(start: Array, length: Array, power: Array) -> Array:
    """∫ x^power from `start` over `length`. A plain difference of powers would lose digits."""
    rest, base = power + 1, np.where(start > 0, start, 1)
    growth = base**rest * np.expm1(rest * np.log1p(length / base))
    return (growth if np.all(start > 0) else np.where(start > 0, growth, length**rest)) / rest
