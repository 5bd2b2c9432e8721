"""Order books and values by item, in tables, in other files and in Python."""

import csv
import json
import re
import tomllib
from datetime import date, datetime

import openpyxl
import pandas as pd
import pytest
from helpers import CASES, written

from flowbatch.data import InputError, Instance, Order, load_instance
from flowbatch.data.instance import remarks

pytestmark = pytest.mark.filterwarnings("ignore::flowbatch.data.InputWarning")
SETTINGS = "time_unit,min\nstart_date,2027-03-01\nshifts,06:00-14:00\n"
MACHINES = """name,item,setup,unit_time,learning
Cut,,10,1,
Sew,shirt,6,5,0.2
Sew,coat,6,9,0.2
"""
ORDERS = """order,item,parts,due_date,release_date,weight
A,shirt,30,2027-03-02 12:00,,
B,coat,30,2027-03-03,2027-03-02,2
C,shirt,60,2027-03-15,,
"""
ORDER_ROWS = ORDERS.partition("\n")[2]
BOOK = Instance(
    time_unit="min",
    start_date="2027-03-01",
    shifts="06:00-14:00",
    machines=[
        {"name": "Cut", "setup": 10, "unit_time": 1},
        {"name": "Sew", "setup": 6, "unit_time": {"shirt": 5, "coat": 9}, "learning": 0.2},
    ],
    orders=[
        Order(name="A", item="shirt", parts=30, due_date=840),
        Order(name="B", item="coat", parts=30, due_date=1440, release_date=480, weight=2),
        Order(name="C", item="shirt", parts=60, due_date=5280 + 1920),
    ],
)


def read(*texts, **keywords):
    return load_instance(written("shop.csv", "".join(texts)), **keywords)


def said(shop):
    return " ".join(remarks(shop))


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for row in csv.reader(text.splitlines()):
            sheet.append([as_a_cell(cell) for cell in row])
    book.save("shop.xlsx")
    return "shop.xlsx"


def as_a_cell(text):
    if re.fullmatch(r"\d{4}-\d\d-\d\d.*", text):
        return datetime.fromisoformat(text) if ":" in text else date.fromisoformat(text)
    return float(text) if re.fullmatch(r"[\d.]+", text) else text or None


def side_by_side(left, right):
    lines = zip(left.splitlines(), right.splitlines(), strict=True)
    return "".join(f"{one},,{other}\n" for one, other in lines)


@pytest.mark.parametrize(
    "texts",
    [
        (SETTINGS, "\n", MACHINES, "\n", ORDERS),
        (SETTINGS, MACHINES, ORDERS),
        (SETTINGS, MACHINES.replace("Cut,,", "Cut,All,"), ORDERS),
        (ORDERS, MACHINES, SETTINGS),
        (ORDERS, "\n", SETTINGS, "\n", MACHINES),
        (MACHINES, SETTINGS, ORDERS),
        (SETTINGS, "\n", side_by_side(MACHINES, ORDERS)),
        (SETTINGS, "\n", side_by_side(ORDERS, MACHINES)),
        (SETTINGS, "\nname,Cut,Sew,Sew\nitem,,shirt,coat\nsetup,10,6,6\nunit_time,1,5,9\n"
         "learning,,0.2,0.2\n\n", ORDERS),
        (SETTINGS, MACHINES, "\n", ORDERS.replace("order,", "name,")),
        (SETTINGS, MACHINES.replace("item", "Style").replace("shirt", "SHIRT"), "\n",
         "Order No.,Product,Qty,Delivery date,Material available,Holding weight\n", ORDER_ROWS),
        (SETTINGS, MACHINES, ORDERS.replace("2027-03-03", "03.03.2027")
         .replace("2027-03-02", "02.03.2027").replace("2027-03-15", "15.03.2027")),
        (SETTINGS, "name,item,setup,unit_time,learning\nCut,,10,1\nSew,,6,5,0.2\nSew,coat,,9\n",
         ORDERS),
    ],
)  # fmt: skip
def test_tables_on_one_sheet(texts):
    shop = read(*texts)
    assert (shop, remarks(shop)) == (BOOK, [])


