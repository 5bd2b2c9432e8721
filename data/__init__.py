"""Instances: their validation, their files and the paper's data sets."""

from .errors import InputError
from .instance import Instance, Machine
from .paper import paper_instance
from .sources import load_instance

__all__ = ["InputError", "Instance", "Machine", "load_instance", "paper_instance"]
