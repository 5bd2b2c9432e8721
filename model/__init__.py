"""The mathematics: Model 1 in Pyomo, the time curves, and the schedule with its check."""

from .check import Violation, check_schedule
from .schedule import Schedule

__all__ = ["Schedule", "Violation", "check_schedule"]
