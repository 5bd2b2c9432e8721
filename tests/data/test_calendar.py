"""Clock times, held against a count by the minute; and the calendar's keys."""

import pickle
import random
import re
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


def minutes_of(day, span):
    begin, end = (60 * int(hour[:2]) + int(hour[3:]) for hour in span.split("-"))
    return {day + (begin + step) * MINUTE for step in range((end - begin) % 1440 or 1440)}


def open_minutes(shop, table=None, days=16):
    """Each minute from the start in which a shift runs, found by the rules alone."""
    minutes, paused = set(), set()
    for number in range(-1, days + 1):
        day = shop.start_date.replace(hour=0, minute=0) + timedelta(number)
        name = WEEK[day.weekday()]
        shifts = table.get(name, []) if table else shop.shifts or ["00:00-24:00"]
        if name not in shop.workdays or day.date() in shop.holidays:
            shifts = []
        for shift in (table or {}).get(str(day.date()), shifts) if number < days else []:
            minutes |= minutes_of(day, shift)
        for pause in shop.breaks:
            paused |= minutes_of(day, pause)
    return sorted(minute for minute in minutes - paused if minute >= shop.start_date)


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


def drawn_by_day(seed):
    """Breaks, and hours of their own for some weekdays and dates. No night runs past 06:00."""
    draw, hours = random.Random(seed), ["06:00-14:00", "07:30-11:00", "14:00-24:00", "20:00-04:30"]
    dates = [str(date(2027, 2, 28) + timedelta(n)) for n in draw.sample(range(12), 3)]
    shifts = {day: draw.sample(hours, draw.choice([0, 1, 1])) for day in [*WEEK[1:], *dates]}
    breaks = draw.sample(["23:45-00:15", "10:30-11:30", "06:00-06:10", "02:00-02:30"], 2)
    calendar = drawn(seed) | {"shifts": shifts | {"mon": hours[::2]}, "breaks": breaks}
    return calendar | {"workdays": ["mon", *calendar["workdays"]]}


CALENDARS = {
    "garment": {},
    "night shift": {"shifts": ["22:00-06:00"], "start_date": "2027-03-02 03:00"},
    "round the clock": {"shifts": "06:00-14:00, 14:00-22:00, 22:00-06:00"},
    "all day": {"shifts": [], "start_date": "2027-03-03"},
    "breaks all day": {"shifts": [], "breaks": "23:45-00:15, 12:00-12:30"},
}
CALENDARS |= {f"seed {seed}": drawn(seed) for seed in range(8)}
CALENDARS |= {f"by day {seed}": drawn_by_day(seed) for seed in range(8)}


@pytest.mark.parametrize("case", CALENDARS)
def test_clock_times_against_a_count_by_the_minute(case):
    shop = garment(due_date=100, **CALENDARS[case])
    shifts = CALENDARS[case].get("shifts")
    calendar, minutes = shop.calendar, open_minutes(shop, isinstance(shifts, dict) and shifts)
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
    closures = [(n, (end - begin) / MINUTE) for n, (begin, end) in zip(edges, closed, strict=True)]
    assert calendar.closures(edges[-1]) == closures
    assert calendar.closures(edges[-1] - 0.1) == closures[:-1]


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
        ({"due_date": "2027-03-01 24:00"}, 480),
        ({"start_date": "01.03.2027 06:00", "due_date": "15.03.2027 07:00"}, 9 * 480 + 60),
        ({"start_date": "3/1/2027 6:00", "holidays": ["3/3/2027", "3/26/2027"]}, 1770),
        ({"workdays": "M-F", "shifts": "6 a.m. to 2:30 p.m.", "breaks": "10:00—10:30"}, 1770),
        ({"shifts": {"mon-thu": ["06:00-14:00"], "fri": "06:00-08:00"}}, 3 * 480 + 120),
        ({"shifts": "06:00-14:00, 2027-03-03 08:00-09:00"}, 1800 + 60),  # on the holiday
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
    shifts = {"mon-fri": "06:00-14:30", "sat": [], date(2027, 3, 7): "22:00-06:00"}
    shop = garment(shifts=shifts, breaks="10:00-10:30")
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
        ({"shifts": {"mon": "22:00-07:00", "tue": "06:00-14:00"}}, "22:00-07:00 and 06:00-14:00"),
        ({"shifts": "22:00-07:00, 2027-03-02 06:00-14:00"}, "22:00-07:00 and 06:00-14:00"),
        ({"shifts": "mon-fri 06:00-14:00, fri closed"}, "fri is closed, and has the hours"),
        ({"shifts": "06:00-14:00 mon-fri"}, "with their days first"),
        ({"shifts": {"early": "06:00-14:00"}}, "from mon to sun"),
        ({"shifts": {"2027-03-01": "06:00-07:00"}, "due_date": 61}, "more working time than"),
        ({"breaks": {"fri": "12:00-13:00"}}, "breaks: are the same on every day"),
        ({"breaks": "06:00-15:00"}, "no working time"),
        ({"start_date": "01.03.2027", "holidays": "15.03.2027, 03.16.2027"}, "could be swapped"),
        ({"start_date": "01/03/2027", "due_date": "15.03.2027"}, "could be swapped"),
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


