"""What a heading is taken to say, and --column, which says it in the heading's place."""

import re
import shlex

import pytest
from helpers import written
from pytest import approx

from flowbatch.data import InputError, InputWarning, load_instance
from flowbatch.data.instance import remarks
from flowbatch.scripts.flags import parse_columns

pytestmark = pytest.mark.filterwarnings("ignore::flowbatch.data.InputWarning")
ORDER = "formulation,physical\nparts,40\ndue_date,2000\ntime_unit,min\n"


def shop(text, **column):
    return load_instance(written("shop.csv", ORDER + text), column=column)


def headed(heading, **column):
    return shop(f'name,setup,"{heading}"\nSaw,10,3\n', **column)


@pytest.mark.parametrize(
    ("heading", "minutes"),
    [
        ("Average time per piece (min)", 3),
        ("Avg. cycle time (s)", 0.05),
        ("Time/piece (min)", 3),
        ("Cycle time per piece in seconds", 0.05),
        ("Mean time per 2 pcs (h)", 90),
        ("Minutes each", 3),
        ("Cycle time, s", 0.05),
        ("Pieces per minute", 1 / 3),
        ("Output (dozen per hour)", 60 / 36),
    ],
)
def test_a_heading_whose_words_are_all_understood_is_applied_in_silence(heading, minutes):
    found = headed(heading)
    assert (found.machines[0].unit_time, remarks(found)) == (approx(minutes), [])


@pytest.mark.parametrize(
    "heading",
    [
        "Sewing time (min)",
        "Min cycle time",
        "Cycle no",
        "Pieces per 8 h",
        "Time per minute",
    ],
)
def test_any_other_is_refused_and_can_be_read_with_a_flag(heading):
    with pytest.raises(InputError):
        headed(heading)
    stated = headed(heading, **{"unit_time (pcs/h)": heading})
    assert (stated.machines[0].unit_time, remarks(stated)) == (20, [])


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("name,setup,Takt (s),Ist\nSaw,10,180,4\n", [3, 4]),
        ("name,setup,Cycle time,Run time\nSaw,10,3,4\n", [3, 4]),
        ("name,setup,Cycle time,Cycle time\nSaw,10,3,4\n", [3, 4]),
        ("name,setup,Cylce time\nSaw,10,3\n", [3]),
        ('name,setup,Cycle time\nSaw,10,"1,480"\n', [1.48, 1480]),
        ("name,setup,Cycle time\nSaw,10,1:30\n", [1.5, 90]),
        ("name,setup,Cycle time (mm:ss)\nSaw,10,1:30:00\n", [1.5, 90]),
        ("name,Saw,Drill\nsetup,10,12\nTakt,3,4\n", [3]),
    ],
    ids=lambda value: str(value)[-25:],
)
def test_a_refusal_prints_the_flag_for_each_reading(text, options):
    with pytest.raises(InputError) as refusal:
        shop(text)
    flags = re.findall(r'--column ("?unit_time.*?=(?:".*?"|\w+))', str(refusal.value))
    chosen = [shop(text, **parse_columns(shlex.split(flag))) for flag in flags]
    assert [each.machines[0].unit_time for each in chosen] == approx(options)


def test_a_table_with_no_header_is_read_by_its_letters():
    path = written("shop.csv", "Saw,10,3\nDrill,12,4\n")
    column = {"name": "A", "setup": "B", "unit_time": "C"}
    machines = load_instance(path, column=column, parts=9, due_date=99).machines
    assert [(m.name, m.setup, m.unit_time) for m in machines] == [("Saw", 10, 3), ("Drill", 12, 4)]


def test_what_is_to_be_ignored_gets_no_warning():
    text = "Line 4\nname,setup,unit_time,Owner,\nSaw,10,3,Ann,7\nSpare,1,1\n"
    found = shop(text, ignore=["Line 4", "Owner", "E6", "Spare", "not in this file"])
    assert ([machine.name for machine in found.machines], remarks(found)) == (["Saw"], [])


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ({"unit_tme": "Takt"}, "unknown key 'unit_tme'; did you mean unit_time"),
        ({"unit_time": "Tackt"}, "there is no heading 'Tackt'; did you mean 'Takt'"),
        ({"unit_time (furlongs)": "Takt"}, "'furlongs' is not understood"),
        ({"unit_time": "Takt", "setup": "Takt"}, "is given for two keys"),
        ({"unit_time": "Takt", "learning": "Saw"}, "--column learning: A6 .* is no heading"),
        ("unit_time=Takt", "must map keys to headings"),
    ],
)
def test_a_bad_choice_is_refused(column, message):
    with pytest.raises(InputError, match=message):
        load_instance(written("shop.csv", ORDER + "name,setup,Takt\nSaw,10,3\n"), column=column)


def test_a_choice_is_for_tables():
    with pytest.raises(InputError, match="--column: is for a table"):
        load_instance("paper:12", column={"setup": "A"})


def test_a_standard_time_beside_a_learning_curve_is_warned_of():
    text = "Operation,Changeover,SMV,Learning curve\nCut,20,0.8,\nCollar,10,4.5,{}\n"
    with pytest.warns(InputWarning, match="'SMV' is read as .* a novice's .* of Collar .* trained"):
        assert shop(text.format("88%")).machines[1].unit_time == 4.5
    assert remarks(shop(text.format("100%"))) == []


@pytest.mark.parametrize(
    "header", ["name,Setup hours,Minutes,unit_time", "name,Setup,,unit_time\n,h,min,min"]
)
def test_a_time_split_over_two_columns_is_refused(header):
    text = f"{header}\nSaw,1,30,2\n"
    with pytest.raises(InputError, match="two parts of one time") as refusal:
        shop(text)
    heading = str(refusal.value).partition("ignore=")[2].strip('"')
    assert shop(text, ignore=heading).machines[0].setup == 60


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Hours,Setup (min),unit_time", "0.5,30,2"),
        ("Hours,Setup (min),unit_time", "0,30,2"),
        ("Setup (h),Minutes,unit_time", "0.5,30,2"),
        ("Setup (min),Cycle time (s)", "30,20"),
        ("Setup,Min,Cycle time (s),Max", "30,18,20,25"),
    ],
)
def test_other_neighbours_are_no_split_time(headings, cells):
    assert shop(f"name,{headings}\nSaw,{cells}\n").machines[0].setup == 30


@pytest.mark.parametrize(
    ("form", "cell", "minutes"),
    [
        ("mm.ss", "1.30", 1.5),
        ("min.sec", "0.06", 0.1),
        ("mm.ss", "1.5 min", 1.5),
        ("h.mm", "1.3", 90),
        ("hh.mm", "1:30:00", 90),
    ],
)
def test_a_point_stands_for_a_colon_where_the_heading_says_so(form, cell, minutes):
    found = shop(f"name,setup ({form}),unit_time\nSaw,{cell},3\n")
    assert (found.machines[0].setup, remarks(found)) == (approx(minutes), [])


def test_decimal_minutes_under_such_a_heading_are_refused_with_their_flag():
    text = "name,Setup (mm.ss),unit_time\nSaw,1.75,3\n"
    with pytest.raises(InputError, match=r'1.75 is no time in mm.ss.*"setup \(min\)"='):
        shop(text)
    assert shop(text, **{"setup (min)": "Setup (mm.ss)"}).machines[0].setup == 1.75