def test_tables_on_sheets_of_their_own():
    line = SETTINGS + MACHINES
    for sheets in ({"Line": line, "Book": ORDERS}, {"Book": ORDERS, "Line": line}):
        shop = load_instance(workbook(**sheets))
        assert (shop, remarks(shop)) == (BOOK, [])


def test_rows_may_go_by_item_or_leave_a_name_empty():
    by_item = (
        "item,name,setup,unit_time\nshirt,Cut,1,2\nshirt,Sew,1,5\ncoat,Cut,1,3\ncoat,Sew,1,9\n"
    )
    by_machine = "name,item,setup,unit_time\nCut,shirt,1,2\n,coat,1,3\nSew,shirt,1,5\n,coat,1,9\n"
    one, other = (read(SETTINGS, machines, ORDERS) for machines in (by_item, by_machine))
    assert one == other
    assert [dict(m.unit_time) for m in one.machines] == [
        {"shirt": 2, "coat": 3},
        {"shirt": 5, "coat": 9},
    ]
    assert "taken from the row above" in said(other)


@pytest.mark.parametrize("name", ["o.csv", "o.json", "o.toml", "list.json", "shop.xlsx"])
def test_orders_from_another_file_replace_the_shops_own(name):
    orders = [order.model_dump() for order in BOOK.orders]
    written("o.csv", ORDERS.replace(",", ";"))
    written("o.json", json.dumps({"orders": orders}))
    written("list.json", json.dumps(orders))
    written("o.toml", "orders = " + re.sub(r'"(\w+)":', r"\1 =", json.dumps(orders)))
    workbook(Book=ORDERS)
    for own in ("parts,5\ndue_date,99\n", "order,item,parts,due_date\nZ,coat,1,99\n", ""):
        shop = read(SETTINGS, MACHINES, own, orders=name)
        assert (shop, remarks(shop)) == (BOOK, [])
    assert BOOK.replace(orders=BOOK.orders[:1]).replace(orders=name) == BOOK


def test_a_numbered_item_is_one_however_pandas_writes_it():
    shop = read("name,item,setup,unit_time\nSaw,,1,2\nSaw,7.0,1,3\n", "item,parts,due\n7,5,99\n")
    assert shop.machines[0].unit_time == 3


def test_a_table_of_orders_need_not_spell_an_item_as_the_shop_does():
    assert BOOK.replace(orders=written("o.csv", ORDERS.replace("coat", "COAT"))) == BOOK


def test_orders_from_a_document_keep_their_unit_and_the_rest_is_named():
    text = 'time_unit = "h"\nbundle = 5\n[[orders]]\nitem = "coat"\nparts = 5\ndue_date = 2'
    shop = read(SETTINGS, MACHINES, orders=written("o.toml", text))
    assert (shop.due_date, shop.bundle) == (120, None)
    assert "only its orders are taken, and not bundle" in said(shop)


def test_a_dataframe_is_read_as_a_table_is():
    frame = pd.DataFrame(
        {
            "Order": [1041, 1042],
            "Item": ["shirt", "coat"],
            "Qty": [30, 20],
            "Due": pd.to_datetime(["2027-03-02", "2027-03-03"]),
            "release_date": pd.to_datetime([None, "2027-03-02 07:00"]),
            "bundle": [10, None],
            "Customer": ["North", "South"],
        }
    )
    fields = {key: value for key, value in BOOK.model_dump().items() if key != "orders"}
    one_order = Instance(**fields | {"machines": BOOK.machines[:1], "parts": 1, "due_date": 9})
    for shop in (
        Instance(**fields, orders=frame),
        one_order.replace(orders=frame.set_index("Order")),
        read(SETTINGS, MACHINES, orders=frame),
    ):
        found = [(o.name, o.parts, o.release_date, o.due_date) for o in shop.orders]
        assert found == [("1041", 30, 0, 960), ("1042", 20, 540, 1440)]
        assert dict(shop.bundle) == {"shirt": 10, "coat": None}
    assert "'Customer' is left out" in said(shop)


