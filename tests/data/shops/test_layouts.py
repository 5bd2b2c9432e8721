"""Whatever a heading, a label, a format or the layout says is applied, or named in a message."""

import csv
import math
import re
import warnings
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
from helpers import CASES, written
from openpyxl.comments import Comment
from openpyxl.styles import Font
from pytest import approx

from flowbatch.data import InputError, InputWarning, load_instance
from flowbatch.data.instance import remarks
from flowbatch.solvers import solve

ORDER = "formulation,physical\nparts,12\ndue_date (min),200\n"
HEADER, ROWS = "name,setup (min),unit_time (min)\n", "Saw,4,2\nDrill,3,1.5\n"
TABLE = HEADER + ROWS
TIMES = [("Saw", 4, 2), ("Drill", 3, 1.5)]


def read(path, message=None, **overrides):
    """The shop, which must carry this warning, or else none."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        shop = load_instance(path, **overrides)
    said = [str(warning.message) for warning in caught if warning.category is InputWarning]
    assert said == remarks(shop)
    assert re.search(message, " ".join(said)) if message else not said, said
    return shop


def times_of(shop):
    return [
        (machine.name, approx(machine.setup), approx(machine.unit_time))
        for machine in shop.machines
    ]


def book(text, merge=(), hide=(), strike=(), comment=(), **cells):
    """A workbook of this CSV, with `cells` set to a value or to a value and its format."""
    workbook = openpyxl.Workbook()
    sheet = workbook.active
    for row in csv.reader(text.splitlines()):
        sheet.append([float(c) if re.fullmatch(r"[\d.]+", c) else c or None for c in row])
    for place, given in cells.items():
        sheet[place] = given[0] if isinstance(given, tuple) else given
        if isinstance(given, tuple):
            sheet[place].number_format = given[1]
    for area in merge:
        sheet.merge_cells(area)
    for line in hide:
        (sheet.row_dimensions if isinstance(line, int) else sheet.column_dimensions)[
            line
        ].hidden = True
    for place in strike:
        sheet[place].font = Font(strike=True)
    for place, remark in comment:
        sheet[place].comment = Comment(remark, "")
    workbook.save("shop.xlsx")
    return "shop.xlsx"


def expected():
    with (CASES / "tables" / "expected.csv").open() as stream:
        return [tuple(row) for row in csv.reader(stream)][1:]


@pytest.mark.filterwarnings("ignore::flowbatch.data.InputWarning")
@pytest.mark.parametrize(("name", "flow_time", "otherwise"), expected())
def test_the_cases(name, flow_time, otherwise):
    path, unit = CASES / "tables" / name, None
    if name == "units_in_number_format.xlsx":
        with pytest.raises(InputError, match="due_date: 200 has no unit"):
            load_instance(path)
        unit = "min"
    result = solve(load_instance(path, time_unit=unit))
    assert result.flow_time == approx(float(flow_time), abs=0.002)
    assert result.warnings or otherwise != "warning"


# Each is the table of TIMES, and the warning that it must bring.
TEXTS = {
    "floor words": ("Work centre,Change-over time [min],C/T [min]\n" + ROWS, None),
    "SMV": ("Operation,Set-up (min),SMV\n" + ROWS, None),
    "units with no brackets": ("name,setup_min,Cycle time in seconds\nSaw,4,120\nDrill,3,90", None),
    "units after a slash": ("name,setup / min,unit_time / s\nSaw,4,120\nDrill,3,90", None),
    "a rate": ("name,setup (min),unit_time (pcs/h)\nSaw,4,30\nDrill,3,40", None),
    "only a rate": ("name,setup (min),Parts per hour\nSaw,4,30\nDrill,3,40", None),
    "UPH": ("name,setup (min),UPH\nSaw,4,30\nDrill,3,40", None),
    "output": ("name,setup (min),Output (units per minute)\nSaw,4,0.5\nDrill,3,0.666666667", None),
    "per hour": ("name,setup (min),Run (per hour)\nSaw,4,30\nDrill,3,40", None),
    "pieces, per hour": ("name,setup (min),Output (pcs) / h\nSaw,4,30\nDrill,3,40", None),
    "one over hours": ("name,setup (min),unit_time (1/h)\nSaw,4,30\nDrill,3,40", None),
    "per 100": ("name,setup (min),unit_time (min/100 pcs)\nSaw,4,200\nDrill,3,150", None),
    "per 1,000": ('name,setup (min),"Run time per 1,000 (min)"\nSaw,4,2000\nDrill,3,1500', None),
    "per dozen": ("name,setup (min),Minutes per dozen\nSaw,4,24\nDrill,3,18", None),
    "per piece": ("name,setup (min/batch),Time per piece (s)\nSaw,4,120\nDrill,3,90", None),
    "units in cells": ("name,setup,unit_time\nSaw,4 min,120s\nDrill,3 min,0:01:30", None),
    "a rate in a cell": (HEADER + "Saw,4,30 pcs/h\nDrill,3,90 s/part", None),
    "a cell against its heading": (HEADER + 'Saw,240 s,2\nDrill,"0,05 h",1 min 30 s', None),
    "mm:ss": ("name,setup (min),unit_time (mm:ss)\nSaw,4,2:00\nDrill,3,1:30", None),
    "h:mm": ("name,setup (h:mm),unit_time (min)\nSaw,0:04,2\nDrill,0:03,1.5", None),
    "a colon under minutes": (HEADER + "Saw,4,2:00\nDrill,3,1:30", "minutes and seconds"),
    "a row of units": ("name,setup,unit_time\n,min,s/100 pcs\nSaw,4,12000\nDrill,3,9000", None),
    "units above": (",min,s\nname,setup,unit_time\nSaw,4,120\nDrill,3,90", None),
    "words over two rows": (
        "Station,Setup,Cycle\n,time (min),time (s)\nSaw,4,120\nDrill,3,90",
        None,
    ),
    "a group": (",Times (min),\nname,setup,unit_time\n" + ROWS, "hold for the column 'unit_time'"),
    "unit columns": ("name,setup,unit,unit_time,unit\nSaw,4,min,120,s\nDrill,180,s,1.5,min", None),
    "one unit column": (
        "name,setup,unit_time,UoM\nSaw,4,2,min\nDrill,180,90,s",
        "unit of setup and",
    ),
    "one unit stated": ("name,setup (min),unit_time\n" + ROWS, "no unit is stated for unit_time"),
    "a note on all times": ("name,setup,unit_time\n" + ROWS + "\nAll times in minutes", None),
    "a note on some times": ("Weld times are in seconds\n\n" + TABLE, "is not applied"),
    "more in a heading": ("name,setup (min),unit_time (min worst case)\n" + ROWS, "'worst case'"),
    "a second word for it": (
        "name,Cycle time,setup (min),unit_time (min)\nSaw,9,4,2\nDrill,9,3,1.5",
        "'Cycle time'",
    ),
    "years of experience": (TABLE.replace("\n", ",Experience (years)\n", 1), "Experience .years"),
    "names under no heading": (TABLE.removeprefix("name"), None),
    "a total": (TABLE + "Line total,7,3.5", "row 7 .* a total"),
    "a total of one column": (TABLE + ",,3.5", "a total"),
    "an average": (TABLE + ",3.5,1.75", "a total"),
    "subtotals": (
        HEADER + "Saw,4,2\nSubtotal,4,2\nDrill,3,1.5\nSub-total:,3,1.5\nΣ,7,3.5",
        "row 9",
    ),
    "a total in the margin": ("No," + HEADER + "1,Saw,4,2\n2,Drill,3,1.5\nTotal,,9,9", "a total"),
    "a total and an average": (TABLE + ",7,3.5\n,3.5,1.75", "row 7 .* total.*row 8 .* total"),
    "a total on top": (HEADER + ",7,3.5\n" + ROWS, "row 5 .* a total"),
    "a table of other things": (
        TABLE + "\nOperator,Wage,Age\nAnn,12,40",
        "A8:C8 .* begins a second.*A9:C9",
    ),
    "a title with a unit": ("Line 4 (minutes)\nname,setup,unit_time\n" + ROWS, "is taken to hold"),
    "a title on some times": ("Weld times in seconds\n" + TABLE, "is not applied"),
    "working hours, for reading": ("Working hours,08:00-16:00\n" + TABLE, "no start_date"),
    "a label over the header": ("Plant,A,A\n" + TABLE, "A4:C4 .'Plant, A, A'. is left out"),
    "parts, but no rate": (
        "name,setup (min),unit_time (pcs min)\n" + ROWS,
        "'pcs' in .* is not understood",
    ),
    "a section": (HEADER + "Cutting\n" + ROWS, "A5 .'Cutting'. is left out"),
    "a signature": (TABLE + "\nPrepared by,Ann\nPage 1 of 1", "Prepared by.*Page 1"),
    "a machine commented out": (TABLE + "# Lathe,5,3", "Lathe.* a comment"),
    "a remark with no heading": (HEADER + "Saw,4,2,new blade\nDrill,3,1.5", "'new blade'"),
    "a row above the header": ("Lathe,5,3\n" + TABLE, "A4:C4 .'Lathe, 5, 3'. is left out"),
    "a second table": (
        TABLE + "Line B\n" + HEADER + "Lathe,5,3",
        "A8:C8 .* begins a second.*A9:C9",
    ),
    "a second table in seconds": (TABLE + "name,setup (s),unit_time (s)\nLathe,5,3", "a second"),
    "side by side": (
        HEADER[:-1] + ",," + HEADER + "Saw,4,2,,Lathe,5,3\nDrill,3,1.5\n,,,,Mill,1,1",
        "E4:G4 .*Lathe.*Mill",
    ),
    "transposed": ("Station,Saw,Drill\nChangeover (min),4,3\nCycle time (s),120,90", None),
    "transposed, no corner": (
        ",Saw,Drill,Total\nsetup (min),4,3,7\nunit_time (min),2,1.5,3.5",
        "column D",
    ),
    "transposed, with units": ("name,unit,Saw,Drill\nsetup,min,4,3\nunit_time,s,120,90", None),
    "transposed, and more": (
        "name,Saw,Drill\nsetup (min),4,3\nunit_time (min),2,1.5\nScrap,1,2",
        "Scrap",
    ),
}


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.parametrize("case", TEXTS)
def test_a_table_gives_the_same_times(case, kind):
    text, message = TEXTS[case]
    path = written("shop.csv", ORDER + text) if kind == "csv" else book(ORDER + text)
    shop = read(path, message)
    assert (times_of(shop), shop.due_date, shop.time_unit) == (TIMES, 200, "min")


# The header is row 4, unless the text has one of its own.
BOOKS = {
    "units in formats": (
        TABLE.replace(" (min)", ""),
        {
            "B5": (4, '0" min"'),
            "B6": (3, r"0\ \m\i\n"),
            "C5": (120, '0 "s";[Red]-0'),
            "C6": (40, '0" pcs/h"'),
        },
        None,
    ),
    "a format against its heading": (TABLE, {"C6": (90, '0" s"')}, "format says s"),
    "time cells": (
        TABLE,
        {"B5": (time(0, 4), "h:mm:ss"), "C6": (timedelta(seconds=90), "[mm]:ss")},
        None,
    ),
    "primes": (TABLE, {"C5": (2, "0\\'")}, None),
    "thousands": (TABLE, {"B2": (12, '0.000,"k"')}, None),
    "tenths": (TABLE, {"C6": (time(0, 1, 30), "mm:ss.0")}, None),
    "a merged group": (
        "Station,Times (min),\n,Setup,Cycle\n" + ROWS,
        {"merge": ["A4:A5", "B4:C4"]},
        None,
    ),
    "merged headings, and units": (
        "name,setup,unit_time\n,min,min\n" + ROWS,
        {"merge": ["A4:A5"]},
        None,
    ),
    "tall rows": (HEADER + "Saw,4,2\n\nDrill,3,1.5", {"merge": ["A5:A6", "B5:B6", "C5:C6"]}, None),
    "wide columns": (
        "name,setup (min),,unit_time (min)\nSaw,4,,2\nDrill,3,,1.5",
        {"merge": ["B4:C4", "B5:C5", "B6:C6"]},
        None,
    ),
    "a merged section": (HEADER + "Hall 2\n" + ROWS, {"merge": ["A5:C5"]}, "'Hall 2'. is left out"),
    "a hidden row": (TABLE, {"hide": [6]}, "A6:C6 .* hidden"),
    "a hidden column": (TABLE, {"hide": ["B"]}, "setup .* hidden"),
    "a hidden setting": (TABLE, {"hide": [2]}, "parts, 12.* hidden"),
    "a struck row": (TABLE + "Lathe,5,3", {"strike": ["A7"]}, "Lathe.* struck"),
    "a struck value": (
        TABLE,
        {"D4": "learning", "D5": 0.3, "strike": ["D5"]},
        "D5 .* struck",
    ),
    "a struck setting": (TABLE + "min_batch,5", {"strike": ["B7"]}, "min_batch, 5.* struck"),
    "a sum with no saved value": (
        TABLE + "Line",
        {"B7": "=SUM(B5:B6)", "C7": "=SUM(C5:C6)"},
        "a total",
    ),
    "a comment": (TABLE, {"comment": [("C5", "in seconds")]}, "'in seconds' is not applied"),
}


@pytest.mark.parametrize("case", BOOKS)
def test_a_workbook_gives_the_same_times(case):
    text, changes, message = BOOKS[case]
    shop = read(book(ORDER + text, **changes), message)
    assert times_of(shop) == TIMES
    assert (shop.parts, shop.min_batch, shop.machines[0].learning) == (12, 1, 0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,setup (min),unit_time (min/batch)\n" + ROWS, "does not say how many"),
        ("name,setup (min),unit_time (min per pallet)\n" + ROWS, "does not say how many"),
        ("name,setup (pcs/h),unit_time (min)\n" + ROWS, "setup: is a length of time"),
        ("name,setup (min),unit_time (pcs/day)\n" + ROWS, "days have no fixed"),
        ("name,setup (min),unit_time (1/100 min)\n" + ROWS, "1/100 min is not a known unit"),
        ("name,setup (min),unit_time (%)\n" + ROWS, "not a percentage"),
        ("name,setup (min),unit_time (pcs/h)\nSaw,4,0", "a rate must be over 0"),
        ("name,setup,unit_time\nSaw,4 min,1:30", "could be hours or minutes"),
        ("name,setup,unit_time\nSaw,4,90 s", "setup: 4 has no unit"),
        ("name,setup (min),Cycle time,Run time\n", "unit_time is given twice"),
        (HEADER + "Saw,4,2-3", "unit_time: must be a number"),
        (HEADER + "Saw,4,2 each side", "unit_time: must be a number"),
        (TABLE + "\nPack,#REF!,#N/A", "setup: must be a number"),
        (HEADER + "Saw,tbd,tbd", "setup: must be a number"),
        (HEADER + "Saw,4,2027-01-02", "not a date"),
        (TABLE + "deterioration (%),1,‰", "disagree"),
        (TABLE + "start_date,01/03/2027", "could be swapped; write 2027-03-01 for 1 March"),
        (TABLE + "start_date,2027-03-01\nshifts,06:00-14:00,14:00-", "shifts: must be spans"),
        (
            TABLE + "start_date,2027-03-01\nholidays,2027-03-03,2027-13-03",
            "holidays: must be a date",
        ),
        ("name,Saw,Drill\nsetup (min),4,-3\nunit_time (min),2,1", "column C: setup: must be 0 or"),
    ],
    ids=lambda value: value[-25:],
)
def test_what_cannot_be_applied_is_refused(text, message):
    with pytest.raises(InputError, match=f"^shop.csv: .*{message}"):
        load_instance(written("shop.csv", ORDER + text))


@pytest.mark.parametrize(
    ("form", "message"), [("h:mm", "in hours and minutes, under"), ("mm:ss", "hides the hours")]
)
def test_minutes_and_seconds_that_a_spreadsheet_took_for_hours(form, message):
    with pytest.raises(InputError, match=f"row 6: unit_time: .*{message}"):
        load_instance(book(ORDER + TABLE, C6=(time(1, 30), form)))


@pytest.mark.parametrize("heading", ["setup(s)", "Setup [s]", "setup_s"])
def test_seconds_are_no_plural(heading):
    shop = read(written("shop.csv", f"{ORDER}{heading},unit_time (min)\n240,2"))
    assert (shop.time_unit, shop.machines[0].unit_time) == ("s", 120)


def test_a_time_cell_of_over_a_day():
    cells = {"D4": "forgetting_time", "D5": (64 / 24, "[h]:mm"), "D6": (1.5, "h:mm:ss")}
    shop = read(book(ORDER + TABLE, **cells))
    assert [machine.forgetting_time for machine in shop.machines] == [64 * 60, 36 * 60]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Total quality check,1,1", "looks like a total"),
        ("Bottleneck,4,2", "looks like a total"),
        ("Pack,7,3.5", "looks like a total"),
        (",1,1", "has no name"),
        ("Saw,1,1", "'Saw' stands more than once"),
        ("Pack (per 100),1,1", "what its name says of units"),
        ("Parts,1,1", None),
        ("Parts,0:01:00,0:01:00", None),
        ("#3,1,1", None),
        ("# 3,1,1", None),
    ],
)
def test_a_doubtful_machine_is_kept_and_named(row, message):
    assert len(read(written("shop.csv", ORDER + TABLE + row), message).machines) == 3


@pytest.mark.parametrize(
    "setting",
    [
        "deterioration,0.5%",
        "Deterioration %,0.5",
        "deterioration (percent),0.5",
        "deterioration (%),0.5%",
        "deterioration,0.5,%",
        "Deterioration rate [‰],5",
        "deterioration in % per part = 0.5",
        (0.005, "0.0%"),
        (0.5, r"0.0\%"),
        (0.5, '0.0" %"'),
    ],
)
def test_a_percentage_is_applied_once(setting):
    if isinstance(setting, tuple):
        path = book(ORDER + TABLE + "deterioration", B7=setting)
    else:
        path = written("shop.csv", ORDER + TABLE + setting)
    assert read(path).deterioration == approx(0.005)


@pytest.mark.parametrize("heading", ["Learning curve", "learning rate (%)", "Learning (rate)"])
def test_a_merged_rate_holds_for_each_row(heading):
    shop = read(book(ORDER + TABLE, D4=heading, D5=0.8, merge=["D5:D6"]))
    assert [machine.learning for machine in shop.machines] == approx([-math.log2(0.8)] * 2)


@pytest.mark.parametrize(
    "text",
    [
        "Formulation,Order quantity,Deadline (h)\nphysical,12,2\n\n" + TABLE,
        "Parameter,Value,Unit\nformulation,physical\nparts,1,dozen\ndue_date,2,hours\n\n" + TABLE,
        "formulation: physical\nParts = 12 pcs\nDue date: 2 h\n" + TABLE,
        HEADER[:-1] + ",,formulation,physical\nSaw,4,2,,parts,12\nDrill,3,1.5,,due_date,2 h",
        HEADER + "Saw,4,2\nDrill,3,1.5,,formulation,physical\n,,,,parts,12\n,,,,due_date,2 h",
        "formulation,physical,," + HEADER + "parts,12,,Saw,4,2\ndue_date,2 h,,Drill,3,1.5",
    ],
    ids=["lying down", "with units", "in one cell", "to the right", "lower right", "to the left"],
)
def test_settings_wherever_they_stand(text):
    shop = read(written("shop.csv", text), "'Parameter, Value, Unit'" if "Value" in text else None)
    assert (shop.formulation, shop.parts, shop.due_date) == ("physical", 12, 120)
    assert times_of(shop) == TIMES


MACHINES = """
name,setup,unit_time,fastest_time,learning_rate,experience,forgetting_time
Cut,5,24 s
Sew collar,2,3 min,36 s,80%,5000
Sew sleeves,2,0:01:48,45 s,85%,,64 h
Pack,6,0.65
"""
GARMENT = "whole_parts,true\nparts,900\nmax_batch,25\ntime_unit,min\n"
CALENDARS = {
    "across": "start_date,2027-03-01 06:00\ndue_date,2027-03-05T12:00\n"
    "shifts,06:00-10:00,10:30-14:30\nworkdays,mon,tue,wed,thu,fri\nholidays,2027-03-03\n",
    "in one cell": 'Start date,1 March 2027 6:00\nDue date,"March 5, 2027 12:00 pm"\n'
    'Shifts,"6:00 – 10:00, 10:30 – 14:30"\nWorking days,Monday to Friday\nHolidays,03/03/2027\n',
    "a row each": "start_date,2027-03-01,06:00\ndue_date,2027-03-05,12:00\nShift 1,06:00,10:00\n"
    "Shift 2,10:30,14:30\nworkdays = mon-fri\nholiday,2027-03-03\n",
    "downward": "start_date: 2027-03-01 06:00\ndue_date,29.5 h\nholidays,2027-03-03\n"
    "workdays,mon-thu\n,fri\nshifts,06:00-10:00\n,10:30-14:30\n",
}


@pytest.mark.parametrize("below", [False, True])
@pytest.mark.parametrize("case", CALENDARS)
def test_a_calendar_in_a_table(case, below):
    parts = [GARMENT + CALENDARS[case], MACHINES]
    shop = read(written("shop.csv", "".join(parts[::-1] if below else parts)))
    assert shop == load_instance(CASES / "floor" / "garment.toml")


def test_a_calendar_in_real_date_and_time_cells():
    text = GARMENT + "start_date\ndue_date\nshifts\nworkdays,mon-fri\nholidays\n" + MACHINES
    spans = dict(B7=time(6), C7=time(10), D7=time(10, 30), E7=time(14, 30))  # noqa: C408
    cells = {"B5": datetime(2027, 3, 1, 6), "B9": date(2027, 3, 3), "B1": True} | spans
    garment = load_instance(CASES / "floor" / "garment.toml")
    assert read(book(text, B6=datetime(2027, 3, 5, 12), **cells)) == garment
    assert read(book(text, B6=date(2027, 3, 5), **cells)).due_date == 4 * 480


@pytest.mark.parametrize(
    "row", ["Shifts,2", "Holidays,see list", "Start date,soon", "parts,12,firm"]
)
def test_a_setting_that_is_not_understood_is_named(row):
    text = ORDER.replace("parts,12\n", "") + f"{row}\n{TABLE}"
    assert read(written("shop.csv", text), "[AC]3.* left out", parts=12).calendar is None


@pytest.mark.filterwarnings("ignore::flowbatch.data.InputWarning")
@pytest.mark.parametrize("row", ["parts (2027),12", "parts,12,Lot 100", "parts,12,2027-03-01"])
def test_a_number_in_a_remark_is_no_factor(row):
    shop = load_instance(written("shop.csv", ORDER.replace("parts,12", row) + TABLE))
    assert shop.parts == 12


@pytest.mark.parametrize("unit", ["days", "2027", "x100", "ms", "мин", "1/100 min"])
@pytest.mark.filterwarnings("ignore:.*not understood")
def test_one_unit_throughout_is_read_as_it_stands(unit):
    shop = load_instance(written("shop.csv", (ORDER + TABLE).replace("(min)", f"({unit})")))
    assert (times_of(shop), shop.due_date, shop.time_unit) == (TIMES, 200, None)


def with_column(heading, first, second):
    return f"name,setup,unit_time,{heading}\nSaw,4,2,{first}\nDrill,3,1.5,{second}\n"


BARE = "name,setup,unit_time\n" + ROWS


@pytest.mark.parametrize(
    ("formulation", "text", "message"),
    [
        ("", "Start date,2027-03-01\nShifts,06:00-14:00\n" + TABLE, "needs formulation.*Shifts"),
        ("published", "Start date,2027-03-01\n" + TABLE, "needs formulation"),
        ("physical", "Start date,2027-03-01\n" + BARE, "needs time_unit"),
        ("physical", "Start date,01/03/2027\n" + TABLE, "could be swapped"),
        ("physical", "Time unit,days\n" + BARE, "not s, min or h"),
        ("", with_column("Experience", 5, 10), "needs formulation"),
        ("published", with_column("Experience", 5, 10), "needs formulation"),
        ("physical", with_column("Experience", "senior", "new"), "plain numbers"),
        ("physical", with_column("Experience", "5 years", "-"), "plain numbers"),
        ("physical", with_column("Experienced", "yes", "no"), "'Experienced'"),
    ],
)
def test_what_is_only_for_people_to_read_changes_nothing(formulation, text, message):
    order = f"formulation,{formulation}\n" * bool(formulation) + "parts,12\ndue_date,200\n"
    with pytest.warns(InputWarning):
        shop = load_instance(written("shop.csv", order + text))
    assert re.search(message, " ".join(remarks(shop)))
    assert (shop.formulation, shop.calendar) == (formulation or "published", None)
    assert (times_of(shop), shop.machines[0].experience) == (TIMES, 0)


def test_the_same_labels_are_applied_where_they_can_be():
    path = written("shop.csv", "Start date,2027-03-01\n" + with_column("Experience", 500, 10))
    order = {"parts": 12, "time_unit": "min"}
    for more in ({"due_date": "2027-03-02"}, {"due_date": 200, "formulation": "physical"}):
        shop = read(path, **order, **more)
        assert (shop.start_date, shop.machines[0].experience) == (datetime(2027, 3, 1), 500)
    few = read(
        written("few.csv", ORDER + "time_unit,min\n" + with_column("Experience", 5, 10)), "in years"
    )
    assert few.machines[0].experience == 5
    with pytest.raises(InputError, match="experience: must be a number"):
        load_instance(written("slip.csv", ORDER + with_column("Experience", 500, "lots")))


@pytest.mark.parametrize("heading", ["Seq", "Op #", "Step no", "Operation"])
@pytest.mark.parametrize(("steps", "is_odd"), [((30, 10), True), ((5, 10), False)])
@pytest.mark.filterwarnings("ignore::flowbatch.data.InputWarning")
def test_steps_that_are_out_of_order_get_a_warning(heading, steps, is_odd):
    rows = "{},Saw,4,2\n{},Drill,3,1\n".format(*steps)
    path = written("table.csv", f"{heading},Machine,setup,unit_time\n{rows}")
    shop = load_instance(path, parts=6, due_date=900)
    assert any("order of the table" in remark for remark in remarks(shop)) == is_odd


@pytest.mark.parametrize("rule", ["---", ":---:", "------:"])
def test_a_markdown_table_is_read(rule):
    text = f"| name | setup | unit_time |\n|{rule}|{rule}|{rule}|\n| Saw | 4 | 2 |\n"
    shop = load_instance(written("table.csv", text), parts=6, due_date=900, formulation="physical")
    assert [(m.name, m.setup, m.unit_time) for m in shop.machines] == [("Saw", 4, 2)]
    assert not remarks(shop)


@pytest.mark.filterwarnings("ignore::flowbatch.data.InputWarning")
def test_a_break_given_by_its_length_is_told_the_form():
    path = written("table.csv", "Lunch,30 min\n\nname,setup,unit_time\nSaw,4,2\n")
    shop = load_instance(path, parts=6, due_date=900)
    assert any("Give the hours, as in 12:00-12:30" in remark for remark in remarks(shop))
