"""Routings: weighted paths through the operations. docs/bound.md, step 1."""

from dataclasses import dataclass, replace

import numpy as np

from ...data import Instance
from ...model.curves import Array
from ...model.simulation import Plan, at_best


@dataclass(frozen=True)
class Load:
    """The weight that is sent: `per_part` from each part, and `from_first` from the first batch."""

    per_part: float
    from_first: float


FLOW_TIME, LEAD_TIME = Load(1.0, 0.0), Load(0.0, 1.0)


@dataclass(frozen=True)
class Routing:
    """Any routing gives a valid bound; a good one gives a tight bound.

    `upstream[j, a]` is the weight that passes from batch to batch on machines 1 … j + 1, once
    `made[a]` parts are made.
    """

    load: Load
    made: Array
    upstream: Array

    def at(self, made: Array) -> Array:
        return np.array([np.interp(made, self.made, row) for row in self.upstream])

    def weights(self, made: Array) -> tuple[Array, Array, Array]:
        """The w of a batch from a to b: before[:, a] + after[:, b], or last[:, a] at the end."""
        upstream, sent = self.at(made), self.load.per_part * made
        before = upstream - sent
        return before, sent - np.vstack([0 * made, upstream[:-1]]), before + sent[-1]

    def mixed(self, other: "Routing", share: float) -> "Routing":
        return replace(self, upstream=(1 - share) * self.upstream + share * other.at(self.made))


def along(instance: Instance, load: Load, machine: int, made: Array) -> Routing:
    """Send every weight down to one machine, and along it."""
    reached = np.arange(len(instance.machines)) >= machine
    upstream = np.outer(reached, load.from_first + load.per_part * made)
    upstream[:, 0] = load.from_first
    return Routing(load, made, upstream)


def critical(instance: Instance, load: Load, sizes: Array) -> Routing:
    """Send every weight along its longest path, in the schedule of `sizes`."""
    timed = at_best(instance, Plan.of_one_order(sizes))
    lead, setup = instance.due_date - timed.start, timed.setup[:, 0]
    transfer_time = timed.formulation.stations.transfer_time[:, 0]
    machines = len(lead)
    flow = np.zeros(machines)
    flow[0] = load.from_first
    columns = [np.cumsum(flow)]
    for i in range(len(sizes) - 1, 0, -1):
        flow[0] += load.per_part * sizes[i]
        for j in range(machines - 1):
            if lead[j + 1, i] + transfer_time[j] >= lead[j, i - 1] + setup[j]:
                flow[j + 1], flow[j] = flow[j + 1] + flow[j], 0.0
        columns.append(np.cumsum(flow))
    total = load.from_first + load.per_part * instance.parts  # past the last batch, the shares stay
    columns.append(
        columns[-1] * total / columns[-1][-1] if columns[-1][-1] else np.full(machines, total)
    )
    return Routing(load, np.append(0, np.cumsum(sizes[::-1])), np.array(columns).T)
