"""Export a model for another solver, and read that solver's answer back."""

from .reading import read_solution
from .writing import Export, export

__all__ = ["Export", "export", "read_solution"]
