"""The shop of cases/edits at N = 3 on a fine grid of sizes, with no Pyomo and no solver."""

from functools import cache
from types import SimpleNamespace

import numpy as np
from helpers import CASES

EDITS = CASES / "edits"
SHOP = EDITS / "shop.toml"
STEPS = 84  # to a part


@cache
def grid():
    """`q` is [batch, point], `start` is that on the saw, and `flow` is F with the latest timing."""
    first, second = np.meshgrid(*[np.arange(STEPS, 10 * STEPS + 1)] * 2)
    q = np.array([first.ravel(), second.ravel(), 12 * STEPS - (first + second).ravel()]) / STEPS
    q = q[:, q[2] >= 1]
    start, saw, drill = [], np.inf, 203.0
    for size in q:
        drill = drill - 3 - 1.5 * size
        saw = np.minimum(saw - 4, drill) - 2 * size
        start.append(saw)
    return SimpleNamespace(q=q, start=np.array(start), flow=((200 - np.array(start)) * q).sum(0))


def least(allowed=True, extra=0.0):
    """The least of F + `extra` over the points that are `allowed`."""
    return float(np.where(allowed, grid().flow + extra, np.inf).min())
