"""New values for a shop, before they are written to a file."""

from dataclasses import dataclass
from typing import Any

from .by_item import ALL
from .settling import UNSTATED


@dataclass(frozen=True)
class Changes:
    """`machines` has new values by a machine's place and an item. None takes a value away."""

    settings: dict[str, Any]
    machines: dict[tuple[int, str], dict[str, Any]]

    def applied_to(self, fields: dict[str, Any], items: list[str]) -> dict[str, Any]:
        """The raw `fields` of a shop that has these `items`, with the new values."""
        machines = [dict(machine) for machine in fields["machines"]]
        for (place, item), values in self.machines.items():
            machine = machines[place]
            for key, value in values.items():
                old, unstated = machine.get(key), UNSTATED.get(key)
                if item != ALL and (old, value) != (None, None):
                    others = unstated if old is None else old
                    table = old if isinstance(old, dict) else dict.fromkeys(items, others)
                    machine[key] = table | {item: unstated if value is None else value}
                elif value is None:
                    machine.pop(key, None)
                else:
                    machine[key] = value
        return fields | self.settings | {"machines": machines}
