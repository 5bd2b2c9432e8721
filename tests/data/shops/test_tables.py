"""Machine tables as people save them: the same shop, or a message that names the cause."""

import openpyxl
import pytest
from helpers import written

from flowbatch.data import InputError, InputWarning, Machine, load_instance

pytestmark = pytest.mark.filterwarnings("error::flowbatch.data.InputWarning")

CLEAN = "name,setup,unit_time,learning,forgetting_time\nFräse,12,2.5,0.15,1480\nPaint,15,1,,\n"
MACHINES = (
    Machine(name="Fräse", setup=12, unit_time=2.5, learning=0.15, forgetting_time=1480),
    Machine(name="Paint", setup=15, unit_time=1),
)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
HEADER, _, BODY = CLEAN.partition("\n")


def machines_of(path, **keywords):
    return load_instance(path, parts=10, due_date=500, **keywords).machines


def workbook(rows, **sheets):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for title, lines in sheets.items():
        sheet = book.create_sheet(title)
        for row in lines:
            sheet.append(row)
    return book


SAME = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": EUROPEAN,
    "digit groups": EUROPEAN.replace("1480", "1.480"),
    "spaced digit groups": EUROPEAN.replace("1480", "1\u202f480"),
    "quoted decimal commas": CLEAN.replace("2.5", '"2,5"').replace("0.15", '"0,15"'),
    "Excel's hint": "sep=;\r\n" + EUROPEAN.replace("\n", "\r\n"),
    "case and spacing": " Machine ,SET-UP, Unit Time,Learning,forgetting time\n" + BODY,
    "units in the header": "name,setup (min),unit_time [min],learning,forgetting_time\n" + BODY,
    "units spelt two ways": HEADER.replace("p,unit_time", "p (minutes),unit_time (min/part)")
    + "\n"
    + BODY,
    "units under the header": f"{HEADER}\n,min,min,,min\n{BODY}",
    "empty rows": "\n\n" + CLEAN.replace("\n", "\n,,,,\n\n"),
    "comments": "# Line 4, week 12\n" + CLEAN + "# Lunch,10:00-10:30\n",
    "a repeated header": CLEAN.replace("Paint", f"{HEADER}\nPaint"),
    "dashes and short rows": CLEAN.replace("1,,", "1,-"),
    "other order": "".join(",".join(line.split(",")[::-1]) + "\n" for line in CLEAN.splitlines()),
}


@pytest.mark.parametrize("variant", SAME)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_variant_gives_the_same_shop(variant, encoding):
    assert machines_of(written("shop.csv", SAME[variant], encoding)) == MACHINES


