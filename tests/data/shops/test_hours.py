"""A calendar as planners type it in a table: read as meant, or refused with a way out."""

import re
import shlex
import warnings
from datetime import date, time

import openpyxl
import pytest
from helpers import written

from flowbatch.data import InputError, load_instance
from flowbatch.data.instance import remarks
from flowbatch.scripts.flags import parse_columns

pytestmark = pytest.mark.filterwarnings("ignore::flowbatch.data.InputWarning")

ORDER = "parts,40\ntime_unit,min\nstart_date,2027-03-01\ndue_date,2027-03-08 08:00\n"
TABLE = "name,setup,unit_time\nSaw,10,3\nDrill,12,4\n"
SHIFT, WEEK = "shifts,06:00-14:00|", "workdays,mon-fri|"
USUAL = SHIFT + WEEK
LUNCH = {"breaks": "10:00-10:30"}
FRIDAY = {"shifts": "06:00-14:00, fri 06:00-12:00"}
BY_DAY = {"shifts": {"mon-thu": "06:00-14:00", "fri": "06:00-12:00"}}
SATURDAY = {"shifts": "06:00-14:00, 2027-03-06 08:00-11:00"}
ODD_DAYS = {"workdays": "mon, wed, fri"}
THREE_DAYS = {"holidays": ["2027-03-03", "2027-03-04", "2027-03-05"]}


def shop(rows, below=False, **keywords):
    parts = [ORDER + rows.replace("|", "\n") + "\n", TABLE]
    return load_instance(written("shop.csv", "".join(parts[::-1] if below else parts)), **keywords)


def twin(**changes):
    return shop(USUAL).replace(**changes)


READ = [
    *((USUAL + row, LUNCH) for row in ("Lunch,10:00-10:30", "Break 1,10:00,10:30")),
    *((USUAL + row, LUNCH) for row in ("Lunch 10:00-10:30", "Lunch break: 10.00 – 10.30")),
    (USUAL + "Breaks|,10:00-10:30", LUNCH),
    *((USUAL + row, FRIDAY) for row in ("Friday,06:00-12:00", "Fri,6 a.m.,12 p.m.")),
    *((USUAL + row, FRIDAY) for row in ("Shifts (Friday),06:00-12:00", "Friday 06:00-12:00")),
    ("Friday,06:00-12:00|" + USUAL, FRIDAY),
    (WEEK + "shifts,Mon-Thu,06:00-14:00|,Fri,06:00-12:00", BY_DAY),
    (WEEK + "shifts,Mon-Thu 06:00-14:00; Fri 06:00-12:00", BY_DAY),
    (WEEK + "Mon-Thu,06:00,14:00|Fri,06:00,12:00", BY_DAY),
    (WEEK + "M-Th,Fri|06:00-14:00,06:00-12:00", BY_DAY),
    *((USUAL + row, SATURDAY) for row in ("2027-03-06,08:00-11:00", "6 March 2027,08:00,11:00")),
    (
        USUAL + "shifts,06.03.2027,08:00-11:00|holidays,26.03.2027",
        SATURDAY | {"holidays": "2027-03-26"},
    ),
    (USUAL + "Friday,closed", {"shifts": "06:00-14:00, fri closed"}),
    (USUAL + "holidays,2027-03-03,-,2027-03-05", THREE_DAYS),
    (USUAL + "holidays,2027-03-03–2027-03-05", THREE_DAYS),
    (USUAL + "holidays,from,3 March 2027,to,5 March 2027", THREE_DAYS),
    (USUAL + ",From,To|holidays,2027-03-03,2027-03-05", THREE_DAYS),
    (USUAL + "Holidays,From,To|,2027-03-03,2027-03-04|,2027-03-05", THREE_DAYS),
    (USUAL + "holidays,2027-03-03,2027-03-05", {"holidays": ["2027-03-03", "2027-03-05"]}),
    *((USUAL + row, {}) for row in ("holidays,-", "Weekend,Sat,Sun", "#,Lunch,10:00-10:30")),
    *((f"{SHIFT}workdays,{days}", {}) for days in ("M-F", "Mon,–,Fri", "Mon,to,Fri", "Weekdays")),
    *((SHIFT + row, {}) for row in ('Weekly off,"Sat, Sun"', ",From,To|workdays,Mon,Fri")),
    (SHIFT + "workdays,Mon,Tue,-,Thu,Fri", {"workdays": "mon, tue, thu, fri"}),
    *((f"{WEEK}shifts,{hours}", {}) for hours in ("6 a.m. - 2 p.m.", "6 AM,2 PM", "6,-,14")),
    (SHIFT + ",From,To|holidays,2027-03-03,2027-03-05|workdays,Mon,Wed,Fri", THREE_DAYS | ODD_DAYS),
    (WEEK + "shifts,16:00,24:00", {"shifts": "4pm-midnight"}),
]


