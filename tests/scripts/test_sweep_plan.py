"""What a sweep's varied values make of a shop."""

import csv
from pathlib import Path

import pytest
from helpers import CASES, saved, small_shop, written
from pytest import approx

from flowbatch.data import InputError
from flowbatch.scripts.flags import ModelFlags, ShopFlags, SolverFlags
from flowbatch.scripts.sweep_plan import plan_sweep
from flowbatch.solvers import solve

GARMENT = str(CASES / "floor" / "garment.toml")
BOOK = CASES / "orders" / "two-items.toml"
EDIT = """
def extend(m, share=0.6, gap=0):
    for i in m.batches:
        m.Q[i].setub(12 * share)
"""


def jobs_of(*vary, source=GARMENT, **model):
    return plan_sweep([str(source)], list(vary), ShopFlags(), ModelFlags(**model), SolverFlags())


@pytest.mark.parametrize(
    ("vary", "read", "expected"),
    [
        ("max_batch=10,none", lambda shop: shop.max_batch, [10, None]),
        ("experience.2=0,100", lambda shop: shop.machines[1].experience, [0, 100]),
        ("fastest_time=0,12 s", lambda shop: shop.machines[3].fastest_time, [0, 0.2]),
        ("setup=90 s,2,0:03:00", lambda shop: shop.machines[0].setup, [1.5, 2, 3]),
        (
            "due_date=2027-03-04,2027-03-05 07:00,16 h",
            lambda shop: shop.due_date,
            [1440, 1500, 960],
        ),
        ("start_date=2027-03-01,2027-03-02", lambda shop: shop.due_date, [1770, 1290]),
        ("shifts=06:00-14:00,06:00-14:00+14:00-22:00", lambda shop: shop.due_date, [1800, 3240]),
        ("breaks=none,07:00-07:10+12:00-12:20", lambda shop: shop.due_date, [1770, 1670]),
        ("shifts=06:00-14:00+fri 06:00-08:00", lambda shop: shop.due_date, [1560]),
        ("workdays=mon-fri,mon+fri", lambda shop: shop.due_date, [1770, 810]),
        ("holidays=none,2027-03-02+2027-03-03", lambda shop: shop.due_date, [2250, 1290]),
        ("time_unit=min,h", lambda shop: shop.due_date, [1770, 29.5]),
    ],
)
def test_each_value_is_a_job_with_its_own_key(vary, read, expected):
    jobs = jobs_of(vary)
    assert [job.error or read(job.instance) for job in jobs] == expected
    assert len({job.key for job in jobs}) == len(expected)


@pytest.mark.parametrize(
    ("vary", "read", "expected"),
    [
        ("parts.shirts=10,20", lambda shop: shop.parts, [80, 90]),
        ("due-date.trousers=900", lambda shop: [o.due_date for o in shop.book], [[1500, 900]]),
        ("weight.shirts=1,2", lambda shop: shop.book[0].weight, [1, 2]),
        ("operators.2=1,3", lambda shop: shop.machines[1].operators, [1, 3]),
        ("setup.2.shirt=9", lambda shop: shop.machines[1].setup, [{"shirt": 9, "trousers": 5}]),
        ("setup.1.shirt=9", lambda shop: shop.machines[0].setup, [{"shirt": 9, "trousers": 4}]),
        ("setup.2=9", lambda shop: shop.machines[1].setup, [9]),
        ("bundle=5,none", lambda shop: shop.bundle, [5, None]),
        ("bundle.shirt=5", lambda shop: shop.bundle, [{"shirt": 5, "trousers": None}]),
    ],
)
def test_an_order_book_is_varied_by_order_and_by_item(vary, read, expected):
    assert [job.error or read(job.instance) for job in jobs_of(vary, source=BOOK)] == expected


def test_a_book_has_no_parts_of_its_own():
    assert "parts: is given beside orders" in jobs_of("parts=5", source=BOOK)[0].error


