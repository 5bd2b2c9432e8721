"""Clock times, held against a count by the minute; and the calendar's keys."""

import pickle
import random
from datetime import UTC, date, datetime, timedelta

import pytest
from helpers import CASES, written
from pytest import approx

from flowbatch.data import InputError, Instance, load_instance
from flowbatch.data.instance import remarks

GARMENT = CASES / "floor" / "garment.toml"
MINUTE = timedelta(minutes=1)
WEEK = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


def garment(**overrides):
    return load_instance(GARMENT, **overrides)


def open_minutes(shop, days=16):
    """Each minute from the start in which a shift runs, found by the rules alone."""
    minutes = set()
    for number in range(-1, days):
        day = shop.start_date.replace(hour=0, minute=0) + timedelta(number)
        if WEEK[day.weekday()] in shop.workdays and day.date() not in shop.holidays:
            for shift in shop.shifts or ["00:00-24:00"]:
                begin, end = (60 * int(hour[:2]) + int(hour[3:]) for hour in shift.split("-"))
                length = (end - begin) % 1440 or 1440
                minutes.update(day + (begin + step) * MINUTE for step in range(length))
    return sorted(minute for minute in minutes if minute >= shop.start_date)


def drawn(seed):
    draw = random.Random(seed)
    marks = sorted(draw.sample(range(48), 2 * draw.randint(1, 3)))
    hours = [f"{mark // 2:02}:{mark % 2 * 30:02}" for mark in marks]
    hours = hours[seed % 2 :] + hours[: seed % 2]  # odd seeds have a night shift
    return {
        "start_date": datetime(2027, 3, 1) + draw.randrange(7 * 1440) * MINUTE,
        "shifts": [f"{begin}-{end}" for begin, end in zip(hours[::2], hours[1::2], strict=True)],
        "workdays": draw.sample(WEEK, draw.randint(2, 7)),
        "holidays": [date(2027, 2, 27) + timedelta(draw.randrange(14)) for _ in range(3)],
    }


CALENDARS = {
    "garment": {},
    "night shift": {"shifts": ["22:00-06:00"], "start_date": "2027-03-02 03:00"},
    "round the clock": {"shifts": "06:00-14:00, 14:00-22:00, 22:00-06:00"},
    "all day": {"shifts": [], "start_date": "2027-03-03"},
} | {f"seed {seed}": drawn(seed) for seed in range(8)}


@pytest.mark.parametrize("case", CALENDARS)
def test_clock_times_against_a_count_by_the_minute(case):
    shop = garment(due_date=100, **CALENDARS[case])
    calendar, minutes = shop.calendar, open_minutes(shop)
    edges = [n for n in range(1, len(minutes)) if minutes[n] - minutes[n - 1] > MINUTE]
    assert edges
    for count in [*edges, *range(1, len(minutes), 211)]:
        for noise in (-1e-6, 0, 1e-6):
            assert calendar.start_at(count + noise) == minutes[count]
            assert calendar.end_at(count + noise) == minutes[count - 1] + MINUTE
        assert calendar.start_at(count + 0.5) == minutes[count] + MINUTE / 2
        assert calendar.working_time(minutes[count]) == count
        assert calendar.working_time(minutes[count - 1] + MINUTE) == count
    assert calendar.start_at(-1e-6) == calendar.end_at(1e-6) == minutes[0]
    closed = [(minutes[n - 1] + MINUTE, minutes[n]) for n in edges]
    assert calendar.closed(minutes[0], minutes[-1]) == closed


def test_the_garment_shop_is_its_plain_twin():
    shop, plain = garment(), load_instance(CASES / "floor" / "garment.plain.toml")
    assert shop.due_date == plain.due_date == 1770
    for machine, twin in zip(shop.machines, plain.machines, strict=True):
        assert machine.model_dump(exclude={"name"}) == approx(twin.model_dump(exclude={"name"}))