def test_columns_are_chosen_in_whichever_file_has_them():
    orders = written("o.csv", "Ref,Ware,Wanted,By,release_date,weight\n" + ORDER_ROWS)
    column = {"order": "Ref", "item": ["Ware", "Type"], "parts": "Wanted", "due_date": "By"}
    machines = MACHINES.replace("item", "Type")
    assert read(SETTINGS, machines, orders=orders, column=column) == BOOK
    assert read(SETTINGS, machines, orders.read_text(), column=column) == BOOK
    with pytest.raises(InputError, match="there is no heading 'Typ'"):
        read(SETTINGS, MACHINES, orders=written("o.csv", ORDERS), column={"item": "Typ"})


def test_settings_by_item_are_columns_of_either_table():
    machines = "name,item,setup,unit_time,max_batch\nSew,shirt,6,5,\nSew,coat,6,9,12\n"
    orders = "item,parts,due_date,Bundle size,Deterioration (%)\nshirt,30,900,5,1\ncoat,9,900,,1\n"
    shop = read("max_batch,25\n", machines, orders)
    assert dict(shop.max_batch) == {"shirt": 25, "coat": 12}
    assert (dict(shop.bundle), shop.deterioration) == ({"shirt": 5, "coat": None}, 0.01)


def test_a_bare_list_of_parts_and_due_dates_is_a_book_and_one_line_is_settings():
    machines = "name,setup,unit_time\nSaw,1,2\n\n"
    shop = read(machines, "parts,due_date\n10,100\n20,250\n")
    assert [(o.name, o.parts, o.due_date) for o in shop.orders] == [("1", 10, 100), ("2", 20, 250)]
    shop = read(machines, "parts,due_date\n10,100\n")
    assert (shop.orders, shop.parts, shop.formulation) == ((), 10, "published")


@pytest.mark.parametrize(
    ("orders", "due", "warning"),
    [
        ("Order,Qty,Due date,Time\nA,5,2027-03-01,08:00\n", 120, "as the time of day of"),
        ("Order,Qty,Due date,Due time\nA,5,2027-03-01,2:00 pm\n", 480, "as the time of day of"),
        ("Order,Qty,Due\nA,5,2027-03-02 00:00:00\n", 480, "before that day's work"),
        ("Order,Qty,Due\nA,5,46448\n", 46448, "order A: due_date = 46448 is read as working"),
        ("Order,Qty,Delivery\nA,5,11\nB,5,12\n", 12, "If they number weeks"),
        ("Order,Qty,Delivery\nA,5,202711\n", 202711, "If they number weeks"),
        ("Order,Qty,Due (h),Weight (kg)\nA,5,2,80\n", 120, "'Weight (kg)' is left out"),
        ("Order,Qty,Due\nA,5,2027-03-01\nB,5,2027-03-01\nTotal,10,\n", 480, "taken for a total"),
    ],
)
def test_an_assumption_about_orders_is_named(orders, due, warning):
    shop = read(SETTINGS, "name,setup,unit_time\nSaw,1,2\n\n", orders)
    assert (shop.due_date, shop.orders[-1].weight, shop.orders[-1].parts) == (due, 1, 5)
    assert warning in said(shop)
    assert len(remarks(shop)) == 1


def test_a_misspelt_item_does_not_take_the_row_for_all_in_silence():
    machines = "name,item,setup,unit_time\nSew,,6,5\nSew,caot,6,9\n"
    assert "Did you mean 'caot'?" in said(read(SETTINGS, machines, ORDERS))


