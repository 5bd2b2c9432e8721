import json
from dataclasses import dataclass
from pathlib import Path

from flowbatch.data import Instance, Machine, load_instance

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests" / "cases"
EXAMPLES = ROOT / "examples"
FORMULATIONS = ("published", "as-printed", "physical")


@dataclass
class Ran:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def words(self):
        """The output without its line breaks."""
        return " ".join(self.out.split())


def case(name, **overrides):
    return load_instance(CASES / f"{name}.toml", **overrides)


def small_shop(formulation="published", **changes):
    """Three machines and twelve parts, with every effect at work."""
    forgetting_time = 60 if formulation == "physical" else None
    machines = [
        Machine(setup=setup, unit_time=time, learning=learning, forgetting_time=forgetting_time)
        for setup, time, learning in ((9, 2, 0.2), (6, 3, 0.3), (8, 1.5, 0.15))
    ]
    shop = Instance(
        formulation=formulation, parts=12, due_date=2000, deterioration=0.01, machines=machines
    )
    return shop.replace(**changes)


def with_machines(shop, **changes):
    """`shop` with these fields of its machines replaced, each by a list of values."""
    machines = [machine.model_dump() for machine in shop.machines]
    for name, values in changes.items():
        for machine, value in zip(machines, values, strict=True):
            machine[name] = value
    return shop.replace(machines=machines)


def written(name, text, encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))
    return Path(name)


def saved(shop, name="shop.json"):
    return written(name, shop.model_dump_json())