@pytest.mark.parametrize(
    ("overrides", "minutes"),
    [
        ({"due_date": "2027-03-02"}, 960),
        ({"due_date": date(2027, 3, 3)}, 960),  # a holiday
        ({"due_date": "2027-03-02 00:00"}, 480),
        ({"due_date": "2027-03-01 10:15"}, 240),  # in a break
        ({"due_date": "2027-03-02", "shifts": "22:00-06:00"}, 960),  # it ends on the holiday
        ({"due_date": "15/03/2027 07:00"}, 9 * 480 + 60),
        ({"due_date": "03/15/2027 7:00 am"}, 9 * 480 + 60),
        ({"due_date": "Tue 2 Mar 2027, 07:00"}, 540),
        ({"due_date": "16 h"}, 960),
        ({"due_date": "960"}, 960),
        ({"holidays": "2027-03-02 to 2027-03-03 2027-03-04"}, 810),
        ({"holidays": "March 2, 2027, March 3, 2027"}, 1290),
        ({"holidays": []}, 2250),
        ({"workdays": "Sun–Tue, Friday"}, 1290),
        ({"shifts": "6am-2pm"}, 1800),
        ({"shifts": "0600-1000 + 10.30-14.30"}, 1770),
        ({"start_date": "2027-03-02"}, 1290),
    ],
    ids=str,
)
def test_a_due_date_stays_on_the_clock(overrides, minutes):
    assert garment(**overrides).due_date == garment().replace(**overrides).due_date == minutes


def test_working_time_stays_when_it_was_given_or_the_calendar_goes():
    assert garment(due_date="16 h").replace(start_date="2027-04-05").due_date == 960
    assert garment().replace(due_date=500).replace(holidays=[]).due_date == 500
    bare = garment().replace(start_date=None, shifts=None, workdays=None, holidays=None)
    assert (bare.due_date, bare.calendar) == (1770, None)


def test_a_shop_with_a_calendar_is_a_value():
    shop = garment()
    copies = [
        Instance(**shop.model_dump()),
        load_instance(written("shop.json", shop.model_dump_json())),
        pickle.loads(pickle.dumps(shop)),
        shop.replace(),
    ]
    assert {shop, *copies} == {shop}
    assert copies[2].replace(holidays=[]).due_date == 2250


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"due_date": "05/03/2027"}, "swapped; write 2027-03-05 for 5 March, or 2027-05-03 for"),
        ({"holidays": ["04.03.2027"]}, "holidays: the day and month"),
        ({"due_date": "25/03/27"}, "with its year in full"),
        ({"due_date": "March 2027"}, "due_date: must be a date"),
        ({"due_date": "2027-02-30"}, "due_date: must be a date"),
        ({"due_date": "2027-13-03"}, "due_date: must be a date"),
        ({"due_date": "Monday 5 March 2027"}, "it is a Friday"),
        ({"due_date": "2027-03-05T12:00Z"}, "no zone"),
        ({"due_date": "2027-03-05 12:00 CET"}, "no zone"),
        ({"start_date": datetime(2027, 3, 1, tzinfo=UTC)}, "no zone"),
        ({"start_date": 46447}, "start_date: must be a date"),
        ({"due_date": "2027-02-01"}, "no working time"),
        ({"due_date": "3 days"}, "no fixed working length"),
        ({"shifts": "9:00-5:00"}, "24-hour clock"),
        ({"shifts": "06:00-25:00"}, "24-hour clock"),
        ({"shifts": 2}, "24-hour clock"),
        ({"shifts": "06:00-14:00, 22:00-06:30"}, "22:00-06:30 and 06:00-14:00 overlap"),
        ({"workdays": []}, "workdays: none are given"),
        ({"workdays": "mon, t"}, "from mon to sun"),
        ({"holidays": "2027-03-03 12:00"}, "whole days"),
        ({"formulation": "published"}, "needs the physical formulation"),
    ],
    ids=str,
)
def test_a_refusal_names_the_cause(overrides, message):
    with pytest.raises(InputError, match=message):
        garment(**overrides)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"due_date": "2027-03-05"}, "due_date: .* needs a start_date"),
        ({"shifts": "06:00-14:00"}, "shifts: .* needs a start_date"),
        ({"start_date": "2027-03-01"}, "a calendar needs time_unit"),
    ],
    ids=str,
)
def test_half_a_calendar_is_refused(overrides, message):
    with pytest.raises(InputError, match=message):
        load_instance(CASES / "floor" / "garment.plain.toml", **overrides)


def test_the_rest_of_a_night_shift_is_said_to_belong_to_the_next_day():
    assert "02:30-06:00 belongs to" in remarks(garment(shifts="22:00-02:00, 02:30-06:00"))[0]
    assert remarks(garment(shifts="22:00-06:00, 06:30-14:00")) == []


def test_a_time_past_all_dates_is_refused():
    with pytest.raises(InputError, match="past the year 9999"):
        garment().calendar.end_at(1e12)