def test_a_shop_of_one_order_keeps_its_meaning_beside_items_and_a_list_of_orders():
    line = "parts,9\ndue_date,99\nItem,name,setup,unit_time\n1,Saw,1,2\n2,Drill,1,2\n3,Saw,1,2\n"
    shop = load_instance(workbook(Line=line, Sales="Order,Qty,Due\nA,5,100\nB,5,200"))
    assert (len(shop.machines), shop.parts, shop.formulation) == (3, 9, "published")
    assert "'Item' is left out" in said(shop)
    assert "It is no order book" in said(shop)


@pytest.mark.parametrize(
    "text",
    [
        "name,Product,setup,unit_time\nSaw,Shirt,1,2\nDrill,,1,2\nSaw,,1,2\n",
        "Item,Shirt\nname,setup,unit_time\nSaw,1,2\nDrill,1,2\nSaw,1,2\n",
        "name,Min batch size,setup,unit_time\nSaw,2,1,2\nDrill,2,1,2\nSaw,2,1,2\n\nCrews,5\n",
        "Max batch,20,30,20\nQty,9,9,9\nname,Saw,Drill,Saw\nsetup,1,1,1\nunit_time,2,2,2\n",
        "Product,Shirt\nCustomer,North\nname,setup,unit_time\nSaw,1,2\nDrill,1,2\nSaw,1,2\n",
    ],
)
def test_words_of_a_book_that_are_there_for_people_leave_a_shop_as_it_is(text):
    plain = read("parts,9\ndue_date,99\nname,setup,unit_time\nSaw,1,2\nDrill,1,2\nSaw,1,2\n")
    assert read("parts,due_date\n9,99\n", text) == plain


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("C,shirt", "A,shirt", "row 11: order A: name: is used twice"),
        ("C,shirt", "C,hat", "row 6: unit_time: has no value for hat, the item of order C"),
        ("C,shirt", "C,", "order C has no item"),
        ("Sew,coat,6", "Sew,coat,", "setup: has no value for coat"),
        ("Sew,coat,6,9", "Sew,coat,6,-9", "row 7: unit_time: coat: must be"),
        ("03,2027-03-02", "03,2027-03-04", "row 10: order B: release_date: is not before"),
        ("C,shirt,60", "C,shirt,many", "row 11: order C: parts: must be a number"),
        ("60,2027-03-15", "60,", "row 11: order C: due_date: is missing"),
        ("2027-03-15", "04.03.2027", "order C: due_date: the day and month"),
        ("time_unit", "parts,5\ndue_date,9\ntime_unit", "row 1: parts: is given beside orders"),
        ("due_date", "Wanted", 'give --column due_date="Wanted"'),
        ("Sew,coat", "Sew,shirt", "row 7: Sew has a row for shirt already, in row 6"),
        ("Cut,,10,1,", "Cut,shirt,1,1\nIron,coat,1,1\nCut,coat,1,1", "in another order"),
        ("weight\nA,shirt,30,2027-03-02 12:00,,", "bundle\nA,shirt,30,900,,5\nD,shirt,9,900,,6",
         "row 10: bundle: 6 differs from the 5 in F9"),
        ("time_unit", "max_batch (coat),5\ntime_unit", "names an item, and is not understood"),
        ("time_unit", "max_batch,coat,5\ntime_unit", "A1:B1 ('max_batch, coat') names an item"),
        (ORDERS, ORDERS + "\nItem,max_batch,bundle\ncoat,8,4\n", "('coat, 8, 4') names an item"),
        (ORDERS, ORDERS + "D,coat\n", "A12:B12 ('D, coat') names an item"),
        ("name,item", "name,Type", "'Type' seems to hold the items"),
        (ORDERS, "", "orders: is missing; give --orders"),
        (ORDER_ROWS, "", "orders: none are given"),
        (ORDER_ROWS, ",shirt,1,99\n" * 1001, "orders: 1,001 are over the limit of 1,000"),
    ],
    ids=lambda text: text[:30],
)  # fmt: skip
def test_a_bad_book_is_refused_by_row_order_and_field(old, new, cause):
    with pytest.raises(InputError, match=f"^shop.csv: .*{re.escape(cause)}"):
        read((SETTINGS + MACHINES + ORDERS).replace(old, new))


