"""The 16 data sets of Kurniawan et al., and their Tables 1 to 3, which are for comparison only."""

from .errors import InputError
from .instance import Instance, Machine

__all__ = ["paper_instance"]

DATA_SETS = range(1, 17)
_SETUPS = (52, 50, 54)
_UNIT_TIMES = (3, 5, 4)
_DETERIORATION = (0.0, 0.005, 0.010, 0.015)
_LEARNING = ((0, 0, 0), (0.11, 0.13, 0.15), (0.24, 0.22, 0.21), (0.33, 0.31, 0.36))


def paper_instance(number: int) -> Instance:
    """A data set of the paper's Table 1.

    Args:
        number: 1 to 16.
    """
    if number not in DATA_SETS:
        raise InputError(f"paper:{number}: the paper's data sets are paper:1 to paper:16")
    row, column = divmod(number - 1, 4)
    machines = tuple(
        Machine(setup=setup, unit_time=unit_time, learning=learning)
        for setup, unit_time, learning in zip(_SETUPS, _UNIT_TIMES, _LEARNING[column], strict=True)
    )
    return Instance(
        formulation="published",
        parts=60,
        due_date=10_000,
        deterioration=_DETERIORATION[row],
        machines=machines,
    )


# fmt: off
# Data set: (N*, F*).
TABLE_1 = {
    1: (23, 59_895.2), 2: (21, 56_859.0), 3: (20, 54_792.2), 4: (19, 52_559.9),
    5: (23, 60_366.3), 6: (21, 57_034.9), 7: (20, 54_979.5), 8: (19, 52_726.8),
    9: (23, 60_832.2), 10: (21, 57_144.5), 11: (20, 55_129.1), 12: (19, 52_860.6),
    13: (23, 61_294.9), 14: (21, 57_156.9), 15: (21, 55_233.9), 16: (20, 52_957.1),
}

# F of data set 12 for N = 1 to 20.
TABLE_2 = (
    1_508_331.0, 438_890.8, 233_007.9, 155_167.8, 116_711.0, 94_828.9, 80_413.3, 72_484.4,
    66_539.9, 62_348.6, 59_346.6, 57_189.2, 55_649.3, 54_570.4, 53_834.3, 53_352.7, 53_062.9,
    52_913.9, 52_860.6, 52_863.7,
)

# Table 3, data set 12. Each row runs as printed, from batch 19 to batch 1, one row a machine.
# The paper prints Q in reverse, so that row alone runs from batch 1 to batch 19.
TABLE_3_SIZES = (
    2.89, 3.04, 3.22, 3.43, 3.63, 3.60, 3.58, 3.55, 3.51, 3.47, 3.43, 3.37, 3.29, 3.20, 3.09,
    2.93, 2.70, 2.36, 1.71,
)
TABLE_3_START = (
    (8316, 8377, 8446, 8522, 8604, 8689, 8778, 8869, 8961, 9055, 9151, 9247, 9345, 9443, 9542,
     9645, 9742, 9835, 9922),
    (8322, 8390, 8463, 8542, 8625, 8712, 8802, 8894, 8987, 9082, 9178, 9275, 9373, 9472, 9571,
     9671, 9766, 9855, 9941),
    (8397, 8468, 8542, 8622, 8705, 8792, 8880, 8970, 9061, 9154, 9246, 9340, 9434, 9527, 9622,
     9716, 9805, 9891, 9974),
)
TABLE_3_FIRST = (
    (3.00, 2.93, 2.87, 2.85, 2.84, 2.84, 2.83, 2.83, 2.83, 2.83, 2.82, 2.82, 2.82, 2.82, 2.82,
     2.82, 2.82, 2.83, 2.84),
    (5.05, 4.96, 4.86, 4.84, 4.83, 4.82, 4.82, 4.82, 4.81, 4.81, 4.81, 4.81, 4.81, 4.80, 4.80,
     4.80, 4.80, 4.81, 4.82),
    (4.66, 4.59, 4.47, 4.43, 4.40, 4.37, 4.34, 4.31, 4.28, 4.25, 4.21, 4.17, 4.13, 4.08, 4.03,
     4.01, 4.00, 4.00, 4.00),
)
TABLE_3_LAST = (
    (2.55, 2.05, 1.97, 1.94, 1.92, 1.90, 1.89, 1.88, 1.87, 1.87, 1.86, 1.86, 1.85, 1.85, 1.85,
     1.87, 1.90, 1.92, 1.94),
    (4.35, 3.58, 3.47, 3.42, 3.38, 3.36, 3.34, 3.33, 3.32, 3.31, 3.30, 3.29, 3.29, 3.28, 3.28,
     3.31, 3.35, 3.39, 3.42),
    (3.89, 3.10, 2.98, 2.91, 2.86, 2.82, 2.79, 2.76, 2.73, 2.70, 2.67, 2.64, 2.61, 2.58, 2.55,
     2.57, 2.60, 2.63, 2.65),
)
# fmt: on
