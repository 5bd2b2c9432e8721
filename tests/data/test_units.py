"""Times with units, and the one unit that a shop comes to."""

import pickle
from datetime import time, timedelta

import pytest
from helpers import CASES, written
from pytest import approx

from flowbatch.data import InputError, Instance, Machine, load_instance
from flowbatch.data.validation import validated


def shop(setup, unit_time, due_date, **more):
    machines = [{"setup": setup, "unit_time": unit_time}]
    return validated(Instance, {"parts": 9, "due_date": due_date, "machines": machines} | more)


def times_of(shop):
    return shop.machines[0].setup, shop.machines[0].unit_time, shop.due_date, shop.time_unit


@pytest.mark.parametrize(
    "given",
    [
        *(1.5, "1.5", "15e-1", "90 s", "90s", "90\xa0Seconds", "1,5 min", "0.025 h", "9e4 ms"),
        *("0:01:30", "1:30 min", "1:30.0", "1 min 30 s", "1m30s", time(0, 1, 30)),
        timedelta(seconds=90),
    ],
    ids=repr,
)
def test_ninety_seconds(given):
    assert times_of(shop(given, given, given, time_unit="Minutes")) == approx((1.5,) * 3 + ("min",))


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (("4 min", "90 s", "2 h"), (4, 1.5, 120, "min")),
        (("240 s", "1.5 min", "2 h"), (240, 90, 7200, "s")),
        (("0:04:00", "90 s", "2 h"), (4, 1.5, 120, "min")),
        (("4 h", "2 h", 200), (4, 2, 200, "h")),
        ((0, "90 s", "2 h"), (0, 1.5, 120, "min")),
        (("1 day", "0.5 days", "30 d"), (1, 0.5, 30, None)),
        ((4, 2, 200), (4, 2, 200, None)),
    ],
    ids=str,
)
def test_with_no_time_unit_results_are_in_that_of_the_setups(given, expected):
    assert times_of(shop(*given)) == expected


@pytest.mark.parametrize(
    ("given", "unit", "message"),
    [
        (("4 min", "90 s", 200), None, "^due_date: 200 has no unit, .* give time_unit"),
        ((4, "90 s", "200 s"), None, "^machine 1: setup: 4 has no unit"),
        ((4, 2, "16 h"), None, "setup: 4 has no unit"),
        (("0:04:00", "0:01:30", 200), None, "due_date: 200 has no unit"),
        (("4 min", "2 min", "1 week"), None, "weeks have no fixed working length"),
        ((4, 2, "2 days"), "h", "days have no fixed working length"),
        ((4, "1:30", 200), "min", "could be hours or minutes"),
        ((4, "0:61:00", 200), "min", "must be a length of time"),
        ((4, "1,500 s", 200), "min", "ambiguous"),
        ((4, "2 furlongs", 200), "min", "unit of '2 furlongs' is not known"),
        ((4, "2 s 3 s", 200), "min", "must be one time"),
        (("-4 s", 2, 200), "min", "setup: must be 0 or more"),
        (("1e15 h", 2, 200), "s", "setup: must not be over the limit"),
        ((4, 2, 200), "days", "time_unit: must be 's', 'min' or 'h'"),
    ],
    ids=str,
)
def test_a_refusal_names_the_cause(given, unit, message):
    with pytest.raises(InputError, match=message):
        shop(*given, time_unit=unit)


def test_a_machine_keeps_its_units_until_it_is_in_a_shop():
    machine = Machine(setup=5, unit_time="24 s", forgetting_time=timedelta(hours=64))
    assert machine != Machine(setup=5, unit_time="24 min", forgetting_time=timedelta(hours=64))
    for copy in (Machine(**machine.model_dump()), pickle.loads(pickle.dumps(machine))):
        (placed,) = Instance(parts=9, due_date=99, time_unit="min", machines=[copy]).machines
        assert (placed.setup, placed.unit_time, placed.forgetting_time) == (5, 0.4, 3840)
        assert type(placed.unit_time) is float


def test_a_time_in_toml():
    text = 'parts = 9\ndue_date = "2 h"\n[[machines]]\nsetup = 00:04:00\nunit_time = "90 s"'
    assert times_of(load_instance(written("shop.toml", text))) == (4, 1.5, 120, "min")


def test_another_time_unit_gives_the_same_shop():
    path = CASES / "floor" / "garment.toml"
    for hours in (load_instance(path, time_unit="h"), load_instance(path).replace(time_unit="h")):
        assert times_of(hours) == approx((5 / 60, 24 / 3600, 29.5, "h"))
    assert load_instance(path, time_unit="h", due_date=20).due_date == 20


def test_a_first_time_unit_names_the_bare_numbers():
    assert times_of(shop(4, 2, 200).replace(time_unit="min", due_date="2 h")) == (4, 2, 120, "min")