def test_a_guessed_encoding_is_said_and_can_be_given():
    with pytest.warns(InputWarning, match="Western European"):
        assert machines_of(written("shop.txt", EUROPEAN, "cp1252")) == MACHINES
    path = written("shop.csv", CLEAN.replace("Fräse", "Пресс"), "cp1251")
    assert machines_of(path, encoding="cp1251")[0].name == "Пресс"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("learning", "lerning", "unknown column 'lerning'; did you mean learning"),
        ("learning", "setup", "the column setup is given twice"),
        ("learning", "learning %", "call it learning_rate"),
        ("learning", "deterioration", "holds for the whole shop"),
        ("setup,unit_time", "setup (min),unit_time (s)", "1480 has no unit, .* in min and s"),
        ("setup,unit_time", "setup (days),unit_time (h)", "days have no fixed working length"),
        ("name,setup", "due_date,8,hours\nname,setup (min)", "unit_time: 2.5 has no unit"),
        ("name", "parts,6\nparts = 7\nname", "row 2: parts: has more than one value"),
        ("0.15", "80%", "row 2: learning: .* looks like a rate"),
        ("2.5", "2,5", "row 2: .* decimal comma needs quotes"),
        ("t,15", "t,soon", "row 3: setup: must be a number"),
        ("t,15", "t,-15", "row 3: setup: must be 0 or more"),
        ("t,15", "t,", "row 3: setup: is missing"),
        ("2.5,0.15,1480", '2,0,"1,480"', "row 2: forgetting_time: '1,480' is ambiguous"),
        ("name", "prats,60\nname", "row 1: unknown setting 'prats'; did you mean parts"),
        (HEADER, "a,b,c", "no header row"),
        (BODY, "", "machines: none are given"),
        (BODY, BODY * 1500, "longer than the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_a_refusal_names_the_cause(old, new, message):
    with pytest.raises(InputError, match=f"^shop.csv: .*{message}"):
        machines_of(written("shop.csv", CLEAN.replace(old, new)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEADER},Owner\n{BODY}", "the column 'Owner' is left out"),
        (CLEAN + "Total,27,3.5,,", "for a total"),
        ("Line 4, week 12\n\n" + CLEAN, "A1:B1 .'Line 4, week 12'. is left out"),
        ("Line 4,Parts,Assembly\n" + CLEAN, "A1:C1 .* is left out"),
        ("Due date: next week\n" + CLEAN, "A1 .* is left out"),
        ("".join(f"{n or ''},{row}\n" for n, row in enumerate(CLEAN.splitlines())), "column A is"),
        ("".join(f"Note {n}\n" for n in range(30)) + CLEAN, "Note|20 more cells in A11:A30"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_left_out_is_said(text, message):
    with pytest.warns(InputWarning, match=message):
        assert machines_of(written("shop.csv", text)) == MACHINES


def test_words_that_may_be_two_units_are_refused_with_the_flag_to_state_one():
    path = written("shop.csv", CLEAN.replace("setup,unit_time", "setup (ч),unit_time (мин)"))
    with (
        pytest.warns(InputWarning, match=r'--column "\w+ \(min\)"='),
        pytest.raises(InputError, match="ч is not a known unit; use one unit"),
    ):
        machines_of(path)
    column = {"setup (h)": "setup (ч)", "unit_time (min)": "unit_time (мин)"}
    first = machines_of(path, column=column, time_unit="min")[0]
    assert (first.setup, first.unit_time) == (720, 2.5)


def test_a_table_needs_the_order(cli):
    ran = cli("solve", written("shop.csv", CLEAN), "--parts", 10)
    assert ran.code == 2
    assert "give --due-date" in ran.err


def test_settings_above_the_header_give_way_to_flags():
    path = written("shop.csv", "Parts;60\nDue date;900\nDeterioration;0,2%\n" + EUROPEAN)
    shop = load_instance(path, parts=30)
    assert (shop.parts, shop.due_date, shop.deterioration) == (30, 900, 0.002)


def test_a_workbook_with_a_cover_sheet_and_numbers_as_text():
    rows = [["Line 4"], [], [None, *HEADER.split(",")], [None, "Fräse", 12, "2,5", 0.15, 1480.0]]
    workbook([["Read me"]], machines=[*rows, [], [None, "Paint", " 15", 1]]).save("shop.xlsx")
    with pytest.warns(InputWarning, match="the sheet 'Sheet' is left out|A1 .'Line 4'"):
        assert machines_of("shop.xlsx") == MACHINES


def test_a_cell_that_shows_a_percentage_is_a_rate():
    book = workbook([["setup", "unit_time", "learning_rate"], [1, 1, 0.8]])
    book.active["C2"].number_format = "0%"
    book.save("shop.xlsx")
    assert 2 ** -machines_of("shop.xlsx")[0].learning == pytest.approx(0.8)
    book.active["C1"] = "learning"
    book.save("shop.xlsx")
    with pytest.raises(InputError, match="looks like a rate"):
        machines_of("shop.xlsx")


def test_a_formula_with_no_saved_value_is_not_an_empty_cell():
    workbook([["setup", "unit_time", "learning"], [1, 1, "=1/5"]]).save("shop.xlsx")
    with pytest.raises(InputError, match="a formula with no saved value"):
        machines_of("shop.xlsx")


@pytest.mark.parametrize(
    "text",
    [
        f"min_batch = 3\nFormulation: physical\n{CLEAN}",
        f"formulation,physical,,min_batch,3\n{CLEAN}",
        f"{CLEAN}\nformulation,physical\nMin batch:,3",
    ],
)
def test_a_setting_is_read_wherever_it_stands(text):
    shop = load_instance(written("shop.csv", text), parts=10, due_date=500)
    assert (shop.formulation, shop.min_batch, shop.machines) == ("physical", 3, MACHINES)


def test_a_setting_on_another_sheet_is_said_to_be_left_out():
    workbook([["setup", "unit_time"], [1, 1]], Order=[["min_batch", 8]]).save("shop.xlsx")
    with pytest.warns(InputWarning, match="min_batch on the sheet 'Order' is left out"):
        machines_of("shop.xlsx")
