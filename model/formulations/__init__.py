"""The formulations, by the name that an instance gives."""

from ...data import Instance
from .base import Formulation
from .paper import AsPrinted, Published
from .physical import Physical

FORMULATIONS = {"published": Published, "as-printed": AsPrinted, "physical": Physical}


def formulation_of(instance: Instance) -> Formulation:
    return FORMULATIONS[instance.formulation](instance)
