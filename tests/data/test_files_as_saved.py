"""Shops and timings as people save them, each held to its clean twin."""

import csv

import pytest
from helpers import CASES
from pytest import approx

from flowbatch.data import InputError, load_instance
from flowbatch.data.instance import remarks
from flowbatch.solvers import fit

pytestmark = pytest.mark.filterwarnings("ignore::flowbatch.data.InputWarning")
FILES = CASES / "files"
# The rows that are not read as their twins, and the other reading that each message must give.
WARNED = {
    "due_serial.csv": "write it as 2027-03-08.",
    "shift_12h.csv": "write 13:00-17:00",
    "night_break_midnight.csv": "the shift 20:00-04:30 with the break 23:45-00:15",
}
REFUSED = {"mmss_saved_by_excel.csv": {"time (mm:ss:00)": "time (mm:ss)"}}


def expected(command):
    with (FILES / "expected.csv").open() as stream:
        rows = csv.DictReader(stream)
        return [(r["file"], r["same_as"], r["or"]) for r in rows if r["command"] == command]


@pytest.mark.parametrize(("name", "twin", "otherwise"), expected("solve"))
def test_a_shop(name, twin, otherwise):
    shop, clean = load_instance(FILES / name), load_instance(FILES / twin)
    assert remarks(clean) == []
    if name in WARNED:
        assert otherwise == "warning"
        assert WARNED[name] in " ".join(remarks(shop))
        return
    assert (shop.machines, shop.due_date, remarks(shop)) == (clean.machines, clean.due_date, [])
    if shop.calendar:
        assert shop.calendar.closures(shop.due_date) == clean.calendar.closures(shop.due_date)


def values_of(name, column=None):
    fitted = fit(FILES / name, column=column)
    seconds = 60 if fitted.time_unit == "min" else 1
    return [v for m in fitted.machines for v in (m.unit_time * seconds, m.learning, m.experience)]


@pytest.fixture(scope="module")
def twins():
    names = {twin for _, twin, _ in expected("fit")}
    return {name: values_of(name) for name in names}


@pytest.mark.parametrize(("name", "twin", "otherwise"), expected("fit"))
def test_timings(twins, name, twin, otherwise):
    if name in REFUSED:
        assert otherwise == "refusal"
        with pytest.raises(InputError, match="in hours and minutes, under a heading in mm:ss"):
            fit(FILES / name)
    assert values_of(name, REFUSED.get(name)) == approx(twins[twin], rel=0.03)
