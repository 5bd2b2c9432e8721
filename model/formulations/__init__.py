"""The formulations, by the name that an instance gives."""

from ...data import Instance
from ..curves import Indices
from .base import Formulation
from .paper import AsPrinted, Published
from .physical import Physical

FORMULATIONS = {"published": Published, "as-printed": AsPrinted, "physical": Physical}


def formulation_of(instance: Instance, sequence: Indices | None = None) -> Formulation:
    """`sequence` is the order of each batch. By default there is one batch, of the first order."""
    return FORMULATIONS[instance.formulation](instance, sequence)