def test_a_fault_in_the_orders_names_their_sheet_or_their_file():
    orders = ORDERS.replace("60", "0")
    with pytest.raises(InputError, match=r"^shop.xlsx: sheet 'Book', row 4: order C: parts: must"):
        load_instance(workbook(Line=SETTINGS + MACHINES, Book=orders))
    with pytest.raises(InputError, match=r"^o.csv: row 4: order C: parts: must be 1 or more"):
        read(SETTINGS, MACHINES, orders=written("o.csv", orders))
    with pytest.raises(InputError, match=r"^o.json: order 1: parts: is missing"):
        read(SETTINGS, MACHINES, orders=written("o.json", '[{"due_date": 5}]'))


def test_the_limits_on_orders_and_items():
    with pytest.raises(InputError, match="orders: 50,000 are over the limit of 1,000"):
        BOOK.replace(orders=pd.DataFrame({"parts": range(50_000), "due_date": 9}))
    with pytest.raises(InputError, match="max_batch: 1,001 items are over the limit of 1,000"):
        BOOK.replace(max_batch=dict.fromkeys(range(1001), 5))


@pytest.mark.parametrize("name", ["week", "two-items", "one-machine"])
def test_a_saved_book_opens_as_it_was(name):
    path = CASES / "orders" / f"{name}.toml"
    book = load_instance(path)
    assert load_instance(written("book.json", book.model_dump_json())) == book
    assert Instance(**tomllib.loads(path.read_text(encoding="utf-8"))) == book


LINE = "parts,40\ndue_date,900\nname,setup,unit_time,{}\nCut,1,2,{}\nSew,1,2,{}\n"


@pytest.mark.parametrize(
    ("column", "formulation", "crew", "warning"),
    [
        (("Operators", 1, 2), "physical", 2, "'Operators' is read as operators"),
        (("No. of operators", "", 3), "physical", 3, "is read as operators"),
        (("operators", 1, 2), None, 2, ""),
        (("Operators", 1, 2), None, 1, 'it needs formulation = "physical"'),
        (("operators", 1, 2), "published", 1, 'it needs formulation = "physical"'),
        (("Operators", "Ann", "Bo"), "physical", 1, "'Operators' is left out"),
        (("Operators", 0.5, 2), "physical", 1, "D4: must be a whole number"),
        (("Operators", 417, 212), "physical", 1, "'Operators' is left out"),
        (("Operator", 1, 2), "physical", 1, "'Operator' is left out"),
    ],
)
def test_a_column_of_operators_is_applied_where_it_holds_counts(column, formulation, crew, warning):
    shop = read(LINE.format(*column), formulation=formulation)
    assert shop.machines[1].operators == crew
    assert warning in said(shop) if warning else not remarks(shop)


def test_transfer_times_and_bundles_as_columns_and_rows():
    shop = read("formulation,physical\ntime_unit,min\n", LINE.format("Move time (s)", 90, ""))
    assert [machine.transfer_time for machine in shop.machines] == [1.5, 0]
    headed = LINE.replace("setup,unit_time", "setup (min),unit_time (min)")
    assert read("formulation,physical\n", headed.format("Move time (s)", 90, "")) == shop
    assert read(LINE.format("bundle", 8, 8)).bundle == 8
    assert read("bundle,8\n", LINE.format("", "", "")).whole_parts
    assert read("Bundle size,8\n", LINE.format("", "", "")).bundle is None
    assert read(LINE.format("Bundle size", 8, 4), formulation="physical").bundle is None
    assert read(SETTINGS, "Forget when closed,yes\n", LINE.format("", "", "")).forget_when_closed


