"""The mathematics: Model 1 in Pyomo, the time curves, and the schedule with its check."""

from .build import build_model
from .check import Violation, check_schedule
from .curves import (
    break_even_part,
    deterioration_time,
    fastest_part,
    forgetting_curve,
    learning_time,
    part_time,
)
from .latex import model_latex
from .schedule import Schedule

__all__ = [
    "Schedule",
    "Violation",
    "break_even_part",
    "build_model",
    "check_schedule",
    "deterioration_time",
    "fastest_part",
    "forgetting_curve",
    "learning_time",
    "model_latex",
    "part_time",
]