@pytest.mark.parametrize(
    ("overrides", "doubt"),
    [
        ({"due_date": 46454.5}, "write it as 2027-03-08 12:00."),
        ({"due_date": 20270308}, "write it as 2027-03-08."),
        ({"shifts": "08:00-04:00"}, "lasts 20 hours. Did you mean 08:00-16:00?"),
        ({"shifts": "02:00-22:00"}, "lasts 20 hours. Did you mean 14:00-22:00?"),
        ({"shifts": "22:00-18:00"}, "lasts 20 hours. Did you mean 18:00-22:00?"),
        ({"shifts": "06:00-14:00, fri 8:00-12:00, 1:00-3:00"}, "write 13:00-15:00."),
        ({"shifts": "22:00-24:00, 00:00-06:00"}, "write the shift 22:00-06:00."),
        ({"breaks": "01:00-01:30"}, "falls in no shift, and so has no effect. Did you mean 13:00"),
        ({"breaks": "12:30-01:00"}, "Did you mean 12:30-13:00?"),
        ({"shifts": "06:00-14:00, sat 08:00-11:00"}, "The shifts of sat are not worked"),
        ({"shifts": {"mon-thu": "06:00-14:00"}}, "closed on fri, for which shifts gives no hours"),
        ({"due_date": 40_000}, None),
        ({"shifts": "00:00-08:00, 08:00-16:00, 16:00-24:00"}, None),
        ({"shifts": "18:00-06:00", "breaks": "23:45-00:15"}, None),
        ({"shifts": "06:00-24:00"}, None),
    ],
    ids=str,
)
def test_what_is_possible_but_unlikely_is_warned_of_with_the_other_reading(overrides, doubt):
    assert [doubt in remark for remark in remarks(garment(**overrides))] == [True] * bool(doubt)


def test_with_no_calendar_a_round_due_date_is_no_lost_date():
    plain = load_instance(CASES / "floor" / "garment.plain.toml")
    assert "2027-03-08, and give a start_date" in remarks(plain.replace(due_date=46454))[0]
    assert remarks(plain.replace(due_date=45_000)) == []


def test_the_rest_of_a_night_shift_is_said_to_belong_to_the_next_day():
    assert "02:30-06:00 belongs to" in remarks(garment(shifts="22:00-02:00, 02:30-06:00"))[0]
    assert remarks(garment(shifts="22:00-06:00, 06:30-14:00")) == []


def test_a_time_past_all_dates_is_refused():
    with pytest.raises(InputError, match="past the year 9999"):
        garment().calendar.end_at(1e12)


def test_a_calendar_of_dates_alone_ends_with_its_last_shift():
    calendar = garment(shifts={"2027-03-02": "06:00-08:00"}).calendar
    assert calendar.start_at(120) == calendar.end_at(120) == datetime(2027, 3, 2, 8)
    assert calendar.closures(120) == []
    with pytest.raises(InputError, match="past the last shift"):
        calendar.end_at(121)


def test_a_date_in_the_file_settles_another_even_if_a_flag_replaces_it():
    text = GARMENT.read_text(encoding="utf-8").replace("2027-03-03", '"03.03.2027", "04.03.2027"')
    text = re.sub("due_date = .*", 'due_date = "15.03.2027"', text)
    shop = load_instance(written("shop.toml", text), due_date=100)
    assert shop.holidays == (date(2027, 3, 3), date(2027, 3, 4))
