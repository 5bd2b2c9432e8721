"""What a sweep's varied values make of a shop."""

import pytest
from helpers import CASES, written

from flowbatch.scripts.flags import ModelFlags, ShopFlags, SolverFlags
from flowbatch.scripts.sweep_plan import plan_sweep

GARMENT = str(CASES / "floor" / "garment.toml")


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
        ("workdays=mon-fri,mon+fri", lambda shop: shop.due_date, [1770, 810]),
        ("holidays=none,2027-03-02+2027-03-03", lambda shop: shop.due_date, [2250, 1290]),
        ("time_unit=min,h", lambda shop: shop.due_date, [1770, 29.5]),
    ],
)
def test_each_value_is_a_job_with_its_own_key(vary, read, expected):
    jobs = jobs_of(vary)
    assert [job.error or read(job.instance) for job in jobs] == expected
    assert len({job.key for job in jobs}) == len(expected)


def test_a_sweep_of_experience_from_zero_stays_in_one_formulation():
    path = written("shop.toml", "parts = 9\ndue_date = 99\n[[machines]]\nsetup = 1\nunit_time = 1")
    jobs = jobs_of("experience=0,50", source=path)
    assert [job.instance.formulation for job in jobs] == ["physical", "physical"]