def test_a_table_has_a_column_for_a_newer_key_only_if_a_shop_uses_it(cli):
    edit = written("edit.py", "def extend(m, operators=1): pass")
    flags = ["--batches", 2, "--workers", 1, "--out", "s.csv"]
    assert cli("sweep", "paper:1", "--extend", edit, "--vary", "operators=2", *flags).code == 1
    assert Path("s.csv").read_text("utf-8-sig").splitlines()[0] == (
        "source,operators,formulation,parts,due_date,deterioration,min_batch,max_batch,whole_parts,"
        "time_unit,start_date,shifts,workdays,holidays,machines,setup,unit_time,learning,"
        "forgetting_time,fastest_time,experience,status,batches,flow_time,objective,lower_bound,"
        "gap,search,solver,seconds,message,key"
    )
    vary = ["--vary", "transfer_time.1=2", "--sequence", "trousers,shirts", "--fractions"]
    assert cli("sweep", BOOK, *vary, *flags).code == 0
    (row,) = csv.DictReader(Path("s.csv").read_text().splitlines())
    assert (row["orders"], row["transfer_time"]) == ("2", "2 0 0")
    assert row["setup"] == "4 shirt=3+trousers=5 4"
    assert "bundle" not in row
    same = {"transfer_time": {"Cut": 2}, "sequence": ["trousers", "shirts"], "whole_parts": False}
    assert float(row["flow_time"]) == approx(solve(BOOK, **same).flow_time)


def test_a_sweep_of_experience_from_zero_stays_in_one_formulation():
    path = written("shop.toml", "parts = 9\ndue_date = 99\n[[machines]]\nsetup = 1\nunit_time = 1")
    jobs = jobs_of("experience=0,50", source=path)
    assert [job.instance.formulation for job in jobs] == ["physical", "physical"]


def test_an_edits_parameter_is_varied(cli):
    edit, shop = written("edit.py", EDIT), small_shop()
    flags = ["--extend", edit, "--batches", 3, "--workers", 1, "--out", "s.csv"]
    assert cli("sweep", saved(shop), "--vary", "share=0.34,0.6", *flags).code == 0
    rows = list(csv.DictReader(Path("s.csv").read_text().splitlines()))
    alone = [solve(shop, batches=3, extend=edit, parameters={"share": s}) for s in (0.34, 0.6)]
    assert [row["share"] for row in rows] == ["0.34", "0.6"]
    assert [float(row["flow_time"]) for row in rows] == approx([r.flow_time for r in alone])
    assert alone[0].flow_time > alone[1].flow_time


def test_the_values_in_force_make_the_key():
    edit = [written("edit.py", EDIT)]
    low, default = (job.key for job in jobs_of("share=0.3,0.6", extend=edit))
    assert low == jobs_of(extend=edit, parameters=["share=0.3"])[0].key != default
    assert default == jobs_of(extend=edit)[0].key


def test_a_parameter_that_cannot_be_varied_is_named():
    edit = [written("edit.py", EDIT)]
    for vary, message in (("shaer=1", "did you mean share"), ("gap=1", "also a column")):
        with pytest.raises(InputError, match=message):
            jobs_of(vary, extend=edit)
    assert "zzz: is not a parameter" in jobs_of("zzz=1", extend=edit)[0].error
    assert "there is no edit" in jobs_of(parameters=["share=1"])[0].error


def test_the_table_holds_lists_times_and_the_edits_parameters(cli):
    flags = [
        "--parts",
        50,
        "--batches",
        2,
        "--extend",
        written("edit.py", EDIT),
        "--set",
        "share=3",
    ]
    vary = ["--vary", "setup.1=90 s,0.05 h", "--vary", "due_date=2027-03-04"]
    assert cli("sweep", GARMENT, *flags, *vary, "--workers", 1, "--out", "s.csv").code == 0
    first, second = csv.DictReader(Path("s.csv").read_text().splitlines())
    assert (first["setup.1"], second["setup.1"], first["due_date"]) == ("1.5", "3.0", "2027-03-04")
    assert (first["shifts"], first["holidays"]) == ("06:00-10:00+10:30-14:30", "2027-03-03")
    assert (first["share"], first["extend.gap"], first["gap"]) == ("3", "0", "")