@pytest.mark.parametrize(("rows", "changes"), READ, ids=lambda value: str(value)[-40:])
def test_a_calendar_is_read_in_silence_above_or_below_the_table(rows, changes):
    above, below = shop(rows), shop(rows, below=True)
    assert above == below == twin(**changes)
    assert remarks(above) == remarks(below) == []


def test_days_and_hours_in_real_date_and_time_cells():
    workbook = openpyxl.Workbook()
    for line in (ORDER + USUAL.replace("|", "\n") + TABLE).splitlines():
        workbook.active.append(line.split(","))
    workbook.active.append([date(2027, 3, 6), time(8), time(11)])
    workbook.active.append(["Lunch", time(10), time(10, 30)])
    workbook.save("shop.xlsx")
    assert load_instance("shop.xlsx") == twin(**SATURDAY, **LUNCH)


@pytest.mark.parametrize(
    "row",
    [
        *("Tea,09:00-09:15", "Overtime,14:00,16:00", "Overtime,Sat,08:00-11:00"),
        *("Overtime|Friday,14:00-16:00", "Lunch (Friday),12:00-13:00", "Friday,half day"),
        *("Friday,10:00-12:00,maintenance", "Maintenance,Friday,10:00-12:00", "Closed,Sat,Sun"),
        *("Note: no work on Friday", "Shutdown,2027-03-03", "Shift start,06:00", "F,06:00-12:00"),
    ],
)
def test_what_would_change_the_plan_is_refused_with_a_flag_to_leave_it_out(row):
    with pytest.raises(InputError, match=r"A7.* seems to belong to the calendar") as refusal:
        shop(USUAL + row)
    flag = shlex.split(re.search("--column (ignore=.*)", str(refusal.value))[1])
    rest = shop(USUAL + row, column=parse_columns(flag))
    assert rest == (shop(USUAL + row.split("|")[1]) if "|" in row else twin())


@pytest.mark.parametrize(
    ("row", "column", "changes"),
    [
        ("Tea,10:00-10:30", {"breaks": "Tea"}, LUNCH),
        ("Tea: 10:00-10:30", {"breaks": "Tea"}, LUNCH),
        ("Overtime,2027-03-06,08:00-11:00", {"shifts": "Overtime"}, SATURDAY),
        ("Short Friday,06:00-12:00", {"shifts": "Short Friday"}, FRIDAY),
        ("Shutdown,2027-03-03 to 2027-03-05", {"holidays": "A7"}, THREE_DAYS),
        ("Trolley,25", {"max_batch": "Trolley"}, {"max_batch": 25}),
    ],
)
def test_a_flag_says_what_a_row_is(row, column, changes):
    chosen = shop(USUAL + row, column=column)
    assert (chosen, remarks(chosen)) == (twin(**changes), [])


@pytest.mark.parametrize(
    "row",
    [
        *("Printed,Monday,1 March 2027", "Exported,2027-02-20 10:22:33", "Plan for Monday meeting"),
        *("Week 10-12", "Season 2026-2027", "Overtime rate,1.5", "Lunch,30 min", "Brakes,4"),
        "Quantity per batch,20",
    ],
)
def test_what_only_looks_like_it_is_named_and_left_out(row):
    found = shop(USUAL + row)
    assert found == twin()
    assert re.match(r"shop.csv: A7.* is left out", *remarks(found))


def test_with_no_calendar_hours_change_nothing_and_are_only_named():
    text = "formulation,physical\nparts,40\ndue_date,900\nLunch,10:00-10:30\nTea,15:00-15:10\n"
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert load_instance(written("shop.csv", text + TABLE)).calendar is None
    assert re.search("'Lunch' is left out.*'Tea", " ".join(str(each.message) for each in caught))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (USUAL + "Saturday,08:00-11:00", "sat has hours.*--workdays mon,tue,wed,thu,fri,sat"),
        (USUAL + "Breaks|Friday,12:00-13:00", "breaks: are the same on every day"),
        (USUAL + "06.03.2027,08:00-11:00", "could be swapped"),
        (SHIFT + "workdays,Montag-Freitag", "seems to belong to the calendar"),
        (SHIFT + "workdays,mon-fri,Sat,closed", "seems to belong to the calendar"),
        (SHIFT + "workdays,M,T,W,T,F", "must be days from mon to sun"),
        (WEEK + "Monday,06:00,14:00,30", "must be spans"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_calendar_that_has_two_readings_is_refused(rows, message):
    with pytest.raises(InputError, match=message):
        shop(rows)
