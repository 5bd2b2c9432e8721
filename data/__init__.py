"""Instances: their validation, their files and the paper's data sets."""

from .errors import InputError, InputWarning
from .instance import Instance, Machine, Order
from .paper import paper_instance
from .sources import load_instance

__all__ = [
    "InputError",
    "InputWarning",
    "Instance",
    "Machine",
    "Order",
    "load_instance",
    "paper_instance",
]