@pytest.mark.parametrize(
    ("names", "hinted"),
    [
        (["Cut", "Sew A", "Sew B"], True),
        (["Press #1", "Press #2", "Press #3"], True),
        (["Weld (left)", "Weld (right)"], True),
        (["M1", "M2"], False),
        (["Station 1", "Station 2"], False),
        (["Mill 10", "Mill 20"], False),
        (["Wash 1", "Paint", "Wash 2"], False),
    ],
)
def test_names_that_suggest_parallel_stations_point_to_operators(names, hinted):
    machines = [{"name": name, "setup": 1, "unit_time": 1} for name in names]
    shop = Instance(formulation="physical", parts=5, due_date=99, machines=machines)
    assert ("as one machine with operators =" in said(shop)) == hinted


@pytest.mark.parametrize(
    "headings", ["Shirt,Coat", "Cycle time shirt,Cycle time coat", "C/T (shirt),C/T (coat)"]
)
def test_a_column_for_each_item_is_refused_with_the_form_that_is_read(headings):
    path = written(
        "table.csv",
        f"{SETTINGS}name,setup,{headings}\nCut,10,1,2\nSew,6,5,9\n\n{ORDERS}",
    )
    for column in (None, {"unit_time (min)": "C4"}):
        with pytest.raises(InputError, match="a column item, and a row for each machine and item"):
            load_instance(path, column=column)
    shop = load_instance(path, column={"unit_time (min)": "C4", "ignore": "D4"})
    assert shop.machines[1].unit_time == 5


def test_a_column_that_only_mentions_an_item_is_left_out():
    shop = load_instance(
        written(
            "table.csv",
            f"{SETTINGS}name,setup,unit_time,Coat hooks\nCut,1,1,4\n\n{ORDERS}",
        )
    )
    assert any("'Coat hooks' is left out" in remark for remark in remarks(shop))


@pytest.mark.parametrize("rows", ["Qty,20,10\nDue,2027-03-02,2027-03-03", "Due,90,120\nQty,20,10"])
def test_orders_turned_sideways_are_refused_with_the_form_that_is_read(rows):
    with pytest.raises(InputError, match="several orders, give a table with a row for each"):
        load_instance(
            written(
                "table.csv",
                f"{SETTINGS}name,setup,unit_time\nCut,10,1\n\nOrder,A,B\n{rows}\n",
            )
        )


def test_a_book_of_items_with_an_unknown_heading_for_parts_offers_the_flag():
    orders = "Style,Total,Delivery date\nshirt,40,2027-03-05\ncoat,50,2027-03-08\n"
    path = written("table.csv", f"{SETTINGS}{MACHINES}\n{orders}")
    with pytest.raises(InputError, match='--column parts="Total"'):
        load_instance(path)
    assert load_instance(path, column={"parts": "Total"}).parts == 90


@pytest.mark.parametrize(("heading", "is_doubted"), [("Weight", True), ("Holding weight", False)])
def test_a_weight_that_may_be_a_mass_gets_a_warning(heading, is_doubted):
    orders = ORDERS.replace("weight", heading)
    shop = load_instance(written("shop.csv", f"{SETTINGS}{MACHINES}\n{orders}"))
    assert shop.orders == BOOK.orders
    assert any("If it is a mass" in remark for remark in remarks(shop)) == is_doubted


def test_an_empty_item_among_named_ones_gets_a_warning():
    orders = ORDERS.replace("B,coat", "B,")
    shop = load_instance(
        written("shop.csv", f"{SETTINGS}name,setup,unit_time\nCut,1,1\n\n{orders}")
    )
    assert [order.item for order in shop.orders] == ["shirt", "", "shirt"]
    assert any("row 9: item: is empty" in remark for remark in remarks(shop))


