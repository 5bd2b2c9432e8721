"""The formulations, by the name that an instance gives."""

import functools

import numpy as np

from ...data import Instance
from ..curves import Indices
from .base import Formulation
from .paper import AsPrinted, Published
from .physical import Physical

FORMULATIONS = {"published": Published, "as-printed": AsPrinted, "physical": Physical}


def formulation_of(instance: Instance, sequence: Indices | None = None) -> Formulation:
    """`sequence` is the order of each batch. By default there is one batch, of the first order."""
    return _formulation(instance, (0,) if sequence is None else tuple(sequence.tolist()))


@functools.lru_cache(maxsize=4)  # every schedule of one model asks for it
def _formulation(instance: Instance, sequence: tuple[int, ...]) -> Formulation:
    return FORMULATIONS[instance.formulation](instance, np.array(sequence, np.int64))