@pytest.mark.parametrize(
    ("row", "hours"),
    [
        ("Hours per day,8", {"shifts": "06:00-14:00"}),
        ("Shifts/day,2", {"shifts": "06:00-22:00"}),
        ("Working days per week,5", {"workdays": "mon-fri"}),
    ],
)
def test_an_amount_of_working_time_is_refused_unless_the_hours_are_given(row, hours):
    path = written("shop.csv", f"time_unit,min\nstart_date,2027-03-01\n{row}\n{MACHINES}\n{ORDERS}")
    with pytest.raises(InputError, match="seems to belong to the calendar"):
        load_instance(path)
    assert any("is left out" in remark for remark in remarks(load_instance(path, **hours)))


@pytest.mark.parametrize("mark", ['""""', "〃", "''", "Ditto", "do.", "-do-"])
def test_a_ditto_mark_repeats_an_item_or_a_machine(mark):
    machines = f"name,item,setup,unit_time\nSew,,6,5\n{mark},coat,6,9\n"
    orders = f"order,item,parts,due\nA,coat,5,900\nB,{mark},5,900\nC,{mark},5,900\nD,DO,5,900\n"
    shop = read(machines, orders)
    assert [order.item for order in shop.orders] == ["coat", "coat", "coat", "DO"]
    assert [dict(m.unit_time) for m in shop.machines] == [{"coat": 9, "DO": 5}]
    assert "row 3: name: a ditto mark" in said(shop)
    assert "row 6 and 1 more: item: a ditto mark" in said(shop)


OPEN = "name,setup,unit_time\nSaw,1,2\n\nOrder,Qty,Due,{}\nA,60,900,{}\n"


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Status", "Cancelled"), ("Status", "Shipped"), ("Remarks", "canceled"), ("Open qty", "0")],
)
def test_an_order_that_is_not_open_in_full_is_refused(heading, cell):
    with pytest.raises(InputError, match=f"row 5: .* says '{cell}'.*ignore=\"{heading}\""):
        read(OPEN.format(heading, cell))
    assert read(OPEN.format(heading, cell), column={"ignore": heading}).parts == 60


def test_an_open_quantity_is_planned_with_the_flag_that_is_offered():
    with pytest.raises(InputError, match='--column parts="Open qty"'):
        read(OPEN.format("Open qty", 20))
    assert read(OPEN.format("Open qty", 20), column={"parts": "Open qty"}).parts == 20


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Status", "Open"), ("Material", "Delivered"), ("Open qty", 60), ("Open qty", "")],
)
def test_a_column_that_leaves_an_order_open_is_left_out(heading, cell):
    assert f"{heading!r} is left out" in said(read(OPEN.format(heading, cell)))


@pytest.mark.parametrize(
    "orders",
    [
        'order,item,parts,due\nA,coat,5,90\nB,",5,90\nC,",5,90\n',
        'order,parts,due,item\nA,5,90,coat\nB,5,90,"\nC,5,90,"\n',
        'order,parts,due,item\nA,5,90,coat\nB,5,90,"\nC,5,90,hat',
        'order,item,parts,due\nA,coat,5,90\nB, " ,5,90\nC, " ,5,90\n',
        'order,parts,due,note\nA,5,90,x\nB,5,90,"\nC,5,90,12" pipe\nD,5,90,y\n',
        'order,parts,due,note\nA,5,90,x\nB,5,90,"rush\nC,5,90,y\n',
    ],
)
def test_ditto_marks_typed_as_lone_quotes_do_not_swallow_an_order(orders):
    with pytest.raises(InputError, match='row 5: a lone " hides rows'):
        read("name,setup,unit_time\nSaw,1,2\n", orders)


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("note", ['"one, two\nthree; four"', '"one\n"'])
def test_a_note_of_several_lines_hides_no_order(separator, note):
    rows = ["name,setup,unit_time", "Saw,1,2", "", "order,parts,due,note", "A,5,90,{}", "B,5,90,x"]
    shop = read("\n".join(rows).replace(",", separator).format(note))
    assert [order.name for order in shop.orders] == ["A", "B"]
